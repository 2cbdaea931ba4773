"""The traffic that one solution of a plan offers, at the network's real scale."""

import math
from dataclasses import dataclass
from functools import cache

from routing_engine.choice import select
from routing_engine.errors import InputError
from routing_engine.model.network import Topology
from routing_engine.model.plan import LinkPath, Plan
from routing_engine.routings.explicit import as_deployed
from routing_engine.support.progress import SILENT, Monitor
from simulation.kernel.wire import SEGMENTS_PER_ACK, TCP_HEADER_BYTES
from simulation.settings import (
    MAX_PACKET_BYTES,
    MIN_PACKET_BYTES,
    SimulationSettings,
    Transport,
)
from simulation.transports import CONNECT, Allocation, Connection

# Linux's least socket buffer, and the number of the paper's segments that it holds.
_LEAST_BUFFER_BYTES = 4096
_LEAST_BUFFER_SEGMENTS = 8
# With fewer, a loss cannot bring the three duplicate acknowledgements that show it.
_LEAST_SCALED_SEGMENTS = 4


@dataclass(frozen=True, slots=True)
class Source:
    """A flow that sends. `flow_index` is its place in the plan."""

    flow_index: int
    connections: list[Connection]
    round_trips_s: list[float]
    packet_bytes: int
    start_s: float
    duration_s: float
    priority: int = 0

    @property
    def rate_mbps(self) -> float:
        return sum(connection.rate_mbps for connection in self.connections)

    @property
    def payload_bytes(self) -> int:
        return self.packet_bytes - self.connections[0].header_bytes

    @property
    def segment_bytes(self) -> int:
        return self.packet_bytes - TCP_HEADER_BYTES

    def packets(self, rate_mbps: float) -> float:
        """How many packets a rate comes to while this source is sending."""
        return rate_mbps * 1e6 / 8 / self.packet_bytes * self.duration_s

    def offers(self, scale_down: float) -> int:
        return max(1, math.ceil(self.packets(self.rate_mbps / scale_down)))

    def socket_buffers(self, bdps: float, scale_down: float) -> list[int]:
        """Each connection's buffer in segments, which need not exceed all it will ever hold."""
        buffers = []
        for connection, round_trip_s in zip(self.connections, self.round_trips_s, strict=True):
            bdp_bytes = connection.rate_mbps * 1e6 / 8 * round_trip_s
            size_bytes = max(bdps * bdp_bytes, _LEAST_BUFFER_BYTES)
            segments = max(size_bytes / self.segment_bytes, _LEAST_BUFFER_SEGMENTS)
            # Packets wait to be acknowledged in pairs, for longer the more each stands for.
            scaled = segments / scale_down + SEGMENTS_PER_ACK * (1 - 1 / scale_down)
            segments = max(scaled, _LEAST_SCALED_SEGMENTS)
            buffers.append(math.ceil(min(segments, self.offers(scale_down))))
        return buffers


def transport_for(plan: Plan, settings: SimulationSettings) -> Transport:
    return settings.transport or ("tcp" if plan.is_baseline else "mptcp")


def find_sources(
    plan: Plan, solution_index: int, settings: SimulationSettings, monitor: Monitor = SILENT
) -> list[Source]:
    """Leave out the flows that have no rate, or no time to send in."""
    _check(plan, settings)
    plan, solution_index = as_deployed(plan, select(plan, solution_index), monitor.quiet())
    solution = plan.solutions[solution_index]
    transport = transport_for(plan, settings)
    delay_s = cache(lambda path: _delay_s(plan.topology, path))
    sources = []
    for index, (flow, paths, rates) in enumerate(
        zip(plan.flows, plan.paths, plan.rates_by_flow(solution), strict=True)
    ):
        monitor.check()
        used = _used_paths(paths, rates)
        end_s = settings.seconds if flow.end_s is None else min(flow.end_s, settings.seconds)
        if not used or end_s <= flow.start_s:
            continue
        allocation = Allocation(flow.id, used, min(paths, key=delay_s), settings.seed)
        connections = CONNECT["udp" if flow.protocol == "udp" else transport](allocation)
        round_trips_s = [2 * max(map(delay_s, each.rates_mbps)) for each in connections]
        size = flow.packet_bytes or settings.packet_bytes
        duration_s = end_s - flow.start_s
        sources.append(
            Source(index, connections, round_trips_s, size, flow.start_s, duration_s, flow.priority)
        )
    return sources


def _used_paths(paths: tuple[LinkPath, ...], rates: list[float]) -> dict[LinkPath, float]:
    used: dict[LinkPath, float] = {}
    for path, rate in zip(paths, rates, strict=True):
        if rate > 0:
            used[path] = used.get(path, 0.0) + rate
    return used


def _delay_s(topology: Topology, path: LinkPath) -> float:
    return sum(topology.link(link_id).delay_ms for link_id in path) / 1000


def _check(plan: Plan, settings: SimulationSettings) -> None:
    problems = [
        f"failures: the plan has no link {failure.link!r}"
        for failure in settings.failures
        if failure.link not in plan.topology.link_index
    ]
    problems += [
        f"flow {flow.id}: packet_bytes includes headers and should be from {MIN_PACKET_BYTES} "
        f"to {MAX_PACKET_BYTES}, not {flow.packet_bytes}"
        for flow in plan.flows
        if flow.packet_bytes and not MIN_PACKET_BYTES <= flow.packet_bytes <= MAX_PACKET_BYTES
    ]
    if problems:
        raise InputError(problems)
