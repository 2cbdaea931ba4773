"""NewReno's window (RFC 5681) and the retransmission timeout (RFC 6298)."""

from routing_engine.support.compiled import inlined
from simulation.kernel.state import Record

_RTT_GAIN = 1 / 8
_VARIATION_GAIN = 1 / 4
_CLOCK_GRANULARITY_S = 0.001
_MAX_RTO_S = 60.0


@inlined
def grow_window(connection: Record, segments_acked: int) -> None:
    """Growth is per acknowledgement, however many segments it covers."""
    size = connection.segment_bytes
    if segments_acked > 0 and connection.window < connection.slow_start_threshold:
        connection.window += size
        segments_acked -= 1
    if segments_acked > 0 and connection.window >= connection.slow_start_threshold:
        # A real segment in each round trip, however many a simulated one stands for.
        connection.window += max(1, size * size // int(connection.window * connection.scale))


@inlined
def halve_threshold(connection: Record, segments_in_flight: int) -> None:
    size = connection.segment_bytes
    connection.slow_start_threshold = max(2 * size, segments_in_flight * size // 2)


@inlined
def measure_rtt(connection: Record, rtt: float) -> None:
    """Take a sample. This also undoes any backing off."""
    if connection.smoothed_rtt == 0:
        connection.smoothed_rtt = rtt
        connection.rtt_variation = rtt / 2
    else:
        error = rtt - connection.smoothed_rtt
        connection.smoothed_rtt += _RTT_GAIN * error
        connection.rtt_variation += _VARIATION_GAIN * (abs(error) - connection.rtt_variation)
    margin = max(_CLOCK_GRANULARITY_S, 4 * connection.rtt_variation)
    connection.rto = max(connection.min_rto, connection.smoothed_rtt + margin)


@inlined
def back_off(connection: Record) -> None:
    connection.rto = min(2 * connection.rto, _MAX_RTO_S)
