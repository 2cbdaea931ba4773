"""In what two assessments' questions differ, and which side looks better for no merit."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from routing_engine.evaluation.comparison import flows_difference
from routing_engine.evaluation.result import count_failures
from routing_engine.evaluation.side_by_side.matching import Assessed, Matching
from routing_engine.model.differences import version_differences
from routing_engine.model.series import Series, time_text
from routing_engine.routings.carry_over import positions_in
from routing_engine.support.wording import listed, plural, rate

Which = Literal["a", "b"]
ROLES: dict[Which, str] = {"a": "reference", "b": "candidate"}
# Of what only an import can change, these move traffic or make failures.
_DETAILS = ("overloaded", "is_host", "risk_groups")
_FIGURES = (None, "capacity_mbps", "delay_ms", "igp_cost", "members", "min_members")


@dataclass(frozen=True, slots=True)
class Aspect:
    """One part of the question, as each side has it. `detail` says more of how it `differs`."""

    topic: str
    a: str
    b: str
    differs: bool
    detail: str = ""


@dataclass(frozen=True, slots=True)
class Advantage:
    """Why a `side`'s figures, or only those `under_failure`, may be lower for no merit.

    One that bears on `loads_only` explains no difference in what is cut off.
    """

    side: Which
    text: str
    under_failure: bool = False
    loads_only: bool = False


def network_changes(matching: Matching) -> list[str]:
    if not matching.is_related:
        return []
    changes = version_differences(matching.reference, matching.b.basis.topology)
    return [change.text for change in changes if change.field in (*_FIGURES, *_DETAILS)]


def aspects(matching: Matching, changes: list[str]) -> list[Aspect]:
    a, b = matching.a, matching.b

    def aspect(
        topic: str, words: Callable[[Assessed], str], differs: bool | None = None, detail: str = ""
    ) -> Aspect:
        sides = words(a), words(b)
        return Aspect(topic, *sides, sides[0] != sides[1] if differs is None else differs, detail)

    network = listed([text.removesuffix(".") for text in changes])
    network = network if matching.is_related else "They are different networks"
    traffic = _traffic_difference(matching)
    return [
        aspect("Network", _network, bool(network), network),
        aspect("Routing", lambda side: side.routing),
        aspect("Traffic", _traffic, bool(traffic), traffic),
        aspect("Window", lambda side: side.labels.window or "None"),
        aspect(
            "Out", lambda side: "; ".join(side.labels.outage or ["Nothing"]), _out_differs(matching)
        ),
        aspect(
            "Failures tried",
            lambda side: side.found.failures_tried,
            not matching.tried_alike if matching.is_related else None,
        ),
        aspect("Flows with rules", lambda side: f"{side.found.flows_with_rules:,}"),
        aspect("Acknowledgements", lambda x: "Counted" if x.basis.ack_ratio else "Not counted"),
        aspect("Policing", lambda side: "Policed" if side.found.policed else "Not policed"),
        aspect("Evaluator", lambda side: f"Revision {side.evaluator_revision}"),
    ]


def advantages(matching: Matching, differing: set[str]) -> list[Advantage]:
    """`differing` are the topics of the aspects that differ. Traffic with no path comes first."""
    sides: tuple[tuple[Which, Assessed, Assessed], ...]
    sides = ("a", matching.a, matching.b), ("b", matching.b, matching.a)
    lost = [each for side in sides for each in _lost(*side)]
    if not matching.is_related:
        text = "These are different networks, so neither is better for its figures."
        return [*lost, Advantage("a", text), Advantage("b", text)]
    by_failure = [each for which in ROLES for each in _by_failure(matching, which)]
    counted = [x for which, own, other in sides for x in _counted(which, own, other, differing)]
    return [*lost, *by_failure, *counted]


def _lost(which: Which, own: Assessed, other: Assessed) -> Iterator[Advantage]:
    mine, theirs = own.found, other.found
    for what, own_mbps, other_mbps in (
        ("has no path", mine.unreachable.peak_mbps, theirs.unreachable.peak_mbps),
        ("stops at what is down", mine.at_failed_nodes.peak_mbps, theirs.at_failed_nodes.peak_mbps),
        ("is held back by policing", mine.held_back_mbps, theirs.held_back_mbps),
        ("is at removed nodes", own.labels.removed_mbps or 0, other.labels.removed_mbps or 0),
    ):
        if own_mbps > other_mbps and rate(own_mbps) != rate(other_mbps):
            up_to = "up to " * (len(mine.times) > 1)
            against = f", against {rate(other_mbps)}" * (other_mbps > 0)
            yield Advantage(
                which,
                f"In the {ROLES[which]}, {up_to}{rate(own_mbps)} {what}{against}. It is on no "
                "link, so the loads look lower.",
            )


def _by_failure(matching: Matching, which: Which) -> Iterator[Advantage]:
    pairs = [
        (*((pair.a, pair.b) if which == "a" else (pair.b, pair.a)), pair.is_untried)
        for pair in matching.failures
    ]
    if untried := [other for _, other, is_untried in pairs if is_untried and other]:
        text = (
            f"The {ROLES[which]} did not try the failure of {count_failures(untried)}, so its "
            "verdict and its figures under failure leave those out."
        )
        yield Advantage(which, text, under_failure=True)
    if cutting := [
        own.name
        for own, other, is_untried in pairs
        if own and not is_untried
        if own.cut_off.flow_count > (other.cut_off.flow_count if other else 0)
    ]:
        text = (
            f"In the {ROLES[which]}, more flows are cut off by {plural(len(cutting), 'failure')}, "
            f"so its loads under failure look lower: {listed(cutting)}."
        )
        yield Advantage(which, text, under_failure=True)


def _counted(
    which: Which, own: Assessed, other: Assessed, differing: set[str]
) -> Iterator[Advantage]:
    role = ROLES[which]
    if own.basis.ack_ratio < other.basis.ack_ratio:
        yield Advantage(
            which, f"Only the {role} leaves out TCP's acknowledgements.", loads_only=True
        )
    if own.found.window and own.found.window.unmeasured:
        yield Advantage(which, f"In the {role}: {own.found.window.unmeasured}")
    if own.evaluator_revision != other.evaluator_revision:
        text = "Different releases worked these out, and some rules were corrected between them."
        yield Advantage(which, text)
    # Where the traffic or its hours are all that differs, less of it is the answer that is sought.
    if differing & {"Traffic", "Window"} and differing & {"Network", "Routing", "Out"}:
        own_mbps, other_mbps = max(own.found.total_mbps), max(other.found.total_mbps)
        what = "traffic" if "Traffic" in differing else "window"
        text = f"The {what} differs too, so a change is not the network's or the routing's alone."
        # A series with the higher peak in all may still be the lighter on any one link.
        if own_mbps <= other_mbps or own.found.times:
            yield Advantage(which, text, loads_only=True)


def _out_differs(matching: Matching) -> bool:
    """By what it takes out, since a circuit has two names and a risk group may have changed."""
    a, b = matching.a.found.outage, matching.b.found.outage
    if not a or not b:
        return a != b
    links, nodes = matching.link_ids, matching.node_ids
    parts = (
        *((links, a.links_down, b.links_down), (links, a.links_drained, b.links_drained)),
        *((nodes, a.nodes_down, b.nodes_down), (nodes, a.nodes_drained, b.nodes_drained)),
    )
    in_members = bool(a.links_reduced or b.links_reduced) and a.names != b.names
    return in_members or any({ids[x] for x in was} != set(now) for ids, was, now in parts)


def _network(side: Assessed) -> str:
    facts = dict(side.labels.facts(False))
    parts = (f"{x.lower()} {facts[x]}" for x in ("Variant", "Without") if x in facts)
    count = len(side.labels.edits or ())
    changed = [f"with the solution’s {plural(count, 'change')}"] if count else []
    return ", ".join([facts["Network"], *parts, *changed])


def _traffic(side: Assessed) -> str:
    labels, traffic = side.labels, side.basis.traffic
    parts = [labels.traffic_title]
    if isinstance(traffic, Series):
        first, last = map(time_text, traffic.times_s[[0, -1]].tolist())
        parts.append(f"{plural(len(traffic.times_s), 'sample')}, {first} to {last}")
    parts += labels.new_demand or ()
    if labels.growth:
        parts.append(labels.growth)
    if labels.demand_scale not in (None, 1):
        parts.append(f"multiplied by {labels.demand_scale:g}")
    return "; ".join(parts)


def _traffic_difference(matching: Matching) -> str:
    """By content, since a flow set keeps its name when it is edited; "" if there is none."""
    a, b = matching.a, matching.b
    before, after = a.basis.traffic, b.basis.traffic
    if not isinstance(before, Series) and not isinstance(after, Series):
        return flows_difference(matching.reference_flows, after)
    if isinstance(before, Series) and isinstance(after, Series):
        same = positions_in(matching.reference_flows, after.flows)
        if (
            len(same) == len(after.flows)
            and same.min() >= 0
            and np.array_equal(before.times_s, after.times_s)
            and all(
                np.array_equal(was, now[:, same])
                for was, now in zip(before.filled_blocks(), after.filled_blocks(), strict=True)
            )
        ):
            return ""
    was, now = (rate(max(side.found.total_mbps)) for side in (a, b))
    return f"At its peak, the traffic that was assessed goes from {was} to {now}"
