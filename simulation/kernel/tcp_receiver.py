"""The receiving end of a TCP connection: reassembly and delayed acknowledgements."""

from routing_engine.support.compiled import inlined
from simulation.kernel.calendar import wake_by
from simulation.kernel.delivery import accept
from simulation.kernel.links import launch
from simulation.kernel.state import ACK, NEVER, SYN_ACK, World
from simulation.kernel.tcp_sender import segment_at
from simulation.kernel.wire import ACK_BYTES, SEGMENTS_PER_ACK, SYN_BYTES

_ACK_DELAY_S = 0.2


@inlined
def on_syn(world: World, index: int, stamp: float) -> None:
    launch(world, index, world.connections[index].ack_route, SYN_ACK, SYN_BYTES, 0, stamp)


@inlined
def on_data(world: World, index: int, sequence: int, stamp: float) -> None:
    connection = world.connections[index]
    in_order = sequence == connection.expected
    if in_order and connection.unanswered == 0:
        connection.echo = stamp
    # The first segment is answered at once, since a window of one could not bring a second.
    may_wait = in_order and connection.out_of_order == 0 and sequence > 0
    _reassemble(world, index, sequence)
    connection.unanswered += 1
    if may_wait and connection.unanswered < SEGMENTS_PER_ACK:
        connection.ack_at = world.clock.now + _ACK_DELAY_S
        wake_by(world, index, connection.ack_at)
    else:
        acknowledge(world, index)


@inlined
def acknowledge(world: World, index: int) -> None:
    connection = world.connections[index]
    connection.unanswered = 0
    connection.ack_at = NEVER
    launch(world, index, connection.ack_route, ACK, ACK_BYTES, connection.expected, connection.echo)


@inlined
def _reassemble(world: World, index: int, sequence: int) -> None:
    connection = world.connections[index]
    segment = segment_at(world, connection, sequence)
    if sequence < connection.expected or segment.received:
        return
    segment.received = True
    connection.out_of_order += 1
    while connection.out_of_order > 0:
        segment = segment_at(world, connection, connection.expected)
        if not segment.received:
            return
        connection.expected += 1
        connection.out_of_order -= 1
        accept(world, connection.flow, segment)
