"""How a message or a report names a link or a flow."""

from routing_engine.model.network import Flow, Link, Topology


def name_ends(topology: Topology, item: Link | Flow) -> str:
    return f"{topology.node(item.source).name} → {topology.node(item.target).name}"
