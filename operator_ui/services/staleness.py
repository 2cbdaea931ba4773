"""Whether what a stored result rests on is still the network and the traffic of today."""

import math
from collections.abc import Iterator
from dataclasses import fields
from operator import attrgetter

import numpy as np

from operator_ui.errors import ConflictError
from operator_ui.models import Assessment, FollowedSeries, Run, Solution, Variant
from operator_ui.models.networks import load_flows, load_network
from operator_ui.models.sample_table import SampleTable
from operator_ui.services.drift import changes_to_loads, edits_decision, is_towards, less_failed
from operator_ui.services.flow_rules import rules_on, with_kinds
from operator_ui.services.inheritance import less_inherited
from operator_ui.services.new_demand import present_flows
from operator_ui.services.variants import network_of
from routing_engine.model import network as engine
from routing_engine.model.differences import Difference
from routing_engine.routings.later_edits import unmade_edits
from routing_engine.support.wording import listed, plural

Result = Run | Assessment | FollowedSeries

_all_but_demand = attrgetter(*(f.name for f in fields(engine.Flow) if f.name != "demand_mbps"))


def stale_cautions(
    result: Result, network_id: str | None = None, solution: Solution | None = None
) -> Iterator[str]:
    """`network_id` is the network that it started from, where that is not its own.

    The figures of a `solution` have its edits already, so making those does not outdate them.
    """
    try:
        changes = network_changes(result, network_id := network_id or result.network_id)
    except ConflictError as refusal:
        yield str(refusal)
    else:
        if changes and solution:
            edits = unmade_edits(load_network(network_id), edits_decision(solution))
            changes = [change for change in changes if not is_towards(change, edits)]
        if changes:
            texts = [change.text.removesuffix(".") for change in changes]
            yield f"The network has changed since, which these figures leave out: {listed(texts)}."
    if _variants_traffic_was_edited(result):
        yield (
            f"The traffic of “{result.labels.variant_name}” has been edited since. These figures "
            "are for it as it was."
        )
    if flows_were_edited(result):
        yield f"“{result.flow_set}” has been edited since. These figures are for it as it was."
    elif revised := _revised_samples(result):
        yield (
            f"The estimate has since been made again for {plural(revised, 'sample')}. These "
            "figures are for it as it was."
        )


def network_changes(result: Result, network_id: str) -> list[Difference]:
    """From the result's network to the one that the same choices would give now."""
    topology, labels = result.topology, result.labels
    if network_id == topology.network_id and not labels.variant_name:
        return []
    variant = Variant.objects.filter(pk=labels.variant or 0).first()
    if labels.variant_name and not variant:
        if labels.version in (None, topology.version):
            return []
        raise ConflictError(f"“{topology}” has a new version since, and the variant is deleted.")
    now = network_of(variant) if variant and not variant.promoted_at else topology.load()
    protect = (result.settings if isinstance(result, Run) else result.parameters).get("protect", ())
    then, now = load_network(network_id), less_failed(result, now)
    asked = (result.parameters, result.parameters.get("outage", {}))
    minds_members = "members" in protect or any(each.get("failed_members") for each in asked)
    changes = changes_to_loads(then, now, ["groups", *["members"] * minds_members])
    # Flows can be many, so they are read only if a risk group has changed.
    if any(change.field == "risk_groups" for change in changes) and not (
        "groups" in protect or any(flow.avoid for flow in load_flows(result.flows_id, None))
    ):
        return [change for change in changes if change.field != "risk_groups"]
    return changes


def flows_were_edited(result: Result) -> bool:
    """New samples of a series are no edit."""
    flow_set = result.flow_set
    if result.flows_id == flow_set.flows_id:
        return False
    network = load_network(result.network_id)
    scale, nodes = result.labels.demand_scale or 1.0, network.node_index
    # Rules are spelt anew for a variant or a later network, which is no edit.
    present = rules_on(present_flows(flow_set, result.labels), flow_set.topology.load(), network)
    then, now = (
        {f.id: with_kinds(f, network) for f in flows if f.source in nodes and f.target in nodes}
        for flows in (less_inherited(result, load_flows(result.flows_id, None)), present)
    )
    shared = then.keys() & now.keys()
    if any(_all_but_demand(then[flow]) != _all_but_demand(now[flow]) for flow in shared):
        return True
    return not flow_set.series_id and (
        then.keys() != now.keys()
        or any(then[flow].demand_mbps != now[flow].demand_mbps * scale for flow in shared)
    )


def _revised_samples(result: Result) -> int:
    """Only an estimate's samples can change. Their totals tell, and need no rate to be read."""
    labels, now_id = result.labels, result.flow_set.series_id
    if not (labels.estimated and result.series_id and now_id) or result.series_id == now_id:
        return 0
    # With flows added or taken out, the totals differ anyway.
    if labels.demand_edits or labels.removed_flows or labels.new_demand:
        return 0
    then, now = SampleTable.open(result.series_id), SampleTable.open(now_id)
    _, earlier, later = np.intersect1d(then.times_s, now.times_s, return_indices=True)
    scaled_mbps = now.totals[later] * (labels.demand_scale or 1.0)
    return int((~np.isclose(then.totals[earlier], scaled_mbps, rtol=1e-6)).sum())


def _variants_traffic_was_edited(result: Result) -> bool:
    labels = result.labels
    if not (
        variant := Variant.objects.filter(pk=labels.variant).first() if labels.variant else None
    ):
        return False
    # A replan may scale the traffic again, and the labels have only the product.
    run = result.solution.run if isinstance(result, Assessment) and result.solution else result
    if labels.growth:  # that is in its scale and its edits too
        return run is not result and _variants_traffic_was_edited(run)
    scale = variant.demand_scale * run.parameters.get("demand_scale", 1.0)
    is_rescaled = not math.isclose(labels.demand_scale or 1.0, scale)
    return is_rescaled or labels.demand_edits != variant.traffic_labels.get("demand_edits")
