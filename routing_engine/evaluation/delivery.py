"""What reaches the far end of some routes, past links that are down or overloaded."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from routing_engine.model.plan import Floats, Ints
from routing_engine.model.problem import TOLERANCE, Problem
from routing_engine.paths.next_hops import NextHops
from routing_engine.routings.routes import Routes, Strands


class Delivery(NamedTuple):
    """By flow: what arrives, and the delay of its slowest route that delivers, or else 0."""

    rates_mbps: Floats
    delays_ms: Floats


def passing_shares(
    problem: Problem, loads_mbps: Floats, ahead_mbps: Floats | float = 0.0
) -> Floats:
    """An overloaded link drops these loads alike, once it has served the traffic that is ahead.

    A path passes what its worst link does.
    """
    capacity_mbps = problem.full_capacity_mbps
    overloaded = ahead_mbps + loads_mbps > capacity_mbps * (1 + TOLERANCE)
    left_mbps = np.maximum(capacity_mbps - ahead_mbps, 0)
    return np.divide(
        left_mbps, np.maximum(loads_mbps, 1e-300), np.ones(len(left_mbps)), where=overloaded
    )


class Spread:
    """Follows routes hop by hop, with no path ever listed. Nothing is worked out until it is asked.

    The routes need not avoid the links that are given as `down`: traffic that meets one is lost.
    """

    def __init__(self, routes: Routes) -> None:
        self.routes, self._problem = routes, routes.problem

    def loads_mbps(self, sent_mbps: Floats, down: Ints) -> Floats:
        """Traffic that is lost anywhere on its way loads no link."""
        problem, (strands, shares) = self._problem, self._strands
        up = self._up(down)
        by_leg = self._legs_surviving(up)
        arriving = shares * self._product(by_leg) * ~strands.crossing(down)

        def loads(by_flow_mbps: Floats) -> Floats:
            by_strand_mbps = by_flow_mbps[strands.flows] * arriving
            found_mbps = strands.crossings @ by_strand_mbps
            if len(by_leg):
                # Each leg drops its own losses on the way, so it starts with that much more.
                entering_mbps = by_strand_mbps[strands.legs.strands] / np.where(by_leg, by_leg, 1)
                table, places = self._table
                waiting_mbps = np.zeros(table.order.shape)
                np.add.at(waiting_mbps, places, entering_mbps)
                found_mbps += table.loads(waiting_mbps, up)
            return found_mbps

        if not problem.ack_ratio:
            return loads(sent_mbps)
        return loads(sent_mbps) + problem.reversal @ loads(sent_mbps * problem.flow_ack_ratio)

    def arriving_shares(self, down: Ints) -> Floats:
        """The share of each flow that meets none of these links."""
        strands, shares = self._strands
        left = self._product(self._legs_surviving(self._up(down))) * ~strands.crossing(down)
        return np.bincount(strands.flows, shares * left, len(self._problem.flows)).astype(float)

    def delivered(
        self, sent_mbps: Floats, loads_mbps: Floats, down: Ints, kept: Floats | float = 1.0
    ) -> Delivery:
        """Every link has one queue, and the share `kept` of its capacity."""
        return self._delivered(sent_mbps, passing_shares(self._problem, loads_mbps / kept), down)

    def delivered_by_priority(
        self, sent_mbps: Floats, loads_mbps: Floats, down: Ints, kept: Floats | float = 1.0
    ) -> Delivery:
        """A class gets what the higher ones leave of each link, going by what they offer it."""
        problem = self._problem
        priorities = np.unique(problem.priority)[::-1]
        if len(priorities) < 2 or (passing_shares(problem, loads_mbps / kept) == 1).all():
            return self.delivered(sent_mbps, loads_mbps, down, kept)
        ahead_mbps, by_flow = np.zeros(len(loads_mbps)), np.zeros((2, len(sent_mbps)))
        for priority in priorities:
            own_mbps = sent_mbps * (problem.priority == priority)
            offered_mbps = self.loads_mbps(own_mbps, down)
            passing = passing_shares(problem, offered_mbps / kept, ahead_mbps / kept)
            by_flow += self._delivered(own_mbps, passing, down)
            ahead_mbps += offered_mbps
        return Delivery(*by_flow)

    def _delivered(self, sent_mbps: Floats, passing: Floats, down: Ints) -> Delivery:
        problem, (strands, shares) = self._problem, self._strands
        passing = passing * self._up(down)
        by_strand_mbps = sent_mbps[strands.flows] * shares * self._passed(passing)
        by_strand_mbps[np.equal(*problem.flow_ends)[strands.flows]] = 0
        slowest_ms = problem.link_delay_ms @ strands.crossings
        if len(strands.legs.strands):
            table, places = self._table
            by_leg_ms = table.slowest_surviving_ms(problem.link_delay_ms, passing > 0)[places]
            slowest_ms += np.bincount(strands.legs.strands, by_leg_ms, len(shares))
        delivers, delays_ms = by_strand_mbps > 0, np.zeros(len(sent_mbps))
        np.maximum.at(delays_ms, strands.flows[delivers], slowest_ms[delivers])
        rates_mbps = np.bincount(strands.flows, by_strand_mbps, len(sent_mbps))
        return Delivery(rates_mbps.astype(np.float64), delays_ms)

    @cached_property
    def _strands(self) -> tuple[Strands, Floats]:
        return self.routes.all_strands()

    @cached_property
    def _table(self) -> tuple[NextHops, tuple[Ints, Ints]]:
        """The IGP's routes to the legs' targets, and each leg's row and column there."""
        legs = self._strands[0].legs
        targets, rows = np.unique(legs.targets, return_inverse=True)
        return self.routes.igp.next_hops(self.routes.down, targets), (rows, legs.sources)

    def _up(self, down: Ints) -> np.ndarray:
        up = np.ones(len(self._problem.topology.links), dtype=bool)
        up[down] = False
        return up

    def _legs_surviving(self, passes: np.ndarray) -> Floats:
        if not len(self._strands[0].legs.strands):
            return np.empty(0)
        table, places = self._table
        return table.surviving(passes)[places]

    def _product(self, by_leg: Floats) -> Floats:
        strands = self._strands[0]
        by_strand = np.ones(len(strands.flows))
        np.multiply.at(by_strand, strands.legs.strands, by_leg)
        return by_strand

    def _passed(self, passing: Floats) -> Floats:
        """For each strand, the mean over its paths of what the worst link of each lets through."""
        flows, legs, crossings = self._strands[0]
        passed = np.ones(len(flows))
        if len(crossing := np.flatnonzero(np.diff(crossings.indptr))):
            starts = crossings.indptr[crossing]
            passed[crossing] = np.minimum.reduceat(passing[crossings.indices], starts)
        if not len(legs.strands):
            return passed
        # Each level of loss counts for the share of the paths that stay at or above it.
        with_legs, starts = np.unique(legs.strands, return_index=True)
        levels, mean = np.unique([0, *passing, 1]), np.zeros(len(with_legs))
        for level, step in zip(levels[1:], np.diff(levels), strict=True):
            staying = np.multiply.reduceat(self._legs_surviving(passing >= level), starts)
            mean += step * staying * (passed[with_legs] >= level)
        passed[with_legs] = mean
        return passed
