"""What the links gain and lose when flows go home, and the moves that fit one at a time."""

from typing import NamedTuple

import numpy as np

from routing_engine.model.plan import Floats, Ints
from routing_engine.support.compiled import compiled, inlined

# Delays, or a flow's rates, that are closer than this share differ by rounding alone.
_SAME = 1e-12


class Paths(NamedTuple):
    """A `PathTable`'s arrays, each path's delay, and each link's reverse or else -1."""

    flow_start: Ints
    last_step: np.ndarray
    step_link: np.ndarray
    step_before: np.ndarray
    delay_ms: Floats
    reverse: Ints


class Moves(NamedTuple):
    """Sending `flows[i]` home adds `added_mbps` to `links`, from `starts[i]` to `starts[i + 1]`.

    `slowest_ms[i]` is its delay where it is.
    """

    flows: Ints
    slowest_ms: Floats
    starts: Ints
    links: np.ndarray
    added_mbps: Floats


@compiled
def list_moves(
    paths: Paths,
    rates_mbps: Floats,
    home_mbps: Floats,
    stays_above_ms: Floats,
    ack_ratios: Floats,
    out: Moves,
    sums_mbps: Floats,
    seen_by: Ints,
) -> int:
    """List the flows that are away, and no quicker than `stays_above_ms`. Return their number.

    The last two are by link, and start as 0 and -1.
    """
    count, out.starts[0] = 0, 0
    for flow in range(len(stays_above_ms)):
        slowest_ms, sent_mbps, away_mbps = 0.0, 0.0, 0.0
        for path in range(paths.flow_start[flow], paths.flow_start[flow + 1]):
            sent_mbps += rates_mbps[path]
            away_mbps += abs(rates_mbps[path] - home_mbps[path])
            if rates_mbps[path] > 0:
                slowest_ms = max(slowest_ms, paths.delay_ms[path])
        if slowest_ms < stays_above_ms[flow] or not away_mbps:
            continue
        first = end = out.starts[count]
        for path in range(paths.flow_start[flow], paths.flow_start[flow + 1]):
            mbps, step = home_mbps[path] - rates_mbps[path], paths.last_step[path]
            while mbps and step >= 0:
                link, step = paths.step_link[step], paths.step_before[step]
                end = _note(link, flow, out, end, seen_by)
                sums_mbps[link] += mbps
                if ack_ratios[flow] and paths.reverse[link] >= 0:
                    end = _note(paths.reverse[link], flow, out, end, seen_by)
                    sums_mbps[paths.reverse[link]] += mbps * ack_ratios[flow]
        kept = first
        for entry in range(first, end):
            link = out.links[entry]
            if abs(sums_mbps[link]) > _SAME * sent_mbps:
                out.links[kept], out.added_mbps[kept] = link, sums_mbps[link]
                kept += 1
            sums_mbps[link] = 0.0
        out.flows[count], out.slowest_ms[count], out.starts[count + 1] = flow, slowest_ms, kept
        count += 1
    return count


@compiled
def added_by(moves: Moves, away: Floats, sums_mbps: Floats) -> Floats:
    """Add to each link's sum what it gains, if all but these shares of the flows go home."""
    for move in range(len(away)):
        if away[move] < 1:
            for entry in range(moves.starts[move], moves.starts[move + 1]):
                sums_mbps[moves.links[entry]] += (1 - away[move]) * moves.added_mbps[entry]
    return sums_mbps


@compiled
def make_whole(moves: Moves, away: Floats, room_mbps: Floats) -> None:
    """Send home each flow that fits there. One that is partly away goes wholly, if that fits."""
    has_moved = True
    while has_moved:
        has_moved = False
        for move in range(len(away)):
            if away[move] > 0 and _made(moves, move, away[move], room_mbps):
                away[move], has_moved = 0.0, True
            elif 0 < away[move] < 1 and _made(moves, move, away[move] - 1, room_mbps):
                away[move], has_moved = 1.0, True


@inlined
def _note(link: int, flow: int, out: Moves, end: int, seen_by: Ints) -> int:
    if seen_by[link] == flow:
        return end
    seen_by[link], out.links[end] = flow, link
    return end + 1


@inlined
def _made(moves: Moves, move: int, part: float, room_mbps: Floats) -> bool:
    for entry in range(moves.starts[move], moves.starts[move + 1]):
        if part * moves.added_mbps[entry] > max(room_mbps[moves.links[entry]], 0.0):
            return False
    for entry in range(moves.starts[move], moves.starts[move + 1]):
        room_mbps[moves.links[entry]] -= part * moves.added_mbps[entry]
    return True
