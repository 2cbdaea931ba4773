"""How each link, each dangerous failure and the flows' delays differ between two assessments."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from routing_engine.evaluation.comparison import LinkChange, link_change
from routing_engine.evaluation.delays import FlowDelay
from routing_engine.evaluation.result import FailureLoad
from routing_engine.evaluation.side_by_side.matching import Assessed, FailurePair, Matching
from routing_engine.evaluation.verdict import adds_harm
from routing_engine.routings.carry_over import positions_in

DangerChange = Literal[
    "became", "worsened", "only_b", "untried_in_b", "untried_in_a", "remains", "only_a", "ceased"
]
_DELAYS_LISTED = 200
_SAME_WITHIN_MS = 1e-6


@dataclass(frozen=True, slots=True)
class LinkSide:
    """`utilisation` is the peak, and `worst` that under `failure`, or None if none was tried."""

    capacity_mbps: float
    utilisation: float
    worst: float | None
    failure: str | None
    out: Literal["down", "drained", "reduced"] | None


@dataclass(frozen=True, slots=True)
class LinkPair:
    """`id` is the candidate's, or one of the `removed` links'. A side that lacks it has None."""

    id: str
    change: LinkChange | None
    a: LinkSide | None
    b: LinkSide | None


@dataclass(frozen=True, slots=True)
class FailureSide:
    is_dangerous: bool
    max_utilisation: float
    cut_off_mbps: float
    flows_past_rules: int


@dataclass(frozen=True, slots=True)
class DangerPair:
    """A failure that is not safe in one side or both. It "ceased" only if it was tried in both.

    With "only_a" or "only_b", the other side lacks what fails, or has it down already.
    """

    kind: str
    name: str
    change: DangerChange
    a: FailureSide | None
    b: FailureSide | None


@dataclass(frozen=True, slots=True)
class DelayPair:
    a: FlowDelay
    b: FlowDelay


@dataclass(frozen=True, slots=True)
class DelayChanges:
    """Counts of the flows that send in both, with nothing failed. `largest` are of the `changed`:
    those that lose a path, normally or under a failure, and then by the change in either delay.
    """

    compared: int
    lost: int
    slower: int
    quicker: int
    changed: int
    largest: tuple[DelayPair, ...]


def link_pairs(matching: Matching) -> Iterator[LinkPair]:
    """The candidate's links in their order, and then those that only the reference has."""
    earlier = _link_sides(matching.a)
    before = {matching.link_ids[link]: side for link, side in earlier.items()}
    after = _link_sides(matching.b)
    for link in after | before:
        a, b = before.get(link), after.get(link)
        capacities = (side.capacity_mbps if side else None for side in (a, b))
        yield LinkPair(link, link_change(*capacities), a, b)


def danger_pairs(matching: Matching) -> list[DangerPair]:
    """Those that became dangerous come first, and those that ceased to be last."""
    in_a, in_b = (
        {side.found.failures[each.failure] for each in side.verdict.dangers}
        for side in (matching.a, matching.b)
    )
    pairs, threshold = [], matching.b.verdict.threshold
    for pair in matching.failures:
        was, now = pair.a in in_a, pair.b in in_b
        if (was or now) and (named := pair.b or pair.a):
            sides = _failure_side(pair.a, was), _failure_side(pair.b, now)
            pairs.append(
                DangerPair(named.kind, named.name, _change(pair, was, now, threshold), *sides)
            )

    def rank(pair: DangerPair) -> tuple[int, float, float]:
        side = pair.b if pair.b and pair.b.is_dangerous else pair.a
        assert side
        return get_args(DangerChange).index(pair.change), -side.cut_off_mbps, -side.max_utilisation

    return sorted(pairs, key=rank)


def delay_changes(matching: Matching) -> DelayChanges | None:
    """None where an earlier release kept no delays. Failures count only if they were alike."""
    before, after = matching.a.found.delays, matching.b.found.delays
    if not before or not after:
        return None
    same = positions_in(matching.reference_flows, matching.b.flows)
    in_a = np.flatnonzero((same >= 0) & (before.peaks_mbps > 0))
    in_a = in_a[after.peaks_mbps[same[in_a]] > 0]
    in_b = same[in_a]
    had_path, has_path = before.normal_ms[in_a] >= 0, after.normal_ms[in_b] >= 0
    both, lost = had_path & has_path, had_path & ~has_path
    change_ms = (after.normal_ms[in_b] - before.normal_ms[in_a]) * both
    size_ms, more_cuts = np.abs(change_ms), np.zeros(len(in_a))
    if matching.tried_alike:
        size_ms = np.maximum(size_ms, np.abs(after.worst_ms[in_b] - before.worst_ms[in_a]) * both)
        more_cuts = (after.cut_off_by[in_b] - before.cut_off_by[in_a]) * both
    is_changed = (had_path != has_path) | (size_ms > _SAME_WITHIN_MS) | (more_cuts != 0)
    order = np.lexsort((-size_ms, more_cuts <= 0, had_path == has_path, ~lost))
    listed = order[is_changed[order]][:_DELAYS_LISTED]
    rows = (
        before.rows(matching.a.flows, in_a[listed].tolist()),
        after.rows(matching.b.flows, in_b[listed].tolist()),
    )
    counted = lost, change_ms > _SAME_WITHIN_MS, change_ms < -_SAME_WITHIN_MS, is_changed
    lost_count, slower, quicker, changed = (int(mask.sum()) for mask in counted)
    return DelayChanges(
        len(in_a), lost_count, slower, quicker, changed, tuple(map(DelayPair, *rows))
    )


def _link_sides(side: Assessed) -> dict[str, LinkSide]:
    found, topology = side.found, side.basis.topology
    out: dict[str, Literal["down", "drained", "reduced"]] = {}
    if outage := found.outage:
        out |= dict.fromkeys(outage.links_reduced, "reduced")
        out |= dict.fromkeys(outage.links_drained, "drained")
        out |= dict.fromkeys(outage.links_down, "down")
    return {
        load.id: LinkSide(
            topology.link(load.id).capacity_mbps,
            load.peak,
            load.utilisation if found.failures else None,
            None if load.failure is None else found.failures[load.failure].name,
            out.get(load.id),
        )
        for load in found.links
    }


def _failure_side(failure: FailureLoad | None, is_dangerous: bool) -> FailureSide | None:
    if not failure:
        return None
    cut_off_mbps = failure.cut_off.peak_mbps
    return FailureSide(
        is_dangerous, failure.max_utilisation, cut_off_mbps, failure.flows_past_rules
    )


def _change(pair: FailurePair, was: bool, now: bool, threshold: float) -> DangerChange:
    if not pair.b:
        return "untried_in_b" if pair.is_untried else "only_a"
    if not pair.a:
        return "untried_in_a" if pair.is_untried else "only_b"
    if was and now:
        return "worsened" if adds_harm(pair.a, pair.b, threshold) else "remains"
    return "became" if now else "ceased"
