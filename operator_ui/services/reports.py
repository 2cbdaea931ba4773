"""A stored assessment as a page to print."""

import time
from collections.abc import Iterator

from operator_ui.models import Assessment, Job, Solution
from operator_ui.models.networks import load_flows, load_network
from operator_ui.services import cautions
from operator_ui.services.bases import basis_facts
from operator_ui.services.decisions import standing_approvals
from operator_ui.services.findings import before_outage, result_of, whole_result_of
from operator_ui.services.verdicts import verdict_of
from operator_ui.stored_plans import plan_of
from routing_engine.evaluation.delays import FlowDelay
from routing_engine.evaluation.report.html import SLOWEST_SHOWN, Report, Side, report_title
from routing_engine.evaluation.week import by_hour_of_week
from routing_engine.model.port_schedule import Schedule
from routing_engine.model.series import time_text


def report_html(assessment: Assessment, threshold: float, time_zone: str | None = None) -> str:
    """It waits for a baseline that is under way, and does without one that has no result.

    The `time_zone` of the hours of the week is by default the window's.
    """
    topology, baseline = assessment.topology, assessment.baseline
    found = whole_result_of(assessment)
    has_baseline = baseline and (baseline.has_result or baseline.status in Job.ACTIVE)
    return Report(
        report_title(str(topology), found),
        _side(assessment),
        _side(baseline) if baseline and has_baseline else None,
        dict(_facts(assessment)),
        assessment.import_warnings,
        threshold,
        1.0 if assessment.solution else assessment.basis.get("demand_scale", 1.0),
        topology.positions,
        cautions.of_assessment(assessment),
        name=assessment.name,
        verdict=verdict_of(assessment, threshold),
        tells_new=before_outage(assessment) is not None,
        week=by_hour_of_week(found, threshold, time_zone or found.time_zone, time.time()),
        slowest=_slowest(assessment),
        schedule=_schedule(assessment.solution),
    ).html()


def _side(assessment: Assessment) -> Side:
    return Side(assessment.routing_name, load_network(assessment.network_id), result_of(assessment))


def _slowest(assessment: Assessment) -> list[FlowDelay]:
    """An earlier release kept no delays."""
    delays = whole_result_of(assessment).delays
    return delays.slowest(load_flows(assessment.flows_id, None), SLOWEST_SHOWN) if delays else []


def _schedule(solution: Solution | None) -> Schedule | None:
    return Schedule.of(plan_of(solution), 0) if solution and "ports" in solution.figures else None


def _facts(assessment: Assessment) -> Iterator[tuple[str, str]]:
    descriptions = {
        "Network": assessment.topology.description,
        "Traffic": assessment.flow_set.description,
    }
    for heading, text in basis_facts(assessment):
        if heading != "Samples":  # the report gives their times too
            yield heading, f"{text}. {about}" if (about := descriptions.get(heading)) else text
    if assessment.solution:
        yield from _solution_facts(assessment.solution)
    by = f" by {assessment.created_by.username}" if assessment.created_by else ""
    yield (
        "Assessed",
        f"{time_text(assessment.created_at.timestamp())}{by}, as number {assessment.pk}",
    )


def _solution_facts(solution: Solution) -> Iterator[tuple[str, str]]:
    run, goal = solution.run, solution.run.front_goal
    named = f"{solution}, from “{run}”" if solution.name else str(solution)
    yield (
        "Solution",
        f"{named}, planned for “{run.flow_set}”. {run.basis.get('traffic', '')}",
    )
    figures = {**vars(solution), **solution.figures}
    x, y = (axis.written(figures[axis.figure]) for axis in goal.axes)
    any_paths = run.settings["path_algorithm"] == "any"
    claim = goal.describe_proof(solution.figures, solution.gap, any_paths)
    after = goal.after_metrics(solution.figures)
    yield "As planned", f"{goal.headline.format(x=x, y=y)}{after}. {claim}"
    if planned := cautions.of_solution(solution)["cautions"]:
        yield "Cautions on the plan", " ".join(planned)
    approval = standing_approvals().filter(solution=solution).first()
    yield "Approved", f"{time_text(approval.at.timestamp())} by {approval.by}" if approval else "No"
