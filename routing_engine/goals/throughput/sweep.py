"""Solve the min-cost LP along the whole range of throughput."""

from collections.abc import Iterator, Sequence

import numpy as np

from routing_engine.goals.throughput.priced import PricedProgram
from routing_engine.lp.program import LpPoint, RoutingProgram
from routing_engine.model.plan import Floats


def sweep(
    program: RoutingProgram | PricedProgram, climbed: Sequence[LpPoint], count: int
) -> Iterator[LpPoint]:
    """Yield about `count` more points between the climb's ends, evenly along the curve."""
    known = list(climbed)
    # A coarse pass down finds where the curve bends; a fine pass back up follows it.
    for size, direction in ((count // 4, -1), (count - count // 4, 1)):
        for throughput_mbps in evenly_along(known, size + 2)[1:-1][::direction]:
            if point := program.cheapest(throughput_mbps):
                known.append(point)
                yield point


def evenly_along(points: Sequence[LpPoint], count: int) -> Floats:
    """Rising throughputs, both ends included, at equal steps along the delay curve."""
    curve = np.array(
        sorted((p.throughput_mbps, p.cost / (p.throughput_mbps or 1.0)) for p in points)
    )
    steps = np.diff(curve, axis=0) / np.maximum(np.abs(curve).max(axis=0), 1e-12)
    distance = np.cumsum([0, *np.hypot(*steps.T)])
    return np.unique(np.interp(np.linspace(0, distance[-1], count), distance, curve[:, 0]))
