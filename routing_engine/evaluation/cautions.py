"""What a solution loses, drops, overloads, assumes or leaves out. A proof says nothing of these.

Pages, the API, reports, exports and the command line all show these sentences, in this order.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from routing_engine import analysis
from routing_engine.evaluation.history import is_over
from routing_engine.evaluation.result import Assessment
from routing_engine.model.basis import BasisLabels
from routing_engine.model.edit_words import describe_edits
from routing_engine.model.growth import Growth
from routing_engine.model.maintenance import real_network
from routing_engine.model.naming import name_circuit, name_ends, name_link
from routing_engine.model.network import Topology
from routing_engine.model.plan import Floats, Plan
from routing_engine.model.problem import STARVED_SHARE
from routing_engine.support.wording import listed, part_of, percent, plural, rate

# A link that is filled exactly is not overloaded. The map's colours have the same steps.
OVERLOADED_ABOVE, FULL_FROM = 1.001, 0.95
_NOTICEABLE_SHARE, _NEARLY_BUSIEST = 1e-6, 0.995
ESTIMATED_TRAFFIC = (
    "The traffic is estimated from counters. A single pair's demand can be far off, and so can "
    "the effect of moving single pairs."
)


def solution_cautions(
    plan: Plan,
    index: int,
    utilisations: Floats | None = None,
    network: Topology | None = None,
    unmade: Sequence[str] | None = None,
) -> list[str]:
    """Return none if it carries everything on stated, working links.

    `utilisations` are the links' worst under it, for a caller that has them already. `network`
    has those links, where they are not the plan's. `unmade` are the edits that are still to be
    made, in words: by default, all of them.
    """
    solution, labels = plan.solutions[index], BasisLabels.of_plan(plan)
    if utilisations is None:
        utilisations = analysis.worst_utilisations(plan, solution)
    decided = plan.applied(index)[0].topology
    network, out = network or decided, "failed or drained" if labels.reduced else "failed"
    return [
        *_for_maintenance(plan, labels),
        *about_the_traffic(labels),
        *_without_a_path(plan),
        *_cut_off_by_failures(plan),
        *_held_back(plan, index),
        *_overloaded(plan, network, utilisations),
        *_left_over_threshold(plan, index),
        *_unwatched_rules(plan),
        *_weakened_guarantee(plan),
        *_assumed(network, utilisations),
        *_ports_on_a_guess(plan, index),
        *_without_a_way_back(plan, network, utilisations),
        *([f"Leaves out as {out}: {listed(labels.without)}."] if labels.without else []),
        *once_changed(describe_edits(plan.topology, solution.edits) if unmade is None else unmade),
    ]


def needs_loads(plan: Plan, index: int) -> bool:
    """Whether the links' loads can add a caution, going by the solution's own figures."""
    solution = plan.solutions[index]
    return bool(
        solution.figures.get("busiest_utilisation", np.inf) > OVERLOADED_ABOVE
        or solution.edits
        or plan.report.get("held")
        or plan.report.get("over_threshold")
        or any(link.capacity_assumed or not link.capacity_mbps for link in plan.topology.links)
    )


def deployment_cautions(plan: Plan, index: int, utilisations: Floats) -> Iterator[str]:
    """What else matters only before it goes live."""
    links, labels = plan.applied(index)[0].topology.links, BasisLabels.of_plan(plan)
    used = [link for link, share in zip(links, utilisations, strict=True) if share > 0]
    guessed = sum(link.capacity_assumed for link in used)
    if guessed and not all(link.capacity_assumed for link in links):
        yield (
            f"The capacity is assumed on {guessed:,} of the {plural(len(used), 'link')} "
            "that it uses."
        )
    if past := plan.report.get("rules", {}).get("past_rules"):
        yield f"Its routes break the rules of {plural(len(past), 'flow')}: {listed(past)}."
    if labels.sample:
        yield f"It was planned for one matrix of a series. {labels.traffic}"


def unlike_its_plan(
    found: Assessment, plan_is_policed: bool, lacks_acks: bool, is_beside_igp: bool = True
) -> Iterator[str]:
    """Where an assessment of a solution counts otherwise than its plan, or than the IGP's does."""
    if found.policed and is_beside_igp:
        yield "The IGP beside it is not policed, and sends every demand: the loads are not alike."
    if plan_is_policed and not found.policed:
        yield (
            "This solution was planned with each flow held to its rate. Here nothing is policed, "
            "so its loads can be far above the plan's."
        )
    if lacks_acks:
        yield "The plan counts TCP's acknowledgements, and this assessment leaves them out."


def about_the_traffic(labels: BasisLabels) -> list[str]:
    """What the figures leave out of it, and how it may have been misread or misjudged."""
    estimated = [ESTIMATED_TRAFFIC] if labels.estimated else []
    growth = [f"These figures are for {labels.growth}."] if labels.growth else []
    return [*removed_traffic(labels), *growth, *estimated, *(labels.doubts or ())]


def removed_traffic(labels: BasisLabels) -> Iterator[str]:
    if labels.removed_flows:
        yield (
            f"Loses {rate(labels.removed_mbps or 0)} at nodes that the variant removes, in "
            f"{plural(labels.removed_flows, 'flow')}. That traffic is in none of its figures."
        )


def _for_maintenance(plan: Plan, labels: BasisLabels) -> Iterator[str]:
    network, outage = real_network(plan.topology)
    if names := outage.outage_names(network):
        yield f"It is planned only for maintenance, with {'; '.join(names)}. Roll it back after."
    if labels.window:
        yield f"It is planned only for the traffic of one window. {labels.window}."


def _without_a_path(plan: Plan) -> Iterator[str]:
    if lost := _lost_flows(plan):
        flows = sorted((plan.flows[flow] for flow in lost), key=lambda flow: -flow.demand_mbps)
        names = [name_ends(plan.topology, flow) for flow in flows]
        has_guarantee = plan.report.get("guaranteed_share") or any(f.min_share for f in flows)
        yield (
            f"There is no path for {plural(len(flows), 'flow')}, of "
            f"{rate(sum(flow.demand_mbps for flow in flows))}: {listed(names)}."
            + " No guarantee holds without a path."
            * bool(has_guarantee)
        )


def _cut_off_by_failures(plan: Plan) -> Iterator[str]:
    if cuts := [each for each in plan.report.get("cut_off", ()) if each["failure"]]:
        names = [f"{each['name']} ({rate(each['mbps'])} today)" for each in cuts]
        yield (
            f"It does not hold through {plural(len(cuts), 'failure')} that "
            f"cut{'s' * (len(cuts) == 1)} traffic off, which no port or metric can mend: "
            f"{listed(names)}. That takes another circuit."
        )


def _left_over_threshold(plan: Plan, index: int) -> Iterator[str]:
    if "over_threshold" not in plan.report or not plan.settings.get("set_aside"):
        return
    peaks = analysis.worst_utilisations(plan, plan.solutions[index])
    links, threshold = plan.topology.links, plan.settings["target_utilisation"]
    over = sorted(np.flatnonzero(is_over(peaks, threshold)), key=lambda link: -peaks[link])
    if names := [f"{name_link(plan.topology, links[x])} at {percent(peaks[x])}" for x in over]:
        yield f"Exempt links get no ports, and pass {percent(threshold)}: {listed(names)}."


def _unwatched_rules(plan: Plan) -> Iterator[str]:
    if plan.keeps_routing and (ruled := sum(flow.has_rules for flow in plan.flows)):
        yield (
            f"It changes no route, and does not check the rules on the paths of "
            f"{plural(ruled, 'flow')}. Its assessment does."
        )


def _ports_on_a_guess(plan: Plan, index: int) -> Iterator[str]:
    topology, solution = plan.topology, plan.solutions[index]
    if "ports" not in solution.figures:
        return
    used = zip(topology.links, analysis.worst_utilisations(plan, solution), strict=True)
    guessed = sorted(((-share, link.id) for link, share in used if share and link.capacity_assumed))
    if names := list(dict.fromkeys(name_circuit(topology, topology.link(x)) for _, x in guessed)):
        yield f"The ports needed rest on capacities that are assumed, not stated: {listed(names)}."


def cut_off_mbps(plan: Plan) -> float:
    """The demand that has no path, or is at a node that the plan's variant removes."""
    lost_mbps = sum(plan.flows[flow].demand_mbps for flow in _lost_flows(plan))
    return lost_mbps + (BasisLabels.of_plan(plan).removed_mbps or 0.0)


def _lost_flows(plan: Plan) -> list[int]:
    """The positions of those that ask for something."""
    ids = set(plan.report.get("unreachable_flows", ()))
    return [
        position
        for position, flow in enumerate(plan.flows if ids else ())
        if flow.id in ids and flow.demand_mbps > 0 and flow.source != flow.target
    ]


def _held_back(plan: Plan, index: int) -> Iterator[str]:
    """Of the flows that have a path."""
    solution, demand_mbps = plan.solutions[index], analysis.problem_of(plan).demand_mbps.copy()
    total_mbps = demand_mbps.sum()
    demand_mbps[_lost_flows(plan)] = 0
    if not len(solution.rates_mbps):
        return
    rates_mbps = analysis.flow_rates_mbps(plan, solution)
    dropped_mbps = demand_mbps.sum() - rates_mbps.sum()
    starved = rates_mbps < STARVED_SHARE * demand_mbps
    if not (dropped_mbps > _NOTICEABLE_SHARE * total_mbps or starved.any()):
        return
    who = f"Every flow{' with a path' * bool(_lost_flows(plan))} gets something"
    if count := int(starved.sum()):
        what = f"nothing, or under {percent(STARVED_SHARE)} of what it asks"
        what = what if rates_mbps[starved].any() else "nothing"
        who = (
            f"{count:,} of {plural(len(starved), 'flow')} {'gets' if count == 1 else 'get'} {what}"
        )
    yield f"Drops {rate(dropped_mbps)}, {part_of(dropped_mbps / total_mbps)} of the demand. {who}."


def _overloaded(plan: Plan, network: Topology, utilisations: Floats) -> Iterator[str]:
    if count := int((utilisations > OVERLOADED_ABOVE).sum()):
        over_time = plan.steering is not None and plan.steering.times_s is not None
        cases = ["samples"] * over_time + ["failures"] * bool(plan.settings.get("protect"))
        when = f", at the worst of its {' and '.join(cases)}" if cases else ""
        worst = int(utilisations.argmax())
        yield (
            f"Overloads {plural(count, 'link')}{when}, so traffic will be lost: "
            f"{name_link(network, network.links[worst])} reaches {percent(utilisations[worst])}."
        )


def _weakened_guarantee(plan: Plan) -> Iterator[str]:
    earlier = plan.report.get("earlier_guaranteed_share", 0.0)
    if (share := plan.report.get("guaranteed_share", 0.0)) < earlier * (1 - _NOTICEABLE_SHARE):
        yield f"The guaranteed share falls from {percent(earlier)} to {percent(share)}."


def _assumed(network: Topology, utilisations: Floats) -> Iterator[str]:
    """A bottleneck is a link that is full, or else the busiest."""
    limit = min(FULL_FROM, utilisations.max(initial=0) * _NEARLY_BUSIEST)
    by_load = np.argsort(-utilisations, kind="stable")[: (utilisations >= limit).sum()]
    bottlenecks = (network.links[link] for link in by_load)
    if not limit or not (doubtful := [link for link in bottlenecks if link.capacity_assumed]):
        return
    if all(link.capacity_assumed for link in network.links):
        yield "Every capacity is assumed, not stated."
        return
    what = f"{len(doubtful)} bottlenecks’ capacities are"
    what = "A bottleneck’s capacity is" if len(doubtful) == 1 else what
    yield f"{what} assumed, not stated: {listed([name_link(network, x) for x in doubtful])}."


def _without_a_way_back(plan: Plan, network: Topology, utilisations: Floats) -> Iterator[str]:
    if not (plan.ack_ratio and any(flow.protocol == "tcp" for flow in plan.flows)):
        return
    if closed := [
        name_link(network, link)
        for link, share in zip(network.links, utilisations, strict=True)
        if share > 0 and link.reverse and not network.link(link.reverse).capacity_mbps
    ]:
        yield f"TCP's acknowledgements find no capacity on the way back of: {listed(closed)}."


def once_changed(edits: Sequence[str]) -> Iterator[str]:
    if edits:
        yield f"Its figures hold only once the network is changed: {listed(edits)}."


def on_one_matrix(plan: Plan, index: int) -> Iterator[str]:
    """For what shows a solution with its edits made and its plan's own flows, as Break does."""
    yield from once_changed(describe_edits(plan.topology, plan.solutions[index].edits))
    if (growth := Growth.of(plan.settings)).peak_quarters()[-1]:
        yield f"The traffic is today’s, without the planned {growth.describe()}."
