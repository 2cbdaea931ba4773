"""Launching and cancelling a relief's runs, and assessing what each of them finds."""

from dataclasses import asdict, replace

from django.db import transaction

from operator_ui.errors import ConflictError
from operator_ui.jobs.runner import Result
from operator_ui.models import Assessment, Job, Relief, Remedy, Run, Solution, User
from operator_ui.models.networks import load_network
from operator_ui.services import audit, cautions, launching
from operator_ui.services.assessments import with_edits
from operator_ui.services.findings import result_of
from operator_ui.services.relief.approaches import Approach, ports_of, settings_for
from operator_ui.services.relief.choice import Choice, choose
from operator_ui.services.remedies import CaseRuns
from operator_ui.services.snapshots import Snapshot
from routing_engine.errors import InputError
from routing_engine.evaluation.history import is_over
from routing_engine.evaluation.result import EVALUATOR_REVISION
from routing_engine.evaluation.verdict import untried
from routing_engine.model.plan import Plan
from routing_engine.support.wording import percent

_SAME_CASE = (
    *("queue", "parameters", "topology_id", "flow_set_id", "variant_id", "warnings"),
    *("flows_id", "series_id", "evidence_id"),
)


def relieve(
    user: User, assessment: Assessment, threshold: float | None, **ports: float | None
) -> tuple[Relief, bool]:
    """Return the relief at this threshold, and whether it is new.

    Of one that exists, only what has no answer coming is run again, and the ports if their
    `port_gbps` or `port_cost` is another. Either stays as it is unless it is given.
    """
    key = {"assessment": assessment, "threshold": (threshold := threshold or assessment.threshold)}
    _check_case(assessment, threshold)
    same = Relief.objects.filter(**key)
    earlier = same.first()
    ports = (ports_of(earlier) if earlier else {}) | ports
    asked, case_runs = Relief(**key, **ports), CaseRuns(assessment)
    # Before the transaction, as a snapshot of a long series takes long.
    runs = {each: _run_or_refusal(case_runs, asked, each) for each in _due(earlier, asked)}
    with transaction.atomic():
        _hold(user, assessment)
        due = _due(same.first(), asked)
        relief, is_new = Relief.objects.update_or_create(
            **key, defaults=ports_of(asked), create_defaults={"created_by": user, **ports}
        )
        if due:
            launches = {x: runs.get(x) or _run_or_refusal(case_runs, asked, x) for x in due}
            _launch(user, relief, launches)
    return relief, is_new


def cancel(user: User, relief: Relief) -> None:
    launching.cancel(user, *filter(None, (remedy.job for remedy in relief.remedies.all())))


def with_assessment(job: Job, plan: Plan, result: Result) -> Result:
    """A relief's run is stored with its choice of a solution, and the assessment of that queued."""
    remedy = Remedy.objects.filter(run=job.pk).select_related("relief__assessment").first()
    if remedy is None or plan.report.get("cancelled"):
        return result
    case, threshold = remedy.relief.assessment, remedy.relief.threshold
    choice = choose(plan, remedy.approach, threshold, load_network(case.network_id))

    def save_details() -> None:
        result.save_details()
        _assess(job, case, choice)

    return replace(result, save_details=save_details)


def _check_case(case: Assessment, threshold: float) -> None:
    if case.solution_id:
        raise ConflictError(
            "This assessment is of a solution, and remedies start from what the routers have. "
            "Relieve the assessment that it has as “Before”."
        )
    found = result_of(case)
    if case.evaluator_revision != EVALUATOR_REVISION:
        raise ConflictError(
            "An earlier release made this assessment, so its figures cannot be set beside new "
            "ones. Assess again, and relieve that."
        )
    if not is_over(found.max_utilisation, threshold):
        on_estimate = " on the estimate" * bool(case.labels.estimated)
        nothing = (
            f"There is nothing to relieve: no link passes {percent(threshold)}{on_estimate}, and "
            f"the busiest reaches {percent(found.max_utilisation)}."
        )
        said = [*found.cautions, nothing, untried(found), *cautions.outdated(case)]
        raise ConflictError(" ".join(filter(None, said)))


def _due(earlier: Relief | None, asked: Relief) -> list[str]:
    """The approaches that need a run."""
    if earlier is None:
        return list(Approach.values)
    jobs = {remedy.approach: remedy.job for remedy in earlier.remedies.all()}
    coming = launching.reusable(Job.objects.filter(pk__in=[x.pk for x in jobs.values() if x]))
    coming_ids = set(coming.values_list("pk", flat=True))
    if ports_of(earlier) != ports_of(asked):
        jobs[Approach.PORTS] = None
    return [x for x in Approach.values if not ((job := jobs[x]) and job.pk in coming_ids)]


def _run_or_refusal(case_runs: CaseRuns, asked: Relief, approach: str) -> Run | str:
    try:
        return case_runs.unsaved(settings_for(asked, approach))
    except InputError as refusal:
        return str(refusal)


def _hold(user: User, case: Assessment) -> None:
    """Requests that arrive together take turns. A routine assessment would soon be dropped, so it
    becomes the work of whoever relieves it.
    """
    row = Assessment.objects.filter(pk=case.pk)
    if not list(row.select_for_update(no_key=True).values_list("pk", "is_routine")):
        raise ConflictError("The assessment has just been deleted.")
    row.filter(is_routine=True).update(is_routine=False, created_by=user)


def _launch(user: User, relief: Relief, launches: dict[str, Run | str]) -> None:
    replaced = (remedy.job for remedy in relief.remedies.filter(approach__in=launches))
    launching.cancel(user, *filter(None, replaced))
    # The ports need no search, so they should not wait for those that do.
    in_turn = (launches[x] for x in sorted(launches, key=lambda x: x != Approach.PORTS))
    if runs := [run for run in in_turn if isinstance(run, Run)]:
        launching.launch(user, *runs)
    for approach, run in launches.items():
        own = {"run": run, "refusal": ""} if isinstance(run, Run) else {"run": None, "refusal": run}
        relief.remedies.update_or_create(
            approach=approach, defaults={"choice": None, "assessment": None, **own}
        )
    audit.record(user, "relief.launched", relief, approaches=list(launches))


def _assess(job: Job, case: Assessment, choice: Choice) -> None:
    """It takes the place of its run in the user's share of the queue, so no limit refuses it."""
    remedy = Remedy.objects.select_for_update(of=["self"]).filter(run=job.pk).first()
    has_succeeded = Job.objects.filter(pk=job.pk, status=Job.Status.SUCCEEDED).exists()
    if not (remedy and has_succeeded):
        return
    solution = Solution.objects.get(run=job.pk, index=choice.index)
    own = with_edits(Snapshot(case.network_id, case.flows_id, case.series_id, case.basis), solution)
    assessment = Assessment(
        kind=Job.Kind.ASSESSMENT,
        created_by_id=Job.objects.values_list("created_by", flat=True).get(pk=job.pk),
        solution=solution,
        baseline=case,
        network_id=own.network_id,
        basis=own.basis,
        **{name: getattr(case, name) for name in _SAME_CASE},
    )
    remedy.choice, remedy.assessment = asdict(choice), launching.launch_unlimited(assessment)
    remedy.save(update_fields=["choice", "assessment"])
