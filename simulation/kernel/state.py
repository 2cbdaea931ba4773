"""Every record the event loop reads or writes. Times are in seconds."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Record = Any
Table = NDArray[Any]

NONE = -1
NEVER = np.inf

# What a packet is.
DATA, ACK, DATAGRAM, SYN, SYN_ACK, HANDSHAKE_ACK = range(6)
# Where a TCP sender stands.
CLOSED, CONNECTING, OPEN, FAST_RECOVERY, TIMEOUT_RECOVERY = range(5)


def _record(**fields: str) -> np.dtype:
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


CLOCK = _record(
    now="f8",
    end="f8",
    ticks_per_second="f8",
    slot_bits="i8",
    first_flow_slot="i8",
    first_timer_slot="i8",
    first_sender_slot="i8",
    queues_per_link="i8",
)
# Records below `used` are either live or on the free list; the rest have never been touched.
POOL = _record(free="i8", used="i8", exhausted="?")
TOTALS = _record(sent="i8", arrived="i8", hops="i8")

PACKET = _record(
    arrival="f8",
    stamp="f8",  # when it was sent; an acknowledgement echoes its segment's
    sequence="i8",
    next="i4",
    hop="i4",  # its place in `routes`
    connection="i4",
    size_bytes="u2",
    kind="u1",
)
LINK = _record(
    # Scaled down, a byte holds the transmitter for longer than it takes to cross.
    hold_per_byte="f8",
    cross_per_byte="f8",
    delay="f8",
    busy_until="f8",
    busy_total="f8",
    backlog_area="f8",
    # Packets queued or on the wire, oldest first. The last `waiting` have not left yet.
    head="i4",
    tail="i4",
    first_waiting="i4",
    waiting="i4",
    most_waiting="i4",
    buffer="i4",
    drops="i8",
    up="?",
    # With priority queues, packets are `held` in those until they leave, and none is `waiting`.
    held="i4",
    sending_until="f8",
)
CLASS_QUEUE = _record(oldest="i4", newest="i4", length="i4")
# One of a connection's paths: taken when a uniform draw first falls below `threshold`.
BRANCH = _record(threshold="f8", route="i8")

# What the application wrote, from the write until in-order delivery.
MESSAGE = _record(written_at="f8", next="i4", arrived="?")
FLOW = _record(
    start="f8",
    interval="f8",
    offers="i8",  # packets the application offers in the whole run
    offered="i8",
    written="i8",
    delivered="i8",
    random_state="u8",
    random_share="f8",
    even_draw="f8",
    oldest_message="i4",
    newest_message="i4",
    first_connection="i4",
    connection_count="i4",
    stalled_connections="i4",
    delay_total="f8",
    least_delay="f8",
    most_delay="f8",
)

# A place in a connection's send and receive buffers. `number` is the message's in its flow.
SEGMENT = _record(number="i8", message="i4", received="?")
# Both ends of a connection. Sequence numbers count segments; windows are in bytes.
CONNECTION = _record(
    flow="i4",
    reliable="?",
    rank="i4",  # of its priority queue
    threshold="f8",
    first_branch="i4",
    branch_count="i4",
    ack_route="i4",
    packet_bytes="i4",
    segment_bytes="i8",
    scale="f8",  # the real segments that each of its own stands for
    buffer="i8",
    first_segment="i8",
    ring_mask="i8",
    timer_at="f8",
    data_drops="i8",
    # The sender. unacked <= resent_until <= lost_until <= sent_until <= queued_until
    state="i4",
    unacked="i8",
    resent_until="i8",
    lost_until="i8",
    sent_until="i8",
    queued_until="i8",
    recover="i8",
    window="f8",
    slow_start_threshold="f8",
    duplicate_acks="i8",
    left_network="i8",  # segments past the first that duplicate acknowledgements vouch for
    partly_acked="?",
    timed_out="?",  # and has had no new acknowledgement since
    smoothed_rtt="f8",
    rtt_variation="f8",
    rto="f8",
    min_rto="f8",
    retransmit_at="f8",
    resume_at="f8",  # scaled down, it pauses while the real connection catches up
    retransmissions="i8",
    timeouts="i8",
    # The receiver.
    expected="i8",
    out_of_order="i8",
    unanswered="i8",
    echo="f8",
    ack_at="f8",
    # The multipath layer.
    stalled="?",
    rescued_until="i8",
)


class World(NamedTuple):
    """The whole state of a simulation. The first four are single records."""

    clock: Record
    totals: Record
    packet_pool: Record
    message_pool: Record
    calendar: Table
    links: Table
    routes: Table  # link indexes, each route ended by NONE
    branches: Table
    packets: Table
    class_queues: Table  # by link and rank
    packet_ahead: Table  # of each packet in a class's queue
    flows: Table
    messages: Table
    connections: Table
    segments: Table
    delay_counts: Table
