"""Planning for one assessment's case alone: its network, outage, window and policies."""

from operator_ui.models import Assessment, Run, User
from operator_ui.models.networks import load_flows, load_network
from operator_ui.services import run_names
from operator_ui.services.launching import launch
from operator_ui.services.runs import solve_run, takes_series
from operator_ui.services.snapshots import as_planned_for, stored_network
from operator_ui.services.stored_series import StoredSeries
from routing_engine.goals import goal_named
from routing_engine.goals.steer import STEER
from routing_engine.model.network import FlowSet
from routing_engine.model.plan import is_baseline
from routing_engine.model.records import Record
from routing_engine.model.series import Series
from routing_engine.settings import SolveSettings
from routing_engine.whatif.remedy import for_outage


def default_settings(case: Assessment, given: Record) -> Record:
    """What the assessment asked, as far as the goal and the algorithm that are `given` take it."""
    goal = goal_named(given.get("goal", STEER.name))
    asked = {"protect": case.parameters["protect"], "target_utilisation": case.threshold}
    if is_baseline(str(given.get("algorithm"))):
        asked = {}
    taken = {name: value for name, value in asked.items() if goal.reads(name)}
    return {"goal": goal.name, "count_acks": case.parameters["count_acks"], **taken}


def launch_remedy(user: User, case: Assessment, settings: SolveSettings, name: str = "") -> Run:
    """On the assessment's own snapshot. A goal that takes one matrix gets the window's busiest."""
    network, settings = for_outage(load_network(case.network_id), case.outage, settings)
    traffic = _traffic_of(case)
    inputs = as_planned_for(stored_network(network), traffic, case.labels, takes_series(settings))
    run = solve_run(case.flow_set, inputs, settings, name or run_names.of_remedy(case, settings))
    asked = {key: case.parameters[key] for key in ("outage", "window") if key in case.parameters}
    run.topology, run.parameters = case.topology, {"assessment": case.pk, **asked}
    return launch(user, run)


def _traffic_of(case: Assessment) -> FlowSet | Series | StoredSeries:
    if (series := StoredSeries.of(case)) is None:
        return load_flows(case.flows_id, None)
    return series.only(case.window.samples(series.table.times_s)) if case.window else series
