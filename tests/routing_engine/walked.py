"""Where each flow goes and what its rules say, by listing every path with NetworkX."""

from itertools import pairwise, product
from math import prod

import numpy as np

from tests.routing_engine.networks import simple_paths


class Walker:
    """Routes are {path: share of the flow}, and empty for a flow that has none."""

    def __init__(self, topology):
        self.topology, self._paths = topology, {}

    def paths(self, source, target, down=frozenset()):
        if (source, target) not in self._paths:
            self._paths[source, target] = simple_paths(self.topology, source, target)
        return [path for path in self._paths[source, target] if down.isdisjoint(path)]

    def delay_ms(self, path):
        return sum(self.topology.link(link).delay_ms for link in path)

    def igp(self, source, target, down):
        if source == target:
            return {(): 1.0}
        link = self.topology.link
        costs = {p: sum(link(x).igp_cost for x in p) for p in self.paths(source, target, down)}
        best = [path for path, cost in costs.items() if cost == min(costs.values())]
        used = {link_id for path in best for link_id in path}
        fans = {x: sum(link(y).source == link(x).source for y in used) for x in used}
        return {path: 1 / prod(fans[link_id] for link_id in path) for path in best}

    def by_waypoints(self, flow, lists, down):
        """`lists` have their weights, and name only nodes."""
        working = []
        for waypoints, weight in lists.items():
            stops = (flow.source, *waypoints, flow.target)
            legs = [self.igp(*ends, down) for ends in pairwise(stops)]
            if all(legs) and not any(self.topology.node(stop).terminal for stop in waypoints):
                working.append((weight, legs))
        routes = {}
        for weight, legs in working:
            for parts in product(*(leg.items() for leg in legs)):
                path = sum((part for part, _ in parts), ())
                share = prod(share for _, share in parts) * weight / sum(w for w, _ in working)
                routes[path] = routes.get(path, 0) + share
        return routes or self.igp(flow.source, flow.target, down)

    def by_paths(self, flow, rates_mbps, down):
        """`rates_mbps` are by path."""
        left = {path: mbps for path, mbps in rates_mbps.items() if mbps and down.isdisjoint(path)}
        if left:
            return {path: mbps / sum(left.values()) for path, mbps in left.items()}
        routes = self.igp(flow.source, flow.target, down)
        return {} if self.broken(flow, routes) else routes

    def broken(self, flow, paths):
        """The names of the rules that any of these paths breaks."""
        links = [self.topology.link(link) for path in paths for link in path]
        both_ways = [*links, *(self.topology.link(link.reverse) for link in links)]
        touched = {name for x in both_ways for name in (x.id, x.source, x.target, *x.risk_groups)}
        limit_ms = np.inf if flow.max_delay_ms is None else flow.max_delay_ms
        found = {
            "max_delay_ms": any(self.delay_ms(path) > limit_ms for path in paths),
            "avoid": not touched.isdisjoint(flow.avoid),
            "tunnels": flow.tunnels and any(path not in flow.tunnels for path in paths),
        }
        return {rule for rule, is_broken in found.items() if is_broken}


def planned_rates(plan, index):
    """For each flow, its rates by path."""
    rates = plan.rates_by_flow(plan.solutions[index])
    return [dict(zip(*own, strict=True)) for own in zip(plan.paths, rates, strict=True)]


def down_ids(topology, scenario):
    return frozenset(topology.links[link].id for link in scenario.down_positions(topology))
