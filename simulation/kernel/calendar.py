"""The next event of every link, flow and connection, in a tournament tree.

An entry packs its time above its slot in one integer, so each level of the tree is one `min`.
"""

import numpy as np

from routing_engine.support.compiled import inlined
from simulation.kernel.state import Record, World

EMPTY = 2**63 - 1
ENTRY_BITS = 62


@inlined
def entry_at(clock: Record, time: float) -> int:
    """Slot 0's entry for a time, rounded up so that no event runs early."""
    return (int(time * clock.ticks_per_second) + 1) << clock.slot_bits


@inlined
def schedule(world: World, slot: int, time: float) -> None:
    """Replace the slot's event. A time past the end of the run leaves it with none."""
    tree = world.calendar
    entry = entry_at(world.clock, time) | slot if time < world.clock.end else EMPTY
    # Unsigned, or every index would be tested for counting from the end.
    one = np.uint64(1)
    node = np.uint64(len(tree) // 2 + slot)
    tree[node] = entry
    while node > one:
        entry = min(entry, tree[node ^ one])
        node >>= one
        tree[node] = entry


@inlined
def move_to_next_event(world: World) -> int:
    """Set the clock to the earliest event and return its slot."""
    clock, entry = world.clock, world.calendar[1]
    clock.now = (entry >> clock.slot_bits) / clock.ticks_per_second
    return entry & ((1 << clock.slot_bits) - 1)


@inlined
def wake_by(world: World, connection_index: int, time: float) -> None:
    """Have the connection's timers looked at no later than this.

    Timers move on nearly every packet and seldom expire, so a later time costs nothing here.
    """
    connection = world.connections[connection_index]
    if time < connection.timer_at:
        connection.timer_at = time
        schedule(world, world.clock.first_timer_slot + connection_index, time)
