"""What a scenario costs a solution: at once, after the network has settled, and planned anew."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from routing_engine.analysis import flow_rates_mbps
from routing_engine.evaluation.breach import Breach, describe_breaches
from routing_engine.evaluation.cautions import on_one_matrix
from routing_engine.evaluation.evaluator import Evaluation, Evaluator
from routing_engine.evaluation.outcome import Outcome as Outcome
from routing_engine.evaluation.outcome import class_outcomes, outcome_of
from routing_engine.evaluation.result import CutOff, describe_forbidden, describe_single_path
from routing_engine.evaluation.rule_watch import RuleWatch
from routing_engine.goals import goal_of
from routing_engine.model.basis import Basis
from routing_engine.model.decision import ByPaths, Decision
from routing_engine.model.naming import name_ends
from routing_engine.model.plan import Plan
from routing_engine.model.problem import TOLERANCE
from routing_engine.model.scenario import INTACT, Scenario
from routing_engine.routings.decided import routing_for
from routing_engine.support.progress import SILENT, Monitor
from routing_engine.support.wording import listed, plural, rate
from routing_engine.whatif.outages import UnplannableDrainError, for_planning
from routing_engine.whatif.queues import queue_note


@dataclass(frozen=True, eq=False)
class Impact:
    """A scenario's outcome at each stage. `notes` are sentences for the operator.

    `reconverged` is the lasting effect, with the loads that an assessment finds. `cut_off` is the
    demand that has no path then, and `held_back_mbps` what policing keeps out.
    `cut_off_by_rules` is the part of `cut_off` whose rules forbid the IGP's routes, and `breaches`
    are the rules that are broken then. `cautions` put those in words, and come before any figure.
    """

    down_links: tuple[str, ...]
    demand_mbps: float
    before: Outcome
    immediate: Outcome
    resplit: Outcome
    reoptimised: Outcome
    notes: tuple[str, ...]
    reconverged: Outcome | None = None
    cut_off: CutOff = field(default_factory=CutOff)
    held_back_mbps: float = 0.0
    cautions: tuple[str, ...] = ()
    cut_off_by_rules: CutOff = field(default_factory=CutOff)
    breaches: tuple[Breach, ...] = ()

    def to_record(self) -> dict[str, Any]:
        """Return the fields as plain JSON data."""
        record = {k: v.to_record() if isinstance(v, Outcome) else v for k, v in vars(self).items()}
        lists = {name: list(record[name]) for name in ("down_links", "notes", "cautions")}
        cuts = {
            name: asdict(cut) | {"flows": list(map(asdict, cut.flows))}
            for name, cut in record.items()
            if isinstance(cut, CutOff)
        }
        return {**record, **lists, **cuts, "breaches": [x.to_record() for x in self.breaches]}


def assess(plan: Plan, index: int, scenario: Scenario, monitor: Monitor = SILENT) -> Impact:
    """Return what a scenario costs solution `index`. An unknown name raises `InputError`."""
    running = Running(plan, index)
    event = Event(plan, index, scenario, monitor.quiet(), running)
    monitor.report("Following the routes", 0)
    before = Event(plan, index, INTACT, running=running).immediate()
    immediate, resplit, reconverged = event.immediate(), event.resplit(), event.reconverged()
    monitor.report("Re-optimising", 0.2)
    reoptimised = event.reoptimised()
    return Impact(
        tuple(plan.topology.links[link].id for link in event.settled.down),
        scenario.demand_scale * float(event.problem.demand_mbps.sum()),
        before,
        immediate,
        resplit,
        reoptimised,
        (*on_one_matrix(plan, index), *event.drain_notes(), *event.queue_notes(), *event.notes),
        reconverged,
        event.cut_off,
        event.held_back_mbps,
        tuple(event.cautions()),
        event.cut_off_by_rules,
        event.breaches,
    )


def event_for(plan: Plan, index: int, scenario: Scenario, monitor: Monitor = SILENT) -> "Event":
    """Apply a scenario to a solution of any kind."""
    return Event(plan, index, scenario, monitor)


class Running:
    """A solution on its own network, with its edits made, ready for any number of scenarios."""

    def __init__(self, plan: Plan, index: int) -> None:
        self.plan, self.index = plan, index = plan.applied(index)
        self._basis, self.decision = Basis.of_plan(plan), Decision.of(plan, index)
        self.planned_mbps = flow_rates_mbps(plan, plan.solutions[index])

    @cached_property
    def classes(self) -> dict[int, np.ndarray]:
        """A mask of the flows of each priority."""
        priorities = self._basis.problem.priority
        return {priority: priorities == priority for priority in np.unique(priorities).tolist()}

    @cached_property
    def on_routers(self) -> Evaluator:
        """The solution as an assessment sees it."""
        return Evaluator.of(self._basis, self.decision)

    @cached_property
    def at_planned_rates(self) -> Evaluator:
        """The paper's switches: each source sends its planned rate, and keeps to its candidates."""
        if not isinstance(paths := self.decision.routing, ByPaths):
            return self.on_routers
        decision = Decision(replace(paths, policed=False, fallback="candidates"))
        routing = routing_for(self._basis.problem, decision)
        return Evaluator(routing.problem, routing, self.planned_mbps[None])

    @cached_property
    def resplitting(self) -> Evaluator:
        """Those switches, or a baseline's own IGP."""
        if igp := self.decision.own_igp:
            return Evaluator.of(self._basis, Decision(igp))
        return self.at_planned_rates


class Event:
    """A scenario applied to one solution. Loss is counted from the planned traffic, scaled."""

    def __init__(
        self,
        plan: Plan,
        index: int,
        scenario: Scenario,
        monitor: Monitor = SILENT,
        running: Running | None = None,
    ) -> None:
        self.running, self.scenario, self.monitor = (
            running or Running(plan, index),
            scenario,
            monitor,
        )
        self.problem = self.running.on_routers.problem
        self.planned_mbps = self.running.planned_mbps * scenario.demand_scale
        self.notes: list[str] = []

    @cached_property
    def settled(self) -> Evaluation:
        return self.running.on_routers.reconverged(self.scenario)

    @property
    def cut_off(self) -> CutOff:
        return self.running.on_routers.lost(self.settled.cut_off, self.scenario.demand_scale)

    @property
    def cut_off_by_rules(self) -> CutOff:
        return self.running.on_routers.lost(self.settled.forbidden, self.scenario.demand_scale)

    @cached_property
    def breaches(self) -> tuple[Breach, ...]:
        """Once reconverged, with those that the routing has anyway."""
        found = RuleWatch(self.running.on_routers, self.settled).breaches()
        scale = self.scenario.demand_scale
        return tuple(replace(breach, peak_mbps=breach.peak_mbps * scale) for breach in found)

    @property
    def held_back_mbps(self) -> float:
        scale = self.scenario.demand_scale
        held_mbps = self.running.on_routers.held_back_mbps(~self.settled.cut_off, scale)
        return held_mbps if held_mbps > TOLERANCE * self.planned_mbps.sum() else 0.0

    @property
    def flows_hit(self) -> int:
        """How many flows send something over a link that is down."""
        hit = self.running.at_planned_rates.crossing(self.scenario)
        return int(np.count_nonzero(hit & (self.planned_mbps > 0)))

    def immediate(self) -> Outcome:
        """Traffic on a broken path is gone, and the rest is sent as planned.

        Drains are made beforehand, so traffic has left what is drained if it can.
        """
        return self._outcome(self._frozen)

    def reconverged(self) -> Outcome:
        """A flow whose paths are all broken follows the IGP, if its rules allow.

        Policed flows keep their rates.
        """
        return self._reconverged

    def resplit(self) -> Outcome:
        """Each source keeps its rate, in proportion over its surviving paths.

        With none of those in use it takes its quickest surviving candidate, or the quickest path
        that is left where the run could use any. An IGP reconverges.
        """
        return self._resplit

    def reoptimised(self) -> Outcome:
        """The goal's own answer. In one class, flows with a path make up for each other."""
        plan, scenario = self.running.plan, self.scenario
        if not (reroute := goal_of(plan).reroute):
            self.notes.append(f"The goal {plan.goal} makes no new plan after a failure.")
            return self._reconverged
        try:
            left = for_planning(plan.topology, scenario).degraded(plan.topology)
        except UnplannableDrainError as refusal:
            self.notes.append(f"No new plan was made. {refusal}")
            return self._reconverged
        changed = left, scenario.scaled(plan.flows)
        routed = reroute(plan, self.running.index, *changed, self.monitor)
        self.notes += routed.report.get("notes", ())
        return self._outcome(Running(routed, 0).at_planned_rates.reconverged(INTACT), pooled=True)

    def cautions(self) -> Iterator[str]:
        if (lost := self.cut_off).flow_count:
            by_id = {flow.id: flow for flow in self.problem.flows}
            names = [name_ends(self.problem.topology, by_id[flow.id]) for flow in lost.flows]
            yield (
                f"There is no path for {plural(lost.flow_count, 'flow')}, of "
                f"{rate(lost.peak_mbps)}: {listed(names, lost.flow_count)}."
            )
        if (forbidden := self.cut_off_by_rules).flow_count:
            yield describe_forbidden(forbidden, "Once reconverged")
        if self.breaches:
            yield f"Once reconverged, the routing takes {describe_breaches(self.breaches)}"
        if self.running.decision.own_igp:
            alone, spread = (x.max_utilisation or 0 for x in (self._resplit, self._reconverged))
            if alone > spread * (1 + TOLERANCE):
                yield describe_single_path(alone)
        if self.scenario.demand_scale > 1 and self.held_back_mbps:
            yield (
                "Flows are policed to their planned rates, so once reconverged more demand does "
                f"not reach the links: {rate(self.held_back_mbps)} is held back."
            )

    def drain_notes(self) -> Iterator[str]:
        """What an assessment, too, takes on trust of routes over what is drained."""
        if self.scenario.drained_links or self.scenario.drained_nodes:
            yield from self.running.on_routers.routing.during(self.scenario).reservations()

    def queue_notes(self) -> Iterator[str]:
        """One sentence at most, on the most lasting stage in which the queues matter."""
        if len(self.running.classes) < 2:
            return
        has_queues = self.running.on_routers.routing.has_priority_queues
        for found, when in (
            (self.settled, "once reconverged"),
            (self._after_resplit, "if sources switch paths"),
            (self._frozen, "at once"),
        ):
            if note := queue_note(self.problem, has_queues, found, when):
                yield note
                return

    @cached_property
    def _frozen(self) -> Evaluation:
        return self.running.at_planned_rates.frozen(self.scenario)

    @cached_property
    def _after_resplit(self) -> Evaluation:
        if (evaluator := self.running.resplitting) is self.running.on_routers:
            return self.settled
        return evaluator.reconverged(self.scenario)

    @cached_property
    def _reconverged(self) -> Outcome:
        return self._outcome(self.settled)

    @cached_property
    def _resplit(self) -> Outcome:
        found = self._after_resplit
        return self._reconverged if found is self.settled else self._outcome(found)

    def _outcome(self, found: Evaluation, pooled: bool = False) -> Outcome:
        rates_mbps, delays_ms = found.delivered()
        gains_mbps, scale = rates_mbps - self.planned_mbps, self.scenario.demand_scale
        # Where the rules forbid the IGP's route, a spare candidate or a new plan may have another.
        cut_off = self.settled.cut_off & found.cut_off

        def uncounted_of(own: np.ndarray) -> float:
            if not pooled:
                return float(np.maximum(gains_mbps[own], 0).sum())
            return max(0.0, float(gains_mbps[own & ~cut_off].sum()))

        uncounted_mbps = {each: uncounted_of(own) for each, own in self.running.classes.items()}
        outcome = outcome_of(
            self.problem,
            float(self.planned_mbps.sum()),
            found.loads_mbps[:, 0],
            rates_mbps,
            delays_ms,
            sum(uncounted_mbps.values()),
            scale,
            class_outcomes(
                self.problem,
                self.planned_mbps,
                rates_mbps,
                delays_ms,
                cut_off,
                uncounted_mbps,
                scale,
            ),
        )
        if not self.scenario.failed_members:
            return outcome
        return replace(outcome, max_utilisation=float(found.utilisations.max()))
