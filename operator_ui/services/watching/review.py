"""The periodic task that keeps each watched network's figures up to date.

Nothing tells it of a change. It compares what the figures rest on with what is stored, so changes
that come together cause one assessment, and none is lost. The beat never runs it twice at once.
"""

import logging
from datetime import timedelta

from django.core.exceptions import ObjectDoesNotExist
from django.db import Error as DatabaseError
from django.db import IntegrityError, transaction
from django.utils import timezone

from operator_ui.errors import for_people
from operator_ui.jobs import state
from operator_ui.models import Assessment, FlowSet, Job, Queue, Reading
from operator_ui.services import snapshots
from operator_ui.services.assessments import unsaved_assessment
from operator_ui.services.launching import launch_routine
from operator_ui.services.verdicts import verdict_of
from operator_ui.services.watching import keeping
from operator_ui.services.watching.figures import figures_of
from operator_ui.services.watching.watched import Watched, all_watched, changed
from routing_engine.errors import FlowfrontError
from routing_engine.model.failures import FAILURE_KINDS, PROTECTIONS
from routing_engine.model.records import Record
from routing_engine.model.window import HOUR_S, WEEK_S

logger = logging.getLogger(__name__)

_REST_AFTER_FAILURE = timedelta(minutes=10)


def review_watches() -> None:
    in_use: list[int] = []
    for watched in all_watched():
        try:
            _review(watched)
        except (ObjectDoesNotExist, IntegrityError):
            logger.info("Part of “%s” was deleted while its risk was reviewed", watched.topology)
        in_use += [reading.pk for reading in _needed(watched)]
    keeping.supersede_all_but(in_use)
    keeping.drop_expired()


def _review(watched: Watched) -> None:
    for reading in list(watched.readings):
        if reading.assessment.status == Job.Status.SUCCEEDED and not reading.figures:
            _take_figures(watched, reading)
    is_busy = any(each.assessment.status in Job.ACTIVE for each in watched.readings)
    if is_busy or not watched.flow_set:
        return
    shown = watched.shown()
    # Otherwise a stream of samples would leave no turn for the week before.
    if (
        shown
        and changed(shown.inputs, watched.inputs) <= {"traffic"}
        and _is_week_before_due(watched, shown)
        and _launch(watched, shown.inputs | {"plans": []}, week_before=True)
    ):
        return
    if _is_due(watched, watched.inputs, week_before=False):
        last = watched.flow_set.last_time
        _launch(watched, watched.inputs | {"until_s": last and last.timestamp()}, week_before=False)


def _needed(watched: Watched) -> list[Reading]:
    kept = [find(before) for find in (watched.shown, watched.failed) for before in (False, True)]
    under_way = [
        each
        for each in watched.readings
        if each.assessment.status in Job.ACTIVE
        and not changed(each.inputs, watched.inputs) & {"flow_set", "network"}
    ]
    return [*filter(None, kept), *under_way]


def _take_figures(watched: Watched, reading: Reading) -> None:
    assessment = Assessment.objects.get(pk=reading.pk)
    try:
        verdict = verdict_of(assessment, reading.inputs["threshold"])
        figures = figures_of(assessment, verdict)
    except Exception as error:
        _fail(reading.assessment, _explained(error))
        return
    if verdict.is_outdated and changed(reading.inputs, watched.inputs):
        # Its verdict speaks of a change that may yet be undone.
        watched.readings.remove(reading)
        return
    reading.figures = figures
    Reading.objects.filter(pk=reading.pk).update(figures=figures)


def _is_due(watched: Watched, inputs: Record, week_before: bool) -> bool:
    """A question that failed is not asked again, and new samples alone wait out a rest."""
    failed, shown = watched.failed(week_before), watched.shown(week_before)
    if shown and not changed(shown.inputs, inputs):
        return False
    if not (last := failed or shown):
        return True
    if (changes := changed(last.inputs, inputs) - {"until_s"}) != {"traffic"}:
        return bool(changes)
    job = last.assessment
    ended_at = job.finished_at or job.created_at
    # A large network so keeps a slot for half of the time at most.
    rest = ended_at - (job.started_at or ended_at) if job.queue == Queue.LONG else timedelta()
    return timezone.now() >= ended_at + rest + _REST_AFTER_FAILURE * bool(failed)


def _is_week_before_due(watched: Watched, shown: Reading) -> bool:
    """It is assessed again once an hour, as a few samples' shift changes little."""
    first = watched.flow_set and watched.flow_set.first_time
    if not first or first.timestamp() > shown.inputs["until_s"] - WEEK_S:
        return False
    if 0 < watched.week_before_lag_s() < HOUR_S:
        return False
    return _is_due(watched, shown.inputs | {"plans": []}, week_before=True)


def _launch(watched: Watched, inputs: Record, week_before: bool) -> bool:
    """False if there is no sample in that week."""
    flow_set = FlowSet.objects.select_related("topology").get(pk=inputs["flow_set"])
    if flow_set.topology.network_id != inputs["network"]:
        return True  # The next review sees the new one.
    refusal = ""
    try:
        assessment = _assessment(flow_set, inputs["until_s"], week_before)
    except Exception as error:
        refusal, assessment = _explained(error), _stand_in(flow_set)
    if assessment is None:
        return False
    with transaction.atomic():
        # One at a time in each queue, over all networks, so that users' jobs get the other slots.
        ahead = Assessment.objects.filter(is_routine=True, status__in=Job.ACTIVE)
        assessment.waits_for = ahead.filter(queue=assessment.queue).only("pk").first()
        launch_routine(assessment)
        if refusal:
            _fail(assessment, refusal)
        reading = Reading.objects.create(
            assessment=assessment,
            is_week_before=week_before,
            inputs=inputs,
            kept_until=timezone.now(),
        )
    watched.readings.insert(0, reading)
    return True


def _assessment(flow_set: FlowSet, until_s: float | None, week_before: bool) -> Assessment | None:
    network_id, basis = snapshots.network_snapshot(flow_set.topology, None)
    inputs: snapshots.Snapshot | None
    if until_s is None:
        inputs = snapshots.all_samples(flow_set, network_id, basis)
    else:
        until_s -= WEEK_S * week_before
        inputs = snapshots.some_samples(flow_set, network_id, basis, until_s - WEEK_S, until_s)
    if inputs is None:
        return None
    has_bundles = any(map(inputs.network.bundle_of, inputs.network.link_index))
    protect = FAILURE_KINDS if has_bundles else PROTECTIONS
    return unsaved_assessment(flow_set, inputs, {"protect": list(protect), "count_acks": False})


def _explained(error: Exception) -> str:
    """What is no fault of the question is raised again, and left to the next review."""
    if isinstance(error, DatabaseError | ObjectDoesNotExist):
        raise error
    if isinstance(error, FlowfrontError):
        return for_people(error)
    logger.error("A watched network cannot be assessed", exc_info=error)
    return f"Flowfront hit a bug ({type(error).__name__}). The server's log has the details."


def _fail(assessment: Assessment, error: str) -> None:
    state.end(Job.objects.filter(pk=assessment.pk), Job.Status.FAILED, error=error)
    assessment.refresh_from_db()


def _stand_in(flow_set: FlowSet) -> Assessment:
    """It records a question that could not even be put, so that it is not put again and again."""
    return Assessment(
        kind=Job.Kind.ASSESSMENT,
        queue=Queue.SHORT,
        parameters={"protect": [], "count_acks": False},
        topology=flow_set.topology,
        flow_set=flow_set,
        network_id=flow_set.topology.network_id,
        flows_id=flow_set.flows_id,
    )
