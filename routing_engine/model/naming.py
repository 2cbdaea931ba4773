"""How a message or a report names a link or a flow."""

from routing_engine.model.network import Flow, Link, Topology


def name_ends(topology: Topology, item: Link | Flow) -> str:
    return f"{topology.node(item.source).name} → {topology.node(item.target).name}"


def name_link(topology: Topology, link: Link, arrow: str = "→") -> str:
    """Its ends, and its id where another link has the same ones."""
    neighbours = (topology.links[each] for each in topology.links_at_node[link.source])
    parallels = sum((x.source, x.target) == (link.source, link.target) for x in neighbours)
    ends = f"{topology.node(link.source).name} {arrow} {topology.node(link.target).name}"
    return f"{ends} (link {link.id})" if parallels > 1 else ends


def name_circuit(topology: Topology, link: Link) -> str:
    """The same for both of its directions."""
    first = min(link.id, link.reverse or link.id, key=topology.link_index.__getitem__)
    return name_link(topology, topology.link(first), "–")
