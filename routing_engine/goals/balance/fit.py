"""Whether the traffic can all be carried, which decides the goal to recommend."""

from dataclasses import dataclass

from routing_engine.goals.balance.balancer import Balancer, carrying_all
from routing_engine.network import FlowSet, Topology
from routing_engine.paths.igp import follow_igp
from routing_engine.pricing.master import UTILISATION, Optimum, Precision

# Tree nodes searched and pivots made: a second or two.
_NODES_SEARCHED, _PIVOTS = 5_000_000, 5_000
_SETTLED = Precision(1e-6, 1e-6)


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
    master, rounds = Balancer(problem).master, 0
    most_rounds = _NODES_SEARCHED / (len(master.router.group_kind) * len(topology.nodes))

    def enough(optimum: Optimum) -> bool:
        nonlocal rounds
        rounds += 1
        spent = rounds > most_rounds or master.mixture.pivots > _PIVOTS
        return spent or not optimum.floor <= 1 < optimum.objective

    found = master.minimise(0, {UTILISATION: 1}, _SETTLED, enough)
    fits = True if found.objective <= 1 + 1e-9 else False if found.floor > 1 else None
    return Fit(igp, max(0.0, found.floor), min(igp, found.objective), fits)
