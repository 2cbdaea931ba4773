"""Saving a solution's metrics and ports as a variant of its topology."""

from operator_ui.errors import ConflictError
from operator_ui.models import Run, Solution, User, Variant
from operator_ui.models.networks import NAME_LENGTH
from operator_ui.services import variants
from operator_ui.services.drift import edits_decision
from routing_engine.errors import InputError
from routing_engine.model.igp_metrics import has_igp_costs, with_igp_costs
from routing_engine.model.network import Topology
from routing_engine.model.records import Record
from routing_engine.routings.later_edits import Edits, lost_edits, unmade_edits
from routing_engine.support.wording import listed


def save_as_variant(user: User, solution: Solution, name: str = "") -> Variant:
    """It has what today's network lacks of the edits, on top of any variant that the run was on."""
    if not solution.edits:
        raise InputError("This solution changes no metric and adds no port: it is no variant.")
    topology, decision = solution.run.topology, edits_decision(solution)
    earlier = _variant_of(solution.run)
    network = variants.network_of(earlier) if earlier else topology.load()
    if lost := lost_edits(network, decision):
        raise ConflictError(
            f"The solution changes what the network now lacks or has down: {listed(lost)}. "
            "Plan again."
        )
    if not (unmade := unmade_edits(network, decision)):
        raise ConflictError("The network already has all of this solution’s changes.")
    edits: Record = dict(earlier.edits) if earlier else {}
    links = dict(edits.get("links", {}))
    for link, values in _with_every_cost(network, unmade).items():
        links[link] = links.get(link, {}) | values
        if "capacity_mbps" in values and network.link(link).capacity_assumed:
            links[link]["capacity_assumed"] = True
    name = name or str(solution)[:NAME_LENGTH]
    return variants.create(user, topology, name, edits | {"links": links}, topology.version)


def _variant_of(run: Run) -> Variant | None:
    """One that has been promoted is the topology now."""
    if not (name := run.labels.variant_name):
        return None
    if not (variant := Variant.objects.filter(pk=run.labels.variant or 0).first()):
        raise ConflictError(
            f"The solution was planned on the variant “{name}”, which has been deleted. "
            "Its changes alone would not give its figures."
        )
    return None if variant.promoted_at else variant


def _with_every_cost(network: Topology, edits: Edits) -> Edits:
    """Where the IGP follows the delays, one metric counts only if every link has one."""
    if has_igp_costs(network) or not any("igp_cost" in values for values in edits.values()):
        return edits
    return {
        link.id: {"igp_cost": link.igp_cost or 0.0} | edits.get(link.id, {})
        for link in with_igp_costs(network).links
    }
