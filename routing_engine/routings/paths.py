"""A solution's paths, in the proportions of its rates, policed or not."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from routing_engine.model.decision import Fallback, is_policed
from routing_engine.model.plan import Floats, Ints, Plan
from routing_engine.model.problem import Problem
from routing_engine.paths.igp import Igp
from routing_engine.pricing.trees import quickest_paths
from routing_engine.routings.carry_over import positions_in
from routing_engine.routings.routes import NOTHING, Routes, Routing, Strands, shares_by_weight
from routing_engine.routings.rule_check import Walks


class PathRouting(Routing):
    """A broken path gives its share to the flow's others. With none left it takes its `fallback`.

    A path over a drained link counts as broken, and is the last of the candidates.

    The plan's links and flows are found again by their ids and ends. Under policing, a flow that
    the plan does not know has no rate, and sends nothing.

    No fallback breaks a flow's rules, unless the paths are a baseline's, which knows of none. Only
    the goal that plans by class is taken to run on switches with priority queues.
    """

    def __init__(
        self,
        problem: Problem,
        igp: Igp,
        plan: Plan,
        index: int,
        policed: bool = False,
        fallback: Fallback = "igp",
    ) -> None:
        super().__init__(problem, igp)
        self._plan = plan = plan.only(index)
        self._policed, self._fallback = policed, fallback
        self.has_priority_queues = is_policed(plan, 0)
        rates_mbps, table = plan.solutions[0].rates_mbps, plan.table
        link_now = positions_in(plan.topology.links, problem.topology.links)
        self._flows_now = positions_in(plan.flows, problem.flows)
        flow_now = self._flows_now[table.path_flow]
        known = flow_now >= 0
        self.planned_mbps = np.bincount(flow_now[known], rates_mbps[known], len(problem.flows))
        gone = (link_now < 0) | (problem.full_capacity_mbps[link_now] == 0)
        wanted = known & ((rates_mbps > 0) | (fallback == "candidates"))
        usable = wanted & ~table.along(gone, np.logical_or)
        crossings = table.only(usable).crossings()
        crossings = sparse.csc_array(
            (crossings.data, link_now[crossings.indices], crossings.indptr),
            (len(problem.topology.links), crossings.shape[1]),
        )
        works = ~_relay_through_terminals(problem, flow_now[usable], crossings)
        self._strands = Strands.along_links(flow_now[usable][works], crossings[:, works])
        self._rates_mbps = rates_mbps[usable][works]
        self._through_terminals = flow_now[usable][~works & (rates_mbps[usable] > 0)]
        self._broken = known & (rates_mbps > 0)
        self._broken[np.flatnonzero(usable)[works]] = False
        self._delays_ms = problem.link_delay_ms @ self._strands.crossings

    def sent_mbps(self, demands_mbps: Floats) -> Floats:
        if not self._policed:
            return demands_mbps
        return np.minimum(demands_mbps, self.planned_mbps[:, None])

    def routes(self, down: Ints = NOTHING) -> Routes:
        problem, strands, delays_ms = self.problem, self._strands, self._delays_ms
        works = ~strands.crossing(down)
        is_drained = strands.crossing(self.igp.drained)
        weights = self._rates_mbps * (works & ~is_drained)
        shares, stranded = shares_by_weight(strands.flows, weights, len(problem.flows))
        if self._fallback == "igp":
            routes = Routes(problem, self.igp, down, stranded, strands, shares, delays_ms)
            return self._less_forbidden(routes)
        if not self._plan.any_paths:
            spare = np.flatnonzero(stranded[strands.flows] & works & self._allowed)
            by_delay = spare[np.lexsort((delays_ms[spare], is_drained[spare]))]
            shares[by_delay[np.unique(strands.flows[by_delay], return_index=True)[1]]] = 1
        elif stranded.any():
            found = self._quickest_left(np.flatnonzero(stranded), down)
            strands, shares = strands.joined(found), np.append(shares, np.ones(len(found.flows)))
            delays_ms = np.append(delays_ms, problem.link_delay_ms @ found.crossings)
        on_igp = np.zeros(len(problem.flows), dtype=bool)
        return Routes(problem, self.igp, down, on_igp, strands, shares, delays_ms)

    def _on(self, problem: Problem, igp: Igp) -> Routing:
        return PathRouting(problem, igp, self._plan, 0, self._policed, self._fallback)

    def broken_pairs(self) -> list[tuple[str, str]]:
        flows = (self._plan.flows[flow] for flow in self._plan.table.path_flow[self._broken])
        return list(dict.fromkeys((flow.source, flow.target) for flow in flows))

    def reservations(self) -> Iterator[str]:
        strands = self._strands
        on_links = strands.flows[strands.crossing(self.igp.drained) & (self._rates_mbps > 0)]
        if count := len(np.union1d(on_links, self._through_terminals)):
            yield (
                f"Flows with a planned path over what is drained: {count:,}. Those paths are taken "
                "to be withdrawn, which a drain in the IGP alone does not do."
            )

    def notes(self) -> Iterator[str]:
        fallback = "takes its quickest surviving candidate"
        if self._fallback == "igp":
            fallback = f"follows the IGP, which {self.describe_igp()}"
        yield (
            "Each flow keeps the solution's split ratios over the paths that survive. With none "
            f"left it {fallback}."
        )
        if self._kept_to_rules.any():
            yield (
                "Where that would break its rules a flow has no path. A router has to be set to "
                "drop such traffic, or it follows the IGP all the same."
            )
        had_rules = self._flows_now[[flow.has_rules for flow in self._plan.flows]]
        if freed := np.count_nonzero(~self.rule_check.ruled[had_rules[had_rules >= 0]]):
            yield f"Flows with rules in the plan and none here, so none to check: {freed:,}."
        if self._policed:
            yield "Each flow is policed: it sends no more than its planned rate."
            return
        routed = np.unique(self._strands.flows[self._rates_mbps > 0])
        if unplanned := len(self.problem.flows) - len(routed):
            follow = "follow the IGP" + " if their rules allow" * bool(self._kept_to_rules.any())
            yield f"Flows with no path in the solution, which {follow}: {unplanned:,}."
        carried_mbps = self._plan.solutions[0].throughput_mbps
        wanted_mbps = sum(flow.demand_mbps for flow in self._plan.flows)
        if carried_mbps < wanted_mbps * (1 - 1e-4):
            yield (
                f"The solution carries {carried_mbps / wanted_mbps:.2%} of its demand. Here "
                "nothing is policed and every flow sends all it has, so loads are above the plan's."
            )

    @cached_property
    def _kept_to_rules(self) -> np.ndarray:
        """A mask of flows. One that is policed to nothing is held back, and needs no route."""
        kept = self.rule_check.ruled & (not self._plan.is_baseline)
        if self._policed and kept.any():
            pathless = set(self._plan.report.get("unreachable_flows", ()))
            known = self._flows_now[[flow.id in pathless for flow in self._plan.flows]]
            kept &= (self.planned_mbps > 0) | np.isin(np.arange(len(kept)), known)
        return kept

    @cached_property
    def _allowed(self) -> np.ndarray:
        """A mask of the strands. The rules or the network may have changed since the plan."""
        check, (flows, _, crossings) = self.rule_check, self._strands
        if not (kept := self._kept_to_rules[flows]).any():
            return ~kept
        is_slow = self._delays_ms > check.limits_ms[flows]
        return ~(kept & (is_slow | check.verdicts(Walks(flows, crossings.T)).broken))

    def _less_forbidden(self, routes: Routes) -> Routes:
        """Routers spread a flow over all of the IGP's routes, so its rules have to allow each."""
        if not (tried := routes.on_igp & self._kept_to_rules).any():
            return routes
        check = self.rule_check
        _, slowest_ms = self.igp.route(np.zeros((len(tried), 1)), routes.down, tried)
        tried &= np.isfinite(slowest_ms)
        forbidden = tried & (slowest_ms > check.limits_ms)
        if (to_walk := tried & ~forbidden & check.minds_links).any():
            walks = routes.walks(to_walk)
            forbidden[walks.flows[check.verdicts(walks).broken]] = True
        on_igp = routes.on_igp & ~forbidden
        return replace(routes, on_igp=on_igp, forbidden=np.flatnonzero(forbidden))

    def _quickest_left(self, flows: Ints, down: Ints) -> Strands:
        """Where a run could use any paths, every path that is left is a candidate."""
        problem, links = self.problem, list(self.problem.topology.links)
        longer_than_any_ms = float(problem.link_delay_ms.sum()) + 1
        for link in self.igp.drained.tolist():
            links[link] = replace(links[link], delay_ms=longer_than_any_ms)
        for link in down.tolist():
            links[link] = replace(links[link], capacity_mbps=0.0)
        topology = replace(problem.topology, links=tuple(links))
        own = tuple(problem.flows[flow] for flow in flows.tolist())
        table = quickest_paths(Problem(topology, own, (), problem.ack_ratio))
        return Strands.along_links(flows[table.path_flow], table.crossings())


def _relay_through_terminals(
    problem: Problem, flows: Ints, crossings: sparse.csc_array
) -> np.ndarray:
    """A mask of the paths through a node that, since the plan, has come to carry no transit."""
    topology = problem.topology
    is_terminal = np.array([node.terminal for node in topology.nodes], dtype=np.float64)
    tails = np.array([topology.node_index[link.source] for link in topology.links], dtype=np.int64)
    return is_terminal[tails] @ crossings > is_terminal[problem.flow_ends[0][flows]]
