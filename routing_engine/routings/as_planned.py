"""A solution's figures with its plan's own flows, and nothing failed."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from routing_engine.model.link_edits import as_decided
from routing_engine.model.plan import Floats, Ints, Solution
from routing_engine.model.policies import Policy, SegmentPolicy
from routing_engine.model.problem import Problem


class RatedTraffic:
    """Paths and rates say everything, so the solvers' own sums serve. `delays_ms` is by flow."""

    def __init__(self, problem: Problem, rates_mbps: Floats) -> None:
        self.problem, self._rates_mbps = problem, rates_mbps

    @property
    def loads_mbps(self) -> Floats:
        return self.problem.link_loads_mbps(self._rates_mbps)

    @property
    def flow_rates_mbps(self) -> Floats:
        return self.problem.flow_rates_mbps(self._rates_mbps)

    @property
    def delays_ms(self) -> Floats:
        return self.problem.flow_delays_ms(self._rates_mbps)

    @property
    def ways_used(self) -> Ints:
        used = self.problem.path_flow[self._rates_mbps > 0]
        return np.bincount(used, minlength=len(self.problem.flows))

    def sent_along(self, link_values: Floats) -> Floats:
        """Each flow's rates, times the sums of the links' values along its paths."""
        return self.problem.flow_rates_mbps(
            self._rates_mbps * self.problem.table.along(link_values)
        )


class SteeredTraffic:
    """The same figures under the IGP and policies. A flow that goes nowhere has infinite delay."""

    def __init__(self, problem: Problem, policies: Sequence[Policy | SegmentPolicy]) -> None:
        # These load Numba, which a plan of paths does without.
        from routing_engine.paths.igp import Igp
        from routing_engine.routings.policies import PolicyRouting

        self.problem, self.policies = problem, policies
        self._routes = PolicyRouting(problem, Igp(problem), policies).routes()
        loads_mbps, self.delays_ms = self._routes.carry(problem.data_and_acks_mbps)
        self.loads_mbps = loads_mbps[:, 0] + problem.reversal @ loads_mbps[:, 1]
        self.delays_ms[np.equal(*problem.flow_ends)] = np.inf

    @cached_property
    def flow_rates_mbps(self) -> Floats:
        return self.problem.demand_mbps * np.isfinite(self.delays_ms)

    @property
    def ways_used(self) -> Ints:
        return self._routes.ways_used() * (self.flow_rates_mbps > 0)

    def sent_along(self, link_values: Floats) -> Floats:
        return self.problem.demand_mbps * self._routes.mean_sums(link_values)


PlannedTraffic = RatedTraffic | SteeredTraffic


def planned_traffic(problem: Problem, solution: Solution) -> PlannedTraffic:
    """Its `problem` has the network as the solution edits it."""
    problem = problem.on_topology(as_decided(problem.topology, solution.edits))
    if solution.policies is None:
        return RatedTraffic(problem, solution.rates_mbps)
    return SteeredTraffic(problem, solution.policies)
