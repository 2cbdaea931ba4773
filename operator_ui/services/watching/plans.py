"""Whether the approved and the deployed solution hold for the watched traffic."""

from operator_ui.errors import for_people
from operator_ui.models import Assessment, Reading, State
from operator_ui.models.networks import load_network
from operator_ui.services import states
from operator_ui.services.rechecks import Question
from routing_engine.errors import InputError
from routing_engine.model.basis import Basis
from routing_engine.model.records import Record
from routing_engine.support.progress import Monitor


def recheck_plans(assessment: Assessment, basis: Basis, monitor: Monitor) -> None:
    """A routine assessment's job does this, as it takes as long as the assessment itself."""
    row = Reading.objects.filter(pk=assessment.pk, is_week_before=False)
    if not (reading := row.first()):
        return
    answers: dict[Question, Record] = {}
    plans, asked = [], [state_id for state_id, _ in reading.inputs["plans"]]
    for state in states.standing(assessment.topology):
        if not state.ending and state.pk not in asked:
            continue  # It has come since, and causes another assessment.
        monitor.report(f"Trying the {state.kind} solution", 0)
        question = Question.of_state(state, basis.topology)
        if question not in answers:
            answers[question] = _answer(question, basis, reading.inputs["threshold"], monitor)
        is_in_place = not question.edits and not (
            state.routing and _has_same_policies(state, basis)
        )
        progress = {"is_in_place": is_in_place, "pending": list(question.pending)}
        plans.append(_named(state) | answers[question] | progress)
    row.update(plans=plans)


def _has_same_policies(state: State, basis: Basis) -> bool:
    """Policies that were imported after it are taken to be the routers' own."""
    return load_network(states.routed_by(state).network_id).policies == basis.topology.policies


def _named(state: State) -> Record:
    solution = state.chosen and state.chosen.solution
    return {
        "state": state.pk,
        "kind": state.kind,
        "name": str(state),
        "run": solution.run_id if solution else None,
        "index": solution.index if solution else None,
    }


def _answer(question: Question, basis: Basis, threshold: float, monitor: Monitor) -> Record:
    try:
        found = question.under(basis.traffic, threshold, monitor)
        cautions = found.cautions or [
            f"On the traffic that it was planned for: {caution}" for caution in question.cautions()
        ]
    except InputError as error:
        unknown = dict.fromkeys(("holds", "max_utilisation", "cut_off_mbps"))
        return unknown | {"cautions": [f"It cannot be tried on this traffic: {for_people(error)}"]}
    return {
        "holds": not cautions,
        "max_utilisation": found.max_utilisation,
        "cut_off_mbps": found.cut_off_mbps,
        "cautions": list(cautions),
    }
