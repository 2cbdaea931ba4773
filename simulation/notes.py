"""Sentences that tell the operator how far to trust a result."""

from collections.abc import Iterator
from statistics import median

from routing_engine.plan import Plan
from simulation.scaling import scaled_buffer_packets
from simulation.settings import SimulationSettings
from simulation.sources import Source

SCALING_DISTORTS = (
    "Scaling keeps loads, propagation delays and the time a full buffer takes to drain. It "
    "lengthens short queues and the wait for reordered packets, and TCP reaches its rate and "
    "recovers from loss sooner than it would at full scale."
)
_FEW_PACKETS_PER_ROUND_TRIP = 8


def write_notes(
    plan: Plan, sources: list[Source], settings: SimulationSettings, scale: float
) -> Iterator[str]:
    if scale > 1:
        yield from _scaling_notes(sources, settings, scale)
    if silent := len(plan.flows) - len(sources):
        yield (
            f"{silent:,} of {len(plan.flows):,} flows sent nothing: the solution gives them no "
            "rate, or they are not active within the simulated time. They have no delay and are "
            "left out of the mean."
        )
    one_way = {
        link_id
        for source in sources
        for connection in source.connections
        for link_id in connection.ack_path or ()
        if plan.topology.link(link_id).reverse is None
    }
    if one_way:
        yield (
            f"Links with no reverse ({len(one_way):,}) return acknowledgements after their own "
            "delay, using no capacity."
        )
    if settings.failures:
        yield (
            "Nothing is rerouted after a failure. MPTCP leaves a dead path after one timeout; "
            "other transports keep trying it."
        )


def _scaling_notes(
    sources: list[Source], settings: SimulationSettings, scale: float
) -> Iterator[str]:
    yield (
        f"Scaled down: rates and capacities were divided by {scale:,.10g} while simulating, and "
        f"rates and packet counts multiplied back. {SCALING_DISTORTS}"
    )
    if (real := settings.buffer_packets) and (used := scaled_buffer_packets(real, scale)) > (
        real / scale + 1
    ):
        yield (
            f"Buffers of {real:,} packets are too small to scale. They behaved like buffers of "
            f"{used * scale:,.0f}, so queues are overstated and drops are unreliable."
        )
    per_round_trip = [
        source.packets(source.rate_mbps / scale) / source.duration_s * max(source.round_trips_s)
        for source in sources
    ]
    if sources and median(per_round_trip) < _FEW_PACKETS_PER_ROUND_TRIP:
        yield (
            f"At this scale most flows send fewer than {_FEW_PACKETS_PER_ROUND_TRIP} packets per "
            "round trip, so delays on busy links are much overstated. For those, simulate fewer "
            "seconds at a smaller scale-down."
        )
