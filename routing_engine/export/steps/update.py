"""Every route that has a rate before or after an update, and the links that they share."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from routing_engine.model.earlier_state import EarlierFlow, EarlierState
from routing_engine.model.network import Flow
from routing_engine.model.plan import Floats, Ints, LinkPath, Plan
from routing_engine.model.rules import allows
from routing_engine.routings.carry_over import used_routes

# Rates that differ by less than this share are the same rate, from two solves.
ROUNDING = 1e-7


@dataclass(slots=True)
class Route:
    """`links` are today's ids, with None for a link that is gone. `was` has the earlier ids.

    One that is `withdrawn` is not to outlast the first step: it is broken, its flow has ended, or
    its flow's rules now bar it.
    """

    flow: Flow
    links: tuple[str | None, ...]
    nodes: tuple[str, ...]
    before_mbps: float = 0.0
    after_mbps: float = 0.0
    was: tuple[str, LinkPath] | None = None
    is_broken: bool = False
    withdrawn: bool = False

    @property
    def name(self) -> tuple[str, LinkPath]:
        """Its flow's id and its links': today's, unless some are gone."""
        links = tuple(link for link in self.links if link is not None)
        return self.flow.id, self.was[1] if self.was and len(links) < len(self.links) else links


class Update:
    """`capacity_mbps` is today's for each link of the plan. `share` of it may be used."""

    def __init__(
        self, plan: Plan, index: int, earlier: EarlierState, capacity_mbps: Floats, share: float
    ) -> None:
        self.plan, self.capacity_mbps, self._earlier = plan, capacity_mbps, earlier
        later = {flow.id: flow for flow in plan.flows}
        routes = {
            (later[flow_id], path): Route(later[flow_id], path, self._nodes(path), after_mbps=mbps)
            for flow_id, own in used_routes(plan, index).items()
            for path, mbps in own.items()
        }
        self.routes = list(routes.values())
        for flow in earlier.flows:
            for path, mbps in flow.routes:
                route = self._earlier_route(flow, later.get(flow.now) if flow.now else None, path)
                if kept := routes.get((route.flow, route.links)):  # type: ignore[arg-type]
                    kept.before_mbps, kept.was = mbps, route.was
                else:
                    self.routes.append(replace(route, before_mbps=mbps))
        self.after_mbps = np.array([route.after_mbps for route in self.routes], dtype=np.float64)
        before = np.array([route.before_mbps for route in self.routes], dtype=np.float64)
        is_same = np.isclose(before, self.after_mbps, rtol=ROUNDING, atol=0)
        self.before_mbps = np.where(is_same, self.after_mbps, before)
        # The solution's own loads may be a rounding over the limit.
        self.limit_mbps = np.maximum(share * capacity_mbps, self.usage @ self.after_mbps)

    @cached_property
    def flows(self) -> list[Flow]:
        """Those that have ended too."""
        return list(dict.fromkeys(route.flow for route in self.routes))

    @cached_property
    def route_flow(self) -> Ints:
        position = {flow: number for number, flow in enumerate(self.flows)}
        return np.array([position[route.flow] for route in self.routes], dtype=np.int64)

    @cached_property
    def priority(self) -> Ints:
        return np.array([flow.priority for flow in self.flows], dtype=np.int64)

    @cached_property
    def usage(self) -> sparse.csc_array:
        """Links by routes. A broken route is taken to load all that is left of it."""
        topology, rows, columns, loads = self.plan.topology, [], [], []
        for column, route in enumerate(self.routes):
            ack_ratio = self.plan.ack_ratio * (route.flow.protocol == "tcp")
            for link in (topology.link(each) for each in route.links if each is not None):
                for used, load in ((link.id, 1.0), (link.reverse, ack_ratio)):
                    if used is not None and load:
                        rows.append(topology.link_index[used])
                        columns.append(column)
                        loads.append(load)
        shape = len(topology.links), len(self.routes)
        return sparse.csc_array((loads, (rows, columns)), shape, dtype=np.float64)

    @cached_property
    def withdrawn(self) -> np.ndarray:
        return np.array([route.withdrawn for route in self.routes], dtype=bool)

    @cached_property
    def waits(self) -> np.ndarray:
        """A mask of the routes that take the name of a withdrawn one, so have to follow it."""
        taken = {route.name for route in self.routes if route.withdrawn}
        return np.array([not x.withdrawn and x.name in taken for x in self.routes], dtype=bool)

    @cached_property
    def tight_links(self) -> Ints:
        """Those that making all the changes at once could overload."""
        loads_mbps = self.worst_loads_mbps(self.before_mbps, self.after_mbps)
        return np.flatnonzero(loads_mbps > self.limit_mbps * (1 + ROUNDING))

    @cached_property
    def crosses_tight(self) -> np.ndarray:
        return sparse.csr_array(self.usage)[self.tight_links].sum(axis=0) > 0

    @cached_property
    def is_blocked(self) -> np.ndarray:
        """A mask of the routes whose rise may have to wait."""
        return (self.after_mbps > self.before_mbps) & (self.crosses_tight | self.waits)

    @cached_property
    def owed_mbps(self) -> Floats:
        """A flow is cut if it gets less than both what arrived before and its new rate."""
        works = np.array([not route.is_broken for route in self.routes], dtype=bool)
        return np.minimum(self.by_flow(self.before_mbps * works), self.by_flow(self.after_mbps))

    def by_flow(self, rates_mbps: Floats) -> Floats:
        return np.bincount(self.route_flow, rates_mbps, len(self.flows)).astype(np.float64)

    def cuts_mbps(self, rates_mbps: Floats) -> Floats:
        short_mbps = self.owed_mbps - self.by_flow(rates_mbps)
        return np.where(short_mbps > 10 * ROUNDING * self.owed_mbps, short_mbps, 0.0)

    def worst_loads_mbps(self, start_mbps: Floats, end_mbps: Floats) -> Floats:
        """Over every order of the changes: at worst, all the rises come first."""
        return self.usage @ np.maximum(start_mbps, end_mbps)

    def utilisations(self, loads_mbps: Floats) -> Floats:
        return loads_mbps / np.where(self.capacity_mbps > 0, self.capacity_mbps, np.inf)

    def _earlier_route(self, was: EarlierFlow, flow: Flow | None, path: LinkPath) -> Route:
        topology, links = self.plan.topology, self._earlier.links_now(path)
        left = tuple(link for link in links if link is not None)
        is_broken = len(left) < len(links) or not all(
            self.capacity_mbps[topology.link_index[link]] for link in left
        )
        # With another protocol it has other acknowledgements, and is other traffic to a switch.
        if flow is None or flow.protocol != was.protocol:
            flow = Flow(was.id, was.source, was.target, was.demand_mbps, was.protocol, was.priority)
            withdrawn = True
        else:
            withdrawn = is_broken or not allows(topology, flow, left)
        hops = (self._earlier.links.get(link) or topology.link(link) for link in path)
        nodes = (was.source, *(hop.target for hop in hops))
        return Route(flow, links, nodes, 0.0, 0.0, (was.id, path), is_broken, withdrawn)

    def _nodes(self, path: LinkPath) -> tuple[str, ...]:
        links = [self.plan.topology.link(link) for link in path]
        return (links[0].source, *(link.target for link in links))
