"""Launching simulations and analyses of a solution."""

from dataclasses import replace
from typing import Any

from django.conf import settings as site
from django.db import transaction

from operator_ui import stored_plans
from operator_ui.errors import ConflictError
from operator_ui.models import Analysis, Job, Queue, Simulation, Solution, User
from operator_ui.services.launching import launch, queue_for_one_lp, reusable
from operator_ui.services.runs import baseline_of, baseline_settings
from routing_engine.errors import InputError
from routing_engine.goals import goal_named
from routing_engine.model.run_settings import RunSettings
from routing_engine.model.scenario import Scenario
from routing_engine.routings.baselines import baseline_plan
from simulation.settings import SimulationSettings, for_one_path
from simulation.workload import Estimate, estimate

_QUICK_SIMULATION_S = 20.0


def estimate_simulation(
    solution: Solution, settings: SimulationSettings, with_ospf: bool = False
) -> Estimate:
    plan, ospf = stored_plans.plan_of(solution), None
    if with_ospf and plan.algorithm != "ospf":
        of_ospf = RunSettings.from_record(baseline_settings(solution.run, "ospf").to_record())
        ospf = baseline_plan(plan.topology, plan.flows, of_ospf)
    return estimate(plan, 0, settings, ospf)


def launch_simulation(
    user: User,
    solution: Solution,
    settings: SimulationSettings,
    *,
    with_ospf: bool,
    scale_down: bool,
) -> Simulation:
    """Over budget, the caller has to agree to scaling down or name a scale of their own."""
    # OSPF sends every demand, so it may need a smaller scale than a solution that drops some.
    work = estimate_simulation(solution, settings, with_ospf and scale_down)
    seconds = work.seconds
    if settings.scale_down == "auto":
        if work.over_budget and not scale_down:
            raise ConflictError(work.message, estimate=work.to_record())
        # Fixed now, so that the OSPF twin is scaled alike.
        settings = replace(settings, scale_down=work.suggested_scale_down)
        seconds = work.suggested_seconds
    if seconds > (limit_s := site.JOB_LIMITS["job_seconds"]):
        raise InputError(f"This would pass the time limit of {limit_s} s. {work.message}")
    simulation = Simulation(
        kind=Job.Kind.SIMULATION,
        queue=Queue.SHORT if seconds <= _QUICK_SIMULATION_S else Queue.LONG,
        parameters=settings.to_record(),
        run=solution.run,
        solution_index=solution.index,
    )
    with transaction.atomic():
        launch(user, simulation)
        if with_ospf and solution.run.settings["algorithm"] != "ospf":
            simulation.baseline = _ospf_twin(user, simulation, for_one_path(settings))
            simulation.save(update_fields=["baseline"])
    return simulation


def _ospf_twin(user: User, simulation: Simulation, settings: SimulationSettings) -> Simulation:
    run, _ = baseline_of(user, simulation.run, "ospf")
    parameters = settings.to_record()
    usable = reusable(run.simulations.all())
    if twin := next((each for each in usable if each.parameters == parameters), None):
        return twin
    twin = Simulation(
        kind=Job.Kind.SIMULATION,
        queue=simulation.queue,
        parameters=parameters,
        run=run,
        solution_index=0,
        waits_for_id=run.pk,
    )
    return launch(user, twin)


def launch_analysis(
    user: User, solution: Solution, kind: Job.Kind, parameters: dict[str, Any]
) -> tuple[Analysis, bool]:
    """Return the analysis that answers this question, and whether it had to be launched."""
    run = solution.run
    groups = run.topology.risk_groups()
    if kind == Job.Kind.UPGRADES:
        goal_named(run.goal).require("upgrades")
    if kind == Job.Kind.WHAT_IF:
        _check_failures(solution, parameters, groups)
    usable = reusable(solution.analyses.filter(kind=kind))
    for analysis in usable:
        if (analysis.parameters, analysis.risk_groups) == (parameters, groups):
            return analysis, False
    queue = queue_for_one_lp(run.flow_count * run.settings["k"])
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
