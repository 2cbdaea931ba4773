"""What dividing every rate and capacity does to a simulation, and where that stops being fair."""

from collections.abc import Iterator
from statistics import median

from simulation.sources import Source

DISTORTIONS = (
    "Scaling keeps loads, propagation delays and the time a full buffer takes to drain. It "
    "lengthens short queues, and TCP reaches its rate and recovers from loss sooner than it would "
    "at full scale."
)
# Below this, the bursts that acknowledgements release would overflow an uncongested link.
_LEAST_SCALED_BUFFER_PACKETS = 16
_FEW_PACKETS_PER_ROUND_TRIP = 8


def scaled_buffer_packets(buffer_packets: int, scale: float) -> int:
    """Shrink a buffer with its link, so that it takes as long to drain."""
    return max(round(buffer_packets / scale), min(buffer_packets, _LEAST_SCALED_BUFFER_PACKETS))


def is_coarse(sources: list[Source], scale: float) -> bool:
    """Whether the typical flow's window has shrunk to the least that TCP works with."""
    per_round_trip = [
        source.packets(source.rate_mbps / scale) / source.duration_s * max(source.round_trips_s)
        for source in sources
    ]
    return bool(sources) and median(per_round_trip) < _FEW_PACKETS_PER_ROUND_TRIP


def scaling_notes(sources: list[Source], buffer_packets: int | None, scale: float) -> Iterator[str]:
    yield (
        f"Scaled down: rates and capacities were divided by {scale:,.10g} while simulating, and "
        f"rates and packet counts multiplied back. {DISTORTIONS}"
    )
    if buffer_packets is not None:
        yield (
            "With finite buffers a scaled run is optimistic: at full scale each loss costs a "
            "connection far more. Compare scaled runs only with each other."
        )
        simulated = scaled_buffer_packets(buffer_packets, scale)
        if simulated > buffer_packets / scale + 1:
            yield (
                f"Buffers of {buffer_packets:,} packets are too small to scale. They behaved like "
                f"buffers of {simulated * scale:,.0f}, so queues and drops are unreliable."
            )
    if is_coarse(sources, scale):
        yield (
            f"At this scale most flows send fewer than {_FEW_PACKETS_PER_ROUND_TRIP} packets per "
            "round trip, so delays on busy links are much overstated. For those, simulate fewer "
            "seconds at a smaller scale-down."
        )
