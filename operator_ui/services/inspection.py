"""Looking inside a solution, and at how two differ."""

import math
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from operator_ui import stored_plans
from operator_ui.models import Solution
from routing_engine import analysis
from routing_engine.errors import InputError
from routing_engine.evaluation.cautions import cut_off_mbps
from routing_engine.evaluation.comparison import (
    comparison_cautions,
    link_change,
    traffic_difference,
)
from routing_engine.evaluation.result import EVALUATOR_REVISION
from routing_engine.model.decision import follows_segments
from routing_engine.model.edit_words import describe_edits
from routing_engine.model.link_edits import as_decided
from routing_engine.model.network import Flow, Link
from routing_engine.model.plan import Plan
from routing_engine.model.records import Record, to_record
from routing_engine.routings.carry_over import counterparts
from routing_engine.routings.explicit import with_paths
from routing_engine.whatif.changes import route_changes

_SAME_WITHIN = 1e-6

Figures = dict[Link | Flow, list[Any]]


def allocation(solution: Solution, priority: int | None = None) -> dict[str, list[Any]]:
    """With a `priority`, the links carry that class alone."""
    plan = stored_plans.plan_of(solution)
    (own,), stored = plan.solutions, solution.allocation.array
    figures = {
        "link_loads_mbps": stored("link_loads_mbps"),
        "link_utilisations": stored("link_utilisations"),
        "flow_rates_mbps": analysis.flow_rates_mbps(plan, own),
        "flow_delays_ms": analysis.flow_delays_ms(plan, own),
        "flow_paths_used": analysis.flow_paths_used(plan, own),
    }
    if priority is not None:
        part = _with_one_class(plan, priority)
        figures["link_loads_mbps"] = analysis.link_loads_mbps(part, part.solutions[0])
        figures["link_utilisations"] = analysis.link_utilisations(part, part.solutions[0])
    arrays = {name: values.round(6).tolist() for name, values in figures.items()}
    arrays["flow_delays_ms"] = [None if math.isnan(ms) else ms for ms in arrays["flow_delays_ms"]]
    return arrays | {"classes": list(map(asdict, analysis.class_figures(plan, own)))}


def _with_one_class(plan: Plan, priority: int) -> Plan:
    """The flows of the other classes send nothing."""
    problem, (own,) = analysis.problem_of(plan), plan.solutions
    if priority not in problem.priority.tolist():
        raise InputError(f"priority: no flow of this run has the priority {priority}")
    flows = tuple(f if f.priority == priority else replace(f, demand_mbps=0.0) for f in plan.flows)
    rates_mbps = own.rates_mbps * (problem.priority == priority)[problem.path_flow]
    return replace(plan, flows=flows, solutions=(replace(own, rates_mbps=rates_mbps),))


def paths_of_flow(solution: Solution, flow_id: str) -> Record:
    plan = stored_plans.plan_of(solution)
    index = next((index for index, flow in enumerate(plan.flows) if flow.id == flow_id), None)
    if index is None:
        raise InputError(f"There is no flow {flow_id!r} in this run.")
    flow, link = plan.flows[index], plan.topology.link
    if follows_segments(plan, 0):
        plan, index = with_paths(replace(plan, flows=(flow,)), 0)[0], 0
    start, end = plan.flow_start[index : index + 2]
    rates_mbps = plan.solutions[0].rates_mbps[start:end].tolist()
    paths = [
        {
            "links": list(path),
            "nodes": [flow.source, *(link(link_id).target for link_id in path)],
            "delay_ms": sum(link(link_id).delay_ms for link_id in path),
            "rate_mbps": rate_mbps,
            "share": rate_mbps / (sum(rates_mbps) or 1),
        }
        for path, rate_mbps in zip(plan.paths[index], rates_mbps, strict=True)
    ]
    return {"flow": to_record(flow), "paths": paths}


def flows_crossing(solution: Solution, link_id: str) -> Record:
    plan = stored_plans.plan_of(solution)
    if link_id not in plan.topology.link_index:
        raise InputError(f"There is no link {link_id!r} in this run.")
    by_flow_mbps = analysis.flow_loads_mbps(plan, plan.solutions[0], link_id)
    crossing_mbps = {
        flow: float(by_flow_mbps[flow]) for flow in np.flatnonzero(by_flow_mbps).tolist()
    }
    loads_mbps = solution.allocation.array("link_loads_mbps")
    load_mbps = float(loads_mbps[plan.topology.link_index[link_id]])
    return {
        "link": link_id,
        "load_mbps": load_mbps,
        "ack_mbps": max(0.0, round(load_mbps - sum(crossing_mbps.values()), 6)),
        "flows": [
            {"id": plan.flows[flow].id, "index": flow, "rate_mbps": mbps}
            for flow, mbps in sorted(crossing_mbps.items(), key=lambda item: -item[1])
        ],
    }


def policies_of(solution: Solution) -> Record:
    # This loads Numba, which most of the web server does without.
    from routing_engine.routings.policy_details import policy_details

    plan = stored_plans.plan_of(solution)
    return {"policies": list(map(asdict, policy_details(plan, 0)))}


def compare(a: Solution, b: Solution) -> Record:
    """Links and flows are matched by id and ends, so the runs' inputs may differ."""
    (a_links, a_flows), (b_links, b_flows) = _figures(a), _figures(b)
    flows = [
        row
        for row in _side_by_side(a_flows, b_flows, ("mbps", "delay_ms"))
        if _differ(row["a_mbps"], row["b_mbps"]) or _differ(row["a_delay_ms"], row["b_delay_ms"])
    ]
    links = _side_by_side(a_links, b_links, ("mbps", "utilisation", "capacity_mbps"))
    a_plan, b_plan = stored_plans.plan_of(a), stored_plans.plan_of(b)
    return {
        "cautions": list(comparison_cautions(a_plan, b_plan)),
        "same_traffic": not traffic_difference(a_plan, b_plan),
        "a_edits": describe_edits(a_plan.topology, a.edits),
        "b_edits": describe_edits(b_plan.topology, b.edits),
        "a_cut_off_mbps": cut_off_mbps(a_plan),
        "b_cut_off_mbps": cut_off_mbps(b_plan),
        "a_starved_flows": _starved_flows(a, a_plan),
        "b_starved_flows": _starved_flows(b, b_plan),
        "links": [
            row | {"change": link_change(row["a_capacity_mbps"], row["b_capacity_mbps"])}
            for row in links
        ],
        "flows": sorted(flows, key=_gain_mbps, reverse=True),
        "flows_gaining": sum(_gain_mbps(row) > _SAME_WITHIN for row in flows),
        "flows_losing": sum(_gain_mbps(row) < -_SAME_WITHIN for row in flows),
    }


def changed_routes(before: Solution, after: Solution) -> list[Record]:
    return list(
        map(asdict, route_changes(stored_plans.plan_of(before), 0, stored_plans.plan_of(after), 0))
    )


def _figures(solution: Solution) -> tuple[Figures, Figures]:
    network, flows = stored_plans.inputs_of(solution.run)
    network = as_decided(network, solution.edits)
    arrays = allocation(solution)

    def by_item(items: Sequence[Link | Flow], *names: str) -> Figures:
        rows = zip(items, *(arrays[name] for name in names), strict=True)
        return {item: figures for item, *figures in rows}

    arrays["capacity_mbps"] = [link.capacity_mbps for link in network.links]
    return (
        by_item(network.links, "link_loads_mbps", "link_utilisations", "capacity_mbps"),
        by_item(flows, "flow_rates_mbps", "flow_delays_ms"),
    )


def _side_by_side(a: Figures, b: Figures, names: tuple[str, ...]) -> list[Record]:
    """A row for each of a's items, then for each that only b has."""
    b_id_of, unmatched = counterparts(list(a), list(b)), {item.id: item for item in b}
    absent = [None] * len(names)
    rows = [
        (item, a[item] + (b[unmatched.pop(b_id_of[item.id])] if item.id in b_id_of else absent))
        for item in a
    ]
    rows += [(item, absent + b[item]) for item in unmatched.values()]
    columns = ["id", "source", "target", *(f"{side}_{name}" for side in "ab" for name in names)]
    return [
        dict(zip(columns, (item.id, item.source, item.target, *figures), strict=True))
        for item, figures in rows
    ]


def _starved_flows(solution: Solution, plan: Plan) -> int:
    """An earlier release counted only the flows that get nothing at all."""
    if solution.run.evaluator_revision == EVALUATOR_REVISION:
        return solution.starved_flows
    return analysis.starved_flows(plan, plan.solutions[0])


def _differ(a: float | None, b: float | None) -> bool:
    return a is not b if a is None or b is None else abs(a - b) > _SAME_WITHIN


def _gain_mbps(row: Record) -> float:
    return (row["b_mbps"] or 0.0) - (row["a_mbps"] or 0.0)
