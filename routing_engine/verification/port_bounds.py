"""The least that ports can cost under any routing, from the prices in a plan's report."""

from collections.abc import Collection
from math import ceil

import numpy as np

from routing_engine.verification.policy_floors import UnsoundProofError
from routing_engine.verification.ports import Ports
from routing_engine.verification.steering import Steered

_ROUNDING = 1e-6


def proven_cost(steered: Steered, ports: Ports, failures: Collection[str]) -> float:
    """What the traffic pays, less what today's capacity is worth. No port may be worth its price.

    Only these `failures` may be priced: ports can prevent the others.
    """
    facts, position = steered.facts, steered.facts.plan.topology.link_index
    paid, all_prices = 0.0, np.zeros(len(position))
    for case in facts.plan.report.get("cost_proof", ()):
        failure, sample, quarter = case["failure"], case["sample"], case["quarter"]
        is_planned = sample < len(steered.demands_mbps) and quarter < len(ports.growth)
        if not (is_planned and failure in failures and case["prices"].keys() <= position.keys()):
            raise UnsoundProofError("a price is on a link or a case that the plan does not have")
        prices, closed = np.zeros((2, len(position)))
        prices[[position[link] for link in case["prices"]]] = list(case["prices"].values())
        if (prices < 0).any() or prices[~ports.counted].any():
            raise UnsoundProofError("a price is negative, or on a link that has no limit")
        closed[list(steered.down[failure])] = np.inf
        least = np.nan_to_num(facts.cheapest(closed, prices, any_paths=True), posinf=0)
        paid += steered.demands_mbps[sample] * ports.growth[quarter, steered.pair_of_flow] @ least
        all_prices += prices
    both_ways = all_prices + all_prices[ports.back] * (ports.back != np.arange(len(position)))
    if (both_ways * ports.threshold * ports.size_mbps > ports.price * (1 + 1e-9)).any():
        raise UnsoundProofError("at its prices a port is worth more than it costs")
    cost = max(float(paid - ports.threshold * all_prices @ facts.capacity_mbps), 0.0)
    if len(price := np.unique(ports.price)) == 1 and price[0]:
        cost = ceil(min(cost / price[0], 1e300) - _ROUNDING / 2) * float(price[0])
    return cost + float(ports.circuit_cost.sum())
