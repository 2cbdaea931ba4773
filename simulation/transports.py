"""How each transport turns a flow's planned rates into connections."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate

from routing_engine.model.plan import LinkPath
from simulation.kernel.wire import MPTCP_HEADER_BYTES, TCP_HEADER_BYTES, UDP_HEADER_BYTES
from simulation.settings import Transport


@dataclass(frozen=True, slots=True)
class Allocation:
    """What the plan gives one flow. `shortest_path` is a candidate, used or not."""

    flow_id: str
    rates_mbps: dict[LinkPath, float]
    shortest_path: LinkPath
    seed: int


@dataclass(frozen=True, slots=True)
class Connection:
    """Each packet takes one of the paths at random, by rate.

    Acknowledgements retrace `ack_path`. Without one there are none, and no retransmission.
    """

    rates_mbps: dict[LinkPath, float]
    ack_path: LinkPath | None
    header_bytes: int = TCP_HEADER_BYTES

    @property
    def rate_mbps(self) -> float:
        return sum(self.rates_mbps.values())


def mptcp(allocation: Allocation) -> list[Connection]:
    """A connection per path. A flow on one path needs no multipath header."""
    split = len(allocation.rates_mbps) > 1
    header_bytes = TCP_HEADER_BYTES + (MPTCP_HEADER_BYTES if split else 0)
    return [
        Connection({path: rate}, path, header_bytes) for path, rate in allocation.rates_mbps.items()
    ]


def ppfs(allocation: Allocation) -> list[Connection]:
    """One connection, split packet by packet."""
    return [Connection(allocation.rates_mbps, allocation.shortest_path)]


def tcp(allocation: Allocation) -> list[Connection]:
    """One connection, hashed onto one path as a switch with weighted groups would."""
    totals = list(accumulate(allocation.rates_mbps.values()))
    key = f"{allocation.seed}:{allocation.flow_id}".encode(errors="replace")
    point = int.from_bytes(hashlib.sha256(key).digest()[:4]) / 2**32 * totals[-1]
    path = next(p for p, total in zip(allocation.rates_mbps, totals, strict=True) if point <= total)
    return [Connection({path: totals[-1]}, path)]


def udp(allocation: Allocation) -> list[Connection]:
    """Datagrams, split packet by packet."""
    return [Connection(allocation.rates_mbps, None, UDP_HEADER_BYTES)]


CONNECT: dict[Transport, Callable[[Allocation], list[Connection]]] = {
    "mptcp": mptcp,
    "ppfs": ppfs,
    "tcp": tcp,
    "udp": udp,
}
