"""Whether the traffic can all be carried, which decides the goal to recommend."""

from dataclasses import dataclass, replace

import numpy as np

from routing_engine.evaluation.evaluator import Evaluator
from routing_engine.goals.balance.balancer import Balancer, carrying_all
from routing_engine.model.basis import Basis
from routing_engine.model.blocks import masked, row_blocks
from routing_engine.model.decision import Decision
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import Floats
from routing_engine.model.scenario import INTACT
from routing_engine.model.series import Series

# Of the samples in which the IGP overloads a link, the worst are searched one by one.
_SAMPLES_SEARCHED = 3
_FULL = 1 + 1e-9


@dataclass(frozen=True)
class Fit:
    """The busiest link under the IGP's ECMP, and two limits on the least that any routing gives.

    Of a series, each is that of its worst sample. `fits` is None where a quick search leaves them
    on either side of 100%, and False if some traffic, of up to `cut_off_mbps`, has no path at all.
    """

    igp_utilisation: float
    at_least: float
    at_most: float
    fits: bool | None
    cut_off_mbps: float = 0.0


def check_fit(topology: Topology, flows: FlowSet | Series) -> Fit:
    """Search just until it is clear whether every flow fits, with no acknowledgements."""
    evaluator = Evaluator.of(Basis(topology, flows), Decision(), for_failures=False)
    found, problem = evaluator.reconverged(INTACT), evaluator.problem
    by_igp = found.utilisations.max(axis=0, initial=0)
    # For each sample, what some routing is known to reach.
    reached, at_least = by_igp.copy(), 0.0

    def least_of(demands_mbps: Floats) -> tuple[float, float]:
        pairs = zip(problem.flows, demands_mbps.tolist(), strict=True)
        matrix = tuple(f if f.demand_mbps == x else replace(f, demand_mbps=x) for f, x in pairs)
        balancer = Balancer(carrying_all(problem.topology, matrix, 0.0))
        least = balancer.quick_least(lambda at: not at.floor <= 1 < at.objective)
        return least.floor, least.objective

    for sample in np.argsort(-by_igp, kind="stable")[:_SAMPLES_SEARCHED].tolist():
        if by_igp[sample] > _FULL and at_least <= _FULL:
            floor, utilisation = least_of(evaluator.demands_mbps[sample])
            at_least, reached[sample] = max(at_least, floor), min(reached[sample], utilisation)
    if (left := reached > _FULL).sum() > 1 and at_least <= _FULL:
        # A routing that carries each flow's highest demand carries every one of these samples.
        blocks = masked(row_blocks(evaluator.demands_mbps), left)
        _, utilisation = least_of(np.max([block.max(axis=0) for block in blocks], axis=0))
        reached[left] = np.minimum(reached[left], utilisation)
    at_most, cut_off_mbps = float(reached.max()), evaluator.peak_mbps(found.cut_off)
    fits = False if cut_off_mbps or at_least > _FULL else at_most <= _FULL or None
    return Fit(float(by_igp.max()), at_least, at_most, fits, cut_off_mbps)
