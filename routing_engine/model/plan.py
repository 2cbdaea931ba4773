"""What every solver returns: the problem it solved and the routings it found."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from routing_engine.errors import InputError
from routing_engine.model.link_edits import LinkEdits, as_decided
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.path_table import FlowPaths, PathTable
from routing_engine.model.path_table import LinkPath as LinkPath
from routing_engine.model.policies import Policy, Steering
from routing_engine.model.proof import gap
from routing_engine.model.purchases import Purchase

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Proves = Literal[
    "delay", "utilisation", "throughput", "unconstrained_throughput", "shares", "shares_delay"
]

# One 54-byte acknowledgement for every two 590-byte packets.
ACK_RATIO = 0.0458
BASELINES = ("ospf", "ecmp")
# Also that of a plan which names none.
DEFAULT_GOAL = "throughput"
# The entries of a report that mean nothing beside one solution alone.
ABOUT_THE_WHOLE_FRONT = ("convergence", "replan")


def is_baseline(algorithm: str) -> bool:
    """Whether this algorithm only follows the IGP, and optimises nothing."""
    return algorithm in BASELINES


def flow_starts(paths: FlowPaths) -> Ints:
    """Where each flow's rates begin in a solution, and then where the last one's end."""
    if isinstance(paths, PathTable):
        return paths.flow_start
    return np.cumsum([0, *map(len, paths)], dtype=np.int64)


@dataclass(frozen=True)
class Prices:
    """The proof of a bound: prices on links, and the `floor` that shortest paths give at them.

    Each flow pays for its cheapest path: the links' prices and, if `proves` is "delay", their
    delays too. It earns `reward` and its priority's entry in `classes`, and sends whatever costs it
    least within its guarantee and demand. `floor` is the sum of those costs, plus the classes'
    totals and less the links' fixed limits, both at their prices. `worth` is that of all the
    links' capacity, so that no price can change unseen. docs/methods/proof.md has the bounds, and
    the proofs of fair shares.
    """

    proves: Proves
    floor: float
    links: dict[str, float]
    reward: float = 0.0
    classes: dict[str, float] = field(default_factory=dict)
    worth: float = 0.0


@dataclass(frozen=True, eq=False)
class Solution:
    """One routing. `rates_mbps` has an entry for every path of the plan, flow after flow.

    No routing that does as well on the goal's x axis has less delay than `delay_bound_ms`.
    `churn_mbps` is set by a replan: the traffic that has to move. `figures` holds whatever else
    the plan's goal measures or bounds, by name.

    With `policies` it is the IGP's routing as those change it, and needs no paths or rates. Where
    they are planned for many samples or failures, `peaks` are each link's worst utilisation.
    `edits` are new IGP costs or capacities, by link id, which its figures and routes count on.
    `purchases` say when each of those capacities is due, and what it costs.
    """

    throughput_mbps: float
    delay_ms: float
    rates_mbps: Floats
    delay_bound_ms: float | None = None
    churn_mbps: float | None = None
    figures: dict[str, float] = field(default_factory=dict)
    policies: tuple[Policy, ...] | None = None
    peaks: Floats | None = None
    edits: LinkEdits = field(default_factory=dict)
    purchases: tuple[Purchase, ...] = ()

    @property
    def gap(self) -> float | None:
        """The delay's distance above its bound, as a fraction of the bound."""
        return gap(self.delay_ms, self.delay_bound_ms)


@dataclass(frozen=True, eq=False)
class Plan:
    """Solutions along their goal's x axis, with all that is needed to read or simulate them.

    `paths[i]` are flow i's candidate paths. `settings` and `report` are plain JSON data. `prices`
    prove the bounds, or `steering` does in a plan of policies or edits. `topology` is as it was
    before any solution's edits.
    """

    topology: Topology
    flows: FlowSet
    paths: FlowPaths
    solutions: tuple[Solution, ...]
    settings: dict[str, Any]
    report: dict[str, Any] = field(default_factory=dict)
    prices: tuple[Prices, ...] = ()
    steering: Steering | None = None

    @property
    def goal(self) -> str:
        """The name of the question that the plan answers."""
        return self.settings.get("goal", DEFAULT_GOAL)

    @property
    def algorithm(self) -> str:
        """What found the solutions, such as "hybrid" or "ospf"."""
        return str(self.settings.get("algorithm", ""))

    @property
    def is_baseline(self) -> bool:
        """Whether it is what OSPF or ECMP does by itself, with no planner."""
        return is_baseline(self.algorithm)

    @property
    def any_paths(self) -> bool:
        """Whether the run could use any paths, so that its bounds hold for all of them."""
        return self.settings.get("path_algorithm") == "any"

    @property
    def keeps_routing(self) -> bool:
        """Whether its solutions only edit the network, under the IGP and the policies in place."""
        return self.steering is not None and self.steering.keeps_routing

    @property
    def ack_ratio(self) -> float:
        """The load that a TCP flow's acknowledgements add on the way back, for each Mbps."""
        return float(self.settings.get("ack_ratio", ACK_RATIO))

    @cached_property
    def flow_start(self) -> Ints:
        """Flow i's rates are `rates_mbps[flow_start[i]:flow_start[i + 1]]`."""
        return flow_starts(self.paths)

    @cached_property
    def table(self) -> PathTable:
        """The paths as arrays."""
        return PathTable.of(self.topology, self.paths)

    def only(self, index: int) -> "Plan":
        """Return a plan of this solution alone.

        Generated paths that it does not use are left out, though a reachable flow keeps one.
        """
        solution = self.solutions[index]
        if not self.any_paths or self.steering or not len(solution.rates_mbps):
            return replace(self, solutions=(solution,))
        kept, table = solution.rates_mbps > 0, self.table
        idle = np.bincount(table.path_flow, kept, len(table)) == 0
        kept[table.flow_start[:-1][idle & (np.diff(table.flow_start) > 0)]] = True
        solution = replace(solution, rates_mbps=solution.rates_mbps[kept])
        return replace(self, paths=table.only(kept), solutions=(solution,))

    def applied(self, index: int) -> tuple["Plan", int]:
        """Return a plan whose network has had this solution's edits, and the solution's index."""
        if not (solution := self.solutions[index]).edits:
            return self, index
        topology = as_decided(self.topology, solution.edits)
        return replace(self, topology=topology, solutions=(replace(solution, edits={}),)), 0

    def policies(self, index: int) -> tuple[Policy, ...]:
        """Return a solution's policies. Raises `InputError` unless it is made of them."""
        if (policies := self.solutions[index].policies) is None:
            raise InputError("This solution is made of paths. The goal steer plans policies.")
        return policies

    def rates_by_flow(self, solution: Solution) -> list[list[float]]:
        """Return the solution's rates in Mbps: a list for each flow, in its paths' order."""
        rates, start = solution.rates_mbps.tolist(), self.flow_start.tolist()
        return [rates[start[flow] : start[flow + 1]] for flow in range(len(self.flows))]
