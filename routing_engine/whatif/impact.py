"""What a scenario costs: at once, after the sources re-split, and after re-optimising."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np

from routing_engine.analysis import problem_of
from routing_engine.choice import share_of_optimum
from routing_engine.errors import InfeasibleGuaranteeError
from routing_engine.evaluation.outcome import Outcome as Outcome
from routing_engine.evaluation.outcome import outcome_of, passing_shares
from routing_engine.goals import goal_of, require_throughput
from routing_engine.goals.throughput.any_paths import find_candidates
from routing_engine.goals.throughput.programs import routing_program, with_floors
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.path_table import PathTable
from routing_engine.model.plan import BASELINES, Floats, FlowPaths, Plan
from routing_engine.model.problem import Problem
from routing_engine.model.records import check_flow_limits
from routing_engine.model.scenario import Scenario
from routing_engine.model.settings import SolveSettings
from routing_engine.paths import candidate_paths
from routing_engine.pricing.trees import quickest_paths
from routing_engine.routings.baselines import baseline_plan
from routing_engine.routings.explicit import with_paths
from routing_engine.support.progress import SILENT, Monitor
from routing_engine.whatif.steered import SteeredEvent


@dataclass(frozen=True, eq=False)
class Impact:
    """A scenario's outcome at each stage. `notes` are sentences for the operator."""

    down_links: tuple[str, ...]
    demand_mbps: float
    before: Outcome
    immediate: Outcome
    resplit: Outcome
    reoptimised: Outcome
    notes: tuple[str, ...]

    def to_record(self) -> dict[str, Any]:
        """Return the fields as plain JSON data."""
        record = {k: v.to_record() if isinstance(v, Outcome) else v for k, v in vars(self).items()}
        return {**record, "down_links": list(self.down_links), "notes": list(self.notes)}


def assess(plan: Plan, index: int, scenario: Scenario, monitor: Monitor = SILENT) -> Impact:
    """Return what a scenario costs solution `index`. An unknown name raises `InputError`."""
    event = event_for(plan, index, scenario, monitor.quiet())
    monitor.report("Re-splitting", 0)
    before, immediate = event_for(plan, index, Scenario()).immediate(), event.immediate()
    resplit = event.resplit()
    monitor.report("Re-optimising", 0.2)
    reoptimised = event.reoptimised()
    return Impact(
        tuple(link.id for link in compress(plan.topology.links, event.down)),
        scenario.demand_scale * float(event.problem.demand_mbps.sum()),
        before,
        immediate,
        resplit,
        reoptimised,
        tuple(event.notes),
    )


def event_for(
    plan: Plan, index: int, scenario: Scenario, monitor: Monitor = SILENT
) -> "Event | SteeredEvent":
    """Apply a scenario to a solution of either kind."""
    kind = Event if plan.solutions[index].policies is None else SteeredEvent
    return kind(plan, index, scenario, monitor)


class Event:
    """A scenario applied to one solution. Loss is counted from the planned traffic, scaled."""

    def __init__(
        self, plan: Plan, index: int, scenario: Scenario, monitor: Monitor = SILENT
    ) -> None:
        if not goal_of(plan).reroute:
            require_throughput(plan, "Assessing a failure")
        self.plan, self.index, self.problem = plan, index, problem_of(plan)
        self.settings = SolveSettings.from_record(plan.settings)
        self.scenario, self.scale, self.monitor = scenario, scenario.demand_scale, monitor
        self.down = scenario.down_links(plan.topology)
        self.broken = self.problem.table.along(self.down, np.logical_or)
        self.planned_mbps = plan.solutions[index].rates_mbps * self.scale
        self.notes: list[str] = []

    @property
    def flows_hit(self) -> int:
        """How many flows send something over a link that is down."""
        return int(np.count_nonzero(self.problem.flow_rates_mbps(self.planned_mbps * self.broken)))

    def immediate(self) -> Outcome:
        """Traffic on a broken path is gone, and the rest is sent as planned."""
        return self._outcome(self.problem, self.planned_mbps * ~self.broken)

    def resplit(self) -> Outcome:
        """Each source keeps its rate, in proportion over its surviving paths.

        With none of those in use it takes its quickest surviving candidate, or the quickest path
        that is left where the run could use any. An IGP reconverges.
        """
        if self.plan.algorithm in BASELINES:
            routed = baseline_plan(self._topology, self._flows, self.settings, self.monitor)
            return self._outcome(problem_of(routed), routed.solutions[0].rates_mbps)
        problem, weights, usable = self.problem, self.planned_mbps * ~self.broken, ~self.broken
        sent_mbps = problem.flow_rates_mbps(self.planned_mbps)
        cut_off = (problem.flow_rates_mbps(weights) == 0) & (sent_mbps > 0)
        if self.plan.any_paths and cut_off.any():
            table, order = problem.table.joined(self._quickest_left(cut_off))
            problem, usable = replace(problem, paths=table), order >= len(weights)
            weights = np.append(weights, np.zeros(usable.sum()))[order]
        flow_of = problem.path_flow
        stranded = np.flatnonzero(cut_off[flow_of] & usable)
        by_delay = stranded[np.argsort(problem.path_delay_ms[stranded], kind="stable")]
        weights[by_delay[np.unique(flow_of[by_delay], return_index=True)[1]]] = 1
        totals = problem.flow_rates_mbps(weights)
        factor = sent_mbps / np.where(totals > 0, totals, 1)
        return self._outcome(problem, weights * factor[flow_of])

    def reoptimised(self) -> Outcome:
        """The LP's answer, with new candidates for the flows that lost any."""
        if reroute := goal_of(self.plan).reroute:
            routed = reroute(self.plan, self.index, self._topology, self._flows, self.monitor)
            routed, _ = with_paths(routed, 0, self.monitor)
            return self._outcome(problem_of(routed), routed.solutions[0].rates_mbps)
        problem = self._degraded_problem()
        if 0 < problem.min_share < self.problem.min_share:
            self.notes.append(
                "Re-optimised, the highest share that every reachable flow can have falls from "
                f"{self.problem.min_share:.2%} to {problem.min_share:.2%}."
            )
        program = routing_program(problem, self.monitor)
        most_mbps, _ = program.max_throughput()
        if share_of_optimum(self.plan, self.index) < 1:
            # The operator gave up throughput for delay; keep to that choice.
            least_mbps = program.rewarded(0).throughput_mbps
            most_mbps = float(np.clip(self.planned_mbps.sum(), least_mbps, most_mbps))
        return self._outcome(problem, program.cheapest_attained(most_mbps).rates_mbps)

    @cached_property
    def _topology(self) -> Topology:
        return self.scenario.degraded(self.plan.topology)

    @cached_property
    def _flows(self) -> FlowSet:
        return self.scenario.scaled(self.plan.flows)

    def _quickest_left(self, wanted: np.ndarray) -> PathTable:
        """The quickest surviving path of each of these flows, and none for the others."""
        flows = tuple(self.plan.flows[flow] for flow in np.flatnonzero(wanted).tolist())
        table = quickest_paths(Problem(self._topology, flows, (), self.plan.ack_ratio))
        return replace(table, flow_start=table.flow_start[np.append(0, np.cumsum(wanted))])

    def _degraded_paths(self) -> FlowPaths:
        paths, start = list(self.plan.paths), self.problem.flow_start
        renewed = np.unique(self.problem.path_flow[self.broken]).tolist()
        if self.plan.algorithm in BASELINES:
            renewed = list(range(len(paths)))
        flows = tuple(self._flows[flow] for flow in renewed)
        fresh = candidate_paths(self._topology, flows, self.settings, self.monitor)
        for flow, candidates in zip(renewed, fresh, strict=True):
            surviving = compress(paths[flow], ~self.broken[start[flow] : start[flow + 1]])
            paths[flow] = tuple(dict.fromkeys((*surviving, *candidates)))
        return tuple(paths)

    def _degraded_problem(self) -> Problem:
        check_flow_limits(self._flows)  # a baseline's plan may hold what the LP cannot
        try:
            return self._problem_for(self._flows, self.settings)
        except InfeasibleGuaranteeError as refusal:
            self.notes.append(f"Re-optimised without the guarantees. {refusal}")
        flows = tuple(replace(flow, min_share=None) for flow in self._flows)
        return self._problem_for(flows, replace(self.settings, min_share=0))

    def _problem_for(self, flows: FlowSet, settings: SolveSettings) -> Problem:
        if self.plan.any_paths:
            swept = share_of_optimum(self.plan, self.index) < 1
            paths = find_candidates(self._topology, flows, settings, self.monitor, swept).paths
        else:
            paths = self._degraded_paths()
        problem = Problem(
            self._topology, flows, paths, self.plan.ack_ratio, settings.max_utilisation
        )
        return with_floors(problem, settings.min_share, self.monitor)

    def _outcome(self, problem: Problem, offered_mbps: Floats) -> Outcome:
        loads_mbps = problem.link_loads_mbps(offered_mbps)
        passing = passing_shares(self.problem, loads_mbps)
        rates_mbps = offered_mbps * problem.table.along(passing, np.minimum)
        by_flow = problem.flow_rates_mbps(rates_mbps), problem.flow_delays_ms(rates_mbps)
        return outcome_of(self.problem, float(self.planned_mbps.sum()), loads_mbps, *by_flow)
