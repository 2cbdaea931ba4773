"""From a draft to a checked topology."""

from pathlib import PurePath

from routing_engine.formats.building.doubts import doubt_directions, doubt_network
from routing_engine.formats.building.geography import place_unlocated, positions
from routing_engine.formats.building.links import build_links
from routing_engine.formats.building.nodes import build_nodes
from routing_engine.formats.limits import MAX_NAME_LENGTH
from routing_engine.formats.parsing.draft import Draft, counted, examples
from routing_engine.formats.parsing.node_names import NodeFinder
from routing_engine.formats.parsing.values import Values, as_text
from routing_engine.model.network import Node, Topology


def build_topology(draft: Draft) -> Topology:
    """Problems are left in the draft, so that those of the flows can join them."""
    two_way = sum(not Values(entry, draft).flag("one_way") for entry in draft.links)
    draft.check_count("links", len(draft.links) + two_way)
    nodes, geographic = build_nodes(draft)
    ends = _link_ends(draft, nodes)
    nodes, adrift = place_unlocated(nodes, [(a, b) for _, a, b in ends], geographic)
    points = positions(node for node in nodes if geographic and node.id not in adrift)
    links = build_links(draft, ends, points)
    name = as_text(draft.name or PurePath(draft.file_name).stem)[:MAX_NAME_LENGTH]
    doubt_network(topology := Topology(tuple(nodes), tuple(links), name, geographic), draft)
    return topology


def _link_ends(draft: Draft, nodes: list[Node]) -> list[tuple[Values, str, str]]:
    finder = NodeFinder(nodes, (), draft)
    names = {node.id: node.name for node in nodes}
    ends, loops = [], []
    for entry in draft.links:
        values = Values(entry, draft)
        source, target = finder.find(values, "source"), finder.find(values, "target")
        if source is None or target is None:
            # Read only to report its other faults in the same pass.
            values.amount("capacity")
            values.amount("delay")
        elif source == target:
            loops.append(names[source])
        else:
            ends.append((values, source, target))
    if loops:
        draft.warn(f"Left out {counted(len(loops), 'self-loop')}, at {examples(loops)}.")
    doubt_directions(ends, names, draft)
    return ends
