"""Sends home the flows of one routing at a time, within its own busiest link."""

from dataclasses import replace

import numpy as np

from routing_engine.goals.balance.front import Point
from routing_engine.goals.balance.staying.fewest import Room, fewest_away
from routing_engine.goals.balance.staying.homes import SAME_DELAY, Home, Homes, stays_above_ms
from routing_engine.goals.balance.staying.kernel.moves import Moves, Paths, list_moves
from routing_engine.goals.balance.terms import BalanceSettings
from routing_engine.model.plan import Floats, Solution
from routing_engine.model.problem import Problem
from routing_engine.routings.off_igp import with_policies_needed
from routing_engine.support.progress import Monitor

# The share of its limit by which rounding may take a link over it, and over a target.
_ROUNDING, _ROUNDING_AT_TARGET = 1e-9, 5e-13
_NEARLY_FULL, _MOST_FLOWS_BY_FULL_LINKS = 0.01, 15_000_000


class Mover:
    """Its `problem` is the given one with the homes' paths too, even any that break a rule.

    No busiest link gets busier, and none passes `held_mbps`, which is NaN unless it is set aside.
    """

    def __init__(
        self, problem: Problem, held_mbps: Floats, settings: BalanceSettings, monitor: Monitor
    ) -> None:
        self._homes = Homes(problem, settings.min_gain_ms)
        self.problem = problem = self._homes.problem
        self._held_mbps, self._is_balanced = held_mbps, np.isnan(held_mbps)
        self._target = settings.target_utilisation or np.inf
        self._min_gain_ms, self._monitor = settings.min_gain_ms, monitor
        table, links, position = problem.table, problem.topology.links, problem.topology.link_index
        reverse = [-1 if link.reverse is None else position[link.reverse] for link in links]
        steps = table.last_step, table.step_link, table.step_before
        self._paths = Paths(table.flow_start, *steps, problem.path_delay_ms, np.array(reverse))
        hops = int(table.along(np.ones(len(links))).sum()) * (2 if problem.ack_ratio else 1)
        flows, starts = np.empty((2, len(problem.flows) + 1), np.int64)
        entries = np.empty(hops, np.int32), np.empty(hops)
        self._out = Moves(flows, np.empty(len(flows)), starts, *entries)

    def laid(self, given_mbps: Floats) -> Floats:
        """Return rates on the given problem's paths as rates on this one's."""
        rates_mbps = np.zeros(self.problem.path_count)
        rates_mbps[self._homes.places] = given_mbps
        return rates_mbps

    def point(self, rates_mbps: Floats, earlier_mbps: Floats | None = None) -> Point[Solution]:
        """The rates become the solution's own. No move takes more traffic off `earlier_mbps`."""
        problem, homes = self.problem, self._homes
        loads_mbps = problem.link_loads_mbps(rates_mbps)
        room = self._room(loads_mbps)
        added_mbps = self._send(rates_mbps, homes.today, room, earlier_mbps)
        if home := homes.without_policy:
            home = home.only(problem.flow_rates_mbps(rates_mbps != homes.today.rates_mbps) > 0)
            room = Room(room.limits_mbps, *np.maximum(np.array(room[1:]) - added_mbps, 0))
            added_mbps += self._send(rates_mbps, home, room, earlier_mbps)
        solution = problem.solution(rates_mbps)
        return Point(self._busiest(loads_mbps + added_mbps), solution.delay_ms, solution)

    def finished(self, points: list[Point[Solution]], kept: np.ndarray) -> Problem:
        """Return the problem of the paths in use, and of those given ones that this mask keeps.

        The points are put on those, in place, and get their counts of policies.
        """
        is_used = self.laid(kept) > 0
        for point in points:
            is_used |= point.routing.rates_mbps > 0
        problem = self.problem.with_paths(self.problem.table.only(is_used))
        trimmed = (replace(x, rates_mbps=x.rates_mbps[is_used]) for _, _, x in points)
        for at, solution in enumerate(with_policies_needed(problem, trimmed)):
            points[at] = points[at]._replace(routing=solution)
        return problem

    def _room(self, loads_mbps: Floats) -> Room:
        capacity_mbps, busiest = self.problem.full_capacity_mbps, self._busiest(loads_mbps)
        ceiling = busiest * (1 + _ROUNDING)
        if busiest <= (target := self._target * (1 + _ROUNDING_AT_TARGET)):
            ceiling = min(ceiling, target)
        limits_mbps, ceilings_mbps = (
            np.where(self._is_balanced, share * capacity_mbps, self._held_mbps * factor)
            for share, factor in ((busiest, 1), (ceiling, 1 + _ROUNDING))
        )
        left_mbps, most_mbps = np.maximum(np.array([limits_mbps, ceilings_mbps]) - loads_mbps, 0)
        return Room(limits_mbps, left_mbps, most_mbps)

    def _send(
        self, rates_mbps: Floats, home: Home, room: Room, earlier_mbps: Floats | None
    ) -> Floats:
        """Change the rates in place, and return what that adds to each link."""
        if earlier_mbps is not None:
            lost_mbps = np.minimum(rates_mbps, earlier_mbps) - np.minimum(
                home.rates_mbps, earlier_mbps
            )
            problem = self.problem
            home = home.only(problem.flow_rates_mbps(lost_mbps) <= _ROUNDING * problem.demand_mbps)
        moves = self._moves(rates_mbps, home)
        together = self._moved_together(moves, home, room)
        away, added_mbps = fewest_away(moves, together, room, self._monitor)
        by_flow = np.ones(len(self.problem.flows))
        by_flow[moves.flows] = away
        by_path = by_flow[self.problem.path_flow]
        rates_mbps *= by_path
        rates_mbps += (1 - by_path) * home.rates_mbps
        return added_mbps

    def _moved_together(self, moves: Moves, home: Home, room: Room) -> np.ndarray:
        """A mask of the moves for the LP: the ties, and as many other kinds as it can soon settle.

        The solver took a detour because it had to, and only delay that is given up undoes that.
        """
        home_ms = home.delay_ms[moves.flows]
        is_detour = moves.slowest_ms > home_ms * (1 + SAME_DELAY)
        full_links = np.count_nonzero(room.left_mbps < _NEARLY_FULL * room.limits_mbps)
        for kinds in (np.ones_like(is_detour), ~is_detour) if self._min_gain_ms else ():
            if np.count_nonzero(kinds) * full_links <= _MOST_FLOWS_BY_FULL_LINKS:
                return kinds
        return ~is_detour & (moves.slowest_ms >= stays_above_ms(home_ms, 0))

    def _moves(self, rates_mbps: Floats, home: Home) -> Moves:
        out, links = self._out, len(self._held_mbps)
        count = list_moves(
            self._paths,
            *(rates_mbps, home.rates_mbps, stays_above_ms(home.delay_ms, self._min_gain_ms)),
            *(self.problem.flow_ack_ratio, out, np.zeros(links), np.full(links, -1)),
        )
        sizes = count, count, count + 1, out.starts[count], out.starts[count]
        return Moves(*(array[:size] for array, size in zip(out, sizes, strict=True)))

    def _busiest(self, loads_mbps: Floats) -> float:
        return float(self.problem.utilisations(loads_mbps)[self._is_balanced].max(initial=0))
