"""Loads during an outage, one flow and one hop at a time, with none of the engine's own logic."""

from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise
from math import inf

import numpy as np

from routing_engine import Flow, Link, Node, Scenario, Segment, SegmentPolicy, Series, Topology

MONDAY_S = 1_767_571_200  # 2026-01-05T00:00Z


class ByHand:
    """The network with all of these scenarios. Shares are {link id: the part of a flow on it}."""

    def __init__(self, topology, *scenarios, policies=()):
        def named(field):
            return [name for scenario in scenarios for name in getattr(scenario, field)]

        self.links = links = {link.id: link for link in topology.links}
        self.policies = {(policy.source, policy.target): policy for policy in policies}

        def circuits(ids):
            return [end for each in ids for end in (each, links[each].reverse) if end]

        self.failed_nodes, groups = set(named("failed_nodes")), set(named("failed_risk_groups"))
        lost = Counter(circuits(named("failed_members")))
        left = {each: links[each].members - count for each, count in lost.items()}
        down = circuits(
            link.id
            for link in links.values()
            if link.id in named("failed_links")
            or self.failed_nodes & {link.source, link.target}
            or groups & set(link.risk_groups)
            or left.get(link.id, inf) < (link.min_members or 1)
        )
        self.capacities_mbps = {
            x.id: x.capacity_mbps * (left[x.id] / x.members if x.id in left else 1)
            for x in links.values()
            if x.id not in down
        }
        self.drained_links = set(circuits(named("drained_links")))
        self.closed = {n.id for n in topology.nodes if n.terminal} | set(named("drained_nodes"))
        self._by_cost = all(link.igp_cost is not None for link in links.values())
        self._next_links = cache(self._next_links_to)

    def _cost(self, link):
        """A drained link costs more than all the others together."""
        if link.id in self.drained_links:
            return 10**6
        return link.igp_cost if self._by_cost else link.delay_ms

    def _next_links_to(self, target):
        usable = [self.links[each] for each in self.capacities_mbps]
        usable = [x for x in usable if x.target == target or x.target not in self.closed]
        far = {target: 0}
        for _ in usable:
            for x in usable:
                through = self._cost(x) + far.get(x.target, inf)
                far[x.source] = min(far.get(x.source, inf), through)
        onward = {}
        for x in usable:
            if far[x.source] == self._cost(x) + far.get(x.target, inf) < inf:
                onward.setdefault(x.source, []).append(x)
        return onward

    def igp(self, source, target):
        """The shares and the slowest route's delay, or None with no path."""
        if source == target:
            return Counter(), 0
        if not (onward := self._next_links(target).get(source)):
            return None
        shares, slowest_ms = Counter(), 0
        for link in onward:
            rest, rest_ms = self.igp(link.target, target)
            shares.update({x: share / len(onward) for x, share in {**rest, link.id: 1}.items()})
            slowest_ms = max(slowest_ms, link.delay_ms + rest_ms)
        return shares, slowest_ms

    def _along(self, source, segments):
        at, parts, visited = source, [], []
        for segment in segments:
            named = [self.links[each] for each in segment.links]
            start = named[0].source if named else segment.end
            parts.append(self.igp(at, start))
            visited += [start] * (start != at) + [link.target for link in named]
            for link in named:
                is_open = link.id in self.capacities_mbps and link.id not in self.drained_links
                parts.append((Counter([link.id]), link.delay_ms) if is_open else None)
            at = segment.end
        if None in parts or self.closed & set(visited[:-1]):
            return None
        return sum((shares for shares, _ in parts), Counter()), sum(ms for _, ms in parts)

    def route(self, source, target):
        """As `igp`, under the pair's policy."""
        lists = self.policies[source, target].lists if (source, target) in self.policies else {}
        working = [(w, way) for each, w in lists.items() if (way := self._along(source, each))]
        if not working:
            return self.igp(source, target)
        total, shares = sum(weight for weight, _ in working), Counter()
        for weight, (own, _) in working:
            shares.update({link: share * weight / total for link, share in own.items()})
        return shares, max(ms for _, (_, ms) in working)

    def shares(self, flow, ack_ratio=0.0):
        data, _ = self.route(flow.source, flow.target) or ({}, None)
        shares = Counter(data)
        for link, share in data.items():
            if (back := self.links[link].reverse) and flow.protocol == "tcp" and ack_ratio:
                shares[back] += share * ack_ratio
        return shares

    def utilisations(self, flows, demands_mbps, ack_ratio=0.0):
        """From a row for each sample, a row for each link."""
        rows = {link: np.zeros(len(demands_mbps)) for link in self.links}
        for flow, mbps in zip(flows, demands_mbps.T, strict=True):
            for link, share in self.shares(flow, ack_ratio).items():
                rows[link] += share * mbps / self.capacities_mbps[link]
        return np.array(list(rows.values()))

    def cut_off(self, flows):
        """Those with no path, other than to or from a failed router."""
        pathless = (flow for flow in flows if not self.route(flow.source, flow.target))
        return {f.id for f in pathless if not self.failed_nodes & {f.source, f.target}}


def further_failures(topology):
    """By kind and id. A circuit goes by its first link."""
    seen, found = set(), {}
    for link in topology.links:
        if link.reverse not in seen:
            seen.add(link.id)
            found["link", link.id] = Scenario(failed_links=(link.id,))
            if link.members:
                found["member", link.id] = Scenario(failed_members=(link.id,))
        for group in link.risk_groups:
            found["risk_group", group] = Scenario(failed_risk_groups=(group,))
    return found | {("node", node.id): Scenario(failed_nodes=(node.id,)) for node in topology.nodes}


def awkward_network(rng):
    """A ring with chords: ties, parallel and one-way links, bundles and risk groups. At times it
    has a LAN, an overloaded router, or a link with no IGP cost.
    """
    names = list("ABCDEFG"[: rng.integers(4, 8)])
    chords = [rng.choice(names, 2, replace=False).tolist() for _ in range(rng.integers(2, 7))]
    on_lan = rng.choice(names, 3, replace=False).tolist() if rng.random() < 0.5 else []
    links = []
    for n, (a, b) in enumerate([*pairwise([*names, "A"]), *chords, *((x, "lan") for x in on_lan)]):
        cost, cost_back, delay_ms = (float(each) for each in rng.integers(1, 4, 3))
        link = Link(f"{n}", a, b, 100.0 * int(rng.integers(1, 5)), delay_ms, f"{n}r", cost)
        if rng.random() < 0.3:
            link = replace(
                link, members=int(rng.integers(2, 5)), min_members=int(rng.integers(1, 3))
            )
        back = replace(link.turned(f"{n}r"), igp_cost=0.0 if b == "lan" else cost_back)
        if rng.random() < 0.3:
            link = replace(link, risk_groups=(str(rng.choice(["duct", "bridge"])),))
        is_one_way = b != "lan" and rng.random() < 0.1
        links += [replace(link, reverse=None)] if is_one_way else [link, back]
    if rng.random() < 0.3:
        links[0] = replace(links[0], igp_cost=None)
    overloaded = str(rng.choice(names)) if rng.random() < 0.3 else None
    nodes = [Node(n, terminal=n == overloaded, overloaded=n == overloaded) for n in names]
    lans = [Node("lan", junction=True, lan=True)] * bool(on_lan)
    return Topology((*nodes, *lans), tuple(links))


def routers_of(topology):
    return [node.id for node in topology.nodes if not node.lan]


def some_series(rng, topology, times_s):
    pairs = [ends[:: rng.choice([1, -1])] for ends in combinations(routers_of(topology), 2)]
    flows = tuple(
        Flow(f"f{n}", *pairs[rng.integers(len(pairs))], 0.0, str(rng.choice(["tcp", "udp"])))
        for n in range(8)
    )
    return Series(flows, np.array(times_s, float), rng.uniform(1, 30, (len(times_s), len(flows))))


def some_outage(rng, topology):
    """One to three things, down or drained."""
    links = [link.id for link in topology.links]
    choices = {
        "failed_links": links,
        "failed_nodes": routers_of(topology),
        "failed_risk_groups": sorted({g for link in topology.links for g in link.risk_groups}),
        "failed_members": [link.id for link in topology.links if link.members],
        "drained_links": links,
        "drained_nodes": routers_of(topology),
    }
    fields, outage = [field for field, names in choices.items() if names], {}
    for field in rng.choice([*fields, "drained_links"], rng.integers(1, 4)).tolist():
        outage[field] = (*outage.get(field, ()), str(rng.choice(choices[field])))
    return Scenario(**outage)


def some_policies(rng, topology, flows):
    """For some of the flows' pairs, lists of node and link segments."""
    routers = routers_of(topology)
    circuits = [x for x in topology.links if x.source in routers and x.target in routers]

    def segment():
        link = circuits[rng.integers(len(circuits))]
        return Segment(link.target, (link.id,) * int(rng.random() < 0.4))

    def lists(target):
        for _ in range(rng.integers(1, 4)):
            segments = (*(segment() for _ in range(rng.integers(3))), Segment(target))
            yield segments, int(rng.integers(1, 9))

    pairs = sorted({(flow.source, flow.target) for flow in flows[: rng.integers(6)]})
    return tuple(SegmentPolicy(a, b, dict(lists(b))) for a, b in pairs)
