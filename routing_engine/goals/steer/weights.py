"""From the LP's shares to small whole weights, chosen so that their errors cancel."""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise, starmap
from math import gcd
from typing import NamedTuple

import numpy as np

from routing_engine.goals.steer.cases import Rows
from routing_engine.goals.steer.effects import Effects
from routing_engine.goals.steer.mix import Mix
from routing_engine.goals.steer.restricted import Relaxed, RestrictedMaster
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.policies import MAX_TOTAL_WEIGHT

# Shares of the busiest link: how near it a row starts to count, and what a unit of weight costs.
_SOFTNESS, _WEIGHT_COST = 2e-4, 5e-6
_EXCESS_COST, _NEARLY, _GOOD_ENOUGH, _FURTHEST_SHARE = 1e3, 0.9, 5e-4, 0.02
_ATTEMPTS, _PASSES, _PLAIN_TOTAL = 8, 4, 4
_NO_EFFECT = 1e-13


class _Choice(NamedTuple):
    """Rows of whole weights for one policy, and what each `changes` in the `rows` that it can."""

    options: Ints
    rows: Ints
    changes: Floats


def whole_weights(master: RestrictedMaster, found: Relaxed, coarseness: float = 1.0) -> Mix:
    """Rounding is judged on a few rows, and tried again where it has raised others.

    With less `coarseness` it keeps nearer to the shares, by larger weights.
    """
    effects, cases = master.effects, master.cases
    busiest = effects.busiest(peaks := effects.peaks(found.mix)) or 1.0
    rows, known, tried = master.rows, set[tuple](), list[tuple[float, Mix]]()
    for _ in range(_ATTEMPTS):
        peaking, values = effects.rows_of(peaks)
        near = values >= _NEARLY * np.where(peaking.fixed, cases.limits(peaking), busiest)
        keys = set(peaking.at(near).as_tuples())
        if tried and (keys <= known or tried[-1][0] <= busiest * (1 + _GOOD_ENOUGH * coarseness)):
            break
        known |= keys
        rows = rows.joined(peaking.at(near))
        peaks = effects.peaks(mix := _rounded(master, found, rows, busiest, coarseness))
        tried.append((effects.busiest(peaks) + _EXCESS_COST * effects.excess(peaks), mix))
    return min(tried, key=lambda each: each[0])[1]


def _rounded(
    master: RestrictedMaster, found: Relaxed, rows: Rows, busiest: float, coarseness: float
) -> Mix:
    """A policy that the LP left as it was keeps its weights."""
    cases, kept = master.cases, master.earlier.only(~np.isin(master.earlier.pairs, found.pairs))
    mix = found.mix.only(np.isin(found.mix.pairs, found.pairs))
    is_split = np.diff(mix.start) > 1
    whole, split = mix.only(~is_split), mix.only(is_split)
    now = cases.igp_values(rows) + master.effects.on_rows(found.mix, rows).sum(axis=0)
    choices = list(_choices(master.effects, split, rows, busiest))
    picks = _pick(choices, (now - cases.limits(rows)) / busiest, rows.fixed > 0, coarseness)
    weights = np.concatenate([np.empty(0), *picks], dtype=np.float64)
    return Mix.joined(
        Mix.apart(whole.pairs, whole.waypoints).lists(),
        split._replace(weights=weights).lists(),
        kept.lists(),
    ).detours(cases)


def _choices(effects: Effects, mix: Mix, rows: Rows, busiest: float) -> Iterator[_Choice]:
    """A policy adds the weighted mean of what its lists add, unless a failure breaks one."""
    alone = effects.on_rows(Mix.apart(*mix.lists()[:2]), rows) / busiest
    together, shares = effects.on_rows(mix, rows) / busiest, mix.shares
    for policy, span in enumerate(starmap(slice, pairwise(mix.start.tolist()))):
        options, own = _near(shares[span]), np.flatnonzero(np.ptp(alone[span], 0) > _NO_EFFECT)
        each, now = alone[span, own], together[policy, own]
        if np.abs(shares[span] @ each - now).max(initial=0) <= _NO_EFFECT:
            added = options / options.sum(axis=1, keepdims=True) @ each
        else:
            added = effects.on_rows(_weighted(mix, policy, options), rows.at(own)) / busiest
        yield _Choice(options, own, added - now)


def _near(shares: Floats) -> Ints:
    """Rows of whole weights in about these shares, and the plainest splits of all."""
    if len(shares) == 2:
        splits, firsts, is_plain = _splits_in_two()
        return splits[is_plain | (np.abs(firsts - shares[0]) <= _FURTHEST_SHARE)]
    scaled = np.round(np.arange(1, MAX_TOTAL_WEIGHT + 1, 0.25)[:, None] * shares).astype(np.int64)
    scaled = np.vstack([scaled, np.arange(len(shares)) == shares.argmax()])
    scaled = scaled[(scaled.sum(axis=1) > 0) & (scaled.sum(axis=1) <= MAX_TOTAL_WEIGHT)]
    scaled //= np.gcd.reduce(scaled, axis=1, keepdims=True)
    scaled = scaled[np.lexsort(scaled.T[::-1])]
    return scaled[np.diff(scaled, axis=0, prepend=-1).any(axis=1)]


@cache
def _splits_in_two() -> tuple[Ints, Floats, np.ndarray]:
    """Each in its lowest terms, the share of its first list, and whether it is plain."""
    totals = range(1, MAX_TOTAL_WEIGHT + 1)
    splits = np.array([(a, n - a) for n in totals for a in range(n + 1) if gcd(a, n) == 1])
    return splits, splits[:, 0] / splits.sum(axis=1), splits.sum(axis=1) <= _PLAIN_TOTAL


def _weighted(mix: Mix, policy: int, options: Ints) -> Mix:
    """The policy, once with each row of weights."""
    count, lists = options.shape
    waypoints = np.tile(mix.waypoints[mix.start[policy] :][:lists], count)
    weights = options.ravel().astype(np.float64)
    return Mix(np.full(count, mix.pairs[policy]), np.arange(count + 1) * lists, waypoints, weights)


def _pick(choices: list[_Choice], now: Floats, fixed: np.ndarray, coarseness: float) -> list[Ints]:
    """Round the policies with the most effect first, then go over them again."""
    softness, picks = _SOFTNESS * coarseness, [-1] * len(choices)
    order = np.argsort([-np.abs(each.changes).max(initial=0) for each in choices], kind="stable")
    for _ in range(_PASSES):
        before = picks.copy()
        for policy in order.tolist():
            (options, rows, changes), others = choices[policy], now.copy()
            tried = now[rows] + changes - (changes[picks[policy]] if picks[policy] >= 0 else 0)
            others[rows], is_fixed = -np.inf, fixed[rows]
            cost = _soft_max(tried[:, ~is_fixed], others[~fixed], softness)
            cost += _EXCESS_COST * tried[:, is_fixed].max(1, initial=others[fixed].max(initial=0))
            cost += _WEIGHT_COST * coarseness * options.sum(axis=1)
            picks[policy] = int(cost.argmin())
            now[rows] = tried[picks[policy]]
        if before == picks:
            break
    return [each.options[pick] for each, pick in zip(choices, picks, strict=True)]


def _soft_max(values: Floats, others: Floats, softness: float) -> Floats:
    """Of each row of `values`, together with the `others`."""
    top = values.max(axis=1, initial=(highest := others.max()))
    total = np.exp((values - top[:, None]) / softness).sum(axis=1)
    if highest > -np.inf:
        total += np.exp((others - highest) / softness).sum() * np.exp((highest - top) / softness)
    return top + softness * np.log(total)
