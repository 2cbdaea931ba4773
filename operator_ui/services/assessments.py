"""Launching assessments, and saving them under a name."""

from collections.abc import Sequence
from dataclasses import replace

from django.core.exceptions import PermissionDenied
from django.db import transaction

from operator_ui.models import (
    Assessment,
    FlowSet,
    Job,
    Queue,
    Solution,
    Topology,
    User,
    Variant,
)
from operator_ui.models.networks import load_flows, load_network, pack_flows, with_risk_groups
from operator_ui.models.sample_table import SampleTable
from operator_ui.services import audit
from operator_ui.services.drift import edits_decision
from operator_ui.services.evidence import stored_evidence
from operator_ui.services.launching import launch, reusable
from operator_ui.services.snapshots import Snapshot, all_samples, network_snapshot, stored_network
from operator_ui.services.staleness import flows_were_edited
from routing_engine.errors import InputError
from routing_engine.evaluation import result as engine
from routing_engine.model.basis import Basis, BasisLabels
from routing_engine.model.edit_words import describe_edits
from routing_engine.model.failures import FAILURE_KINDS, PROTECTIONS
from routing_engine.model.growth import Growth
from routing_engine.model.link_edits import as_decided
from routing_engine.model.maintenance import real_network
from routing_engine.model.records import Record
from routing_engine.model.scenario import INTACT, Scenario
from routing_engine.model.window import Window
from routing_engine.routings.later_edits import lost_edits, unmade_edits
from routing_engine.whatif.forecast import last_quarter, with_growth

# Nodes times links times samples times failures: a few seconds' work.
_QUICK_WORK = 1e9


def launch_assessment(
    user: User,
    *,
    flow_set: FlowSet | None = None,
    variant: Variant | None = None,
    solution: Solution | None = None,
    protect: Sequence[str] = PROTECTIONS,
    count_acks: bool = False,
    policed: bool = False,
    current_network: bool = False,
    grown: bool = True,
    outage: Scenario = INTACT,
    window: Window | None = None,
) -> tuple[Assessment, bool]:
    """Return the assessment that answers this question, and whether it had to be launched.

    A solution is assessed on its run's network unless the `current_network` is asked for, and on
    its run's flows unless a flow set is named. Its baseline is the routing in place, and a
    variant's is the current network, both with the same outage. An outage's own has nothing out.
    Where the solution was planned for growth, both have the traffic `grown` to its last quarter.
    """
    parameters: Record = {"protect": [k for k in FAILURE_KINDS if k in protect]}
    parameters |= {"count_acks": count_acks} | ({"window": window.to_record()} if window else {})
    own_parameters = parameters
    if solution:
        before = _beside_solution(solution, flow_set, current_network, grown)
        after, flow_set = with_edits(before, solution), flow_set or solution.run.flow_set
        if policed and solution.routing == "paths":
            own_parameters = parameters | {"policed": True}
        if not grown and last_quarter(Growth.of(solution.run.settings)):
            own_parameters = own_parameters | {"grown": False}
    else:
        assert flow_set
        before = after = all_samples(flow_set, *network_snapshot(flow_set.topology, None))
        if variant:
            after = all_samples(flow_set, *network_snapshot(flow_set.topology, variant))
    baseline = None
    if out := outage.to_record():
        own_parameters = own_parameters | {"outage": out}
        is_known = not outage.unknown_names(before.network, before.network.links_in_group)
        if (solution or variant) and is_known:
            parameters = parameters | {"outage": out}
    after = _labelled(after, own_parameters)
    compared = _labelled(before, parameters) if solution or variant or out else None
    # Only now, as a snapshot of a long series with new demand takes long.
    with transaction.atomic():
        if compared:
            baseline, _ = _found_or_launched(user, flow_set, compared, parameters)
        assessment, launched = _found_or_launched(user, flow_set, after, own_parameters, solution)
        if baseline and assessment.baseline != baseline:
            assessment.baseline = baseline
            assessment.save(update_fields=["baseline"])
    return assessment, launched


@transaction.atomic
def save(user: User, assessment: Assessment, name: str, threshold: float | None) -> None:
    """Whoever asks the same question shares an assessment, so any operator may name it first.

    One with no name is shared again, so it keeps no threshold that would sway another's verdict.
    """
    if not name:
        threshold = engine.DEFAULT_THRESHOLD
    row = Assessment.objects.filter(pk=assessment.pk)
    before = row.select_for_update(no_key=True).values("name", "threshold").get()
    after = {"name": name, "threshold": before["threshold"] if threshold is None else threshold}
    if after == before:
        return
    if before["name"] and not (user.is_administrator or assessment.created_by_id == user.pk):
        raise PermissionDenied(
            f"It is saved as “{before['name']}”. Only its author or an administrator may change "
            "that. Assess again to save one of your own."
        )
    row.update(**after)
    # Nobody asked for a routine one, so it becomes the work of whoever saves it.
    row.filter(is_routine=True).update(is_routine=False, created_by=user)
    audit.record(user, "assessment.saved", assessment, before=before, after=after)


def _beside_solution(
    solution: Solution, flow_set: FlowSet | None, current: bool, grown: bool
) -> Snapshot:
    """The run's own network has today's risk groups. A remedy's is the real one."""
    run = solution.run
    if flow_set and flow_set.topology_id != run.topology_id and flow_set != run.flow_set:
        raise InputError(f"flow_set: “{flow_set}” is not a flow set of “{run.topology}”")
    if current:
        network_id, basis = network_snapshot(run.topology, None)
        labels = BasisLabels.from_record(basis)
    else:
        network, network_id = load_network(run.network_id), run.network_id
        grouped = with_risk_groups(real_network(network)[0], run.topology.risk_groups())
        if grouped != network:
            network_id = stored_network(grouped)
        labels = run.labels.changed(
            outage=None, window=None, policies=len(grouped.policies) or None
        )
    growth = Growth.of(run.settings)
    basis = with_growth(labels, growth, grown).to_record()
    if not (current or flow_set or run.flow_set.series_id) and flows_were_edited(run):
        flows_id = run.flows_id
        if grown and (quarter := last_quarter(growth)):
            flows_id = pack_flows(growth.grown(load_flows(flows_id, None), quarter)).store().digest
        return Snapshot(network_id, flows_id, None, basis)
    inputs = all_samples(flow_set or run.flow_set, network_id, basis)
    if growth.is_even:
        return inputs
    # Each router's growth is no new demand, and has its own label.
    named = BasisLabels.from_record(inputs.basis).changed(new_demand=labels.new_demand)
    return replace(inputs, basis=named.to_record())


def with_edits(inputs: Snapshot, solution: Solution) -> Snapshot:
    """Its pages and its report then show the links as the solution leaves them."""
    if not solution.edits:
        return inputs
    network, decision = inputs.network, edits_decision(solution)
    edits = unmade_edits(network, decision)
    labels = BasisLabels.from_record(inputs.basis).changed(
        edits=describe_edits(network, edits) or None,
        lost_edits=lost_edits(network, decision) or None,
    )
    edited_id = stored_network(as_decided(network, edits))
    return replace(inputs, network_id=edited_id, basis=labels.to_record())


def _labelled(inputs: Snapshot, parameters: Record) -> Snapshot:
    """With the outage and the window in words. Either is refused here if it does not fit."""
    asked = Assessment(parameters=parameters)
    if asked.outage is INTACT and not asked.window:
        return inputs
    # A series' times are enough to judge the window by. A single matrix refuses any.
    flows, window = load_flows(inputs.flows_id, None), None if inputs.series_id else asked.window
    basis = Basis(inputs.network, flows, outage=asked.outage, window=window)
    labels = BasisLabels.from_record(inputs.basis).during(basis)
    if asked.window:
        asked.window.samples(times_s := SampleTable.open(inputs.series_id).times_s)
        labels = labels.changed(window=asked.window.coverage(times_s).text)
    return replace(inputs, basis=labels.to_record())


def _found_or_launched(
    user: User,
    flow_set: FlowSet,
    inputs: Snapshot,
    parameters: Record,
    solution: Solution | None = None,
) -> tuple[Assessment, bool]:
    shared = flow_set.assessments.filter(solution=solution, name="", is_routine=False)
    digests = _digests(flow_set, inputs)
    for earlier in reusable(shared.filter(**digests)):
        # An earlier release's has no count of failures, nor the delays and samples under them.
        is_whole = not earlier.has_result or "failure_count" in earlier.summary
        if is_whole and (earlier.parameters, earlier.basis) == (parameters, inputs.basis):
            return earlier, False
    return launch(user, unsaved_assessment(flow_set, inputs, parameters, solution, digests)), True


def unsaved_assessment(
    flow_set: FlowSet,
    inputs: Snapshot,
    parameters: Record,
    solution: Solution | None = None,
    digests: Record | None = None,
) -> Assessment:
    """`digests` are for a caller that has them already, as finding them stores the evidence."""
    nodes, links = len(inputs.network.nodes), len(inputs.network.links)
    engine.check_assessable(links, samples := inputs.basis.get("samples", 1))
    work = nodes * links * samples * (links if parameters["protect"] else 1)
    topology = solution.run.topology if solution else flow_set.topology
    return Assessment(
        kind=Job.Kind.ASSESSMENT,
        queue=Queue.SHORT if work <= _QUICK_WORK else Queue.LONG,
        parameters=parameters,
        topology=topology,
        flow_set=flow_set,
        variant=Variant.objects.filter(pk=inputs.basis.get("variant", 0)).first(),
        solution=solution,
        basis=inputs.basis,
        warnings=[*_network_warnings(topology, inputs), *flow_set.warnings],
        **(digests or _digests(flow_set, inputs)),
    )


def _digests(flow_set: FlowSet, inputs: Snapshot) -> Record:
    digests = {name: getattr(inputs, name) for name in ("network_id", "flows_id", "series_id")}
    return digests | {"evidence_id": stored_evidence(flow_set, inputs)}


def _network_warnings(topology: Topology, inputs: Snapshot) -> list[str]:
    """The topology's own are those of its latest import, so they do not fit an earlier version."""
    is_current = inputs.basis.get("version", topology.version) == topology.version
    return topology.warnings if is_current else []
