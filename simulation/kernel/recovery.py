"""What a NewReno sender without SACK concludes from acknowledgements and timeouts (RFC 6582).

The window is not inflated in recovery. As in Linux and ns-3, each duplicate acknowledgement
takes one segment off the count in flight instead, which also gives limited transmit.
"""

from routing_engine.support.compiled import inlined
from simulation.kernel.congestion import grow_window, halve_threshold
from simulation.kernel.state import FAST_RECOVERY, OPEN, TIMEOUT_RECOVERY, Record

_DUPLICATES_FOR_LOSS = 3


@inlined
def in_flight(connection: Record) -> int:
    outstanding = connection.sent_until - connection.unacked
    awaiting_resend = connection.lost_until - connection.resent_until
    return outstanding - connection.left_network - awaiting_resend


@inlined
def note_duplicate_ack(connection: Record) -> bool:
    """Return whether to retransmit at once."""
    if connection.state == TIMEOUT_RECOVERY:
        return False
    _set_left_network(connection, connection.left_network + 1)
    if connection.state == FAST_RECOVERY:
        return False
    connection.duplicate_acks += 1
    if connection.duplicate_acks != _DUPLICATES_FOR_LOSS:
        return False
    _mark_first_lost(connection)
    halve_threshold(connection, in_flight(connection) + 1)
    connection.window = connection.slow_start_threshold
    connection.recover = connection.sent_until
    connection.partly_acked = False
    connection.state = FAST_RECOVERY
    return True


@inlined
def note_new_ack(connection: Record, ack: int) -> bool:
    """Return whether to retransmit at once, which a partial acknowledgement calls for."""
    segments_acked = ack - connection.unacked
    _forget_acked(connection, ack)
    connection.duplicate_acks = 0
    if ack < connection.recover and connection.state == FAST_RECOVERY:
        _mark_first_lost(connection)
        return True
    if ack < connection.recover or connection.state == OPEN:
        grow_window(connection, segments_acked)
        return False
    if connection.state == TIMEOUT_RECOVERY:
        grow_window(connection, ack - connection.recover)
    connection.state = OPEN
    return False


@inlined
def note_timeout(connection: Record) -> None:
    """Presume everything lost, and start again from one segment."""
    if connection.state != TIMEOUT_RECOVERY or connection.resent_until == connection.unacked:
        halve_threshold(connection, in_flight(connection))
    connection.window = connection.segment_bytes
    connection.duplicate_acks = 0
    connection.left_network = 0
    connection.resent_until = connection.unacked
    connection.lost_until = connection.sent_until
    connection.recover = connection.sent_until
    connection.state = TIMEOUT_RECOVERY


@inlined
def _forget_acked(connection: Record, ack: int) -> None:
    # The first segment was the hole; the others acknowledged are the ones vouched for.
    still_vouched_for = connection.left_network - (ack - connection.unacked - 1)
    connection.unacked = ack
    connection.resent_until = max(connection.resent_until, ack)
    connection.lost_until = max(connection.lost_until, ack)
    _set_left_network(connection, still_vouched_for)
    if still_vouched_for > 0 and ack < connection.sent_until:
        # Later segments have arrived and the new first one has not: it is another hole.
        _mark_first_lost(connection)


@inlined
def _set_left_network(connection: Record, segments: int) -> None:
    past_first = connection.sent_until - connection.unacked - 1
    connection.left_network = max(0, min(segments, past_first))


@inlined
def _mark_first_lost(connection: Record) -> None:
    connection.resent_until = connection.unacked
    connection.lost_until = connection.unacked + 1
