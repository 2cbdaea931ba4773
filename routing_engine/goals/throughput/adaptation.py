"""What a replan of the paper's goal starts from, and the solution that it recommends."""

from dataclasses import replace
from functools import cached_property
from math import isclose

import numpy as np

from routing_engine.goals.throughput.any_paths import Candidates
from routing_engine.goals.throughput.churn_search import ChurnSearch
from routing_engine.goals.throughput.classes import as_quick_as
from routing_engine.goals.throughput.new_routes import (
    Opening,
    continuing_flows,
    narrowed,
    open_routes,
    promising_paths,
)
from routing_engine.goals.throughput.programs import routing_program, with_floors
from routing_engine.goals.throughput.share import share_of_optimum
from routing_engine.goals.throughput.terms import ThroughputSettings
from routing_engine.lp.program import LpPoint
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.path_table import FlowPaths
from routing_engine.model.plan import Floats, Plan, Solution
from routing_engine.model.problem import TOLERANCE, Problem
from routing_engine.paths import candidate_paths
from routing_engine.routings.earlier import EarlierTraffic
from routing_engine.support.progress import Monitor

RECOMMENDED_SHARE = 0.99
# A little more, which rounding cannot take under it.
_SAFE_SHARE = RECOMMENDED_SHARE + 1e-7
_TARGET_SHARES = (0.95, 0.98, _SAFE_SHARE, 0.997, 1.0)
_PRICING_ROUNDS = 3


class FreshSolve:
    """The LP on the candidates alone, as a new run would solve it."""

    def __init__(self, problem: Problem, settings: ThroughputSettings, monitor: Monitor) -> None:
        self.problem = with_floors(problem, settings.min_share, monitor.quiet())
        self._program = routing_program(self.problem, monitor)
        first, *_, self.top = self._program.climb(by_class=False)
        self._least_mbps = first.throughput_mbps if self.problem.has_floors else 0.0

    def at(self, throughput_mbps: float) -> LpPoint:
        """The least cost at this throughput, or at the nearest that there is."""
        if throughput_mbps >= self.top.throughput_mbps:
            return self.top
        return self._program.cheapest_attained(max(throughput_mbps, self._least_mbps))

    def choice(self, share: float) -> Solution:
        """What settles for this share of the most throughput."""
        return self.problem.solution(self.at(share * self.top.throughput_mbps).rates_mbps)


class Adaptation:
    """One solution of a plan, faced with new flows or a new network.

    `problem` has the candidates and every running route that still works. `narrow` has those of
    its paths that keep to the limit on new routes, and `search` works on that. A caller may
    have made the `fresh` solve already.
    """

    def __init__(
        self,
        earlier: Plan,
        index: int,
        topology: Topology,
        flows: FlowSet,
        settings: ThroughputSettings,
        candidates: Candidates,
        max_new_routes: int | None,
        monitor: Monitor,
        fresh: FreshSolve | None = None,
    ) -> None:
        self.earlier, self.index, self.settings = earlier, index, settings
        self.max_new_routes, self._monitor = max_new_routes, monitor
        self.target_share, self.choice_gap = share_of_optimum(earlier, index), 0.0
        self.problem = Problem(
            topology, flows, candidates.paths, settings.ack_ratio, settings.max_utilisation
        )
        self.continuing = continuing_flows(earlier, flows)
        monitor.report("Planning from scratch, to compare", 0)
        # This comes first, to refuse guarantees that no number of new routes would meet.
        self.fresh = fresh or FreshSolve(self.problem, settings, monitor)
        self._take_paths()
        if max_new_routes is None:
            self.narrow = with_floors(self.problem, settings.min_share, monitor.quiet())
            self.kept = np.ones(self.problem.path_count, dtype=bool)
        else:
            monitor.report("Choosing the new routes", 0.3)
            self.narrow, self.kept = narrowed(
                *self._allowed(max_new_routes), max_new_routes, settings.min_share, monitor.quiet()
            )
        self.problem = replace(
            self.problem,
            min_share=self.narrow.min_share,
            class_floors_mbps=self.narrow.class_floors_mbps,
        )
        monitor.report("Looking for ways to move less traffic", 0.8)
        self.search = ChurnSearch(self.narrow, self.running.rates_mbps[self.kept], monitor)
        self.top, self.bottom = self.search.program.optimum(), self.search.program.rewarded(0)
        staying_mbps, self.undisturbed_mbps = self.search.least_churn()
        self.forced_churn_mbps = round(max(0.0, self.running.total_mbps - staying_mbps), 6)

    @property
    def optimal_mbps(self) -> float:
        """The most throughput, were there no limit on new routes."""
        is_limited = self.max_new_routes is not None
        return max(self.top.throughput_mbps, self.fresh.top.throughput_mbps * is_limited)

    @property
    def target_mbps(self) -> float:
        """The earlier solution's share of the optimum, as far as the limit and the floors allow."""
        wanted_mbps = min(self.optimal_mbps * self.target_share, self.top.throughput_mbps)
        return max(self.bottom.throughput_mbps, wanted_mbps)

    @property
    def enough_share(self) -> float:
        """Of the target. A limit already bounds the change, so none is then given up for churn."""
        return _SAFE_SHARE if self.max_new_routes is None else 1.0

    @property
    def levels_mbps(self) -> list[float]:
        """The throughputs at which the front is worked out, rising."""
        levels = (max(self.bottom.throughput_mbps, self.target_mbps * s) for s in _TARGET_SHARES)
        return sorted({self.undisturbed_mbps, self.top.throughput_mbps, *levels})

    def recommendation(self) -> Solution:
        """The least churn that reaches enough; the earlier solution if nothing bears on it."""
        if self.unchanged:
            return self.unchanged
        enough_mbps = self.enough_share * self.target_mbps
        levels_mbps = [max(self.undisturbed_mbps, enough_mbps)]
        if self.narrow.higher_classes:
            # Less throughput can make a class quicker, and so move more.
            levels_mbps = [mbps for mbps in self.levels_mbps if mbps >= enough_mbps]
        return self.solution(self.search.least_moving(levels_mbps))

    @cached_property
    def unchanged(self) -> Solution | None:
        """The earlier rates, if they hold for the same demands and the optimum is where it was."""

        def demands(flows: FlowSet) -> list[tuple[str, str, float]]:
            return sorted((flow.source, flow.target, flow.demand_mbps) for flow in flows)

        rates_mbps = self.running.rates_mbps
        optimal_mbps = self.earlier.report.get("optimal_throughput_mbps") or 0.0
        # What a limit held back was not the operator's choice, and is wanted once it allows more.
        must_reach = self._was_limited or self.max_new_routes is not None
        least_mbps = must_reach * self.enough_share * self.target_mbps * (1 - TOLERANCE)
        is_unaffected = (
            isclose(self.optimal_mbps, optimal_mbps, rel_tol=TOLERANCE)
            and demands(self.earlier.flows) == demands(self.problem.flows)
            and not self.running.churn_mbps(rates_mbps)
            and not self.problem.violations(rates_mbps)
            and rates_mbps.sum() >= least_mbps
            and self.keeps_classes_quick()
        )
        return self.solution(rates_mbps[self.kept]) if is_unaffected else None

    def keeps_classes_quick(self) -> bool:
        """Whether the running rates, which must fit, leave the higher classes nothing to gain."""
        if not self.narrow.higher_classes or (self._has_the_same_input and not self._was_limited):
            return True
        rates_mbps = self.running.rates_mbps[self.kept]
        carried_mbps = np.clip(
            rates_mbps.sum(), self.bottom.throughput_mbps, self.top.throughput_mbps
        )
        quickest = self.narrow.solution(self.search.cheapest(float(carried_mbps)).rates_mbps)
        return bool(as_quick_as(self.narrow, [self.narrow.solution(rates_mbps)], [quickest]))

    def solution(self, narrow_rates_mbps: Floats) -> Solution:
        """Score rates on the paths of `narrow`, with their churn and their new routes."""
        rates_mbps = np.zeros(self.problem.path_count)
        # The LP's dust on the path of a flow that the limit shuts out would be a new route.
        has_demand = self.narrow.demand_mbps[self.narrow.path_flow] > 0
        rates_mbps[self.kept] = narrow_rates_mbps * has_demand
        return replace(
            self.problem.solution(rates_mbps),
            churn_mbps=self.running.churn_mbps(rates_mbps),
            figures={"new_routes": int(np.count_nonzero(rates_mbps[self.is_new]))},
        )

    def afresh(self) -> tuple[Problem, Solution]:
        """What a new run would choose, on its own candidates."""
        return self.fresh.problem, self.fresh.choice(self.target_share)

    def fresh_churn_mbps(self) -> float:
        """What solving again would move: nothing, where the run would be given the same input."""
        earlier, problem = self.earlier, self.problem
        is_a_solve = not {"target_share", "refinement", "cancelled"} & earlier.report.keys()
        if self.unchanged and is_a_solve and self._has_the_same_input:
            return 0.0
        fresh, solution = self.afresh()
        rates_mbps = np.zeros(problem.path_count)
        # Each flow's candidates come first among its paths.
        shift = (problem.flow_start - fresh.flow_start)[fresh.path_flow]
        rates_mbps[np.arange(fresh.path_count) + shift] = solution.rates_mbps
        return self.running.churn_mbps(rates_mbps)

    @property
    def _was_limited(self) -> bool:
        return "max_new_routes" in self.earlier.report.get("replan", {})

    @property
    def _has_the_same_input(self) -> bool:
        return (
            self.earlier.topology.links == self.problem.topology.links
            and self.earlier.flows == self.problem.flows
            and self.earlier.settings.get("min_share", 0.0) == self.settings.min_share
        )

    def _take_paths(self, *more: FlowPaths) -> None:
        problem = self.problem
        paths = (sum(map(tuple, each), ()) for each in zip(problem.paths, *more, strict=True))
        self.running = EarlierTraffic.of(
            self.earlier, self.index, problem.topology, problem.flows, paths
        )
        self.problem = replace(problem, paths=self.running.paths)
        self.is_new = self.continuing[self.problem.path_flow] & (self.running.rates_mbps == 0)

    def _allowed(self, limit: int) -> tuple[Problem, np.ndarray]:
        """With any paths, those that suit a fresh solve need not be the best few to add."""

        def opening_for(limit: int) -> Opening:
            running_mbps, quiet = self.running.rates_mbps, self._monitor.quiet()
            return open_routes(self.problem, self.is_new, running_mbps, limit, self.settings, quiet)

        if not self.problem.demand_mbps[self.problem.reachable].any():
            return self.problem, ~self.is_new
        if self.settings.path_algorithm == "any":
            problem, quickest = self.problem, replace(self.settings, path_algorithm="ksp")
            usual = candidate_paths(
                problem.topology, problem.flows, quickest, self._monitor.quiet()
            )
            self._take_paths(usual)
            for opened in (0, *[limit] * (_PRICING_ROUNDS - 1)):
                self._take_paths(promising_paths(self.problem, opening_for(opened)))
        opening = opening_for(limit)
        self.choice_gap = opening.gap
        return self.problem, opening.allowed
