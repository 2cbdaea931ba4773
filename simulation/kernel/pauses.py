"""Keep a scaled-down sender to the pace of the real one.

TCP counts in segments, so with one standing for many it would start and recover in far fewer
round trips. It pauses for the difference. At full scale it never does.
"""

import math

from routing_engine.support.compiled import inlined
from simulation.kernel.calendar import wake_by
from simulation.kernel.state import NEVER, World
from simulation.kernel.wire import SLOW_START_GROWTH

# Past a hole, no acknowledgement is delayed.
_GROWTH_AFTER_TIMEOUT = 2.0


@inlined
def pause_after_handshake(world: World, index: int) -> None:
    """Wait for the real window to grow to the size of the simulated one."""
    _pause(world, index, math.log(world.connections[index].scale) / math.log(SLOW_START_GROWTH))


@inlined
def pause_after_ack(world: World, index: int, is_partial: bool) -> None:
    connection = world.connections[index]
    if is_partial:
        # NewReno fills one real hole in each round trip, and its timer runs meanwhile.
        _pause(world, index, connection.scale - 1)
    elif connection.timed_out:
        connection.timed_out = False
        round_trips = math.log(connection.scale) / math.log(_GROWTH_AFTER_TIMEOUT)
        connection.retransmit_at += _pause(world, index, round_trips)
    elif connection.partly_acked:
        connection.resume_at = NEVER  # the hole was only a late packet


@inlined
def _pause(world: World, index: int, round_trips: float) -> float:
    connection = world.connections[index]
    seconds = round_trips * connection.smoothed_rtt
    if seconds > 0:
        connection.resume_at = world.clock.now + seconds
        wake_by(world, index, connection.resume_at)
    return seconds
