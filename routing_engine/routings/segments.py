"""Any solution as segment-routing policies: its own, or the fewest segments along its paths."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import gcd
from typing import NamedTuple

import numpy as np

from routing_engine.errors import InputError
from routing_engine.model.in_place import in_place
from routing_engine.model.plan import LinkPath, Plan
from routing_engine.model.policies import MAX_TOTAL_WEIGHT, Segment, SegmentPolicy, Segments
from routing_engine.model.problem import Problem
from routing_engine.routings.igp_routes import SAME_SHARE, IgpRoutes

Pair = tuple[str, str]

# Where no small weights give a split exactly, they are this fine.
FINEST_TOTAL_WEIGHT = 10_000
# With less of its traffic astray, a pair is on the IGP whichever links that traffic is on.
_SURELY_ROUNDING = 1e-11


class PairPaths(NamedTuple):
    """A policy, the path and the share of each of its lists, and the positions of its flows."""

    policy: SegmentPolicy
    shares: dict[LinkPath, float]
    flows: list[int]


def segment_policies(plan: Plan, index: int) -> list[SegmentPolicy]:
    """Every path has a list, however small its share. `export.rounding` fits them to a router.

    Raises `InputError` for a solution that edits the network, as policies alone do not give it.
    """
    _refuse_edits(plan, index)
    if (policies := plan.solutions[index].policies) is not None:
        return [policy.as_segments() for policy in policies]
    return [pair.policy for pair in paths_off_the_igp(plan, index, IgpRoutes(plan.topology))]


def paths_off_the_igp(plan: Plan, index: int, routes: IgpRoutes) -> list[PairPaths]:
    """A pair whose paths are the IGP's, in the IGP's shares, needs no policy. Nor a starved one.

    One that was left on its policy in place keeps that as it is written, and has no `shares`.
    """
    _refuse_edits(plan, index)
    found, placed = [], {}
    # Earlier releases wrote a plan's own lists, and a later export has to know what they wrote.
    if stays := "policies_needed" in plan.solutions[index].figures:
        placed = {policy.ends: policy for policy in in_place(plan.topology)}
    rates_by_pair = _rates_by_pair(plan, index, _may_be_off(plan, index) if stays else None)
    for (source, target), (rates_mbps, flows) in rates_by_pair.items():
        total_mbps = sum(rates_mbps.values())
        shares = {path: rate_mbps / total_mbps for path, rate_mbps in rates_mbps.items()}
        lists = list(map(routes.fewest_segments, shares))
        if is_shortest(lists, target) or routes.splits_like(source, target, shares):
            continue
        if (policy := placed.get((source, target))) and routes.steers_like(policy, shares):
            found.append(PairPaths(policy, {}, flows))
        else:
            weights = dict(zip(lists, whole_weights(list(shares.values())), strict=True))
            found.append(PairPaths(SegmentPolicy(source, target, weights), shares, flows))
    return found


def is_shortest(lists: Iterable[Segments], target: str) -> bool:
    """Whether these do no more than follow the IGP to the target."""
    return list(lists) == [(Segment(target),)]


def whole_weights(shares: Sequence[float]) -> list[int]:
    """The smallest that give the shares exactly, or else the nearest. None is below 1."""
    if len(shares) == 1:
        return [1]
    scaled = np.outer(np.arange(1, MAX_TOTAL_WEIGHT + 1), shares)
    exact = (np.abs(scaled - np.round(scaled)) < SAME_SHARE) & (scaled > 0.5)
    if len(totals := np.flatnonzero(exact.all(axis=1))):
        return [round(weight) for weight in scaled[totals[0]].tolist()]
    weights = [max(1, round(share * FINEST_TOTAL_WEIGHT)) for share in shares]
    return [weight // gcd(*weights) for weight in weights]


def _refuse_edits(plan: Plan, index: int) -> None:
    if plan.solutions[index].edits:
        raise InputError(
            "This solution changes links' IGP costs or capacities, which policies cannot do. "
            "Export its edits, or its configuration for routers."
        )


def _may_be_off(plan: Plan, index: int) -> np.ndarray:
    """A mask of the flows. Most of those that were left on the IGP need no closer look."""
    from routing_engine.routings.off_igp import OffIgp  # this loads Numba

    off_igp = OffIgp(Problem.of_plan(plan))
    return off_igp.pairs(plan.solutions[index].rates_mbps, _SURELY_ROUNDING)[off_igp.flow_pair]


def _rates_by_pair(
    plan: Plan, index: int, only: np.ndarray | None
) -> dict[Pair, tuple[dict[LinkPath, float], list[int]]]:
    """A router cannot tell apart the flows between two ends, so their rates are added up."""
    table, rates_mbps = plan.table, plan.solutions[index].rates_mbps
    used = (rates_mbps > 0) & (True if only is None else only[table.path_flow])
    rates_in_turn = iter(rates_mbps[used].tolist())
    pairs: dict[Pair, tuple[dict[LinkPath, float], list[int]]]
    pairs = defaultdict(lambda: (defaultdict(float), []))
    for position, (flow, paths) in enumerate(zip(plan.flows, table.only(used), strict=True)):
        if paths:
            totals_mbps, flows = pairs[flow.source, flow.target]
            flows.append(position)
            for path in paths:
                totals_mbps[path] += next(rates_in_turn)
    return pairs
