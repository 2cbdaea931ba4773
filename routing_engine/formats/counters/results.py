"""What reading counters gives."""

from dataclasses import dataclass
from typing import NamedTuple

from routing_engine.model.counters import Counters


class Unmatched(NamedTuple):
    """A port that is not used. `mbps` is the mean of its busier direction, if that is known."""

    router: str
    interface: str
    description: str
    mbps: float | None
    reason: str


@dataclass(frozen=True)
class CountersRead:
    """Counters, and every assumption made in reading them. `unmatched` has the heaviest first.

    Warnings that begin "Check:" come first. `columns_used` are the options' `columns` that applied.
    """

    counters: Counters
    warnings: tuple[str, ...]
    unmatched: tuple[Unmatched, ...]
    format: str = ""
    columns_used: frozenset[str] = frozenset()
