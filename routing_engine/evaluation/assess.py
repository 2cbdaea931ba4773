"""Every link's load in every sample, and its worst under any single failure."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from routing_engine.evaluation import reservations
from routing_engine.evaluation.ceilings import Ceilings
from routing_engine.evaluation.evaluator import Evaluator
from routing_engine.evaluation.history import History
from routing_engine.evaluation.result import Assessment, Outage, check_assessable
from routing_engine.evaluation.worst import Worst
from routing_engine.model.basis import Basis
from routing_engine.model.blocks import by_row
from routing_engine.model.decision import Decision
from routing_engine.model.edit_words import counted_on, describe_edits
from routing_engine.model.failures import single_failures
from routing_engine.model.network import Flow, FlowSet, Topology
from routing_engine.model.plan import ACK_RATIO, Floats, Plan
from routing_engine.model.policies import SegmentPolicy
from routing_engine.model.records import check_routable
from routing_engine.model.rules import avoided_element
from routing_engine.model.scenario import INTACT, Scenario
from routing_engine.model.series import Series, flows_of
from routing_engine.model.window import Window
from routing_engine.routings.later_edits import lost_edits, unmade_edits
from routing_engine.support.progress import SILENT, Monitor
from routing_engine.support.wording import listed

# Rates that fall short of the demand by less are a solver's rounding.
_NOTICEABLE_SHARE = 1e-6
_REPORTS = 100
_MOST_FAILURES_PER_REPORT = 32


def assess_network(
    topology: Topology,
    traffic: FlowSet | Series,
    protect: Collection[str] = (),
    *,
    solution: tuple[Plan, int] | None = None,
    count_acks: bool = False,
    policed: bool = False,
    monitor: Monitor = SILENT,
    outage: Scenario = INTACT,
    window: Window | None = None,
    policies: tuple[SegmentPolicy, ...] = (),
) -> Assessment:
    """Return the links' loads under the IGP, or under a solution's split ratios or policies.

    `protect` names the single failures to try: "links", "nodes", "groups" and "members". Each comes
    on top of the `outage`. `window` and `policies` are as in a `Basis`. A solution's links and
    flows are found again by their ids and ends, so both may have changed since it was planned.
    If `policed`, a solution of paths sends no more than each flow's planned rate.
    Raises `InputError` for bad flows, or over 40 million links times samples.
    """
    check_routable(flows_of(traffic), topology)
    ack_ratio = ACK_RATIO if count_acks else 0.0
    basis = Basis(topology, traffic, ack_ratio, outage=outage, window=window, policies=policies)
    decision = Decision.of(*solution, policed) if solution else Decision()
    return assess_decision(basis, decision, protect, monitor)


def assess_decision(
    basis: Basis, decision: Decision, protect: Collection[str] = (), monitor: Monitor = SILENT
) -> Assessment:
    """Reduce the evaluator's answers, with nothing failed and under each single failure.

    Each comes on top of the basis's outage. With a window, the whole series is assessed as well,
    so that other windows can be weighed.
    """
    if not (basis.window and isinstance(basis.traffic, Series)):
        return _assessed(basis, decision, protect, monitor)
    check_assessable(len(basis.topology.links), len(basis.traffic.times_s))
    share = len(basis.demands_mbps) / (len(basis.demands_mbps) + len(basis.traffic.times_s))
    found = _assessed(basis, decision, protect, monitor.part(0, share))
    at_any_time, alone = replace(basis, window=None), replace(decision, own_igp=None)
    whole = _assessed(at_any_time, alone, protect, monitor.part(share, 1))
    coverage = basis.window.coverage(basis.traffic.times_s)
    return replace(found, window=coverage, whole_series=whole.history)


def _assessed(
    basis: Basis, decision: Decision, protect: Collection[str], monitor: Monitor
) -> Assessment:
    series, topology = basis.series, basis.topology
    check_assessable(len(topology.links), len(series.times_s) if series else 1)
    failures = list(single_failures(topology, protect, basis.outage))
    monitor.report("Routing the traffic", 0)
    evaluator = Evaluator.of(basis, decision, for_failures=bool(failures))
    intact = evaluator.reconverged(INTACT)
    utilisations = intact.utilisations
    worst = Worst(evaluator, intact, utilisations)
    evaluations = evaluator.each((failure.scenario for failure in failures), monitor)
    trying = monitor.part(0, 0.5 if decision.own_igp else 1).even()
    stride = min(len(failures) // _REPORTS + 1, _MOST_FAILURES_PER_REPORT)
    for done, (failure, evaluation) in enumerate(zip(failures, evaluations, strict=True)):
        if done % stride == 0:
            trying.report("Trying each failure", done / len(failures))
        worst.add(failure, evaluation)
    on_one_path = None
    if decision.own_igp:
        alone = replace(decision, routing=decision.own_igp, own_igp=None)
        on_one_path = _assessed(basis, alone, protect, monitor.part(0.5, 1)).max_utilisation
    total_mbps = by_row(basis.demands_mbps, lambda block: block.sum(axis=1))
    flows = evaluator.problem.flows
    links, tried, breaches = worst.ranked()
    ruled = [flows[n] for n in np.flatnonzero(evaluator.routing.rule_check.ruled)]
    held_back_mbps = evaluator.held_back_mbps(~intact.cut_off) if decision.policed else 0.0
    own = intact.cut_off & evaluator.at_failed_nodes(basis.outage)
    history = History(
        series.times_s if series else np.empty(0),
        utilisations.max(axis=0),
        worst.utilisations.max(axis=0),
        evaluator.totals_mbps(intact.cut_off & ~own),
        worst.cut_off_mbps,
        _sending(evaluator, {each.id for each in breaches if not each.failures}),
        _sending(evaluator, {each.id for each in breaches if each.failures}),
    )
    decided = evaluator.problem.topology
    untried = reservations.count_untried_bundles(decided, protect, basis.outage) if protect else 0
    edits = describe_edits(topology, unmade_edits(topology, decision))
    assumed = (
        *counted_on(edits, lost_edits(topology, decision)),
        *reservations.on_capacities(decided),
        *reservations.on_members(untried),
    )
    return Assessment(
        tuple(history.times.tolist()),
        tuple(total_mbps.tolist()),
        tuple(history.busiest.tolist()),
        links,
        tried,
        evaluator.lost(intact.cut_off & ~own),
        (
            *evaluator.routing.notes(),
            *assumed,
            *_notes(topology, protect, basis.ack_ratio),
            *_rule_notes(topology, ruled),
            *(basis.traffic.remarks() if isinstance(basis.traffic, Series) else ()),
        ),
        utilisations,
        decision.policed,
        held_back_mbps if held_back_mbps > _NOTICEABLE_SHARE * total_mbps.max() else 0.0,
        on_one_path,
        len(ruled),
        breaches,
        evaluator.lost(intact.forbidden),
        outage=Outage.of(basis.outage, topology),
        at_failed_nodes=evaluator.lost(own),
        reservations=(
            *reservations.on_drains(decided, basis.outage, intact.loads_mbps),
            *evaluator.routing.reservations(),
            *assumed,
            *reservations.on_samples(basis),
        ),
        history=history,
        worst_utilisations=worst.utilisations,
        delays=worst.delays,
        untried_bundles=untried,
        ceilings=Ceilings.without_counters(flows),
    )


def _sending(evaluator: Evaluator, flow_ids: set[str]) -> Floats:
    """How many of these flows send anything, in each sample."""
    flows = evaluator.problem.flows if flow_ids else ()
    positions = [position for position, flow in enumerate(flows) if flow.id in flow_ids]
    counts = by_row(evaluator.demands_mbps, lambda block: (block[:, positions] > 0).sum(axis=1))
    return counts.astype(np.float64)


def _rule_notes(topology: Topology, ruled: list[Flow]) -> Iterator[str]:
    names = dict.fromkeys(name for flow in ruled for name in flow.avoid)
    if unknown := [name for name in names if not avoided_element(topology, name)]:
        yield f"Flows avoid what this network lacks, which is not checked: {listed(unknown)}."


def _notes(topology: Topology, protect: Collection[str], ack_ratio: float) -> Iterator[str]:
    if "members" in protect and not any(topology.bundle_of(link.id) for link in topology.links):
        yield "No circuit is known to be a bundle, so no member was failed."
    if ack_ratio:
        yield f"TCP's acknowledgements are added: {ack_ratio:.2%} of each flow, on the way back."
    if "groups" in protect and not any(link.risk_groups for link in topology.links):
        so = "each circuit is taken to fail by itself" if "links" in protect else "none was failed"
        yield f"No shared-risk groups are defined, so {so}."
