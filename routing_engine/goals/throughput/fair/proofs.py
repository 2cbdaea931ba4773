"""From the LP's duals to the prices that a fair plan keeps.

docs/methods/proof.md says what they show.
"""

import numpy as np

from routing_engine.model.plan import Floats, Prices, Proves
from routing_engine.pricing.finder import PathFinder

# Of the sums that a floor is the difference of.
_ROUNDING = 2e-15


def prove(
    proves: Proves,
    finder: PathFinder,
    rates_mbps: Floats,
    paid: Floats,
    link_prices: Floats,
    classes: dict[int, float],
    cap: float = 0.0,
) -> Prices:
    """`paid` is what 1 Mbps of each flow pays for its cheapest path at these prices."""
    problem = finder.problem
    # A proof covers refused paths too. Prices on links with no capacity rule them out for nothing.
    link_prices = link_prices + finder.tolls(2 * paid.max(initial=0))
    links = problem.topology.links
    spent, available = float(rates_mbps @ paid), float(link_prices @ problem.capacity_mbps)
    return Prices(
        proves,
        spent - available - _ROUNDING * (spent + available),
        {links[link].id: float(link_prices[link]) for link in np.flatnonzero(link_prices)},
        cap,
        {str(priority): float(value) for priority, value in classes.items()},
        float(link_prices @ problem.full_capacity_mbps),
    )


def prove_delay(
    finder: PathFinder,
    rates_mbps: Floats,
    link_prices: Floats,
    cap: float,
    class_weights: dict[int, float] | None = None,
) -> Prices:
    """A floor under rate times delay: that of all flows, or the classes' at these weights."""
    priority = finder.problem.priority
    weights = np.full(len(priority), float(not class_weights))
    for key, weight in (class_weights or {}).items():
        weights[priority == key] = weight
    paid = np.zeros(len(priority))
    for weight in np.unique(weights):
        paid[weights == weight] = finder.distances(weight, link_prices)[weights == weight]
    return prove("shares_delay", finder, rates_mbps, paid, link_prices, class_weights or {}, cap)
