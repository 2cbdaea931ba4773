"""Whether the traffic can all be carried, which decides the goal to recommend."""

from dataclasses import dataclass

from routing_engine.goals.balance.balancer import Balancer, carrying_all
from routing_engine.model.network import FlowSet, Topology
from routing_engine.paths.igp import follow_igp


@dataclass(frozen=True)
class Fit:
    """The busiest link under the IGP's ECMP, and two limits on the least that any routing gives.

    `fits` is None where a quick search leaves them on either side of 100%.
    """

    igp_utilisation: float
    at_least: float
    at_most: float
    fits: bool | None


def check_fit(topology: Topology, flows: FlowSet) -> Fit:
    """Search just until it is clear whether every reachable flow fits, with no acknowledgements."""
    problem = carrying_all(topology, flows, 0.0)
    igp = float(problem.utilisations(follow_igp(problem)[0]).max(initial=0))
    if igp <= 1:
        return Fit(igp, 0.0, igp, True)
    found = Balancer(problem).quick_least(lambda at: not at.floor <= 1 < at.objective)
    fits = True if found.objective <= 1 + 1e-9 else False if found.floor > 1 else None
    return Fit(igp, max(0.0, found.floor), min(igp, found.objective), fits)
