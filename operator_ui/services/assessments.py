"""Launching assessments, and reading what they found."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from django.db import transaction

from operator_ui.errors import ConflictError
from operator_ui.models import (
    Assessment,
    Blob,
    FlowSet,
    Job,
    Queue,
    Solution,
    Topology,
    User,
    Variant,
)
from operator_ui.models.networks import load_network, load_traffic, with_risk_groups
from operator_ui.services.launching import launch, reusable
from operator_ui.services.snapshots import Snapshot, all_samples, network_snapshot, stored_network
from operator_ui.services.staleness import flows_were_edited
from routing_engine.errors import InputError
from routing_engine.evaluation import result as engine
from routing_engine.model.decision import Decision
from routing_engine.model.failures import PROTECTIONS
from routing_engine.model.link_edits import as_decided
from routing_engine.model.records import Record
from routing_engine.routings.carry_over import edits_on
from routing_engine.storage.packing import unpack_matrix

# Nodes times links times samples times failures: a few seconds' work.
_QUICK_WORK = 1e9


@transaction.atomic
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
) -> tuple[Assessment, bool]:
    """Return the assessment that answers this question, and whether it had to be launched.

    A solution is assessed on its run's network unless the `current_network` is asked for, and on
    its run's flows unless a flow set is named.
    """
    parameters = {"protect": [k for k in PROTECTIONS if k in protect], "count_acks": count_acks}
    own_parameters = parameters
    if solution:
        before = _beside_solution(solution, flow_set, current_network)
        after, flow_set = _with_edits(before, solution), flow_set or solution.run.flow_set
        if policed and solution.routing == "paths":
            own_parameters = parameters | {"policed": True}
    else:
        assert flow_set
        before = after = all_samples(flow_set, *network_snapshot(flow_set.topology, None))
        if variant:
            after = all_samples(flow_set, *network_snapshot(flow_set.topology, variant))
    baseline = None
    if solution or variant:
        baseline, _ = _found_or_launched(user, flow_set, before, parameters)
    assessment, launched = _found_or_launched(user, flow_set, after, own_parameters, solution)
    if baseline and assessment.baseline != baseline:
        assessment.baseline = baseline
        assessment.save(update_fields=["baseline"])
    return assessment, launched


def result_of(assessment: Assessment) -> engine.Assessment:
    if assessment.result_id is None:
        raise ConflictError(f"{assessment} has no result: its status is {assessment.status}.")
    return _stored_result(assessment.result_id)


def sample_of(assessment: Assessment, index: int) -> Record:
    times, loads = result_of(assessment).times, _stored_loads(assessment.loads_id)
    if index >= loads.shape[1]:
        raise InputError(f"index: expected 0 to {loads.shape[1] - 1}, not {index}")
    return {"time": times[index] if times else None, "utilisations": _listed(loads[:, index])}


def link_over_time(assessment: Assessment, link_id: str) -> Record:
    ids = [link.id for link in result_of(assessment).links]
    if link_id not in ids:
        raise InputError(f"id: there is no link {link_id!r} in this assessment")
    return {"utilisations": _listed(_stored_loads(assessment.loads_id)[ids.index(link_id)])}


def igp_loads(flow_set: FlowSet) -> engine.Assessment:
    """With nothing failed, which is quick enough to need no job."""
    return _igp_loads(flow_set.topology.network_id, flow_set.flows_id, flow_set.series_id)


def _beside_solution(solution: Solution, flow_set: FlowSet | None, current: bool) -> Snapshot:
    """The run's own network has today's risk groups."""
    run = solution.run
    if flow_set and flow_set.topology_id != run.topology_id and flow_set != run.flow_set:
        raise InputError(f"flow_set: “{flow_set}” is not a flow set of “{run.topology}”")
    if current:
        network_id, basis = network_snapshot(run.topology, None)
        return all_samples(flow_set or run.flow_set, network_id, basis)
    network, network_id = load_network(run.network_id), run.network_id
    if (grouped := with_risk_groups(network, run.topology.risk_groups())) != network:
        network_id = stored_network(grouped)
    if not flow_set and not run.flow_set.series_id and flows_were_edited(run):
        return Snapshot(network_id, run.flows_id, None, run.basis)
    return all_samples(flow_set or run.flow_set, network_id, run.basis)


def _with_edits(inputs: Snapshot, solution: Solution) -> Snapshot:
    """Its pages and its report then show the links as the solution leaves them."""
    if not solution.edits:
        return inputs
    decision = Decision(edits=solution.edits, planned_on=load_network(solution.run.network_id))
    edited = as_decided(inputs.network, edits_on(inputs.network, decision))
    return replace(inputs, network_id=stored_network(edited))


def _found_or_launched(
    user: User,
    flow_set: FlowSet,
    inputs: Snapshot,
    parameters: Record,
    solution: Solution | None = None,
) -> tuple[Assessment, bool]:
    digests = {name: getattr(inputs, name) for name in ("network_id", "flows_id", "series_id")}
    for earlier in reusable(flow_set.assessments.filter(solution=solution, **digests)):
        if (earlier.parameters, earlier.basis) == (parameters, inputs.basis):
            return earlier, False
    nodes, links = len(inputs.network.nodes), len(inputs.network.links)
    engine.check_assessable(links, samples := flow_set.sample_count or 1)
    work = nodes * links * samples * (links if parameters["protect"] else 1)
    topology = solution.run.topology if solution else flow_set.topology
    assessment = Assessment(
        kind=Job.Kind.ASSESSMENT,
        queue=Queue.SHORT if work <= _QUICK_WORK else Queue.LONG,
        parameters=parameters,
        topology=topology,
        flow_set=flow_set,
        variant=Variant.objects.filter(pk=inputs.basis.get("variant", 0)).first(),
        solution=solution,
        basis=inputs.basis,
        warnings=[*_network_warnings(topology, inputs), *flow_set.warnings],
        **digests,
    )
    return launch(user, assessment), True


def _network_warnings(topology: Topology, inputs: Snapshot) -> list[str]:
    """The topology's own are those of its latest import, so they do not fit an earlier version."""
    is_current = inputs.basis.get("version", topology.version) == topology.version
    return topology.warnings if is_current else []


@lru_cache(maxsize=8)
def _stored_result(digest: str) -> engine.Assessment:
    return engine.Assessment.from_record(Blob.read(digest))


@lru_cache(maxsize=2)
def _stored_loads(digest: str) -> np.ndarray:
    return unpack_matrix(Blob.read(digest), "loads")


@lru_cache(maxsize=16)
def _igp_loads(network_id: str, flows_id: str, series_id: str | None) -> engine.Assessment:
    # This loads Numba, which the rest of the web server does without.
    from routing_engine.evaluation.assess import assess_network

    found = assess_network(load_network(network_id), load_traffic(flows_id, series_id, network_id))
    return replace(found, utilisations=None)


def _listed(utilisations: np.ndarray) -> list[float]:
    return utilisations.astype(float).round(6).tolist()
