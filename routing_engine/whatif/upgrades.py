"""Where more capacity would buy the most throughput."""

from dataclasses import dataclass

import numpy as np

from routing_engine.analysis import problem_of
from routing_engine.errors import InputError
from routing_engine.goals import goal_of
from routing_engine.goals.throughput.planner import build_problem
from routing_engine.goals.throughput.priced import PricedProgram
from routing_engine.goals.throughput.programs import Program, routing_program
from routing_engine.goals.throughput.terms import ThroughputSettings
from routing_engine.model.plan import Plan
from routing_engine.model.problem import Problem
from routing_engine.model.proof import at_most
from routing_engine.pricing.trees import AnyPathFinder
from routing_engine.support.progress import SILENT, Monitor

_TRIAL_INCREASE = 0.1
_MOST_TRIED = 40


@dataclass(frozen=True)
class Upgrade:
    """`gain_per_mbps` is the LP's dual, which holds only until the next bottleneck is met.

    `gain_mbps` comes from solving again with `added_mbps` more on this one direction.
    """

    link_id: str
    gain_per_mbps: float
    added_mbps: float
    gain_mbps: float


def upgrade_candidates(plan: Plan, monitor: Monitor = SILENT) -> list[Upgrade]:
    """Links that limit the maximum throughput, the best return for each added Mbps first."""
    goal_of(plan).require("upgrades")
    if plan.settings.get("fair") and not plan.is_baseline:
        raise InputError(
            "Upgrades are ranked by the most throughput, which fair shares do not aim at. "
            "Solve without fair shares to rank them."
        )
    problem = problem_of(plan)
    if plan.is_baseline:
        settings = ThroughputSettings.from_record(plan.settings)
        problem = build_problem(plan.topology, plan.flows, settings, monitor.part(0, 0.2))
    monitor.report("Finding the bottlenecks", 0.2)
    program = _program(problem, plan.any_paths, monitor)
    most_mbps, prices = program.max_throughput()
    ranked = np.lexsort((-problem.capacity_mbps, -prices.round(9)))[:_MOST_TRIED].tolist()
    priced = [position for position in ranked if prices[position] > 1e-9]
    upgrades = []
    for done, position in enumerate(priced):
        monitor.report("Trying each upgrade", 0.4 + 0.6 * done / len(priced))
        usable_mbps = problem.capacity_mbps[position]
        program.set_capacity(position, usable_mbps * (1 + _TRIAL_INCREASE))
        upgraded_mbps, _ = program.max_throughput()
        gain_mbps = upgraded_mbps - at_most(
            most_mbps, upgraded_mbps, "the maximum", "the upgraded one"
        )
        program.set_capacity(position, usable_mbps)
        link, price = plan.topology.links[position], float(prices[position])
        added_mbps = link.capacity_mbps * _TRIAL_INCREASE
        upgrades.append(Upgrade(link.id, price * problem.max_utilisation, added_mbps, gain_mbps))
    return sorted(
        upgrades, key=lambda u: (-round(u.gain_mbps / (u.added_mbps or 1), 6), -u.gain_mbps)
    )


def _program(problem: Problem, any_paths: bool, monitor: Monitor) -> Program:
    if not (any_paths and problem.demand_mbps[problem.reachable].any()):
        return routing_program(problem, monitor)
    return PricedProgram(AnyPathFinder(problem), monitor)
