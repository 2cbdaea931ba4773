"""The same choice as a solution of the paper's goal, on a network that has lost links."""

from dataclasses import replace
from itertools import compress

import numpy as np

from routing_engine.analysis import problem_of
from routing_engine.errors import InfeasibleGuaranteeError
from routing_engine.goals.throughput.any_paths import find_candidates
from routing_engine.goals.throughput.fair.front import cap_of, route
from routing_engine.goals.throughput.fair.shares import fair_shares, first_problem, listed
from routing_engine.goals.throughput.programs import routing_program, with_floors
from routing_engine.goals.throughput.share import share_of_optimum
from routing_engine.goals.throughput.terms import ThroughputSettings
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import FlowPaths, Plan, Solution
from routing_engine.model.problem import Problem
from routing_engine.model.records import check_flow_limits
from routing_engine.model.rules import allows
from routing_engine.paths import candidate_paths
from routing_engine.support.progress import Monitor


def reroute(plan: Plan, index: int, topology: Topology, flows: FlowSet, monitor: Monitor) -> Plan:
    """Solve the LP again, with new candidates for the flows that lost any.

    `topology` and `flows` are the plan's own, with no capacity on the links that are down, the
    overload bit on drained routers, and all demands scaled alike.
    """
    check_flow_limits(flows)  # a baseline's plan may hold what the LP cannot
    settings, before = ThroughputSettings.from_record(plan.settings), problem_of(plan)
    gave_up_throughput, notes = share_of_optimum(plan, index) < 1, []
    if plan.any_paths:
        paths = None
    else:
        paths = _surviving_and_new_paths(plan, topology, flows, settings, monitor)

    def solved(flows: FlowSet, settings: ThroughputSettings) -> tuple[Problem, Solution]:
        if settings.fair:
            cap = cap_of(plan.solutions[index])
            return _fairly(topology, flows, paths, settings, cap, monitor)
        own = paths or find_candidates(topology, flows, settings, monitor, gave_up_throughput).paths
        problem = Problem(topology, flows, own, plan.ack_ratio, settings.max_utilisation)
        problem = with_floors(problem, settings.min_share, monitor)
        program = routing_program(problem, monitor)
        most_mbps, _ = program.max_throughput()
        if gave_up_throughput:
            # The operator chose less throughput for less delay; keep to that choice.
            scale = problem.demand_mbps.sum() / (before.demand_mbps.sum() or 1)
            chosen_mbps = plan.solutions[index].throughput_mbps * scale
            most_mbps = float(np.clip(chosen_mbps, program.rewarded(0).throughput_mbps, most_mbps))
        return problem, problem.solution(program.cheapest_attained(most_mbps).rates_mbps)

    try:
        problem, solution = solved(flows, settings)
    except InfeasibleGuaranteeError as refusal:
        notes.append(f"Re-optimised without the guarantees. {refusal}")
        unguaranteed = tuple(replace(flow, min_share=None) for flow in flows)
        problem, solution = solved(unguaranteed, replace(settings, min_share=0))
    if 0 < problem.min_share < before.min_share:
        notes.append(
            "Re-optimised, the highest share that every reachable flow can have falls from "
            f"{before.min_share:.2%} to {problem.min_share:.2%}."
        )
    routed = problem.plan([solution], {**plan.settings, "algorithm": "lp"}, {"notes": notes})
    return replace(routed, paths=problem.table)  # so that the evaluator need not tabulate them


def _fairly(
    topology: Topology,
    flows: FlowSet,
    paths: FlowPaths | None,
    settings: ThroughputSettings,
    cap: float,
    monitor: Monitor,
) -> tuple[Problem, Solution]:
    """Fair shares of what is left, under the cap that the operator chose."""
    if paths is None:
        problem = first_problem(topology, flows, settings, monitor)
    else:
        problem = Problem(topology, flows, paths, settings.ack_ratio, settings.max_utilisation)
    fair = fair_shares(problem, settings.min_share, paths is None, monitor)
    point = route(fair, cap, monitor)
    problem, rates_mbps = listed(fair.finder, [point.routing])
    return problem, point.solution(problem, rates_mbps(point.routing))


def _surviving_and_new_paths(
    plan: Plan, topology: Topology, flows: FlowSet, settings: ThroughputSettings, monitor: Monitor
) -> FlowPaths:
    """A baseline's paths are the IGP's alone, so there every flow gets candidates."""
    problem, paths = problem_of(plan), list(plan.paths)
    down = np.array([link.capacity_mbps == 0 for link in topology.links])
    broken, start = problem.table.along(down, np.logical_or), problem.flow_start
    broken |= _through_drained_nodes(problem, topology)
    renewed = np.unique(problem.path_flow[broken]).tolist()
    if plan.is_baseline:
        renewed = list(range(len(paths)))
    fresh = candidate_paths(topology, tuple(flows[flow] for flow in renewed), settings, monitor)
    for flow, candidates in zip(renewed, fresh, strict=True):
        surviving = compress(paths[flow], ~broken[start[flow] : start[flow + 1]])
        allowed = (path for path in surviving if allows(topology, flows[flow], path))
        paths[flow] = tuple(dict.fromkeys((*allowed, *candidates)))
    return tuple(paths)


def _through_drained_nodes(problem: Problem, topology: Topology) -> np.ndarray:
    """A mask of the problem's paths that leave a node with no transit, other than their source."""
    is_terminal = np.array([node.terminal for node in topology.nodes], dtype=np.float64)
    tails = [topology.node_index[link.source] for link in topology.links]
    left = problem.table.along(is_terminal[tails], np.add)
    return left > is_terminal[problem.flow_ends[0][problem.path_flow]]
