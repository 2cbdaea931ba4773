"""Edits to a network, and the traffic that carries over them.

docs/methods/what-if.md lists the fields.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

from routing_engine.errors import InputError
from routing_engine.formats import limits
from routing_engine.formats.building import geography
from routing_engine.model.basis import BasisLabels
from routing_engine.model.differences import Difference, differences
from routing_engine.model.igp_metrics import has_igp_costs
from routing_engine.model.link_edits import with_link_edits
from routing_engine.model.members import MEMBER_FIELDS, member_faults
from routing_engine.model.network import FlowSet, Link, Node, Topology
from routing_engine.model.records import Record
from routing_engine.model.scenario import INTACT, Scenario
from routing_engine.model.series import Series
from routing_engine.whatif.new_demand import NewDemand
from routing_engine.whatif.outages import for_planning


def edited(topology: Topology, edits: Record) -> Topology:
    """Add, then change, then remove. Each value is taken to be of the right type and range."""
    topology = _with_nodes(topology, edits.get("added_nodes", ()))
    topology = _with_circuits(topology, edits.get("added_links", ()))
    changes = edits.get("links", {})
    topology = with_link_edits(_with_members(topology, changes), changes)
    topology = without(topology, edits.get("removed_links", ()), edits.get("removed_nodes", ()))
    if not topology.links:
        raise InputError("The edits leave no link.")
    faults = [f"The {fault}." for _, fault in member_faults(topology)]
    if faults := [*faults, *NewDemand.of_edits(edits).faults(topology)]:
        raise InputError(faults)
    limits.check_count(len(topology.nodes), limits.MAX_NODES, "nodes", "The edited network")
    limits.check_count(len(topology.links), limits.MAX_LINKS, "links", "The edited network")
    if not edits.get("added_nodes"):
        return topology
    ends = [(link.source, link.target) for link in topology.links]
    nodes, _ = geography.place_unlocated(list(topology.nodes), ends, topology.geographic)
    return replace(topology, nodes=tuple(nodes))


def edit_differences(topology: Topology, edits: Record) -> list[Difference]:
    """What the edits change, in the network and in its traffic."""
    network = edited(topology, edits)
    found = differences(topology, network, edits.get("demand_scale", 1))
    texts = NewDemand.of_edits(edits).texts(network)
    return found + [Difference("added", "traffic", "", "Traffic", f"{text}.") for text in texts]


def without(topology: Topology, link_ids: Sequence[str], node_ids: Sequence[str] = ()) -> Topology:
    """Remove these links with their reverses, and these nodes with their links."""
    gone_nodes = set(node_ids)
    if problems := [
        *(
            f"removed_links: there is no link {i!r}"
            for i in link_ids
            if i not in topology.link_index
        ),
        *(
            f"removed_nodes: there is no node {i!r}"
            for i in gone_nodes - topology.node_index.keys()
        ),
    ]:
        raise InputError(problems)
    gone = {*link_ids, *(topology.link(link_id).reverse for link_id in link_ids)}
    links = (
        replace(link, reverse=None) if link.reverse in gone else link
        for link in topology.links
        if link.id not in gone and gone_nodes.isdisjoint((link.source, link.target))
    )
    nodes = (node for node in topology.nodes if node.id not in gone_nodes)
    return replace(topology, nodes=tuple(nodes), links=tuple(links))


def without_failed(
    topology: Topology, labels: BasisLabels, scenario: Scenario
) -> tuple[Topology, BasisLabels]:
    """The network to plan on in a scenario, and labels that say what it lacks, and its scale.

    A failed node stays, so that its flows are seen to have no path.
    """
    if scenario.demand_scale != 1:
        labels = labels.changed(demand_scale=(labels.demand_scale or 1) * scenario.demand_scale)
    planned = for_planning(topology, scenario)
    down = [topology.links[link].id for link in planned.down_positions(topology)]
    reduced = replace(planned, failed_links=(), failed_nodes=(), failed_risk_groups=())
    reduced = replace(reduced, demand_scale=1.0)
    if not down and reduced == INTACT:
        return topology, labels
    names = _lacking(topology, scenario, planned.drained_links, labels)
    labels = labels.changed(
        without=names,
        without_links=sorted({*(labels.without_links or ()), *down}) or None,
        reduced=Scenario.from_record(labels.reduced or {}).plus(reduced).to_record() or None,
    )
    return with_reductions(without(topology, down), reduced), labels


def with_reductions(topology: Topology, reduced: Scenario) -> Topology:
    """With a scenario's drains and lost members, as far as this network has what they name."""
    if reduced == INTACT:
        return topology
    links, nodes = topology.link_index, topology.node_index
    return Scenario(
        failed_members=tuple(
            link for link in reduced.failed_members if link in links and topology.bundle_of(link)
        ),
        drained_links=tuple(link for link in reduced.drained_links if link in links),
        drained_nodes=tuple(node for node in reduced.drained_nodes if node in nodes),
    ).degraded(topology)


def _lacking(
    topology: Topology, scenario: Scenario, still_used: Sequence[str], labels: BasisLabels
) -> list[str]:
    """Each reads on from "without". A bundle's members are counted with those lost earlier."""
    unused = tuple(link for link in scenario.drained_links if link not in still_used)
    lost = [x for x in (labels.reduced or {}).get("failed_members", ()) if x in topology.link_index]
    outdated, members = (
        Scenario(failed_members=tuple(sorted(links))).failure_names(topology)
        for links in (lost, [*lost, *scenario.failed_members])
    )
    earlier = (name for name in labels.without or () if name not in outdated)
    names = [
        *replace(scenario, failed_members=()).failure_names(topology),
        *members,
        *(f"{name} (drained)" for name in Scenario(unused).failure_names(topology)),
        *(
            f"{name} (drained, except for traffic with no other way)"
            for name in Scenario(tuple(still_used)).failure_names(topology)
        ),
        *(f"transit through {topology.node(node).name}" for node in scenario.drained_nodes),
    ]
    return list(dict.fromkeys([*earlier, *names]))


def scaled(traffic: FlowSet | Series, scale: float) -> FlowSet | Series:
    """Every demand, times this."""
    if scale == 1:
        return traffic
    if isinstance(traffic, Series):
        return traffic.scaled(scale)
    return tuple(replace(flow, demand_mbps=flow.demand_mbps * scale) for flow in traffic)


def carried_flows(flows: FlowSet, topology: Topology, scale: float = 1.0) -> FlowSet:
    """The flows whose ends are still there, with their demands scaled."""
    nodes = topology.node_index
    kept = (flow for flow in flows if flow.source in nodes and flow.target in nodes)
    if scale == 1:
        return tuple(kept)
    return tuple(replace(flow, demand_mbps=flow.demand_mbps * scale) for flow in kept)


def carried_series(series: Series, topology: Topology, scale: float = 1.0) -> Series:
    flows = carried_flows(series.flows, topology, scale)
    ids = {flow.id for flow in flows}
    kept = [flow.id in ids for flow in series.flows]
    if all(kept) and scale == 1:
        return series
    return series.changed(flows, lambda block: block[:, kept] * scale)


def _with_members(topology: Topology, changes: Record) -> Topology:
    """A circuit's members are both its directions', and each brings its share of the capacity."""

    def changed(link: Link) -> Link:
        own = changes.get(link.reverse or link.id, {}) | changes.get(link.id, {})
        if not (stated := {name: own[name] for name in MEMBER_FIELDS if name in own}):
            return link
        members = (topology.bundle_of(link.id) or (1, 1))[0]
        capacity_mbps = link.capacity_mbps * stated.get("members", members) / members
        return replace(link, capacity_mbps=capacity_mbps, **stated)

    return replace(topology, links=tuple(map(changed, topology.links)))


def _with_nodes(topology: Topology, added: list[Record]) -> Topology:
    nodes, problems = {node.id: node for node in topology.nodes}, []
    for node in (Node(**record) for record in added):
        if node.id in nodes:
            problems.append(f"added_nodes: there is already a node {node.id!r}")
        elif (node.x is None) != (node.y is None):
            problems.append(f"added_nodes: {node.id!r} needs both x and y, or neither")
        elif topology.geographic and (abs(node.x or 0) > 180 or abs(node.y or 0) > 90):
            problems.append(f"added_nodes: {node.id!r} needs a longitude as x, a latitude as y")
        nodes[node.id] = node
    if problems:
        raise InputError(problems)
    return replace(topology, nodes=tuple(nodes.values()))


def _with_circuits(topology: Topology, added: list[Record]) -> Topology:
    points = geography.positions(topology.nodes if topology.geographic else ())
    if problems := [
        f"added_links[{index}]: {fault}"
        for index, record in enumerate(added)
        for fault in _circuit_faults(topology, record, points)
    ]:
        raise InputError(problems)
    links, taken = list(topology.links), set(topology.link_index)

    def new_id(source: str, target: str) -> str:
        names = (f"{source}-{target}{f'-{n}' if n > 1 else ''}" for n in count(1))
        taken.add(name := next(name for name in names if name not in taken))
        return name

    for record in added:
        a, b, delay_ms = record["source"], record["target"], record.get("delay_ms")
        if inferred := delay_ms is None:
            length_km = geography.great_circle_km(points[a], points[b])
            delay_ms = geography.fibre_delay_ms(length_km)
        out, back = new_id(a, b), new_id(b, a)
        figures = record["capacity_mbps"], delay_ms
        link = Link(out, a, b, *figures, back, record.get("igp_cost"), delay_inferred=inferred)
        link = replace(link, **{name: record[name] for name in MEMBER_FIELDS if name in record})
        links += [link, link.turned(back)]
    return replace(topology, links=tuple(links))


def _circuit_faults(topology: Topology, record: Record, points: dict) -> Iterator[str]:
    ends = record["source"], record["target"]
    if unknown := [end for end in ends if end not in topology.node_index]:
        yield f"there is no node {unknown[0]!r}"
    elif ends[0] == ends[1]:
        yield "a link joins two different nodes"
    elif record.get("delay_ms") is None and not all(end in points for end in ends):
        yield "give its delay, as there are no positions on the globe to infer it from"
    if record.get("igp_cost") is None and has_igp_costs(topology):
        yield "give its IGP cost, as every other link has one"
