"""Whether a flow set's traffic fits its topology, and so which goal to recommend."""

from dataclasses import asdict
from functools import lru_cache
from typing import TYPE_CHECKING

from operator_ui.models import FlowSet, Variant
from operator_ui.models.networks import load_network, load_traffic
from operator_ui.services.snapshots import all_samples, network_snapshot
from routing_engine.goals.balance import BALANCE
from routing_engine.goals.throughput import THROUGHPUT
from routing_engine.model.records import Record

if TYPE_CHECKING:
    from routing_engine.goals.balance.fit import Fit


def fit_of(flow_set: FlowSet, variant: Variant | None = None) -> Record:
    """Of every sample, where it is a series."""
    inputs = all_samples(flow_set, *network_snapshot(flow_set.topology, variant))
    fit = _checked(inputs.network_id, inputs.flows_id, inputs.series_id)
    goal = THROUGHPUT if fit.fits is False and fit.at_least > 1 else BALANCE
    return {**asdict(fit), "recommended_goal": goal.name, "policies": len(inputs.network.policies)}


@lru_cache(maxsize=256)
def _checked(network_id: str, flows_id: str, series_id: str | None) -> "Fit":
    # This loads Numba, which the rest of the web server does without.
    from routing_engine.goals.balance.fit import check_fit

    return check_fit(load_network(network_id), load_traffic(flows_id, series_id, None))
