"""The questions that are asked when every flow is carried in full, and the choice of a method."""

from collections.abc import Callable
from contextlib import suppress
from itertools import count
from typing import TypeVar

import numpy as np

from routing_engine.goals.balance.dense import ShiftingMethod
from routing_engine.goals.balance.mixing import MixingMethod, StalledError
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import Floats, Ints, Prices, Proves
from routing_engine.model.problem import Problem
from routing_engine.pricing.finder import PathRates
from routing_engine.pricing.master import ROUGH, Optimum, Precision
from routing_engine.pricing.proofs import prove
from routing_engine.pricing.trees import AnyPathFinder, quickest_paths
from routing_engine.support.progress import SILENT, Monitor

Answer = TypeVar("Answer")

# Tree nodes searched and pivots made.
_QUICK_NODES, _QUICK_PIVOTS = 5_000_000, 5_000
_SETTLED = Precision(1e-6, 1e-6)
_MOST_LINKS_SOUGHT = 24
_SAME_UTILISATION = 1e-5
# A limit that is an earlier LP's answer to the last digit can be out of the next one's reach.
_ROOM_WHEN_ASIDE = 1 + 1e-8
_ROUGH_GAP = 1.01
# The share by which a routing of the least delay may pass the least utilisation.
OVER_THE_LEAST = 1e-3


def carrying_all(topology: Topology, flows: FlowSet, ack_ratio: float) -> Problem:
    """The problem of carrying every reachable flow, with the quickest path of each."""
    bare = Problem(topology, flows, (), ack_ratio, min_share=1.0, carries_all=True)
    return bare.with_paths(quickest_paths(bare))


class Balancer:
    """Each question leaves a `routing`, and returns the link prices that prove it.

    It starts by mixing trees, which is exact, and goes on by shifting flows once that stalls.
    """

    def __init__(self, problem: Problem, monitor: Monitor = SILENT) -> None:
        self.problem, self.finder, self._monitor = problem, AnyPathFinder(problem), monitor
        self._mixing = MixingMethod(self.finder, monitor)
        self.master, self.mixture = self._mixing.master, self._mixing.master.mixture
        self._method: MixingMethod | ShiftingMethod = self._mixing

    @property
    def is_exact(self) -> bool:
        return self._method is self._mixing

    @property
    def utilisation(self) -> float:
        """That of the busiest link that is not held."""
        return self._method.utilisation

    @property
    def held_mbps(self) -> Floats:
        """Each link's own limit, or NaN. The limits rise a little with the change of method."""
        return self._method.held_mbps

    def limits_at(self, utilisation: float) -> Floats:
        balanced_mbps = utilisation * self.problem.full_capacity_mbps
        return np.where(np.isnan(self.held_mbps), balanced_mbps, self.held_mbps)

    def routing(self) -> PathRates:
        """That of `quickest` or `within`, with few flows split."""
        return self._method.routing()

    def quickest(self) -> Floats:
        """The least utilisation among the routings of the least delay."""
        return self._ask(lambda: self._method.quickest())

    def weighted(self, weight: float, precision: Precision = ROUGH) -> Floats:
        """Give up this share of the delay for as large a share of the utilisation."""
        return self._ask(lambda: self._method.weighted(weight, precision))

    def least(self, enough: float = 0.0) -> Floats:
        """The least utilisation. It stops once under `enough`."""
        optimum = self._ask(lambda: self._method.least(lambda it: it.objective <= enough))
        return optimum.duals.link_prices

    def quick_least(self, enough: Callable[[Optimum], bool]) -> Optimum:
        """Search for the least utilisation until that is `enough`, or is closely proven."""
        nodes_a_round = len(self.finder.group_kind) * len(self.problem.topology.nodes)
        rounds = count(1)

        def done(optimum: Optimum) -> bool:
            if enough(optimum):
                return True
            if next(rounds) * nodes_a_round > _QUICK_NODES or self.mixture.pivots > _QUICK_PIVOTS:
                raise StalledError
            return False

        return self._ask(
            lambda: (
                self._mixing.least(done, _SETTLED) if self.is_exact else self._method.least(enough)
            )
        )

    def rough_blame(self) -> Floats:
        """Prices that come near proving the least utilisation. The routing stays as it is."""
        shifting = ShiftingMethod(self.finder, self.held_mbps, self._monitor)
        return shifting.least(lambda it: it.objective <= it.floor * _ROUGH_GAP).duals.link_prices

    def within(self, utilisation: float, over: float = np.inf) -> Floats:
        """The least delay at a utilisation that `least` has reached.

        Shifting may end a little above it. It goes on while that share is more than `over`.
        """
        return self._ask(lambda: self._method.within(utilisation, over))

    def set_aside(self, links: Ints) -> None:
        """Hold each of these links at the least peak that it is part of, and balance the rest.

        Left without any limit, they would be given all the traffic that the others could shed.
        """
        while len(links):
            limiting = np.intersect1d(links, self.full_and_priced(self.least()))
            held = limiting if len(limiting) else links
            self._hold(held, _ROOM_WHEN_ASIDE)
            links = np.setdiff1d(links, held)

    def limiting_links(self, proofs: list[Floats] | None = None) -> Ints:
        """The links that are at the least utilisation in every routing that reaches it.

        One set of prices may name only one of several bottlenecks that are equally tight, such as
        the two directions of a cut. Holding those that it names brings out the next. The prices
        that name them are added to `proofs`.
        """
        self._mixing.may_stall = False
        blaming = [self.least()]
        found = new = self.full_and_priced(blaming[0])
        lower = self.utilisation * (1 - _SAME_UTILISATION)
        while self.is_exact and len(new) > 0 and len(found) <= _MOST_LINKS_SOUGHT:
            self._hold(new)
            prices = self.least(enough=lower)
            new = self.full_and_priced(prices) if self.utilisation > lower else new[:0]
            found = np.append(found, new)
            blaming += [prices] if len(new) else []
        self._method.hold(found, np.nan)
        if proofs is not None:
            proofs += blaming
        return found

    def full_and_priced(self, link_prices: Floats) -> Ints:
        """The links that are not held and that these prices blame, the dearest first."""
        blame = link_prices * self.problem.full_capacity_mbps * np.isnan(self.held_mbps)
        full = self.problem.utilisations(self._method.loads_mbps) >= self.utilisation * (1 - 1e-3)
        order = np.argsort(-blame, kind="stable")
        return order[(full & (blame > self._method.least_blame * blame.sum()))[order]]

    def prove(self, proves: Proves, link_prices: Floats) -> Prices:
        return prove(proves, self.finder, self.problem, self.held_mbps, link_prices)

    def _ask(self, question: Callable[[], Answer]) -> Answer:
        with suppress(StalledError):
            return question()
        self._method = ShiftingMethod(self.finder, self.held_mbps, self._monitor)
        return question()

    def _hold(self, links: Ints, room: float = 1.0) -> None:
        most_mbps = np.maximum(self.limits_at(self.utilisation), self._method.loads_mbps)
        self._method.hold(links, room * most_mbps[links])
