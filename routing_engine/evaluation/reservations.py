"""What a verdict takes on trust, in sentences."""

from collections.abc import Collection, Iterator

import numpy as np

from routing_engine.model.basis import Basis
from routing_engine.model.blocks import by_row
from routing_engine.model.failures import single_failures
from routing_engine.model.igp_metrics import has_igp_costs
from routing_engine.model.naming import name_link
from routing_engine.model.network import Topology
from routing_engine.model.plan import Floats
from routing_engine.model.scenario import Scenario
from routing_engine.model.series import Series, usual_step_s
from routing_engine.model.window import HOUR_S, WEEK_S, local_time_text
from routing_engine.support.wording import duration, plural, rate

_RECENT_S = 4 * WEEK_S


def on_capacities(topology: Topology) -> Iterator[str]:
    if assumed := sum(link.capacity_assumed for link in topology.links):
        yield f"The capacity of {assumed:,} of {len(topology.links):,} links is assumed."


def on_costs(topology: Topology) -> Iterator[str]:
    if not has_igp_costs(topology):
        lacking = sum(link.igp_cost is None for link in topology.links)
        yield (
            f"There is no IGP cost for {lacking:,} of {len(topology.links):,} links, so the IGP "
            "is taken to follow the delays."
        )


def count_untried_bundles(topology: Topology, protect: Collection[str], outage: Scenario) -> int:
    if "members" in protect:
        return 0
    return len(list(single_failures(topology, ["members"], outage)))


def on_members(untried_bundles: int) -> Iterator[str]:
    if untried_bundles:
        yield (
            f"The loss of one member was not tried, on {plural(untried_bundles, 'bundle')}. It can "
            "be worse than that of the whole circuit, as the IGP does not move."
        )


def on_drains(topology: Topology, outage: Scenario, loads_mbps: Floats) -> Iterator[str]:
    """`loads_mbps` are with nothing else failed."""
    drained = outage.drained_positions(topology)
    for position in drained:
        if mbps := float(loads_mbps[position].max()):
            yield (
                f"{name_link(topology, topology.links[position])} is drained, and still carries "
                f"{'up to ' * (loads_mbps.shape[1] > 1)}{rate(mbps)} that has no other way."
            )
    if any(topology.node(topology.links[position].source).lan for position in drained):
        yield (
            "A port on a LAN is taken to be drained both ways. A higher metric drains only what "
            "its router sends."
        )


def on_samples(basis: Basis) -> Iterator[str]:
    whole, window = basis.traffic, basis.window
    if not isinstance(whole, Series):
        return
    blanks = by_row(whole.demands_mbps, lambda block: np.isnan(block).sum(axis=1))
    used = blanks[window.samples(whole.times_s)] if window else blanks
    if missing := int(used.sum()):
        yield (
            f"Of the {len(used) * len(whole.flows):,} values of traffic that it rests on, "
            f"{missing:,} {'was' if missing == 1 else 'were'} not measured. The flow's last value "
            "stands in."
        )
    if (step_s := usual_step_s(whole.times_s)) > HOUR_S:
        yield f"The samples are {duration(step_s)} apart, so a shorter peak is not seen."
    last_s = float(whole.times_s[-1])
    if window and (window.from_s or 0) - last_s > _RECENT_S:
        last = local_time_text(last_s, window.time_zone)
        yield f"The traffic is taken not to have grown since the last sample, of {last}."
