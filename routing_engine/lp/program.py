"""The questions that are put to a formulation, each answered from the basis of the one before."""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace

import numpy as np

from routing_engine.lp.class_delays import StagedDuals
from routing_engine.lp.formulation import Formulation
from routing_engine.lp.solver import Face
from routing_engine.model.plan import Floats
from routing_engine.model.problem import Problem
from routing_engine.support.progress import SILENT, Monitor

# A reward this many times the slowest path's delay buys all but the last drops of throughput.
_OVERWHELMING = 1e3
_CLIMB_STEPS = 10
_DUST = 1e-9
_GIVE = 1e-9
_GIVEN_UP = (1e-9, 1e-8, 1e-7)


@dataclass(frozen=True, eq=False)
class LinkPrices:
    """What one more Mbps on each link would save, and on each class's floor would cost."""

    links: Floats
    classes: dict[int, float]


@dataclass(frozen=True, eq=False)
class ClassStage:
    """The proof that one higher class is as quick as those above it allow.

    `slope_ms` and `prices` are those of the least sum of the classes' costs at these `weights`,
    which run from the top class down to this one's, of 1.
    """

    weights: Floats
    slope_ms: float
    prices: LinkPrices


@dataclass(frozen=True, eq=False)
class LpPoint:
    """An optimum. `cost` is rate times delay, and `slope_ms` the cost of one more Mbps.

    With classes the rates give each its least cost in turn, which `stages` prove and `faces` keep.
    The slope and the prices stay those of the least cost in all, so that they bound every routing.
    """

    throughput_mbps: float
    cost: float
    slope_ms: float
    rates_mbps: Floats
    prices: LinkPrices
    stages: tuple[ClassStage, ...] = ()
    faces: tuple[Face, ...] = ()


class RoutingProgram:
    """Each point gives the higher classes the quickest routing that its throughput allows."""

    def __init__(self, formulation: Formulation, monitor: Monitor = SILENT) -> None:
        self.problem = formulation.problem
        self.solver = formulation.load(monitor)
        self._demand_rows = {flow: row.index for flow, row in formulation.demand_rows.items()}
        self.rate_columns = np.array([rate.index for rate in formulation.rates], dtype=np.int32)
        self.link_rows = {link: row.index for link, row in formulation.link_rows.items()}
        self.run, self.run_feasible = self.solver.run, self.solver.run_feasible
        self.set_column = self.solver.set_column
        self._throughput_column = formulation.throughput.index
        self._throughput_row = formulation.throughput_row.index
        classes = zip(self.problem.class_floors_mbps, formulation.class_rows, strict=False)
        self._class_rows = {priority: row.index for priority, row in classes}
        # The prices at the last maximum.
        self.ceiling: LinkPrices | None = None
        self._price_sums: dict[int, float] = {}
        self._costs_ms = self.problem.path_delay_ms
        self._banned = np.zeros(self.problem.path_count, dtype=bool)
        self._dust_mbps = _DUST * _rates_that_matter(self.problem) + self.solver.tolerance_mbps / 4

    @property
    def overwhelming_reward_ms(self) -> float:
        return _OVERWHELMING * (1 + self.problem.path_delay_ms.max(initial=0))

    def cheapest(self, throughput_mbps: float) -> LpPoint | None:
        """The min-cost routing of exactly this throughput, if there is one."""
        self.set_column(self._throughput_column, 0, throughput_mbps, throughput_mbps)
        return self._by_class(self._point()) if self.run() else None

    def cheapest_like(self, point: LpPoint) -> LpPoint | None:
        """As `cheapest`, at a point's throughput and with no higher class slower than there."""
        self.set_column(self._throughput_column, 0, point.throughput_mbps, point.throughput_mbps)
        with ExitStack() as held:
            for face in point.faces:
                held.enter_context(self.solver.within(face))
            return replace(self._point(), faces=point.faces) if self.run() else None

    def rewarded(self, reward_ms: float, at_most_mbps: float = np.inf) -> LpPoint:
        """The routing that carries every Mbps that costs less than the reward."""
        point = self._rewarded(reward_ms, at_most_mbps)
        if self.problem.higher_classes:
            self.hold(self._throughput_column, point.throughput_mbps)
        return self._by_class(point)

    def climb(self, by_class: bool = True) -> Iterator[LpPoint]:
        """Yield min-cost routings from the least delay up to the maximum throughput.

        From cold, dual simplex climbs faster than it, or interior point, maximises directly.
        Without `by_class`, only the last gives the higher classes the quick paths.
        """
        rewarded = self.rewarded if by_class else self._rewarded
        wanted = self.problem.demand_mbps[self.problem.path_flow] > 0
        quickest_ms = self.problem.path_delay_ms[wanted].min(initial=np.inf)
        point = rewarded(quickest_ms + 1e-5 if np.isfinite(quickest_ms) else 0)
        yield point
        demand_mbps = self.problem.demand_mbps[self.problem.reachable].sum()
        for target_mbps in np.linspace(point.throughput_mbps, demand_mbps, _CLIMB_STEPS + 1)[1:-1]:
            point = rewarded(self.overwhelming_reward_ms, target_mbps)
            yield point
            if point.throughput_mbps < target_mbps * (1 - 1e-6):
                break
        yield self.optimum()

    def optimum(self) -> LpPoint:
        """The paper's LP: the maximum throughput, then the least cost at that throughput."""
        return self.cheapest_attained(self.max_throughput()[0])

    def cheapest_attained(self, throughput_mbps: float) -> LpPoint:
        """As `cheapest`, for a throughput that some routing is known to carry.

        Where rounding puts exactly that out of reach, it gives up the last drops.
        """
        if exact := self.cheapest(throughput_mbps):
            return exact
        self.hold(self._throughput_column, throughput_mbps)
        self.run_feasible()
        return self._by_class(self._point())

    def cheapest_about(self, throughput_mbps: float) -> LpPoint | None:
        """As `cheapest_attained`, where the paths left open may not carry that much."""
        self.hold(self._throughput_column, throughput_mbps)
        return self._by_class(self._point()) if self.run() else None

    def hold(self, column: int, total_mbps: float, more_give_mbps: float = 0.0) -> None:
        """Keep a total at a value that it is known to reach, perhaps its very maximum.

        Fixed there, it would pass its rounding error to some flow a billion times smaller. So
        it may give a little, and is rewarded for not doing so.
        """
        least_mbps = total_mbps - self.doubt_mbps(column, total_mbps) - more_give_mbps
        self.set_column(column, -self.overwhelming_reward_ms, least_mbps, total_mbps)

    def doubt_mbps(self, column: int, total_mbps: float) -> float:
        """How far too high a maximum may be: by rounding, and by overfilling what limits it."""
        limits = 1 + self._price_sums.get(column, 0.0)
        return _GIVE * total_mbps + self.solver.tolerance_mbps * limits

    def max_throughput(self) -> tuple[float, Floats]:
        """The maximum throughput, and what one more Mbps on each link would add to it."""
        return self.maximise(self._throughput_column, self.problem.demand_mbps.sum() + 1)

    def maximise(
        self, column: int, at_most: float, worth_mbps: float = 1, carrying_mbps: float | None = None
    ) -> tuple[float, Floats]:
        """Return a variable's maximum, and what one more Mbps on each link would add to it.

        `worth_mbps` is roughly the traffic behind one unit of the variable. `carrying_mbps` holds
        the throughput meanwhile.
        """
        costs_ms = self._costs_ms
        if carrying_mbps is None:
            self.set_column(self._throughput_column, 0, 0, np.inf)
        else:
            self.hold(self._throughput_column, carrying_mbps)
        self.set_column(column, -self.overwhelming_reward_ms * worth_mbps, 0, at_most)
        self.run_feasible()
        self.set_paths(np.zeros_like(costs_ms), self._banned)
        self.set_column(column, -worth_mbps, 0, at_most)
        self.run_feasible(primal=True)
        self.ceiling = self._prices(self.solver.duals())
        most, prices = float(self.solver.values()[column]), self.ceiling.links
        self.set_paths(costs_ms, self._banned)
        self.set_column(column, 0, 0, at_most)
        self._price_sums[column] = float(prices.sum()) / worth_mbps
        return max(0.0, most), prices / worth_mbps

    def set_capacity(self, link: int, capacity_mbps: float) -> None:
        self.solver.set_row_ceiling(self.link_rows[link], capacity_mbps)

    def set_demands(self, demands_mbps: Floats) -> None:
        for flow, row in self._demand_rows.items():
            self.solver.set_row_ceiling(row, demands_mbps[flow])

    def set_paths(self, costs_ms: Floats, banned: np.ndarray) -> None:
        """Change what the paths cost, and which may not be used."""
        solver, columns = self.solver, self.rate_columns
        if len(changed := np.flatnonzero(costs_ms != self._costs_ms)):
            solver.set_costs(columns[changed], costs_ms[changed])
        if len(changed := np.flatnonzero(banned != self._banned)):
            solver.set_ceilings(columns[changed], np.where(banned[changed], 0, np.inf))
        self._costs_ms, self._banned = costs_ms, banned

    def reset_paths(self) -> None:
        self.set_paths(self.problem.path_delay_ms, np.zeros_like(self._banned))

    def rates_mbps(self, column_values: Floats) -> Floats:
        """Read the path rates; rounding dust would count as a used path, so it becomes 0."""
        rates_mbps = np.asarray(column_values)[self.rate_columns]
        return np.where(rates_mbps > self._dust_mbps, rates_mbps, 0.0)

    def _rewarded(self, reward_ms: float, at_most_mbps: float = np.inf) -> LpPoint:
        self.set_column(self._throughput_column, -reward_ms, 0, at_most_mbps)
        self.run_feasible()
        return self._point()

    def _by_class(self, point: LpPoint) -> LpPoint:
        """The last solve's point, with the higher classes as quick as they can be.

        Where rounding hides that at the very maximum, it gives up the last drops of throughput.
        Failing that too, the point stays as it was, with no `stages`.
        """
        if not self.problem.higher_classes:
            return point
        if found := self._in_stages(point):
            return found
        for given_up in _GIVEN_UP:
            throughput_mbps = point.throughput_mbps * (1 - given_up)
            self.set_column(self._throughput_column, 0, throughput_mbps, throughput_mbps)
            if self.run() and (found := self._in_stages(self._point())):
                return found
        return point

    def _in_stages(self, point: LpPoint) -> LpPoint | None:
        """Solve again for each higher class's cost, from the top, and then for the rest.

        Each solve keeps to the optimal face of the one before. A ceiling on that one's cost would
        say the same, and leave the LP ill-conditioned.
        """
        problem, solver, costs_ms = self.problem, self.solver, self._costs_ms
        path_rank, basis = problem.class_rank[problem.path_flow], solver.basis()
        stages, faces, duals = [], [], StagedDuals()
        with ExitStack() as held:
            held.callback(solver.start_from, basis)  # the nearest to the next throughput's
            held.callback(self.set_paths, costs_ms, self._banned)
            for rank in range(len(problem.higher_classes)):
                self.set_paths(problem.path_delay_ms * (path_rank == rank), self._banned)
                if not self.run(primal=True, known_feasible=True):
                    return None
                faces.append(solver.optimal_face())
                duals.add(solver.reduced_costs(), faces[-1])
                by_row = duals.reduced_costs[solver.column_count :]
                slope_ms = float(by_row[self._throughput_row])
                stages.append(ClassStage(duals.weights, slope_ms, self._prices(by_row)))
                held.enter_context(solver.within(faces[-1]))
            self.set_paths(costs_ms, self._banned)
            if not self.run(primal=True, known_feasible=True):
                return None
            found = replace(self._point(), slope_ms=point.slope_ms, prices=point.prices)
        return replace(found, stages=tuple(stages), faces=tuple(faces))

    def _point(self) -> LpPoint:
        values = self.solver.values()
        rates_mbps = self.rates_mbps(values)
        return LpPoint(
            max(0.0, float(values[self._throughput_column])),
            float(rates_mbps @ self._costs_ms),
            self.solver.dual(self._throughput_row),
            rates_mbps,
            self._prices(self.solver.duals()),
        )

    def _prices(self, duals: Floats) -> LinkPrices:
        prices = np.zeros(len(self.problem.topology.links))
        prices[list(self.link_rows)] = -duals[list(self.link_rows.values())]
        classes = {priority: float(duals[row]) for priority, row in self._class_rows.items()}
        return LinkPrices(np.maximum(prices, 0), classes)


def _rates_that_matter(problem: Problem) -> Floats:
    """For each path, the least limit that it counts towards: a demand, a floor or a capacity."""
    flow_mbps = np.where(problem.floor_mbps > 0, problem.floor_mbps, problem.demand_mbps)
    for priority, floor_mbps in problem.class_floors_mbps.items():
        if floor_mbps > 0:
            np.minimum(flow_mbps, floor_mbps, out=flow_mbps, where=problem.priority == priority)
    usage = problem.usage
    thinnest_mbps = np.minimum.reduceat(problem.capacity_mbps[usage.indices], usage.indptr[:-1])
    return np.minimum(flow_mbps[problem.path_flow], thinnest_mbps)
