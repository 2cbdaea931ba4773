"""What reading counters gives."""

from dataclasses import dataclass
from typing import NamedTuple

from routing_engine.errors import InputError
from routing_engine.model.counters import Counters


class Unmatched(NamedTuple):
    """A port that is not used. `mbps` is the mean of its busier direction, if that is known."""

    router: str
    interface: str
    description: str
    mbps: float | None
    reason: str


class Matched(NamedTuple):
    """A port, and in words where it leads or what it is part of."""

    router: str
    interface: str
    description: str
    mbps: float | None
    leads_to: str


class NothingMatchedError(InputError):
    """No counter could be used. A table of ports may place the `unmatched`."""

    def __init__(self, problem: str, unmatched: tuple[Unmatched, ...] = ()) -> None:
        super().__init__(problem)
        self.unmatched = unmatched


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
    matched: tuple[Matched, ...] = ()
