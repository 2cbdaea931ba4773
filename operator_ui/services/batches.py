"""Launching a batch: one run for each combination of settings that can make a difference."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

from django.conf import settings as site
from django.db import transaction

from operator_ui.models import Batch, FlowSet, User, Variant
from operator_ui.services.launching import launch
from operator_ui.services.runs import solve_run, takes_series
from operator_ui.services.snapshots import traffic_for
from routing_engine.errors import InputError
from routing_engine.goals import goal_named
from routing_engine.model.plan import is_baseline
from routing_engine.settings import SolveSettings


def launch_batch(
    user: User,
    flow_sets: Sequence[FlowSet],
    settings: SolveSettings,
    variations: dict[str, Sequence[Any]],
    name: str = "",
    variant: Variant | None = None,
    sample: str | None = None,
) -> Batch:
    """Launch a run for every flow set and every distinct combination of the variations."""
    flow_sets = list(dict.fromkeys(flow_sets))
    distinct = _combinations(settings, variations, len(flow_sets))
    # Beside a series, a single matrix has no use for `sample`.
    mixed = any(flow_set.series_id for flow_set in flow_sets)
    inputs = {
        (each, whole): traffic_for(
            each, variant, None if mixed and not each.series_id else sample, whole
        )
        for each in flow_sets
        for whole in set(map(takes_series, distinct))
    }
    runs = [
        solve_run(flow_set, inputs[flow_set, takes_series(each)], each)
        for flow_set in flow_sets
        for each in distinct
    ]
    with transaction.atomic():
        batch = Batch.objects.create(name=name or f"Batch of {len(runs)}", created_by=user)
        for run in runs:
            run.batch = batch
        launch(user, *runs)
    return batch


def _combinations(
    settings: SolveSettings, variations: Mapping[str, Sequence[Any]], flow_set_count: int
) -> list[SolveSettings]:
    """They are counted before they are made, as the lists may be of any length."""
    goal = goal_named(settings.goal)
    algorithms, path_algorithms, k_values, seeds = (
        list(dict.fromkeys(variations.get(field) or [getattr(settings, field)]))
        for field in ("algorithm", "path_algorithm", "k", "seed")
    )
    methods = dict.fromkeys(
        goal.settled(replace(settings, algorithm=algorithm, path_algorithm=paths))
        for algorithm in algorithms
        for paths in ([settings.path_algorithm] if is_baseline(algorithm) else path_algorithms)
    )
    seeded = [m for m in methods if not m.is_baseline and goal.reads_seed(goal.typed(m))]
    # The LP's seed only decides between equally quick paths. Beside a random search, several
    # seeds are meant for that search.
    seeded = [method for method in seeded if method.algorithm != "lp"] or seeded
    grids = [
        (
            [method],
            [settings.k] if method.is_baseline or method.path_algorithm == "any" else k_values,
            seeds if method in seeded else seeds[:1],
        )
        for method in methods
    ]
    count = flow_set_count * sum(len(ks) * len(own_seeds) for _, ks, own_seeds in grids)
    if count > (limit := site.JOB_LIMITS["batch_runs"]):
        raise InputError(f"That makes {count:,} runs, and a batch may have {limit}.")
    return [replace(method, k=k, seed=seed) for grid in grids for method, k, seed in product(*grid)]
