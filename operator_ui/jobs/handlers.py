"""What each kind of job computes, and how its answer is stored."""

from dataclasses import asdict, replace

from django.utils.module_loading import import_string

from operator_ui import stored_plans
from operator_ui.jobs import assessing
from operator_ui.jobs.evidence import evidence_of
from operator_ui.jobs.runner import Handler, Result
from operator_ui.models import Assessment, Blob, Job, Solution
from operator_ui.models.networks import load_network, load_series, with_risk_groups
from routing_engine.errors import FlowfrontError
from routing_engine.estimation.ceilings import with_ceilings
from routing_engine.evaluation.assess import assess_decision
from routing_engine.evaluation.result import Assessment as Loads
from routing_engine.model.plan import Plan
from routing_engine.model.records import Record
from routing_engine.model.scenario import Scenario
from routing_engine.refine import refine
from routing_engine.settings import SolveSettings
from routing_engine.solve import solve
from routing_engine.support.progress import Monitor
from routing_engine.whatif.follow import follow
from routing_engine.whatif.impact import assess
from routing_engine.whatif.replan import replan
from routing_engine.whatif.sweep import sweep_failures, sweep_notes
from routing_engine.whatif.upgrades import upgrade_candidates
from simulation.ranges import simulate_with_range
from simulation.settings import SimulationSettings


def _solve(job: Job, monitor: Monitor) -> Plan:
    run = job.as_run
    return solve(*stored_plans.traffic_of(run), SolveSettings.from_record(run.settings), monitor)


def _refine(job: Job, monitor: Monitor) -> Plan:
    return refine(stored_plans.plan_of(_parent(job)), 0, job.parameters["time_limit_s"], monitor)


def _replan(job: Job, monitor: Monitor) -> Plan:
    run, parent = job.as_run, _parent(job)
    algorithm = run.settings["algorithm"]
    if algorithm == "lp":
        plan, index = stored_plans.plan_of(parent), 0
    else:  # the whole front is the population to start from
        plan, index = stored_plans.whole_plan(parent.run), parent.index
    return replan(
        plan,
        index,
        *stored_plans.traffic_of(run),
        monitor,
        min_share=run.settings["min_share"],
        max_new_routes=job.parameters.get("max_new_routes"),
        algorithm=algorithm,
        # An earlier release may have queued an LP with its run's objectives.
        objectives=() if algorithm == "lp" else run.settings["objectives"],
        as_given=True,
    )


def _parent(job: Job) -> Solution:
    if (parent := job.as_run.parent_solution) is None:
        raise FlowfrontError("The solution that this run starts from has been deleted.")
    return parent


def _follow(job: Job, monitor: Monitor) -> Record:
    asked = job.as_followed_series
    plan, network = stored_plans.plan_of(asked.solution), load_network(asked.network_id)
    series = load_series(asked.series_id, asked.flows_id, asked.network_id)
    most = job.parameters.get("max_new_routes")
    return follow(plan, 0, network, series, monitor, max_new_routes=most, as_given=True).to_record()


def _simulate(job: Job, monitor: Monitor) -> Record:
    run, index = job.as_simulation.run, job.as_simulation.solution_index
    if not run.has_result:
        raise FlowfrontError(f"There is nothing to simulate: “{run}” {run.status}. {run.error}")
    plan = stored_plans.plan_of(run.solutions.get(index=index))
    result = simulate_with_range(plan, 0, SimulationSettings.from_record(job.parameters), monitor)
    return replace(result, solution=index).to_record()


def _what_if(job: Job, monitor: Monitor) -> Record:
    scenario = Scenario.from_record(job.parameters)
    return assess(_analysed_plan(job), 0, scenario, monitor).to_record()


def _sweep(job: Job, monitor: Monitor) -> Record:
    plan = _analysed_plan(job)
    harms = sweep_failures(plan, 0, job.parameters["include_nodes"], monitor)
    return {"failures": list(map(asdict, harms)), "notes": sweep_notes(plan, 0)}


def _upgrades(job: Job, monitor: Monitor) -> Record:
    return {"upgrades": list(map(asdict, upgrade_candidates(_analysed_plan(job), monitor)))}


def _assess(job: Job, monitor: Monitor) -> Loads:
    asked = job.as_assessment
    basis, decision = assessing.basis_of(asked), assessing.decision_of(asked)
    if job.is_routine:
        # By name, because what is approved is the services' business.
        import_string("operator_ui.services.watching.plans.recheck_plans")(asked, basis, monitor)
    protect = job.parameters["protect"]
    if (evidence := evidence_of(asked)) is None:
        return assess_decision(basis, decision, protect, monitor)
    found = assess_decision(basis, decision, protect, monitor.part(0, 0.5))
    return with_ceilings(found, basis, decision, evidence, monitor.part(0.5, 1))


def _upload(job: Job, monitor: Monitor) -> Result:
    # By name, because what an upload does is the API's business, and the API rests on the jobs.
    return import_string("operator_ui.api.uploads.worker.run")(job, monitor)


def _estimate(job: Job, monitor: Monitor) -> Record:
    # By name, because it adds to a flow set as a service does, and the services rest on the jobs.
    return import_string("operator_ui.services.counters.estimating.run")(job, monitor)


def _analysed_plan(job: Job) -> Plan:
    plan = stored_plans.plan_of(job.as_analysis.solution)
    return replace(plan, topology=with_risk_groups(plan.topology, job.as_analysis.risk_groups))


def _package_plan(job: Job, plan: Plan) -> Result:
    inherited = job.parameters.get("inherited", {}).get("notes", ())
    if notes := list(filter(None, [job.as_run.basis.get("traffic"), *inherited])):
        plan.report["notes"] = list(dict.fromkeys([*notes, *plan.report.get("notes", ())]))
    plan.report["basis"] = job.as_run.basis
    return Result.of_plan(stored_plans.pack_plan(plan), job.pk)


def _package_solve(job: Job, plan: Plan) -> Result:
    result = _package_plan(job, plan)
    if not job.as_run.is_remedy:
        return result
    # By name, because what follows a relief's run is the services' business.
    return import_string("operator_ui.services.relief.launching.with_assessment")(job, plan, result)


def _package_simulation(job: Job, record: Record) -> Result:
    summed = ("total_", "mean_", "weighted_")
    totals = {name: value for name, value in record.items() if name.startswith(summed)}
    used = {name: record["settings"][name] for name in ("transport", "scale_down")}
    return Result(Blob.pack(record), totals | used)


def _package_analysis(job: Job, record: Record) -> Result:
    return Result(Blob.pack(record))


def _package_following(job: Job, record: Record) -> Result:
    shares = {name: record[name] for name in ("mean_share_of_most", "worst_share_of_most")}
    return Result(Blob.pack(record), shares | {"sample_count": len(record["samples"])})


def _package_assessment(job: Job, found: Loads) -> Result:
    loads = Blob.pack(assessing.pack_tables(found))

    def save_loads() -> None:
        Assessment.objects.filter(pk=job.pk).update(loads=loads.store())

    return Result(Blob.pack(found.to_record()), assessing.summary_of(found), save_loads)


HANDLERS: dict[str, Handler] = {
    Job.Kind.SOLVE: Handler(_solve, _package_solve),
    Job.Kind.REFINE: Handler(_refine, _package_plan),
    Job.Kind.REPLAN: Handler(_replan, _package_plan),
    Job.Kind.SIMULATION: Handler(_simulate, _package_simulation),
    Job.Kind.WHAT_IF: Handler(_what_if, _package_analysis),
    Job.Kind.FAILURE_SWEEP: Handler(_sweep, _package_analysis),
    Job.Kind.UPGRADES: Handler(_upgrades, _package_analysis),
    Job.Kind.FOLLOW: Handler(_follow, _package_following),
    Job.Kind.ASSESSMENT: Handler(_assess, _package_assessment),
    Job.Kind.ESTIMATE: Handler(_estimate, _package_analysis),
    Job.Kind.UPLOAD: Handler(_upload, lambda job, result: result),
}
