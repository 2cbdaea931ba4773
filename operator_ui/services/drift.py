"""How a network has moved on from the one that a result or an edit was made for."""

from collections.abc import Collection

from operator_ui.models import Assessment, FollowedSeries, Run
from operator_ui.models.networks import load_network
from routing_engine.model.differences import Difference, version_differences
from routing_engine.model.maintenance import under_same_maintenance
from routing_engine.model.network import Topology
from routing_engine.model.scenario import Scenario
from routing_engine.routings.carry_over import counterparts
from routing_engine.whatif.edits import with_reductions, without

Edits = dict[str, dict[str, float]]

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


def pending_edits(edits: Edits, then: Topology, now: Topology) -> Edits:
    """Those still to be made, by today's ids. A value that has changed since is taken as it is."""
    ids = counterparts(then.links, now.links) if edits else {}
    pending: Edits = {}
    for link in edits.keys() & ids.keys():
        before, today = then.link(link), now.link(ids[link])
        for name, value in edits[link].items():
            if getattr(before, name) == getattr(today, name) != value:
                pending.setdefault(today.id, {})[name] = value
    return pending
