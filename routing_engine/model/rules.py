"""What a flow's rules on paths mean on a network."""

from collections.abc import Iterable

from routing_engine.model.network import Flow, Topology
from routing_engine.model.path_table import LinkPath

AVOIDABLE = ("node", "link", "group")
# A sum of delays that is this share over a limit is at the limit.
DELAY_ROUNDING = 1e-9


def avoided_element(topology: Topology, name: str) -> tuple[str, str] | None:
    """The kind and the id of what an entry of `avoid` names, if the network has it.

    A bare name is a node, else a link, else a risk group. "link:2" says which.
    """
    known = {
        "node": topology.node_index,
        "link": topology.link_index,
        "group": topology.links_in_group,
    }
    readings = [*((kind, name) for kind in AVOIDABLE), name.partition(":")[::2]]
    return next(((kind, id_) for kind, id_ in readings if id_ in known.get(kind, ())), None)


def avoided_links(topology: Topology, avoid: Iterable[str]) -> frozenset[int]:
    """The positions of the links that these names close.

    A circuit is closed in both directions, as acknowledgements return over it.
    """
    closed: set[int] = set()
    for kind, id_ in filter(None, (avoided_element(topology, name) for name in avoid)):
        if kind == "link":
            closed.add(topology.link_index[id_])
        else:
            closed.update(
                (topology.links_at_node if kind == "node" else topology.links_in_group)[id_]
            )
    reverses = (topology.links[link].reverse for link in closed)
    return frozenset(closed | {topology.link_index[id_] for id_ in reverses if id_ is not None})


def delay_limit_ms(flow: Flow) -> float:
    """The most that a sum of the delays along one of its paths may come to."""
    return float("inf") if flow.max_delay_ms is None else flow.max_delay_ms * (1 + DELAY_ROUNDING)


def allows(topology: Topology, flow: Flow, path: LinkPath) -> bool:
    """Whether the flow's rules let it use this path."""
    if not flow.has_rules:
        return True
    positions = [topology.link_index[link_id] for link_id in path]
    return (
        (not flow.tunnels or path in flow.tunnels)
        and sum(topology.links[link].delay_ms for link in positions) <= delay_limit_ms(flow)
        and avoided_links(topology, flow.avoid).isdisjoint(positions)
    )
