"""Choosing the order of a solution's metrics, and what each step does to the links."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from routing_engine import analysis
from routing_engine.evaluation import against_plan
from routing_engine.evaluation.evaluator import Evaluator
from routing_engine.export.figures import excesses, newly_without_a_path, sent
from routing_engine.export.metrics.changes import Circuit, MetricChanges
from routing_engine.export.metrics.loads import START, Done, Loads, StepLoads
from routing_engine.export.metrics.order import NOT_MODELLED, MetricEnd, MetricOrder, MetricStep
from routing_engine.export.metrics.ordering import Score, best_order, greedy_order, states
from routing_engine.export.metrics.warnings import Warnings
from routing_engine.model.basis import Basis
from routing_engine.model.decision import Decision
from routing_engine.model.failures import single_failures
from routing_engine.model.naming import name_circuit, name_link
from routing_engine.model.network import Topology
from routing_engine.model.plan import Floats, Plan
from routing_engine.model.scenario import INTACT
from routing_engine.routings.carry_over import positions_in
from routing_engine.support.wording import percent

# Five circuits have 192 states, counting those that are half done.
MOST_ORDERED_EXACTLY = 5
# Of `StepLoads.work`: some tens of seconds, which a page can wait.
MOST_QUICK_WORK = 1.5e9
_GREEDY_ROUNDS, _LINKS_WATCHED = 2, 3
_DIGITS = 9


class Stepping:
    """An order is sought in the few cases that have been the worst, and then tried in them all.

    A state does no better in all than in a few, so the best order in those that holds is the best.
    """

    def __init__(self, plan: Plan, index: int, network: Topology | None, quick: bool) -> None:
        self._plan, self._index = plan, index
        self._changes = MetricChanges(plan, index, network)
        self._network = network = self._changes.today.network
        failures = list(single_failures(network, plan.settings.get("protect", ())))
        self._loads = StepLoads(Basis(network, sent(plan, index), plan.ack_ratio), failures)
        self._counted = ~against_plan.set_aside(plan, network)
        self._circuits = self._changes.circuits
        self._end: Done = START.union(*self._circuits)
        self._known: dict[Done, Loads] = {}
        self._failures, self._samples = {0}, set[int]()
        is_long = self._loads.work * len(self._end) > MOST_QUICK_WORK
        self._tries_all = not (quick and failures and is_long)

    def order(self) -> MetricOrder:
        circuits, steps, done = self._chosen(), [], START
        start, end = self._after(START), self._after(self._end)
        warnings = Warnings(self._network, start, end, self._limits())
        for circuit in circuits:
            steps.append(self._step(done, circuit, warnings))
            done = done.union(circuit)
        worst = max(map(self._busiest, states(circuits)), default=self._busiest(START))
        is_exact = self._tries_all and len(circuits) <= MOST_ORDERED_EXACTLY
        cautions = tuple(self._cautions(circuits)) if steps else ()
        return MetricOrder(tuple(steps), self._busiest(START), worst, is_exact, cautions)

    def _chosen(self) -> list[Circuit]:
        is_few, rounds = len(self._circuits) <= MOST_ORDERED_EXACTLY, 0
        self._watch([START, self._end])
        while True:
            hope = cache(self._hope)
            order = (best_order if is_few else greedy_order)(self._circuits, hope)
            if not self._tries_all:
                return order
            hoped = max((hope(done)[0] for done in states(order)), default=0)
            self._watch(states(order))
            holds = all(self._hope(done)[0] <= hoped for done in states(order))
            if holds or (not is_few and (rounds := rounds + 1) == _GREEDY_ROUNDS):
                return order

    def _watch(self, reached: Iterable[Done]) -> None:
        """Evaluate these states, and keep the cases in which their busiest links are so."""
        for loads in map(self._after, reached):
            busiest = np.argsort(-loads.worst * self._counted, kind="stable")[:_LINKS_WATCHED]
            self._failures.update(loads.failure[busiest].tolist())
            self._samples.update(loads.sample[busiest].tolist())

    def _hope(self, done: Done) -> Score:
        """A state's score, or a floor under it."""
        if done in self._known or self._loads.has_one_case:
            loads = self._after(done)
        else:
            loads = self._loads.of(done, sorted(self._failures), sorted(self._samples))
        worst, intact = (each[self._counted].max(initial=0) for each in (loads.worst, loads.intact))
        overload = np.maximum(loads.intact - 1, 0).sum()
        return tuple(round(float(each), _DIGITS) for each in (worst, intact, overload))

    def _after(self, done: Done) -> Loads:
        if done not in self._known:
            tries_all = self._tries_all or done in (START, self._end)
            self._known[done] = self._loads.of(done, () if tries_all else sorted(self._failures))
        return self._known[done]

    def _busiest(self, done: Done) -> float:
        return float(self._after(done).worst[self._counted].max(initial=0))

    def _limits(self) -> Floats:
        """A link that the plan lacks is at the position -1."""
        planned, held = self._plan.topology.links, self._plan.report.get("held", {})
        limits = np.array([*(held.get(link.id, np.nan) for link in planned), np.nan], dtype=float)
        return limits[positions_in(self._network.links, planned)]

    def _step(self, before: Done, circuit: Circuit, warnings: Warnings) -> MetricStep:
        network, ends, said = self._network, list[MetricEnd](), []
        for change, done in zip(circuit, states([circuit]), strict=True):
            router = network.node(network.link(change.link).source).name
            busiest, loads = self._busiest(before | done), self._after(before | done)
            ends.append(MetricEnd(change.link, router, change.old, change.new, busiest))
            said.append("; ".join(warnings.about(loads)))
        warning = f"Once it is done, {said[-1]}." * bool(said[-1])
        if said[0] and said[0] != said[-1]:
            warning = f"With only {ends[0].router} changed, {said[0]}. {warning}".strip()
        return MetricStep(
            name_circuit(network, network.link(circuit[0].link)),
            tuple(ends),
            busiest,
            name_link(network, network.links[int((loads.worst * self._counted).argmax())]),
            float(loads.intact[self._counted].max(initial=0)),
            warning,
        )

    def _cautions(self, circuits: list[Circuit]) -> Iterator[str]:
        plan, today = self._plan, self._changes.today
        solution = plan.solutions[self._index]
        if today.drift:
            evaluator = Evaluator.of(self._loads.basis, Decision(), for_failures=False)
            cut_off = evaluator.reconverged(INTACT).cut_off
            lost = evaluator.lost(cut_off & against_plan.had_a_path(plan, plan.flows))
            yield from newly_without_a_path(plan, lost)
        if any("capacity_mbps" in values for values in solution.edits.values()):
            yield (
                "The metrics were chosen together with ports, and the steps count none that the "
                "network lacks. On today's traffic the busiest link goes from "
                f"{percent(self._busiest(START))} to {percent(self._busiest(self._end))}. Install "
                "any ports of quarter 0 first, and import the network again."
            )
        elif plan.keeps_routing and today.network is not plan.topology:
            planned, found = analysis.worst_utilisations(plan, solution), self._after(self._end)
            yield from excesses(plan, planned, self._network, found.worst, "On today's network")
        yield from self._changes.cautions()
        yield from today.cautions()
        if plan.topology.maintenance:
            yield self._with_nothing_out(circuits)
        if not self._tries_all:
            yield (
                f"The start and the end hold for all {len(self._loads.failures) - 1:,} failures, "
                f"but the steps between were tried under the worst {len(self._failures) - 1:,} "
                "alone, and may be worse under others. Exporting the plan's file from the command "
                "line tries them all."
            )
        yield NOT_MODELLED

    def _with_nothing_out(self, circuits: list[Circuit]) -> str:
        """The metrics are loaded before the outage begins, or stay after it has ended."""
        real = self._changes.today.real
        loads = StepLoads(replace(self._loads.basis, topology=real, policies=real.policies))
        start, *later = (loads.of(done).worst.max() for done in (START, *states(circuits)))
        return (
            "The steps' figures are for the outage, and they take nothing down and drain nothing. "
            f"With nothing out, the same traffic takes the busiest link from {percent(start)} to "
            f"{percent(later[-1])}, and to {percent(max(later))} at most after any step."
        )
