"""A proven floor under the delay of every routing, at every throughput.

A flow's delay is that of its slowest used path, never less than its rate-weighted path delay. So
the min-cost LP's cost at throughput T, divided by T, bounds the delay. That cost is convex in T:
joining sweep points would overshoot it, but each point's prices give a line that stays below.
"""

from collections.abc import Iterable

import numpy as np

from routing_engine.goals.throughput.any_paths import Candidates
from routing_engine.goals.throughput.terms import ClassDelay
from routing_engine.lp.program import LinkPrices, LpPoint
from routing_engine.model.plan import Floats, Prices, Proves, Solution
from routing_engine.model.problem import Problem
from routing_engine.model.proof import ROUNDING
from routing_engine.pricing.candidates import CandidateFinder
from routing_engine.pricing.proofs import prove, with_bound
from routing_engine.pricing.trees import AnyPathFinder


class DelayBound:
    """Over the problem's own paths or, with `any_paths`, over all. `prices` prove it."""

    def __init__(self, problem: Problem, any_paths: bool, known: Iterable[Prices] = ()) -> None:
        self.prices, self._problem = list(known), problem
        self._throughputs_mbps: list[float] = []
        self._finder = (AnyPathFinder if any_paths else CandidateFinder)(problem)

    @property
    def ceiling_mbps(self) -> float | None:
        """The throughput that no routing can pass, once that has been proven."""
        return min((-p.floor + 0.0 for p in self.prices if p.proves == "throughput"), default=None)

    def add(self, *points: LpPoint, ceiling: LinkPrices | None = None) -> None:
        for point in points:
            self._throughputs_mbps.append(point.throughput_mbps)
            self._prove("delay", point.prices, point.slope_ms)
        if ceiling:
            self._prove("throughput", ceiling, 1.0)

    def add_generating(self, candidates: Candidates) -> None:
        self.add(*candidates.points, ceiling=candidates.ceiling)

    def delay_ms(self, throughput_mbps: Floats) -> Floats:
        lines = [(p.floor, p.reward) for p in self.prices if p.proves == "delay"]
        floors, slopes_ms = np.array(lines).reshape(-1, 2).T
        cost = (floors + slopes_ms * throughput_mbps[:, None]).max(axis=1, initial=0)
        return cost / np.where(throughput_mbps > 0, throughput_mbps, np.inf)

    def curve(self) -> list[list[float]]:
        """The bound at the sweep's points, as (throughput, delay) pairs."""
        throughput_mbps = np.unique([mbps for mbps in self._throughputs_mbps if mbps > 0])
        return np.column_stack([throughput_mbps, self.delay_ms(throughput_mbps)]).tolist()

    def certify(self, solutions: list[Solution]) -> tuple[Solution, ...]:
        throughput_mbps = np.array([solution.throughput_mbps for solution in solutions])
        # The last line can be so steep that rounding alone, past its end, would lift the bound.
        last_mbps = max(self._throughputs_mbps)
        rounded_up = (throughput_mbps > last_mbps) & (throughput_mbps < last_mbps * (1 + ROUNDING))
        throughput_mbps[rounded_up] = last_mbps
        bounds_ms = self.delay_ms(throughput_mbps)
        return tuple(map(with_bound, solutions, bounds_ms.tolist()))

    def class_delays(self, top: LpPoint, others: Iterable[LpPoint] = ()) -> list[ClassDelay]:
        """Each higher class's cost at this point, with the best proof that any point has for it."""
        problem, found = self._problem, []
        costs = np.append(problem.class_costs(top.rates_mbps), 0)
        staged = [each for each in (top, *others) if len(each.stages) == len(top.stages)]
        for rank, stages in enumerate(zip(*(each.stages for each in staged), strict=True)):
            proofs = []
            for stage in stages:
                weights = np.pad(stage.weights, (0, len(costs) - rank - 1))
                prices = self._prices("delay", stage.prices, stage.slope_ms, weights)
                margin = prices.floor + prices.reward * top.throughput_mbps - weights @ costs
                proofs.append((margin, stage.weights.tolist(), prices))
            _, best_weights, best = max(proofs, key=lambda proof: proof[0])
            names = map(str, problem.higher_classes)
            found.append(
                ClassDelay(
                    priority=problem.higher_classes[rank],
                    cost_mbps_ms=float(costs[rank]),
                    weights=dict(zip(names, best_weights, strict=False)),
                    floor=best.floor,
                    links=best.links,
                    reward=best.reward,
                    classes=best.classes,
                    worth=best.worth,
                )
            )
        return found

    def _prove(self, proves: Proves, at: LinkPrices, reward: float) -> None:
        if (proof := self._prices(proves, at, reward)) not in self.prices:
            self.prices.append(proof)

    def _prices(
        self, proves: Proves, at: LinkPrices, reward: float, weights: Floats | None = None
    ) -> Prices:
        problem = self._problem
        classes = {c: price for c, price in at.classes.items() if c in problem.class_floors_mbps}
        limits_mbps = problem.capacity_mbps
        return prove(proves, self._finder, problem, limits_mbps, at.links, reward, classes, weights)
