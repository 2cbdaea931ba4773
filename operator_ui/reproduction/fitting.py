"""Scaling a network's capacities until it is as congested as the paper's."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import exp, log
from statistics import fmean

from scipy.optimize import brentq

from operator_ui.reproduction.cases import Case
from operator_ui.reproduction.experiment import Experiment
from operator_ui.reproduction.runner import Runner
from operator_ui.reproduction.tasks import Unconstrained
from routing_engine.errors import InputError
from routing_engine.model.records import Record

PAPER_CARRIED_SHARE = 0.7


@dataclass(frozen=True)
class Fit:
    """Find the factor on every capacity at which the paper's share of the demand fits."""

    cases: tuple[Case, ...]
    needs = None
    effort = 3.0

    def run(self, *needed: Record) -> Record:
        network = self.cases[0].network

        def surplus(log_factor: float) -> float:
            scaled = network.scaled(exp(log_factor))
            results = [Unconstrained(replace(case, network=scaled)).run() for case in self.cases]
            return fmean(result["carried_share"] for result in results) - PAPER_CARRIED_SHARE

        demand_mbps = sum(flow.demand_mbps for flow in self.cases[0].build()[1])
        capacities = [link.capacity_mbps for link in network.topology.links if link.capacity_mbps]
        too_small, ample = (
            log(demand_mbps / 2 / sum(capacities)),
            log(demand_mbps / min(capacities)),
        )
        if surplus(ample) < 0:
            raise InputError(
                f"{network.topology.name}: too many flows have no path for any capacity to carry "
                f"{PAPER_CARRIED_SHARE:.0%} of the demand"
            )
        return {"factor": float(f"{exp(brentq(surplus, too_small, ample, xtol=1e-3)):.4g}")}


def fitted(experiments: Sequence[Experiment], runner: Runner) -> list[Experiment]:
    fits = [Fit(tuple(experiment.heaviest_cases())) for experiment in experiments]
    runner.run("Fitting capacities", fits)
    return [
        replace(experiment, network=experiment.network.scaled(runner.results[fit]["factor"]))
        for experiment, fit in zip(experiments, fits, strict=True)
    ]
