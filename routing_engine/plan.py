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
# Also that of a plan which names none.
DEFAULT_GOAL = "throughput"


def flow_starts(paths: FlowPaths) -> Ints:
    """Where each flow's rates begin in a solution, and then where the last one's end."""
    return np.cumsum([0, *map(len, paths)], dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Solution:
    """One routing. `rates_mbps` has an entry for every path of the plan, flow after flow.

    No routing over these paths carries `throughput_mbps` with less delay than `delay_bound_ms`.
    `churn_mbps` is set by a replan: the traffic that has to move. `figures` holds whatever else
    the plan's goal measures or bounds, by name.
    """

    throughput_mbps: float
    delay_ms: float
    rates_mbps: Floats
    delay_bound_ms: float | None = None
    churn_mbps: float | None = None
    figures: dict[str, float] = field(default_factory=dict)

    @property
    def gap(self) -> float | None:
        """The delay's distance above its bound, as a fraction of the bound."""
        return gap(self.delay_ms, self.delay_bound_ms)


@dataclass(frozen=True, eq=False)
class Plan:
    """Solutions along their goal's x axis, with all that is needed to read or simulate them.

    `paths[i]` are flow i's candidate paths. `settings` and `report` are plain JSON data.
    """

    topology: Topology
    flows: FlowSet
    paths: FlowPaths
    solutions: tuple[Solution, ...]
    settings: dict[str, Any]
    report: dict[str, Any] = field(default_factory=dict)

    @property
    def goal(self) -> str:
        """The name of the question that the plan answers."""
        return self.settings.get("goal", DEFAULT_GOAL)

    @property
    def algorithm(self) -> str:
        """What found the solutions, such as "hybrid" or "ospf"."""
        return str(self.settings.get("algorithm", ""))

    @property
    def ack_ratio(self) -> float:
        """The load that a TCP flow's acknowledgements add on the way back, for each Mbps."""
        return float(self.settings.get("ack_ratio", ACK_RATIO))

    @cached_property
    def flow_start(self) -> Ints:
        """Flow i's rates are `rates_mbps[flow_start[i]:flow_start[i + 1]]`."""
        return flow_starts(self.paths)

    def rates_by_flow(self, solution: Solution) -> list[list[float]]:
        """Return the solution's rates in Mbps: a list for each flow, in its paths' order."""
        rates, start = solution.rates_mbps.tolist(), self.flow_start.tolist()
        return [rates[start[flow] : start[flow + 1]] for flow in range(len(self.flows))]
