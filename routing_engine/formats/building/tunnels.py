"""From a path as a file spells it to a checked tunnel of a flow."""

import re
from collections.abc import Callable
from typing import Any

from routing_engine.formats.parsing.draft import shown
from routing_engine.formats.parsing.name_lists import HOP, names_in
from routing_engine.formats.parsing.node_names import NodeFinder
from routing_engine.formats.parsing.values import Values, as_text
from routing_engine.model.naming import name_ends
from routing_engine.model.network import Flow, Topology
from routing_engine.model.path_table import LinkPath
from routing_engine.model.run_settings import MAX_K

# A name may hold the later ones.
_BETWEEN_HOPS = (HOP, r"\s*(?:-?>|→)\s*", r"\s*[;|]\s*", r"\s*,\s*", r"\s+", r"\s*[-–]\s*")


class TunnelError(ValueError):
    """Why a path is no tunnel of its flow."""


def own_tunnels(values: Values, flow: Flow, topology: Topology) -> tuple[LinkPath, ...]:
    """Those that stand with the flow itself, as Flowfront writes them."""
    raw = values.raw("tunnels")
    try:
        paths = raw if isinstance(raw, list) else names_in(raw)
        return tuple(dict.fromkeys(by_links(path, flow, topology) for path in paths))
    except TunnelError as error:
        values.problem(str(error))
        return ()


def by_links(raw: Any, flow: Flow, topology: Topology) -> LinkPath:
    is_link = topology.link_index.__contains__
    path = tuple(map(as_text, raw) if isinstance(raw, list) else _hops(as_text(raw), is_link))
    if unknown := [link for link in path if not is_link(link)]:
        raise TunnelError(f"unknown link {shown(unknown[0])}")
    _check(path, flow, topology)
    return path


def by_nodes(text: str, flow: Flow, topology: Topology, finder: NodeFinder) -> list[LinkPath]:
    """A tunnel for each choice among parallel links."""
    names = _hops(text, finder.named)
    if unknown := [name for name in names if not finder.named(name)]:
        raise TunnelError(finder.fault(unknown[0]))
    if flow.source not in finder.named(names[0]) or flow.target not in finder.named(names[-1]):
        raise _astray(flow, topology)
    found: list[tuple[str, LinkPath]] = [(flow.source, ())]
    for hop, name in enumerate(names[1:], 1):
        onward = [flow.target] if hop == len(names) - 1 else finder.named(name)
        found = [
            (link.target, (*path, link.id))
            for node, path in found
            for link in map(topology.links.__getitem__, topology.links_at_node[node])
            if link.source == node and link.target in onward
        ]
        if not found:
            raise TunnelError(f"no link leads from {shown(names[hop - 1])} to {shown(name)}")
        if len(found) > MAX_K:
            raise TunnelError(f"parallel links make this over {MAX_K} paths; give the links' ids")
    for _, path in found:
        _check(path, flow, topology)
    return [path for _, path in found]


def passes(path: LinkPath, text: str, topology: Topology, finder: NodeFinder) -> bool:
    """Whether the text lists the nodes of this path."""
    nodes = _nodes_of(path, topology)
    if text == HOP.join(topology.node(node).name for node in nodes):
        return True
    named = list(map(finder.named, _hops(text, finder.named)))
    return len(named) == len(nodes) and all(map(list.__contains__, named, nodes))


def _hops(text: str, is_known: Callable[[str], object]) -> list[str]:
    """Cut where that gives known names; failing that, at the likeliest mark."""
    cuts = [re.split(mark, text) for mark in _BETWEEN_HOPS]
    known = (names for names in cuts if all(map(is_known, names)))
    return next(known, None) or next((names for names in cuts[:4] if len(names) > 1), [text])


def _nodes_of(path: LinkPath, topology: Topology) -> list[str]:
    return [topology.link(path[0]).source, *(topology.link(link).target for link in path)]


def _check(path: LinkPath, flow: Flow, topology: Topology) -> None:
    if not path:
        raise _astray(flow, topology)
    nodes = _nodes_of(path, topology)
    for before, link, node in zip(path, path[1:], nodes[1:], strict=False):
        if topology.link(link).source != node:
            links = map(topology.describe_link, (link, before))
            raise TunnelError("link {} does not start where link {} ends".format(*links))
    if (nodes[0], nodes[-1]) != (flow.source, flow.target):
        raise _astray(flow, topology)
    for place, node in enumerate(nodes):
        if node in nodes[:place]:
            raise TunnelError(f"the path visits {shown(topology.node(node).name)} twice")


def _astray(flow: Flow, topology: Topology) -> TunnelError:
    return TunnelError(
        f"the path does not join the ends of flow {flow.id}, {name_ends(topology, flow)}"
    )
