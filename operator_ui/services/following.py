"""Following a series: a replan for each of its samples, from the last one's recommendation."""

from typing import Any

from operator_ui.errors import ConflictError
from operator_ui.models import Blob, FollowedSeries, Job, Queue, Solution, User
from operator_ui.services import cautions
from operator_ui.services.inheritance import with_inherited
from operator_ui.services.launching import launch
from operator_ui.services.replans import changed_basis
from operator_ui.services.runs import check_size
from operator_ui.services.snapshots import run_basis
from routing_engine.errors import InputError
from routing_engine.model.records import Record, check_flow_limits
from routing_engine.settings import SolveSettings
from routing_engine.whatif.follow import check_following
from routing_engine.whatif.replan import replan_settings


def launch_following(user: User, solution: Solution, **changes: Any) -> FollowedSeries:
    """`changes` are a replan's, and whatever they leave out stays as the solution's run had it."""
    check_following(solution.run.goal)
    settings = replan_settings(SolveSettings.from_record(solution.run.settings))
    basis = changed_basis(solution.run, **changes)
    if not basis.flow_set.series_id:
        raise InputError(f"flow_set: “{basis.flow_set}” is a single matrix, not a series to follow")
    inputs = run_basis(
        basis.flow_set, basis.network_id, basis.labels.to_record(), None, whole_series=True
    )
    inputs, inherited = with_inherited(solution.run, basis.flow_set, inputs)
    check_flow_limits(inputs.flows)
    check_size(inputs.flows, settings)
    followed = FollowedSeries(
        kind=Job.Kind.FOLLOW,
        queue=Queue.LONG,
        parameters=basis.parameters | inherited | {"count_acks": settings.count_acks},
        solution=solution,
        topology=basis.topology,
        flow_set=basis.flow_set,
        basis=inputs.basis,
        network_id=inputs.network_id,
        flows_id=inputs.flows_id,
        series_id=inputs.series_id,
    )
    return launch(user, followed)


def result_of(followed: FollowedSeries) -> Record:
    if followed.result_id is None:
        raise ConflictError(f"Job {followed.pk} has no result: its status is {followed.status}.")
    record = Blob.read(followed.result_id)
    found = cautions.of_following(followed)
    if (done := len(record["samples"])) < followed.basis["samples"]:
        found.insert(0, f"It was stopped after {done:,} of {followed.basis['samples']:,} samples.")
    notes = followed.parameters.get("inherited", {}).get("notes", [])
    return record | {"cautions": [*record["cautions"], *found], "notes": notes}
