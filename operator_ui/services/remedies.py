"""Planning for one assessment's case alone: its network, outage, window and policies."""

from operator_ui.errors import ConflictError
from operator_ui.models import Assessment, Run, User
from operator_ui.models.networks import load_flows, load_network
from operator_ui.services import run_names
from operator_ui.services.launching import launch
from operator_ui.services.runs import solve_run, takes_series
from operator_ui.services.snapshots import Snapshot, as_planned_for, stored_network
from operator_ui.services.stored_series import StoredSeries
from routing_engine.goals import goal_named
from routing_engine.goals.steer import STEER
from routing_engine.model.network import FlowSet, Topology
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
    return launch(user, CaseRuns(case).unsaved(settings, name))


class CaseRuns:
    """Runs on an assessment's own snapshot. Those with the same inputs have them stored once."""

    def __init__(self, case: Assessment) -> None:
        self._case, self._network = case, _network_in_place(case)
        self._inputs: dict[tuple[str, bool], Snapshot] = {}

    def unsaved(self, settings: SolveSettings, name: str = "") -> Run:
        """A goal that takes one matrix gets the window's busiest."""
        case = self._case
        network, settings = for_outage(self._network, case.outage, settings)
        network_id, is_whole = key = stored_network(network), takes_series(settings)
        if key not in self._inputs:
            self._inputs[key] = as_planned_for(network_id, _traffic_of(case), case.labels, is_whole)
        name = name or run_names.of_remedy(case, settings)
        run = solve_run(case.flow_set, self._inputs[key], settings, name)
        asked = {x: case.parameters[x] for x in ("outage", "window") if x in case.parameters}
        run.topology, run.parameters = case.topology, {"assessment": case.pk, **asked}
        return run


def _network_in_place(case: Assessment) -> Topology:
    """An assessment of a solution holds that solution's edits, which the routers do not have."""
    if not (case.solution and case.solution.edits):
        return load_network(case.network_id)
    if case.baseline is None:
        raise ConflictError(
            "This assessment is of changes that are not in place, and its “Before” has been "
            "deleted. Assess the network itself, and start from that."
        )
    return load_network(case.baseline.network_id)


def _traffic_of(case: Assessment) -> FlowSet | Series | StoredSeries:
    if (series := StoredSeries.of(case)) is None:
        return load_flows(case.flows_id, None)
    return series.only(case.window.samples(series.table.times_s)) if case.window else series
