"""The best metrics for each number of changes. Every goal that changes metrics calls this."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from routing_engine.errors import CancelledError
from routing_engine.goals.tune.full_check import FullCheck, Point
from routing_engine.goals.tune.objective import Ports
from routing_engine.goals.tune.terms import MetricSettings
from routing_engine.model.basis import Basis
from routing_engine.support.progress import SILENT, Monitor


@dataclass(frozen=True)
class MetricFront:
    """`points` have ever more changes and ever lower scores. The first has no change.

    No allowed set of up to `changes_settled` changes does better than the points do.
    """

    points: tuple[Point, ...]
    changes_settled: int
    cancelled: bool
    check: FullCheck


def search_metrics(
    basis: Basis,
    settings: MetricSettings,
    monitor: Monitor = SILENT,
    ports: Ports | None = None,
    floor: float = 0.0,
    on_front: Callable[[tuple[Point, ...], float], None] | None = None,
) -> MetricFront:
    """Make least the busiest link or, given `ports`, their cost. It ends at a proven `floor`."""
    check = FullCheck(basis, settings, ports, monitor)
    circuits, points, cancelled = check.circuits, [check.today], False
    try:
        while (last := points[-1]).count < settings.max_changes and last.score > floor:
            if on_front:
                on_front(tuple(points), last.count / settings.max_changes)
            hottest = np.argsort(-(last.peaks * ~check.held)[circuits.links].max(axis=1))[:3]
            tried = (
                check.point(tuple(sorted((dict(last.changes) | {circuit: metric}).items())))
                for circuit in hottest.tolist()
                for today in [int(circuits.metrics[circuits.links[circuit, 0]]) // circuits.step]
                for raised in (today + 1, today * 3 // 2 + 1, today * 2, today * 4)
                for metric in [min(max(raised * circuits.step, circuits.lowest), circuits.highest)]
            )
            best = min((p for p in tried if p.is_allowed), key=lambda p: p.score, default=last)
            if best.score >= last.score * (1 - 1e-9):
                break
            points[best.count :] = [best]
    except CancelledError:
        cancelled = True
    return MetricFront(tuple(points), 0, cancelled, check)
