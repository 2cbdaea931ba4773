"""`flowfront replan --each-sample`."""

import argparse
from collections.abc import Iterator
from dataclasses import astuple
from itertools import chain

import numpy as np

from operator_ui.cli import EXIT_INTERRUPTED
from operator_ui.cli.output import warn, write_json, write_output
from operator_ui.cli.scenario_options import scenario_of
from operator_ui.cli.stopping import stoppable
from routing_engine.errors import InputError
from routing_engine.formats import Imported
from routing_engine.model.basis import BasisLabels
from routing_engine.model.plan import Floats, Plan
from routing_engine.model.series import Series
from routing_engine.support.wording import plural
from routing_engine.whatif.edits import scaled, without_failed
from routing_engine.whatif.follow import FollowedSeries, check_following, follow

_WAYS = {"replanned": "Replanned", "afresh": "Solved afresh", "ospf": "OSPF"}


def follow_series(plan: Plan, index: int, imported: Imported, arguments: argparse.Namespace) -> int:
    check_following(plan.goal)
    scenario = scenario_of(arguments)
    series = imported.series and scaled(imported.series, scenario.demand_scale)
    if not isinstance(series, Series):
        raise InputError("--each-sample: the flows are a single matrix, not a series")
    warn(imported.warnings)
    topology, _ = without_failed(imported.topology, BasisLabels(), scenario)
    with stoppable(None) as (monitor, interrupted):
        followed = follow(
            plan,
            index,
            topology,
            series,
            monitor,
            max_new_routes=arguments.max_new_routes,
            min_share=arguments.min_share,
            rules_given=imported.rules_given,
        )
    warn(followed.cautions)
    if followed.cancelled:
        warn(
            [f"It was stopped after {len(followed.samples):,} of {len(series.times_s):,} samples."]
        )
    if arguments.json:
        write_json(followed.to_record(), arguments.output)
    else:
        write_output("".join(f"{line}\n" for line in _lines(followed)), arguments.output)
    return EXIT_INTERRUPTED if interrupted.is_set() else 0


def _lines(followed: FollowedSeries) -> Iterator[str]:
    samples, record = followed.samples, followed.to_record()

    figures = np.array(
        [[s.demand_mbps, *chain(*(astuple(getattr(s, way)) for way in _WAYS))] for s in samples]
    )

    def row(label: str, values: Floats, digits: int) -> str:
        ways = values[1:].reshape(len(_WAYS), -1)
        cells = (f"{mbps:>15,.1f}{ms:>8.2f}{new:>6,.{digits}f}" for mbps, ms, new in ways)
        return f"{label:<20}{values[0]:>13,.1f}{''.join(cells)}"

    yield f"{'Demand':>33}" + "".join(f"{title:>29}" for title in _WAYS.values())
    yield f"{'Time':<20}{'Mbps':>13}" + f"{'Mbps':>15}{'ms':>8}{'New':>6}" * len(_WAYS)
    for sample, values in zip(samples, figures, strict=True):
        yield row(sample.time, values, 0)
    yield row("Mean", figures.mean(axis=0), 1)
    limit = followed.max_new_routes
    allowed = "no limit on new routes" if limit is None else f"at most {plural(limit, 'new route')}"
    yield (
        f"\nWith {allowed} at each step, the replans carry {record['mean_share_of_most']:.2%} of "
        f"the most throughput on average, and {record['worst_share_of_most']:.2%} at worst."
    )
