"""Where traffic goes once some links are down: with the IGP, or at a solution's split ratios."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np
from scipy import sparse

from routing_engine.model.igp_metrics import describe_metric
from routing_engine.model.plan import Floats, Ints, Plan
from routing_engine.model.policies import Policy
from routing_engine.model.problem import Problem
from routing_engine.paths.igp import Igp
from routing_engine.routings.carry_over import counterparts
from routing_engine.steering.routing import SteeredRouting


class Routing(Protocol):
    def route(self, demands_mbps: Floats, down: Ints) -> tuple[Floats, np.ndarray]:
        """From a row for each flow, return a row for each link and a mask of the flows cut off."""

    def notes(self) -> Iterator[str]: ...


class IgpRouting:
    def __init__(self, problem: Problem, igp: Igp) -> None:
        self._topology, self._igp = problem.topology, igp

    def route(self, demands_mbps: Floats, down: Ints) -> tuple[Floats, np.ndarray]:
        loads_mbps, slowest_ms = self._igp.route(demands_mbps, down)
        return loads_mbps, np.isinf(slowest_ms)

    def notes(self) -> Iterator[str]:
        yield f"The IGP is ECMP on the links' {describe_metric(self._topology)}."


class PolicyRouting:
    def __init__(self, problem: Problem, igp: Igp, policies: tuple[Policy, ...]) -> None:
        self._topology, self._policies = problem.topology, policies
        self._routing = SteeredRouting(problem, igp, policies)

    def route(self, demands_mbps: Floats, down: Ints) -> tuple[Floats, np.ndarray]:
        loads_mbps, slowest_ms = self._routing.route(demands_mbps, down)
        return loads_mbps, np.isinf(slowest_ms)

    def notes(self) -> Iterator[str]:
        yield (
            "The policies keep their waypoints, and the IGP reconverges between them. It is ECMP "
            f"on the links' {describe_metric(self._topology)}."
        )
        known = {None, *self._topology.node_index}
        if gone := sum(not {*policy.ends, *policy.shares} <= known for policy in self._policies):
            yield f"Policies that name a node which this network lacks: {gone:,}."


class PlannedRouting:
    """A broken path gives its share to the flow's others. With none left, it follows the IGP."""

    def __init__(self, problem: Problem, igp: Igp, plan: Plan, index: int) -> None:
        plan = plan.only(index)
        self._problem, self._plan, self._igp = problem, plan, igp
        rates_mbps, table = plan.solutions[0].rates_mbps, plan.table
        link_now = _positions(plan.topology.links, problem.topology.links)
        flow_now = _positions(plan.flows, problem.flows)[table.path_flow]
        gone = (link_now < 0) | (problem.full_capacity_mbps[link_now] == 0)
        usable = (rates_mbps > 0) & (flow_now >= 0) & ~table.along(gone, np.logical_or)
        crossings = table.only(usable).crossings()
        self._flow, self._rates_mbps = flow_now[usable], rates_mbps[usable]
        self._crossings = sparse.csc_array(
            (crossings.data, link_now[crossings.indices], crossings.indptr),
            (len(problem.topology.links), len(self._flow)),
        ).tocsr()

    def route(self, demands_mbps: Floats, down: Ints) -> tuple[Floats, np.ndarray]:
        rates_mbps = self._rates_mbps.copy()
        rates_mbps[self._crossings[down].indices] = 0
        planned_mbps = np.bincount(self._flow, rates_mbps, len(demands_mbps))
        stranded = planned_mbps == 0
        shares = rates_mbps / np.where(stranded, 1, planned_mbps)[self._flow]
        loads_mbps, slowest_ms = self._igp.route(demands_mbps, down, only=stranded)
        loads_mbps += self._crossings @ (shares[:, None] * demands_mbps[self._flow])
        return loads_mbps, np.isinf(slowest_ms)

    def notes(self) -> Iterator[str]:
        yield (
            "Each flow keeps the solution's split ratios over the paths that survive. With none "
            "left it follows the IGP, which is ECMP on the links' "
            f"{describe_metric(self._problem.topology)}."
        )
        if unplanned := len(self._problem.flows) - len(np.unique(self._flow)):
            yield f"Flows with no path in the solution, which follow the IGP: {unplanned:,}."
        carried_mbps = self._plan.solutions[0].throughput_mbps
        wanted_mbps = sum(flow.demand_mbps for flow in self._plan.flows)
        if carried_mbps < wanted_mbps * (1 - 1e-4):
            yield (
                f"The solution carries {carried_mbps / wanted_mbps:.2%} of its demand. Here "
                "nothing is policed and every flow sends all it has, so loads are above the plan's."
            )


def _positions(planned: tuple, present: tuple) -> Ints:
    """Where each of the plan's links or flows is among the present ones; -1 if it is gone."""
    position = {item.id: index for index, item in enumerate(present)}
    found = counterparts(planned, present)
    return np.array([position[found[x.id]] if x.id in found else -1 for x in planned], np.int64)
