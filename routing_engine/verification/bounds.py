"""Whether the prices give the floors that they state, and the floors give the plan's bounds."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from routing_engine.model.plan import Floats, Prices, Solution
from routing_engine.verification.claims import Unchecked, above, within
from routing_engine.verification.classes import class_delay_findings
from routing_engine.verification.facts import Facts
from routing_engine.verification.limiting import blamed_links
from routing_engine.verification.optimum import optimum_findings, refinement_findings

_CEILINGS = {
    "throughput_bound_mbps": "throughput",
    "unconstrained_throughput_mbps": "unconstrained_throughput",
}
ENTRIES = (
    *_CEILINGS,
    *("best_throughput_mbps", "optimal_throughput_mbps", "refinement", "class_delays"),
)
# Of the sums that a floor is the difference of.
_SUM_ROUNDING = 1e-11
_NO_PRICES = Unchecked("The plan has no prices, so its bounds are held only to its own figures.")


class BoundCheck:
    """`blamed` is filled as `findings` is read: the links whose prices give `utilisation_bound`."""

    def __init__(self, facts: Facts) -> None:
        self._facts, self._plan = facts, facts.plan
        self.blamed: set[int] = set()
        # By what they prove: each floor, its slope in throughput and its slope in utilisation.
        self._lines = defaultdict[str, list[tuple[float, float, float]]](list)

    def findings(self) -> Iterator[str]:
        plan = self._plan
        for index, prices in enumerate(plan.prices):
            yield from within(f"prices {index}", self._price_faults(prices))
        for index, solution in enumerate(plan.solutions):
            yield from within(f"solution {index}", self._delay_findings(solution))
        for findings in (
            self._curve_findings(),
            self._floor_findings(),
            self._ceiling_findings(),
            optimum_findings(plan, self._ceiling_mbps("throughput")),
            refinement_findings(plan),
            class_delay_findings(self._facts, self._price_faults),
        ):
            yield from within("report", findings)

    def _price_faults(self, prices: Prices, delay_weights: Floats | None = None) -> Iterator[str]:
        """With `delay_weights`, one for each flow, the prices are no part of the plan's bounds."""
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
        link_prices = np.array([prices.links.get(x.id, 0) for x in plan.topology.links], float)
        delays_ms = facts.delay_ms * (prices.proves == "delay")
        weights = np.ones(1) if delay_weights is None else delay_weights
        paid = np.zeros(len(plan.flows))
        for weight in np.unique(weights):
            least = facts.cheapest(weight * delays_ms, link_prices, plan.any_paths or free)
            paid = np.where(weights == weight, least, paid)
        earned = np.full(len(paid), float(prices.reward))
        for priority, price in prices.classes.items():
            earned[facts.priority == int(priority)] += price
        sent_mbps = np.where(paid < earned, facts.demand_mbps, 0 if free else facts.least_mbps)
        sending, fixed = sent_mbps > 0, ~np.isnan(facts.limits_mbps)
        sums = np.array(
            [
                (sent_mbps[sending] * paid[sending]).sum(),
                -(sent_mbps * earned).sum(),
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
        if not _can_prove(prices, per_utilisation):
            yield f"its reward, classes or links have no place in a proof of {prices.proves}"
            return
        if delay_weights is not None:
            return
        self._lines[prices.proves].append((prices.floor, prices.reward, per_utilisation))
        if prices.proves == "utilisation" and per_utilisation:
            blame = link_prices * facts.capacity_mbps * ~fixed
            self.blamed |= blamed_links(plan, prices.floor / per_utilisation, blame)

    def _delay_bound_ms(self, throughput_mbps: float, utilisation: float) -> float:
        floors, rewards, slopes = self._delay_lines
        cost = (floors + rewards * throughput_mbps - slopes * utilisation).max(initial=0)
        return cost / throughput_mbps if throughput_mbps else 0.0

    @cached_property
    def _delay_lines(self) -> np.ndarray:
        return np.array(self._lines["delay"], float).reshape(-1, 3).T

    def _delay_findings(self, solution: Solution) -> Iterator[str]:
        if (stated_ms := solution.delay_bound_ms) is None:
            return
        if above(stated_ms, solution.delay_ms):
            yield f"its delay of {solution.delay_ms:.9g} ms is under its bound of {stated_ms:.9g}"
        elif not self._plan.prices:
            if stated_ms > 0:
                yield _NO_PRICES
        else:
            at = solution.throughput_mbps, solution.figures.get("busiest_utilisation", 0)
            side, proven_ms = self._side(stated_ms, *at)
            if side > 0 and "refinement" in self._plan.report:
                yield Unchecked(
                    f"The prices prove {proven_ms:.6g} ms. The rest of the refined bound, up to "
                    f"{stated_ms:.6g} ms, rests on an integer search that leaves no proof."
                )
            elif side:
                given = f"delay_bound_ms is given as {stated_ms:.9g}"
                yield f"{given}, and the prices give {proven_ms:.9g}"

    def _side(self, stated_ms: float, carried_mbps: float, busiest: float) -> tuple[int, float]:
        """1 if this is above what the prices give, -1 if under and else 0; and what they give."""
        # A steep line moves far with the rounding of the figure that it is read at.
        low_ms, proven_ms, high_ms = (
            self._delay_bound_ms(carried_mbps * (1 + 1e3 * min(shift, 0)), busiest * (1 - shift))
            for shift in (-1e-9, 0, 1e-12)
        )
        if above(stated_ms, max(proven_ms, high_ms, low_ms)):
            return 1, proven_ms
        return -int(above(min(low_ms, proven_ms), stated_ms)), proven_ms

    def _curve_findings(self) -> Iterator[str]:
        """A refinement keeps the run's curve, and adds prices that it was not drawn from."""
        report, total_mbps = self._plan.report, self._facts.least_mbps.sum()
        if not self._plan.prices and report.get("bound"):
            yield _NO_PRICES
            return
        for x, stated_ms in report.get("bound", ()):
            at = (total_mbps, x) if self._facts.carries_all else (x, 0)
            side, _ = self._side(stated_ms, *at)
            if side and "refinement" in report:
                yield Unchecked("report.bound: it is the curve from before the refinement.")
            elif side:
                where = "above" if side > 0 else "under"
                yield f"the bound of {stated_ms:.9g} ms at {x:.9g} is {where} what is proven"

    def _floor_findings(self) -> Iterator[str]:
        facts = self._facts
        if (stated := self._plan.report.get("utilisation_bound")) is None:
            return
        least = min(map(facts.busiest, facts.utilisations))
        if above(stated, least):
            yield f"utilisation_bound is given as {stated:.9g}, and a solution has {least:.9g}"
        floors = (floor / slope for floor, _, slope in self._lines["utilisation"] if slope)
        yield from self._compare("utilisation_bound", max([0, *floors]))

    def _ceiling_findings(self) -> Iterator[str]:
        plan = self._plan
        most_mbps = max(solution.throughput_mbps for solution in plan.solutions)
        for name, proves in _CEILINGS.items():
            if (stated := plan.report.get(name)) is None:
                continue
            if above(most_mbps, stated):
                yield f"a solution carries {most_mbps:.9g} Mbps, over {name}"
            if (ceiling_mbps := self._ceiling_mbps(proves)) is not None:
                yield from self._compare(name, ceiling_mbps)
            else:
                yield Unchecked(f"The plan has no prices to prove {name}.")

    def _compare(self, name: str, value: float) -> Iterator[str]:
        stated = self._plan.report[name]
        if above(stated, value) or above(value, stated):
            fault = f"{name} is given as {stated:.9g}, and the prices give {value:.9g}"
            yield fault if self._plan.prices else _NO_PRICES

    def _ceiling_mbps(self, proves: str) -> float | None:
        """Without prices, only the demand itself is known to be a ceiling."""
        if ceilings := [-floor / reward for floor, reward, _ in self._lines[proves] if reward > 0]:
            return min(ceilings)
        demand_mbps = self._facts.demand_mbps[self._facts.has_path].sum()
        optimal_mbps = self._plan.report.get("optimal_throughput_mbps") or 0
        return None if above(demand_mbps, optimal_mbps) else demand_mbps


def _can_prove(prices: Prices, per_utilisation: float) -> bool:
    """Each kind of bound leaves some terms out, so a floor may not rest on those."""
    if prices.proves == "utilisation":
        return not prices.reward
    if prices.proves == "unconstrained_throughput" and prices.classes:
        return False
    return prices.proves == "delay" or not per_utilisation
