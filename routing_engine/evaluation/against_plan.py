"""Loads on a later network, or under rounded weights, set against those that were planned."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from routing_engine import analysis
from routing_engine.model.network import Flow, FlowSet, Topology
from routing_engine.model.plan import Floats, Plan
from routing_engine.model.policies import planned_samples
from routing_engine.model.series import Series
from routing_engine.routings.carry_over import counterparts, positions_in
from routing_engine.support.wording import percent

_NOTICEABLY_MORE = 1 + 5e-4
_TINY = 1e-300


class Excess(NamedTuple):
    """The link at this position is above its `limit`, which is its own if it is set aside."""

    link: int
    limit: float
    is_set_aside: bool

    @property
    def planned(self) -> str:
        if self.is_set_aside:
            return f"That link is exempt, with its own limit of {percent(self.limit)}."
        return f"The solution was planned for {percent(self.limit)}."


def ceilings(plan: Plan, planned: Floats) -> Floats:
    """How full each link may be: as the busiest was planned, or its own limit if set aside."""
    most = np.full(len(planned), busiest(plan, plan.topology, planned))
    for link, limit in plan.report.get("held", {}).items():
        position = plan.topology.link_index[link]
        most[position] = max(limit, planned[position])
    return np.maximum(most, _TINY)


def busiest(plan: Plan, network: Topology, utilisations: Floats) -> float:
    """Of the network's links that the plan does not set aside."""
    return float(utilisations[~set_aside(plan, network)].max(initial=0))


def excesses(plan: Plan, planned: Floats, network: Topology, found: Floats) -> Iterator[Excess]:
    """The busiest link if it is above the plan's, and likewise one that is set aside."""
    places, most = positions_in(network.links, plan.topology.links), ceilings(plan, planned)
    is_aside = set_aside(plan, network)
    limits = np.where(is_aside, most[places], busiest(plan, plan.topology, planned))
    for among in (~is_aside, is_aside):
        ratios = found * among / np.maximum(limits, _TINY)
        if ratios.max(initial=0) > _NOTICEABLY_MORE:
            link = int(ratios.argmax())
            if percent(found[link]) != percent(limits[link]):
                yield Excess(link, float(limits[link]), bool(is_aside[link]))


def less_held_out(plan: Plan, series: Series) -> Series:
    count = planned_samples(len(series.times_s), plan.settings.get("hold_out", 0.0))
    return Series(series.flows, series.times_s[:count], series.filled_mbps[:count])


def at_planned_rates(plan: Plan, index: int, flows: FlowSet) -> FlowSet:
    """Policies police nothing, so the flows of a policed solution are cut to their rates first."""
    rates_mbps = analysis.flow_rates_mbps(plan, plan.solutions[index]).tolist()
    now = counterparts(plan.flows, flows)
    most_mbps = {now.get(f.id): mbps for f, mbps in zip(plan.flows, rates_mbps, strict=True)}
    held = (replace(f, demand_mbps=min(f.demand_mbps, most_mbps.get(f.id, 0.0))) for f in flows)
    return tuple(held)


def had_a_path(plan: Plan, flows: Sequence[Flow]) -> np.ndarray:
    """A mask of all but those that the plan knew to have none."""
    known = set(plan.report.get("unreachable_flows", ()))
    return np.array([flow.id not in known for flow in flows], dtype=bool)


def set_aside(plan: Plan, network: Topology) -> np.ndarray:
    held = [plan.topology.link_index[link] for link in plan.report.get("held", ())]
    return np.isin(positions_in(network.links, plan.topology.links), held)
