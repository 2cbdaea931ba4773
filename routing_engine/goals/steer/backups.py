"""Policies with two waypoints, each the other's backup, for failures that take a waypoint down.

The LP prices one waypoint at a time, and supposes that its traffic falls back to the IGP when it
fails. It cannot see that a second list would take that traffic over. This greedy search can, as it
judges each policy by its exact loads.
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from routing_engine.goals.steer.effects import Effects, Peaks
from routing_engine.goals.steer.mix import Mix
from routing_engine.goals.steer.pricing import Pricer, RowDuals
from routing_engine.support.progress import Monitor

_PAIRS_TRIED, _WAYPOINTS_TRIED = 3, 4
# Links are judged by this norm of their peaks. The maximum alone would not fall while a second
# link is as busy as the first.
_NORM = 24
_WORTH_A_STEP = 1 - 1e-4


def add_backups(
    effects: Effects, pricer: Pricer, start: Mix, steps: int, monitor: Monitor
) -> Iterator[Mix]:
    """Give one pair after another the policy that helps most, and yield the policies each time."""
    mix, peaks = start, effects.peaks(start)
    unit = effects.busiest(peaks) or 1.0

    def strain(peaks: Peaks) -> float:
        if effects.excess(peaks):
            return np.inf
        return float(np.linalg.norm(peaks.worst[~effects.cases.held] / unit, _NORM))

    for _ in range(steps):
        monitor.check()
        tried = [(each, effects.peaks(each)) for each in _options(effects, pricer, mix, peaks)]
        best = min(tried, key=lambda option: strain(option[1]), default=None)
        if best is None or not strain(best[1]) < strain(peaks) * _WORTH_A_STEP:
            return
        mix, peaks = best
        yield mix


def _options(effects: Effects, pricer: Pricer, mix: Mix, peaks: Peaks) -> Iterator[Mix]:
    """Even splits over two waypoints, for the pairs that could relieve the busiest link most."""
    cases = effects.cases
    rows, utilisations = effects.rows_of(peaks)
    busiest = rows.at(np.array([np.where(rows.fixed, -1, utilisations).argmax()]))
    relief = pricer.best_detours(RowDuals(busiest, np.ones(1))).at_most
    # What the pair's policy already spares that link cannot be won again.
    relief[mix.pairs] += effects.on_rows(mix, busiest)[:, 0]
    relief *= cases.steerable
    promising = np.argsort(-relief, kind="stable")[:_PAIRS_TRIED]
    for pair in promising[relief[promising] > 0].tolist():
        source, target = cases.sources[pair], cases.targets[pair]
        allowed = np.array(
            [
                node
                for node in np.flatnonzero(cases.waypoints).tolist()
                if node not in (source, target) and cases.may_turn(source, node, target)
            ],
            dtype=np.int64,
        )
        pairs = np.full(len(allowed), pair)
        added = effects.on_rows(Mix.apart(pairs, allowed), busiest)[:, 0]
        order = np.lexsort((cases.added_delay_ms(pairs, allowed), added.round(9)))
        others = mix.only(mix.pairs != pair).lists()
        for two in combinations(allowed[order[:_WAYPOINTS_TRIED]], 2):
            yield Mix.joined(others, (np.full(2, pair), np.array(two), np.ones(2)))
