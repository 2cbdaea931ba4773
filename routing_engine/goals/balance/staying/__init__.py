"""Leaves flows on the IGP's own split, or on their policy in place, where moving gains too little.

The solvers know nothing of the IGP. They give each flow one of its quickest paths, which needs a
policy even where the IGP's route is as quick.
"""

from dataclasses import replace

import numpy as np

from routing_engine.goals.balance.front import Point, non_dominated
from routing_engine.goals.balance.staying.fewest import Room, fewest_away, moves_matrix
from routing_engine.goals.balance.staying.homes import SAME_DELAY, Home, Homes, stays_above_ms
from routing_engine.goals.balance.staying.kernel.moves import Moves, Paths, list_moves
from routing_engine.goals.balance.terms import BalanceSettings
from routing_engine.model.plan import Floats, Solution
from routing_engine.model.problem import Problem
from routing_engine.routings.off_igp import with_policies_needed
from routing_engine.support.progress import Monitor

# The share of its limit by which rounding may take a link over it, and over a target.
_ROUNDING, _ROUNDING_AT_TARGET = 1e-9, 5e-13


def stay_on_igp(
    problem: Problem,
    routings: list[Floats],
    held_mbps: Floats,
    settings: BalanceSettings,
    monitor: Monitor,
) -> tuple[Problem, list[Point[Solution]]]:
    """Return the front that these rates become, and its paths. `routings` is emptied on the way.

    No busiest link gets busier, and none passes `held_mbps`, which is NaN unless it is set aside.
    """
    homes = Homes(problem, settings.min_gain_ms)
    mover, points = _Mover(homes.problem, held_mbps, settings, monitor), []
    problem, is_used = homes.problem, np.zeros(homes.problem.path_count, dtype=bool)
    while routings:
        rates_mbps = np.zeros(problem.path_count)
        rates_mbps[homes.places] = routings.pop(0)
        points.append(mover.point(rates_mbps, homes))
    points = non_dominated(points)
    for point in points:
        is_used |= point.routing.rates_mbps > 0
    idle = problem.reachable & (problem.flow_rates_mbps(is_used) == 0)
    is_used[homes.places[idle[problem.path_flow[homes.places]]]] = True
    problem = problem.with_paths(problem.table.only(is_used))
    trimmed = (replace(x, rates_mbps=x.rates_mbps[is_used]) for _, _, x in points)
    for at, solution in enumerate(with_policies_needed(problem, trimmed)):
        points[at] = Point(points[at].utilisation, solution.delay_ms, solution)
    return problem, points


class _Mover:
    def __init__(
        self, problem: Problem, held_mbps: Floats, settings: BalanceSettings, monitor: Monitor
    ) -> None:
        self._problem, self._held_mbps, self._monitor = problem, held_mbps, monitor
        self._target, self._min_gain_ms = (
            settings.target_utilisation or np.inf,
            settings.min_gain_ms,
        )
        self._is_balanced = np.isnan(held_mbps)
        table, links = problem.table, problem.topology.links
        reverse = np.array(
            [problem.topology.link_index.get(x.reverse, -1) for x in links], np.int64
        )
        steps = table.last_step, table.step_link, table.step_before
        self._paths = Paths(table.flow_start, *steps, problem.path_delay_ms, reverse)
        hops = int(table.along(np.ones(len(links))).sum()) * (2 if problem.ack_ratio else 1)
        flows, starts = np.empty((2, len(problem.flows) + 1), np.int64)
        entries = np.empty(hops, np.int32), np.empty(hops)
        self._out = Moves(flows, np.empty(len(flows)), starts, *entries)

    def point(self, rates_mbps: Floats, homes: Homes) -> Point[Solution]:
        problem = self._problem
        loads_mbps = problem.link_loads_mbps(rates_mbps)
        room = self._room(loads_mbps)
        added_mbps = self._send(rates_mbps, homes.today, room)
        if home := homes.without_policy:
            keeps_policy = problem.flow_rates_mbps(rates_mbps != homes.today.rates_mbps) == 0
            home = home._replace(delay_ms=np.where(keeps_policy, np.inf, home.delay_ms))
            left_mbps, most_mbps = np.maximum(np.array(room[1:]) - added_mbps, 0)
            added_mbps += self._send(rates_mbps, home, Room(room.limits_mbps, left_mbps, most_mbps))
        solution = problem.solution(rates_mbps)
        return Point(self._busiest(loads_mbps + added_mbps), solution.delay_ms, solution)

    def _room(self, loads_mbps: Floats) -> Room:
        capacity_mbps, busiest = self._problem.full_capacity_mbps, self._busiest(loads_mbps)
        ceiling = busiest * (1 + _ROUNDING)
        if busiest <= (target := self._target * (1 + _ROUNDING_AT_TARGET)):
            ceiling = min(ceiling, target)
        limits_mbps, ceilings_mbps = (
            np.where(self._is_balanced, share * capacity_mbps, self._held_mbps * factor)
            for share, factor in ((busiest, 1), (ceiling, 1 + _ROUNDING))
        )
        left_mbps, most_mbps = np.maximum(np.array([limits_mbps, ceilings_mbps]) - loads_mbps, 0)
        return Room(limits_mbps, left_mbps, most_mbps)

    def _send(self, rates_mbps: Floats, home: Home, room: Room) -> Floats:
        """Change the rates in place, and return what that adds to each link."""
        moves = self._moves(rates_mbps, home)
        # The solver took a slower path because it had to. Only delay that is given up undoes that.
        is_detour = moves.slowest_ms > home.delay_ms[moves.flows] * (1 + SAME_DELAY)
        away = fewest_away(moves, ~is_detour | (self._min_gain_ms > 0), room, self._monitor)
        by_flow = np.ones(len(self._problem.flows))
        by_flow[moves.flows] = away
        by_path = by_flow[self._problem.path_flow]
        rates_mbps *= by_path
        rates_mbps += (1 - by_path) * home.rates_mbps
        return moves_matrix(moves, len(room.left_mbps)) @ (1 - away)

    def _moves(self, rates_mbps: Floats, home: Home) -> Moves:
        out, links = self._out, len(self._held_mbps)
        count = list_moves(
            self._paths,
            *(rates_mbps, home.rates_mbps, stays_above_ms(home.delay_ms, self._min_gain_ms)),
            *(self._problem.flow_ack_ratio, out, np.zeros(links), np.full(links, -1)),
        )
        sizes = count, count, count + 1, out.starts[count], out.starts[count]
        return Moves(*(array[:size] for array, size in zip(out, sizes, strict=True)))

    def _busiest(self, loads_mbps: Floats) -> float:
        return float(self._problem.utilisations(loads_mbps)[self._is_balanced].max(initial=0))
