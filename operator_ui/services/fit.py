"""Whether a flow set's traffic fits its topology, and so which goal to recommend."""

from dataclasses import asdict
from functools import lru_cache
from typing import TYPE_CHECKING

from operator_ui.models import FlowSet, Variant
from operator_ui.models.networks import load_flows, load_network
from operator_ui.services.snapshots import one_matrix
from routing_engine.goals.balance import BALANCE
from routing_engine.goals.throughput import THROUGHPUT
from routing_engine.model.records import Record

if TYPE_CHECKING:
    from routing_engine.goals.balance.fit import Fit


def fit_of(flow_set: FlowSet, variant: Variant | None = None) -> Record:
    digests = flow_set.topology.network_id, flow_set.flows_id
    if variant:
        inputs = one_matrix(flow_set, variant, None)
        digests = inputs.network_id, inputs.flows_id
    fit = _checked(*digests)
    goal = THROUGHPUT if fit.fits is False else BALANCE
    return {**asdict(fit), "recommended_goal": goal.name}


@lru_cache(maxsize=256)
def _checked(network_digest: str, flows_digest: str) -> "Fit":
    # This loads Numba, which the rest of the web server does without.
    from routing_engine.goals.balance.fit import check_fit

    return check_fit(load_network(network_digest), load_flows(flows_digest, network_digest))
