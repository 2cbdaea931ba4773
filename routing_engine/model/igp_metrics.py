"""The metric that the IGP is taken to follow."""

from dataclasses import replace

from routing_engine.model.network import Topology

# Whole-number metrics make equal sums compare equal.
METRIC_STEPS = 1_000_000


def has_igp_costs(topology: Topology) -> bool:
    return bool(topology.links) and all(link.igp_cost is not None for link in topology.links)


def igp_metrics(topology: Topology) -> list[int]:
    """Each link's IGP cost where every link has one, and its delay otherwise."""
    by_cost = has_igp_costs(topology)
    costs = ((link.igp_cost or 0) if by_cost else link.delay_ms for link in topology.links)
    steps = [round(cost * METRIC_STEPS) for cost in costs]
    # No link is free, so the step that leaving a LAN costs is taken off the way in.
    lans = {node.id for node in topology.nodes if node.lan and by_cost}
    return [max(1, n - (x.target in lans)) for n, x in zip(steps, topology.links, strict=True)]


def with_igp_costs(topology: Topology) -> Topology:
    """The same network, with the metric that is followed as each link's cost."""
    if has_igp_costs(topology):
        return topology
    # With costs, `igp_metrics` takes a step off the way into a LAN.
    links = (
        replace(link, igp_cost=(steps + topology.node(link.target).lan) / METRIC_STEPS)
        for link, steps in zip(topology.links, igp_metrics(topology), strict=True)
    )
    return replace(topology, links=tuple(links))


def describe_metric(topology: Topology) -> str:
    return "IGP costs" if has_igp_costs(topology) else "delays, as they lack IGP costs"
