"""A scenario applied to a solution of policies, with no path ever listed."""

from collections.abc import Iterable
from functools import cached_property, lru_cache

import numpy as np

from routing_engine.analysis import problem_of
from routing_engine.evaluation.outcome import Outcome, outcome_of, passing_shares
from routing_engine.goals import goal_of
from routing_engine.model.plan import Floats, Plan
from routing_engine.model.policies import Policy
from routing_engine.model.problem import Problem
from routing_engine.model.scenario import Scenario
from routing_engine.paths.igp import Igp
from routing_engine.paths.next_hops import NextHops
from routing_engine.steering.routing import SteeredRouting, Strands
from routing_engine.support.progress import SILENT, Monitor


class SteeredEvent:
    """The stages of an `Event`. Its re-split is the IGP's reconverging, under the same policies."""

    def __init__(
        self, plan: Plan, index: int, scenario: Scenario, monitor: Monitor = SILENT
    ) -> None:
        self.plan, self.index, self.problem = plan, index, problem_of(plan)
        self._scenario, self._monitor = scenario, monitor
        self.down = scenario.down_links(plan.topology)
        self.notes: list[str] = []
        self._policies = plan.solutions[index].policies or ()
        self._igp, self._intact, self._planned = _as_planned(self.problem, self._policies)

    @property
    def flows_hit(self) -> int:
        """How many flows send something over a link that is down."""
        strands = self._planned
        whole, left = (_through(self._intact, strands, up) for up in (self._all, ~self.down))
        hit = (left < whole * (1 - 1e-12)) & (self.problem.demand_mbps[strands.flows] > 0)
        return len(np.unique(strands.flows[hit]))

    def immediate(self) -> Outcome:
        return self._outcome(self._intact, self._planned, ~self.down)

    def resplit(self) -> Outcome:
        return self._reconverged(self._policies)

    def reoptimised(self) -> Outcome:
        plan, scenario, reroute = self.plan, self._scenario, goal_of(self.plan).reroute
        assert reroute
        changed = scenario.degraded(plan.topology), scenario.scaled(plan.flows)
        policies = reroute(plan, self.index, *changed, self._monitor).solutions[0].policies or ()
        self.notes.append(
            "Re-split is the IGP's reconverging, under the same policies. Re-optimised has new "
            f"ones for this case alone: {len(policies):,}, in place of {len(self._policies):,}."
        )
        return self._reconverged(policies)

    @cached_property
    def _all(self) -> np.ndarray:
        return np.ones(len(self.down), dtype=bool)

    def _reconverged(self, policies: Iterable[Policy]) -> Outcome:
        down = np.flatnonzero(self.down)
        strands = SteeredRouting(self.problem, self._igp, policies).strands(down)
        return self._outcome(self._igp.next_hops(down), strands, self._all)

    def _outcome(self, table: NextHops, strands: Strands, up: np.ndarray) -> Outcome:
        problem, scale = self.problem, self._scenario.demand_scale
        flows, sources, waypoints, targets, shares = strands
        sent_mbps = problem.demand_mbps[flows] * shares * scale * (sources != targets)
        loads_mbps = _loads(table, strands, sent_mbps, up)
        if problem.ack_ratio:
            acks_mbps = sent_mbps * problem.flow_ack_ratio[flows]
            loads_mbps += problem.reversal @ _loads(table, strands, acks_mbps, up)
        passing = passing_shares(problem, loads_mbps) * up
        # The mean of a route's worst link: each level counts for the routes that stay above it.
        levels, passed = np.unique([0, *passing]), np.zeros(len(flows))
        for level, step in zip(levels[1:], np.diff(levels), strict=True):
            passed += step * _through(table, strands, passing >= level)
        slowest_ms = table.slowest_ms[waypoints, sources] + table.slowest_ms[targets, waypoints]
        delays_ms = np.zeros(len(problem.flows))
        np.maximum.at(delays_ms, flows[passed > 0], slowest_ms[passed > 0])
        rates_mbps = np.bincount(flows, sent_mbps * passed).astype(np.float64)
        planned_mbps = self.plan.solutions[self.index].throughput_mbps * scale
        return outcome_of(problem, planned_mbps, loads_mbps, rates_mbps, delays_ms)


@lru_cache(maxsize=1)
def _as_planned(problem: Problem, policies: tuple[Policy, ...]) -> tuple[Igp, NextHops, Strands]:
    """A sweep asks this again for every failure."""
    igp = Igp(problem, for_failures=True)
    return igp, igp.next_hops(), SteeredRouting(problem, igp, policies).strands()


def _through(table: NextHops, strands: Strands, passes: np.ndarray) -> Floats:
    """The share of each strand that crosses only the links of this mask."""
    left = table.surviving(passes)
    return left[strands.waypoints, strands.sources] * left[strands.targets, strands.waypoints]


def _loads(table: NextHops, strands: Strands, sent_mbps: Floats, up: np.ndarray) -> Floats:
    """Traffic that either leg would lose loads neither."""
    left, on_leg = table.surviving(up), np.zeros(table.order.shape)
    out, onward = (strands.waypoints, strands.sources), (strands.targets, strands.waypoints)
    np.add.at(on_leg, out, sent_mbps * left[onward])
    np.add.at(on_leg, onward, sent_mbps * left[out])
    return table.loads(on_leg, up)
