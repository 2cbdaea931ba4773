"""The IGP's split of each flow as paths: all of them, or a few that load every link alike."""

from typing import NamedTuple

import numpy as np

from routing_engine.model.plan import Floats, Ints
from routing_engine.paths.next_hops import NextHops
from routing_engine.support.compiled import called, compiled

# Every solution of a plan has a rate for each path, and equal-cost paths can be exponentially many.
MOST_LISTED = 8
# All that rounding leaves of a link's share, as a part of it.
_USED_UP = 1e-12


class Listing(NamedTuple):
    """Path i is `links[starts[i]:starts[i + 1]]`, and has `shares[i]` of the route `routes[i]`."""

    routes: Ints
    shares: Floats
    starts: Ints
    links: np.ndarray


class Scratch(NamedTuple):
    """By node: its place in a target's order, its paths, and what reaches it. Then by link."""

    place: Ints
    path_counts: Floats
    arriving: Floats
    whole: Floats
    left: Floats


@compiled
def list_paths(
    table: NextHops,
    delays_ms: Floats,
    rows: Ints,
    sources: Ints,
    out: Listing,
    is_complete: np.ndarray,
    scratch: Scratch,
) -> tuple[int, int]:
    """List routes until `out` is full, and return how many routes and paths that was.

    Those of one row stand together. `is_complete` says of each whether all its paths are listed.
    """
    count, out.starts[0] = 0, 0
    for route in range(len(rows)):
        row, source, first = rows[route], sources[route], count
        if not route or row != rows[route - 1]:
            _count_paths(table, row, scratch)
        is_complete[route] = scratch.path_counts[source] <= MOST_LISTED
        if not is_complete[route]:
            _spread(table, row, source, scratch)
        unlisted = 1.0
        while unlisted > _USED_UP:
            if count == len(out.routes) or out.starts[count] + table.reached[row] > len(out.links):
                return route, first
            if is_complete[route]:
                _nth_path(table, row, source, count - first, out, count, scratch)
            elif not _peel(table, row, source, delays_ms, count == first, out, count, scratch):
                break
            out.routes[count] = route
            unlisted -= out.shares[count]
            count += 1
    return len(rows), count


@called
def _count_paths(table: NextHops, row: int, scratch: Scratch) -> None:
    for place in range(table.reached[row]):
        node, total = table.order[row, place], 0.0 if place else 1.0
        for hop in range(table.hops_end[row, max(place - 1, 0)], table.hops_end[row, place]):
            total += scratch.path_counts[table.head[table.hops[row, hop]]]
        scratch.place[node], scratch.path_counts[node] = place, total


@called
def _nth_path(
    table: NextHops, row: int, source: int, number: int, out: Listing, path: int, scratch: Scratch
) -> None:
    place, end, parts, skipped = scratch.place[source], out.starts[path], 1.0, 0.0
    while place:
        hop = table.hops_end[row, place - 1]
        parts *= table.hops_end[row, place] - hop
        while skipped + scratch.path_counts[table.head[table.hops[row, hop]]] <= number:
            skipped += scratch.path_counts[table.head[table.hops[row, hop]]]
            hop += 1
        out.links[end] = table.hops[row, hop]
        place, end = scratch.place[table.head[out.links[end]]], end + 1
    out.shares[path], out.starts[path + 1] = 1 / parts, end


@called
def _spread(table: NextHops, row: int, source: int, scratch: Scratch) -> None:
    """Find each link's share of the source's traffic. `arriving` is left all 0, as it began."""
    scratch.arriving[source] = 1.0
    for place in range(scratch.place[source], 0, -1):
        node = table.order[row, place]
        if scratch.arriving[node]:
            first, end = table.hops_end[row, place - 1], table.hops_end[row, place]
            for hop in range(first, end):
                link = table.hops[row, hop]
                scratch.whole[link] = scratch.left[link] = scratch.arriving[node] / (end - first)
                scratch.arriving[table.head[link]] += scratch.left[link]
            scratch.arriving[node] = 0.0
    scratch.arriving[table.order[row, 0]] = 0.0


@called
def _peel(
    table: NextHops,
    row: int,
    source: int,
    delays_ms: Floats,
    slowest: bool,
    out: Listing,
    path: int,
    scratch: Scratch,
) -> bool:
    """Take off the slowest path, or else a full one, which uses up a link. Tell if one is left."""
    place, end, share = scratch.place[source], out.starts[path], 1.0
    while place:
        most = -1.0
        for hop in range(table.hops_end[row, place - 1], table.hops_end[row, place]):
            link = table.hops[row, hop]
            onward_ms = delays_ms[link] + table.slowest_ms[row, table.head[link]]
            value = onward_ms if slowest else scratch.left[link]
            if value > most:
                most, out.links[end] = value, link
        share = min(share, scratch.left[out.links[end]])
        place, end = scratch.place[table.head[out.links[end]]], end + 1
    for entry in range(out.starts[path], end):
        link = out.links[entry]
        scratch.left[link] -= share
        if scratch.left[link] <= _USED_UP * scratch.whole[link]:
            scratch.left[link] = 0.0
    out.shares[path], out.starts[path + 1] = share, end
    return share > 0
