"""The traffic source: one packet per interval, skipped when the chosen send buffer is full."""

from routing_engine.support.compiled import inlined
from simulation.kernel.calendar import schedule
from simulation.kernel.delivery import new_message
from simulation.kernel.links import launch
from simulation.kernel.multipath import pick_connection, take_stranded
from simulation.kernel.splitting import pick_route
from simulation.kernel.state import DATAGRAM, NEVER, NONE, Record, World
from simulation.kernel.tcp_sender import connect, has_room, write


@inlined
def offer(world: World, flow_index: int) -> None:
    flow = world.flows[flow_index]
    if flow.offered == 0:
        _open_connections(world, flow)
    flow.offered += 1
    next_offer = flow.start + flow.offered * flow.interval if flow.offered < flow.offers else NEVER
    schedule(world, world.clock.first_flow_slot + flow_index, next_offer)

    index = pick_connection(world, flow)
    connection = world.connections[index]
    if not connection.reliable:
        flow.written += 1
        route = pick_route(world, connection)
        launch(world, index, route, DATAGRAM, connection.packet_bytes, 0, world.clock.now)
    elif has_room(connection):
        message, number = take_stranded(world, flow)
        if message == NONE:
            number = flow.written
            message = new_message(world, flow)
        write(world, index, message, number)


@inlined
def _open_connections(world: World, flow: Record) -> None:
    for index in range(flow.first_connection, flow.first_connection + flow.connection_count):
        if world.connections[index].reliable:
            connect(world, index)
