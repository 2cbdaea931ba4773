"""Circuits that share their traffic, so that a new metric on one alone only shifts it between them.

Each function gives, for every circuit, another that should often change with it, or else itself.
"""

import math
from collections import defaultdict
from itertools import product

import numpy as np

from routing_engine.goals.tune.circuits import Circuits
from routing_engine.model.plan import Ints

_LIKE_METRIC = 0.05
# Where fewer of the circuits than this have a mirror, the likeness is chance.
_LEAST_MIRRORED = 0.4


def parallel_twins(circuits: Circuits) -> Ints:
    """A twin has the same ends and metric."""
    alike = defaultdict(list)
    for circuit, (source, target, metric) in enumerate(_described(circuits)):
        alike[frozenset((source, target)), metric].append(circuit)
    twins = np.arange(len(circuits))
    for members in alike.values():
        twins[members] = np.roll(members, 1)
    return twins


def mirror_twins(circuits: Circuits) -> Ints | None:
    """In a core of two planes, a twin joins the same two sites in the other plane.

    It has a like metric, and a cheaper link leads to it from each end. A circuit with no such twin
    keeps its parallel one. A network that is not built in planes gives None.
    """
    described, twins = _described(circuits), parallel_twins(circuits)
    nearby, between = defaultdict(list), {}
    for link, metric in zip(circuits.topology.links, circuits.metrics.tolist(), strict=True):
        nearby[link.source].append((link.target, metric))
    for circuit, (source, target, _) in enumerate(described):
        between[source, target] = between[target, source] = circuit
    mirrored = 0
    for circuit, (source, target, metric) in enumerate(described):
        sites = ([node for node, cost in nearby[end] if cost < metric] for end in (source, target))
        for ends in product(*sites):
            if ends not in between or {source, target} & set(ends):
                continue
            if math.isclose(described[between[ends]][2], metric, rel_tol=_LIKE_METRIC):
                twins[circuit] = between[ends]
                mirrored += 1
                break
    return twins if mirrored > _LEAST_MIRRORED * len(circuits) else None


def _described(circuits: Circuits) -> list[tuple[str, str, float]]:
    links = circuits.topology.links
    return [
        (links[link].source, links[link].target, circuits.metrics[link])
        for link in circuits.links[:, 0].tolist()
    ]
