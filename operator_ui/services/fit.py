"""Whether a flow set's traffic fits its topology, and so which goal to recommend."""

from dataclasses import asdict
from functools import lru_cache
from typing import TYPE_CHECKING

from operator_ui.models import FlowSet, Variant
from operator_ui.models.networks import load_flows, load_network, load_traffic
from operator_ui.services.snapshots import all_samples, network_snapshot
from routing_engine.goals.balance import BALANCE
from routing_engine.goals.steer import STEER
from routing_engine.goals.throughput import THROUGHPUT
from routing_engine.goals.tune import TUNE
from routing_engine.model.igp_metrics import has_igp_costs
from routing_engine.model.network import Topology
from routing_engine.model.records import Record

if TYPE_CHECKING:
    from routing_engine.goals.balance.fit import Fit


def fit_of(flow_set: FlowSet, variant: Variant | None = None) -> Record:
    """Of every sample, where it is a series."""
    inputs = all_samples(flow_set, *network_snapshot(flow_set.topology, variant))
    fit = _checked(inputs.network_id, inputs.flows_id, inputs.series_id)
    goal = THROUGHPUT if fit.fits is False and fit.at_least > 1 else BALANCE
    network, flows = inputs.network, load_flows(inputs.flows_id, None)
    has_rules = any(flow.has_rules for flow in flows)
    has_metrics, deployable = has_igp_costs(network), goal
    has_segment_routing = _runs_segment_routing(network)
    # The goals that leave the IGP in charge refuse flows that have rules.
    if goal is BALANCE and has_metrics and not has_rules:
        deployable = STEER if has_segment_routing else TUNE
    return {
        **asdict(fit),
        "recommended_goal": goal.name,
        "deployable_goal": deployable.name,
        "has_igp_metrics": has_metrics,
        "has_segment_routing": has_segment_routing,
        "has_rules": has_rules,
        "policies": len(network.policies),
    }


def _runs_segment_routing(network: Topology) -> bool:
    routers = [node for node in network.nodes if not (node.is_host or node.junction or node.lan)]
    return bool(network.policies) or {node.sid_index is not None for node in routers} == {True}


@lru_cache(maxsize=256)
def _checked(network_id: str, flows_id: str, series_id: str | None) -> "Fit":
    # This loads Numba, which the rest of the web server does without.
    from routing_engine.goals.balance.fit import check_fit

    return check_fit(load_network(network_id), load_traffic(flows_id, series_id, None))
