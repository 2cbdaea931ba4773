"""The most that links can carry where traffic is only estimated. `estimation/` proves it."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass

import msgspec

from routing_engine.model.network import Flow
from routing_engine.model.records import Record

NO_COUNTERS = (
    "The traffic is estimated, and its counters are not with it, so the loads have no ceiling. "
    "For one, assess it with its counters, or assess the flow set that follows the topology's."
)


@dataclass(frozen=True, slots=True)
class Ceiling:
    """No link can pass `utilisation`. It is highest for `link`, in this `sample` and `failure`.

    It `is_tight` if some traffic that fits the counters comes within 1% of it.
    """

    utilisation: float
    link: str
    failure: int | None
    sample: int
    is_tight: bool


@dataclass(frozen=True, slots=True)
class LinkCeiling:
    """The `normal` one is with nothing failed, and the `worst` under any failure that was tried.

    None is no ceiling. `is_tight` is of the worst.
    """

    id: str
    normal: float | None
    worst: float | None
    is_tight: bool


@dataclass(frozen=True, slots=True)
class CounterReading:
    """What was counted on `links`, as a fraction of their capacity together."""

    utilisation: float
    links: tuple[str, ...]
    sample: int


@dataclass(frozen=True, slots=True)
class SampleCeilings:
    """The whole network's in each sample, or None. They are less tight than the highest of them.

    `counted` is the busiest counter's reading, where the question leaves the routes as they were.
    """

    normal: tuple[float | None, ...] = ()
    worst: tuple[float | None, ...] = ()
    counted: tuple[float | None, ...] = ()


@dataclass(frozen=True, slots=True)
class Ceilings:
    """Limits on the loads of every matrix that fits the counters, if each is up to `noise` off.

    Where the whole network has no `normal` or no `worst` ceiling, `why_none` says so. `notes` say
    what the proof takes on trust. No matrix fits the `unfit_samples` unless the noise is
    `noise_needed`; that is None if they all fit, or if no plausible noise would do. The first
    of `why_none` is then about them. With a window, only the `whole_series` has the samples
    outside it.
    """

    noise: float | None = None
    normal: Ceiling | None = None
    worst: Ceiling | None = None
    links: tuple[LinkCeiling, ...] = ()
    why_none: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    unfit_samples: int = 0
    noise_needed: float | None = None
    busiest_counter: CounterReading | None = None
    by_sample: SampleCeilings = SampleCeilings()
    whole_series: SampleCeilings | None = None

    @classmethod
    def without_counters(cls, flows: Iterable[Flow]) -> "Ceilings | None":
        """Measured traffic needs none."""
        return cls(why_none=(NO_COUNTERS,)) if any(flow.estimated for flow in flows) else None

    def to_record(self) -> Record:
        return asdict(self)

    @classmethod
    def from_record(cls, record: Record | None) -> "Ceilings | None":
        return msgspec.convert(record, cls) if record else None
