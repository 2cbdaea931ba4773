"""The user's own traffic as the study's flow sets."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from operator_ui.reproduction.cases import Network, Traffic
from operator_ui.reproduction.design import Design
from operator_ui.reproduction.experiment import Experiment
from routing_engine.errors import InputError
from routing_engine.model.network import Flow, FlowSet, Topology
from routing_engine.model.series import WHICH, Series, time_text
from routing_engine.support.wording import percent

LOAD = "your traffic"
# The paper's ERA holds 800 routings of every flow's paths at once.
MOST_FLOWS = 5_000


@dataclass(frozen=True)
class OwnTraffic:
    """`source` says which matrices the experiment has. `udp_share` is of their demand."""

    experiment: Experiment
    source: str
    udp_share: float
    set_aside: tuple[str, ...]


def own_traffic(topology: Topology, traffic: FlowSet | Series, design: Design) -> OwnTraffic:
    """A series gives the busiest sample of each of as many equal periods as there are flow sets."""
    if isinstance(traffic, Series):
        totals_mbps = traffic.totals_mbps
        periods = np.array_split(
            np.arange(len(totals_mbps)), min(design.flow_sets, len(totals_mbps))
        )
        samples = [period[totals_mbps[period].argmax()] for period in periods]
        samples.sort(key=lambda sample: -totals_mbps[sample])
        given = {time_text(traffic.times_s[n]): _matrix(traffic, n) for n in samples}
        source = f"{WHICH} the busiest of your {len(totals_mbps):,} samples"
        if len(periods) > 1:
            source += f" in each of {len(periods)} equal periods"
        source += "."
    else:
        given, source = {"Your matrix": traffic}, f"{WHICH} your one matrix."
    sending = {
        name: [flow for flow in flows if flow.demand_mbps > 0 and flow.source != flow.target]
        for name, flows in given.items()
    }
    if not (count := max(map(len, sending.values()))):
        raise InputError("--flows: no flow has any demand")
    if count > MOST_FLOWS:
        raise InputError(f"--flows: the study takes {MOST_FLOWS:,} flows at most, not {count:,}")
    sets = tuple(Traffic.of(name, tuple(map(_plain, own))) for name, own in sending.items() if own)
    design = replace(
        design, flow_counts=((LOAD, (count,)),), flow_sets=len(sets), simulated_load=LOAD
    )
    flows = [flow for own in sending.values() for flow in own]
    udp_mbps = sum(flow.demand_mbps for flow in flows if flow.protocol == "udp")
    udp_share = udp_mbps / sum(flow.demand_mbps for flow in flows)
    experiment = Experiment(Network.whole(topology), design, traffic=sets)
    return OwnTraffic(experiment, source, udp_share, tuple(_set_aside(flows, udp_share)))


def _matrix(series: Series, sample: int) -> FlowSet:
    flows = zip(series.flows, series.sample_mbps(sample).tolist(), strict=True)
    return tuple(replace(flow, demand_mbps=mbps) for flow, mbps in flows)


def _plain(flow: Flow) -> Flow:
    """As the paper's flows are: TCP, all alike, and sending throughout."""
    return Flow(flow.id, flow.source, flow.target, flow.demand_mbps, packet_bytes=flow.packet_bytes)


def _set_aside(flows: list[Flow], udp_share: float) -> Iterator[str]:
    stated = {
        "priorities": len({flow.priority for flow in flows}) > 1,
        "guarantees": any(flow.min_share for flow in flows),
        "rules on paths": any(flow.has_rules for flow in flows),
        "own choices of paths": any(flow.k or flow.path_algorithm for flow in flows),
        "start and end times": any(flow.start_s or flow.end_s is not None for flow in flows),
    }
    if names := [name for name, is_stated in stated.items() if is_stated]:
        yield f"The paper’s flows are all alike, so yours lose their {', '.join(names)}."
    if udp_share:
        yield f"The paper’s flows are TCP, so the {percent(udp_share)} that is UDP runs as TCP."
