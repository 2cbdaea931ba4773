"""A network as an outage leaves it, to plan on, which remembers the real one."""

from dataclasses import replace

from routing_engine.model.in_place import with_lists
from routing_engine.model.network import Maintenance, Topology
from routing_engine.model.scenario import INTACT, Scenario


def under_maintenance(
    network: Topology, outage: Scenario, as_planned: Scenario | None = None
) -> Topology:
    """`as_planned` stands in for the outage, where a planner has to see it otherwise.

    Lists in place that name a drained link are withdrawn, as they are in an assessment.
    """
    if not outage.to_record():
        return network
    as_planned = as_planned or outage
    left = as_planned.degraded(network)
    drained = {network.links[link].id for link in outage.drained_positions(network)}
    policies = with_lists(
        network.policies, lambda _, segments: all(drained.isdisjoint(x.links) for x in segments)
    )
    maintenance = Maintenance(network, outage.to_record(), as_planned.to_record())
    return replace(left, policies=policies, maintenance=maintenance)


def real_network(topology: Topology) -> tuple[Topology, Scenario]:
    """Return it with nothing out, and what was out."""
    if not (own := topology.maintenance):
        return topology, INTACT
    return own.network, Scenario.from_record(own.outage)


def under_same_maintenance(network: Topology, planned: Topology) -> Topology:
    """A later version of the real network, with as much of the same outage as it still has."""
    if not (own := planned.maintenance) or network.maintenance:
        return network

    def is_there(field: str, name: str) -> bool:
        return not Scenario.from_record({field: [name]}).unknown_names(
            network, network.links_in_group
        )

    outage, as_planned = (
        Scenario.from_record(
            {field: [x for x in names if is_there(field, x)] for field, names in record.items()}
        )
        for record in (own.outage, own.as_planned)
    )
    return under_maintenance(network, outage, as_planned)
