"""A tuning run from end to end: the search, its floor, and the plan that holds them."""

from dataclasses import replace

from routing_engine.evaluation.edited import plan_of_edits
from routing_engine.goals.tune.notes import metric_notes
from routing_engine.goals.tune.search import search_metrics
from routing_engine.goals.tune.terms import TuneSettings
from routing_engine.model.basis import Basis
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import Plan
from routing_engine.model.series import Series
from routing_engine.support.progress import Monitor


def plan_tune(
    topology: Topology, traffic: FlowSet | Series, settings: TuneSettings, monitor: Monitor
) -> Plan:
    front = search_metrics(Basis(topology, traffic, settings.ack_ratio), settings, monitor)
    points, check = front.points[::-1], front.check
    plan = plan_of_edits(topology, traffic, settings.to_record(), (p.edits for p in points))
    solutions = tuple(
        replace(
            solution,
            figures={
                "metric_changes": point.count,
                "proven": int(point.count <= front.changes_settled),
            },
        )
        for solution, point in zip(plan.solutions, points, strict=True)
    )
    report = plan.report | {
        "in_place" if topology.policies else "igp": [check.today.score, 0],
        "held": {x: float(check.today.peaks[topology.link_index[x]]) for x in settings.set_aside},
        "metric_range": check.circuits.metric_range,
        "changes_settled": front.changes_settled,
        "notes": list(metric_notes(front)),
    }
    return replace(plan, solutions=solutions, report=report)
