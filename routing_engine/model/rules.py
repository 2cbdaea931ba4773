"""What a flow's rules on paths mean on a network."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from routing_engine.model.network import Flow, Topology
from routing_engine.model.path_table import LinkPath

RULE_FIELDS = ("max_delay_ms", "avoid", "tunnels")
AVOIDABLE = ("node", "link", "group")
# A sum of delays that is this share over a limit is at the limit.
DELAY_ROUNDING = 1e-9


def avoided_element(topology: Topology, name: str) -> tuple[str, str] | None:
    """The kind and the id of what an entry of `avoid` names, if the network has it.

    A bare name is a node, else a link, else a risk group. "link:2" says which.
    """
    known = _known(topology)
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


def path_delay_ms(topology: Topology, path: LinkPath) -> float:
    return sum(topology.link(link_id).delay_ms for link_id in path)


def is_quick_enough(topology: Topology, flow: Flow, path: LinkPath) -> bool:
    return path_delay_ms(topology, path) <= delay_limit_ms(flow)


def is_route(topology: Topology, flow: Flow, path: LinkPath) -> bool:
    """Whether the network has these links, and they lead from end to end without a loop."""
    if not path or not all(link_id in topology.link_index for link_id in path):
        return False
    links = list(map(topology.link, path))
    nodes = [*(link.source for link in links), flow.target]
    is_joined = nodes == [flow.source, *(link.target for link in links)]
    return is_joined and len(set(nodes)) == len(nodes)


def allows(topology: Topology, flow: Flow, path: LinkPath) -> bool:
    """Whether the flow's rules let it use this path."""
    if not flow.has_rules:
        return True
    positions = (topology.link_index[link_id] for link_id in path)
    return (
        (not flow.tunnels or path in flow.tunnels)
        and is_quick_enough(topology, flow, path)
        and avoided_links(topology, flow.avoid).isdisjoint(positions)
    )


def avoid_name(topology: Topology, kind: str, id_: str) -> str:
    """The entry of `avoid` for a node, link or group: its id, with its kind if that is in doubt."""
    is_label = kind != "node" and any(node.label == id_ for node in topology.nodes)
    namesakes = sum(id_ in ids for ids in _known(topology).values())
    return f"{kind}:{id_}" if is_label or namesakes > 1 else id_


def stated_rules(flows: Iterable[Flow]) -> frozenset[str]:
    """Those of the `RULE_FIELDS` that any of the flows has."""
    ruled = (flow for flow in flows if flow.has_rules)
    return frozenset(n for flow in ruled for n in RULE_FIELDS if getattr(flow, n) not in (None, ()))


def without_rules(flow: Flow) -> Flow:
    return replace(flow, max_delay_ms=None, avoid=(), tunnels=()) if flow.has_rules else flow


def _known(topology: Topology) -> dict[str, Collection[str]]:
    return {
        "node": topology.node_index,
        "link": topology.link_index,
        "group": topology.links_in_group,
    }
