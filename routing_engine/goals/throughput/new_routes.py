"""A limit on new routes: which paths count towards it, and which of them a replan may use.

A new route is a path with a rate that had none before, of a flow that had demand before.
"""

from dataclasses import dataclass, replace
from itertools import compress, pairwise

import numpy as np

from routing_engine.errors import InfeasibleGuaranteeError
from routing_engine.goals.throughput.terms import ThroughputSettings
from routing_engine.lp.guarantees import with_floors
from routing_engine.lp.route_choice import RouteChoice
from routing_engine.model.network import FlowSet
from routing_engine.model.path_table import FlowPaths
from routing_engine.model.plan import Floats, Plan
from routing_engine.model.problem import Problem
from routing_engine.pricing.finder import NO_PATH, PathRates
from routing_engine.pricing.trees import AnyPathFinder
from routing_engine.routings.carry_over import positions_in, used_routes
from routing_engine.routings.earlier import EarlierTraffic
from routing_engine.support.progress import Monitor
from routing_engine.support.wording import plural

# How near the most that the limit allows the total is proven to be, and whatever comes before it.
PROMISED_GAP, _GAP, _FIRST_GAP = 0.005, 0.0045, 1e-4
# With so few routes to choose among, the search costs next to nothing.
_FEW_ROUTES = 100
# For fair shares, each of these steps in a flow's share is worth a third as much, for its size,
# as the one before.
_SHARE_STEPS = np.diff([0, 1 / 64, 1 / 16, 1 / 8, 1 / 4, 3 / 8, 1 / 2, 3 / 4, 1])
_STEP_WORTHS = _SHARE_STEPS / 3.0 ** np.arange(len(_SHARE_STEPS))
_FLOWS_NAMED = 8
_REMEDY = "Raise the limit, or lower the guarantees."


@dataclass(frozen=True, eq=False)
class Opening:
    """`allowed` masks the paths that keep to the limit. `gap` is proven, for every aim.

    `link_prices` are those of the most that these paths carry, at `rates_mbps`.
    """

    allowed: np.ndarray
    gap: float
    link_prices: Floats
    rates_mbps: Floats


def continuing_flows(earlier: Plan, flows: FlowSet) -> np.ndarray:
    """A mask of the flows that had demand in the earlier plan."""
    positions = positions_in(earlier.flows, flows)
    had_demand = np.array([flow.demand_mbps > 0 for flow in earlier.flows], dtype=bool)
    continuing = np.zeros(len(flows), dtype=bool)
    continuing[positions[had_demand & (positions >= 0)]] = True
    return continuing


def count_new_routes(earlier: Plan, later: Plan) -> int:
    """Between the first solutions of two plans."""
    used = used_routes(later, 0).values()
    running = EarlierTraffic.of(earlier, 0, later.topology, later.flows, used)
    counted = np.repeat(continuing_flows(earlier, later.flows), list(map(len, running.paths)))
    return int(np.count_nonzero(counted & (running.rates_mbps == 0)))


def open_routes(
    problem: Problem,
    is_new: np.ndarray,
    running_mbps: Floats,
    limit: int,
    settings: ThroughputSettings,
    monitor: Monitor,
) -> Opening:
    """Spend the limit on guarantees, then on each class's throughput in turn.

    What is left goes to the higher classes' delays, to churn, and to the lowest class's delay.
    """
    choice = RouteChoice(problem, is_new, running_mbps, limit, monitor)
    wanting = problem.reachable & (problem.demand_mbps > 0)
    classes = [
        wanting & (problem.priority == p) for p in np.unique(problem.priority[wanting])[::-1]
    ]
    is_routed = problem.flow_rates_mbps((~is_new).astype(float)) > 0

    def raise_shares(shares: Floats, gap: float) -> float:
        """With more flows that lack a route than the limit, some share is 0 whatever is chosen."""
        can_rise = shares.any() and np.count_nonzero(shares[~is_routed]) <= limit
        return choice.maximise(choice.multiple_of(shares), gap) if can_rise else 0.0

    gaps = [raise_shares(shares * wanting, _FIRST_GAP) for shares in _guarantees(problem, settings)]
    for members in classes if settings.fair else ():
        gaps.append(raise_shares(members.astype(float), _GAP))
        worth = choice.worth_of_shares(np.flatnonzero(members), _SHARE_STEPS, _STEP_WORTHS)
        gaps.append(choice.maximise(worth, _GAP))
    for members in () if settings.fair else classes[:-1]:
        gaps.append(choice.maximise(choice.throughput(members), _FIRST_GAP))
    gap = _FIRST_GAP if is_new.sum() <= _FEW_ROUTES else _GAP
    gaps.append(choice.maximise(choice.throughput(wanting), gap))
    link_prices, rates_mbps = choice.link_prices, choice.rates_mbps
    quickness = list(map(choice.quickness, classes))
    for aim in (*quickness[:-1], choice.staying(), *quickness[-1:]):
        choice.spend_the_rest(aim)
    return Opening(~is_new | choice.chosen, max(gaps), link_prices, rates_mbps)


def narrowed(
    problem: Problem, allowed: np.ndarray, limit: int, min_share: float | str, monitor: Monitor
) -> tuple[Problem, np.ndarray]:
    """The problem on the allowed paths, with floors that fit there; and a mask of its paths.

    A flow with none of them keeps one and loses its demand, so that the classes stay as they are.
    """
    shut_out = problem.reachable & (problem.flow_rates_mbps(allowed.astype(float)) == 0)
    within = f"With at most {plural(limit, 'new route')}"
    asked = replace(problem, min_share=0.0 if min_share == "max" else float(min_share))
    if len(denied := np.flatnonzero(shut_out & (asked.floor_mbps > 0))):
        names = [problem.flows[flow].id for flow in denied[:_FLOWS_NAMED]]
        raise InfeasibleGuaranteeError(
            f"{within}, the guarantees cannot be met. Flows that have one and would be left with "
            f"no route ({len(denied)}): {', '.join(names + ['...'] * (len(denied) > len(names)))}. "
            + _REMEDY
        )
    if (shut_out & (problem.demand_mbps > 0) & _follows_the_run(problem)).any():
        min_share = 0.0  # it was that or "max"
    kept = allowed.copy()
    kept[problem.flow_start[:-1][shut_out]] = True
    spans = pairwise(problem.flow_start.tolist())
    paths = (
        tuple(compress(own, kept[a:b])) for own, (a, b) in zip(problem.paths, spans, strict=True)
    )
    flows = (
        replace(flow, demand_mbps=0.0) if is_shut_out else flow
        for flow, is_shut_out in zip(problem.flows, shut_out, strict=True)
    )
    try:
        narrow = replace(problem, flows=tuple(flows), paths=tuple(paths))
        return with_floors(narrow, min_share, monitor), kept
    except InfeasibleGuaranteeError as refusal:
        raise InfeasibleGuaranteeError(
            f"{within}, the guarantees cannot be met. {refusal} {_REMEDY}",
            refusal.highest_share,
            refusal.limiting_links,
        ) from refusal


def promising_paths(problem: Problem, opening: Opening) -> FlowPaths:
    """Of any paths, each flow's cheapest at the opening's prices, and the one with most room."""
    finder, capacity_mbps = AnyPathFinder(problem), problem.capacity_mbps
    room_mbps = np.maximum(capacity_mbps - problem.link_loads_mbps(opening.rates_mbps), 0)
    widest_mbps = capacity_mbps.max(initial=0) or 1.0
    prices = opening.link_prices / (opening.link_prices.max(initial=0) or 1.0)
    routings = []
    for width_mbps, weight in ((room_mbps, 1e-6), (capacity_mbps, 1e-6), (room_mbps, 1.0)):
        narrowness = 1 / (width_mbps / widest_mbps + 1e-2) ** 2
        paths = [np.empty(0, dtype=np.int32)]
        for search in finder.search(finder.link_costs(0, prices + weight * narrowness)):
            _, recall = search.carry(np.isfinite(search.distance).astype(np.float64))
            groups = range(search.groups.start, search.groups.stop)
            paths += [finder.paths(group, recall(place)) for place, group in enumerate(groups)]
        found = np.concatenate(paths)
        reached = found != NO_PATH
        routings.append(PathRates(finder.flows[reached], found[reached], np.zeros(reached.sum())))
    return finder.table(routings)[0]


def _guarantees(problem: Problem, settings: ThroughputSettings) -> tuple[Floats, Floats]:
    """The shares that flows name for themselves, and the run's for the others."""
    own = np.array([flow.min_share or 0.0 for flow in problem.flows])
    usual = 1.0 if settings.min_share == "max" else float(settings.min_share)
    return own, usual * _follows_the_run(problem)


def _follows_the_run(problem: Problem) -> np.ndarray:
    return np.array([flow.min_share is None for flow in problem.flows], dtype=bool)
