"""Positions for a network that is already built, and the delays that follow from them."""

from collections.abc import Mapping
from dataclasses import replace

from routing_engine.formats.building.geography import (
    SHORTEST_DELAY_MS,
    Point,
    fibre_delay_ms,
    great_circle_km,
    place_unlocated,
    positions,
)
from routing_engine.formats.options import ReadOptions
from routing_engine.model.network import Link, Topology


def known_positions(topology: Topology) -> dict[str, Point]:
    return positions(node for node in topology.nodes if not node.position_inferred)


def has_default_delay(link: Link, options: ReadOptions) -> bool:
    return link.delay_inferred and link.delay_ms == options.default_delay_ms


def with_positions(
    topology: Topology, points: Mapping[str, Point], geographic: bool, options: ReadOptions
) -> Topology:
    """The network's own positions stay where there is no point, if they are of the same kind."""
    if not points:
        return topology
    known = (known_positions(topology) if geographic == topology.geographic else {}) | dict(points)
    nodes = [
        replace(node, x=x, y=y, position_inferred=False)
        for node in topology.nodes
        for x, y in [known.get(node.id, (None, None))]
    ]
    ends = [(link.source, link.target) for link in topology.links]
    nodes, adrift = place_unlocated(nodes, ends, geographic)
    placed = positions(node for node in nodes if geographic and node.id not in adrift)

    def measured(link: Link) -> Link:
        if not (has_default_delay(link, options) and {link.source, link.target} <= placed.keys()):
            return link
        length_km = great_circle_km(placed[link.source], placed[link.target])
        return replace(link, delay_ms=max(fibre_delay_ms(length_km), SHORTEST_DELAY_MS))

    links = tuple(map(measured, topology.links))
    return replace(topology, nodes=tuple(nodes), links=links, geographic=geographic)
