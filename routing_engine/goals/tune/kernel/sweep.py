"""The best metric for one circuit, exactly.

A node's distance to a target rises with the circuit's metric up to the point where a route without
the circuit ties, and is level from there. Next hops change only at those points. So it is enough to
try each of them, and one metric between every two.
"""

import numpy as np

from routing_engine.goals.tune.kernel.arrays import (
    FAR,
    SAVED,
    UNCHANGED,
    WORK,
    ZERO,
    DelayLimits,
    Network,
    Routes,
    Scoring,
    Scratch,
)
from routing_engine.goals.tune.kernel.scoring import is_quick_enough
from routing_engine.goals.tune.kernel.trial import keep, try_metrics
from routing_engine.model.plan import Floats, Ints
from routing_engine.support.compiled import compiled, inlined

_SAME = 1e-12


@compiled(_nrt=False)
def sweep(
    net: Network,
    routes: Routes,
    scoring: Scoring,
    limits: DelayLimits,
    pad: Scratch,
    circuits: Ints,
    metrics: Floats,
    scores: Floats,
    values: Floats,
    work: int,
) -> int:
    """Each row of `circuits` and `metrics` is a set of changes, whose last metric is to be found.

    Fill that in, and its score. Of equal ones it is the nearest to today's. Return how many rows
    were done by the end of the `work`. `values` is room to work in.
    """
    end, chosen, sharpness = pad.tally[WORK] + work, pad.metrics[:1], ZERO
    for job in range(len(circuits)):
        if pad.tally[WORK] >= end:
            return job
        swept, metrics[job, -1] = circuits[job, -1:], net.highest
        for circuit in range(len(routes.chosen)):
            chosen[0] = UNCHANGED
            for place in range(circuits.shape[1]):
                if circuits[job, place] == circuit:
                    chosen[0] = metrics[job, place]
            if chosen[0] != routes.chosen[circuit]:
                own = pad.circuits[:1]
                own[0] = circuit
                try_metrics(net, routes, scoring, pad, own, chosen, sharpness, np.inf)
                keep(routes, pad, own, chosen)
        chosen[0] = net.lowest
        try_metrics(net, routes, scoring, pad, swept, chosen, sharpness, np.inf)
        link = net.circuit_links[swept[0], 0]
        today = net.today[link] + net.into_lan[link]
        count = _list_values(net, routes, pad, today, values)
        keep(routes, pad, swept, chosen)
        scores[job] = np.inf
        for metric in values[:count]:
            chosen[0] = metric
            score = try_metrics(net, routes, scoring, pad, swept, chosen, sharpness, np.inf)[0]
            keep(routes, pad, swept, chosen)
            is_nearer = abs(metric - today) < abs(metrics[job, -1] - today)
            is_tie = score <= scores[job] * (1 + _SAME) and score < np.inf
            is_better = score < scores[job] * (1 - _SAME) or (is_tie and is_nearer)
            if is_better and is_quick_enough(net, routes, limits, pad):
                scores[job], metrics[job, -1] = score, metric
    return len(circuits)


@inlined
def _list_values(net: Network, routes: Routes, pad: Scratch, today: float, values: Floats) -> int:
    """The trial has just taken the metric from the highest to the lowest, which shows the ties."""
    count, last = ZERO, np.nan
    for saved in range(-3, pad.tally[SAVED]):
        if saved < 0:
            tie = (net.lowest, net.highest, today)[saved + 3]
        else:
            row, node = pad.saved_places[saved, 0], pad.saved_places[saved, 1]
            tie = net.lowest + pad.saved_cells[saved, FAR] - routes.cells[row, node, FAR]
        if tie == last:
            continue
        last, below, above = tie, np.ceil(tie / net.step) - 1, np.floor(tie / net.step) + 1
        first = below if tie <= today else below + 1
        for steps in range(int(first), int(above if tie >= today else above - 1) + 1):
            if net.lowest <= steps * net.step <= net.highest:
                count = _insert(values, count, steps * net.step)
    return count


@inlined
def _insert(values: Floats, count: int, value: float) -> int:
    """Into a rising list, unless it is there."""
    low, high = 0, count
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if values[middle] < value else (low, middle)
    if low < count and values[low] == value:
        return count
    for place in range(count, low, -1):
        values[place] = values[place - 1]
    values[low] = value
    return count + 1
