"""The paper's claims, each with the rule that turns measurements into a verdict."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Flag, auto
from functools import partial
from math import isnan

import numpy as np

from operator_ui.reproduction.design import PAPER_K
from operator_ui.reproduction.document import Finding, Row, Verdict
from operator_ui.reproduction.experiment import (
    ERA,
    LP,
    LP_KSREDP,
    LP_NO_ACKS,
    LP_PPFS,
    OSPF,
    PATH_ALGORITHMS,
    Experiment,
    Method,
)
from operator_ui.reproduction.measures import Measures, ratio
from operator_ui.reproduction.tasks import Task
from routing_engine.model.network import PathAlgorithm

# The paper gives whole percentages, so a measurement that rounds to its figure meets it.
_ROUNDING = 0.005
# A difference smaller than this is a tie, not "more".
_TIE = 0.001


class Needs(Flag):
    """What traffic has to be like for a claim to be put to the test. The paper's is all of it."""

    OSPF_OVERLOADED = auto()
    FULL_LINKS = auto()
    DEMAND_LEFT = auto()
    SPLIT_FLOWS = auto()
    TCP = auto()
    PACKET_DETAIL = auto()


_OF_TCP_FLOWS = Needs.TCP | Needs.PACKET_DETAIL


@dataclass(frozen=True)
class Claim:
    statement: str
    rule: str
    judge: Callable[[Measures], Finding]
    needs: Needs = Needs.FULL_LINKS

    def row(self, columns: Sequence[Measures]) -> Row:
        return [self.statement, *map(self.judge, columns)]


def claim_tasks(experiment: Experiment) -> list[Task]:
    """The measurements behind the claims, and the maxima that show how congested they were."""
    tasks: list[Task] = [
        task for load in experiment.flow_counts for task in experiment.unconstrained(load)
    ]
    for paths in PATH_ALGORITHMS:
        tasks += [
            experiment.solve(case, routing, path_algorithm=paths)
            for case in experiment.all_cases()
            for routing in (LP, ERA)
        ]
        tasks += [
            experiment.solve(case, LP, path_algorithm=paths, k=k)
            for load in experiment.flow_counts
            for case in experiment.heaviest_cases(load)
            for k in experiment.design.k_values
        ]
    for routing in (OSPF, ERA, LP, LP_KSREDP, LP_NO_ACKS, LP_PPFS):
        tasks += experiment.simulations(routing)
    return tasks


def finding(value: float, text: str, holds: bool, weaker: bool = False) -> Finding:
    if isnan(value):
        return Finding("no data", Verdict.UNTESTED)
    return Finding(text, Verdict.HOLDS if holds else Verdict.WEAKER if weaker else Verdict.FAILS)


def _five_paths_suffice(measures: Measures) -> Finding:
    experiment = measures.experiment
    largest = max(experiment.design.k_values)

    def share(load: str, paths: PathAlgorithm) -> float:
        carried = partial(measures.lp_mbps, experiment.heaviest_cases(load), path_algorithm=paths)
        return float(ratio(carried(k=PAPER_K), carried(k=largest)).mean())

    ksp, ksredp = (
        np.min([share(load, paths) for load in experiment.flow_counts]) for paths in PATH_ALGORITHMS
    )
    least = float(np.minimum(ksp, ksredp))
    text = f"KSP {ksp:.1%}, KSREDP {ksredp:.1%} of k={largest}"
    return finding(least, text, least >= 0.95, least >= 0.9)


def _ksredp_carries_more(measures: Measures) -> Finding:
    carried = partial(measures.lp_mbps, measures.experiment.heaviest_cases())
    gain = float(ratio(carried(path_algorithm="ksredp"), carried()).mean()) - 1
    return finding(gain, f"{gain:+.1%} throughput", gain > _TIE)


def _ksredp_is_slower(measures: Measures) -> Finding:
    rise = float(measures.against(LP_KSREDP, LP, "delay_ms").mean()) - 1
    return finding(rise, f"{rise:+.1%} delay", rise > _TIE)


def _era_on_average(measures: Measures) -> Finding:
    cases = measures.experiment.all_cases()
    mean = float(np.mean([measures.era_shares(cases, paths) for paths in PATH_ALGORITHMS]))
    return _era_finding(mean, 0.98)


def _era_at_worst(paths: PathAlgorithm, claimed: float, measures: Measures) -> Finding:
    least = float(measures.era_shares(measures.experiment.all_cases(), paths).min())
    return _era_finding(least, claimed)


def _era_finding(share: float, claimed: float) -> Finding:
    return finding(share, f"{share:.1%}", share >= claimed - _ROUNDING, share >= claimed - 0.03)


def _more_goodput(measures: Measures) -> Finding:
    gains = measures.goodput_gains()
    mean = float(gains.mean())
    spread = f" ({gains.min():+.0%} to {gains.max():+.0%})" if len(gains) > 1 else ""
    return finding(mean, f"{mean:+.1%}{spread}", mean >= 0.29 - _ROUNDING, mean > _TIE)


def _half_the_delay(measures: Measures) -> Finding:
    share = float(measures.against(ERA, OSPF, "delay_ms").mean())
    return finding(share, f"{share:.1%} of OSPF’s", share < 0.5, share < 1 - _TIE)


def most_satisfied(routing: Method, measures: Measures) -> Finding:
    share = measures.satisfied_share(routing)
    return finding(share, f"{share:.1%} of flows", share > 0.5)


def _most_not_satisfied(routing: Method, measures: Measures) -> Finding:
    share = measures.satisfied_share(routing)
    fewer = share < measures.satisfied_share(LP) - _TIE
    return finding(share, f"{share:.1%} of flows", fewer and share <= 0.5, fewer)


_NOT_MOST = "Fewer than with MPTCP and ACKs counted, and at most half; weaker if only fewer."
ERA_ON_AVERAGE = Claim(
    "ERA reaches 98% of the LP’s throughput on average",
    "Mean over every flow set and both path algorithms rounds to 98% or more; weaker from 95%.",
    _era_on_average,
)
MORE_GOODPUT = Claim(
    "ERA over MPTCP has 29% more goodput than OSPF",
    "Mean gain rounds to 29% or more; weaker if there is a smaller gain.",
    _more_goodput,
    Needs.OSPF_OVERLOADED | Needs.TCP,
)
HALF_THE_DELAY = Claim(
    "ERA over MPTCP has under half of OSPF’s delay",
    "Mean ratio of simulated delays is under 50%; weaker if under 100%.",
    _half_the_delay,
    Needs.OSPF_OVERLOADED | _OF_TCP_FLOWS,
)
CLAIMS = (
    Claim(
        "k = 5 captures nearly all that a larger k gives",
        "At its worst load, the LP with k = 5 carries 95% or more of what the largest k does; "
        "weaker from 90%.",
        _five_paths_suffice,
    ),
    Claim(
        "KSREDP carries more than KSP",
        "The LP’s mean throughput at the heaviest load is higher.",
        _ksredp_carries_more,
        Needs.DEMAND_LEFT,
    ),
    Claim(
        "KSREDP has more delay than KSP",
        "The mean simulated delay of those LP solutions is higher.",
        _ksredp_is_slower,
        Needs.FULL_LINKS | _OF_TCP_FLOWS,
    ),
    ERA_ON_AVERAGE,
    Claim(
        "ERA reaches at worst 93% with KSP",
        "The worst single flow set rounds to 93% or more; weaker from 90%.",
        partial(_era_at_worst, "ksp", 0.93),
    ),
    Claim(
        "ERA reaches at worst 92% with KSREDP",
        "The worst single flow set rounds to 92% or more; weaker from 89%.",
        partial(_era_at_worst, "ksredp", 0.92),
    ),
    MORE_GOODPUT,
    HALF_THE_DELAY,
    Claim(
        "MPTCP with ACKs counted satisfies most flows fully",
        "Over half of the LP’s allocated flows are fully satisfied.",
        partial(most_satisfied, LP),
        Needs.FULL_LINKS | _OF_TCP_FLOWS,
    ),
    Claim(
        "PPFS does not",
        _NOT_MOST,
        partial(_most_not_satisfied, LP_PPFS),
        Needs.SPLIT_FLOWS | _OF_TCP_FLOWS,
    ),
    Claim(
        "Ignoring ACKs does not",
        _NOT_MOST,
        partial(_most_not_satisfied, LP_NO_ACKS),
        Needs.FULL_LINKS | _OF_TCP_FLOWS,
    ),
)
