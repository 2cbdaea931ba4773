"""Adapt a balanced solution, trading the busiest link against the traffic that is moved.

The network is first balanced afresh. Each flow may then stay where it is, or go any part of the way
to where the fresh solve with the most headroom puts it. An LP chooses those parts, for the least
churn at each utilisation. So the front is the best of those moves, and not proven best of all.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy import sparse

from routing_engine.errors import CancelledError, UnsettledError
from routing_engine.goals.balance.front import Bounds, Point, non_dominated
from routing_engine.goals.balance.planner import plan_balance
from routing_engine.goals.balance.staying.mover import Mover
from routing_engine.goals.balance.terms import BalanceSettings
from routing_engine.goals.goal import BUSIEST, STOPPED
from routing_engine.goals.replanning import recommended_utilisation
from routing_engine.lp.array_solver import ArraySolver
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import Floats, LinkPath, Plan, Solution
from routing_engine.model.problem import TOLERANCE, Problem
from routing_engine.pricing.proofs import with_bound
from routing_engine.routings.carry_over import used_routes
from routing_engine.routings.earlier import EarlierTraffic
from routing_engine.support.progress import Monitor, Progress

_STAGE = "Looking for ways to move less traffic"
_LEVELS = 9
# Among moves of equal churn, the one that adds least delay is taken.
_DELAY_WEIGHT = 1e-4
_DUST = 1e-9


def replan_balance(
    plan: Plan,
    index: int,
    topology: Topology,
    flows: FlowSet,
    settings: BalanceSettings,
    monitor: Monitor,
) -> Plan:
    fresh = plan_balance(topology, flows, settings, monitor.part(0, 0.7).without_fronts())
    assert BUSIEST.measure
    reached = [BUSIEST.measure(fresh, solution) for solution in fresh.solutions]
    wanted = recommended_utilisation(plan.solutions[index], settings.target_utilisation, reached[0])
    monitor.report(_STAGE, 0.7)
    least, like = (
        used_routes(fresh, at) for at in (0, int(np.searchsorted(reached, wanted, "right")) - 1)
    )
    candidates = ((*least[flow.id], *like[flow.id]) for flow in flows)
    earlier = EarlierTraffic.of(plan, index, topology, flows, candidates)
    problem = Problem(topology, flows, earlier.paths, settings.ack_ratio, 1, 1, carries_all=True)
    held = fresh.report.get("held", {})
    held_mbps = problem.full_capacity_mbps * [held.get(x.id, np.nan) for x in topology.links]
    mover = Mover(problem, held_mbps, settings, monitor)
    like_mbps, least_mbps = (mover.laid(_rates_on(problem, each)) for each in (like, least))
    earlier = replace(earlier, rates_mbps=mover.laid(earlier.rates_mbps))
    moves = _Moves(mover, earlier, like_mbps, least_mbps, held_mbps, monitor)
    levels = {wanted, *np.linspace(moves.unchanged, reached[0], _LEVELS).tolist()}
    tried: list[Point[Solution]] = []
    try:
        for done, point in enumerate(moves.points(sorted(levels, reverse=True))):
            tried.append(point)
            points = non_dominated(tried)
            pairs = [[each.routing.churn_mbps or 0.0, each.utilisation] for each in points[::-1]]
            monitor.on_progress(Progress(_STAGE, 0.7 + 0.3 * done / len(levels), front=pairs))
            monitor.check()
    except CancelledError:
        fresh.report["cancelled"] = True
        fresh.report["notes"] = [STOPPED, *fresh.report.get("notes", ())]

    problem = mover.finished(points, kept=np.ones(problem.path_count, dtype=bool))
    bounds = Bounds(topology, settings.set_aside, fresh.solutions[0].throughput_mbps or 1.0)
    for prices in fresh.prices:
        bounds.add(prices)
    solutions = [with_bound(each.routing, bounds.delay_ms(each.utilisation)) for each in points]
    reaching = [
        at for at, each in enumerate(points) if each.utilisation <= wanted * (1 + TOLERANCE)
    ]
    outcome = {
        "recommended": max(reaching, default=0),
        "wanted_utilisation": wanted,
        "unchanged_utilisation": moves.unchanged,
        "fresh_churn_mbps": earlier.churn_mbps(like_mbps),
        "forced_churn_mbps": earlier.churn_mbps(moves.start_mbps),
    }
    found = problem.plan(solutions, fresh.settings, fresh.report, fresh.prices)
    return replace(found, report=fresh.report | {"replan": outcome})


def _rates_on(problem: Problem, routes: dict[str, dict[LinkPath, float]]) -> Floats:
    pairs = zip(problem.flows, problem.paths, strict=True)
    return np.array([routes[flow.id].get(path, 0.0) for flow, own in pairs for path in own], float)


class _Moves:
    """The LP. Each flow has a column: how far it goes from `start_mbps` towards the least peak.

    At the start a flow keeps its surviving paths, in their proportions. One that has none takes
    the paths in `like_mbps`, those of the fresh solution that makes the same choice.
    """

    def __init__(
        self,
        mover: Mover,
        earlier: EarlierTraffic,
        like_mbps: Floats,
        least_mbps: Floats,
        held_mbps: Floats,
        monitor: Monitor,
    ) -> None:
        self._mover, self._held_mbps, problem = mover, held_mbps, mover.problem
        self._problem, self._earlier, self._least_mbps = problem, earlier, least_mbps
        flow_of, capacity_mbps = problem.path_flow, problem.full_capacity_mbps
        no_way_back = problem.table.along(problem.blocks_acks, np.logical_or)
        kept_mbps = earlier.rates_mbps * ~(no_way_back & (problem.flow_ack_ratio[flow_of] > 0))
        totals_mbps = problem.flow_rates_mbps(kept_mbps)[flow_of]
        scaled_mbps = (
            kept_mbps / np.where(totals_mbps, totals_mbps, 1) * problem.demand_mbps[flow_of]
        )
        self.start_mbps = np.where(totals_mbps > 0, scaled_mbps, like_mbps)
        self._start_loads_mbps = problem.link_loads_mbps(self.start_mbps)
        self._least_loads_mbps = problem.link_loads_mbps(least_mbps)
        self.unchanged = self._busiest(self._start_loads_mbps)

        self._change_mbps = least_mbps - self.start_mbps
        self._moving = np.flatnonzero(problem.flow_rates_mbps(np.abs(self._change_mbps)) > _DUST)
        by_flow = sparse.csc_array(
            (self._change_mbps, (np.arange(len(flow_of)), flow_of)),
            (len(flow_of), len(problem.flows)),
        )[:, self._moving]
        self._unit_mbps = np.maximum(self._limits_mbps(0.0), TOLERANCE)
        self._solver = ArraySolver(monitor)
        self._solver.add_rows(sparse.csr_array((len(capacity_mbps), 0)), -np.inf, np.inf)
        shares = sparse.diags_array(1 / self._unit_mbps) @ problem.usage @ by_flow
        self._solver.add_columns(shares, self._costs(by_flow), 1.0)

    def points(self, utilisations: list[float]) -> Iterator[Point[Solution]]:
        """Each point's second figure is its churn, by which the front is then thinned."""
        yield self._point(self._least_mbps)
        for utilisation in utilisations if len(self._moving) else ():
            with suppress(UnsettledError):  # the other points stand without this one
                rates_mbps = self._least_churn_within(utilisation)
                loads_mbps = self._problem.link_loads_mbps(rates_mbps)
                if not np.any(loads_mbps > self._held_mbps * (1 + TOLERANCE) + TOLERANCE):
                    yield self._point(rates_mbps)

    def _least_churn_within(self, utilisation: float) -> Floats:
        room_mbps = self._limits_mbps(utilisation) - self._start_loads_mbps
        for link, room in enumerate((room_mbps / self._unit_mbps).tolist()):
            self._solver.set_row_ceiling(link, room)
        self._solver.solve()
        parts = np.zeros(len(self._problem.flows))
        parts[self._moving] = self._solver.values
        part = parts[self._problem.path_flow]
        between_mbps = self.start_mbps + part * self._change_mbps
        return np.select(
            [part < _DUST, part > 1 - _DUST], [self.start_mbps, self._least_mbps], between_mbps
        )

    def _limits_mbps(self, utilisation: float) -> Floats:
        """Never under the loads of the least peak, which so stays within reach."""
        utilisation = max(utilisation, self._busiest(self._least_loads_mbps))
        balanced_mbps = utilisation * self._problem.full_capacity_mbps
        limits_mbps = np.where(np.isnan(self._held_mbps), balanced_mbps, self._held_mbps)
        return np.maximum(limits_mbps, self._least_loads_mbps)

    def _costs(self, by_flow: sparse.csc_array) -> Floats:
        problem, earlier_mbps = self._problem, self._earlier.rates_mbps
        staying = (np.minimum(each, earlier_mbps) for each in (self.start_mbps, self._least_mbps))
        churn_mbps = problem.flow_rates_mbps(np.subtract(*staying))[self._moving]
        added = np.abs(problem.path_delay_ms @ by_flow) / (
            problem.path_delay_ms.max(initial=0) or 1
        )
        costs = np.maximum(churn_mbps, 0) + _DELAY_WEIGHT * (
            added + problem.demand_mbps[self._moving]
        )
        return costs / (costs.mean() if len(costs) else 1.0)

    def _busiest(self, loads_mbps: Floats) -> float:
        return float(
            self._problem.utilisations(loads_mbps)[np.isnan(self._held_mbps)].max(initial=0)
        )

    def _point(self, rates_mbps: Floats) -> Point[Solution]:
        utilisation, _, solution = self._mover.point(rates_mbps.copy(), self._earlier.rates_mbps)
        churn_mbps = self._earlier.churn_mbps(solution.rates_mbps)
        return Point(utilisation, churn_mbps, replace(solution, churn_mbps=churn_mbps))
