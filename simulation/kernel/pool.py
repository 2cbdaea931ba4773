"""Packets and messages come from tables with a free list, so memory follows what is live."""

from routing_engine.support.compiled import inlined
from simulation.kernel.state import NONE, Record, Table


@inlined
def take(pool: Record, table: Table) -> int:
    """Return a spare record's index, or NONE, after which the run cannot go on."""
    index = pool.free
    if index != NONE:
        pool.free = table[index].next
    elif pool.used < len(table):
        index = pool.used
        pool.used += 1
    else:
        pool.exhausted = True
    return index


@inlined
def release(pool: Record, table: Table, index: int) -> None:
    table[index].next = pool.free
    pool.free = index
