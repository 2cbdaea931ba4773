"""What is checked in any plan that changes metrics, and leaves the routing as it is."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from routing_engine.model.plan import Floats, Solution
from routing_engine.verification.claims import Unchecked, figure_findings, within
from routing_engine.verification.edits import edited_plan
from routing_engine.verification.facts import Facts
from routing_engine.verification.metrics import TOO_SLOW, MetricRules
from routing_engine.verification.policies import rate_faults, series_faults
from routing_engine.verification.rerouting import Rerouting
from routing_engine.verification.routings import path_faults
from routing_engine.verification.rules import broken_rules
from routing_engine.verification.steering import Steered

DIGITS = 1e-9


class KeptRouting:
    """`metrics` has a row for today's, and then one for each solution's."""

    def __init__(self, facts: Facts) -> None:
        self.facts, self.plan, self.steered = facts, facts.plan, Steered(facts)
        self.rules, self.rerouting = MetricRules(facts), Rerouting(self.steered)
        edits = ({}, *(solution.edits for solution in self.plan.solutions))
        self.metrics = np.array([self.rules.metrics(each) for each in edits])
        self.counts = [self.rules.count(solution.edits) for solution in self.plan.solutions]
        self._delays_ms = self.rerouting.delays_ms(self.metrics)
        self._is_joined = np.isfinite(self._delays_ms[0])

    def findings(self) -> Iterator[str]:
        yield from broken_rules(self.facts)
        yield from within("report", self.rules.range_faults())
        for index, solution in enumerate(self.plan.solutions):
            yield from within(
                f"solution {index}", self._faults(solution, self._delays_ms[index + 1])
            )
        if len(self.counts) > 1 and min(self.counts):
            yield "no solution leaves the metrics as they are"
        yield from series_faults(self.steered)
        if self.plan.prices or any(solution.delay_bound_ms for solution in self.plan.solutions):
            yield Unchecked("prices and delay_bound_ms: they say nothing of metrics.")

    def are_quick_enough(self, delays_ms: Floats) -> np.ndarray:
        """From the pairs' delays under each set of metrics, a mask of the sets."""
        added_ms = delays_ms[:, self._is_joined] - self._delays_ms[0, self._is_joined]
        return self.steered.is_quick_enough(added_ms.max(axis=1, initial=0))

    def _faults(self, solution: Solution, delays_ms: Floats) -> Iterator[str]:
        yield from self.rules.edit_faults(solution.edits)
        if solution.figures.get("proven", 0) not in (0, 1):
            yield "proven should be 1 or 0"
        if not self.are_quick_enough(delays_ms[None])[0]:
            yield TOO_SLOW
        carried = self.facts.is_carried
        sent_mbps = self.facts.demand_mbps[carried]
        cost = sent_mbps @ delays_ms[self.steered.pair_of_flow[carried]]
        values = {
            "metric_changes": self.rules.count(solution.edits),
            "throughput_mbps": sent_mbps.sum(),
            "delay_ms": cost / (sent_mbps.sum() or 1),
        }
        yield from figure_findings(solution, values, "its metrics", DIGITS)
        if len(solution.rates_mbps):
            edited = Steered(Facts(edited_plan(self.plan, replace(solution, figures={}))))
            yield from list(path_faults(edited.facts)) or rate_faults(
                edited, solution, edited.lists(solution.policies)
            )
