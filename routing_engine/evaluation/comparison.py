"""Whether two solutions can be set side by side, and in what their figures are not alike."""

from collections import Counter
from collections.abc import Iterator
from typing import Literal

from routing_engine.evaluation.cautions import cut_off_mbps
from routing_engine.model.decision import is_policed
from routing_engine.model.differences import differences
from routing_engine.model.growth import Growth
from routing_engine.model.network import FlowSet
from routing_engine.model.plan import Plan
from routing_engine.support.wording import listed, plural, rate

LinkChange = Literal["added", "removed", "resized"]


def comparison_cautions(reference: Plan, candidate: Plan) -> Iterator[str]:
    """Each plan holds one solution."""
    plans = reference, candidate
    for name, side in (("reference", reference), ("candidate", candidate)):
        if lost_mbps := cut_off_mbps(side):
            yield (
                f"In the {name}, {rate(lost_mbps)} has no path or is at a removed node. "
                "It is on no link, so the loads look lower."
            )
    if difference := traffic_difference(reference, candidate):
        yield f"The traffic is not the same, so a change is not the routing's alone: {difference}."
    if changes := differences(plans[0].topology, plans[1].topology):
        texts = [change.text.removesuffix(".") for change in changes]
        yield f"The networks differ, and the map shows the candidate's: {listed(texts)}."
    if len({bool(plan.ack_ratio) for plan in plans}) > 1:
        yield "Only one of them counts TCP's acknowledgements."
    if is_policed(plans[0], 0) != is_policed(plans[1], 0):
        policed = "reference" if is_policed(plans[0], 0) else "candidate"
        yield f"Only the {policed} is policed to its rates; the other sends every demand."
    if any(plan.solutions[0].peaks is not None for plan in plans):
        yield (
            "Loads here are of one matrix with nothing failed. Assess a solution to see it over "
            "time and through failures."
        )
    for name, side in (("reference", reference), ("candidate", candidate)):
        if (growth := Growth.of(side.settings)).peak_quarters()[-1] and not side.is_baseline:
            yield f"The {name} is planned for {growth.describe()}. The traffic here is today’s."
    for algorithm in dict.fromkeys(plan.algorithm for plan in plans if plan.is_baseline):
        yield (
            f"{algorithm.upper()}’s figures are what it offers the links, with no loss or "
            "queueing. Simulate it to see what arrives."
        )


def traffic_difference(reference: Plan, candidate: Plan) -> str:
    return flows_difference(reference.flows, candidate.flows)


def link_change(before_mbps: float | None, after_mbps: float | None) -> LinkChange | None:
    """From a link's capacity on each side, which is None where that side lacks it."""
    if before_mbps is None or after_mbps is None:
        return "added" if before_mbps is None else "removed"
    return "resized" if before_mbps != after_mbps else None


def flows_difference(reference: FlowSet, candidate: FlowSet) -> str:
    """How the two sides' demands differ, or "" if they do not. Flows are matched by their ends."""
    sides = reference, candidate
    if sides[0] is sides[1]:
        return ""
    before, after = (Counter((f.source, f.target, f.demand_mbps) for f in own) for own in sides)
    if before == after:
        return ""
    changed = max((before - after).total(), (after - before).total())
    was, now = (rate(sum(flow.demand_mbps for flow in own)) for own in sides)
    differ = "differs" if changed == 1 else "differ"
    return f"{plural(changed, 'flow')} {differ}, and the demand goes from {was} to {now}"
