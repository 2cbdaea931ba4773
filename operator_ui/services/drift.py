"""How a network has moved on from the one that a result or an edit was made for."""

from collections.abc import Collection

from operator_ui.models import Assessment, FollowedSeries, Run, Solution
from operator_ui.models.networks import load_network
from routing_engine.model.decision import Decision
from routing_engine.model.differences import Difference, version_differences
from routing_engine.model.maintenance import under_same_maintenance
from routing_engine.model.network import Topology
from routing_engine.model.scenario import Scenario
from routing_engine.routings.later_edits import Edits
from routing_engine.whatif.edits import with_reductions, without

# Names, addresses and SIDs move no traffic.
_BEARS_ON_LOADS = (None, "capacity_mbps", "delay_ms", "igp_cost", "overloaded", "is_host")
# These bear only on the failures of one kind.
_OF_FAILURES = {"groups": ("risk_groups",), "members": ("members", "min_members")}


def changes_to_loads(then: Topology, now: Topology, protect: Collection[str]) -> list[Difference]:
    wanted = (
        *_BEARS_ON_LOADS,
        *(field for kind in protect for field in _OF_FAILURES.get(kind, ())),
    )
    return [change for change in version_differences(then, now) if change.field in wanted]


def less_failed(result: Run | Assessment | FollowedSeries, network: Topology) -> Topology:
    """Without the links that the result leaves out as failed, and with what it has drained."""
    if (planned := load_network(result.network_id)).maintenance:
        return under_same_maintenance(network, planned)
    failed = result.labels.without_links or result.parameters.get("removed_links", ())
    left = without(network, [link for link in failed if link in network.link_index])
    return with_reductions(left, Scenario.from_record(result.labels.reduced or {}))


def edits_decision(solution: Solution) -> Decision:
    """Its edits alone, to be found again on another network."""
    return Decision(edits=solution.edits, planned_on=load_network(solution.run.network_id))


def is_towards(change: Difference, edits: Edits) -> bool:
    """Whether it makes one of these edits, or installs some of their ports."""
    planned = edits.get(change.id, {}).get(change.field or "") if change.kind == "link" else None
    if planned is None or change.field == "igp_cost":
        return planned is not None and change.after == planned
    return (change.before or 0) < (change.after or 0) <= planned
