"""Launching a replan. Whatever the request leaves out stays as the solution's run had it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum
from typing import Literal

from operator_ui.errors import ConflictError
from operator_ui.models import FlowSet, Job, Run, Solution, Topology, User, Variant
from operator_ui.models.networks import load_network
from operator_ui.services import run_names
from operator_ui.services.inheritance import with_inherited
from operator_ui.services.launching import launch
from operator_ui.services.runs import new_run, takes_series
from operator_ui.services.snapshots import network_snapshot, run_basis, stored_network
from routing_engine.errors import InputError
from routing_engine.goals import goal_named
from routing_engine.model import network as engine
from routing_engine.model.basis import BasisLabels
from routing_engine.model.records import Record
from routing_engine.model.scenario import Scenario
from routing_engine.model.series import BUSIEST, P95
from routing_engine.routings.carry_over import counterparts
from routing_engine.settings import SolveSettings
from routing_engine.whatif.edits import without_failed
from routing_engine.whatif.replan import ReplanAlgorithm, check_limit, replan_settings


class _Kept(Enum):
    """For an argument whose None means "none", and so cannot mean "as it was"."""

    AS_BEFORE = "as before"


AS_BEFORE = _Kept.AS_BEFORE
# The labels of a deleted variant's network, which lives on in the run alone.
_OF_A_VARIANT = ("variant", "variant_name", "demand_edits", "without", "without_links", "reduced")

_OF_LINKS = ("removed_links", "failed_members", "drained_links")

Links = tuple[str, ...]


@dataclass(frozen=True)
class ChangedBasis:
    """What a replan is for, before a sample is chosen. The next replan inherits `parameters`."""

    flow_set: FlowSet
    topology: Topology
    network_id: str
    labels: BasisLabels
    parameters: Record


def launch_replan(
    user: User,
    solution: Solution,
    flow_set: FlowSet | None = None,
    topology: Topology | None = None,
    removed_links: Sequence[str] | None = None,
    *,
    failed_nodes: Sequence[str] | None = None,
    failed_risk_groups: Sequence[str] | None = None,
    failed_members: Sequence[str] | None = None,
    drained_links: Sequence[str] | None = None,
    drained_nodes: Sequence[str] | None = None,
    demand_scale: float | None = None,
    variant: Variant | _Kept | None = AS_BEFORE,
    sample: str | _Kept | None = AS_BEFORE,
    min_share: float | Literal["max"] | None = None,
    max_new_routes: int | _Kept | None = AS_BEFORE,
    algorithm: ReplanAlgorithm = "lp",
    objectives: Sequence[str] = (),
) -> Run:
    earlier = solution.run
    basis = changed_basis(
        earlier,
        flow_set,
        topology,
        removed_links,
        failed_nodes=failed_nodes,
        failed_risk_groups=failed_risk_groups,
        failed_members=failed_members,
        drained_links=drained_links,
        drained_nodes=drained_nodes,
        demand_scale=demand_scale,
        variant=variant,
        max_new_routes=max_new_routes,
    )
    kept = SolveSettings.from_record(earlier.settings)
    settings = replan_settings(kept, min_share, algorithm, objectives)
    flow_set, labels = basis.flow_set, basis.labels
    if isinstance(sample, _Kept):
        sample = _sample_of(earlier, flow_set)
    whole_series = takes_series(settings)
    inputs = run_basis(flow_set, basis.network_id, labels.to_record(), sample, whole_series)
    inputs, inherited = with_inherited(earlier, flow_set, inputs)
    run = new_run(flow_set, inputs, settings, run_names.of_replan(flow_set.name, labels))
    run.kind, run.parent_solution, run.topology = Job.Kind.REPLAN, solution, basis.topology
    run.parameters = basis.parameters | inherited
    return launch(user, run)


def changed_basis(
    earlier: Run,
    flow_set: FlowSet | None = None,
    topology: Topology | None = None,
    removed_links: Sequence[str] | None = None,
    *,
    failed_nodes: Sequence[str] | None = None,
    failed_risk_groups: Sequence[str] | None = None,
    failed_members: Sequence[str] | None = None,
    drained_links: Sequence[str] | None = None,
    drained_nodes: Sequence[str] | None = None,
    demand_scale: float | None = None,
    variant: Variant | _Kept | None = AS_BEFORE,
    max_new_routes: int | _Kept | None = AS_BEFORE,
) -> ChangedBasis:
    """The topology, the variant and the flow set are taken as they are now."""
    goal_named(earlier.goal).require("replan")
    if earlier.is_remedy:
        raise InputError(
            f"“{earlier}” is a remedy for one case. Change the question of its assessment, and "
            "plan a remedy for that."
        )
    flow_set = flow_set or earlier.flow_set
    topology = topology or (earlier.topology if flow_set == earlier.flow_set else flow_set.topology)
    network_id, basis = _network(earlier, topology, variant)
    network = load_network(network_id)
    kept = _failures_of(earlier, topology, network)

    def links(field: str, given: Sequence[str] | None, otherwise: Links) -> Links:
        return otherwise if given is None else _links_now(earlier, network, given, field)

    scenario = Scenario(
        tuple(dict.fromkeys(links("removed_links", removed_links, kept.failed_links))),
        kept.failed_nodes if failed_nodes is None else tuple(failed_nodes),
        kept.failed_risk_groups if failed_risk_groups is None else tuple(failed_risk_groups),
        demand_scale or kept.demand_scale,
        links("failed_members", failed_members, kept.failed_members),
        links("drained_links", drained_links, kept.drained_links),
        kept.drained_nodes if drained_nodes is None else tuple(drained_nodes),
    )
    # The network of a deleted variant is the run's own, and has lost the run's members already.
    lost = Counter(earlier.parameters.get("failed_members", ()) if "reduced" in basis else ())
    further = tuple((Counter(scenario.failed_members) - lost).elements())
    to_apply = replace(scenario, failed_members=further)
    if unknown := to_apply.unknown_names(network, network.links_in_group):
        fields = {"failed_links": "removed_links"}
        raise InputError(f"{fields.get(field, field)}: {message}" for field, message in unknown)
    left, labels = without_failed(network, BasisLabels.from_record(basis), to_apply)
    network_id = network_id if left is network else stored_network(left)
    parameters: Record = scenario.to_record() | {
        "removed_links": list(scenario.failed_links),
        "failed_nodes": list(scenario.failed_nodes),
        "failed_risk_groups": list(scenario.failed_risk_groups),
        "demand_scale": scenario.demand_scale,
    }
    parameters.pop("failed_links", None)
    if isinstance(max_new_routes, _Kept):
        max_new_routes = earlier.parameters.get("max_new_routes")
    check_limit(earlier.goal, max_new_routes)
    if max_new_routes is not None:
        parameters["max_new_routes"] = max_new_routes
    return ChangedBasis(flow_set, topology, network_id, labels, parameters)


def _network(
    earlier: Run, topology: Topology, variant: Variant | _Kept | None
) -> tuple[str, Record]:
    labels = earlier.labels
    if not isinstance(variant, _Kept):
        return network_snapshot(topology, variant)
    if not labels.variant_name or topology.pk != earlier.topology_id:
        return network_snapshot(topology, None)
    saved = Variant.objects.filter(pk=labels.variant or 0).first()
    if saved and not saved.promoted_at:
        return network_snapshot(topology, saved)
    network_id, basis = network_snapshot(topology, None)
    if saved:  # it is the topology now, except for its forecast
        return network_id, basis | saved.traffic_labels
    if labels.version not in (None, topology.version):
        raise ConflictError(
            f"The variant “{labels.variant_name}” has been deleted, and “{topology}” has a new "
            "version since. Choose another variant, or none."
        )
    own = {name: earlier.basis[name] for name in _OF_A_VARIANT if name in earlier.basis}
    scale = (labels.demand_scale or 1.0) / earlier.parameters.get("demand_scale", 1.0)
    return earlier.network_id, basis | own | {"demand_scale": scale}


def _failures_of(earlier: Run, topology: Topology, network: engine.Topology) -> Scenario:
    """What an earlier replan did without, as far as this network still has it."""
    kept = earlier.parameters
    scenario = Scenario(demand_scale=kept.get("demand_scale", 1.0))
    if topology.pk != earlier.topology_id:
        return scenario

    def still_there(name: str, known: dict) -> tuple[str, ...]:
        return tuple(each for each in kept.get(name, ()) if each in known)

    return replace(
        scenario,
        failed_links=still_there("removed_links", network.link_index),
        failed_nodes=still_there("failed_nodes", network.node_index),
        failed_risk_groups=still_there("failed_risk_groups", network.links_in_group),
        failed_members=still_there("failed_members", network.link_index),
        drained_links=still_there("drained_links", network.link_index),
        drained_nodes=still_there("drained_nodes", network.node_index),
    )


def _links_now(earlier: Run, network: engine.Topology, ids: Sequence[str], field: str) -> Links:
    """An id of the solution's own network means that link, whatever its id has become."""
    removed = [link for name in _OF_LINKS for link in earlier.parameters.get(name, ())]
    own = load_network(earlier.network_id)
    lacking = set(removed) - own.link_index.keys()
    known = [*(link for link in earlier.topology.load().links if link.id in lacking), *own.links]
    now = counterparts(known, network.links)
    lost = [link for link in known if link.id in ids and link.id not in now]
    if reused := [link for link in lost if link.id in network.link_index]:
        raise InputError(
            f"{field}: link {link.id} went from {link.source} to {link.target}, which this "
            "network has no link for, and its id is now another's"
            for link in reused
        )
    gone = {*(link.id for link in known), *removed} - now.keys() - network.link_index.keys()
    return tuple(now.get(link, link) for link in ids if link not in gone)


def _sample_of(earlier: Run, flow_set: FlowSet) -> str | None:
    """A time means nothing in another series."""
    sample = earlier.labels.sample
    is_kept = flow_set == earlier.flow_set or sample in (BUSIEST, P95)
    return sample if flow_set.series_id and is_kept else None
