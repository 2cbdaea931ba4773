"""What an assessment finds. Utilisations are fractions, and a sample is an index into the times."""

from dataclasses import asdict, dataclass, field

from routing_engine.errors import InputError
from routing_engine.model.plan import Floats
from routing_engine.model.records import Record, is_number
from routing_engine.model.series import MAX_VALUES

DEFAULT_THRESHOLD = 0.8
MAX_THRESHOLD = 10


@dataclass(frozen=True, slots=True)
class LinkLoad:
    """`now` is at the last sample. It, `p95` and `peak` are with nothing failed.

    `utilisation` is the worst over the samples and failures. `failure` is the index of the one
    that causes it, or None where none makes the peak worse.
    """

    id: str
    now: float
    p95: float
    peak: float
    peak_sample: int
    utilisation: float
    worst_sample: int
    failure: int | None


@dataclass(frozen=True, slots=True)
class LostFlow:
    id: str
    source: str
    target: str
    peak_mbps: float


@dataclass(frozen=True, slots=True)
class CutOff:
    """Traffic with no path, which loads no link. `flows` holds only the largest."""

    peak_mbps: float = 0.0
    flow_count: int = 0
    flows: tuple[LostFlow, ...] = ()

    @classmethod
    def from_record(cls, record: Record) -> "CutOff":
        return cls(**{**record, "flows": tuple(LostFlow(**flow) for flow in record["flows"])})


@dataclass(frozen=True, slots=True)
class FailureLoad:
    """With `links` down, `link` is the busiest, at `max_utilisation` in this `sample`.

    `own_mbps` is the peak traffic to and from a failed node, which `cut_off` leaves out.
    """

    kind: str
    id: str
    name: str
    links: tuple[str, ...]
    max_utilisation: float
    link: str
    sample: int
    cut_off: CutOff
    own_mbps: float


@dataclass(frozen=True, slots=True)
class Growth:
    """All traffic can be multiplied by `factor` before `link` passes the threshold."""

    factor: float
    link: str


@dataclass(frozen=True, eq=False)
class Assessment:
    """`links` follow the topology's order, and the worst of `failures` comes first.

    `times` are Unix seconds, and empty for a single matrix. `total_mbps` and `busiest` have an
    entry for each sample, and `utilisations` a row for each link, all with nothing failed.
    """

    times: tuple[float, ...]
    total_mbps: tuple[float, ...]
    busiest: tuple[float, ...]
    links: tuple[LinkLoad, ...]
    failures: tuple[FailureLoad, ...]
    unreachable: CutOff
    notes: tuple[str, ...]
    utilisations: Floats | None = field(default=None, repr=False)

    @property
    def peak_utilisation(self) -> float:
        """That of the busiest link, with nothing failed."""
        return max(self.busiest)

    @property
    def max_utilisation(self) -> float:
        """That of the busiest link, over all samples and failures."""
        return max(link.utilisation for link in self.links)

    def growth(self, threshold: float, under_failure: bool = False) -> Growth | None:
        """Return how far traffic can grow; None with no load, or no failure that was tried.

        Raises `InputError` for a threshold that is not a fraction of capacity.
        """
        check_threshold(threshold)
        loads = {link.id: link.utilisation if under_failure else link.peak for link in self.links}
        busiest = max(loads, key=loads.__getitem__)
        if not loads[busiest] or (under_failure and not self.failures):
            return None
        return Growth(threshold / loads[busiest], busiest)

    def to_record(self, threshold: float = DEFAULT_THRESHOLD) -> Record:
        """Return JSON data, with the growth up to this threshold and without `utilisations`."""
        growth = {"normal": self.growth(threshold), "under_failure": self.growth(threshold, True)}
        return {
            "max_utilisation": self.max_utilisation,
            "peak_utilisation": self.peak_utilisation,
            "growth": {"threshold": threshold} | {k: v and asdict(v) for k, v in growth.items()},
            "notes": list(self.notes),
            "links": list(map(asdict, self.links)),
            "failures": list(map(asdict, self.failures)),
            "unreachable": asdict(self.unreachable),
            **{name: list(getattr(self, name)) for name in ("times", "total_mbps", "busiest")},
        }

    @classmethod
    def from_record(cls, record: Record) -> "Assessment":
        """Read what `to_record` wrote."""
        failures = (
            {**each, "links": tuple(each["links"]), "cut_off": CutOff.from_record(each["cut_off"])}
            for each in record["failures"]
        )
        return cls(
            links=tuple(LinkLoad(**link) for link in record["links"]),
            failures=tuple(FailureLoad(**failure) for failure in failures),
            unreachable=CutOff.from_record(record["unreachable"]),
            times=tuple(record["times"]),
            total_mbps=tuple(record["total_mbps"]),
            busiest=tuple(record["busiest"]),
            notes=tuple(record["notes"]),
        )


def check_assessable(link_count: int, sample_count: int) -> None:
    if not link_count:
        raise InputError("The topology has no links.")
    if link_count * sample_count > MAX_VALUES:
        raise InputError(
            f"{sample_count:,} samples on {link_count:,} links are more than the limit of "
            f"{MAX_VALUES:,} loads; use fewer samples."
        )


def check_threshold(threshold: float) -> None:
    if not (is_number(threshold) and 0 < threshold <= MAX_THRESHOLD):
        raise InputError(f"threshold: expected a fraction above 0, such as 0.8, not {threshold!r}")
