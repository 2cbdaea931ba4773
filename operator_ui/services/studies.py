"""Launching simulations and analyses of a solution."""

from dataclasses import replace
from typing import Any

from django.conf import settings as site
from django.db import transaction

from operator_ui import stored_plans
from operator_ui.errors import ConflictError
from operator_ui.models import Analysis, Job, Queue, Run, Simulation, Solution, User
from operator_ui.services.launching import launch, listed_paths, queue_for_one_lp, reusable
from operator_ui.services.runs import baseline_of, baseline_settings
from routing_engine.errors import InputError
from routing_engine.goals import goal_named
from routing_engine.model.plan import Plan
from routing_engine.model.run_settings import RunSettings
from routing_engine.model.scenario import Scenario
from routing_engine.routings.baselines import baseline_plan
from simulation.settings import SimulationSettings, for_one_path
from simulation.workload import Estimate, estimate

_QUICK_SIMULATION_S = 20.0


def estimate_simulation(
    solution: Solution, settings: SimulationSettings, with_ospf: bool = False
) -> Estimate:
    plan = stored_plans.plan_of(solution)
    ospf = _ospf_plan(plan, solution) if with_ospf else None
    return estimate(plan, 0, settings, ospf, with_range=True)


def launch_simulation(
    user: User,
    solution: Solution,
    settings: SimulationSettings,
    *,
    with_ospf: bool,
    scale_down: bool,
) -> Simulation:
    """Over budget, the caller has to agree to scaling down or name a scale of their own.

    OSPF sends every demand, so its twin can be far more work than a solution that drops some.
    """
    plan = stored_plans.plan_of(solution)
    ospf = _ospf_plan(plan, solution) if with_ospf else None
    work = estimate(plan, 0, settings, ospf, with_range=True)
    if settings.scale_down == "auto":
        if work.over_budget and not scale_down:
            raise ConflictError(work.message, estimate=work.to_record())
        # Fixed now, so that the OSPF twin is scaled alike.
        settings = replace(settings, scale_down=work.suggested_scale_down)
    simulation = _new_simulation(plan, settings, "This")
    simulation.run, simulation.solution_index = solution.run, solution.index
    twin = ospf and _new_simulation(ospf, for_one_path(settings), "OSPF on the same flows")
    with transaction.atomic():
        launch(user, simulation)
        if twin:
            simulation.baseline = _found_or_launched(user, twin, solution.run)
            simulation.save(update_fields=["baseline"])
    return simulation


def _ospf_plan(plan: Plan, solution: Solution) -> Plan | None:
    if plan.algorithm == "ospf":
        return None
    of_ospf = RunSettings.from_record(baseline_settings(solution.run, "ospf").to_record())
    return baseline_plan(plan.topology, plan.flows, of_ospf)


def _new_simulation(plan: Plan, settings: SimulationSettings, subject: str) -> Simulation:
    """Held to the time limit, and given its queue, by its own work."""
    work = estimate(plan, 0, settings, with_range=True)
    if work.seconds > (limit_s := site.JOB_LIMITS["job_seconds"]):
        raise InputError(f"{subject} would pass the time limit of {limit_s} s. {work.message}")
    return Simulation(
        kind=Job.Kind.SIMULATION,
        queue=Queue.SHORT if work.seconds <= _QUICK_SIMULATION_S else Queue.LONG,
        parameters=settings.to_record(),
    )


def _found_or_launched(user: User, twin: Simulation, planned: Run) -> Simulation:
    run, _ = baseline_of(user, planned, "ospf")
    for earlier in reusable(run.simulations.all()):
        if earlier.parameters == twin.parameters:
            return earlier
    twin.run, twin.solution_index, twin.waits_for_id = run, 0, run.pk
    return launch(user, twin)


def launch_analysis(
    user: User, solution: Solution, kind: Job.Kind, parameters: dict[str, Any]
) -> tuple[Analysis, bool]:
    """Return the analysis that answers this question, and whether it had to be launched."""
    run = solution.run
    groups = run.topology.risk_groups()
    if kind == Job.Kind.UPGRADES:
        goal_named(run.goal).require("upgrades")
        if run.settings.get("fair") and not run.is_baseline:
            raise InputError("Upgrades are ranked by throughput, which fair shares do not aim at.")
    if kind == Job.Kind.WHAT_IF:
        _check_failures(solution, parameters, groups)
    usable = reusable(solution.analyses.filter(kind=kind))
    for analysis in usable:
        if (analysis.parameters, analysis.risk_groups) == (parameters, groups):
            return analysis, False
    _, flows = stored_plans.inputs_of(run)
    queue = queue_for_one_lp(listed_paths(flows, run.settings["k"]))
    analysis = Analysis(
        kind=kind,
        queue=Queue.LONG if kind == Job.Kind.FAILURE_SWEEP else queue,
        parameters=parameters,
        solution=solution,
        risk_groups=groups,
    )
    return launch(user, analysis), True


def _check_failures(
    solution: Solution, parameters: dict[str, Any], groups: dict[str, list[str]]
) -> None:
    network, _ = stored_plans.inputs_of(solution.run)
    if unknown := Scenario.from_record(parameters).unknown_names(network, groups):
        raise InputError(f"{field}: {message}" for field, message in unknown)
