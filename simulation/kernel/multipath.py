"""The scheduler that spreads a flow over its connections, and works around one that stalls.

A connection is stalled from a timeout until it next hears from the receiver. Its messages hold
up the whole flow, so they are sent again on the others.
"""

from routing_engine.support.compiled import inlined
from simulation.kernel.delivery import is_awaited
from simulation.kernel.splitting import pick
from simulation.kernel.state import NONE, Record, World
from simulation.kernel.tcp_sender import segment_at


@inlined
def pick_connection(world: World, flow: Record) -> int:
    first, count = flow.first_connection, flow.connection_count
    index = pick(flow, world.connections, first, count)
    if _can_fail_over(flow):
        while world.connections[index].stalled:
            index = first + (index - first + 1) % count
    return index


@inlined
def take_stranded(world: World, flow: Record) -> tuple[int, int]:
    """Return a message stuck on a stalled connection and its number, or NONE twice."""
    if not _can_fail_over(flow):
        return NONE, NONE
    for index in range(flow.first_connection, flow.first_connection + flow.connection_count):
        connection = world.connections[index]
        while connection.stalled and connection.rescued_until < connection.queued_until:
            segment = segment_at(world, connection, connection.rescued_until)
            connection.rescued_until += 1
            if is_awaited(world, flow, segment):
                return segment.message, segment.number
    return NONE, NONE


@inlined
def set_stalled(world: World, connection: Record, stalled: bool) -> None:
    if connection.stalled != stalled:
        connection.stalled = stalled
        connection.rescued_until = connection.unacked
        world.flows[connection.flow].stalled_connections += 1 if stalled else -1


@inlined
def _can_fail_over(flow: Record) -> bool:
    return 0 < flow.stalled_connections < flow.connection_count
