"""A small plan with everything that makes an export hard."""

import numpy as np

from routing_engine.model.network import Flow, Link, Node, Topology
from routing_engine.model.plan import Plan, Solution

HOSTILE = '=1+1\npriority=65535,actions=drop\r# ../"é\u2028'


def _circuit(name, source, target):
    return [
        Link(name, source, target, 100, 1, reverse=f"{name}'"),
        Link(f"{name}'", target, source, 100, 1, reverse=name),
    ]


def awkward_plan():
    """h1 and h2 hang off A, and h3 off C; m is a terminal on both A and B; D is one-way."""
    nodes = [Node("A", HOSTILE), Node("B", "Zürich"), Node("C", "zürich"), Node("D"), Node("E")]
    nodes += [Node(name, terminal=True) for name in ("h1", "h2", "h3", "m")]
    circuits = {"ab": "AB", "ab2": "AB", "bc": "BC", "ac": "AC", "ma": "mA", "mb": "mB"}
    circuits |= {"h1": ("h1", "A"), "h2": ("h2", "A"), "h3": ("h3", "C")}
    links = [link for name, ends in circuits.items() for link in _circuit(name, *ends)]
    links += [Link("cd", "C", "D", 9, 1), Link("da", "D", "A", 9, 1), Link("ce", "C", "E", 9, 1)]
    routed = {
        Flow("split", "h1", "h3", 10): {"h1 ab bc h3'": 5, "h1 ab2 bc h3'": 3, "h1 ac h3'": 2},
        Flow(HOSTILE, "h1", "h3", 10): {"h1 ab bc h3'": 0, "h1 ac h3'": 10},
        Flow("stream", "h1", "h3", 4, "udp"): {"h1 ab2 bc h3'": 4},
        Flow("opposite", "h3", "h1", 8): {"h3 bc' ab' h1'": 6, "h3 ac' h1'": 2},
        Flow("local", "h1", "h2", 1): {"h1 h2'": 1},
        Flow("starved", "h2", "h1", 5): {"h2 h1'": 0},
        Flow("two homes", "m", "C", 4): {"ma ac": 1, "mb bc": 3},
        Flow("one way", "B", "D", 1): {"bc cd": 1},
        Flow("dead end", "C", "E", 1): {"ce": 1},
        Flow("unreachable", "E", "A", 1): {},
    }
    paths = tuple(tuple(tuple(path.split()) for path in rates) for rates in routed.values())
    rates = np.array([rate for rates in routed.values() for rate in rates.values()], dtype=float)
    solutions = (Solution(19.5, 3.0, rates / 2), Solution(39.0, 3.5, rates))
    return Plan(Topology(tuple(nodes), tuple(links)), tuple(routed), paths, solutions, {})
