"""What a replan of fair shares starts from: the new traffic's shares, under the earlier cap."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from routing_engine.goals.throughput.adaptation import Adaptation
from routing_engine.goals.throughput.any_paths import Candidates
from routing_engine.goals.throughput.churn_search import ChurnSearch
from routing_engine.goals.throughput.fair.front import SHARE_CAP, cap_of, route
from routing_engine.goals.throughput.fair.proofs import prove_delay
from routing_engine.goals.throughput.fair.shares import fair_shares, listed
from routing_engine.goals.throughput.new_routes import continuing_flows, narrowed
from routing_engine.goals.throughput.programs import held
from routing_engine.goals.throughput.terms import ThroughputSettings
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import Floats, Plan, Prices, Solution
from routing_engine.model.problem import Problem
from routing_engine.support.progress import Monitor

# Fair shares fill links to the last bit, so the search for less churn asks for this much less.
_EASING = 1e-8
_SAME_SHARE = 1e-9


class FairAdaptation(Adaptation):
    """Every solution has the same rates, so `narrow` asks for just those.

    `fair` has the shares over all the paths, and `allowed` those over the paths that the limit on
    new routes opens. They are the same object unless the limit changes a share.
    """

    def __init__(
        self,
        earlier: Plan,
        index: int,
        topology: Topology,
        flows: FlowSet,
        settings: ThroughputSettings,
        candidates: Candidates,
        max_new_routes: int | None,
        monitor: Monitor,
    ) -> None:
        self.earlier, self.index, self.settings = earlier, index, settings
        self.max_new_routes, self._monitor, self.choice_gap = max_new_routes, monitor, 0.0
        self.continuing, self.cap = (
            continuing_flows(earlier, flows),
            cap_of(earlier.solutions[index]),
        )
        monitor.report("Planning from scratch, to compare", 0)
        self._solve_afresh(
            Problem(topology, flows, candidates.paths, settings.ack_ratio, settings.max_utilisation)
        )
        self._take_paths()
        self._share_out()
        self.rates_mbps = self.allowed.rates_mbps(self.cap)
        self.target_share = self.fair.rates_mbps(self.cap).sum() / (self.optimal_mbps or 1.0)
        self.narrow = held(self.narrow, self.rates_mbps * (1 - _EASING))
        monitor.report("Looking for ways to move less traffic", 0.8)
        self.search = ChurnSearch(self.narrow, self.running.rates_mbps[self.kept], monitor)
        self.top = self.bottom = self.search.cheapest(float(self.narrow.floor_mbps.sum()))
        staying_mbps, self.undisturbed_mbps = self.search.least_churn()[0], self.top.throughput_mbps
        self.forced_churn_mbps = round(max(0.0, self.running.total_mbps - staying_mbps), 6)

    @property
    def optimal_mbps(self) -> float:
        """The total of the whole fair shares, were there no limit on new routes."""
        return float(self.fair.rates_mbps().sum())

    @property
    def target_mbps(self) -> float:
        return self.top.throughput_mbps

    @cached_property
    def unchanged(self) -> Solution | None:
        """The earlier rates, if they are still the fair shares, still fit and slow no class."""
        problem, rates_mbps = self.problem, self.running.rates_mbps
        is_fair = np.allclose(problem.flow_rates_mbps(rates_mbps), self.rates_mbps, _SAME_SHARE, 0)
        if not is_fair or self.running.churn_mbps(rates_mbps) or problem.violations(rates_mbps):
            return None
        return self.solution(rates_mbps[self.kept]) if self.keeps_classes_quick() else None

    @property
    def levels_mbps(self) -> list[float]:
        return [self.top.throughput_mbps]

    def solution(self, narrow_rates_mbps: Floats) -> Solution:
        """Bring each flow back to its whole share, and score that."""
        narrow, sent_mbps = self.narrow, self.narrow.flow_rates_mbps(narrow_rates_mbps)
        factors = self.rates_mbps / np.where(sent_mbps > 0, sent_mbps, np.inf)
        found = super().solution(narrow_rates_mbps * factors[narrow.path_flow])
        figures = {**found.figures, SHARE_CAP: self.cap}
        return replace(found, throughput_mbps=float(self.rates_mbps.sum()), figures=figures)

    def delay_proofs(self) -> list[Prices]:
        """Floors under the solutions' rate times delay, from the LP's prices and from none.

        With no limit on new routes, those that rank the classes follow.
        """
        finder, own = self.fair.finder, self.top.prices.links
        known = [
            prove_delay(finder, self.rates_mbps, prices, self.cap) for prices in (own, 0 * own)
        ]
        if self.allowed is self.fair:
            prices = route(self.fair, self.cap, self._monitor.quiet()).prices
            known += prices if self.max_new_routes is None else prices[:1]
        return known

    def afresh(self) -> tuple[Problem, Solution]:
        return self._afresh

    def _solve_afresh(self, problem: Problem) -> None:
        any_paths, quiet = self.settings.path_algorithm == "any", self._monitor.quiet()
        self.fair = fair_shares(problem, self.settings.min_share, any_paths, quiet)
        point = route(self.fair, self.cap, quiet)
        self.problem, rates_mbps = listed(self.fair.finder, [self.fair.routing, point.routing])
        self._afresh = self.problem, point.solution(self.problem, rates_mbps(point.routing))
        self.problem = replace(self.problem, min_share=0.0)

    def _share_out(self) -> None:
        """Running routes may add to the candidates, and a limit may lower the guarantee "max"."""
        any_paths, quiet = self.settings.path_algorithm == "any", self._monitor.quiet()
        min_share, limit = self.settings.min_share, self.max_new_routes
        self.narrow, self.kept = self.problem, np.ones(self.problem.path_count, dtype=bool)
        if limit is not None:
            self._monitor.report("Choosing the new routes", 0.3)
            self.narrow, self.kept = narrowed(*self._allowed(limit), limit, min_share, quiet)
            min_share = self.narrow.min_share
        has_more = not any_paths and self.problem.path_count > self.fair.problem.path_count
        if has_more or min_share not in ("max", self.fair.problem.min_share):
            self.fair = fair_shares(self.problem, min_share, any_paths, quiet)
        self.problem = replace(self.problem, min_share=self.fair.problem.min_share)
        self.allowed = self.fair
        if limit is not None:
            shares = fair_shares(self.narrow, min_share, False, quiet).shares
            if not np.allclose(shares, self.fair.shares, _SAME_SHARE, 0):
                self.allowed = replace(self.fair, shares=shares, prices=())
