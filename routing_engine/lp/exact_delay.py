"""The true delay objective as a mixed-integer model, with one binary per flow and delay level."""

import numpy as np
import pulp

from routing_engine.lp.formulation import Formulation, weighted_sum
from routing_engine.model.plan import Floats, Solution
from routing_engine.model.problem import Problem
from routing_engine.support.progress import Monitor

# The delay jumps where a flow needs one more path, however little it puts there. So the floor has
# to hold for every throughput that rounding cannot tell from the one asked for.
_SAME_THROUGHPUT = 1e-8
_SAME_COST = 1e-7


class ExactDelayModel(Formulation):
    """Each flow picks one level, uses no slower path, and pays that delay on all its traffic."""

    def __init__(self, problem: Problem, throughput_mbps: float) -> None:
        super().__init__(problem)
        self.throughput.bounds(throughput_mbps * (1 - _SAME_THROUGHPUT), throughput_mbps)
        self._levels: list[tuple[int, float, pulp.LpVariable, pulp.LpVariable]] = []
        for flow in np.flatnonzero(problem.reachable).tolist():
            self._add_levels(flow)
        _, delays_ms, _, paying = zip(*self._levels, strict=True)
        self.model.setObjective(weighted_sum(paying, delays_ms))

    def limit_class_costs(self, costs: Floats) -> None:
        """Keep each higher class's rate times delay to this, but for rounding."""
        problem = self.problem
        slowest_ms = problem.path_delay_ms.max() or 1.0  # so that the rows are in Mbps
        for rank, cost in enumerate(costs.tolist()):
            paths = np.flatnonzero(problem.class_rank[problem.path_flow] == rank).tolist()
            shares = (problem.path_delay_ms[paths] / slowest_ms).tolist()
            own = weighted_sum((self.rates[path] for path in paths), shares)
            self.require(f"class_cost_{rank}", own <= cost / slowest_ms * (1 + _SAME_COST))

    def search(
        self, start: Solution, time_limit_s: float, monitor: Monitor
    ) -> tuple[Floats | None, float]:
        """Return each flow's level in the best routing found, and a proven floor on the cost."""
        solver = self.load(monitor)
        values = self._as_start(start, solver.column_count)
        found = solver.search_integers(
            values, time_limit_s, "Checking whether any routing is quicker"
        )
        if found.values is None:
            return None, found.floor
        level_ms = np.zeros(len(self.problem.flows))
        for flow, delay_ms, chosen, _ in self._levels:
            if found.values[chosen.index] > 0.5:
                level_ms[flow] = delay_ms
        return level_ms, found.floor

    def _add_levels(self, flow: int) -> None:
        problem = self.problem
        paths = np.arange(problem.flow_start[flow], problem.flow_start[flow + 1])
        delays_ms = problem.path_delay_ms[paths]
        picks, payers = [], []
        for level, delay_ms in enumerate(np.unique(delays_ms)[::-1].tolist()):
            name = f"{flow}_{level}"
            chosen = self.variable(f"chosen_{name}", binary=True)
            paying = self.variable(f"paying_{name}")
            picks.append(chosen)
            payers.append(paying)
            self._levels.append((flow, delay_ms, chosen, paying))
            self.require(f"level_{name}", paying <= problem.demand_mbps[flow] * chosen)
            this_slow = pulp.lpSum(self.rates[path] for path in paths[delays_ms >= delay_ms])
            self.require(f"pays_{name}", this_slow <= pulp.lpSum(payers))
        self.require(f"pays_once_{flow}", self.served(flow) == pulp.lpSum(payers))
        self.require(f"one_level_{flow}", pulp.lpSum(picks) <= 1)

    def _as_start(self, start: Solution, column_count: int) -> Floats:
        values = np.zeros(column_count)
        values[[rate.index for rate in self.rates]] = start.rates_mbps
        values[self.throughput.index] = start.throughput_mbps
        served_mbps = self.problem.flow_rates_mbps(start.rates_mbps)
        slowest_ms = self.problem.flow_delays_ms(start.rates_mbps)
        for total, priority in zip(self.class_totals, self.problem.class_floors_mbps, strict=True):
            values[total.index] = served_mbps[self.problem.priority == priority].sum()
        for flow, delay_ms, chosen, paying in self._levels:
            if served_mbps[flow] > 0 and delay_ms == slowest_ms[flow]:
                values[[chosen.index, paying.index]] = 1, served_mbps[flow]
        return values
