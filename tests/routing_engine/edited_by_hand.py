"""Tiny cases for the goals that edit a network, and their answers, one flow and hop at a time."""

import json
from dataclasses import replace
from itertools import combinations, count, product

import numpy as np

from routing_engine import Scenario, SolveSettings
from routing_engine.export import edits_json
from tests.routing_engine.by_hand import (
    ByHand,
    awkward_network,
    routers_of,
    some_policies,
    some_series,
)

_ROUNDING = 1 + 1e-9


def remedy_case(seed, goal, free_circuits=None):
    """An awkward network, its traffic and settings. Locks leave only so many `free_circuits`."""
    rng = np.random.default_rng(seed)
    topology = awkward_network(rng)
    if any(node.lan for node in topology.nodes):  # only a network with costs has a LAN
        first = replace(topology.links[0], igp_cost=topology.links[0].igp_cost or 2.0)
        topology = replace(topology, links=(first, *topology.links[1:]))
    series = some_series(rng, topology, range(3))
    series = replace(series, demands_mbps=series.demands_mbps * rng.choice([3, 8]))
    traffic = series if rng.random() < 0.4 else series.matrix()[0]

    def at_times(value, otherwise, chance=0.25):
        return value if rng.random() < chance else otherwise

    topology = replace(topology, policies=at_times(some_policies(rng, topology, series.flows), ()))
    circuits = [links[0].id for links in circuits_of(topology)]
    free = free_circuits or at_times(len(circuits) - 2, len(circuits))
    record = {
        "goal": goal,
        "protect": [x for x in ("links", "nodes", "groups", "members") if rng.random() < 0.22],
        "count_acks": at_times(True, False),
        "set_aside": at_times([str(rng.choice(list(topology.link_index)))], []),
        "max_added_delay_ms": at_times(1.0, None),
        "max_changes": int(rng.integers(1, 4)),
        "locked_links": rng.permutation(circuits)[free:].tolist(),
        "max_metric": 4.0 if free_circuits else at_times(5.0, None, 0.5),
        "min_metric": at_times(2.0, None, 0.15),
        "metric_step": at_times(2.0, None, 0.15),
        "effort": 0.1,
    }
    if goal == "expand":
        rates = [{"node": x, "growth": rng.uniform(-0.5, 1)} for x in routers_of(topology)[:2]]
        ports = [{"link": circuits[0], "port_gbps": 0.03, "port_cost": 2.5}]
        ports += at_times([{"link": circuits[1], "circuit_cost": 7.0}], [])
        record |= {
            "target_utilisation": float(rng.choice([0.5, 0.8, 1])),
            "port_gbps": at_times(0.1, None, 0.6),
            "growth": float(rng.choice([0, 0.5, -0.2])),
            "quarters": int(rng.integers(4)),
            "router_growth": at_times(rates, []),
            "link_ports": at_times(ports, []),
        }
    return topology, traffic, SolveSettings.from_record(record)


def circuits_of(topology):
    """The one or two directions of each."""
    found = {frozenset((x.id, x.reverse or x.id)): None for x in topology.links}
    return [[link for link in topology.links if link.id in ids] for ids in found]


def exported_edits(plan, index):
    return json.loads(edits_json(plan, index))["links"]


def edited(topology, edits):
    """A network that lacks a cost follows its delays."""
    by_delay = any(link.igp_cost is None for link in topology.links)
    links = (replace(x, igp_cost=x.delay_ms) if by_delay else x for x in topology.links)
    return replace(topology, links=tuple(replace(x, **edits.get(x.id, {})) for x in links))


class Question:
    """A run's network, traffic and settings."""

    def __init__(self, topology, traffic, settings):
        self.topology, self.settings = edited(topology, {}), settings.to_record()
        self.flows = getattr(traffic, "flows", traffic)
        samples = getattr(traffic, "demands_mbps", [[flow.demand_mbps for flow in self.flows]])
        self.samples = np.array(samples, float)
        self.counted = np.array([x.id not in self.settings["set_aside"] for x in topology.links])
        self.quarters = range(self.settings.get("quarters", 0) + 1)
        self._today, self._today_ms = self.peaks({}), self._delays_ms({})

    def scenarios(self, topology):
        protect, found = self.settings["protect"], [Scenario()]
        for link, *_ in circuits_of(topology):
            if "links" in protect:
                found.append(Scenario(failed_links=(link.id,)))
            if "members" in protect and (link.members or 1) > 1:
                found.append(Scenario(failed_members=(link.id,)))
        groups = {group for link in topology.links for group in link.risk_groups}
        found += [Scenario(failed_risk_groups=(x,)) for x in groups if "groups" in protect]
        relays = (node.id for node in topology.nodes if not node.terminal)
        return found + [Scenario(failed_nodes=(x,)) for x in relays if "nodes" in protect]

    def by_hand(self, edits):
        topology = edited(self.topology, edits)
        return (ByHand(topology, x, policies=topology.policies) for x in self.scenarios(topology))

    def demands_mbps(self, quarter):
        rates = {row["node"]: row["growth"] for row in self.settings.get("router_growth", ())}
        usual = self.settings.get("growth", 0)
        ends = [[1 + rates.get(x, usual) for x in (f.source, f.target)] for f in self.flows]
        return self.samples * np.prod(ends, axis=1) ** (quarter / 8)

    def peaks(self, edits, quarters=None):
        """Each link's worst utilisation."""
        demands_mbps = np.vstack(list(map(self.demands_mbps, quarters or self.quarters)))
        given = self.flows, demands_mbps, self.settings["ack_ratio"]
        return np.max([each.utilisations(*given) for each in self.by_hand(edits)], axis=(0, 2))

    def busiest(self, peaks):
        return peaks[self.counted].max()

    def cost(self, peaks):
        """Of the ports for these peaks on today's capacities, where no member is lost."""
        total, position = 0, self.topology.link_index
        for links in circuits_of(self.topology):
            row = next((x for x in self.settings["link_ports"] if x["link"] == links[0].id), {})
            gbps = row.get("port_gbps") or self.settings["port_gbps"]
            size_mbps = gbps * 1000 if gbps else links[0].capacity_mbps / (links[0].members or 1)
            load_mbps = max(
                peaks[position[x.id]] * x.capacity_mbps * self.counted[position[x.id]]
                for x in links
            )
            room = self.settings["target_utilisation"] * _ROUNDING
            capacity_mbps = links[0].capacity_mbps
            ports = next(n for n in count() if load_mbps <= room * (capacity_mbps + n * size_mbps))
            total += ports * row.get("port_cost", 1) + row.get("circuit_cost", 0)
        return total

    def is_allowed(self, edits, peaks):
        most_ms = self.settings["max_added_delay_ms"]
        is_quick = most_ms is None or all(self._delays_ms(edits) <= self._today_ms + most_ms)
        return is_quick and all((peaks <= self._today * _ROUNDING) | self.counted)

    def least(self, score, most_changes):
        """For each count of changes, the least score of any allowed set of so many or fewer."""
        lans = {node.id for node in self.topology.nodes if node.lan}
        free = [
            [link.id for link in links if link.source not in lans]
            for links in circuits_of(self.topology)
            if links[0].id not in self.settings["locked_links"]
        ]
        step = int(self.settings["metric_step"] or 1)
        values = range(step, int(self.settings["max_metric"]) + 1, step)
        values = [value for value in values if value >= (self.settings["min_metric"] or 0)]
        found = [score(self._today)]
        for changes in range(1, most_changes + 1):
            found.append(found[-1])
            for some, costs in product(
                combinations(free, changes), product(values, repeat=changes)
            ):
                pairs = zip(some, costs, strict=True)
                edits = {link: {"igp_cost": cost} for links, cost in pairs for link in links}
                if score(peaks := self.peaks(edits)) < found[-1] and self.is_allowed(edits, peaks):
                    found[-1] = score(peaks)
        return found

    def _delays_ms(self, edits):
        intact = next(self.by_hand(edits))
        return np.array([(intact.route(f.source, f.target) or (0, 0))[1] for f in self.flows])
