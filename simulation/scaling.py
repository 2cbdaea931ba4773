"""What dividing every rate and capacity does to a simulation, and where that stops being fair."""

import math
from collections.abc import Iterator
from statistics import median

from simulation.kernel.wire import SLOW_START_GROWTH
from simulation.sources import Source

DISTORTIONS = (
    "Scaling keeps loads, propagation delays, the time a full buffer takes to drain, and the pace "
    "at which TCP starts and recovers. It lengthens short queues."
)
# A goodput's range comes from runs that are scaled down this many times further.
COARSER_FACTORS = (2, 3, 5)
RANGE_WORK = 1 + sum(1 / factor for factor in COARSER_FACTORS)
# Below this, the bursts that acknowledgements release would overflow an uncongested link.
_LEAST_SCALED_BUFFER_PACKETS = 16
_FEW_PACKETS_PER_ROUND_TRIP = 8
_LONG_START_SHARE = 0.1


def scaled_buffer_packets(buffer_packets: int, scale: float) -> int:
    """Shrink a buffer with its link, so that it takes as long to drain."""
    return max(round(buffer_packets / scale), min(buffer_packets, _LEAST_SCALED_BUFFER_PACKETS))


def buffers_fit(buffer_packets: int | None, scale: float) -> bool:
    """Whether link buffers are large enough to shrink in proportion."""
    if buffer_packets is None:
        return True
    return scaled_buffer_packets(buffer_packets, scale) <= buffer_packets / scale + 1


def is_coarse(sources: list[Source], scale: float) -> bool:
    """Whether the typical flow's window has shrunk to the least that TCP works with."""
    per_round_trip = [
        source.packets(source.rate_mbps / scale) / source.duration_s * max(source.round_trips_s)
        for source in sources
    ]
    return bool(sources) and median(per_round_trip) < _FEW_PACKETS_PER_ROUND_TRIP


def _start_share(sources: list[Source]) -> float:
    """The share of the traffic that is offered before its flow's slowest window has grown."""
    early = offered = 0.0
    for source in sources:
        packets = source.packets(source.rate_mbps)
        offered += packets
        if source.connections[0].ack_path is not None:
            round_trips = (
                math.log(window, SLOW_START_GROWTH) for window in source.socket_buffers(1, 1)
            )
            start_s = max(map(math.prod, zip(round_trips, source.round_trips_s, strict=True)))
            early += packets * min(1.0, start_s / source.duration_s)
    return early / offered if offered else 0.0


def scaling_notes(sources: list[Source], buffer_packets: int | None, scale: float) -> Iterator[str]:
    yield (
        f"Scaled down: rates and capacities were divided by {scale:,.10g} while simulating, and "
        f"rates and packet counts multiplied back. {DISTORTIONS}"
    )
    if buffer_packets is not None and buffers_fit(buffer_packets, scale):
        yield (
            "With finite buffers, which connections lose packets is largely luck, and more so "
            "when scaled down. Judge goodput by its range."
        )
    elif buffer_packets is not None:
        simulated = scaled_buffer_packets(buffer_packets, scale)
        most_scale = max(1, buffer_packets // _LEAST_SCALED_BUFFER_PACKETS)
        yield (
            f"Buffers of {buffer_packets:,} packets are too small to scale. They behaved like "
            f"buffers of {simulated * scale:,.0f}, so goodput, queues and drops do not hold at "
            f"full size. A scale-down of {most_scale:,} or less keeps them."
        )
    if (share := _start_share(sources)) > _LONG_START_SHARE:
        yield (
            f"At these rates TCP's slow start takes about {share:.0%} of the run, as it would at "
            "full size. For the goodput and the gain that last, simulate more seconds."
        )
    if is_coarse(sources, scale):
        yield (
            f"At this scale most flows send fewer than {_FEW_PACKETS_PER_ROUND_TRIP} packets per "
            "round trip, so delays on busy links are much overstated. For those, simulate fewer "
            "seconds at a smaller scale-down."
        )
