"""The balance goal's front: down from the lowest delay to the least utilisation, then filled in."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from routing_engine.errors import CancelledError, InputError, UnsettledError
from routing_engine.goals.balance.balancer import OVER_THE_LEAST, Balancer, carrying_all
from routing_engine.goals.balance.front import Bounds, Point, non_dominated
from routing_engine.goals.balance.staying import stay_on_igp
from routing_engine.goals.balance.terms import BalanceReport, BalanceSettings
from routing_engine.goals.goal import STOPPED, missed_target, proven_floor
from routing_engine.model.igp_metrics import describe_metric
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import Floats, Plan, Proves, Solution
from routing_engine.model.problem import TOLERANCE, Problem
from routing_engine.model.proof import at_most
from routing_engine.model.records import link_positions
from routing_engine.paths.igp import follow_igp
from routing_engine.pricing.finder import PathRates
from routing_engine.pricing.proofs import with_bound
from routing_engine.routings.as_planned import SteeredTraffic
from routing_engine.support.progress import Monitor, Progress
from routing_engine.support.wording import percent_floor

POINTS = 26
# The share of the delay that is given for as large a share of the utilisation, step by step.
_WEIGHTS = 0.002 * 2.5 ** np.arange(9)
_WORTH_A_POINT = 0.97
# Keeps the LP's rounding on the right side of a target.
_UNDER_TARGET = 1 - 1e-7
_MOST_PATHS_POLISHED, _MOST_SPLITS_POLISHED, _WORTH_POLISHING = 2_000, 30, 1.001
# Shifting visits every flow for each point, so a front with many flows has fewer.
_FLOWS_OF_ALL_POINTS, _FEWEST_POINTS, _POINTS_OF_AN_OUTLINE = 1_500_000, 16, 8
_TOO_WIDE = "The capacities differ too widely for the solver to hold them to their limits."


def plan_balance(
    topology: Topology, flows: FlowSet, settings: BalanceSettings, monitor: Monitor
) -> Plan:
    held = np.array(link_positions(topology, settings.set_aside), dtype=np.int64)
    monitor.report("Finding the quickest paths", 0)
    problem = carrying_all(topology, flows, settings.ack_ratio)
    if not problem.floor_mbps.any():
        nothing = replace(problem.solution(np.zeros(problem.path_count)), delay_bound_ms=0.0)
        report = {"notes": list(_closed_to_tcp(problem))}
        return problem.plan([nothing], settings.to_record(), report)
    sweep = _Sweep(problem, settings, held, monitor)
    try:
        sweep.run()
    except CancelledError:
        if not sweep.points:
            raise
        sweep.report["cancelled"] = True
    except UnsettledError:
        if not len(held):
            raise
        sweep.is_unsettled = True
    if not sweep.points:
        raise InputError(
            f"set_aside: no routing was found with these links exempt. {_TOO_WIDE} "
            "Exempt fewer links."
        )
    return sweep.plan()


def _closed_to_tcp(problem: Problem) -> Iterator[str]:
    if problem.flow_ack_ratio.any() and (blocking := problem.blocks_acks.sum()):
        yield (
            "Links that TCP is kept off, as their reverse has no capacity for acknowledgements: "
            f"{blocking:,}. The IGP may still use them."
        )


class _Sweep:
    """One run's state. Each step adds to `points`, so a run that is stopped keeps what it has."""

    def __init__(
        self, problem: Problem, settings: BalanceSettings, held: np.ndarray, monitor: Monitor
    ) -> None:
        self.problem, self.settings, self.held, self.monitor = problem, settings, held, monitor
        self.total_mbps = float(problem.floor_mbps.sum())
        self.balancer = Balancer(problem, monitor)
        self.points: list[Point[PathRates]] = []
        self.bounds = Bounds(problem.topology, settings.set_aside, self.total_mbps)
        loads_mbps, delays_ms = follow_igp(problem)
        igp = [self._busiest(loads_mbps), float(problem.floor_mbps @ delays_ms) / self.total_mbps]
        self.report: BalanceReport = {"igp": igp, "limiting_links": []}
        if problem.topology.policies:
            today = SteeredTraffic(problem, problem.topology.policies)
            cost = float(problem.floor_mbps @ np.nan_to_num(today.delays_ms, posinf=0))
            self.report["in_place"] = [self._busiest(today.loads_mbps), cost / self.total_mbps]
        self.is_unsettled = False
        self._proven: list[tuple[Proves, Floats]] = []
        self._proven_at_mbps = self.balancer.held_mbps[held]

    def run(self) -> None:
        balancer = self.balancer
        if len(self.held):
            self.monitor.report("Finding the exempt links' limits", 0.02)
            balancer.set_aside(self.held)
        else:
            self._record(
                np.zeros(len(self.problem.capacity_mbps)), "Finding the lowest delay", 0.02
            )
        self._record(balancer.quickest(), "Finding the lowest delay", 0.05)
        self._descend()
        least = self._reach_least()
        self._meet(self.settings.target_utilisation or 0, least)
        if not balancer.is_exact:
            # The descent was broken off, so the front's shape is not known yet.
            self._fill(self._gaps_to_fill(_POINTS_OF_AN_OUTLINE), least, 0.5, 0.65)
            count = max(_FLOWS_OF_ALL_POINTS // len(self.problem.flows), _FEWEST_POINTS)
            self._fill(self._gaps_to_fill(min(count, POINTS))[::-1], least, 0.65, 0.95)
            return
        self._fill(self._gaps_to_fill(POINTS), least, 0.5, 0.95)
        proofs: list[Floats] = []
        if balancer.is_exact:
            self._name_limit(balancer.limiting_links(proofs))
        for prices in proofs:
            self._prove("utilisation", prices)

    def plan(self) -> Plan:
        self._update_bounds()
        table, rates_of = self.balancer.finder.table([point.routing for point in self.points])
        problem, found = replace(self.problem, paths=table), []
        while self.points:  # each routing is freed as its rates take up room
            point = self.points.pop(0)
            found.append(Point(*point[:2], problem.solution(rates_of(point.routing))))
        if problem.path_count <= _MOST_PATHS_POLISHED and not self.report.get("cancelled"):
            with suppress(CancelledError):
                found = non_dominated(list(self._polished(problem, found)))
        routings, held_mbps = [p.routing.rates_mbps for p in found], self.balancer.held_mbps
        del found
        problem, found = stay_on_igp(problem, routings, held_mbps, self.settings, self.monitor)
        bounds, links, least = self.bounds, problem.topology.links, found[0].utilisation
        self.report |= {
            "bound": bounds.curve([point.utilisation for point in found]),
            "utilisation_bound": at_most(
                bounds.utilisation(), least, "the utilisation bound", "the least utilisation"
            ),
            "held": {
                links[i].id: float(held_mbps[i]) / (links[i].capacity_mbps or 1) for i in self.held
            },
        }
        self.report["notes"] = list(self._notes(least))
        solutions = (with_bound(p.routing, bounds.delay_ms(p.utilisation)) for p in found)
        return problem.plan(solutions, self.settings.to_record(), dict(self.report), bounds.prices)

    def _descend(self) -> None:
        """The weighted-sum method: each step gives up more delay for a less busy busiest link."""
        balancer = self.balancer
        for done, weight in enumerate(_WEIGHTS, start=1):
            if not balancer.is_exact:
                return
            prices = balancer.weighted(weight)
            if balancer.utilisation < self.points[0].utilisation * _WORTH_A_POINT:
                # Should the run be stopped, these prices say how far it was from the least.
                self._prove("utilisation", prices)
                prices = balancer.within(balancer.utilisation)
                self._record(
                    prices, "Relieving the busiest link", 0.05 + 0.35 * done / len(_WEIGHTS)
                )

    def _reach_least(self) -> float:
        """Minimise the utilisation alone, and then the delay at that utilisation."""
        prices = self.balancer.least()
        self._prove("utilisation", prices)
        self._name_limit(self.balancer.full_and_priced(prices))
        least = self.balancer.utilisation
        self._record(self.balancer.within(least, OVER_THE_LEAST), "Finding the most headroom", 0.5)
        return least

    def _meet(self, target: float, least: float) -> None:
        """At the target itself a flow may fit whole that has to be split just under it."""
        for limit in (target, target * _UNDER_TARGET):
            if not least < limit < self.points[-1].utilisation:
                return
            others = self.points
            self._record(self.balancer.within(limit, over=0), "Meeting the target", 0.5)
            new = [point for point in self.points if not any(point is old for old in others)]
            if all(point.utilisation <= target for point in new):
                return
            self.points = others

    def _gaps_to_fill(self, count: int) -> list[float]:
        return self.bounds.gaps_to_fill([point.utilisation for point in self.points], count)

    def _fill(self, utilisations: list[float], least: float, start: float, end: float) -> None:
        for done, utilisation in enumerate(utilisations, start=1):
            fraction = start + (end - start) * done / len(utilisations)
            prices = self.balancer.within(max(least, utilisation))
            self._record(prices, "Filling in the front", fraction)

    def _record(self, link_prices: Floats, stage: str, fraction: float) -> None:
        """Put the balancer's routing on the front, and its prices into the proof."""
        routing = self.balancer.routing()
        loads_mbps, cost = self.balancer.finder.measure(routing)
        self._prove("delay", link_prices)
        limits_mbps = self.balancer.held_mbps[self.held]
        if np.any(loads_mbps[self.held] > limits_mbps * (1 + TOLERANCE) + TOLERANCE):
            raise UnsettledError("An exempt link is over its limit.")
        new = Point(self._busiest(loads_mbps), cost / self.total_mbps, routing)
        self.points = non_dominated([*self.points, new])
        front = [[point.utilisation, point.delay_ms] for point in self.points]
        bound = self.bounds.curve([point.utilisation for point in self.points])
        self.monitor.on_progress(
            Progress(stage, fraction, None, front, bound, {"igp": self.report["igp"]})
        )
        self.monitor.check()

    def _polished(
        self, problem: Problem, found: list[Point[Solution]]
    ) -> Iterator[Point[Solution]]:
        from routing_engine.goals.balance.polish import Polisher  # PuLP is slow to load

        limits_mbps = self.balancer.limits_at
        polisher = Polisher(problem, limits_mbps(found[0].utilisation), self.monitor)
        for utilisation, delay_ms, solution in found:
            splits = np.count_nonzero(solution.rates_mbps) - np.count_nonzero(problem.floor_mbps)
            loose = delay_ms > self.bounds.delay_ms(utilisation) * _WORTH_POLISHING
            if loose and splits <= _MOST_SPLITS_POLISHED:
                solution = polisher.polish(solution, limits_mbps(utilisation))
            loads_mbps = problem.link_loads_mbps(solution.rates_mbps)
            yield Point(self._busiest(loads_mbps), solution.delay_ms, solution)

    def _prove(self, proves: Proves, link_prices: Floats) -> None:
        self._proven.append((proves, link_prices))
        self._update_bounds()

    def _update_bounds(self) -> None:
        """A proof holds for the limits of the links that are set aside, and those can rise."""
        if not np.array_equal(
            held_mbps := self.balancer.held_mbps[self.held], self._proven_at_mbps
        ):
            self.bounds = Bounds(self.problem.topology, self.settings.set_aside, self.total_mbps)
            self._proven_at_mbps = held_mbps
        for proves, link_prices in self._proven[len(self.bounds.prices) :]:
            self.bounds.add(self.balancer.prove(proves, link_prices))

    def _busiest(self, loads_mbps: Floats) -> float:
        return float(np.delete(self.problem.utilisations(loads_mbps), self.held).max(initial=0))

    def _name_limit(self, links: np.ndarray) -> None:
        self.report["limiting_links"] = [self.problem.topology.links[link].id for link in links]

    def _notes(self, least: float) -> Iterator[str]:
        bound = proven_floor(self.report)
        if self.report.get("cancelled"):
            yield STOPPED
        if self.is_unsettled:
            yield f"The run could not settle the rest of the front. {_TOO_WIDE}"
        if least > bound * (1 + 1e-4):
            yield (
                f"The busiest link is down to {least:.2%}. No routing brings it under "
                f"{percent_floor(bound)}; the run did not settle what lies between."
            )
        if bound > 1:
            yield (
                f"The traffic does not fit: some link is at {percent_floor(bound)} or more however "
                "it is routed. The goal throughput chooses what to carry."
            )
        yield from missed_target(self.settings, least, bound)
        yield from _closed_to_tcp(self.problem)
        yield f"The IGP's point is ECMP on the links' {describe_metric(self.problem.topology)}."
