"""Where a series came from, so that a plan can name it and need not hold it."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class SeriesOrigin:
    """A file or folder, if that is known, and the fields of `ReadOptions` that it was read with.

    The series is some of its samples and flows, multiplied by each of the `scales` in turn.
    """

    path: str | None = None
    options: dict[str, Any] = field(default_factory=dict)
    scales: tuple[float, ...] = ()
