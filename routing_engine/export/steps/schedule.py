"""The rates after each step of an update: few steps, which cut little, as in SWAN."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from routing_engine.errors import SolverError
from routing_engine.export.steps.update import ROUNDING, Update
from routing_engine.model.plan import Floats
from routing_engine.model.problem import TOLERANCE

# Enough to cut no flow where a tenth of every link is spare.
MOST_STEPS = 9
_OPTIMISED_STEPS = (4, 6, MOST_STEPS)
# In changed routes times the square of the steps. An LP of this size takes a few seconds.
_LARGEST_LP = 150_000
# A class's loss is its cut, summed over the steps. More steps have to save this much of it.
_WORTH_MORE_STEPS = 0.1


def schedule(update: Update) -> list[Floats]:
    """Return every route's rate at the start, and after each step.

    No step takes a link over its limit, in whatever order its changes are made. The first adds
    nothing to a link that is over it already, and brings it back.
    """
    states = [update.before_mbps]
    for state in _least_cutting(update) if update.is_blocked.any() else [update.after_mbps]:
        if not np.array_equal(state, states[-1]):
            states.append(state)
    if not _is_safe(update, states[1:], TOLERANCE):
        raise SolverError("The steps failed their final check: one overloads a link.")
    return states


def _is_safe(update: Update, states: Iterable[Floats], tolerance: float) -> bool:
    limit_mbps = np.maximum(update.limit_mbps, update.usage @ update.before_mbps)
    for pair in pairwise([update.before_mbps, *states]):
        if np.any(update.worst_loads_mbps(*pair) > limit_mbps * (1 + tolerance)):
            return False
        limit_mbps = update.limit_mbps
    return True


def _candidates(update: Update) -> Iterator[Floats]:
    """Safe schedules of more and more steps. Equal steps stand in where an LP would be slow."""
    # This loads HiGHS, which other exports do without.
    from routing_engine.export.steps.moves import moved_states

    start, end = update.before_mbps, update.after_mbps
    for steps in range(2, MOST_STEPS + 1):
        size = np.count_nonzero(start != end) * steps**2
        if steps <= 3 or (steps in _OPTIMISED_STEPS and size <= _LARGEST_LP):
            yield _tidied(update, _raised_early(update, moved_states(update, steps)))
            continue
        equal = np.linspace(start, end, steps + 1)[1:] * ~update.withdrawn
        equal[0] *= ~update.waits
        if _is_safe(update, equal, ROUNDING):
            yield equal


def _least_cutting(update: Update) -> Floats:
    _, ranks = np.unique(-update.priority, return_inverse=True)
    best, least = np.empty(0), np.full(ranks.max() + 1, np.inf)
    for states in _candidates(update):
        losses = np.bincount(ranks, sum(map(update.cuts_mbps, states))).astype(np.float64)
        if _is_better(losses, least):
            best, least = states, losses
        if not least.any():
            break
    return best


def _is_better(losses: Floats, least: Floats) -> bool:
    """For the highest class to which it makes a difference."""
    for own, other in zip(losses, least, strict=True):
        if own < other * (1 - _WORTH_MORE_STEPS):
            return True
        if own > other * (1 + TOLERANCE):
            break
    return False


def _raised_early(update: Update, states: Floats) -> Floats:
    """Bring each rise of the last step forward to the first that has room, higher classes first.

    A flow that has lost a route gets what there is room for at once.
    """
    usage, end = update.usage, update.after_mbps
    loads_mbps = [update.worst_loads_mbps(*x) for x in pairwise([update.before_mbps, *states])]
    room_mbps = update.limit_mbps - np.array(loads_mbps[:-1])
    margin_mbps = update.limit_mbps * ROUNDING
    # What moves in the last step is still on its old route.
    waiting_mbps = update.by_flow(end) - update.by_flow(states[-2])
    has_lost = update.by_flow(np.array([route.is_broken for route in update.routes], float)) > 0

    def bring(route: int, first: int, mbps: float) -> None:
        span = slice(*usage.indptr[route : route + 2])
        if mbps > 10 * ROUNDING * end[route] and first < len(room_mbps):
            states[first:-1, route] += mbps
            room_mbps[first:, usage.indices[span]] -= usage.data[span] * mbps
            waiting_mbps[update.route_flow[route]] -= mbps

    routes = np.flatnonzero(states[-2] < end)
    for route in routes[np.argsort(-update.priority[update.route_flow[routes]], kind="stable")]:
        flow, span = update.route_flow[route], slice(*usage.indptr[route : route + 2])
        rise_mbps = min(end[route] - states[-2, route], waiting_mbps[flow])
        links, loads = usage.indices[span], usage.data[span]
        fits_mbps = ((room_mbps[:, links] + margin_mbps[links]) / loads).min(axis=1)
        first = max(np.flatnonzero(fits_mbps < rise_mbps).max(initial=-1) + 1, update.waits[route])
        if first and has_lost[flow] and not update.waits[route]:
            part_mbps = max(0.0, (room_mbps[:, links] / loads).min())
            bring(route, 0, part_mbps)
            rise_mbps -= part_mbps
        bring(route, first, rise_mbps)
    return states


def _tidied(update: Update, states: Floats) -> Floats:
    """Without changes that are only the solver's rounding."""
    last, end = update.before_mbps, update.after_mbps
    noise_mbps = ROUNDING * np.maximum(last, end)
    for state in states[:-1]:
        for exact in (last, np.zeros(len(end)), end):
            np.copyto(state, exact, where=np.abs(state - exact) <= noise_mbps)
        last = state
    return states
