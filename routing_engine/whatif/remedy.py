"""What a run is given, to plan for one outage alone."""

from dataclasses import replace

from routing_engine.goals import goal_named
from routing_engine.model.maintenance import under_maintenance
from routing_engine.model.network import Topology
from routing_engine.model.scenario import Scenario
from routing_engine.settings import SolveSettings
from routing_engine.whatif.outages import for_planning


def for_outage(
    network: Topology, outage: Scenario, settings: SolveSettings
) -> tuple[Topology, SolveSettings]:
    """Return the network and the settings with which to `solve` for this outage.

    The plan remembers the real network, for its exports. Raises `InputError` for a name that is
    not known, or for drained links that a plan could not keep other traffic off.
    """
    if settings.is_baseline or goal_named(settings.goal).edits_network:
        return under_maintenance(network, outage), settings
    closed = for_planning(network, outage)
    if not goal_named(settings.goal).from_policies:
        return under_maintenance(network, outage, closed), settings
    # Policies follow the IGP, which falls back on a drained link after a further failure. So those
    # stay open, and no detour may turn at a router that only they reach.
    stubs = (node for node in closed.drained_nodes if node not in outage.drained_nodes)
    excluded = tuple(dict.fromkeys((*settings.excluded_nodes, *stubs)))
    return under_maintenance(network, outage), replace(settings, excluded_nodes=excluded)
