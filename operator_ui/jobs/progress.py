"""Gathers a job's many reports into the one state that watchers see."""

import threading
import time
from typing import Any, TypeVar

from operator_ui.jobs.pace import Pace
from operator_ui.models import InterimFront
from routing_engine.support.progress import Progress

Item = TypeVar("Item")

_POINTS_SHOWN = 200
_OF_A_FRONT = ("front", "bound", "figures")
_CATCHING_UP = " (the front shown is from before a restart)"
_COMPILING = " (compiling, once after an install)"


class ProgressLog:
    """Written by the computing thread and read by the runner.

    Watchers go on seeing an earlier attempt's front until this one has come as far.
    """

    def __init__(self, interim: InterimFront | None = None) -> None:
        self._lock = threading.Lock()
        self._interim = interim
        self.fraction = 0.0
        self._unread: Progress | None = None
        self._last, self._is_compiling = Progress("Starting", 0.0), False
        self._latest: dict[str, Any] = dict.fromkeys(("generation", "front", "bound"))
        self._figures: dict[str, Any] = {}
        self._convergence: list[dict[str, Any]] = []
        self._pace = Pace()
        self._seconds_left: float | None = None

    def add(self, progress: Progress) -> None:
        with self._lock:
            self._unread, self.fraction = progress, max(self.fraction, progress.fraction)
            self._last = progress
            self._figures = progress.figures or self._figures
            for name in self._latest:
                if (value := getattr(progress, name)) is not None:
                    self._latest[name] = value
            if progress.generation is not None and progress.figures:
                self._convergence.append({"generation": progress.generation, **progress.figures})

    def note_compiling(self, is_compiling: bool) -> None:
        with self._lock:
            self._unread, self._is_compiling = self._last, is_compiling

    @property
    def has_front(self) -> bool:
        return bool(self._latest["front"])

    @property
    def is_behind(self) -> bool:
        """Whether an earlier attempt's front is still the better one."""
        if self._interim is None:
            return False
        return self.fraction < self._interim.fraction or not self.has_front

    def snapshot(self) -> dict[str, Any]:
        with self._lock:
            own = {
                "generation": self._latest["generation"],
                "front": _curve(self._latest["front"]),
                "bound": _curve(self._latest["bound"]),
                "figures": self._figures,
                "convergence": _thinned(self._convergence),
            }
            if not (self._interim and self.is_behind):
                return own
            return own | {name: self._interim.progress[name] for name in _OF_A_FRONT}

    def take(self) -> dict[str, Any]:
        """Return the job's fields that changed since the last call."""
        with self._lock:
            progress, self._unread = self._unread, None
            is_compiling = self._is_compiling
        is_timed, now_s = self._seconds_left is not None, time.monotonic()
        if is_compiling:
            self._pace.restart()
        elif progress:
            self._pace.note(progress, now_s)
        self._seconds_left = self._pace.seconds_left(now_s)
        if progress is None:
            # Work that has stalled reports nothing, and its estimate must not stay up.
            return {"seconds_left": None} if is_timed and self._seconds_left is None else {}
        wait = _COMPILING if is_compiling else ""
        return {
            "stage": progress.stage + wait + (_CATCHING_UP if self.is_behind else ""),
            "fraction": min(max(progress.fraction, 0.0), 1.0),
            "seconds_left": self._seconds_left,
            "progress": self.snapshot(),
        }


def _curve(points: list[list[float]] | None) -> list[list[float]] | None:
    if points is None:
        return None
    return [[round(value, 4) for value in point] for point in _thinned(points)]


def _thinned(items: list[Item]) -> list[Item]:
    """Evenly spaced items, both ends among them."""
    if len(items) <= _POINTS_SHOWN:
        return list(items)
    return [items[step * (len(items) - 1) // (_POINTS_SHOWN - 1)] for step in range(_POINTS_SHOWN)]
