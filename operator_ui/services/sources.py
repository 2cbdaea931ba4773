"""Topologies and flow sets that come from no file: posted, built in or generated."""

from typing import Any

from operator_ui.models import FlowSet, Topology, User
from operator_ui.services.flow_rules import check_rules
from operator_ui.services.networks import create_flow_set, create_topology
from operator_ui.services.samples import posted_series
from routing_engine import library, traffic
from routing_engine.errors import InputError
from routing_engine.formats import ReadOptions, limits
from routing_engine.model import network as engine
from routing_engine.model.members import with_members_both_ways
from routing_engine.model.network import Flow
from routing_engine.model.records import (
    Record,
    check_record_limits,
    flows_from_records,
    topology_from_record,
)


def posted_topology(user: User, record: Record, name: str) -> Topology:
    return create_topology(posted_network(record), user=user, name=name)


def posted_network(record: Record) -> engine.Topology:
    check_record_limits(nodes=record.get("nodes"), links=record.get("links"))
    if (network := topology_from_record(record)).maintenance:
        raise InputError("network: this is what an outage leaves; post that under `maintenance`")
    if problems := [
        f"link {link.id}: its capacity or its delay is beyond any real network's"
        for link in network.links
        if link.capacity_mbps > limits.MAX_RATE_MBPS or link.delay_ms > limits.MAX_DELAY_MS
    ]:
        raise InputError(problems)
    return with_members_both_ways(network)


def library_topology(user: User, entry: str, name: str, capacity_mbps: float) -> Topology:
    imported = library.load(entry, ReadOptions(default_capacity_mbps=capacity_mbps))
    return create_topology(
        imported.topology,
        user=user,
        name=name,
        description=library.credit(entry),
        warnings=imported.warnings,
    )


def posted_samples(user: User, topology: Topology, samples: list[Record], name: str) -> FlowSet:
    series, origin = posted_series(topology, samples), FlowSet.Origin.POSTED
    return create_flow_set(
        topology, series, user=user, name=name, origin=origin, warnings=series.remarks()
    )


def posted_flow_set(user: User, topology: Topology, flows: Any, name: str) -> FlowSet:
    checked = posted_flows(topology, flows)
    return create_flow_set(topology, checked, user=user, name=name, origin=FlowSet.Origin.POSTED)


def posted_flows(topology: Topology, flows: Any) -> tuple[Flow, ...]:
    check_record_limits(flows=flows)
    if isinstance(flows, list):
        flows = [
            {"id": str(number), **record} if isinstance(record, dict) else record
            for number, record in enumerate(flows, start=1)
        ]
    checked = flows_from_records(flows, topology.load())
    # A misspelt guarantee or priority must not be dropped in silence.
    if unknown := set().union(*flows) - Flow.__dataclass_fields__.keys():
        raise InputError(f"flows: there is no field {field!r}" for field in sorted(unknown))
    check_rules(checked, topology.load())
    return checked


def generated_flow_set(
    user: User,
    topology: Topology,
    *,
    name: str,
    model: str,
    load: str,
    utilisation: float,
    seed: int,
    count: int | None = None,
) -> FlowSet:
    network = topology.load()
    if model == "gravity":
        flows = traffic.gravity_flows(network, utilisation=utilisation, count=count, seed=seed)
        kind = f"Gravity at {utilisation:.0%}"
    else:
        flows = traffic.generate_flows(network, load, count or 0, seed)
        kind = f"{load.capitalize()} load"
    name = name or f"{kind}, {len(flows):,} flows, seed {seed}"
    return create_flow_set(topology, flows, user=user, name=name, origin=FlowSet.Origin.GENERATED)
