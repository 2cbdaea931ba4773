"""Gathers a job's many reports into the one state that watchers see."""

import threading
import time
from collections import deque
from typing import Any, TypeVar

from routing_engine.support.progress import Progress

Item = TypeVar("Item")

_POINTS_SHOWN = 200
_PACE_WINDOW_S = 10.0


class ProgressLog:
    """Written by the computing thread and read by the runner."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._unread: Progress | None = None
        self._latest: dict[str, Any] = dict.fromkeys(("generation", "front", "bound"))
        self._figures: dict[str, Any] = {}
        self._convergence: list[dict[str, Any]] = []
        self._pace: deque[tuple[float, float]] = deque()

    def add(self, progress: Progress) -> None:
        with self._lock:
            self._unread = progress
            self._figures = progress.figures or self._figures
            for name in self._latest:
                if (value := getattr(progress, name)) is not None:
                    self._latest[name] = value
            if progress.generation is not None and progress.figures:
                self._convergence.append({"generation": progress.generation, **progress.figures})

    def snapshot(self) -> dict[str, Any]:
        with self._lock:
            return {
                "generation": self._latest["generation"],
                "front": _curve(self._latest["front"]),
                "bound": _curve(self._latest["bound"]),
                "figures": self._figures,
                "convergence": _thinned(self._convergence),
            }

    def take(self) -> dict[str, Any]:
        """Return the job's fields that changed since the last call."""
        with self._lock:
            progress, self._unread = self._unread, None
        if progress is None:
            return {}
        return {
            "stage": progress.stage,
            "fraction": min(max(progress.fraction, 0.0), 1.0),
            "seconds_left": self._seconds_left(progress.fraction),
            "progress": self.snapshot(),
        }

    def _seconds_left(self, fraction: float) -> float | None:
        # The recent pace, not the mean: loading and compiling say nothing about what is left.
        now = time.monotonic()
        self._pace.append((now, fraction))
        while len(self._pace) > 2 and self._pace[1][0] < now - _PACE_WINDOW_S:
            self._pace.popleft()
        then, earlier = self._pace[0]
        if fraction <= earlier:
            return None
        return round(max(0.0, 1 - fraction) * (now - then) / (fraction - earlier), 1)


def _curve(points: list[list[float]] | None) -> list[list[float]] | None:
    if points is None:
        return None
    return [[round(value, 4) for value in point] for point in _thinned(points)]


def _thinned(items: list[Item]) -> list[Item]:
    """Evenly spaced items, both ends among them."""
    if len(items) <= _POINTS_SHOWN:
        return list(items)
    return [items[step * (len(items) - 1) // (_POINTS_SHOWN - 1)] for step in range(_POINTS_SHOWN)]
