"""A steering run from end to end: the sweep, its proofs, and the plan that holds them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import get_args

import numpy as np

from routing_engine.errors import CancelledError, InputError
from routing_engine.goals.steer.any_paths import any_path_floor
from routing_engine.goals.steer.cases import Cases
from routing_engine.goals.steer.effects import Effects
from routing_engine.goals.steer.floors import case_prices
from routing_engine.goals.steer.metrics_first import (
    bound_notes,
    busiest_today,
    first_metrics,
    planned_and_later,
)
from routing_engine.goals.steer.mix import NO_POLICIES
from routing_engine.goals.steer.notes import steering_notes
from routing_engine.goals.steer.pricing import RowDuals
from routing_engine.goals.steer.start import Start
from routing_engine.goals.steer.sweep import Point, Sweep
from routing_engine.goals.steer.terms import SteerReport, SteerSettings
from routing_engine.model.edit_words import count_metric_changes
from routing_engine.model.in_place import in_place
from routing_engine.model.link_edits import LinkEdits, as_decided
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.path_table import PathTable
from routing_engine.model.plan import Plan, Solution
from routing_engine.model.planned_series import with_series
from routing_engine.model.policies import Proof, Steering, planned_samples
from routing_engine.model.problem import Problem
from routing_engine.model.proof import at_most
from routing_engine.model.records import check_named
from routing_engine.model.series import Series, flows_of
from routing_engine.routings.policy_details import Change, policy_changes
from routing_engine.support.progress import SILENT, Monitor

# A link with less than this share of the prices does not set the limit.
_LEAST_BLAME = 1e-6
# Nor does any link, unless the proven floor is this near to what was reached.
_SETS_THE_LIMIT = 0.95
# Nor one under this share of the floor in a solution at it. Only a tie gave that its price.
_FULL, _AT_THE_FLOOR = 0.99, 1 + 2e-6
# The share of a run's progress that the search for metrics takes.
_METRICS_PART = 0.4
_NOT_PAST_THE_LIMIT = (
    "The floor for any number of policies holds, but may be far under what they reach. To find "
    "that, and the links that set it, run without a limit on policies."
)


def plan_steer(
    topology: Topology, traffic: FlowSet | Series, settings: SteerSettings, monitor: Monitor
) -> Plan:
    if not settings.max_changes:
        return _steered(SteeringRun(topology, traffic, settings, monitor))
    _check_traffic(topology, traffic, settings)
    edits, notes = first_metrics(topology, traffic, settings, monitor.part(0, _METRICS_PART))
    rest = monitor.part(_METRICS_PART, 1)
    try:
        plan = _steered(SteeringRun(topology, traffic, settings, rest, edits))
    except CancelledError:  # the metrics alone are an answer
        run = SteeringRun(topology, traffic, settings, SILENT, edits)
        run.start, run.report["cancelled"] = run.in_place, True
        run.sweep = Sweep(run.effects, run.start.mix, SILENT)
        if not run.sweep.points:
            raise
        plan = _front_of(run)
    except _NoSolutionError:
        if not edits:
            raise
        plan = _steered(SteeringRun(topology, traffic, settings, rest))
        notes = ["No metric is changed: with those that help, no policies kept within the limits."]
    return replace(plan, report=plan.report | {"notes": [*notes, *plan.report["notes"]]})


class _NoSolutionError(InputError):
    """No policies were found that keep the fixed limits."""


def _check_traffic(topology: Topology, traffic: FlowSet | Series, settings: SteerSettings) -> None:
    check_named(topology, flows_of(traffic), settings.excluded_nodes, settings.excluded_flows)


def _steered(run: "SteeringRun") -> Plan:
    run.sweep_from(run.in_place, run.settings.target_utilisation)
    return _front_of(run)


def _front_of(run: "SteeringRun") -> Plan:
    if not run.in_place.policies:
        return run.plan("policies")
    plan = run.plan("changes", from_today=True)
    for solution in plan.solutions:
        changes = policy_changes(run.in_place.policies, solution.policies or ())
        for kind in get_args(Change):
            solution.figures[f"policies_{kind}"] = sum(each.change == kind for each in changes)
    return plan


class SteeringRun:
    """`problem` holds the flows, at their busiest where the traffic is a series.

    The `start` is what its sweep counts changes from. It steers on the network that the `edits`
    leave, and its plan holds that of `today`.
    """

    sweep: Sweep

    def __init__(
        self,
        topology: Topology,
        traffic: FlowSet | Series,
        settings: SteerSettings,
        monitor: Monitor,
        edits: LinkEdits | None = None,
    ) -> None:
        self.settings, self.monitor = settings, monitor
        self.series = traffic if isinstance(traffic, Series) else None
        _check_traffic(topology, traffic, settings)
        flows = traffic.matrix()[0] if isinstance(traffic, Series) else traffic
        self.today, self.edits = topology, edits or {}
        topology = as_decided(topology, self.edits)
        paths = PathTable.empty(topology, len(flows))
        self.problem = problem = Problem(topology, flows, paths, settings.ack_ratio)
        demands_mbps = self.series.filled_mbps if self.series else problem.demand_mbps[None]
        self.planned_mbps, later_mbps = np.split(
            demands_mbps, [planned_samples(len(demands_mbps), settings.hold_out)]
        )
        self.cases = Cases(problem, self.planned_mbps, settings, monitor.part(0, 0.1), self.today)
        self.effects, self._later = Effects(self.cases), None
        if len(later_mbps):
            self._later = Effects(Cases(problem, later_mbps, settings, monitor.quiet()))
            self._later.cases.own = self.cases.own
        self.start = Start(self.cases)
        self.in_place = Start(self.cases, (policy.as_planned() for policy in in_place(topology)))
        if self.in_place.policies:  # a link that is set aside may not get worse than it is today
            held, today = self.cases.held, self.effects.peaks(self.in_place.mix)
            self.cases.fixed_limits[held] = today.worst[held]
        self.report: SteerReport = {}
        self._proofs: list[Proof] = []
        self._least_of_lp = np.inf
        self.pair_mbps = np.bincount(self.cases.pair_of_flow, problem.demand_mbps)

    def sweep_from(
        self, start: Start, target: float | None, forced: frozenset[int] = frozenset()
    ) -> None:
        """A run that is stopped keeps the front that it has."""
        self.start = start
        sweep = self.sweep = Sweep(self.effects, start.mix, self.monitor.part(0.1, 1), forced)
        try:
            sweep.descend(self.settings.max_policies)
            self._name_limit()
            sweep.search_low_end()
            sweep.try_backups(self.settings.max_policies)
            if target is not None:
                sweep.meet(target)
        except CancelledError:
            if not sweep.points:
                raise
            self.report["cancelled"] = True
        if not sweep.points:
            raise _NoSolutionError(self._refusal())

    def plan(self, counted: str, from_today: bool = False) -> Plan:
        """`counted` names what the sweep has counted, and so the figure of its bound.

        A front that starts `from_today` is set beside the routing in place, and not the IGP.
        """
        sweep, cases, floors = self.sweep, self.cases, self.sweep.floors
        solutions = []
        for point in sweep.points:
            floor = floors.busiest(point.count, cite=True)
            figures = {
                counted: point.count,
                f"{counted}_bound": max(floors.needed(point.busiest, cite=True), len(sweep.forced)),
                "busiest_bound": at_most(floor, point.busiest, "a floor", "the busiest link"),
            }
            at_most(figures[f"{counted}_bound"], point.count, "a bound", f"the {counted}")
            solutions.append(self.solution(point, figures))
        links, least = self.problem.topology.links, sweep.points[0].busiest
        floor = floors.busiest(len(cases.sources), cite=True)
        report: SteerReport = self.report | {
            "bound": floors.staircase((point.count for point in sweep.points), cite=True),
            "utilisation_bound": at_most(floor, least, "the floor", "the least utilisation"),
            "held": {links[i].id: float(cases.fixed_limits[i]) for i in np.flatnonzero(cases.held)},
        }
        if floor < min(least, self._least_of_lp) * _SETS_THE_LIMIT:
            report.pop("limiting_links", None)  # the prices blame them, and prove too little
        elif named := report.get("limiting_links"):
            at_floor = [p.peaks.worst for p in sweep.points if p.busiest <= floor * _AT_THE_FLOOR]
            position = self.problem.topology.link_index
            report["limiting_links"] = [
                link for link in named if all(x[position[link]] >= floor * _FULL for x in at_floor)
            ]
        beside = self.in_place.mix if from_today else NO_POLICIES
        today = unsteered = self.effects.busiest(self.effects.peaks(beside))
        held_out = self._later.busiest(self._later.peaks(beside)) if self._later else None
        if self.edits:
            planned, later = planned_and_later(self.series or self.problem.flows, self.settings)
            today = busiest_today(self.today, planned, self.settings, from_today)
            if later:
                held_out = busiest_today(self.today, later, self.settings, from_today)
        report["in_place" if from_today else "igp"] = [today, 0]
        if held_out is not None:
            report["in_place_held_out" if from_today else "igp_held_out"] = held_out
        report["notes"] = [
            *report.get("notes", ()),
            *bound_notes(self.today, self.edits),
            *steering_notes(cases, self.series, sweep, report, unsteered),
        ]
        earlier = self.start.policies if counted == "changes" else None
        steering = Steering((*floors.cited, *self._proofs), earlier=earlier)
        steering = with_series(steering, self.series)
        return self.wrapped(solutions, report, steering)

    def wrapped(self, solutions: list[Solution], report: SteerReport, steering: Steering) -> Plan:
        problem, lost = self.problem, ~self.cases.is_carried[self.cases.pair_of_flow]
        report = report | {
            "total_demand_mbps": float(problem.demand_mbps.sum()),
            "unreachable_flows": [problem.flows[flow].id for flow in np.flatnonzero(lost)],
        }
        inputs = self.today, problem.flows, problem.paths
        return Plan(
            *inputs, tuple(solutions), self.settings.to_record(), dict(report), (), steering
        )

    def solution(self, point: Point, figures: dict[str, float]) -> Solution:
        cases, mix = self.cases, point.mix
        delays_ms, carried = cases.igp_delays_ms.copy(), cases.is_carried
        added_ms = np.full(len(mix.pairs), -np.inf)
        np.maximum.at(added_ms, mix.owner, cases.added_delay_ms(*mix.lists()[:2]))
        delays_ms[mix.pairs] += added_ms
        total_mbps = float(self.pair_mbps[carried].sum())
        if self.settings.protect:
            figures["normal_utilisation"] = float(point.peaks.normal[~cases.held].max(initial=0))
        if self._later:
            figures["held_out_utilisation"] = self._later.busiest(self._later.peaks(mix))
        if self.settings.max_changes:
            figures["metric_changes"] = count_metric_changes(self.today, self.edits)
        return Solution(
            total_mbps,
            float(self.pair_mbps[carried] @ delays_ms[carried]) / (total_mbps or 1),
            np.empty(0),
            figures=figures,
            policies=self.start.changed_to(mix, self._relieved(point)),
            peaks=point.peaks.worst if self.series or self.settings.protect else None,
            edits=self.edits,
        )

    def _relieved(self, point: Point) -> Iterator[str | None]:
        rows = self.sweep.master.rows
        added = self.effects.on_rows(point.mix, rows)
        without = np.where(added < 0, self.cases.igp_values(rows) + added.sum(axis=0) - added, -1)
        for own in without:
            helps = own.max(initial=-1) >= 0
            yield self.problem.topology.links[rows.link[own.argmax()]].id if helps else None

    def _name_limit(self) -> None:
        cases, least = self.cases, self.sweep.find_least()
        if least.breaks_a_limit or (least.cut_short and not self.sweep.points):
            return
        if least.cut_short:
            reached, self.report["notes"] = self.sweep.points[0].busiest, [_NOT_PAST_THE_LIMIT]
        else:
            reached = self._least_of_lp = least.value
            self._blame(least.duals)
        self.monitor.report("Checking what any routing could reach", 0.6)
        floor, duals = any_path_floor(
            cases, self.planned_mbps, least.duals, reached, self.monitor.quiet()
        )
        if duals:
            self.report["any_path_bound"] = at_most(floor, reached, "the floor", "the least")
            self._proofs.append(Proof("any_paths", (case_prices(cases, duals),)))
            if floor > self.sweep.floors.busiest(len(cases.sources)) * _AT_THE_FLOOR:
                self.sweep.floors.add_prices(duals)  # no waypoint is cheaper than the cheapest path
                if not least.cut_short:
                    self._blame(duals)

    def _blame(self, duals: RowDuals) -> None:
        blame = np.bincount(duals.rows.link, duals.prices * (1 - duals.rows.fixed))
        order = np.argsort(-blame, kind="stable")[: (blame > _LEAST_BLAME).sum()]
        self.report["limiting_links"] = [self.problem.topology.links[link].id for link in order]

    def _refusal(self) -> str:
        least, ceiling = self.sweep.find_least(), self.settings.normal_utilisation
        limits = f"normal_utilisation of {ceiling:.2%}" if ceiling else "the exempt links' limits"
        if least.cut_short or not least.breaks_a_limit:
            return (
                f"No solution was found within {limits}. Allow more policies, or raise it a little."
            )
        rows, prices = least.duals
        link = self.problem.topology.links[rows.link[(prices * rows.fixed).argmax()]].id
        return (
            f"No policies were found that keep within {limits}: the nearest pass it by "
            f"{least.excess:.2%} of a link, at {self.problem.topology.describe_link(link)}."
        )
