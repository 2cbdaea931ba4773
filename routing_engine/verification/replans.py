"""What a replan says of the traffic that it moves, and of the solution that it recommends."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from routing_engine.errors import InputError
from routing_engine.model.earlier_state import EarlierState
from routing_engine.model.plan import Floats, Plan
from routing_engine.verification.claims import Unchecked, above, figure_findings, within
from routing_engine.verification.facts import Facts

FIGURES = ("new_routes", "route_changes")
# With no limit on new routes, a replan of throughput recommends the least churn that reaches this
# share of its target.
_RECOMMENDED_SHARE = 0.99
# A balanced solution this near to the wanted utilisation has reached it.
_BALANCE_SLACK = 1e-6
# Of the whole demand.
_ROUNDING = 1e-5
# Of the most throughput: solutions that differ by less are as good as each other.
_TIE = 1e-5
_SAME_RATE = 1e-6


@dataclass(frozen=True, eq=False)
class _Earlier:
    """For each path: its earlier rate, and whether its flow had demand. And all that could stay."""

    rates_mbps: Floats
    continues: np.ndarray
    running_mbps: float


def replan_findings(facts: Facts) -> Iterator[str]:
    plan, outcome = facts.plan, facts.plan.report.get("replan", {})
    total_mbps = float(facts.demand_mbps.sum())
    # A plan of policies holds the earlier ones, so its churn is among the figures that are checked.
    churns_mbps = {
        index: solution.churn_mbps
        for index, solution in enumerate(plan.solutions)
        if solution.churn_mbps is not None and not facts.steers
    }
    least_mbps = outcome.get("forced_churn_mbps", 0) - _ROUNDING * total_mbps
    for index, churn_mbps in churns_mbps.items():
        if churn_mbps < 0 or above(least_mbps, churn_mbps) or above(churn_mbps, total_mbps):
            yield (
                f"solution {index}: churn_mbps is given as {churn_mbps:.9g}, which is under what "
                "is forced to move, or over the whole demand"
            )
    for name, value in outcome.items():
        if isinstance(value, int | float) and value < 0:
            yield f"report: replan.{name} is negative"
    earlier = None if facts.steers else _earlier(facts)
    if isinstance(earlier, str):
        yield earlier
        return
    if earlier:
        yield from _change_faults(plan, earlier, total_mbps)
    elif "max_new_routes" in outcome:
        yield "report: it has a limit on new routes, and does not record the earlier ones"
    if outcome and any(solution.churn_mbps is None for solution in plan.solutions):
        yield "report: it is a replan, and a solution has no churn_mbps"
    elif "recommended" in outcome and not _is_recommended(plan, index := outcome["recommended"]):
        # Where nothing has changed, it is the earlier solution whatever that carries.
        stays = plan.goal == "throughput" and churns_mbps.get(index) == 0
        if stays and earlier:
            stays = np.allclose(plan.solutions[index].rates_mbps, earlier.rates_mbps)
        if stays or len(plan.solutions) == 1:
            yield Unchecked("report.replan.recommended: the plan's own figures do not give it.")
        else:
            yield f"report: solution {index} is not the one for the replan to recommend"
    checked = ("recommended", "max_new_routes", *["unchanged_utilisation"] * facts.steers)
    figures = [name for name in FIGURES if any(name in s.figures for s in plan.solutions)]
    names = [
        *(["churn_mbps"] if churns_mbps and not earlier else []),
        *(f"figures.{name}" for name in figures if not earlier),
        *(f"report.replan.{name}" for name in outcome if name not in checked),
        *(f"report.{n}" for n in ("target_share", "earlier_guaranteed_share") if n in plan.report),
    ]
    if names:
        yield Unchecked(
            f"{', '.join(names)}: the plan holds neither the earlier plan nor a fresh one."
        )


def _earlier(facts: Facts) -> _Earlier | str | None:
    """What the plan records of the earlier rates, if anything; or what is wrong with that."""
    plan = facts.plan
    try:
        state = EarlierState.of_replan(plan)
    except InputError as error:
        return str(error)
    if state is None:
        return None
    before = {flow.now: flow for flow in state.flows}
    rates_mbps, continues, running_mbps = [], [], 0.0
    for flow, paths in zip(plan.flows, plan.paths, strict=True):
        was = before.get(flow.id)
        routes = {state.links_now(path): mbps for path, mbps in was.routes} if was else {}
        rates_mbps += [routes.get(path, 0.0) for path in paths]
        continues += [bool(was and was.demand_mbps > 0)] * len(paths)
        running_mbps += min(flow.demand_mbps, sum(mbps for _, mbps in was.routes)) if was else 0
    return _Earlier(np.array(rates_mbps, float), np.array(continues, bool), running_mbps)


def _change_faults(plan: Plan, earlier: _Earlier, total_mbps: float) -> Iterator[str]:
    limit = plan.report.get("replan", {}).get("max_new_routes")
    for index, solution in enumerate(plan.solutions):
        rates_mbps, before_mbps = solution.rates_mbps, earlier.rates_mbps
        differs = earlier.continues & (abs(rates_mbps - before_mbps) > _SAME_RATE * before_mbps)
        counts = {
            "new_routes": (differs & (before_mbps == 0)).sum(),
            "route_changes": differs.sum(),
        }
        yield from within(f"solution {index}", figure_findings(solution, counts, "its rates", 0))
        if limit is not None and counts["new_routes"] > limit:
            yield f"solution {index}: {counts['new_routes']} new routes, over the limit of {limit}"
        churn_mbps = earlier.running_mbps - np.minimum(rates_mbps, before_mbps).sum()
        stated_mbps = solution.churn_mbps
        if stated_mbps is not None and not abs(stated_mbps - churn_mbps) <= _ROUNDING * total_mbps:
            yield (
                f"solution {index}: churn_mbps is given as {stated_mbps:.9g}, "
                f"and its rates make it {churn_mbps:.9g}"
            )


def _is_recommended(plan: Plan, index: int) -> bool:
    """It changes least, of the solutions that reach what the replan says is wanted."""
    report, solutions = plan.report, plan.solutions
    if plan.goal != "throughput":
        wanted = report["replan"].get("wanted_utilisation", 0)
        wanted *= 1 + _BALANCE_SLACK * (plan.goal == "balance")
        busiest = [solution.figures.get("busiest_utilisation", 0) for solution in solutions]
        # A solution that is exactly at the limit may fall on either side of it.
        return index in (
            max((at for at, each in enumerate(busiest) if each <= wanted * factor), default=0)
            for factor in (1 - 1e-12, 1 + 1e-12)
        )
    if not 0 <= index < len(solutions):
        return False
    carried_mbps = np.array([solution.throughput_mbps for solution in solutions])
    churns_mbps = np.array([solution.churn_mbps for solution in solutions], float)
    target_mbps = (report.get("optimal_throughput_mbps") or 0) * report.get("target_share", 1)
    share = 1.0 if "max_new_routes" in report["replan"] else _RECOMMENDED_SHARE
    enough_mbps, slack_mbps = (
        share * min(target_mbps, carried_mbps.max()),
        _TIE * carried_mbps.max(),
    )
    saved_mbps, gained_mbps = churns_mbps[index] - churns_mbps, carried_mbps - carried_mbps[index]
    # A rival clearly reaches enough, or carries as much as the recommendation.
    rivals = (carried_mbps >= enough_mbps + slack_mbps) | (gained_mbps >= -slack_mbps * 1e-3)
    is_better = (saved_mbps > slack_mbps) | ((saved_mbps >= 0) & (gained_mbps > slack_mbps))
    return carried_mbps[index] >= enough_mbps - slack_mbps and not (rivals & is_better).any()
