"""The time that a job has left, where that can be told."""

from bisect import bisect_right
from operator import itemgetter

from routing_engine.support.progress import Progress

# What follows the even work is not timed, so it must be next to nothing.
_NEARLY_ALL = 0.95
_LEAST_WATCHED_S = 2.0
_LEAST_ADVANCES = 4
# Of the time that is foretold, at least this share must have been watched.
_LEAST_WATCHED_SHARE = 0.01
_MOST_CHANGE_OF_PACE = 1.5
_STALLED_AFTER_GAPS = 5


class Pace:
    """Only even work is timed.

    A search gives its stages their shares of the fraction by guess, and may stay at one for
    minutes, so its pace says nothing of its end.
    """

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self._fraction: float | None = None
        self._advances: list[tuple[float, float]] = []

    def note(self, progress: Progress, now_s: float) -> None:
        if (progress.even_until or 0.0) < _NEARLY_ALL:
            return self.restart()
        # Timing starts at the first advance, which leaves out the setting up.
        if self._fraction is not None and progress.fraction > self._fraction:
            self._advances.append((now_s, progress.fraction))
        self._fraction = max(self._fraction or 0.0, progress.fraction)
        return None

    def seconds_left(self, now_s: float) -> float | None:
        """At the mean pace. None until enough has been seen, and while the pace is changing."""
        if len(self._advances) < _LEAST_ADVANCES:
            return None
        (first_s, first), (last_s, last) = self._advances[0], self._advances[-1]
        if (watched_s := last_s - first_s) < _LEAST_WATCHED_S:
            return None
        gap_s = watched_s / (len(self._advances) - 1)
        if now_s - last_s > max(_STALLED_AFTER_GAPS * gap_s, _LEAST_WATCHED_S):
            return None
        halfway = bisect_right(self._advances, first_s + watched_s / 2, key=itemgetter(0))
        middle_s, middle = self._advances[halfway - 1]
        mean, recent = watched_s / (last - first), (last_s - middle_s) / (last - middle)
        left_s = max(0.0, 1 - last) * mean
        is_steady = max(mean / recent, recent / mean) <= _MOST_CHANGE_OF_PACE
        return (
            round(left_s, 1) if is_steady and watched_s >= _LEAST_WATCHED_SHARE * left_s else None
        )
