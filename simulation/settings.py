"""What an operator can choose about a simulation."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, fields, replace
from typing import Any, Literal, get_args

from routing_engine.errors import InputError
from routing_engine.model.records import is_number

Transport = Literal["mptcp", "ppfs", "tcp", "udp"]
TRANSPORTS: tuple[Transport, ...] = get_args(Transport)
Queues = Literal["fifo", "priority"]
QUEUES: tuple[Queues, ...] = get_args(Queues)

MIN_PACKET_BYTES = 64
MAX_PACKET_BYTES = 65_535
MAX_SECONDS = 3600
MAX_SCALE_DOWN = 10**9
MAX_TIME_BINS = 1000

_WHOLE_NUMBERS = {
    "seed": (0, 2**63 - 1),
    "buffer_packets": (1, 10**9),
    "packet_bytes": (MIN_PACKET_BYTES, MAX_PACKET_BYTES),
    "initial_window": (1, 10_000),
    "time_bins": (1, MAX_TIME_BINS),
}
_NUMBERS = {
    "seconds": (0.001, MAX_SECONDS),
    "min_rto_ms": (1, 60_000),
    "socket_buffer_bdp": (0.1, 100),
}


@dataclass(frozen=True, slots=True)
class LinkFailure:
    """The link and its reverse lose every packet from `at_s`, until `repaired_s` if given."""

    link: str
    at_s: float
    repaired_s: float | None = None


@dataclass(frozen=True, slots=True)
class SimulationSettings:
    """The defaults are the paper's.

    `transport` left at None is plain TCP for a baseline and MPTCP otherwise. `buffer_packets`
    left at None is unlimited. `socket_buffer_bdp` sizes each connection's send and receive
    buffers, in bandwidth-delay products. `scale_down` divides every rate and capacity while
    simulating; "auto" does so only when the work is over budget. With `queues` at "priority",
    each link serves the flows' higher priorities first.
    """

    transport: Transport | None = None
    seconds: float = 20.0
    seed: int = 0
    buffer_packets: int | None = None
    packet_bytes: int = 590
    initial_window: int = 1
    min_rto_ms: float = 1000.0
    socket_buffer_bdp: float = 1.0
    failures: tuple[LinkFailure, ...] = ()
    scale_down: float | Literal["auto"] = "auto"
    time_bins: int = 100
    queues: Queues = "fifo"

    def __post_init__(self) -> None:
        if problems := list(self._problems()):
            raise InputError(problems)

    def to_record(self) -> dict[str, Any]:
        """Return the fields as plain JSON data."""
        return {**asdict(self), "failures": [asdict(failure) for failure in self.failures]}

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "SimulationSettings":
        """Read stored settings; fields this release does not know are passed over."""
        values = {f.name: record[f.name] for f in fields(cls) if f.name in record}
        if isinstance(values.get("failures"), list):
            values["failures"] = tuple(map(_read_failure, values["failures"]))
        return cls(**values)

    def _problems(self) -> Iterator[str]:
        if self.transport is not None and self.transport not in TRANSPORTS:
            yield f"transport: expected one of {', '.join(TRANSPORTS)}, not {self.transport!r}"
        if self.queues not in QUEUES:
            yield f"queues: expected one of {', '.join(QUEUES)}, not {self.queues!r}"
        for name, (least, most) in _WHOLE_NUMBERS.items():
            value = getattr(self, name)
            unlimited = value is None and name == "buffer_packets"
            if not unlimited and not (type(value) is int and least <= value <= most):
                yield f"{name}: expected a whole number from {least} to {most}, not {value!r}"
        for name, (low, high) in _NUMBERS.items():
            if not _is_between(value := getattr(self, name), low, high):
                yield f"{name}: expected a number from {low} to {high}, not {value!r}"
        if self.scale_down != "auto" and not _is_between(self.scale_down, 1, MAX_SCALE_DOWN):
            yield (
                f'scale_down: expected "auto" or a number from 1 to {MAX_SCALE_DOWN}, '
                f"not {self.scale_down!r}"
            )
        if isinstance(self.failures, tuple):
            for failure in self.failures:
                yield from self._failure_problems(failure)
        else:
            yield f"failures: expected a list, not {self.failures!r}"

    def _failure_problems(self, failure: Any) -> Iterator[str]:
        if not isinstance(failure, LinkFailure) or not isinstance(failure.link, str):
            yield f"failures: expected a link id as text and a time, not {failure!r}"
            return
        place = f"failures: link {failure.link}"
        if not _is_between(failure.at_s, 0, MAX_SECONDS):
            yield f"{place}: expected a time from 0 to {MAX_SECONDS} s, not {failure.at_s!r}"
        elif is_number(self.seconds) and failure.at_s >= self.seconds:
            yield f"{place} fails at {failure.at_s:g} s, but the run ends at {self.seconds:g} s"
        elif failure.repaired_s is not None and not (
            is_number(failure.repaired_s) and failure.repaired_s > failure.at_s
        ):
            yield f"{place}: expected a repair after {failure.at_s:g} s, not {failure.repaired_s!r}"


def _read_failure(entry: Any) -> Any:
    # Anything malformed is passed on for the validation to name.
    if isinstance(entry, dict) and "link" in entry and "at_s" in entry:
        return LinkFailure(entry["link"], entry["at_s"], entry.get("repaired_s"))
    return entry


def _is_between(value: Any, low: float, high: float) -> bool:
    return is_number(value) and low <= value <= high


def for_one_path(settings: SimulationSettings) -> SimulationSettings:
    """The like settings for a baseline: UDP stays UDP, and any kind of TCP becomes plain TCP."""
    return settings if settings.transport == "udp" else replace(settings, transport=None)
