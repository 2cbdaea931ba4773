"""Solutions that leave the routing as it is, and change the network under it."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from routing_engine.evaluation.evaluator import Evaluator
from routing_engine.model.basis import Basis
from routing_engine.model.decision import Decision
from routing_engine.model.failures import single_failures
from routing_engine.model.in_place import in_place
from routing_engine.model.link_edits import LinkEdits
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.path_table import PathTable
from routing_engine.model.plan import Plan, Solution
from routing_engine.model.planned_series import check_plannable, with_series
from routing_engine.model.policies import Proof, Steering
from routing_engine.model.problem import Problem
from routing_engine.model.series import Series
from routing_engine.routings.as_planned import planned_traffic
from routing_engine.support.progress import SILENT, Monitor


def plan_of_edits(
    topology: Topology,
    flows: FlowSet | Series,
    settings: dict[str, Any],
    front: Iterable[LinkEdits],
    proofs: Iterable[Proof] = (),
    monitor: Monitor = SILENT,
) -> Plan:
    """Return a plan with a solution for each set of edits. `settings` is the run's record.

    Each solution lists the policies in place, which it keeps. With a series, or with failures in
    `settings["protect"]`, it has `peaks`. The plan shows a series' flows at its busiest sample.
    """
    series = flows if isinstance(flows, Series) else None
    if series:
        check_plannable(*series.demands_mbps.shape)
    shown = flows.matrix()[0] if isinstance(flows, Series) else flows
    problem = Problem(topology, shown, PathTable.empty(topology, len(shown)), settings["ack_ratio"])
    basis, protect = Basis(topology, flows, settings["ack_ratio"]), settings.get("protect", ())
    failures = [failure.scenario for failure in single_failures(topology, protect)]
    kept = tuple(policy.as_planned() for policy in in_place(topology))
    solutions, carried = [], np.zeros(len(shown), dtype=bool)
    for edits in front:
        monitor.check()
        solution = Solution(0.0, 0.0, np.empty(0), policies=kept, edits=edits)
        traffic = planned_traffic(problem, solution)
        reached = np.isfinite(traffic.delays_ms)
        total_mbps = float(traffic.flow_rates_mbps.sum())
        cost = float(traffic.flow_rates_mbps[reached] @ traffic.delays_ms[reached])
        solution = replace(solution, throughput_mbps=total_mbps, delay_ms=cost / (total_mbps or 1))
        if series or protect:
            evaluator = Evaluator.of(basis, Decision(edits=edits), bool(failures))
            solution = replace(solution, peaks=evaluator.worst(failures)[0])
        solutions.append(solution)
        carried |= reached
    report = {
        "total_demand_mbps": float(problem.demand_mbps.sum()),
        "unreachable_flows": [shown[flow].id for flow in np.flatnonzero(~carried)],
    }
    steering = with_series(Steering(tuple(proofs), keeps_routing=True), series)
    return Plan(topology, shown, problem.paths, tuple(solutions), settings, report, (), steering)
