"""What a link does with a packet, whichever order it sends them in."""

from routing_engine.support.compiled import inlined
from simulation.kernel.calendar import schedule
from simulation.kernel.pool import release
from simulation.kernel.state import DATA, DATAGRAM, NONE, Record, World


@inlined
def add_to_backlog(link: Record, packet: Record, now: float) -> float:
    """Count the packet's time on the transmitter. Return when the backlog before it is sent."""
    cleared = max(now, link.busy_until)
    hold = packet.size_bytes * link.hold_per_byte
    link.busy_until = cleared + hold
    link.busy_total += hold
    link.backlog_area += hold * (cleared - now + hold / 2)
    return cleared


@inlined
def take_off_backlog(link: Record, hold: float, now: float) -> None:
    link.busy_until -= hold
    link.busy_total -= hold
    link.backlog_area -= hold * (link.busy_until - now + hold / 2)


@inlined
def put_on_wire(world: World, link_index: int, index: int, leaves: float) -> None:
    link, packet = world.links[link_index], world.packets[index]
    packet.arrival = leaves + crossing_time(link, packet)
    packet.next = NONE
    if link.head == NONE:
        link.head = index
        schedule(world, link_index, packet.arrival)
    else:
        world.packets[link.tail].next = index
    link.tail = index


@inlined
def crossing_time(link: Record, packet: Record) -> float:
    return packet.size_bytes * link.cross_per_byte + link.delay


@inlined
def drop(world: World, link: Record, index: int) -> None:
    packet = world.packets[index]
    link.drops += 1
    if packet.kind in (DATA, DATAGRAM):
        world.connections[packet.connection].data_drops += 1
    release(world.packet_pool, world.packets, index)
