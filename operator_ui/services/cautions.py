"""The engine's cautions, with what only the server knows: what has changed since, and what else."""

from collections.abc import Iterator
from contextlib import suppress

from operator_ui import stored_plans
from operator_ui.errors import ConflictError
from operator_ui.models import Assessment, Job, Solution
from operator_ui.services.assessments import result_of
from operator_ui.services.staleness import network_changes, stale_cautions
from routing_engine.evaluation import cautions as engine
from routing_engine.evaluation.result import EVALUATOR_REVISION
from routing_engine.support.wording import listed

_EARLIER_RELEASE = "An earlier release worked this out, and some of its rules have been corrected."


def of_solution(solution: Solution) -> dict[str, list[str]]:
    """`before_approval` matter only once it is to go live."""
    plan, run = stored_plans.plan_of(solution), solution.run
    (own,) = plan.solutions
    utilisations = (
        solution.allocation.array("link_utilisations") if own.peaks is None else own.peaks
    )
    return {
        "cautions": [*engine.solution_cautions(plan, 0, utilisations), *stale_cautions(run)],
        "before_approval": [
            *engine.deployment_cautions(plan, 0, utilisations),
            *_drained(solution),
        ],
    }


def of_assessment(assessment: Assessment) -> list[str]:
    found, solution, baseline = result_of(assessment), assessment.solution, assessment.baseline
    cautions = [*found.cautions, *engine.removed_traffic(assessment.labels)]
    if solution:
        counts_acks = (
            solution.run.settings["count_acks"] and not assessment.parameters["count_acks"]
        )
        cautions += engine.unlike_its_plan(found, solution.policed, counts_acks, bool(baseline))
    unedited_id = None
    if solution and solution.edits:
        unedited_id = baseline.network_id if baseline else solution.run.network_id
    cautions += stale_cautions(assessment, unedited_id)
    return [*cautions, *of_job(assessment)]


def of_job(job: Job) -> list[str]:
    if job.evaluator_revision == EVALUATOR_REVISION:
        return []
    return [f"{_EARLIER_RELEASE} Run it again for today’s answer."]


def _drained(solution: Solution) -> Iterator[str]:
    with suppress(ConflictError):  # already among the cautions
        changes = network_changes(solution.run, solution.run.network_id)
        nodes = solution.run.topology.load().node
        if names := [x.name for x in changes if x.field == "overloaded" and nodes(x.id).overloaded]:
            yield (
                "The overload bit has been set since the run, which did not avoid: "
                f"{listed(names)}."
            )
