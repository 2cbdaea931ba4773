"""Choosing the order of a solution's metrics, and what each step does to the links."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from routing_engine.evaluation import against_plan
from routing_engine.export.figures import sent
from routing_engine.export.metrics.changes import Circuit, MetricChanges
from routing_engine.export.metrics.loads import Done, Loads, StepLoads
from routing_engine.export.metrics.order import NOT_MODELLED, MetricEnd, MetricOrder, MetricStep
from routing_engine.export.metrics.ordering import Score, best_order, greedy_order, states
from routing_engine.model.basis import Basis
from routing_engine.model.failures import single_failures
from routing_engine.model.naming import name_circuit, name_link
from routing_engine.model.network import Topology
from routing_engine.model.plan import Plan
from routing_engine.support.wording import percent

# Five circuits have 192 states, counting those that are half done.
MOST_ORDERED_EXACTLY = 5
_START: Done = frozenset()
_DIGITS = 9


class Stepping:
    def __init__(self, plan: Plan, index: int, network: Topology | None) -> None:
        self.changes = MetricChanges(plan, index, network)
        self._network = network = self.changes.today.network
        failures = list(single_failures(network, plan.settings.get("protect", ())))
        self._loads = StepLoads(Basis(network, sent(plan, index), plan.ack_ratio), failures)
        self._counted = ~against_plan.set_aside(plan, network)
        self._known: dict[Done, Loads] = {}

    def order(self) -> MetricOrder:
        circuits = self._chosen()
        steps, done = [], _START
        for circuit in circuits:
            steps.append(self._step(done, circuit))
            done = done.union(circuit)
        start = self._busiest(_START)
        worst = max(map(self._busiest, states(circuits)), default=start)
        is_exact = len(circuits) <= MOST_ORDERED_EXACTLY
        return MetricOrder(tuple(steps), start, worst, is_exact, (NOT_MODELLED,) * bool(steps))

    def _chosen(self) -> list[Circuit]:
        circuits = self.changes.circuits
        choose = best_order if len(circuits) <= MOST_ORDERED_EXACTLY else greedy_order
        return choose(circuits, cache(lambda done: self._score(self._after(done))))

    def _after(self, done: Done) -> Loads:
        if done not in self._known:
            self._known[done] = self._loads.of(done)
        return self._known[done]

    def _busiest(self, done: Done) -> float:
        return float(self._after(done).worst[self._counted].max(initial=0))

    def _score(self, loads: Loads) -> Score:
        worst, intact = (each[self._counted].max(initial=0) for each in (loads.worst, loads.intact))
        overload = np.maximum(loads.intact - 1, 0).sum()
        return tuple(round(float(each), _DIGITS) for each in (worst, intact, overload))

    def _step(self, before: Done, circuit: Circuit) -> MetricStep:
        network, halves = self._network, [before | done for done in states([circuit])]
        ends = tuple(
            MetricEnd(
                x.link.id, network.node(x.link.source).name, x.old, x.new, self._busiest(done)
            )
            for x, done in zip(circuit, halves, strict=True)
        )
        loads = self._after(halves[-1])
        return MetricStep(
            name_circuit(network, circuit[0].link),
            ends,
            ends[-1].busiest_utilisation,
            name_link(network, network.links[int((loads.worst * self._counted).argmax())]),
            float(loads.intact[self._counted].max(initial=0)),
            " ".join(self._warnings(halves)),
        )

    def _warnings(self, halves: list[Done]) -> Iterator[str]:
        worst, start = max(map(self._busiest, halves)), self._busiest(_START)
        if round(worst, _DIGITS) > round(start, _DIGITS):
            yield f"The busiest link reaches {percent(worst)}, from {percent(start)} at the start."
