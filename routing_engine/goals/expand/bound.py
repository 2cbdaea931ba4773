"""The least that ports can cost under any routing, even one that changes with every case.

Prices on links prove it. In a case, all traffic pays for its cheapest paths at the prices, and the
capacity that is there pays back. The rest has to come from ports, and none is worth more than it
costs. The hardest case is priced first, and each later one against what is left of the ports'
costs, so that the bounds add up.
"""

import math
from typing import NamedTuple

import numpy as np

from routing_engine.goals.expand.case_lp import CaseLp, Trees
from routing_engine.goals.expand.circuits import Circuits
from routing_engine.goals.expand.loads import PeakLoads
from routing_engine.goals.expand.terms import PricedCase
from routing_engine.model.basis import Basis
from routing_engine.model.growth import Growth
from routing_engine.model.proof import ROUNDING
from routing_engine.support.progress import Monitor

# In entries that the LP and the searches go through, so that no bound depends on the machine.
_WORK, _WORK_FOR_ONE_CASE = 6e9, 3e9
_MOST_CASES = 100


class CostBound(NamedTuple):
    cost: float
    proof: list[PricedCase]


def cost_bound(
    basis: Basis,
    circuits: Circuits,
    loads: PeakLoads,
    growth: Growth,
    threshold: float,
    monitor: Monitor,
) -> CostBound:
    """The cases are those in which `loads` are furthest over the threshold."""
    ids, costs_left = list(basis.topology.link_index), circuits.port_cost
    cases, proof, cost, work = _hard_cases(circuits, loads, threshold), [], 0.0, 0.0
    for done, (at, sample, quarter) in enumerate(cases):
        if work >= _WORK or not costs_left.any():
            break
        monitor.report("Finding the least for any routing", max(done / len(cases), work / _WORK))
        demands_mbps = basis.demands_mbps[sample] * growth.factors(basis.flows, quarter)
        trees = Trees(basis.problem, demands_mbps, loads.failures[at].down)
        lp = CaseLp(trees, circuits, costs_left, threshold, monitor)
        bound, prices = lp.best_prices(min(_WORK_FOR_ONE_CASE, _WORK - work))
        work += lp.work
        if bound > ROUNDING * costs_left.max():
            cost += bound
            costs_left = np.maximum(costs_left - lp.worth_of_a_port(prices), 0)
            own = {ids[link]: float(prices[link]) for link in np.flatnonzero(prices)}
            key = loads.failures[at].key
            proof.append(PricedCase(failure=key, sample=sample, quarter=quarter, prices=own))
    return CostBound(float(circuits.circuit_cost.sum()) + _in_whole_ports(cost, circuits), proof)


def _hard_cases(circuits: Circuits, loads: PeakLoads, threshold: float) -> list[list[int]]:
    """Each one's failure, sample and quarter, by the cost of the ports that it alone calls for."""
    over_mbps = loads.worst_mbps.max(axis=0) - threshold * circuits.capacity_mbps
    over = np.flatnonzero((over_mbps > 0) & circuits.counted)
    circuit = circuits.of_link[over]
    costs = over_mbps[over] * circuits.port_cost[circuit] / circuits.port_mbps[circuit]
    cases, place = np.unique(loads.worst_case[over], axis=0, return_inverse=True)
    hardest = np.argsort(-np.bincount(place.ravel(), costs), kind="stable")[:_MOST_CASES]
    return cases[hardest].tolist()


def _in_whole_ports(cost: float, circuits: Circuits) -> float:
    """Where all ports have one price, the cost is a multiple of it."""
    if not cost or np.ptp(circuits.port_cost):
        return cost
    price = float(circuits.port_cost[0])
    return math.ceil(cost / price - ROUNDING) * price
