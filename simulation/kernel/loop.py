"""The event loop."""

from routing_engine.support.compiled import compiled, inlined
from simulation.kernel.application import offer
from simulation.kernel.calendar import entry_at, move_to_next_event, schedule
from simulation.kernel.delivery import deliver
from simulation.kernel.links import enqueue, take_arrival
from simulation.kernel.multipath import set_stalled
from simulation.kernel.pool import release
from simulation.kernel.priority import send_next
from simulation.kernel.state import ACK, DATA, DATAGRAM, NONE, SYN, SYN_ACK, World
from simulation.kernel.tcp_receiver import acknowledge, on_data, on_syn
from simulation.kernel.tcp_sender import on_ack, on_resume, on_syn_ack, on_timeout


@compiled(_nrt=False, error_model="numpy")
def advance(world: World, until: float, most_events: int) -> bool:
    """Run events up to a time. Return whether it was reached."""
    clock = world.clock
    horizon = entry_at(clock, until)
    for _ in range(most_events):
        if world.calendar[1] >= horizon:
            return True
        slot = move_to_next_event(world)
        if slot < clock.first_flow_slot:
            _forward(world, take_arrival(world, slot))
        elif slot < clock.first_timer_slot:
            offer(world, slot - clock.first_flow_slot)
            if world.message_pool.exhausted:
                break
        elif slot < clock.first_sender_slot:
            _run_timers(world, slot - clock.first_timer_slot)
        else:
            send_next(world, slot - clock.first_sender_slot)
    return False


@inlined
def _forward(world: World, index: int) -> None:
    packet = world.packets[index]
    packet.hop += 1
    next_link = world.routes[packet.hop]
    if next_link != NONE:
        enqueue(world, next_link, index)
        return
    world.totals.arrived += 1
    kind, connection, sequence, stamp = (
        packet.kind,
        packet.connection,
        packet.sequence,
        packet.stamp,
    )
    release(world.packet_pool, world.packets, index)
    _receive(world, connection, kind, sequence, stamp)


@inlined
def _receive(world: World, index: int, kind: int, sequence: int, stamp: float) -> None:
    connection = world.connections[index]
    if kind == DATA:
        on_data(world, index, sequence, stamp)
    elif kind == ACK:
        set_stalled(world, connection, False)
        on_ack(world, index, sequence, stamp)
    elif kind == DATAGRAM:
        deliver(world, connection.flow, stamp)
    elif kind == SYN:
        on_syn(world, index, stamp)
    elif kind == SYN_ACK:
        set_stalled(world, connection, False)
        on_syn_ack(world, index, stamp)


@inlined
def _run_timers(world: World, index: int) -> None:
    connection = world.connections[index]
    due = connection.timer_at
    if connection.ack_at <= due:
        acknowledge(world, index)
    if connection.retransmit_at <= due:
        set_stalled(world, connection, True)
        on_timeout(world, index)
    if connection.resume_at <= due:
        on_resume(world, index)
    connection.timer_at = min(connection.ack_at, connection.retransmit_at, connection.resume_at)
    schedule(world, world.clock.first_timer_slot + index, connection.timer_at)
