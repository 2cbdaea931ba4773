"""Nodes, links and flows as flat records for the writers, under names that the readers know."""

from routing_engine.formats.parsing.name_lists import HOP, as_cell
from routing_engine.model.network import Flow, FlowSet, Link, Node, Topology
from routing_engine.model.records import Record, to_record

# Fields whose own names could head some other column in an operator's table.
_HEADINGS = {
    "lan": "pseudonode",
    "overloaded": "overload_bit",
    "addresses": "other_addresses",
    "address": "interface_address",
    "interface": "source_interface",
}


def headed_record(item: Node | Link) -> Record:
    return {_HEADINGS.get(name, name): value for name, value in to_record(item).items()}


def node_records(topology: Topology) -> list[Record]:
    renamed = {"x": "longitude", "y": "latitude"} if topology.geographic else {}
    return [
        {renamed.get(name, name): value for name, value in headed_record(node).items()}
        for node in topology.nodes
    ]


def link_record(link: Link) -> Record:
    record = {name: value for name, value in headed_record(link).items() if value is not None}
    if link.risk_groups:
        record["risk_groups"] = "|".join(link.risk_groups)
    return record


def link_records(topology: Topology) -> list[Record]:
    """One record for a link and the mirror image that follows it; `one_way` on the others."""
    links, records, index = topology.links, [], 0
    while index < len(links):
        mirror = links[index].turned(links[index].reverse or "")
        two_way = index + 1 < len(links) and links[index + 1] == mirror
        records.append(link_record(links[index]) | ({} if two_way else {"one_way": True}))
        index += 2 if two_way else 1
    return records


def flat_flow_record(flow: Flow) -> Record:
    """With its lists as text. An operator's "tunnels" or "estimated" could head numbers."""
    record = to_record(flow)
    if flow.avoid:
        record["avoid"] = as_cell(flow.avoid)
    if record.pop("tunnels", None):
        record["tunnel_links"] = as_cell(map(HOP.join, flow.tunnels))
    if record.pop("estimated", None):
        record["demand_estimated"] = True
    return record


def flow_records(flows: FlowSet) -> list[Record]:
    return [to_record(flow) for flow in flows]
