"""The sending end of a TCP connection: handshake, send buffer and retransmission timer."""

from routing_engine.support.compiled import inlined
from simulation.kernel.calendar import wake_by
from simulation.kernel.congestion import back_off, measure_rtt
from simulation.kernel.links import launch
from simulation.kernel.pauses import pause_after_ack, pause_after_handshake
from simulation.kernel.recovery import in_flight, note_duplicate_ack, note_new_ack, note_timeout
from simulation.kernel.splitting import pick_route
from simulation.kernel.state import (
    CONNECTING,
    DATA,
    FAST_RECOVERY,
    HANDSHAKE_ACK,
    NEVER,
    OPEN,
    SYN,
    Record,
    World,
)
from simulation.kernel.wire import ACK_BYTES, SYN_BYTES

_SYN_TIMEOUT_S = 3.0


@inlined
def segment_at(world: World, connection: Record, sequence: int) -> Record:
    return world.segments[connection.first_segment + (sequence & connection.ring_mask)]


@inlined
def connect(world: World, index: int) -> None:
    connection = world.connections[index]
    connection.state = CONNECTING
    connection.rto = _SYN_TIMEOUT_S
    _transmit(world, index, SYN, SYN_BYTES, 0)
    _restart_timer(world, index)


@inlined
def has_room(connection: Record) -> bool:
    return connection.queued_until - connection.unacked < connection.buffer


@inlined
def write(world: World, index: int, message: int, number: int) -> None:
    """Add a message to a send buffer that has room."""
    connection = world.connections[index]
    segment = segment_at(world, connection, connection.queued_until)
    segment.message = message
    segment.number = number
    segment.received = False
    connection.queued_until += 1
    if connection.state != CONNECTING:
        _send_what_fits(world, index, False)


@inlined
def on_syn_ack(world: World, index: int, echo: float) -> None:
    connection = world.connections[index]
    if connection.state != CONNECTING:
        return
    connection.state = OPEN
    connection.retransmit_at = NEVER
    measure_rtt(connection, world.clock.now - echo)
    _transmit(world, index, HANDSHAKE_ACK, ACK_BYTES, 0)
    pause_after_handshake(world, index)
    _send_what_fits(world, index, False)


@inlined
def on_ack(world: World, index: int, ack: int, echo: float) -> None:
    connection = world.connections[index]
    if ack > connection.unacked:
        measure_rtt(connection, world.clock.now - echo)
        resend = note_new_ack(connection, ack)
        # Only the first partial acknowledgement buys time, so a long recovery ends in a timeout.
        if not (resend and connection.partly_acked):
            _restart_timer(world, index)
        if connection.scale > 1:
            pause_after_ack(world, index, resend)
        connection.partly_acked = resend
        if ack == connection.sent_until:
            connection.retransmit_at = NEVER
    elif ack == connection.unacked and ack < connection.sent_until:
        resend = note_duplicate_ack(connection)
    else:
        return
    _send_what_fits(world, index, resend)


@inlined
def on_timeout(world: World, index: int) -> None:
    connection = world.connections[index]
    connection.timeouts += 1
    back_off(connection)
    _restart_timer(world, index)
    if connection.state == CONNECTING:
        _transmit(world, index, SYN, SYN_BYTES, 0)
    else:
        note_timeout(connection)
        connection.resume_at = NEVER
        connection.timed_out = True
        _send_what_fits(world, index, True)


@inlined
def on_resume(world: World, index: int) -> None:
    connection = world.connections[index]
    connection.resume_at = NEVER
    _send_what_fits(world, index, connection.resent_until < connection.lost_until)


@inlined
def _send_what_fits(world: World, index: int, force_first: bool) -> None:
    """Send lost segments, then new ones. A fast retransmit ignores the window."""
    connection = world.connections[index]
    is_paused = connection.resume_at != NEVER
    # In fast recovery a pause holds back only the retransmission.
    if is_paused and connection.state != FAST_RECOVERY:
        return
    force_first = force_first and not is_paused
    while force_first or _window_has_room(connection):
        force_first = False
        if connection.resent_until < connection.lost_until and not is_paused:
            sequence = connection.resent_until
            connection.resent_until += 1
            connection.retransmissions += 1
        elif connection.sent_until < connection.queued_until:
            sequence = connection.sent_until
            connection.sent_until += 1
        else:
            return
        _transmit(world, index, DATA, connection.packet_bytes, sequence)
        if connection.retransmit_at == NEVER:
            _restart_timer(world, index)


@inlined
def _window_has_room(connection: Record) -> bool:
    # The receive buffer is as large as the send buffer, so its window never binds.
    return (in_flight(connection) + 1) * connection.segment_bytes <= connection.window


@inlined
def _transmit(world: World, index: int, kind: int, size: int, sequence: int) -> None:
    route = pick_route(world, world.connections[index])
    launch(world, index, route, kind, size, sequence, world.clock.now)


@inlined
def _restart_timer(world: World, index: int) -> None:
    connection = world.connections[index]
    connection.retransmit_at = world.clock.now + connection.rto
    wake_by(world, index, connection.retransmit_at)
