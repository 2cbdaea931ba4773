"""Whether a plan's prices give max-min fair shares, and its solutions carry those."""

from collections import defaultdict
from collections.abc import Iterator
from copy import copy
from dataclasses import replace

import numpy as np

from routing_engine.model.plan import Floats, Plan, Prices, Solution
from routing_engine.verification.claims import Unchecked, above, misstated, within
from routing_engine.verification.facts import Facts

ENTRIES, FIGURES = ("fair",), ("share_cap",)
_KINDS = ("shares", "shares_delay")
# Of the sums that a floor is the difference of.
_SUM_ROUNDING = 1e-11
# A rate may be out by this share of itself, and by as many Mbps.
_RATE_TOLERANCE = 1e-6
_USEFUL_ERROR = 0.005
# The LP settles the most throughput to this share.
_SETTLED = 1e-3


def is_fair(plan: Plan) -> bool:
    """A baseline follows the IGP, whatever it is asked."""
    return bool(plan.settings.get("fair")) and plan.goal == "throughput" and not plan.is_baseline


def other_bounds(facts: Facts) -> Facts:
    """The plan less what `FairCheck` answers for. Its ceilings on throughput are left."""
    plan, rest = facts.plan, copy(facts)
    rest.plan = replace(
        plan,
        solutions=tuple(replace(each, delay_bound_ms=None) for each in plan.solutions),
        report=plan.report | {"bound": [], "optimal_throughput_mbps": None},
        prices=tuple(prices for prices in plan.prices if prices.proves not in _KINDS),
    )
    return rest


class FairCheck:
    """The shares are worked out from the prices alone, and the solutions are then held to them."""

    def __init__(self, facts: Facts) -> None:
        self._facts, self._plan = facts, facts.plan
        self._outcome = facts.plan.report.get("fair", {})
        self._wanted = facts.has_path & (facts.demand_mbps > 0)
        self._demand_mbps = np.where(self._wanted, facts.demand_mbps, 1.0)
        self._shares, self._error = facts.least_mbps / self._demand_mbps, 0.0
        self._classes = sorted(set(facts.priority[self._wanted]), reverse=True)
        lowest = min(facts.priority[self._wanted], default=0)
        self._is_lowest = self._wanted & (facts.priority == lowest)
        self._is_replan = self._plan.solutions[0].churn_mbps is not None
        # By cap: the prices that bound the delay, and those that rank the classes.
        self._delay_prices = defaultdict[float, list[Prices]](list)

    def findings(self) -> Iterator[str]:
        plan = self._plan
        if self._outcome.keys() != {"least_share", "throughput_cost_mbps", "share_error"}:
            yield "report: fair should give least_share, throughput_cost_mbps and share_error"
            return
        is_proven = self._outcome["share_error"] is not None
        if faults := list(self._level_faults() if is_proven else self._take_shares_on_trust()):
            yield from faults
            return
        for index, prices in enumerate(plan.prices):
            if prices.proves == "shares_delay":
                yield from within(f"prices {index}", self._delay_price_faults(prices))
        for cap, known in self._delay_prices.items():
            if all(prices.classes for prices in known):
                yield f"prices rank the classes at a cap of {cap:.9g}, where none bound the delay"
        for index, solution in enumerate(plan.solutions):
            yield from within(f"solution {index}", self._solution_findings(solution))
        yield from within("report", self._curve_faults())
        if is_proven:
            yield from within("report", self._outcome_findings())
        else:
            yield Unchecked(
                "report.fair, optimal_throughput_mbps: under a limit on new routes the shares are "
                "fair over the routes that it opened, and no prices show that."
            )

    def _level_faults(self) -> Iterator[str]:
        """Fill as the run did. At each level's prices, a flow that pays 1 or more rises no more."""
        facts, unsettled, reached = self._facts, self._wanted.copy(), (-np.inf, 0.0)
        for index, prices in enumerate(self._plan.prices):
            if prices.proves != "shares":
                continue
            if fault := self._malformed(prices) or _not_a_level(prices, reached):
                yield f"prices {index}: {fault}"
                return
            ((priority, level),) = ((int(key), value) for key, value in prices.classes.items())
            reached = (-priority, level)
            self._shares[unsettled & (facts.priority > priority)] = 1
            unsettled &= facts.priority <= priority
            own = unsettled & (facts.priority == priority)
            self._shares[own] = np.maximum(self._shares[own], level)
            paid = self._paid(prices, 0.0)
            floor, faults = self._floor(prices, self._rates_mbps(1.0), paid)
            yield from (f"prices {index}: {each}" for each in faults)
            blocked = unsettled & (paid >= 1)
            gains_mbps = -floor / paid[blocked] - _RATE_TOLERANCE
            self._error = (gains_mbps / self._demand_mbps[blocked]).max(initial=self._error)
            unsettled &= ~blocked
        self._shares[unsettled] = 1

    def _take_shares_on_trust(self) -> Iterator[str]:
        plan = self._plan
        if not self._is_replan or any(prices.proves == "shares" for prices in plan.prices):
            yield "report: fair.share_error is missing"
        self._shares = self._facts.sent_mbps(plan.solutions[0].rates_mbps) / self._demand_mbps

    def _rates_mbps(self, cap: float) -> Floats:
        shares = np.where(self._is_lowest, np.minimum(self._shares, cap), self._shares)
        return np.maximum(shares * self._demand_mbps * self._wanted, self._facts.least_mbps)

    def _malformed(self, prices: Prices) -> str | None:
        if min((0, *prices.links.values(), *prices.classes.values())) < 0:
            return "a price is negative"
        has_links = prices.links.keys() <= self._plan.topology.link_index.keys()
        if not (has_links and prices.classes.keys() <= set(map(str, self._classes))):
            return "a price is on a link or a class that the plan does not have"
        return None

    def _link_prices(self, prices: Prices) -> Floats:
        return np.array([prices.links.get(link.id, 0) for link in self._plan.topology.links], float)

    def _paid(self, prices: Prices, delay_weight: float) -> Floats:
        facts, link_prices = self._facts, self._link_prices(prices)
        paid = facts.cheapest(delay_weight * facts.delay_ms, link_prices, self._plan.any_paths)
        return np.where(self._wanted, paid, 0)

    def _floor(self, prices: Prices, rates_mbps: Floats, paid: Floats) -> tuple[float, list[str]]:
        """What the flows pay, less the links' limits at these prices; and how that is misstated."""
        link_prices, faults = self._link_prices(prices), []
        spent, available = rates_mbps @ paid, link_prices @ self._facts.limits_mbps
        floor, worth = float(spent - available), link_prices @ self._facts.capacity_mbps
        if not abs(floor - prices.floor) <= _SUM_ROUNDING * (spent + available):
            faults.append(f"shortest paths give a floor of {floor:.12g}, not {prices.floor:.12g}")
        if not abs(worth - prices.worth) <= _SUM_ROUNDING * worth:
            faults.append(f"the links' capacity is worth {worth:.12g}, not {prices.worth:.12g}")
        return floor, faults

    def _weights(self, prices: Prices) -> Floats:
        """Of each flow's delay."""
        weights = np.full(len(self._wanted), float(not prices.classes))
        for priority, weight in prices.classes.items():
            weights[self._facts.priority == int(priority)] = weight
        return weights

    def _delay_price_faults(self, prices: Prices) -> Iterator[str]:
        if fault := self._malformed(prices):
            yield fault
            return
        if not 0 <= prices.reward <= 1:
            yield "its reward should be a cap on the share, from 0 to 1"
            return
        weights, paid = self._weights(prices), np.zeros(len(self._wanted))
        for weight in np.unique(weights):
            paid[weights == weight] = self._paid(prices, weight)[weights == weight]
        yield from self._floor(prices, self._rates_mbps(prices.reward), paid)[1]
        self._delay_prices[prices.reward].append(prices)

    def _bound_ms(self, cap: float) -> float:
        floors = [prices.floor for prices in self._delay_prices.get(cap, ()) if not prices.classes]
        return max([0.0, *floors]) / (float(self._rates_mbps(cap).sum()) or 1.0)

    def _solution_findings(self, solution: Solution) -> Iterator[str]:
        if not 0 <= (cap := solution.figures.get("share_cap", -1)) <= 1:
            yield "figures should hold a share_cap from 0 to 1"
            return
        sent_mbps, fair_mbps = self._facts.sent_mbps(solution.rates_mbps), self._rates_mbps(cap)
        for flow in np.flatnonzero(
            np.abs(sent_mbps - fair_mbps) > _RATE_TOLERANCE * (1 + fair_mbps)
        ):
            yield (
                f"flow {self._plan.flows[flow].id} gets {sent_mbps[flow]:.9g} Mbps, and its fair "
                f"share is {fair_mbps[flow]:.9g}"
            )
        if (stated_ms := solution.delay_bound_ms) is not None:
            proven_ms = self._bound_ms(cap)
            if above(stated_ms, solution.delay_ms):
                yield f"its delay of {solution.delay_ms:.9g} ms is under its bound, {stated_ms:.9g}"
            elif above(stated_ms, proven_ms) or above(proven_ms, stated_ms):
                given = f"delay_bound_ms is given as {stated_ms:.9g}"
                yield f"{given}, and the prices give {proven_ms:.9g}"
        yield from self._class_findings(solution, self._delay_prices.get(cap, []))

    def _class_findings(self, solution: Solution, known: list[Prices]) -> Iterator[str]:
        """A class is quickest if, with weights on those above, the solution costs the floor."""
        facts = self._facts
        path_delay_ms = facts.crosses @ facts.delay_ms
        costs = facts.sent_mbps(solution.rates_mbps * path_delay_ms)
        # A replan may leave a bit per second on a slow path, or overfill by a hundred-millionth.
        slowest_ms = path_delay_ms.max(initial=0)
        worth = max((prices.worth for prices in known), default=0.0)
        eased = 1e-6 * slowest_ms + 1e-7 * worth if self._is_replan else 0.0
        for rank, priority in enumerate(self._classes[:-1]):
            keys = set(map(str, self._classes[: rank + 1]))
            proofs = [
                p for p in known if p.classes.keys() == keys and p.classes[str(priority)] == 1
            ]
            if not proofs:
                yield Unchecked(f"No prices show that priority {priority} has the quickest paths.")
            for prices in proofs:
                cost, own = self._weights(prices) @ costs, costs[facts.priority == priority].sum()
                allowed = 1e-9 * (cost + prices.worth) + eased
                if above(own + cost - prices.floor - allowed, own):
                    yield f"priority {priority} is slower than the prices show that it can be"

    def _curve_faults(self) -> Iterator[str]:
        proven = [(self._rates_mbps(cap).sum(), self._bound_ms(cap)) for cap in self._delay_prices]
        for x, stated_ms in self._plan.report.get("bound", ()):
            if not any(np.allclose((x, stated_ms), point, 1e-6, 1e-9) for point in proven):
                yield f"the bound of {stated_ms:.9g} ms at {x:.9g} is not one that is proven"

    def _outcome_findings(self) -> Iterator[str]:
        outcome, report, total_mbps = self._outcome, self._plan.report, self._rates_mbps(1.0).sum()
        if not min(self._error, 1.0) <= (stated := outcome["share_error"]):
            yield f"fair.share_error is given as {stated:.3g}, and prices leave {self._error:.3g}"
        elif self._error > _USEFUL_ERROR:
            yield Unchecked(f"The shares are shown fair only to {self._error:.1%} of a demand.")
        least = self._shares[self._wanted].min(initial=1.0)
        yield from misstated("fair.least_share", outcome["least_share"], least, "the prices", 1e-9)
        if (stated := report.get("optimal_throughput_mbps")) is not None:
            yield from misstated("optimal_throughput_mbps", stated, total_mbps, "the shares", 1e-9)
        if above(total_mbps, max(solution.throughput_mbps for solution in self._plan.solutions)):
            yield Unchecked(
                "report.fair.least_share, optimal_throughput_mbps: no solution has whole shares."
            )
        if (cost_mbps := outcome["throughput_cost_mbps"]) is None:
            return
        proven_mbps = report.get("throughput_bound_mbps")
        ceiling_mbps = proven_mbps or self._demand_mbps[self._wanted].sum()
        if above(total_mbps + cost_mbps, ceiling_mbps):
            yield f"fair.throughput_cost_mbps needs over the {ceiling_mbps:.9g} Mbps that can fit"
        elif above(ceiling_mbps * (1 - _SETTLED), total_mbps + cost_mbps * bool(proven_mbps)):
            yield Unchecked("report.fair.throughput_cost_mbps: it rests on a run that is not fair.")


def _not_a_level(prices: Prices, reached: tuple[float, float]) -> str | None:
    if prices.reward or len(prices.classes) != 1 or max(prices.classes.values()) > 1:
        return "it should give one class's share, from 0 to 1, and no reward"
    ((priority, level),) = prices.classes.items()
    if (-int(priority), level) < reached:
        return "the shares should rise within a class, and the classes fall"
    return None
