"""Launching runs: solves, baselines and refinements."""

from django.conf import settings as site

from operator_ui.models import (
    FlowSet,
    Job,
    Queue,
    Run,
    Solution,
    User,
    Variant,
)
from operator_ui.models.networks import NAME_LENGTH
from operator_ui.services import run_names
from operator_ui.services.launching import launch, listed_paths, queue_for_one_lp, reusable
from operator_ui.services.snapshots import Snapshot, traffic_for
from operator_ui.services.stored_series import StoredSeries
from routing_engine.errors import InputError
from routing_engine.goals import goal_named
from routing_engine.goals.expand.terms import check_tables
from routing_engine.goals.steer import STEER
from routing_engine.goals.tune.circuits import check_locked
from routing_engine.model import network as engine
from routing_engine.model.basis import BasisLabels
from routing_engine.model.in_place import in_place
from routing_engine.model.planned_series import check_plannable
from routing_engine.model.policies import planned_samples
from routing_engine.model.records import (
    check_flow_limits,
    check_named,
    link_positions,
)
from routing_engine.model.series import BUSIEST
from routing_engine.settings import SolveSettings

_EVOLUTIONARY = ("hybrid", "era")


def launch_run(
    user: User,
    flow_set: FlowSet,
    settings: SolveSettings,
    name: str = "",
    variant: Variant | None = None,
    sample: str | None = None,
) -> Run:
    inputs = traffic_for(flow_set, variant, sample, takes_series(settings))
    return launch(user, solve_run(flow_set, inputs, settings, name))


def launch_refinement(user: User, solution: Solution, time_limit_s: float) -> Run:
    goal_named(solution.run.goal).require("refine")
    if solution.run.is_baseline:
        algorithm = solution.run.settings["algorithm"]
        raise InputError(f"{algorithm.upper()} is a baseline, which has nothing to refine.")
    if solution.run.settings.get("fair"):
        raise InputError("Fair shares cannot be refined: that trades one flow's for another's.")
    run = _on_inputs_of(solution.run, Job.Kind.REFINE, f"{solution.name or solution.run}, refined")
    run.parent_solution, run.parameters = solution, solution.run.left_out
    run.parameters |= {"time_limit_s": time_limit_s}
    return launch(user, run)


def baseline_settings(run: Run, algorithm: str) -> SolveSettings:
    record = {"algorithm": algorithm, "count_acks": run.settings["count_acks"], "goal": run.goal}
    return goal_named(run.goal).settled(SolveSettings.from_record(record))


def baseline_of(user: User, run: Run, algorithm: str) -> tuple[Run, bool]:
    """Return a baseline run on the same inputs, and whether it had to be launched."""
    settings = baseline_settings(run, algorithm)
    existing = (
        reusable(Run.objects.all())
        .filter(
            kind=Job.Kind.SOLVE,
            topology=run.topology_id,
            flow_set=run.flow_set_id,
            network=run.network_id,
            flows=run.flows_id,
            goal=run.goal,
            settings__algorithm=algorithm,
            settings__count_acks=settings.count_acks,
        )
        .first()
    )
    if existing:
        return existing, False
    baseline = _on_inputs_of(run, Job.Kind.SOLVE, run_names.of_baseline(settings, run.labels))
    if series := StoredSeries.of(run):
        _, which = series.matrix()
        baseline.basis = run.labels.changed(samples=None, sample=BUSIEST, traffic=which).to_record()
    baseline.parameters = run.left_out
    baseline.settings, baseline.queue = settings.to_record(), queue_for_one_lp(run.flow_count)
    return launch(user, baseline), True


def solve_run(flow_set: FlowSet, inputs: Snapshot, settings: SolveSettings, name: str = "") -> Run:
    settings = goal_named(settings.goal).settled(settings)
    run = new_run(flow_set, inputs, settings, name or run_names.of_solve(settings))
    if settings.is_baseline:
        run.queue = queue_for_one_lp(run.flow_count)
    elif settings.algorithm not in _EVOLUTIONARY and not (settings.protect or inputs.series_id):
        run.queue = queue_for_one_lp(listed_paths(inputs.flows, settings.k))
    link_positions(inputs.network, settings.set_aside)
    check_named(inputs.network, inputs.flows, settings.excluded_nodes, settings.excluded_flows)
    check_locked(inputs.network, dict(settings.own).get("locked_links", ()))
    check_tables(dict(settings.own), inputs.network)
    planned_samples(inputs.basis.get("samples", 1), settings.hold_out)
    return run


def takes_series(settings: SolveSettings) -> bool:
    return goal_named(settings.goal).plans_for_series(settings)


def new_run(flow_set: FlowSet, inputs: Snapshot, settings: SolveSettings, name: str) -> Run:
    check_flow_limits(flows := inputs.flows)
    check_size(flows, settings)
    if inputs.series_id and settings.goal != STEER.name:
        check_plannable(inputs.basis.get("samples", 1), len(flows))
    if not settings.is_baseline:
        goal_named(settings.goal).check_rules(flows, settings)
    policies = len(in_place(inputs.network)) or None
    return Run(
        kind=Job.Kind.SOLVE,
        queue=Queue.LONG,
        name=name[:NAME_LENGTH],
        goal=settings.goal,
        settings=settings.to_record(),
        basis=BasisLabels.from_record(inputs.basis).changed(policies=policies).to_record(),
        topology=flow_set.topology,
        network_id=inputs.network_id,
        flow_set=flow_set,
        flows_id=inputs.flows_id,
        series_id=inputs.series_id,
        flow_count=len(flows),
        total_demand_mbps=sum(flow.demand_mbps for flow in flows),
    )


def _on_inputs_of(run: Run, kind: Job.Kind, name: str) -> Run:
    inputs = ("topology_id", "network_id", "flow_set_id", "flows_id", "goal", "settings", "basis")
    copied = {name: getattr(run, name) for name in (*inputs, "flow_count", "total_demand_mbps")}
    return Run(kind=kind, queue=Queue.LONG, name=name[:NAME_LENGTH], **copied)


def check_size(flows: engine.FlowSet, settings: SolveSettings) -> None:
    listed = not settings.is_baseline and settings.path_algorithm != "any"
    paths = len(flows) if not listed else listed_paths(flows, settings.k)
    if paths > (limit := site.JOB_LIMITS["run_paths"]):
        raise InputError(
            f"The run would have up to {paths:,} candidate paths, and the limit is {limit:,}. "
            "Lower k, use any paths, or merge flows."
        )
    most = site.JOB_LIMITS["population_paths"] // paths
    if settings.algorithm in _EVOLUTIONARY and (settings.population or 0) > most:
        raise InputError(f"population: with {paths:,} candidate paths the limit is {most:,}.")
