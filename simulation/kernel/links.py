"""First-in, first-out links with drop-tail buffers.

A packet's arrival is known as soon as it is queued, so a link has one event: its oldest packet.
"""

from routing_engine.support.compiled import compiled, inlined
from simulation.kernel.calendar import schedule
from simulation.kernel.pool import release, take
from simulation.kernel.state import NEVER, NONE, Record, Table, World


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
    link, packet, now = world.links[link_index], world.packets[index], world.clock.now
    _count_departures(link, world.packets, now)
    if not link.up or link.waiting >= link.buffer:
        link.drops += 1
        release(world.packet_pool, world.packets, index)
        return

    leaves = max(now, link.busy_until)
    hold = packet.size_bytes * link.hold_per_byte
    link.busy_until = leaves + hold
    link.busy_total += hold
    link.backlog_area += hold * (leaves - now + hold / 2)
    if leaves > now:
        if link.waiting == 0:
            link.first_waiting = index
        link.waiting += 1
        link.most_waiting = max(link.most_waiting, link.waiting)

    packet.arrival = leaves + _crossing_time(link, packet)
    packet.next = NONE
    if link.head == NONE:
        link.head = index
        schedule(world, link_index, packet.arrival)
    else:
        world.packets[link.tail].next = index
    link.tail = index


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
        link.drops += 1
        release(world.packet_pool, world.packets, index)
    link.waiting = 0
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
        if packet.arrival - _crossing_time(link, packet) > now:
            break
        link.first_waiting = packet.next
        link.waiting -= 1


@inlined
def _crossing_time(link: Record, packet: Record) -> float:
    return packet.size_bytes * link.cross_per_byte + link.delay
