"""A proven floor under the delay of every routing, at every throughput.

A flow's delay is that of its slowest used path, never less than its rate-weighted path delay. So
the min-cost LP's cost at throughput T, divided by T, bounds the delay. That cost is convex in T:
joining sweep points would overshoot it, but each point's dual gives a line that stays below.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from routing_engine.lp.program import LpPoint
from routing_engine.plan import Floats, Solution
from routing_engine.proof import ROUNDING, at_most


class DelayBound:
    def __init__(self, points: Iterable[LpPoint]) -> None:
        lines = sorted((point.throughput_mbps, point.cost, point.slope_ms) for point in points)
        self._throughput_mbps, self._cost, self._slope_ms = np.array(lines).T

    def delay_ms(self, throughput_mbps: Floats) -> Floats:
        offset_mbps = throughput_mbps[:, None] - self._throughput_mbps
        cost = (self._cost + self._slope_ms * offset_mbps).max(axis=1, initial=0)
        return cost / np.where(throughput_mbps > 0, throughput_mbps, np.inf)

    def curve(self) -> list[list[float]]:
        """The bound at the sweep's points, as (throughput, delay) pairs."""
        throughput_mbps = np.unique(self._throughput_mbps[self._throughput_mbps > 0])
        return np.column_stack([throughput_mbps, self.delay_ms(throughput_mbps)]).tolist()

    def certify(self, solutions: list[Solution]) -> tuple[Solution, ...]:
        throughput_mbps = np.array([solution.throughput_mbps for solution in solutions])
        # The last line can be so steep that rounding alone, past its end, would lift the bound.
        last_mbps = self._throughput_mbps[-1]
        rounded_up = (throughput_mbps > last_mbps) & (throughput_mbps < last_mbps * (1 + ROUNDING))
        throughput_mbps[rounded_up] = last_mbps
        bounds_ms = self.delay_ms(throughput_mbps)
        return tuple(map(with_bound, solutions, bounds_ms.tolist()))


def with_bound(solution: Solution, bound_ms: float) -> Solution:
    bound_ms = at_most(bound_ms, solution.delay_ms, "the delay bound", "the solution's delay")
    return replace(solution, delay_bound_ms=bound_ms)
