"""One run of the annealing, from warm to cold, under one budget of changes."""

import math
from typing import NamedTuple

import numpy as np

from routing_engine.goals.tune.circuits import Changes
from routing_engine.goals.tune.critical import CriticalCases
from routing_engine.goals.tune.kernel.annealing import OVER_BUDGET, Walk, anneal
from routing_engine.goals.tune.lanes import WORK_AT_ONCE
from routing_engine.goals.tune.workspace import Workspace
from routing_engine.model.plan import Ints
from routing_engine.support.progress import Monitor

_STAGES, _SETS_KNOWN, _FIRST_PRICE = 10, 16_381, 5.0
# The first and the last temperature: as shares of the busiest link with one change, and in ports.
_FOR_BUSIEST, _FOR_PORTS = (0.02, 0.002), (0.4, 0.08)
# The energy is sharpened at these shares of the way.
_SHARPER_FROM = 0.2, 0.7


class Chain(NamedTuple):
    """`warmth` scales its first temperature. `twins` take the place of the parallel circuits."""

    start: Changes
    budget: int
    work: int
    warmth: float
    seed: int
    twins: Ints | None = None


class Found(NamedTuple):
    """`score` is in the critical cases."""

    score: float
    changes: Changes


def run_chain(chain: Chain, critical: CriticalCases, monitor: Monitor) -> list[Found]:
    """Return the best set of each size that it met."""
    check, space = critical.check, Workspace(critical, chain.start)
    sizes = max(chain.budget + OVER_BUDGET, len(chain.start)) + 1
    walk = Walk(
        stream=np.array([chain.seed], dtype=np.uint64),
        price=np.array([_FIRST_PRICE]),
        heat=np.empty(len(check.held)),
        best_scores=np.full(sizes, np.inf),
        best_chosen=np.zeros((sizes, len(check.circuits))),
        known_keys=np.zeros(_SETS_KNOWN, np.uint64),
        known_floors=np.zeros(_SETS_KNOWN),
    )
    if check.ports:
        unit = float(np.median(check.ports.port_cost[check.ports.port_cost > 0]))
        warm, cold = np.multiply(_FOR_PORTS, unit)
    else:  # among more changes, each makes less difference
        warm, cold = np.divide(_FOR_BUSIEST, math.sqrt(chain.budget))
    network, *arrays = space.arrays
    if chain.twins is not None:
        network = network._replace(twins=chain.twins)
    stages = max(_STAGES, len(critical.failures), math.ceil(chain.work / WORK_AT_ONCE))
    for stage, temperature in enumerate(np.geomspace(warm * chain.warmth, cold, stages).tolist()):
        monitor.check()
        space.order_cases()
        sharpness = sum(stage >= stages * share for share in _SHARPER_FROM)
        work = chain.work * (stage + 1) // stages - space.work
        anneal(network, *arrays, walk, chain.budget, temperature, sharpness, work)
    return [
        Found(score, check.circuits.changes(np.flatnonzero(chosen), chosen[chosen > 0]))
        for score, chosen in zip(walk.best_scores.tolist(), walk.best_chosen, strict=True)
        if score < np.inf
    ]
