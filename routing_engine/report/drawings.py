"""The geometry of the report's map and time chart."""

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from routing_engine.formats.building.geography import positions
from routing_engine.network import Topology
from routing_engine.series import gaps_after

Point = tuple[float, float]

WIDTH, CHART_HEIGHT = 640, 130
_MOST_HEIGHT, _MARGIN, _PARALLEL_GAP = 440, 46, 5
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
        points = _projected(versions, moved)
        xy = np.array(list(points.values()))
        spans = np.maximum(np.ptp(xy, axis=0), 1e-9)
        scale = min((WIDTH - 2 * _MARGIN) / spans[0], (_MOST_HEIGHT - _MARGIN) / spans[1])
        self.height = round(spans[1] * scale + _MARGIN)
        xy = (xy - xy.min(axis=0) - spans / 2) * scale + (WIDTH / 2, self.height / 2)
        self.points: dict[str, Point] = dict(
            zip(points, map(tuple, xy.round(1).tolist()), strict=True)
        )

    def strokes(self, topology: Topology, utilisations: Sequence[float]) -> list[Stroke]:
        """The busiest come last, to be drawn on top."""
        count = Counter((link.source, link.target) for link in topology.links)
        seen, strokes = Counter[tuple[str, str]](), []
        for link, utilisation in zip(topology.links, utilisations, strict=True):
            ends = link.source, link.target
            start, end = (complex(*self.points[node]) for node in ends)
            side = (seen[ends] - (count[ends] - 1) / 2) * (1 if ends[0] < ends[1] else -1)
            seen[ends] += 1
            gap = min(_PARALLEL_GAP, 4 * _PARALLEL_GAP / count[ends])
            middle = (start + end) / 2 + 1j * side * gap * (end - start) / (abs(end - start) or 1)
            line = f"M{start.real:.1f} {start.imag:.1f}L{middle.real:.1f} {middle.imag:.1f}"
            strokes.append(Stroke(bisect_right(_SHADE_STEPS, utilisation), line))
        return sorted(strokes, key=lambda stroke: stroke.shade)

    def labels(self, topology: Topology, utilisations: Sequence[float]) -> list[tuple[str, Point]]:
        """As many names as fit, those at the busiest links first."""
        busiest = defaultdict[str, float](float)
        for link, utilisation in zip(topology.links, utilisations, strict=True):
            for end in (link.source, link.target):
                busiest[end] = max(busiest[end], utilisation)
        placed: list[tuple[str, Point]] = []
        for node in sorted(topology.nodes, key=lambda node: -busiest[node.id]):
            name, (x, y) = node.name, self.points[node.id]
            name = name if len(name) <= _LONGEST_LABEL else f"{name[: _LONGEST_LABEL - 1]}…"
            half_width = len(name) * _LETTER_WIDTH / 2
            x = min(max(x, half_width), WIDTH - half_width)
            if not node.terminal and all(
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
) -> dict[str, Point]:
    nodes = {node.id: node for topology in versions for node in topology.nodes}
    points = positions(nodes.values())
    if len(points) < len(nodes):
        return _pulled_apart(versions, list(nodes))
    if not versions[0].geographic:
        return points
    points |= {node: (x, y) for node, (x, y) in moved.items() if node in nodes}
    squeeze = max(0.3, math.cos(math.radians(np.mean([y for _, y in points.values()]))))
    return {node: (x * squeeze, -y) for node, (x, y) in points.items()}


def _pulled_apart(versions: Sequence[Topology], nodes: list[str]) -> dict[str, Point]:
    import networkx as nx  # slow to load, and most networks have positions

    graph = nx.Graph()
    graph.add_nodes_from(nodes)
    graph.add_edges_from((link.source, link.target) for each in versions for link in each.links)
    return {node: (1.4 * x, y) for node, (x, y) in nx.spring_layout(graph, seed=0).items()}
