"""Policies followed hop by hop, and their optimum by enumeration, without the engine's arrays."""

from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import combinations, product

import networkx as nx
import numpy as np
from hypothesis import strategies as st
from scipy.optimize import linprog

from routing_engine import Flow, Policy, SegmentList, Series, SolveSettings
from tests.routing_engine.networks import network


@st.composite
def steering_cases(draw):
    """A small network with equal costs, its traffic, and some of the goal's settings."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    names, unit = list("ABCDE"[: rng.integers(4, 6)]), float(rng.choice([0.01, 1, 10_000]))
    ends = list(nx.utils.pairwise(names, cyclic=rng.random() < 0.8))
    ends += [map(str, rng.choice(names, 2, replace=False)) for _ in range(rng.integers(1, 5))]
    circuits = [(*each, unit * int(rng.integers(2, 9)), float(rng.integers(1, 4))) for each in ends]
    topology = network(*circuits, terminals="A" * (rng.random() < 0.2))
    groups = {link.id: ("duct",) for link in topology.links if link.id in ("0", "4")}
    links = tuple(replace(link, risk_groups=groups.get(link.id, ())) for link in topology.links)
    flows = tuple(
        Flow(f"f{n}", *map(str, rng.choice(names, 2, replace=False)), unit * rng.uniform(1, 6))
        for n in range(rng.integers(2, 6))
    )
    traffic = flows
    if rng.random() < 0.4:
        traffic = Series(flows, np.arange(3.0), unit * rng.uniform(0, 6, (3, len(flows))))

    def at_times(value, otherwise, chance=0.2):
        return value if rng.random() < chance else otherwise

    settings = SolveSettings(
        goal="steer",
        protect=tuple(kind for kind in ("links", "nodes", "groups") if rng.random() < 0.25),
        count_acks=at_times(True, False),
        set_aside=at_times((str(rng.choice([link.id for link in links])),), ()),
        max_added_delay_ms=at_times(2.0, None),
        excluded_flows=at_times(("f0",), ()),
        excluded_nodes=at_times((str(rng.choice(names)),), ()),
    )
    return replace(topology, links=links), traffic, settings


class ByHand:
    def __init__(self, topology, traffic, settings):
        self.topology, self.settings = topology, settings
        self.flows = getattr(traffic, "flows", traffic)
        self.samples = getattr(traffic, "demands_mbps", [[f.demand_mbps for f in self.flows]])
        self.leg = cache(self._leg)
        links, protect = topology.links, settings.protect
        down = [{link.id, link.reverse} for link in links if "links" in protect]
        down += [
            {link.id for link in links if node.id in (link.source, link.target)}
            for node in topology.nodes
            if "nodes" in protect and not node.terminal
        ]
        in_duct = {i for link in links if link.risk_groups for i in (link.id, link.reverse)}
        down += [in_duct] * ("groups" in protect)
        self.states = list(dict.fromkeys(map(frozenset, [(), *down])))

    def _leg(self, source, target, down=frozenset()):
        """Each link's share of the traffic and the slowest delay, or None with no route."""
        if source == target:
            return Counter(), 0.0
        links = [
            link
            for link in self.topology.links
            if link.id not in down
            and (link.target == target or not self.topology.node(link.target).terminal)
        ]
        graph = nx.MultiDiGraph([(x.target, x.source, {"weight": x.delay_ms}) for x in links])
        graph.add_node(target)
        far = nx.single_source_dijkstra_path_length(graph, target)
        if source not in far:
            return None
        hops = [
            link
            for link in links
            if link.source == source and far.get(link.target, np.inf) + link.delay_ms == far[source]
        ]
        shares = Counter()
        for hop in hops:
            for link, share in [(hop.id, 1), *self.leg(hop.target, target, down)[0].items()]:
                shares[link] += share / len(hops)
        return shares, far[source]

    def shares(self, source, target, lists, down):
        legs = [
            (weight, self.leg(source, by or target, down), self.leg(by or target, target, down))
            for weight, by in lists
        ]
        left = [each for each in legs if None not in each]
        if not left and (direct := self.leg(source, target, down)):
            return direct[0]
        shares = Counter()
        for weight, out, onward in left:
            for link, share in (out[0] + onward[0]).items():
                shares[link] += share * weight / sum(each[0] for each in left)
        return shares

    def utilisations(self, policies):
        """By state, sample and link."""
        lists, position = {p.ends: p.lists for p in policies}, self.topology.link_index
        found = np.zeros((len(self.states), len(self.samples), len(position)))
        for (state, down), (index, flow) in product(enumerate(self.states), enumerate(self.flows)):
            ends, mbps = (flow.source, flow.target), np.array(self.samples)[:, index]
            for link, share in self.shares(*ends, lists.get(ends, ()), down).items():
                found[state, :, position[link]] += share * mbps
                back = position[self.topology.link(link).reverse]
                found[state, :, back] += share * mbps * self.settings.ack_ratio
        return found / [link.capacity_mbps for link in self.topology.links]

    def limits(self):
        """A mask of the links that count as the busiest, and each case's fixed limits."""
        igp = self.utilisations(())
        counts = np.array([link.id not in self.settings.set_aside for link in self.topology.links])
        limits = np.where(counts, np.inf, igp.max(axis=(0, 1))) + np.zeros(igp.shape)
        limits[0][:, counts] = self.settings.normal_utilisation or np.inf
        return counts, limits

    def busiest(self, policies):
        """Infinite for policies that break a limit."""
        (counts, limits), found = self.limits(), self.utilisations(policies)
        return found[..., counts].max() if np.all(found <= limits * (1 + 1e-9) + 1e-12) else np.inf

    def waypoints(self):
        """Those that each pair may go by."""
        settings, found = self.settings, {}
        kept = {(f.source, f.target) for f in self.flows if f.id in settings.excluded_flows}
        for source, target in {(f.source, f.target) for f in self.flows} - kept:
            direct = self.leg(source, target)
            if direct and not {source, target} & set(settings.excluded_nodes):
                found[source, target] = [
                    node.id
                    for node in self.topology.nodes
                    if not node.terminal
                    if node.id not in (source, target, *settings.excluded_nodes)
                    if (out := self.leg(source, node.id)) and (on := self.leg(node.id, target))
                    if out[1] + on[1] - direct[1] <= (settings.max_added_delay_ms or np.inf)
                ]
        return found

    def least(self, count, earlier=()):
        """The best of an LP for each choice of pairs; exact unless a failure breaks a list."""
        waypoints, (counts, limits) = self.waypoints(), self.limits()
        best = self.busiest(earlier)
        for pairs in combinations(waypoints, min(count, len(waypoints))):
            rest = [policy for policy in earlier if policy.ends not in pairs]
            start = self.utilisations(rest)
            moves = [(pair, by) for pair in pairs for by in waypoints[pair]]
            added = [
                self.utilisations([*rest, Policy(*pair, (SegmentList(1, by),))]) - start
                for pair, by in moves
            ]
            columns = np.reshape(added, (len(moves), start.size)).T
            free, fixed = np.broadcast_to(counts, start.shape).ravel(), np.isfinite(limits).ravel()
            rows = [[*row, -1] for row in columns[free]] + [[*row, 0] for row in columns[fixed]]
            rows += [[*(own == pair for own, _ in moves), 0] for pair in pairs]
            room = [*-start.ravel()[free], *(limits - start).ravel()[fixed], *[1] * len(pairs)]
            if (found := linprog([0] * len(moves) + [1], rows, room)).success:
                best = min(best, found.fun)
        return best

    def single_policies(self):
        """Every policy of one or two lists, at a few ratios."""
        for pair, waypoints in self.waypoints().items():
            yield from (Policy(*pair, (SegmentList(1, by),)) for by in waypoints)
            for ways, weights in product(combinations([None, *waypoints], 2), [(1, 3), (2, 1)]):
                yield Policy(*pair, tuple(map(SegmentList, weights, ways)))
