"""Whether the prices give the floors that they state, and the floors give the plan's bounds."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from routing_engine.model.plan import Prices, Solution
from routing_engine.verification.facts import Facts

# Of the sums that a floor is the difference of.
_SUM_ROUNDING = 1e-11
# Of a bound, and also in its own unit.
_ROUNDING = 1e-6


class BoundCheck:
    """`unchecked` is filled as `faults` is read."""

    def __init__(self, facts: Facts) -> None:
        self._facts, self._plan = facts, facts.plan
        self.unchecked: list[str] = []
        # By what they prove: each floor, its slope in throughput and its slope in utilisation.
        self._lines = defaultdict[str, list[tuple[float, float, float]]](list)

    def faults(self) -> Iterator[str]:
        plan = self._plan
        for index, prices in enumerate(plan.prices):
            yield from (f"prices {index}: {fault}" for fault in self._price_faults(prices))
        for index, solution in enumerate(plan.solutions):
            yield from (f"solution {index}: {fault}" for fault in self._delay_faults(solution))
        if plan.prices:
            yield from self._report_faults()
        elif plan.report.get("optimal_throughput_mbps"):
            self.unchecked.append("The plan has no prices to prove its maximum throughput.")
        most_mbps = max(solution.throughput_mbps for solution in plan.solutions)
        for name in ("throughput_bound_mbps", "unconstrained_throughput_mbps"):
            if plan.report.get(name) is not None and _above(most_mbps, plan.report[name]):
                yield f"report: a solution carries {most_mbps:.9g} Mbps, over {name}"

    def _price_faults(self, prices: Prices) -> Iterator[str]:
        facts, plan = self._facts, self._plan
        floors_mbps = plan.report.get("class_floors_mbps", {})
        if min((0, *prices.links.values(), *prices.classes.values())) < 0:
            yield "a price is negative"
            return
        if not (prices.links.keys() <= plan.topology.link_index.keys()) or not (
            prices.classes.keys() <= floors_mbps.keys()
        ):
            yield "a price is on a link or a class that the plan does not have"
            return
        free = prices.proves == "unconstrained_throughput"
        link_prices = np.array([prices.links.get(link.id, 0.0) for link in plan.topology.links])
        delays_ms = facts.delay_ms * (prices.proves == "delay")
        paid = facts.cheapest(delays_ms, link_prices, plan.any_paths or free)
        earned = np.full(len(paid), float(prices.reward))
        for priority, price in prices.classes.items():
            earned[facts.priority == int(priority)] += price
        sent_mbps = np.where(paid < earned, facts.demand_mbps, 0 if free else facts.least_mbps)
        sending, fixed = sent_mbps > 0, ~np.isnan(facts.limits_mbps)
        sums = np.array(
            [
                sent_mbps[sending] @ paid[sending],
                -sent_mbps @ earned,
                sum(price * floors_mbps[priority] for priority, price in prices.classes.items()),
                -link_prices[fixed] @ facts.limits_mbps[fixed],
            ]
        )
        if not abs(sums.sum() - prices.floor) <= _SUM_ROUNDING * np.abs(sums).sum():
            yield f"shortest paths give a floor of {sums.sum():.12g}, not {prices.floor:.12g}"
        worth = link_prices @ facts.capacity_mbps
        if not abs(worth - prices.worth) <= _SUM_ROUNDING * worth:
            yield f"the links' capacity is worth {worth:.12g} at them, not {prices.worth:.12g}"
        per_utilisation = link_prices[~fixed] @ facts.capacity_mbps[~fixed]
        self._lines[prices.proves].append((prices.floor, prices.reward, per_utilisation))

    def _delay_bound_ms(self, throughput_mbps: float, utilisation: float) -> float:
        floors, rewards, slopes = np.array(self._lines["delay"]).reshape(-1, 3).T
        cost = (floors + rewards * throughput_mbps - slopes * utilisation).max(initial=0)
        return cost / throughput_mbps if throughput_mbps else 0.0

    def _delay_faults(self, solution: Solution) -> Iterator[str]:
        if (stated_ms := solution.delay_bound_ms) is None:
            return
        if _above(stated_ms, solution.delay_ms):
            yield f"its delay of {solution.delay_ms:.9g} ms is under its bound of {stated_ms:.9g}"
        elif not self._plan.prices:
            if stated_ms > 0:
                self.unchecked.append(
                    "The plan has no prices, so its bounds are checked only against its delays."
                )
        else:
            yield from self._compare(solution, stated_ms)

    def _compare(self, solution: Solution, stated_ms: float) -> Iterator[str]:
        carried_mbps, busiest = (
            solution.throughput_mbps,
            solution.figures.get("busiest_utilisation", 0),
        )
        # A steep line moves far with the rounding of the figure that it is read at.
        low_ms, proven_ms, high_ms = (
            self._delay_bound_ms(carried_mbps * (1 + 1e3 * min(shift, 0)), busiest * (1 - shift))
            for shift in (-1e-9, 0, 1e-12)
        )
        too_high = _above(stated_ms, max(proven_ms, high_ms, low_ms))
        if too_high and "refinement" in self._plan.report:
            self.unchecked.append(
                f"The prices prove {proven_ms:.6g} ms. The rest of the refined bound, up to "
                f"{stated_ms:.6g} ms, rests on an integer search that leaves no proof."
            )
        elif too_high or _above(min(low_ms, proven_ms), stated_ms):
            yield f"delay_bound_ms is given as {stated_ms:.9g}, and the prices give {proven_ms:.9g}"

    def _report_faults(self) -> Iterator[str]:
        report, total_mbps = self._plan.report, self._facts.least_mbps.sum()
        for x, stated_ms in () if "refinement" in report else report.get("bound", ()):
            at = (total_mbps, x) if self._facts.carries_all else (x, 0)
            if _above(stated_ms, self._delay_bound_ms(*at)):
                yield f"report: the bound of {stated_ms:.9g} ms at {x:.9g} is above what is proven"
        least = max(
            (floor / slope for floor, _, slope in self._lines["utilisation"] if slope), default=0
        )
        proven = {
            "utilisation_bound": max(least, 0),
            "throughput_bound_mbps": self._ceiling_mbps("throughput"),
            "unconstrained_throughput_mbps": self._ceiling_mbps("unconstrained_throughput"),
        }
        for name, value in proven.items():
            if (stated := report.get(name)) is None:
                continue
            if value is None:
                self.unchecked.append(f"The plan has no prices to prove {name}.")
            elif _above(stated, value) or _above(value, stated):
                yield f"report: {name} is given as {stated:.9g}, and the prices give {value:.9g}"

    def _ceiling_mbps(self, proves: str) -> float | None:
        """Without prices, only the demand itself is known to be a ceiling."""
        if ceilings := [-floor / reward for floor, reward, _ in self._lines[proves] if reward > 0]:
            return min(ceilings)
        demand_mbps = self._facts.demand_mbps[self._facts.has_path].sum()
        optimal_mbps = self._plan.report.get("optimal_throughput_mbps") or 0
        return None if _above(demand_mbps, optimal_mbps) else demand_mbps


def _above(value: float, limit: float) -> bool:
    return not value <= limit + _ROUNDING * (1 + abs(limit))
