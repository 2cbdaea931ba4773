"""From a network and its flows to a plan: candidate paths, an optimiser, and what k costs."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from routing_engine.errors import CancelledError, UnsettledError
from routing_engine.goals.goal import STOPPED
from routing_engine.goals.throughput.any_paths import Candidates, find_candidates
from routing_engine.goals.throughput.classes import class_notes
from routing_engine.goals.throughput.fair.cost import fair_notes
from routing_engine.goals.throughput.fair.planner import plan_fairly
from routing_engine.goals.throughput.optimisers import optimise
from routing_engine.goals.throughput.programs import with_floors
from routing_engine.goals.throughput.terms import PAPER_POPULATION, ThroughputSettings
from routing_engine.goals.throughput.unconstrained import prove_unconstrained
from routing_engine.lp.guarantees import percent
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import Plan
from routing_engine.model.problem import Problem
from routing_engine.model.proof import at_most
from routing_engine.model.records import check_flow_limits
from routing_engine.support.progress import SILENT, Monitor


def build_problem(
    topology: Topology, flows: FlowSet, settings: ThroughputSettings, monitor: Monitor = SILENT
) -> Problem:
    """Find the candidate paths, and settle the guarantees and priorities over them."""
    check_flow_limits(flows)
    return _problem_and_candidates(topology, flows, settings, monitor)[0]


def plan_throughput(
    topology: Topology, flows: FlowSet, settings: ThroughputSettings, monitor: Monitor
) -> Plan:
    if settings.fair:
        problem, plan = plan_fairly(topology, flows, settings, monitor.part(0, 0.98))
        candidates = Candidates(problem.paths)
    else:
        slow_paths = settings.algorithm == "lp" or settings.path_algorithm == "any"
        paths_share = 0.5 if slow_paths else min(0.2, 0.03 + len(flows) / 50_000)
        problem, candidates = _problem_and_candidates(
            topology, flows, settings, monitor.part(0, paths_share)
        )
        plan = optimise(problem, settings, monitor.part(paths_share, 0.98), candidates)
    plan.report["unconstrained_throughput_mbps"] = None
    if not plan.report.get("cancelled"):
        with suppress(CancelledError, UnsettledError):
            monitor.report("Checking what more paths would carry", 0.98)
            plan = _with_unconstrained(problem, plan, settings, monitor)
    plan.report["notes"] = list(_notes(plan, settings, candidates))
    return plan


def _problem_and_candidates(
    topology: Topology, flows: FlowSet, settings: ThroughputSettings, monitor: Monitor
) -> tuple[Problem, Candidates]:
    swept = settings.algorithm in ("hybrid", "era")
    candidates = find_candidates(topology, flows, settings, monitor.part(0, 0.8), swept)
    problem = Problem(
        topology, flows, candidates.paths, settings.ack_ratio, settings.max_utilisation
    )
    return with_floors(problem, settings.min_share, monitor.part(0.8, 1)), candidates


def _with_unconstrained(
    problem: Problem, plan: Plan, settings: ThroughputSettings, monitor: Monitor
) -> Plan:
    optimal_mbps = most_mbps = plan.report["optimal_throughput_mbps"]
    if optimal_mbps < problem.demand_mbps[problem.reachable].sum() * (1 - 1e-9):
        ceilings = [p for p in plan.prices if p.proves == "throughput"]
        if ceilings and settings.path_algorithm == "any" and not problem.has_floors:
            best = max(ceilings, key=lambda p: p.floor)
            prices = replace(best, proves="unconstrained_throughput")
        else:
            prices = prove_unconstrained(problem.topology, problem.flows, settings, monitor)
        # Ceilings come first in a fair plan, as `verify` checks and numbers them apart.
        every = (prices, *plan.prices) if settings.fair else (*plan.prices, prices)
        plan, most_mbps = replace(plan, prices=every), -prices.floor + 0.0
        at_most(optimal_mbps, most_mbps, "the LP's maximum", "the maximum over any paths")
    plan.report["unconstrained_throughput_mbps"] = most_mbps
    return plan


def _notes(plan: Plan, settings: ThroughputSettings, candidates: Candidates) -> Iterator[str]:
    report = plan.report
    if report.get("cancelled"):
        yield STOPPED
    elif report["unconstrained_throughput_mbps"] is None:
        yield "The run did not work out how much more could be carried over other paths."
    if candidates.cut_short:
        yield (
            "Demands and capacities differ too widely for every useful path to be found, so each "
            f"flow also has its {settings.k} quickest. The bounds still hold for any paths."
        )
    optimal_mbps, ceiling_mbps = report["optimal_throughput_mbps"], report["throughput_bound_mbps"]
    if settings.fair:
        yield from fair_notes(plan)
    elif optimal_mbps is not None and ceiling_mbps > optimal_mbps * (1 + 1e-4) + 1e-6:
        yield (
            f"The run found room for {optimal_mbps:,.1f} Mbps. No routing carries over "
            f"{ceiling_mbps:,.1f} Mbps; the run did not settle what lies between."
        )
    yield from class_notes(plan)
    if settings.path_algorithm == "any" and any(f.k or f.path_algorithm for f in plan.flows):
        yield "With any paths, the flows' own k and path algorithm are not used."
    if settings.min_share == "max":
        share = percent(report["guaranteed_share"])
        yield f"The highest share that every flow can have is {share}."
    is_thinned = settings.population is None and 0 < report.get("population", 0) < PAPER_POPULATION
    if is_thinned and not settings.fair:
        yield (
            f"To save time on {plan.flow_start[-1]:,} candidate paths, the search kept "
            f"{report['population']} routings at a time. The setting population raises that."
        )
