"""How a message or a report names a link or a flow."""

from routing_engine.model.network import Flow, Link, Topology


def name_ends(topology: Topology, item: Link | Flow) -> str:
    return f"{topology.node(item.source).name} → {topology.node(item.target).name}"


def name_link(
    topology: Topology, link: Link, arrow: str = "→", beside: Topology | None = None
) -> str:
    """Its ends and, where another link has the same ones, its id and any interface.

    In a list of changes, that other link may be in the version that this one is set `beside`.
    """
    ends = f"{topology.node(link.source).name} {arrow} {topology.node(link.target).name}"
    if not (_has_parallel(topology, link) or (beside and _has_parallel(beside, link))):
        return ends
    return f"{ends} (link {link.id}{f', {link.interface}' if link.interface else ''})"


def _has_parallel(topology: Topology, link: Link) -> bool:
    near = (topology.links[each] for each in topology.links_at_node.get(link.source, ()))
    return any(x.id != link.id and (x.source, x.target) == (link.source, link.target) for x in near)


def name_circuit(topology: Topology, link: Link, arrow: str = "–") -> str:
    """The same for both of its directions."""
    first = min(link.id, link.reverse or link.id, key=topology.link_index.__getitem__)
    return name_link(topology, topology.link(first), arrow)
