"""Sentences that tell the operator how far to trust a result."""

from collections.abc import Iterator

from routing_engine.model.plan import Plan
from routing_engine.model.rules import allows
from routing_engine.support.wording import listed, plural
from simulation.scaling import scaling_notes
from simulation.settings import SimulationSettings
from simulation.sources import Source

_ABOUT_CLASSES = {
    "fifo": (
        "The flows have several classes, and every link has one queue for all of them. If the "
        "routers serve higher classes first, choose priority queues."
    ),
    "priority": (
        "Every link serves higher priorities first, and drops lower ones first. If the routers "
        "have one queue for all traffic, choose FIFO queues."
    ),
}


def write_notes(
    plan: Plan, sources: list[Source], settings: SimulationSettings, scale: float
) -> Iterator[str]:
    if scale > 1:
        yield from scaling_notes(sources, settings.buffer_packets, scale)
    if len({source.priority for source in sources}) > 1:
        yield _ABOUT_CLASSES[settings.queues]
    if astray := _flows_against_rules(plan, sources):
        yield (
            f"This routing sends {plural(len(astray), 'flow')} on a path that its rules forbid: "
            f"{listed(astray)}."
        )
    if silent := len(plan.flows) - len(sources):
        yield (
            f"{silent:,} of {len(plan.flows):,} flows sent nothing: the solution gives them no "
            "rate, or they are not active within the simulated time. They have no delay and are "
            "left out of the mean."
        )
    connections = [connection for source in sources for connection in source.connections]
    one_way = {
        link_id
        for connection in connections
        for link_id in connection.ack_path or ()
        if plan.topology.link(link_id).reverse is None
    }
    if one_way:
        yield (
            f"Links with no reverse ({len(one_way):,}) return acknowledgements after their own "
            "delay, using no capacity."
        )
    if any(each.ack_path and len(each.rates_mbps) > 1 for each in connections):
        yield (
            "A connection split over paths takes reordering for loss. It retransmits needlessly, "
            "which costs goodput where links are full and only capacity where they are not."
        )
    if settings.failures:
        yield (
            "Nothing is rerouted after a failure. MPTCP leaves a dead path after one timeout; "
            "other transports keep trying it."
        )


def _flows_against_rules(plan: Plan, sources: list[Source]) -> list[str]:
    """Planners keep to rules, but OSPF and ECMP know nothing of them."""
    return [
        flow.id
        for source in sources
        if (flow := plan.flows[source.flow_index]).has_rules
        and not all(
            allows(plan.topology, flow, path)
            for connection in source.connections
            for path in connection.rates_mbps
        )
    ]
