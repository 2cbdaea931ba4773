"""Small hand-made plans."""

from dataclasses import replace

import numpy as np

from routing_engine.model.network import Flow, Link, Node, Topology
from routing_engine.model.plan import Plan, Solution
from simulation.run import simulate
from simulation.settings import SimulationSettings

PACKET_BITS = 590 * 8
TCP_SHARE = 536 / 590


def circuit(name, capacity_mbps, delay_ms):
    """Both directions of a circuit. "AB" and "AB2" join A to B; "~AB" leads back."""
    source, target = name[:2]
    return [
        Link(name, source, target, capacity_mbps, delay_ms, f"~{name}"),
        Link(f"~{name}", target, source, capacity_mbps, delay_ms, name),
    ]


def make_plan(links, *demands, algorithm="lp"):
    """A demand is {"AB BC": rate, ...}, or that and a dict of its flow's other fields."""
    nodes = sorted({end for link in links for end in (link.source, link.target)})
    topology = Topology(tuple(map(Node, nodes)), tuple(links))
    flows, paths, rates = [], [], []
    for number, demand in enumerate(demands):
        routing, options = demand if isinstance(demand, tuple) else (demand, {})
        paths.append(tuple(tuple(path.split()) for path in routing))
        first = paths[-1][0] if routing else (links[0].id,)
        ends = topology.link(first[0]).source, topology.link(first[-1]).target
        flows.append(Flow(str(number), *ends, sum(routing.values()), **options))
        rates += routing.values()
    solution = Solution(float(sum(rates)), 0.0, np.array(rates, dtype=float))
    return Plan(topology, tuple(flows), tuple(paths), (solution,), {"algorithm": algorithm})


def one_link(capacity_mbps, delay_ms, rate_mbps, **flow_options):
    return make_plan(circuit("AB", capacity_mbps, delay_ms), ({"AB": rate_mbps}, flow_options))


def two_paths(rates_mbps=(5, 5), delays_ms=(5, 25), capacity_mbps=100, **flow_options):
    links = circuit("AB", capacity_mbps, delays_ms[0]) + circuit("AB2", capacity_mbps, delays_ms[1])
    return make_plan(links, ({"AB": rates_mbps[0], "AB2": rates_mbps[1]}, flow_options))


def without_reverse(links):
    return [replace(link, reverse=None) for link in links if not link.id.startswith("~")]


def run(plan, **settings):
    return simulate(plan, 0, SimulationSettings(**settings))


def link_of(result, link_id):
    return next(link for link in result.links if link.id == link_id)
