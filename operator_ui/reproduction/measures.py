"""The quantities that claims and figures are made of, read off finished measurements.

A quantity that does not exist, such as the delay where nothing arrived, is NaN.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from operator_ui.reproduction.cases import Case
from operator_ui.reproduction.design import Design
from operator_ui.reproduction.experiment import ERA, LP, OSPF, Experiment, Method
from operator_ui.reproduction.tasks import Task
from routing_engine.model.network import PathAlgorithm
from routing_engine.model.plan import Floats
from routing_engine.model.records import Record

# Even in an idle network, the handshake and slow start cost a flow some of its allocation.
_START_UP_SECONDS = 1.0


def _full_satisfaction(design: Design) -> float:
    return 1 - _START_UP_SECONDS / design.seconds


def describe_simulations(design: Design) -> str:
    load, count = design.simulated_load, design.simulated_flows
    sets = "1 flow set" if design.flow_sets == 1 else f"{design.flow_sets} flow sets"
    return (
        f"The heaviest load ({load}, {count:,} flows) is simulated for "
        f"{design.seconds:g} s on {sets}. A flow is fully satisfied at "
        f"{_full_satisfaction(design):.1%} of its allocation, which allows "
        f"{_START_UP_SECONDS:g} s for TCP’s start."
    )


def ratio(part: Floats, whole: Floats) -> Floats:
    return np.divide(part, whole, out=np.full(len(part), np.nan), where=whole > 0)


@dataclass(frozen=True)
class Measures:
    """Methods that return an array give one value for each flow set."""

    experiment: Experiment
    results: Mapping[Task, Record]

    def of(self, tasks: Iterable[Task], name: str) -> Floats:
        return np.array([self.results[task][name] for task in tasks], dtype=np.float64)

    def planned_mbps(self, cases: list[Case], routing: Method, **changes: object) -> Floats:
        solves = (self.experiment.solve(case, routing, **changes) for case in cases)
        return self.of(solves, "throughput_mbps")

    def lp_mbps(self, cases: list[Case], **changes: object) -> Floats:
        return self.planned_mbps(cases, LP, **changes)

    def carried_share(self) -> float:
        """The part of the heaviest load's demand that fits in the network, over any paths."""
        return float(self.of(self.experiment.unconstrained(), "carried_share").mean())

    def era_shares(self, cases: list[Case], paths: PathAlgorithm) -> Floats:
        era_mbps = self.planned_mbps(cases, ERA, path_algorithm=paths)
        return ratio(era_mbps, self.lp_mbps(cases, path_algorithm=paths))

    def simulated(self, routing: Method, name: str) -> Floats:
        return self.of(self.experiment.simulations(routing), name)

    def against(self, routing: Method, other: Method, name: str) -> Floats:
        return ratio(self.simulated(routing, name), self.simulated(other, name))

    def goodput_gains(self) -> Floats:
        return self.against(ERA, OSPF, "goodput_mbps") - 1

    def first_set(self, routing: Method) -> Record:
        return self.results[self.experiment.simulations(routing)[0]]

    def satisfactions(self, routing: Method) -> Floats:
        """One value for each allocated flow of every flow set."""
        runs = (self.results[task] for task in self.experiment.simulations(routing))
        return np.array([value for run in runs for value in run["satisfactions"]])

    def satisfied_share(self, routing: Method) -> float:
        threshold = _full_satisfaction(self.experiment.design)
        satisfactions = self.satisfactions(routing)
        return float(np.mean(satisfactions >= threshold)) if len(satisfactions) else np.nan
