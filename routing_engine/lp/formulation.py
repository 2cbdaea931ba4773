"""The paper's path-constrained program (Eqs 3 to 7), with guarantees and priority classes."""

from collections.abc import Iterable

import numpy as np
import pulp
from scipy import sparse

from routing_engine.lp.scaling import RateRange
from routing_engine.lp.solver import Solver
from routing_engine.model.plan import Floats
from routing_engine.model.problem import Problem
from routing_engine.support.progress import SILENT, Monitor


class Formulation:
    """A PuLP model that minimises rate times delay. Other models extend it.

    Names carry positions, never users' ids: `rate_3_0` is the first path of the fourth flow.
    Links that cannot fill get no row.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.model = pulp.LpProblem("flowfront", pulp.LpMinimize)
        self.rates = [
            self.variable(f"rate_{flow}_{path}")
            for flow, count in enumerate(np.diff(problem.flow_start).tolist())
            for path in range(count)
        ]
        self.throughput = self.variable("throughput")
        self.model.setObjective(weighted_sum(self.rates, problem.path_delay_ms.tolist()))
        self.throughput_row = self.require("total", pulp.lpSum(self.rates) - self.throughput == 0)
        self.link_rows = self._limit_links()
        self.demand_rows = {
            flow: self.require(f"demand_{flow}", self.served(flow) <= problem.demand_mbps[flow])
            for flow in np.flatnonzero(problem.reachable).tolist()
        }
        self.guarantee_rows = [
            self.require(f"guarantee_{flow}", self.served(flow) >= problem.floor_mbps[flow])
            for flow in np.flatnonzero(problem.floor_mbps).tolist()
        ]
        self.class_totals: list[pulp.LpVariable] = []
        self.class_rows: list[pulp.LpConstraint] = []
        for priority, floor_mbps in problem.class_floors_mbps.items():
            self.add_class_total(priority).bounds(floor_mbps, None)

    def load(self, monitor: Monitor = SILENT) -> Solver:
        problem = self.problem
        demand_mbps = problem.demand_mbps[problem.reachable]
        limits_mbps = np.concatenate([demand_mbps, problem.capacity_mbps])
        least_mbps = limits_mbps.min(where=limits_mbps > 0, initial=np.inf)
        most_mbps = min(demand_mbps.sum(), problem.capacity_mbps.sum())
        return Solver(self.model, RateRange(least_mbps, most_mbps), monitor)

    def variable(self, name: str, binary: bool = False) -> pulp.LpVariable:
        return self.model.add_variable(name, 0, cat=pulp.LpBinary if binary else pulp.LpContinuous)

    def require(self, name: str, constraint: pulp.LpConstraint) -> pulp.LpConstraint:
        self.model.addConstraint(constraint, name)
        return constraint

    def served(self, flow: int) -> pulp.LpAffineExpression:
        start = self.problem.flow_start
        return pulp.lpSum(self.rates[start[flow] : start[flow + 1]])

    def add_class_total(self, priority: int) -> pulp.LpVariable:
        name = f"class_{len(self.class_totals)}"
        members = np.flatnonzero(self.problem.priority[self.problem.path_flow] == priority)
        total = self.variable(name)
        summed = pulp.lpSum(self.rates[path] for path in members)
        self.class_rows.append(self.require(f"{name}_sum", summed == total))
        self.class_totals.append(total)
        return total

    def _limit_links(self) -> dict[int, pulp.LpConstraint]:
        problem, rows = self.problem, {}
        usage = problem.usage.tocsr()
        for link in np.flatnonzero(self._worst_loads_mbps(usage) > problem.capacity_mbps).tolist():
            entries = slice(usage.indptr[link], usage.indptr[link + 1])
            rates = [self.rates[path] for path in usage.indices[entries].tolist()]
            load = weighted_sum(rates, usage.data[entries].tolist())
            rows[link] = self.require(f"link_{link}", load <= float(problem.capacity_mbps[link]))
        return rows

    def _worst_loads_mbps(self, usage: sparse.csr_array) -> Floats:
        """Each link's load if every flow took the path that loads it most."""
        problem, link_count = self.problem, usage.shape[0]
        links = np.repeat(np.arange(link_count), np.diff(usage.indptr))
        flows = problem.path_flow[usage.indices]
        # Within a link's row, the paths of one flow stand together.
        first = np.flatnonzero(np.diff(links, prepend=-1) | np.diff(flows, prepend=-1))
        loads_mbps = np.maximum.reduceat(usage.data, first) * problem.demand_mbps[flows[first]]
        return np.bincount(links[first], loads_mbps, link_count).astype(np.float64)


def weighted_sum(
    variables: Iterable[pulp.LpVariable], weights: Iterable[float]
) -> pulp.LpAffineExpression:
    return pulp.LpAffineExpression(zip(variables, weights, strict=True))
