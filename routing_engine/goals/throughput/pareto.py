"""Fronts of score rows, where lower is better: negated throughput, delay, then any others."""

from collections.abc import Iterable

import moocore
import numpy as np

from routing_engine.model.plan import Floats, Ints, Solution

# Scores closer than this, relative to the largest, differ by rounding alone.
_RESOLUTION = 1e-9


def scores_of(solutions: Iterable[Solution]) -> Floats:
    return np.array([(-s.throughput_mbps, s.delay_ms) for s in solutions]).reshape(-1, 2)


def non_dominated(scores: Floats) -> Ints:
    """The front's rows by rising throughput, with no twins and no routing that sends nothing."""
    sending = np.flatnonzero(scores[:, 0] < 0)
    if not len(sending):
        return np.arange(min(len(scores), 1))
    snapped = np.column_stack([_merge_near_ties(column) for column in scores[sending].T])
    front = sending[moocore.is_nondominated(snapped)]
    return front[np.lexsort((scores[front, 1], -scores[front, 0]))]


def thinned(scores: Floats, count: int) -> Ints:
    """The two-objective front, less the points whose loss costs the least hypervolume."""
    front = non_dominated(scores[:, :2])
    while len(front) > max(count, 2):
        throughput, delay = -scores[front, 0], scores[front, 1]
        front = np.delete(front, 1 + (np.diff(throughput)[:-1] * np.diff(delay)[1:]).argmin())
    return front


def as_pairs(scores: Floats) -> list[list[float]]:
    """(throughput, delay) pairs, for a progress report."""
    return (scores[:, :2] * (-1, 1)).tolist()


def _merge_near_ties(values: Floats) -> Floats:
    order = np.argsort(values)
    steps = np.diff(values[order], prepend=-np.inf) > _RESOLUTION * np.abs(values).max()
    levels = np.empty(len(values))
    levels[order] = np.cumsum(steps)
    return levels
