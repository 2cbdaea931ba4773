"""Links, and their first-in, first-out queue with its drop-tail buffer.

There a packet's arrival is known as soon as it is queued, so a link has one event: its oldest
packet. Only priority queues need a second, to choose what is sent next.
"""

from routing_engine.support.compiled import compiled, inlined
from simulation.kernel.calendar import schedule
from simulation.kernel.pool import take
from simulation.kernel.priority import drop_held, enqueue_by_class
from simulation.kernel.state import NEVER, NONE, Record, Table, World
from simulation.kernel.transmitter import add_to_backlog, crossing_time, drop, put_on_wire


@inlined
def launch(
    world: World, connection: int, route: int, kind: int, size: int, sequence: int, stamp: float
) -> None:
    """Put a new packet on the first link of a route."""
    index = take(world.packet_pool, world.packets)
    if index == NONE:
        return
    packet = world.packets[index]
    packet.connection = connection
    packet.hop = route
    packet.kind = kind
    packet.size_bytes = size
    packet.sequence = sequence
    packet.stamp = stamp
    world.totals.sent += 1
    enqueue(world, world.routes[route], index)


@inlined
def enqueue(world: World, link_index: int, index: int) -> None:
    if world.clock.queues_per_link > 1:
        enqueue_by_class(world, link_index, index)
        return
    link, now = world.links[link_index], world.clock.now
    _count_departures(link, world.packets, now)
    if not link.up or link.waiting >= link.buffer:
        drop(world, link, index)
        return
    leaves = add_to_backlog(link, world.packets[index], now)
    if leaves > now:
        if link.waiting == 0:
            link.first_waiting = index
        link.waiting += 1
        link.most_waiting = max(link.most_waiting, link.waiting)
    put_on_wire(world, link_index, index, leaves)


@inlined
def take_arrival(world: World, link_index: int) -> int:
    """Remove the packet that has just reached the link's far end."""
    link = world.links[link_index]
    index = link.head
    link.head = world.packets[index].next
    if link.waiting > 0 and link.first_waiting == index:
        link.first_waiting = link.head
        link.waiting -= 1
    schedule(world, link_index, NEVER if link.head == NONE else world.packets[link.head].arrival)
    world.totals.hops += 1
    return index


@compiled
def cut(world: World, link_index: int, now: float) -> None:
    """Take the link down, losing what is queued and what is on the wire."""
    link = world.links[link_index]
    link.up = False
    while link.head != NONE:
        index = link.head
        link.head = world.packets[index].next
        drop(world, link, index)
    link.waiting = 0
    drop_held(world, link_index, now)
    unsent = max(0.0, link.busy_until - now)
    link.busy_until -= unsent
    link.busy_total -= unsent
    link.backlog_area -= unsent * unsent / 2
    schedule(world, link_index, NEVER)


@compiled
def count_packets(links: Table, packets: Table) -> int:
    """Count what is queued or on the wire, by looking."""
    count = 0
    for link in links:
        count += link.held
        index = link.head
        while index != NONE:
            count += 1
            index = packets[index].next
    return count


@inlined
def _count_departures(link: Record, packets: Table, now: float) -> None:
    """Bring `waiting` up to date: leaving the buffer is not an event."""
    if link.busy_until <= now:
        link.waiting = 0
    while link.waiting > 0:
        packet = packets[link.first_waiting]
        if packet.arrival - crossing_time(link, packet) > now:
            break
        link.first_waiting = packet.next
        link.waiting -= 1
