"""What rules on paths cost: the LP's optimum with them, against the same LP's without."""

from dataclasses import replace

from routing_engine.analysis import problem_of
from routing_engine.errors import CancelledError, InfeasibleGuaranteeError, UnsettledError
from routing_engine.goals.throughput.planner import build_problem
from routing_engine.goals.throughput.programs import routing_program
from routing_engine.goals.throughput.terms import ThroughputSettings
from routing_engine.model.plan import Plan
from routing_engine.model.problem import Problem
from routing_engine.model.rules import without_rules
from routing_engine.support.progress import Monitor
from routing_engine.support.wording import four_digits, percent, rate

# Two solves of one LP may differ by this share.
_SAME = 1e-6
_NOT_FOUND = "The run did not work out what the rules on paths cost."


def report_rule_costs(plan: Plan, settings: ThroughputSettings, monitor: Monitor) -> None:
    """Add the costs to `report["rules"]`, and a note. Each LP is at its own most throughput.

    So either cost can be negative: what the rules keep out may be the slowest traffic, and with k
    paths they change the candidates.
    """
    notes, lp = plan.report["notes"], replace(settings, algorithm="lp", fair=False)
    if plan.report.get("cancelled"):
        return
    try:
        monitor.report("Checking what the rules cost", 0)
        quiet, free = monitor.quiet(), tuple(map(without_rules, plan.flows))
        own = (
            build_problem(plan.topology, plan.flows, lp, quiet)
            if settings.fair
            else problem_of(plan)
        )
        ruled_mbps, ruled_ms = _optimum(own, quiet)
        free_mbps, free_ms = _optimum(build_problem(plan.topology, free, lp, quiet), quiet)
    except InfeasibleGuaranteeError:
        notes.append(f"{_NOT_FOUND} On the paths of a run without them, the guarantees do not fit.")
        return
    except (CancelledError, UnsettledError):
        notes.append(_NOT_FOUND)
        return
    lost_mbps = _difference(free_mbps, ruled_mbps)
    added_ms = _difference(ruled_ms, free_ms) if ruled_mbps and free_mbps else None
    plan.report["rules"] = {"throughput_cost_mbps": lost_mbps, "delay_cost_ms": added_ms}
    notes.append(_in_words(lost_mbps, free_mbps, added_ms, free_ms))


def _optimum(problem: Problem, monitor: Monitor) -> tuple[float, float]:
    """The most throughput, and there the least mean delay of the paths, weighted by rate."""
    if not problem.demand_mbps[problem.reachable].any():
        return 0.0, 0.0
    point = routing_program(problem, monitor).optimum()
    return point.throughput_mbps, point.cost / (point.throughput_mbps or 1.0)


def _difference(first: float, second: float) -> float:
    return 0.0 if abs(first - second) <= _SAME * max(first, second) else first - second


def _in_words(lost_mbps: float, free_mbps: float, added_ms: float | None, free_ms: float) -> str:
    if lost_mbps > 0:
        cost = f"cost {rate(lost_mbps)} of throughput ({percent(lost_mbps / free_mbps)})"
    elif lost_mbps < 0:
        cost = f"lead to other candidates, which carry {rate(-lost_mbps)} more"
    else:
        cost = "cost no throughput"
    if added_ms:
        change = "higher" if added_ms > 0 else "lower"
        cost += f", and the mean path delay is {four_digits(abs(added_ms))} ms {change}"
    elif added_ms == 0:
        cost += ", and add no delay"
    return (
        f"The rules on paths {cost}. Without them the LP carries at most {rate(free_mbps)}, at a "
        f"mean path delay of {four_digits(free_ms)} ms."
    )
