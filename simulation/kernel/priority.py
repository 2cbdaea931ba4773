"""Strict priority: a link that falls idle sends the oldest packet of its highest class.

Nothing interrupts a packet that is being sent. The classes share the link's buffer, and in a
full one a packet pushes out the newest of the lowest class, if that is below its own.
Rank 0 is the highest class.
"""

from routing_engine.support.compiled import inlined
from simulation.kernel.calendar import schedule
from simulation.kernel.state import NEVER, Record, World
from simulation.kernel.transmitter import add_to_backlog, drop, put_on_wire, take_off_backlog


@inlined
def enqueue_by_class(world: World, link_index: int, index: int) -> None:
    link, packet, now = world.links[link_index], world.packets[index], world.clock.now
    rank = world.connections[packet.connection].rank
    if not link.up or (link.held >= link.buffer and not _push_out(world, link_index, rank)):
        drop(world, link, index)
        return
    add_to_backlog(link, packet, now)
    _append(world, world.class_queues[link_index, rank], index)
    link.held += 1
    if link.sending_until > now:
        link.most_waiting = max(link.most_waiting, link.held)
    if link.held == 1:
        schedule(world, world.clock.first_sender_slot + link_index, max(now, link.sending_until))


@inlined
def send_next(world: World, link_index: int) -> None:
    link, now = world.links[link_index], world.clock.now
    index = _take_highest(world, link_index)
    link.sending_until = now + world.packets[index].size_bytes * link.hold_per_byte
    put_on_wire(world, link_index, index, now)
    due = link.sending_until if link.held > 0 else NEVER
    schedule(world, world.clock.first_sender_slot + link_index, due)


@inlined
def drop_held(world: World, link_index: int, now: float) -> None:
    link = world.links[link_index]
    link.sending_until = now
    if link.held > 0:
        schedule(world, world.clock.first_sender_slot + link_index, NEVER)
    while link.held > 0:
        drop(world, link, _take_highest(world, link_index))


@inlined
def _append(world: World, queue: Record, index: int) -> None:
    if queue.length == 0:
        queue.oldest = index
    else:
        world.packets[queue.newest].next = index
        world.packet_ahead[index] = queue.newest
    queue.newest = index
    queue.length += 1


@inlined
def _take_highest(world: World, link_index: int) -> int:
    rank = 0
    while world.class_queues[link_index, rank].length == 0:
        rank += 1
    queue = world.class_queues[link_index, rank]
    index = queue.oldest
    queue.oldest = world.packets[index].next
    queue.length -= 1
    world.links[link_index].held -= 1
    return index


@inlined
def _push_out(world: World, link_index: int, rank: int) -> bool:
    """Make room for a packet of this rank. Return whether a lower class had any to give."""
    link = world.links[link_index]
    for lower in range(world.clock.queues_per_link - 1, rank, -1):
        queue = world.class_queues[link_index, lower]
        if queue.length > 0:
            index = queue.newest
            queue.newest = world.packet_ahead[index]
            queue.length -= 1
            link.held -= 1
            hold = world.packets[index].size_bytes * link.hold_per_byte
            take_off_backlog(link, hold, world.clock.now)
            drop(world, link, index)
            return True
    return False
