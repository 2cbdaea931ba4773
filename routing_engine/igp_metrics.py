"""The metric that the IGP is taken to follow."""

from routing_engine.network import Topology

# Whole-number metrics make equal sums compare equal.
_METRIC_STEPS = 1_000_000


def has_igp_costs(topology: Topology) -> bool:
    return bool(topology.links) and all(link.igp_cost is not None for link in topology.links)


def igp_metrics(topology: Topology) -> list[int]:
    """Each link's IGP cost where every link has one, and its delay otherwise."""
    by_cost = has_igp_costs(topology)
    costs = ((link.igp_cost or 0) if by_cost else link.delay_ms for link in topology.links)
    return [max(1, round(cost * _METRIC_STEPS)) for cost in costs]


def describe_metric(topology: Topology) -> str:
    return "IGP costs" if has_igp_costs(topology) else "delays, as they lack IGP costs"
