"""The points found so far, with the bounds that their prices prove."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from routing_engine.network import Topology
from routing_engine.plan import Floats, Prices
from routing_engine.pricing.router import Routing

# Figures closer than this differ by the LP's rounding alone.
_RESOLUTION = 1e-8


@dataclass(frozen=True, eq=False)
class Point:
    utilisation: float
    delay_ms: float
    routing: Routing


class Front:
    """`points` are mutually non-dominated, by rising utilisation."""

    def __init__(self, topology: Topology, total_mbps: float) -> None:
        self.points: list[Point] = []
        self.prices: list[Prices] = []
        self._topology, self._total_mbps = topology, total_mbps
        self._slopes: list[float] = []

    def admit(self, new: Point) -> None:
        def as_good(one: Point, other: Point) -> bool:
            slack = 1 + _RESOLUTION
            return (
                one.utilisation <= other.utilisation * slack
                and one.delay_ms <= other.delay_ms * slack
            )

        if not any(as_good(point, new) for point in self.points):
            kept = [point for point in self.points if not as_good(new, point)]
            self.points = sorted([*kept, new], key=lambda point: point.utilisation)

    def add_proof(self, prices: Prices, held: Collection[str]) -> None:
        link = self._topology.link
        balanced = (
            price * link(id_).capacity_mbps
            for id_, price in prices.links.items()
            if id_ not in held
        )
        self.prices.append(prices)
        self._slopes.append(sum(balanced))

    def delay_bound_ms(self, utilisation: float) -> float:
        """No routing that keeps the links within this has a lower mean delay."""
        lines = [
            prices.floor - slope * utilisation
            for prices, slope in zip(self.prices, self._slopes, strict=True)
            if prices.proves == "delay"
        ]
        return max([0.0, *lines]) / (self._total_mbps or 1.0)

    def utilisation_bound(self) -> float:
        """No routing has a less busy busiest link."""
        return max(
            (
                max(0.0, prices.floor / slope)
                for prices, slope in zip(self.prices, self._slopes, strict=True)
                if prices.proves == "utilisation" and slope > 0
            ),
            default=0.0,
        )

    def pairs(self) -> list[list[float]]:
        return [[point.utilisation, point.delay_ms] for point in self.points]

    def bound_pairs(self) -> list[list[float]]:
        return [[p.utilisation, self.delay_bound_ms(p.utilisation)] for p in self.points]

    def gaps_to_fill(self, count: int) -> Floats:
        """Rising utilisations that would leave about `count` points evenly along the curve."""
        curve = np.array(self.bound_pairs())
        if len(curve) < 2:
            return np.empty(0)
        lengths = np.hypot(*(np.diff(curve, axis=0) / np.maximum(np.ptp(curve, axis=0), 1e-300)).T)
        parts = np.maximum(np.round(lengths / lengths.sum() * (count - 1)), 1).astype(int)
        spans = zip(curve[:-1, 0], curve[1:, 0], parts, strict=True)
        return np.concatenate([np.linspace(low, high, n + 1)[1:-1] for low, high, n in spans])
