"""How a long computation reports to its caller, and learns that it should stop."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from routing_engine.errors import CancelledError


@dataclass(frozen=True, slots=True)
class Progress:
    """One report. `fraction` covers the whole job; everything is plain JSON data.

    `front` and `bound` are (x, y) pairs on the goal's axes, by rising x. `even_until` is the
    fraction up to which the work goes at an even pace, if it does: only such work can be timed.
    """

    stage: str
    fraction: float
    generation: int | None = None
    front: list[list[float]] | None = None
    bound: list[list[float]] | None = None
    figures: dict[str, Any] = field(default_factory=dict)
    even_until: float | None = None


@dataclass(frozen=True, slots=True)
class Monitor:
    """The caller's callbacks. `should_stop` is polled often, so it must be cheap.

    `seconds_left` is the time until the caller will ask to stop, where it knows that beforehand.
    """

    on_progress: Callable[[Progress], None] = lambda progress: None
    should_stop: Callable[[], bool] = lambda: False
    seconds_left: Callable[[], float] = lambda: math.inf

    def check(self) -> None:
        """Raise `CancelledError` if the caller has asked to stop."""
        if self.should_stop():
            raise CancelledError

    def report(self, stage: str, fraction: float) -> None:
        """Report a step that has no front to show, and stop here if asked to."""
        self.check()
        self.on_progress(Progress(stage, fraction))

    def part(self, start: float, end: float) -> "Monitor":
        """Return a monitor for a step that spans `start` to `end` of this job."""

        def rescale(progress: Progress) -> None:
            fraction = start + (end - start) * progress.fraction
            even_until = progress.even_until and start + (end - start) * progress.even_until
            self.on_progress(replace(progress, fraction=fraction, even_until=even_until))

        return replace(self, on_progress=rescale)

    def even(self) -> "Monitor":
        """Return a monitor for a known amount of work, whose fraction grows in step with time."""

        def mark(progress: Progress) -> None:
            self.on_progress(replace(progress, even_until=1.0))

        return replace(self, on_progress=mark)

    def without_fronts(self) -> "Monitor":
        """Return a monitor for a step whose own front is not the job's."""

        def report(progress: Progress) -> None:
            self.on_progress(Progress(progress.stage, progress.fraction))

        return replace(self, on_progress=report)

    def quiet(self) -> "Monitor":
        """Return a monitor that can still stop the work but reports nothing."""
        return replace(self, on_progress=SILENT.on_progress)


SILENT = Monitor()
