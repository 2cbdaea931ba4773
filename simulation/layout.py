"""Lay a topology and its sources out as the tables that the event loop runs on."""

from collections.abc import Sequence

import numpy as np

from routing_engine.model.network import Topology
from routing_engine.model.plan import LinkPath
from routing_engine.support.progress import SILENT, Monitor
from simulation.kernel import state
from simulation.kernel.calendar import EMPTY, ENTRY_BITS, schedule
from simulation.kernel.delivery import DELAY_BUCKETS
from simulation.kernel.state import NEVER, NONE, Record, Table, World
from simulation.scaling import scaled_buffer_packets
from simulation.settings import SimulationSettings
from simulation.sources import Source

# Room beyond the socket buffers, for UDP queues and for messages held behind a slow path.
SPARE_RECORDS = 8_000_000
_UNLIMITED = 2**31 - 1
_LEAST_CAPACITY_MBPS = 1e-9


class Wiring:
    """The event loop's links: the topology's, then an ideal way back for each one-way link."""

    def __init__(self, topology: Topology) -> None:
        self.topology = topology
        self.one_way = [link for link in topology.links if link.reverse is None]
        self.way_back = {
            link.id: len(topology.links) + number for number, link in enumerate(self.one_way)
        } | {
            link.id: topology.link_index[link.reverse]
            for link in topology.links
            if link.reverse is not None
        }
        self.routes: list[int] = []

    def route(self, path: LinkPath) -> int:
        return self._add([self.topology.link_index[link_id] for link_id in path])

    def route_back(self, path: LinkPath) -> int:
        return self._add([self.way_back[link_id] for link_id in reversed(path)])

    def _add(self, links: list[int]) -> int:
        start = len(self.routes)
        self.routes += [*links, NONE]
        return start


def build_world(
    wiring: Wiring,
    sources: list[Source],
    settings: SimulationSettings,
    scale: float,
    monitor: Monitor = SILENT,
) -> World:
    links = _links(wiring, settings, scale)
    flows = _flows(sources, settings, scale)
    connections, branches = _connections(wiring, sources, settings, scale, monitor)
    queues_per_link = int(connections["rank"].max(initial=0)) + 1
    # Untouched pages take no memory, so the pools can be as large as they may ever need to be.
    pool_size = SPARE_RECORDS + 2 * int(connections["buffer"].sum())
    clock, slots = _clock(
        settings.seconds, len(links), len(flows), len(connections), queues_per_link
    )
    world = World(
        clock=clock,
        totals=np.zeros(1, state.TOTALS)[0],
        packet_pool=_pool(),
        message_pool=_pool(),
        calendar=np.full(2 * slots, EMPTY, np.int64),
        links=links,
        routes=np.array(wiring.routes, np.int32),
        branches=branches,
        packets=np.zeros(pool_size, state.PACKET),
        class_queues=np.zeros((len(links), queues_per_link), state.CLASS_QUEUE),
        packet_ahead=np.zeros(pool_size, np.int32),
        flows=flows,
        messages=np.zeros(pool_size, state.MESSAGE),
        connections=connections,
        segments=np.zeros(int((connections["ring_mask"] + 1).sum()), state.SEGMENT),
        delay_counts=np.zeros((len(flows), DELAY_BUCKETS), np.uint32),
    )
    for number, source in enumerate(sources):
        monitor.check()
        schedule(world, len(links) + number, source.start_s)
    return world


def _clock(
    seconds: float, link_count: int, flow_count: int, connection_count: int, queues_per_link: int
) -> tuple[Record, int]:
    """Return the clock, and how many slots its calendar needs."""
    clock = np.zeros(1, state.CLOCK)[0]
    clock.queues_per_link = queues_per_link
    clock.first_flow_slot = link_count
    clock.first_timer_slot = link_count + flow_count
    clock.first_sender_slot = link_count + flow_count + connection_count
    slots = max(1, int(clock.first_sender_slot) + (link_count if queues_per_link > 1 else 0))
    clock.end = seconds
    clock.slot_bits = slots.bit_length()
    # No finer than a float can tell apart at the end of the run.
    clock.ticks_per_second = 2.0 ** min(50, ENTRY_BITS - slots.bit_length()) / seconds
    return clock, slots


def _pool() -> Record:
    pool = np.zeros(1, state.POOL)[0]
    pool.free = NONE
    return pool


def _links(wiring: Wiring, settings: SimulationSettings, scale: float) -> Table:
    real = wiring.topology.links
    links = np.zeros(len(real) + len(wiring.one_way), state.LINK)
    capacity_mbps = np.array(
        [link.capacity_mbps for link in real] + [np.inf] * len(wiring.one_way), np.float64
    )
    links["up"] = capacity_mbps >= _LEAST_CAPACITY_MBPS
    links["cross_per_byte"] = 8e-6 / np.maximum(capacity_mbps, _LEAST_CAPACITY_MBPS)
    links["hold_per_byte"] = links["cross_per_byte"] * scale
    links["delay"] = [link.delay_ms / 1000 for link in (*real, *wiring.one_way)]
    links["head"] = NONE
    links["buffer"] = _UNLIMITED
    if settings.buffer_packets is not None:
        links["buffer"] = scaled_buffer_packets(settings.buffer_packets, scale)
    return links


def _flows(sources: list[Source], settings: SimulationSettings, scale: float) -> Table:
    flows = np.zeros(len(sources), state.FLOW)
    flows["start"] = [source.start_s for source in sources]
    flows["offers"] = [source.offers(scale) for source in sources]
    flows["interval"] = [s.duration_s / max(1, s.packets(s.rate_mbps / scale)) for s in sources]
    flows["connection_count"] = counts = [len(source.connections) for source in sources]
    flows["first_connection"] = _starts(counts)
    generator = np.random.default_rng(settings.seed)
    flows["random_state"] = generator.integers(1, 2**64, len(sources), np.uint64)
    flows["random_share"] = 1 / scale
    flows["least_delay"] = np.inf
    return flows


def _connections(
    wiring: Wiring,
    sources: list[Source],
    settings: SimulationSettings,
    scale: float,
    monitor: Monitor,
) -> tuple[Table, Table]:
    table = np.zeros(sum(len(source.connections) for source in sources), state.CONNECTION)
    branches: list[tuple[float, int]] = []
    rows = iter(table)
    ranks = _ranks(sources, settings)
    for number, source in enumerate(sources):
        monitor.check()
        thresholds = _thresholds([connection.rate_mbps for connection in source.connections])
        buffers = source.socket_buffers(settings.socket_buffer_bdp, scale)
        real_buffers = source.socket_buffers(settings.socket_buffer_bdp, 1)
        for connection, threshold, buffer, real_buffer in zip(
            source.connections, thresholds, buffers, real_buffers, strict=True
        ):
            row = next(rows)
            row.flow = number
            row.rank = ranks[source.priority]
            row.threshold = threshold
            row.packet_bytes = source.packet_bytes
            row.segment_bytes = source.segment_bytes
            row.buffer = buffer
            # Split over paths, it is paced by reordering, which takes as long at any scale.
            row.scale = real_buffer / buffer if len(connection.rates_mbps) == 1 else 1
            row.first_branch = len(branches)
            row.branch_count = len(connection.rates_mbps)
            branches += zip(
                _thresholds(list(connection.rates_mbps.values())),
                map(wiring.route, connection.rates_mbps),
                strict=True,
            )
            if connection.ack_path is not None:
                row.reliable = True
                row.ack_route = wiring.route_back(connection.ack_path)
                row.ring_mask = (1 << (buffer - 1).bit_length()) - 1
    table["first_segment"] = _starts(table["ring_mask"] + 1)
    table["window"] = table["segment_bytes"] * settings.initial_window
    table["slow_start_threshold"] = np.inf
    table["min_rto"] = settings.min_rto_ms / 1000
    for timer in ("timer_at", "retransmit_at", "resume_at", "ack_at"):
        table[timer] = NEVER
    return table, np.array(branches, state.BRANCH)


def _ranks(sources: list[Source], settings: SimulationSettings) -> dict[int, int]:
    """The queue of each priority, where 0 is served first."""
    priorities = sorted({source.priority for source in sources}, reverse=True)
    by_class = settings.queues != "fifo"
    return {priority: rank if by_class else 0 for rank, priority in enumerate(priorities)}


def _thresholds(rates: list[float]) -> list[float]:
    return (np.cumsum(rates) / sum(rates)).tolist()


def _starts(sizes: Sequence[int] | Table) -> Table:
    return np.cumsum(sizes) - sizes
