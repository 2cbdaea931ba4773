"""From a network and its flows to a plan: candidate paths, an optimiser, and what k costs."""

from collections.abc import Iterator
from contextlib import suppress

from routing_engine.errors import CancelledError
from routing_engine.goals.throughput.optimisers import optimise
from routing_engine.goals.throughput.unconstrained import unconstrained_throughput_mbps
from routing_engine.lp.guarantees import percent, with_floors
from routing_engine.network import FlowSet, Topology
from routing_engine.paths import candidate_paths
from routing_engine.plan import Plan
from routing_engine.problem import Problem
from routing_engine.progress import SILENT, Monitor
from routing_engine.proof import at_most
from routing_engine.records import check_flow_limits
from routing_engine.settings import PAPER_POPULATION, SolveSettings

_MAX_FLOWS_UNCONSTRAINED = 10_000


def build_problem(
    topology: Topology, flows: FlowSet, settings: SolveSettings, monitor: Monitor = SILENT
) -> Problem:
    """Find the candidate paths, and settle the guarantees and priorities over them."""
    check_flow_limits(flows)
    paths = candidate_paths(topology, flows, settings, monitor.part(0, 0.8))
    problem = Problem(topology, flows, paths, settings.ack_ratio, settings.max_utilisation)
    return with_floors(problem, settings.min_share, monitor.part(0.8, 1))


def plan_throughput(
    topology: Topology, flows: FlowSet, settings: SolveSettings, monitor: Monitor
) -> Plan:
    paths_share = 0.5 if settings.algorithm == "lp" else min(0.2, 0.03 + len(flows) / 50_000)
    problem = build_problem(topology, flows, settings, monitor.part(0, paths_share))
    plan = optimise(problem, settings, monitor.part(paths_share, 0.98))
    plan.report["unconstrained_throughput_mbps"] = None
    if not plan.report.get("cancelled"):
        with suppress(CancelledError):
            monitor.report("Measuring what k costs", 0.98)
            plan.report["unconstrained_throughput_mbps"] = _unconstrained_mbps(
                problem, plan, settings, monitor
            )
    plan.report["notes"] = list(_notes(plan, settings))
    return plan


def _unconstrained_mbps(
    problem: Problem, plan: Plan, settings: SolveSettings, monitor: Monitor
) -> float | None:
    optimal_mbps = plan.report["optimal_throughput_mbps"]
    if optimal_mbps >= problem.demand_mbps[problem.reachable].sum() * (1 - 1e-9):
        return optimal_mbps
    if len(problem.flows) > _MAX_FLOWS_UNCONSTRAINED:
        return None
    most_mbps = unconstrained_throughput_mbps(problem.topology, problem.flows, settings, monitor)
    at_most(optimal_mbps, most_mbps, "the LP's maximum", "the maximum over any paths")
    return most_mbps


def _notes(plan: Plan, settings: SolveSettings) -> Iterator[str]:
    report = plan.report
    if report.get("cancelled"):
        yield "The run was cancelled: this is the best front it had found."
    elif report["unconstrained_throughput_mbps"] is None:
        yield (
            "The maximum over all possible paths is worked out for up to "
            f"{_MAX_FLOWS_UNCONSTRAINED:,} flows only."
        )
    if settings.min_share == "max":
        share = percent(report["guaranteed_share"])
        yield f"The highest share that every flow can have is {share}."
    if settings.population is None and 0 < report.get("population", 0) < PAPER_POPULATION:
        yield (
            f"For {plan.flow_start[-1]:,} candidate paths, the population was set to "
            f"{report['population']} and the LP sweep to {report['sweep_points']} points."
        )
