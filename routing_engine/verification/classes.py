"""Whether the higher classes are as quick as they can be, where the plan carries most."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from routing_engine.model.plan import Floats, Prices
from routing_engine.verification.claims import Unchecked, above, within
from routing_engine.verification.facts import Facts

PriceCheck = Callable[[Prices, Floats], Iterator[str]]

# Of a class's cost: how near its floor counts as the least, and how far over it is rounding.
_SETTLED, _SAME_COST = 1e-4, 1e-6
_SAME_THROUGHPUT = 1e-8
_PRICES = ("floor", "links", "reward", "classes", "worth")


def class_delay_findings(facts: Facts, price_faults: PriceCheck) -> Iterator[str]:
    """`price_faults` checks the floor of some prices, given a weight on each flow's delay."""
    report = facts.plan.report
    if (entries := report.get("class_delays")) is None:
        return
    classes = sorted(set(facts.priority[facts.has_path]))[:0:-1]
    optimal_mbps = report.get("optimal_throughput_mbps")
    if [entry["priority"] for entry in entries] != classes or optimal_mbps is None:
        yield "class_delays should have each priority but the lowest, at the optimal throughput"
        return
    costs: dict[str, float] = {}
    for entry in entries:
        costs[str(entry["priority"])] = entry["cost_mbps_ms"]
        findings = _proof_findings(facts, entry, costs, optimal_mbps, price_faults)
        yield from within(f"class_delays: priority {entry['priority']}", findings)
    yield from _solution_findings(facts, costs, optimal_mbps)


def _proof_findings(
    facts: Facts,
    entry: dict[str, Any],
    costs: dict[str, float],
    optimal_mbps: float,
    price_faults: PriceCheck,
) -> Iterator[str]:
    """No routing's weighted sum of costs is under the floor, and the higher ones are given."""
    weights, prices = entry["weights"], Prices("delay", *(entry[name] for name in _PRICES))
    own = str(entry["priority"])
    if weights.keys() != costs.keys() or min(weights.values()) < 0 or weights[own] != 1:
        yield "its weights should be 1 for itself, and 0 or more for each class above it"
        return
    by_flow = np.array([weights.get(str(priority), 0.0) for priority in facts.priority], float)
    if faults := list(price_faults(prices, by_flow)):
        yield from faults
        return
    higher = sum(weights[name] * cost for name, cost in costs.items() if name != own)
    least = prices.floor + prices.reward * optimal_mbps - higher
    if above(least, costs[own] * (1 + _SETTLED)):
        yield f"its cost is given as {costs[own]:.9g}, and no routing has under {least:.9g}"
    elif above(costs[own] * (1 - _SETTLED), least):
        yield Unchecked("report.class_delays: they are not all shown to be the least.")


def _solution_findings(facts: Facts, costs: dict[str, float], optimal_mbps: float) -> Iterator[str]:
    path_delay_ms = facts.crosses @ facts.delay_ms
    for index, solution in enumerate(facts.plan.solutions):
        if solution.throughput_mbps < optimal_mbps * (1 - _SAME_THROUGHPUT):
            continue
        by_flow = facts.sent_mbps(solution.rates_mbps * path_delay_ms)
        for priority, least in costs.items():
            cost = by_flow[facts.priority == int(priority)].sum()
            if above(cost, least * (1 + _SETTLED)):
                yield (
                    f"solution {index} gives priority {priority} a rate times delay of {cost:.9g}, "
                    f"where class_delays has {least:.9g}"
                )
            if above(least * (1 - _SAME_COST), cost):
                break  # a class that is quicker may be so at the cost of those below
