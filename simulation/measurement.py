"""Read the event loop's counters into results at the network's real scale."""

import math
from collections import defaultdict

import numpy as np

from routing_engine.model.network import Topology
from routing_engine.model.plan import Floats, Plan
from simulation.kernel.delivery import BUCKETS_PER_DOUBLING, DELAY_BUCKETS, LEAST_DELAY_S
from simulation.kernel.links import count_packets
from simulation.kernel.state import Table, World
from simulation.outages import Outages
from simulation.result import ClassResult, FlowResult, LinkResult, PacketCounts
from simulation.sources import Source

_SERIES_DECIMALS = 4


class Recorder:
    """Keeps the running totals at the end of each time bin."""

    def __init__(self, world: World, sources: list[Source], scale: float) -> None:
        self._world = world
        self._sources = sources
        self._scale = scale
        self._megabits_per_packet = np.array([_megabits_per_packet(s, scale) for s in sources])
        self._seconds = float(world.clock.end)
        self._link_totals = [np.zeros((3, len(world.links)))]
        self._megabits = [0.0]

    def close_bin(self, now: float) -> None:
        links = self._world.links
        # A link's totals count each packet when it is queued; take off what is yet to be sent.
        unsent = np.maximum(0.0, links["busy_until"] - now)
        totals = links["busy_total"] - unsent, links["backlog_area"] - unsent**2 / 2, links["drops"]
        self._link_totals.append(np.array(totals))
        self._megabits.append(float(self._world.flows["delivered"] @ self._megabits_per_packet))

    def goodput_mbps_series(self) -> list[float]:
        return _rounded(np.diff(self._megabits) / self._bin_seconds)

    def link_results(self, topology: Topology, outages: Outages) -> tuple[LinkResult, ...]:
        busy, backlog, drops = np.array(self._link_totals).transpose(1, 2, 0)
        utilisation = np.clip(np.diff(busy) / self._bin_seconds, 0, 1)
        queue_ms = np.maximum(0, np.diff(backlog) / self._bin_seconds * 1000)
        real_drops = np.rint(drops * self._scale).astype(np.int64)
        return tuple(
            LinkResult(
                id=link.id,
                utilisation=float(utilisation[index].mean()),
                drops=int(real_drops[index, -1]),
                queue_ms=float(queue_ms[index].mean()),
                max_queue_packets=self._real_count(self._world.links[index].most_waiting),
                down_s=outages.get(index, []),
                utilisation_series=_rounded(utilisation[index]),
                queue_ms_series=_rounded(queue_ms[index]),
                drops_series=np.diff(real_drops[index]).tolist(),
            )
            for index, link in enumerate(topology.links)
        )

    def flow_results(self, plan: Plan, solution_index: int) -> tuple[FlowResult, ...]:
        numbers = {source.flow_index: number for number, source in enumerate(self._sources)}
        rates = plan.rates_by_flow(plan.solutions[solution_index])
        return tuple(
            self._flow_result(flow.id, numbers[index])
            if index in numbers
            else FlowResult(flow.id, float(sum(rates[index])), 0.0, None, None, None, 0, 0)
            for index, flow in enumerate(plan.flows)
        )

    def class_results(self, plan: Plan, flows: tuple[FlowResult, ...]) -> tuple[ClassResult, ...]:
        members, senders = defaultdict(list), defaultdict(list)
        for flow, result in zip(plan.flows, flows, strict=True):
            members[flow.priority].append(result)
        for number, source in enumerate(self._sources):
            senders[source.priority].append(number)
        counts = self._data_packets()
        return tuple(
            self._class_result(priority, members[priority], senders[priority], counts)
            for priority in sorted(members, reverse=True)
        )

    def packet_counts(self) -> PacketCounts:
        world = self._world
        return PacketCounts(
            sent=int(world.totals.sent),
            arrived=int(world.totals.arrived),
            dropped=int(world.links["drops"].sum()),
            in_flight=count_packets(world.links, world.packets),
            hops=int(world.totals.hops),
        )

    @property
    def _bin_seconds(self) -> float:
        return self._seconds / (len(self._megabits) - 1)

    def _real_count(self, packets: int) -> int:
        return round(int(packets) * self._scale)

    def _data_packets(self) -> tuple[Table, Table]:
        """How many each flow put on the network, and how many of those were dropped."""
        flows, connections = self._world.flows, self._world.connections
        segments = connections["sent_until"] + connections["retransmissions"]
        sent = np.where(connections["reliable"], segments, flows["written"][connections["flow"]])
        return (
            np.bincount(connections["flow"], sent, len(flows)),
            np.bincount(connections["flow"], connections["data_drops"], len(flows)),
        )

    def _class_result(
        self,
        priority: int,
        members: list[FlowResult],
        senders: list[int],
        data_packets: tuple[Table, Table],
    ) -> ClassResult:
        flows, megabits = self._world.flows[senders], self._megabits_per_packet[senders]
        offered, delivered = (float(flows[name] @ megabits) for name in ("offers", "delivered"))
        sent, dropped = (float(counts[senders] @ megabits) for counts in data_packets)
        delay_ms = delay_p99_ms = None
        if delivered:
            delay_ms = float(flows["delay_total"] @ megabits) / delivered * 1000
            buckets = np.zeros(DELAY_BUCKETS)
            for number, weight in zip(senders, megabits, strict=True):
                buckets += weight * self._world.delay_counts[number]
            extremes_s = flows["least_delay"].min(), flows["most_delay"].max()
            delay_p99_ms = float(np.clip(percentile_s(buckets, 0.99), *extremes_s)) * 1000
        return ClassResult(
            priority=priority,
            flow_count=len(members),
            allocated_mbps=sum(flow.allocated_mbps for flow in members),
            goodput_mbps=delivered / self._seconds,
            satisfaction=delivered / offered if offered else None,
            loss=dropped / sent if sent else None,
            delay_ms=delay_ms,
            delay_p99_ms=delay_p99_ms,
        )

    def _flow_result(self, flow_id: str, number: int) -> FlowResult:
        flow = self._world.flows[number]
        connections = self._world.connections[flow.first_connection :][: flow.connection_count]
        delivered = int(flow.delivered)
        delay_ms = delay_p99_ms = None
        if delivered:
            delay_ms = float(flow.delay_total) / delivered * 1000
            p99_s = percentile_s(self._world.delay_counts[number], 0.99)
            delay_p99_ms = float(min(max(p99_s, flow.least_delay), flow.most_delay)) * 1000
        return FlowResult(
            id=flow_id,
            allocated_mbps=self._sources[number].rate_mbps,
            goodput_mbps=delivered * float(self._megabits_per_packet[number]) / self._seconds,
            satisfaction=delivered / int(flow.offers),
            delay_ms=delay_ms,
            delay_p99_ms=delay_p99_ms,
            retransmissions=self._real_count(connections["retransmissions"].sum()),
            timeouts=int(connections["timeouts"].sum()),
        )


def percentile_s(counts: Table, fraction: float) -> float:
    """Read a percentile off the delay buckets, interpolating within its bucket."""
    totals = np.cumsum(counts, dtype=np.float64)
    rank = fraction * totals[-1]
    bucket = int(np.searchsorted(totals, rank))
    position = bucket + 1 - (totals[bucket] - rank) / counts[bucket]
    return LEAST_DELAY_S * math.exp2(position / BUCKETS_PER_DOUBLING)


def _megabits_per_packet(source: Source, scale: float) -> float:
    # A trickle rounds up to one simulated packet, which must not count as `scale` real ones.
    real_packets = source.offers(1) / source.offers(scale)
    return real_packets * source.payload_bytes * 8e-6


def _rounded(values: Floats) -> list[float]:
    return np.round(values, _SERIES_DECIMALS).tolist()
