"""From link prices, wherever they came from, to the proof that a plan carries."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from routing_engine.model.plan import Floats, Prices, Proves, Solution
from routing_engine.model.problem import Problem
from routing_engine.model.proof import at_most
from routing_engine.pricing.finder import PathFinder

# Steep prices make a floor the small difference of large sums, so it allows for their rounding.
_ROUNDING = 1e-13


def prove(
    proves: Proves,
    finder: PathFinder,
    problem: Problem,
    limits_mbps: Floats,
    link_prices: Floats,
    reward: float = 0.0,
    class_prices: Mapping[int, float] | None = None,
    delay_weights: Floats | None = None,
) -> Prices:
    """Work out the floor of `Prices` over the finder's paths. A limit of NaN is not a fixed one.

    With `delay_weights`, each class's delay counts by the one for its rank.
    """
    classes = {key: price for key, price in (class_prices or {}).items() if price > 0}
    earned = np.full(len(problem.flows), reward)
    for priority, price in classes.items():
        earned[problem.priority == priority] += price
    weight = float(proves == "delay") if delay_weights is None else delay_weights[finder.kind_rank]
    costs = finder.least_costs(weight, link_prices)
    sent_mbps = np.where(
        costs < earned, problem.demand_mbps * problem.reachable, problem.floor_mbps
    )
    distance = np.nan_to_num(costs, posinf=0)
    # A proof covers refused paths too. Prices on links with no capacity rule them out for nothing.
    link_prices = link_prices + finder.tolls(2 * np.maximum(distance, earned).max(initial=0))
    terms = np.array(
        [
            sent_mbps @ distance,
            -sent_mbps @ earned,
            sum(price * problem.class_floors_mbps[key] for key, price in classes.items()),
            -np.nansum(link_prices * limits_mbps),
        ]
    )
    links = problem.topology.links
    return Prices(
        proves,
        float(terms.sum() - _ROUNDING * np.abs(terms).sum()),
        {links[link].id: float(link_prices[link]) for link in np.flatnonzero(link_prices)},
        float(reward),
        {str(priority): float(price) for priority, price in classes.items()},
        float(link_prices @ problem.full_capacity_mbps),
    )


def with_bound(solution: Solution, bound_ms: float) -> Solution:
    bound_ms = at_most(bound_ms, solution.delay_ms, "the delay bound", "the solution's delay")
    return replace(solution, delay_bound_ms=bound_ms)
