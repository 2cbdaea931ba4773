"""The engine's cautions, with what only the server knows: what has changed since, and what else."""

from collections.abc import Iterator
from contextlib import suppress

from operator_ui import stored_plans
from operator_ui.errors import ConflictError
from operator_ui.models import Assessment, FollowedSeries, Job, Solution, State
from operator_ui.models.networks import load_network
from operator_ui.services import states
from operator_ui.services.findings import result_of
from operator_ui.services.policies import deployed_since
from operator_ui.services.rechecks import Question, own_edits
from operator_ui.services.staleness import network_changes, stale_cautions
from routing_engine.evaluation import cautions as engine
from routing_engine.evaluation.result import EVALUATOR_REVISION
from routing_engine.model.differences import differences
from routing_engine.model.edit_words import counted_on, describe_edits
from routing_engine.support.wording import listed, plural

_EARLIER_RELEASE = "An earlier release worked this out, and some of its rules have been corrected."


def of_solution(solution: Solution) -> dict[str, list[str]]:
    """`before_approval` matter only once it is to go live."""
    plan, run = stored_plans.plan_of(solution), solution.run
    (own,) = plan.solutions
    utilisations = (
        solution.allocation.array("link_utilisations") if own.peaks is None else own.peaks
    )
    return {
        "cautions": [
            *_on_todays_network(solution),
            *engine.solution_cautions(plan, 0, utilisations, unmade=_unmade(solution)),
            *stale_cautions(run, solution=solution),
        ],
        "before_approval": [
            *_with_what_stays(solution),
            *engine.deployment_cautions(plan, 0, utilisations),
            *_drained(solution),
        ],
    }


def of_assessment(assessment: Assessment) -> list[str]:
    return [*as_assessed(assessment), *outdated(assessment)]


def as_assessed(assessment: Assessment) -> list[str]:
    """All of an assessment's cautions but those that make it `outdated`."""
    found, solution, baseline = result_of(assessment), assessment.solution, assessment.baseline
    labels = assessment.labels
    cautions = [
        *counted_on(labels.edits or (), labels.lost_edits or ()),
        *found.cautions,
        *engine.about_the_traffic(labels),
        *states.not_imported(assessment.topology),
    ]
    if solution:
        counts_acks = (
            solution.run.settings["count_acks"] and not assessment.parameters["count_acks"]
        )
        cautions += engine.unlike_its_plan(found, solution.policed, counts_acks, bool(baseline))
    if labels.policies and not solution:
        cautions += deployed_since(assessment.topology)
    return cautions


def outdated(assessment: Assessment) -> list[str]:
    """Why the same question would have another answer today."""
    solution, baseline, unedited_id = assessment.solution, assessment.baseline, None
    if solution and solution.edits:
        unedited_id = baseline.network_id if baseline else solution.run.network_id
    stale = list(stale_cautions(assessment, unedited_id, solution))
    today = _on_todays_network(solution) if stale and solution else ()
    return [*today, *stale, *of_job(assessment)]


def of_following(followed: FollowedSeries) -> list[str]:
    links = load_network(followed.network_id).links
    cautions = engine.about_the_traffic(followed.labels)
    if assumed := sum(link.capacity_assumed for link in links):
        cautions.append(f"The capacity is assumed on {assumed:,} of {plural(len(links), 'link')}.")
    return [*cautions, *stale_cautions(followed), *of_job(followed)]


def of_job(job: Job) -> list[str]:
    if job.evaluator_revision == EVALUATOR_REVISION:
        return []
    return [f"{_EARLIER_RELEASE} Run it again for today’s answer."]


def _on_todays_network(solution: Solution) -> tuple[str, ...]:
    """A solution for a variant is not held to the real network, unless it is approved for it."""
    network = solution.run.topology.load()
    if state := State.objects.filter(approval__solution=solution, ending="").first():
        question = Question.of_state(state, network)
        return (*question.cautions(), *_others_edits(solution, question))
    return () if _is_for_a_variant(solution) else Question.of_solution(solution, network).cautions()


def _is_for_a_variant(solution: Solution) -> bool:
    """Unless that has become the network."""
    run = solution.run
    return bool(
        run.labels.variant_name and differences(run.topology.load(), load_network(run.network_id))
    )


def _unmade(solution: Solution) -> list[str] | None:
    """None for all of its edits."""
    if not solution.edits or _is_for_a_variant(solution):
        return None
    network = solution.run.topology.load()
    return describe_edits(network, own_edits(solution, network))


def _others_edits(solution: Solution, approved: Question) -> Iterator[str]:
    own = own_edits(solution, approved.network)
    others = {
        link: {name: value for name, value in values.items() if name not in own.get(link, {})}
        for link, values in approved.edits.items()
    }
    if texts := describe_edits(approved.network, others):
        yield (
            "Other changes stay approved with it, which it was planned without and the network "
            f"does not show yet: {listed(texts)}."
        )


def _with_what_stays(solution: Solution) -> Iterator[str]:
    """Approving edits keeps the approved routing, and approving a routing keeps the edits."""
    topology = solution.run.topology
    state = states.next_state(topology, State.Kind.APPROVED, solution)
    question = Question.of_state(state, topology.load())
    stays = list(_others_edits(solution, question))
    if state.routing and state.routing.solution_id != solution.pk:
        stays.append(f"The routing of “{state.routing}” stays approved with it.")
    if stays:
        yield from (*stays, *question.cautions())


def _drained(solution: Solution) -> Iterator[str]:
    with suppress(ConflictError):  # already among the cautions
        changes = network_changes(solution.run, solution.run.network_id)
        nodes = solution.run.topology.load().node
        if names := [x.name for x in changes if x.field == "overloaded" and nodes(x.id).overloaded]:
            yield (
                "The overload bit has been set since the run, which did not avoid: "
                f"{listed(names)}."
            )
