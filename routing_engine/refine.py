"""Tighten one solution: lower its delay at the same throughput, and raise the proven bound."""

import time

from routing_engine.analysis import problem_of
from routing_engine.errors import CancelledError, InputError
from routing_engine.goals import goal_of
from routing_engine.goals.throughput.bound import DelayBound
from routing_engine.goals.throughput.classes import as_quick_as
from routing_engine.goals.throughput.sizing import dive_solves
from routing_engine.lp.diving import improve
from routing_engine.lp.exact_delay import ExactDelayModel
from routing_engine.lp.formulation import Formulation
from routing_engine.lp.program import RoutingProgram
from routing_engine.model.plan import ABOUT_THE_WHOLE_FRONT, Plan
from routing_engine.pricing.proofs import with_bound
from routing_engine.support.compatibility import stand_for_function
from routing_engine.support.progress import SILENT, Monitor

_PROVEN_GAP = 1e-5
# The search's share of the caller's time. HiGHS overruns, and its answer has to be polished.
_SEARCH_SHARE = 0.8
_CUT_SHORT = "The time limit of a job cut the refinement short"


def refine(plan: Plan, index: int, time_limit_s: float = 15, monitor: Monitor = SILENT) -> Plan:
    """Return a plan of one solution, no worse than solution `index` in delay or in bound.

    The limit covers the mixed-integer search, so its result can vary with the machine's speed.
    With fewer `monitor.seconds_left` the search is cut short, and a note says so.
    Raises `InputError` for a baseline, or a solution that carries nothing.
    """
    goal_of(plan).require("refine")
    if plan.is_baseline:
        raise InputError("A baseline cannot be refined: its routes are the IGP's.")
    if plan.settings.get("fair"):
        raise InputError("Fair shares cannot be refined: that trades one flow's for another's.")
    if plan.report.get("replan", {}).get("max_new_routes") is not None:
        raise InputError("A replan with a limit on new routes cannot be refined: that adds routes.")
    if not 0 < time_limit_s < float("inf"):
        raise InputError(f"time limit: expected a number of seconds above 0, not {time_limit_s}")
    started = time.perf_counter()
    problem, before = problem_of(plan), plan.solutions[index]
    if before.throughput_mbps <= 0:
        raise InputError("This solution carries nothing, so there is nothing to refine.")
    monitor.report("Improving the routing", 0)
    program = RoutingProgram(Formulation(problem), monitor)
    relaxed = program.cheapest_attained(before.throughput_mbps)
    throughput_mbps, floor = relaxed.throughput_mbps, 0.0
    found = [problem.solution(before.rates_mbps)]
    notes = [note for note in plan.report.get("notes", ()) if not note.startswith(_CUT_SHORT)]
    try:
        found.insert(0, improve(program, relaxed, dive_solves(problem.path_count))[0])
        found = as_quick_as(problem, found, found[:1])
        best = min(found, key=lambda solution: solution.delay_ms)
        if best.delay_ms * throughput_mbps > relaxed.cost * (1 + _PROVEN_GAP):
            model = ExactDelayModel(problem, throughput_mbps)
            model.limit_class_costs(problem.class_costs(best.rates_mbps))
            search_s = min(time_limit_s, max(_SEARCH_SHARE * monitor.seconds_left(), 0.1))
            level_ms, floor = model.search(best, search_s, monitor)
            if search_s < time_limit_s:
                notes.append(f"{_CUT_SHORT}: it had {search_s:,.1f} s of {time_limit_s:,g} s.")
            if level_ms is not None:
                # Solving again with the levels fixed clears the integer tolerance's stray rates.
                charged_ms = level_ms[problem.path_flow]
                program.set_paths(charged_ms, problem.path_delay_ms > charged_ms)
                if polished := program.cheapest_about(throughput_mbps):
                    found += as_quick_as(problem, [problem.solution(polished.rates_mbps)], [best])
    except CancelledError:
        if monitor.seconds_left() > 0:
            raise
        notes.append(f"{_CUT_SHORT}. This is the best that it had found by then.")
    best = min(found, key=lambda solution: solution.delay_ms)
    bound = DelayBound(problem, plan.any_paths, plan.prices)
    bound.add(relaxed)
    (best,) = bound.certify([best])
    if plan.any_paths or problem.higher_classes:
        floor = 0.0  # the integer search saw only the generated paths, or only quick classes
    # A solution that gave up its last, overwhelmingly dear drops may beat the earlier bound.
    earlier = before if best.throughput_mbps >= before.throughput_mbps * (1 - 1e-12) else best
    bounds_ms = best.delay_bound_ms or 0, earlier.delay_bound_ms or 0, floor / throughput_mbps
    best = with_bound(best, max(bounds_ms))
    refinement = {
        "delay_before_ms": before.delay_ms,
        "gap_before": before.gap,
        "gap": best.gap,
        "proven_optimal": best.gap is not None and best.gap <= _PROVEN_GAP,
        "time_limit_s": time_limit_s,
        "seconds": round(time.perf_counter() - started, 3),
    }
    report = {k: v for k, v in plan.report.items() if k not in ABOUT_THE_WHOLE_FRONT}
    if notes or "notes" in report:
        report["notes"] = notes
    return problem.plan([best], plan.settings, {**report, "refinement": refinement}, bound.prices)


stand_for_function(__name__)
