"""Distances on the globe, and places for nodes that have none."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from statistics import fmean

from routing_engine.model.network import Node

Point = tuple[float, float]

FIBRE_KM_PER_MS = 200.0
# Two kilometres of fibre: nodes at the same spot are still some way apart.
SHORTEST_DELAY_MS = 0.01
_EARTH_RADIUS_KM = 6371.0088
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
_OFFSET_SHARE = 0.015
_MAX_OFFSET_DEGREES = 0.5
_SMOOTHING_ROUNDS = 20


def great_circle_km(a: Point, b: Point) -> float:
    """The distance between two (longitude, latitude) points."""
    (lon_a, lat_a), (lon_b, lat_b) = map(math.radians, a), map(math.radians, b)
    haversine = (
        math.sin((lat_b - lat_a) / 2) ** 2
        + math.cos(lat_a) * math.cos(lat_b) * math.sin((lon_b - lon_a) / 2) ** 2
    )
    return 2 * _EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine)))


def fibre_delay_ms(length_km: float) -> float:
    return round(length_km / FIBRE_KM_PER_MS, 6)


def positions(nodes: Iterable[Node]) -> dict[str, Point]:
    return {n.id: (n.x, n.y) for n in nodes if n.x is not None and n.y is not None}


def place_unlocated(
    nodes: Sequence[Node], edges: Iterable[tuple[str, str]], geographic: bool
) -> tuple[list[Node], set[str]]:
    """Put each unlocated node amid its neighbours, provided that some node is located.

    Also returns the nodes with no route to a located one. They go in the middle of the map,
    and distances to them mean nothing.
    """
    known = positions(nodes)
    if not known or len(known) == len(nodes):
        return list(nodes), set()
    points = _spread_from(known, edges, geographic)
    middle = _centre(list(known.values()), geographic)
    xs, ys = zip(*known.values(), strict=True)
    offset = _OFFSET_SHARE * (max(max(xs) - min(xs), max(ys) - min(ys)) or 1.0)
    if geographic:
        offset = min(offset, _MAX_OFFSET_DEGREES)
    placed = list(nodes)
    for index, node in enumerate(nodes):
        if node.id not in known:
            # A step aside, so that a leaf does not hide its only neighbour.
            x, y = points.get(node.id, middle)
            x += offset * math.cos(index * _GOLDEN_ANGLE)
            y += offset * math.sin(index * _GOLDEN_ANGLE)
            if geographic:
                x, y = (x + 180) % 360 - 180, max(-90.0, min(90.0, y))
            placed[index] = replace(node, x=round(x, 5), y=round(y, 5), position_inferred=True)
    return placed, {node.id for node in nodes} - points.keys()


def _spread_from(
    known: dict[str, Point], edges: Iterable[tuple[str, str]], geographic: bool
) -> dict[str, Point]:
    neighbours: dict[str, dict[str, None]] = defaultdict(dict)
    for a, b in edges:
        neighbours[a][b] = neighbours[b][a] = None
    points, order = dict(known), list(known)
    for node_id in order:
        for neighbour in neighbours[node_id]:
            if neighbour not in points:
                points[neighbour] = points[node_id]
                order.append(neighbour)
    for _ in range(_SMOOTHING_ROUNDS):
        for node_id in order[len(known) :]:
            points[node_id] = _centre([points[n] for n in neighbours[node_id]], geographic)
    return points


def _centre(points: list[Point], geographic: bool) -> Point:
    xs, ys = zip(*points, strict=True)
    if not geographic:
        return fmean(xs), fmean(ys)
    # A circular mean, so that neighbours on both sides of the date line meet on it.
    angles = list(map(math.radians, xs))
    longitude = math.atan2(sum(map(math.sin, angles)), sum(map(math.cos, angles)))
    return math.degrees(longitude), fmean(ys)
