"""The geometry of the report's map and time chart."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from routing_engine.formats.building.geography import Point, positions
from routing_engine.model.network import Topology
from routing_engine.model.series import gaps_after

WIDTH, CHART_HEIGHT = 640, 130
_MOST_HEIGHT, _MARGIN = 440, 46
_LABEL_HEIGHT, _LETTER_WIDTH, _LONGEST_LABEL = 14, 7, 18
# The dashboard's steps. A link that is filled exactly is not overloaded.
_SHADE_STEPS = (0.25, 0.5, 0.75, 0.95, 1.001)
SHADES = ("Under 25%", "Under 50%", "Under 75%", "Under 95%", "Full, from 95%", "Overloaded")


class Stroke(NamedTuple):
    """The half of a circuit that starts at the link's source."""

    shade: int
    line: str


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

    def strokes(self, topology: Topology, utilisations: Sequence[float]) -> list[Stroke]:
        """Parallel links show their worst. The busiest come last, to be drawn on top."""
        worst: dict[tuple[str, str], float] = {}
        for link, utilisation in zip(topology.links, utilisations, strict=True):
            if link.source in self.points and link.target in self.points:
                ends = link.source, link.target
                worst[ends] = max(utilisation, worst.get(ends, 0))
        strokes = []
        for (source, target), utilisation in sorted(worst.items(), key=lambda item: item[1]):
            (x, y), (far_x, far_y) = self.points[source], self.points[target]
            across, share = far_x - x, 0.5
            if abs(across) > self._globe_width / 2:  # the short way leaves by the edge
                across, share = across - math.copysign(self._globe_width, across), 1.0
            line = f"M{x} {y}l{share * across:.1f} {share * (far_y - y):.1f}"
            strokes.append(Stroke(bisect_right(_SHADE_STEPS, utilisation), line))
        return strokes

    def labels(self, topology: Topology, utilisations: Sequence[float]) -> list[tuple[str, Point]]:
        """As many names as fit, those at the busiest links first."""
        busiest = defaultdict[str, float](float)
        for link, utilisation in zip(topology.links, utilisations, strict=True):
            for end in (link.source, link.target):
                busiest[end] = max(busiest[end], utilisation)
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


def chart_line(times_s: Sequence[float], values: Sequence[float], top: float) -> str:
    """An SVG path that breaks at each gap in the samples."""
    times = np.array(times_s)
    xs = (times - times[0]) / (np.ptp(times) or 1) * WIDTH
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
