"""A flow's messages, from the application's write to their delivery in that same order."""

import math

from routing_engine.support.compiled import inlined
from simulation.kernel.pool import release, take
from simulation.kernel.state import NONE, Record, World

# Delays are counted in buckets that grow geometrically, from a microsecond to over an hour.
LEAST_DELAY_S = 1e-6
BUCKETS_PER_DOUBLING = 32
DELAY_BUCKETS = 32 * BUCKETS_PER_DOUBLING


@inlined
def new_message(world: World, flow: Record) -> int:
    index = take(world.message_pool, world.messages)
    if index == NONE:
        return NONE
    message = world.messages[index]
    message.written_at = world.clock.now
    message.arrived = False
    if flow.written == flow.delivered:
        flow.oldest_message = index
    else:
        world.messages[flow.newest_message].next = index
    flow.newest_message = index
    flow.written += 1
    return index


@inlined
def is_awaited(world: World, flow: Record, segment: Record) -> bool:
    """False once another connection has brought the same message."""
    # The number is tested first: a delivered message's record may have been used again.
    return segment.number >= flow.delivered and not world.messages[segment.message].arrived


@inlined
def accept(world: World, flow_index: int, segment: Record) -> None:
    """Take a segment from a connection, and deliver every message that is now in order."""
    flow = world.flows[flow_index]
    if not is_awaited(world, flow, segment):
        return
    world.messages[segment.message].arrived = True
    while flow.delivered < flow.written and world.messages[flow.oldest_message].arrived:
        index = flow.oldest_message
        flow.oldest_message = world.messages[index].next
        deliver(world, flow_index, world.messages[index].written_at)
        release(world.message_pool, world.messages, index)


@inlined
def deliver(world: World, flow_index: int, written_at: float) -> None:
    flow, delay = world.flows[flow_index], world.clock.now - written_at
    flow.delivered += 1
    flow.delay_total += delay
    flow.least_delay = min(flow.least_delay, delay)
    flow.most_delay = max(flow.most_delay, delay)
    bucket = int(math.log2(max(1.0, delay / LEAST_DELAY_S)) * BUCKETS_PER_DOUBLING)
    world.delay_counts[flow_index, min(bucket, DELAY_BUCKETS - 1)] += 1
