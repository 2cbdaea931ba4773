"""What every solver returns: the problem it solved and the routings it found."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from routing_engine.network import FlowSet, Topology
from routing_engine.proof import gap

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
LinkPath = tuple[str, ...]
FlowPaths = tuple[tuple[LinkPath, ...], ...]

# One 54-byte acknowledgement for every two 590-byte packets.
ACK_RATIO = 0.0458
BASELINES = ("ospf", "ecmp")


def flow_starts(paths: FlowPaths) -> Ints:
    return np.cumsum([0, *map(len, paths)], dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Solution:
    """One routing. `rates_mbps` has an entry for every path of the plan, flow after flow.

    No routing over these paths carries `throughput_mbps` with less delay than `delay_bound_ms`.
    `churn_mbps` is set by a replan: the traffic that has to move.
    """

    throughput_mbps: float
    delay_ms: float
    rates_mbps: Floats
    delay_bound_ms: float | None = None
    churn_mbps: float | None = None

    @property
    def gap(self) -> float | None:
        """The delay's distance above its bound, as a fraction of the bound."""
        return gap(self.delay_ms, self.delay_bound_ms)


@dataclass(frozen=True, eq=False)
class Plan:
    """Solutions by rising throughput, with all that is needed to read or simulate them.

    `paths[i]` are flow i's candidate paths. `settings` and `report` are plain JSON data.
    """

    topology: Topology
    flows: FlowSet
    paths: FlowPaths
    solutions: tuple[Solution, ...]
    settings: dict[str, Any]
    report: dict[str, Any] = field(default_factory=dict)

    @property
    def algorithm(self) -> str:
        return str(self.settings.get("algorithm", ""))

    @property
    def ack_ratio(self) -> float:
        return float(self.settings.get("ack_ratio", ACK_RATIO))

    @cached_property
    def flow_start(self) -> Ints:
        """Flow i's rates are `rates_mbps[flow_start[i]:flow_start[i + 1]]`."""
        return flow_starts(self.paths)

    def rates_by_flow(self, solution: Solution) -> list[list[float]]:
        rates, start = solution.rates_mbps.tolist(), self.flow_start.tolist()
        return [rates[start[flow] : start[flow + 1]] for flow in range(len(self.flows))]
