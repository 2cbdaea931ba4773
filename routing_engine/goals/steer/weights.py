"""From the LP's shares to small whole weights, chosen so that their errors cancel."""

from functools import cache
from itertools import pairwise
from math import gcd

import numpy as np

from routing_engine.goals.steer.cases import Rows
from routing_engine.goals.steer.master import Relaxed, WaypointMaster
from routing_engine.goals.steer.mix import Mix
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.policies import MAX_TOTAL_WEIGHT

# Shares of the busiest link: how near it a row starts to count, and what a unit of weight costs.
_SOFTNESS, _WEIGHT_COST = 2e-4, 5e-6
_EXCESS_COST, _NEARLY, _GOOD_ENOUGH, _FURTHEST_SHARE = 1e3, 0.9, 1.0005, 0.02
_ATTEMPTS, _PASSES, _PLAIN_TOTAL = 8, 4, 4


def whole_weights(master: WaypointMaster, found: Relaxed) -> Mix:
    """Rounding is judged on a few rows, and tried again where it has raised others."""
    effects, cases = master.effects, master.cases
    busiest = effects.busiest(peaks := effects.peaks(found.mix)) or 1.0
    rows, known, tried = master.rows, set[tuple](), list[tuple[float, Mix]]()
    for _ in range(_ATTEMPTS):
        peaking, values = effects.rows_of(peaks)
        near = values >= _NEARLY * np.where(peaking.fixed, cases.limits(peaking), busiest)
        keys = set(peaking.at(near).as_tuples())
        if tried and (keys <= known or tried[-1][0] <= busiest * _GOOD_ENOUGH):
            break
        known |= keys
        rows = rows.joined(peaking.at(near))
        peaks = effects.peaks(mix := _rounded(master, found, rows, busiest))
        tried.append((effects.busiest(peaks) + _EXCESS_COST * effects.excess(peaks), mix))
    return min(tried, key=lambda each: each[0])[1]


def _rounded(master: WaypointMaster, found: Relaxed, rows: Rows, busiest: float) -> Mix:
    """A policy that the LP left as it was keeps its weights."""
    cases, kept = master.cases, master.earlier.only(~np.isin(master.earlier.pairs, found.pairs))
    mix = found.mix.only(np.isin(found.mix.pairs, found.pairs))
    weights, shares = np.ones(len(mix.weights)), mix.shares
    spans = [slice(a, b) for a, b in pairwise(mix.start.tolist()) if b - a > 1]
    now = cases.igp_values(rows) + master.effects.on_rows(found.mix, rows).sum(axis=0)
    options = [_near(shares[span]) for span in spans]
    changes = [
        _changes(master, mix, span, each, rows) / busiest
        for span, each in zip(spans, options, strict=True)
    ]
    picks = _pick(options, changes, (now - cases.limits(rows)) / busiest, rows.fixed > 0)
    for span, each, pick in zip(spans, options, picks, strict=True):
        weights[span] = each[pick]
    return Mix.joined(mix._replace(weights=weights).lists(), kept.lists()).detours(cases)


def _near(shares: Floats) -> Ints:
    """Rows of whole weights in about these shares, and the plainest splits of all."""
    if len(shares) == 2:
        splits = _splits_in_two()
        totals = splits.sum(axis=1)
        near = np.abs(splits[:, 0] / totals - shares[0]) <= _FURTHEST_SHARE
        return splits[near | (totals <= _PLAIN_TOTAL)]
    scaled = np.round(np.arange(1, MAX_TOTAL_WEIGHT + 1, 0.25)[:, None] * shares).astype(np.int64)
    scaled = np.vstack([scaled, np.arange(len(shares)) == shares.argmax()])
    scaled = scaled[(scaled.sum(axis=1) > 0) & (scaled.sum(axis=1) <= MAX_TOTAL_WEIGHT)]
    return np.unique(scaled // np.gcd.reduce(scaled, axis=1, keepdims=True), axis=0)


@cache
def _splits_in_two() -> Ints:
    totals = range(1, MAX_TOTAL_WEIGHT + 1)
    return np.array([(a, n - a) for n in totals for a in range(n + 1) if gcd(a, n) == 1])


def _changes(master: WaypointMaster, mix: Mix, span: slice, options: Ints, rows: Rows) -> Floats:
    """Options by rows: what each would add, in place of the policy whose lists are this span."""
    weights = np.vstack([mix.weights[span], options])
    pair = mix.pairs[np.searchsorted(mix.start, span.start)]
    each = Mix(
        np.full(len(weights), pair),
        np.arange(len(weights) + 1) * weights.shape[1],
        np.tile(mix.waypoints[span], len(weights)),
        weights.ravel(),
    )
    added = master.effects.on_rows(each, rows)
    return added[1:] - added[0]


def _pick(options: list[Ints], changes: list[Floats], now: Floats, fixed: np.ndarray) -> Ints:
    """Round the policies with the most effect first, then go over them again."""
    picks, taken = np.zeros(len(options), np.int64), np.zeros((len(options), len(now)))
    for _ in range(_PASSES):
        before = picks.copy()
        for policy in np.argsort([-np.abs(each).max() for each in changes], kind="stable"):
            tried = now - taken[policy] + changes[policy]
            cost = _soft_max(tried[:, ~fixed])
            cost += _EXCESS_COST * tried[:, fixed].max(axis=1, initial=0)
            pick = picks[policy] = (cost + _WEIGHT_COST * options[policy].sum(axis=1)).argmin()
            now, taken[policy] = tried[pick], changes[policy][pick]
        if np.array_equal(before, picks):
            break
    return picks


def _soft_max(values: Floats) -> Floats:
    top = values.max(axis=1)
    return top + _SOFTNESS * np.log(np.exp((values - top[:, None]) / _SOFTNESS).sum(axis=1))
