"""Every link's load in every sample, and its worst under any single failure."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from routing_engine.evaluation.breach import Breach
from routing_engine.evaluation.evaluator import Evaluation, Evaluator
from routing_engine.evaluation.result import Assessment, FailureLoad, LinkLoad, check_assessable
from routing_engine.evaluation.rule_watch import RuleWatch
from routing_engine.model.basis import Basis
from routing_engine.model.decision import Decision
from routing_engine.model.failures import Failure, single_failures
from routing_engine.model.network import Flow, FlowSet, Topology
from routing_engine.model.plan import ACK_RATIO, Floats, Plan
from routing_engine.model.records import check_routable
from routing_engine.model.rules import avoided_element
from routing_engine.model.scenario import INTACT
from routing_engine.model.series import Series, percentile_95
from routing_engine.routings.carry_over import edits_on
from routing_engine.support.progress import SILENT, Monitor
from routing_engine.support.wording import listed

# A failure that adds less than this has only changed the order of a sum.
_WORSE = 1 + 1e-9
# Rates that fall short of the demand by less are a solver's rounding.
_NOTICEABLE_SHARE = 1e-6
_FAILURES_PER_REPORT = 32


def assess_network(
    topology: Topology,
    traffic: FlowSet | Series,
    protect: Collection[str] = (),
    *,
    solution: tuple[Plan, int] | None = None,
    count_acks: bool = False,
    policed: bool = False,
    monitor: Monitor = SILENT,
) -> Assessment:
    """Return the links' loads under the IGP, or under a solution's split ratios or policies.

    `protect` names the single failures to try: "links", "nodes" and "groups". A solution's links
    and flows are found again by their ids and ends, so both may have changed since it was planned.
    If `policed`, a solution of paths sends no more than each flow's planned rate.
    Raises `InputError` for bad flows, or over 20 million links times samples.
    """
    check_routable(traffic.flows if isinstance(traffic, Series) else tuple(traffic), topology)
    basis = Basis(topology, traffic, ACK_RATIO if count_acks else 0.0)
    decision = Decision.of(*solution, policed) if solution else Decision()
    return assess_decision(basis, decision, protect, monitor)


def assess_decision(
    basis: Basis, decision: Decision, protect: Collection[str] = (), monitor: Monitor = SILENT
) -> Assessment:
    """Reduce the evaluator's answers, with nothing failed and under each single failure."""
    series, demands_mbps = basis.series, basis.demands_mbps
    check_assessable(len(basis.topology.links), len(demands_mbps))
    failures = list(single_failures(basis.topology, protect))
    monitor.report("Routing the traffic", 0)
    evaluator = Evaluator.of(basis, decision, for_failures=bool(failures))
    intact = evaluator.reconverged(INTACT)
    utilisations = intact.utilisations
    worst = _Worst(evaluator, intact, utilisations)
    evaluations = evaluator.each((failure.scenario for failure in failures), monitor)
    for done, (failure, evaluation) in enumerate(zip(failures, evaluations, strict=True)):
        if done % _FAILURES_PER_REPORT == 0:
            monitor.report("Trying each failure", done / len(failures))
        worst.add(failure, evaluation)
    on_one_path = None
    if decision.own_igp:
        alone = replace(decision, routing=decision.own_igp, own_igp=None)
        on_one_path = assess_decision(basis, alone, protect, monitor.quiet()).max_utilisation
    total_mbps = demands_mbps.sum(axis=1)
    links, tried, breaches = worst.ranked()
    ruled = [evaluator.problem.flows[n] for n in np.flatnonzero(evaluator.routing.rule_check.ruled)]
    held_back_mbps = evaluator.held_back_mbps(~intact.cut_off) if decision.policed else 0.0
    return Assessment(
        tuple(series.times_s.tolist()) if series else (),
        tuple(total_mbps.tolist()),
        tuple(utilisations.max(axis=0).tolist()),
        links,
        tried,
        evaluator.lost(intact.cut_off),
        (
            *evaluator.routing.notes(),
            *_edit_notes(basis.topology, decision),
            *_notes(evaluator.problem.topology, protect, basis.ack_ratio),
            *_rule_notes(basis.topology, ruled),
            *(series.remarks() if series else ()),
        ),
        utilisations,
        decision.policed,
        held_back_mbps if held_back_mbps > _NOTICEABLE_SHARE * total_mbps.max() else 0.0,
        on_one_path,
        len(ruled),
        breaches,
        evaluator.lost(intact.forbidden),
    )


class _Worst:
    """Each link's worst case so far, and what each failure did."""

    def __init__(self, evaluator: Evaluator, start: Evaluation, intact: Floats) -> None:
        self._evaluator, self._intact, self._rules = evaluator, intact, RuleWatch(evaluator, start)
        self._reachable, self._ids = ~start.cut_off, list(evaluator.problem.topology.link_index)
        self._utilisations, self._samples = intact.max(axis=1), intact.argmax(axis=1)
        self._causes = np.full(len(intact), -1)
        self._failures: list[FailureLoad] = []

    def add(self, failure: Failure, evaluation: Evaluation) -> None:
        utilisations = evaluation.utilisations
        samples = utilisations.argmax(axis=1)
        peaks = utilisations[np.arange(len(samples)), samples]
        worse = peaks > self._utilisations * _WORSE
        np.copyto(self._utilisations, peaks, where=worse)
        np.copyto(self._samples, samples, where=worse)
        self._causes[worse] = len(self._failures)
        lost, own_mbps = evaluation.cut_off & self._reachable, 0.0
        if evaluation.scenario.failed_nodes:
            own = lost & self._evaluator.at_failed_nodes(evaluation.scenario)
            lost, own_mbps = lost & ~own, self._evaluator.peak_mbps(own)
        busiest = int(peaks.argmax())
        self._failures.append(
            FailureLoad(
                failure.kind,
                failure.id,
                failure.name,
                tuple(self._ids[link] for link in failure.down),
                float(peaks[busiest]),
                self._ids[busiest],
                int(samples[busiest]),
                self._evaluator.lost(lost),
                own_mbps,
                self._evaluator.lost(lost & evaluation.forbidden),
                self._rules.add(evaluation, len(self._failures)),
            )
        )

    def ranked(self) -> tuple[tuple[LinkLoad, ...], tuple[FailureLoad, ...], tuple[Breach, ...]]:
        failures, intact = self._failures, self._intact
        order = sorted(range(len(failures)), key=lambda index: -failures[index].max_utilisation)
        rank = {index: place for place, index in enumerate(order)}
        columns = (
            *(intact[:, -1], percentile_95(intact, axis=1), intact.max(axis=1)),
            *(intact.argmax(axis=1), self._utilisations, self._samples),
        )
        causes = map(rank.get, self._causes.tolist())
        rows = zip(self._ids, *(column.tolist() for column in columns), causes, strict=True)
        links = tuple(LinkLoad(*row) for row in rows)
        return links, tuple(failures[index] for index in order), self._rules.breaches(rank)


def _edit_notes(topology: Topology, decision: Decision) -> Iterator[str]:
    made = len(edits_on(topology, decision))
    if made:
        yield f"Links whose IGP cost or capacity the solution changes: {made:,}."
    if gone := len(decision.edits) - made:
        yield f"Links that the solution changes, and that this network lacks: {gone:,}."


def _rule_notes(topology: Topology, ruled: list[Flow]) -> Iterator[str]:
    names = dict.fromkeys(name for flow in ruled for name in flow.avoid)
    if unknown := [name for name in names if not avoided_element(topology, name)]:
        yield f"Flows avoid what this network lacks, which is not checked: {listed(unknown)}."


def _notes(topology: Topology, protect: Collection[str], ack_ratio: float) -> Iterator[str]:
    if assumed := sum(link.capacity_assumed for link in topology.links):
        yield f"The capacity of {assumed:,} of {len(topology.links):,} links is assumed."
    if ack_ratio:
        yield f"TCP's acknowledgements are added: {ack_ratio:.2%} of each flow, on the way back."
    if "groups" in protect and not any(link.risk_groups for link in topology.links):
        yield "No shared-risk groups are defined, so each circuit is taken to fail by itself."
