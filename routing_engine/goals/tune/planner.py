"""A tuning run from end to end: the search, its floor, and the plan that holds them."""

from dataclasses import replace

import numpy as np

from routing_engine.errors import CancelledError
from routing_engine.evaluation.edited import plan_of_edits
from routing_engine.goals.tune.floor import Floor
from routing_engine.goals.tune.full_check import FullCheck, Point
from routing_engine.goals.tune.notes import tuning_notes
from routing_engine.goals.tune.search import MetricFront, Search
from routing_engine.goals.tune.terms import TuneReport, TuneSettings
from routing_engine.model.basis import Basis
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import Plan
from routing_engine.model.planned_series import check_plannable
from routing_engine.model.proof import at_most
from routing_engine.model.series import Series
from routing_engine.support.progress import Monitor, Progress

_PROVING = "Checking what any routing could reach"


def plan_tune(
    topology: Topology, traffic: FlowSet | Series, settings: TuneSettings, monitor: Monitor
) -> Plan:
    if isinstance(traffic, Series):
        check_plannable(*traffic.demands_mbps.shape)
    monitor.report("Following the IGP", 0.0)
    check = FullCheck(Basis(topology, traffic, settings.ack_ratio), settings, None, monitor)
    floor, quiet = Floor(check), monitor.quiet()

    def show(stage: str, fraction: float, points: tuple[Point, ...]) -> None:
        front = [[point.score, point.count] for point in reversed(points)]
        figures = {"any_path_bound": floor.utilisation} if floor.prices else {}
        monitor.on_progress(Progress(stage, fraction, None, front, None, figures))

    search = Search(
        check, quiet, lambda points, done: show("Trying metrics", 0.1 + 0.85 * done, points)
    )
    cancelled = False
    try:
        show(_PROVING, 0.05, search.front.points)
        floor.raise_towards(check.today, quiet)
        search.run(floor.utilisation)
        show(_PROVING, 0.95, search.front.points)
        floor.raise_towards(search.front.points[-1], quiet)
    except CancelledError:
        cancelled = True
    return _plan(search.result(floor.utilisation, cancelled), floor)


def _plan(front: MetricFront, floor: Floor) -> Plan:
    check, points = front.check, front.points[::-1]
    basis, record = check.basis, check.settings.to_record()
    # The full check has the peaks already, which a run that is stopped cannot wait for again.
    edits = (point.edits for point in points)
    intact = replace(check.settings, protect=()).to_record()
    plan = plan_of_edits(basis.topology, basis.traffic, intact, edits, floor.proofs)
    solutions = tuple(
        replace(
            solution,
            figures={"metric_changes": point.count, "proven": int(front.is_proven(point))},
            peaks=point.peaks if basis.series or check.settings.protect else None,
        )
        for solution, point in zip(plan.solutions, points, strict=True)
    )
    links, today = basis.topology.links, check.today
    report: TuneReport = {
        "held": {links[link].id: float(today.peaks[link]) for link in np.flatnonzero(check.held)},
        "metric_range": check.circuits.metric_range,
        "changes_settled": front.changes_settled,
        "cut_off": sorted(check.cut_off, key=lambda each: (each["failure"] != "", -each["mbps"])),
        "notes": list(tuning_notes(front, floor)),
    }
    report["in_place" if basis.policies else "igp"] = [today.score, 0]
    if floor.prices:
        least = points[0].score
        report["any_path_bound"] = at_most(floor.utilisation, least, "the floor", "the least")
    if front.cancelled:
        report["cancelled"] = True
    return replace(plan, solutions=solutions, settings=record, report=plan.report | dict(report))
