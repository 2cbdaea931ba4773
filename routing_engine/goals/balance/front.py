"""The front's points, and the bounds that prices prove under them."""

from collections.abc import Collection, Sequence
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from routing_engine.model.network import Topology
from routing_engine.model.plan import Prices, Proves

Rates = TypeVar("Rates")

# Figures within this factor of each other differ by the LP's rounding alone.
_SAME = 1 + 1e-8


class Point(NamedTuple, Generic[Rates]):
    utilisation: float
    delay_ms: float
    routing: Rates


def non_dominated(points: Sequence[Point[Rates]]) -> list[Point[Rates]]:
    """By rising utilisation."""
    front: list[Point[Rates]] = []
    for point in sorted(points, key=lambda point: point.utilisation):
        if not front or point.delay_ms * _SAME < front[-1].delay_ms:
            if front and point.utilisation <= front[-1].utilisation * _SAME:
                front.pop()
            front.append(point)
    return front


class Bounds:
    """Each set of prices gives a line: its floor, less the priced capacity at the utilisation."""

    def __init__(self, topology: Topology, held: Collection[str], total_mbps: float) -> None:
        self.prices: list[Prices] = []
        self._topology, self._held, self._total_mbps = topology, set(held), total_mbps
        self._lines: dict[Proves, list[tuple[float, float]]] = {"delay": [], "utilisation": []}

    def add(self, prices: Prices) -> None:
        link, balanced = self._topology.link, prices.links.keys() - self._held
        slope = sum(prices.links[each] * link(each).capacity_mbps for each in sorted(balanced))
        self.prices.append(prices)
        self._lines[prices.proves].append((prices.floor, slope))

    def delay_ms(self, utilisation: float) -> float:
        """No routing that keeps the links within this has a lower mean delay."""
        costs = (floor - slope * utilisation for floor, slope in self._lines["delay"])
        return max([0.0, *costs]) / self._total_mbps

    def utilisation(self) -> float:
        """No routing has a less busy busiest link."""
        return max([0.0, *(floor / slope for floor, slope in self._lines["utilisation"] if slope)])

    def curve(self, utilisations: Sequence[float]) -> list[list[float]]:
        return [[utilisation, self.delay_ms(utilisation)] for utilisation in utilisations]

    def gaps_to_fill(self, utilisations: Sequence[float], count: int) -> list[float]:
        """Those that would leave about `count` points evenly along the curve, with these."""
        if len(curve := np.array(self.curve(utilisations))) < 2:
            return []
        lengths = np.hypot(*(np.diff(curve, axis=0) / np.maximum(np.ptp(curve, axis=0), 1e-300)).T)
        parts = np.maximum(np.round(lengths / lengths.sum() * (count - 1)), 1).astype(int)
        spans = zip(curve[:-1, 0], curve[1:, 0], parts, strict=True)
        return [float(u) for low, high, n in spans for u in np.linspace(low, high, n + 1)[1:-1]]
