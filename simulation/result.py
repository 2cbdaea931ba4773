"""What a simulation measured, and the `flowfront-simulation` JSON format."""

from dataclasses import asdict, dataclass, field, fields
from statistics import fmean
from typing import Any

from simulation.settings import SimulationSettings

FORMAT = "flowfront-simulation"
VERSION = 1


@dataclass(frozen=True, slots=True)
class FlowResult:
    """`allocated_mbps` includes headers and `goodput_mbps` does not.

    `satisfaction` is the share of the allocated packets that were delivered, or None where
    nothing was allocated. The delays are None where nothing arrived.
    """

    id: str
    allocated_mbps: float
    goodput_mbps: float
    satisfaction: float | None
    delay_ms: float | None
    delay_p99_ms: float | None
    retransmissions: int
    timeouts: int


@dataclass(frozen=True, slots=True)
class ClassResult:
    """The flows of one priority together, with the fields of a `FlowResult`.

    `loss` is the share of their data packets that links dropped, or None if none was sent.
    The delays are over all the packets that were delivered, weighted by goodput.
    """

    priority: int
    flow_count: int
    allocated_mbps: float
    goodput_mbps: float
    satisfaction: float | None
    loss: float | None
    delay_ms: float | None
    delay_p99_ms: float | None


@dataclass(frozen=True, slots=True)
class LinkResult:
    """Figures for the whole run, then one for each time bin.

    `queue_ms` is the mean wait that a packet would meet; `down_s` lists [from, until] outages.
    """

    id: str
    utilisation: float
    drops: int
    queue_ms: float
    max_queue_packets: int
    down_s: list[list[float]]
    utilisation_series: list[float]
    queue_ms_series: list[float]
    drops_series: list[int]


@dataclass(frozen=True, slots=True)
class PacketCounts:
    """The packets that were simulated, acknowledgements included. Never scaled."""

    sent: int
    arrived: int
    dropped: int
    in_flight: int
    hops: int


@dataclass(frozen=True, slots=True)
class SimulationResult:
    """Flows and links are in the plan's order, and at the network's real scale.

    `settings` has the transport and scale that were used. `notes` are for the operator.
    `basis` names the plan's network and traffic, as far as the plan does. `classes` are by falling
    priority. `total_goodput_range_mbps` is where a scaled run puts the goodput at full size, if
    that was asked for and can be told.
    """

    settings: SimulationSettings
    solution: int
    flows: tuple[FlowResult, ...]
    links: tuple[LinkResult, ...]
    goodput_mbps_series: list[float]
    packets: PacketCounts
    notes: tuple[str, ...]
    basis: dict[str, Any] = field(default_factory=dict)
    classes: tuple[ClassResult, ...] = ()
    total_goodput_range_mbps: list[float] | None = None

    @property
    def total_goodput_mbps(self) -> float:
        """The sum of the flows' goodputs."""
        return sum(flow.goodput_mbps for flow in self.flows)

    @property
    def mean_delay_ms(self) -> float | None:
        """The plain mean over the flows that delivered something, or None."""
        delays = [flow.delay_ms for flow in self.flows if flow.delay_ms is not None]
        return fmean(delays) if delays else None

    @property
    def weighted_delay_ms(self) -> float | None:
        """The mean weighted by goodput, as a plan's delay is by rate; None if nothing arrived."""
        arrived = [flow for flow in self.flows if flow.delay_ms is not None]
        if not arrived:
            return None
        return fmean([f.delay_ms or 0.0 for f in arrived], [f.goodput_mbps for f in arrived])

    def to_record(self) -> dict[str, Any]:
        """Return the result in the `flowfront-simulation` format."""
        return {
            "format": FORMAT,
            "version": VERSION,
            "settings": self.settings.to_record(),
            "solution": self.solution,
            "notes": list(self.notes),
            "basis": self.basis,
            "total_goodput_mbps": self.total_goodput_mbps,
            "total_goodput_range_mbps": self.total_goodput_range_mbps,
            "total_allocated_mbps": sum(flow.allocated_mbps for flow in self.flows),
            "mean_delay_ms": self.mean_delay_ms,
            "weighted_delay_ms": self.weighted_delay_ms,
            "total_drops": sum(link.drops for link in self.links),
            "total_retransmissions": sum(flow.retransmissions for flow in self.flows),
            "packets": asdict(self.packets),
            "bin_seconds": self.settings.seconds / len(self.goodput_mbps_series),
            "goodput_mbps_series": self.goodput_mbps_series,
            "classes": [asdict(each) for each in self.classes],
            "flows": [_shallow_record(flow) for flow in self.flows],
            "links": [_shallow_record(link) for link in self.links],
        }


def _shallow_record(item: FlowResult | LinkResult) -> dict[str, Any]:
    # `asdict` would copy every number of every series.
    return {each.name: getattr(item, each.name) for each in fields(item)}
