"""The geometry of the report's map and time chart."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from routing_engine.evaluation.result import Outage
from routing_engine.formats.building.geography import Point, positions
from routing_engine.model.network import Link, Topology
from routing_engine.model.series import gaps_after

WIDTH, CHART_HEIGHT = 640, 130
_MOST_HEIGHT, _MARGIN, _MARK_RADIUS = 440, 46, 9
_LABEL_HEIGHT, _LETTER_WIDTH, _LONGEST_LABEL = 14, 7, 18
# The dashboard's steps. A link that is filled exactly is not overloaded.
_SHADE_STEPS = (0.25, 0.5, 0.75, 0.95, 1.001)
SHADES = ("Under 25%", "Under 50%", "Under 75%", "Under 95%", "Full, from 95%", "Overloaded")
MARKS = {"down": "Down", "drained": "Drained", "reduced": "Members out"}


class Stroke(NamedTuple):
    """The half of a circuit that starts at the link's source."""

    shade: int
    line: str


class Mark(NamedTuple):
    """One of the `MARKS`, on a node or a circuit. A circuit that is down has its `line` too."""

    kind: str
    at: Point
    line: str = ""


class Layout:
    """Places for the nodes of several versions of a network, so that their maps line up."""

    def __init__(self, versions: Sequence[Topology], moved: Mapping[str, Sequence[float]]) -> None:
        points, globe_width = _projected(versions, moved)
        xy = np.array(list(points.values()))
        spans = np.maximum(np.ptp(xy, axis=0), 1e-9)
        scale = min((WIDTH - 2 * _MARGIN) / spans[0], (_MOST_HEIGHT - _MARGIN) / spans[1])
        self.height, self._globe_width = round(spans[1] * scale + _MARGIN), globe_width * scale
        xy = (xy - xy.min(axis=0) - spans / 2) * scale + (WIDTH / 2, self.height / 2)
        self.points: dict[str, Point] = dict(
            zip(points, map(tuple, xy.round(1).tolist()), strict=True)
        )

    def strokes(
        self, topology: Topology, utilisations: Sequence[float], outage: Outage | None = None
    ) -> list[Stroke]:
        """Parallel links show their worst. The busiest come last, to be drawn on top."""
        worst: dict[tuple[str, str], float] = {}
        down = set(outage.links_down if outage else ())
        for link, utilisation in zip(topology.links, utilisations, strict=True):
            if self._is_drawn(link) and link.id not in down:
                ends = link.source, link.target
                worst[ends] = max(utilisation, worst.get(ends, 0))
        return [
            Stroke(bisect_right(_SHADE_STEPS, utilisation), self._half_line(*ends))
            for ends, utilisation in sorted(worst.items(), key=lambda item: item[1])
        ]

    def marks(self, topology: Topology, outage: Outage | None) -> list[Mark]:
        """A node's mark stands for the links that go down with it."""
        if not outage:
            return []
        marks: dict[frozenset[str], Mark] = {}
        links = outage.links_reduced, outage.links_drained, outage.links_down
        for kind, ids in zip(("reduced", "drained", "down"), links, strict=True):
            for link in filter(self._is_drawn, map(topology.link, ids)):
                ends = link.source, link.target
                line = self._half_line(*ends) + self._half_line(*ends[::-1])
                at_node = [self.points[end] for end in ends if end in outage.nodes_down]
                at = at_node[0] if at_node else self._middle(*ends)
                marks[frozenset(ends)] = Mark(kind, at, line if kind == "down" else "")
        nodes = ("drained", outage.nodes_drained), ("down", outage.nodes_down)
        on_nodes = [Mark(k, self.points[n]) for k, ids in nodes for n in ids if n in self.points]
        return [*marks.values(), *on_nodes]

    def labels(
        self, topology: Topology, utilisations: Sequence[float], outage: Outage | None = None
    ) -> list[tuple[str, Point]]:
        """As many names as fit: those at what is out, and then at the busiest links."""
        busiest = defaultdict[str, float](float)
        for link, utilisation in zip(topology.links, utilisations, strict=True):
            for end in (link.source, link.target):
                busiest[end] = max(busiest[end], utilisation)
        if outage:
            out = map(
                topology.link, outage.links_down + outage.links_drained + outage.links_reduced
            )
            ends = [end for link in out for end in (link.source, link.target)]
            busiest |= dict.fromkeys([*ends, *outage.nodes_drained], math.inf)
        placed: list[tuple[str, Point]] = []
        named = (node for node in topology.nodes if node.id in self.points and not node.junction)
        for node in sorted(named, key=lambda node: -busiest[node.id]):
            name, (x, y) = node.name, self.points[node.id]
            name = name if len(name) <= _LONGEST_LABEL else f"{name[: _LONGEST_LABEL - 1]}…"
            half_width = len(name) * _LETTER_WIDTH / 2
            x = min(max(x, half_width), WIDTH - half_width)
            if all(
                abs(y - at[1]) > _LABEL_HEIGHT
                or abs(x - at[0]) > half_width + len(other) * _LETTER_WIDTH / 2
                for other, at in placed
            ):
                placed.append((name, (x, y)))
        return placed

    def _is_drawn(self, link: Link) -> bool:
        return link.source in self.points and link.target in self.points

    def _half(self, source: str, target: str) -> Point:
        """How far the source's half of a circuit runs, across and down."""
        (x, y), (far_x, far_y) = self.points[source], self.points[target]
        across, share = far_x - x, 0.5
        if abs(across) > self._globe_width / 2:  # the short way leaves by the edge
            across, share = across - math.copysign(self._globe_width, across), 1.0
        return share * across, share * (far_y - y)

    def _half_line(self, source: str, target: str) -> str:
        return "M{} {}l{:.1f} {:.1f}".format(*self.points[source], *self._half(source, target))

    def _middle(self, source: str, target: str) -> Point:
        """Or where it leaves the map."""
        (x, y), (across, down) = self.points[source], self._half(source, target)
        within = min(max(x + across, _MARK_RADIUS), WIDTH - _MARK_RADIUS)
        share = (within - x) / across if across else 1.0
        return round(within, 1), round(y + share * down, 1)


def chart_line(
    times_s: Sequence[float], values: Sequence[float], top: float, closes_gaps: bool = False
) -> str:
    """An SVG path that breaks at each gap in the samples.

    It `closes_gaps` for a window's, which are a few hours of each week.
    """
    times = np.array(times_s)
    places = np.arange(len(times)) if closes_gaps else times - times[0]
    xs = places / (places[-1] or 1) * WIDTH
    ys = CHART_HEIGHT * (1 - np.array(values) / top)
    starts = {0, *(gaps_after(times) + 1).tolist()}
    return "".join(
        f"M{x:.1f} {y:.1f}h0" if index in starts else f"L{x:.1f} {y:.1f}"
        for index, (x, y) in enumerate(zip(xs, ys, strict=True))
    )


def _projected(
    versions: Sequence[Topology], moved: Mapping[str, Sequence[float]]
) -> tuple[dict[str, Point], float]:
    """Return the places of the nodes that relay, and the width of the globe if they are on one."""
    nodes = {node.id: node for topology in versions for node in topology.nodes}
    nodes = {key: node for key, node in nodes.items() if not node.is_host} or nodes
    points = positions(nodes.values())
    if len(points) < len(nodes):
        return _pulled_apart(versions, list(nodes)), math.inf
    if not versions[0].geographic:
        return {node: (x, -y) for node, (x, y) in points.items()}, math.inf
    points |= {node: (x, y) for node, (x, y) in moved.items() if node in nodes}
    squeeze = max(0.3, math.cos(math.radians(np.mean([y for _, y in points.values()]))))
    return {node: (x * squeeze, -y) for node, (x, y) in points.items()}, 360 * squeeze


def _pulled_apart(versions: Sequence[Topology], nodes: list[str]) -> dict[str, Point]:
    import networkx as nx  # slow to load, and most networks have positions

    graph = nx.Graph()
    graph.add_nodes_from(nodes)
    graph.add_edges_from((link.source, link.target) for each in versions for link in each.links)
    places = nx.spring_layout(graph, seed=0)
    return {node: (1.4 * places[node][0], places[node][1]) for node in nodes}
