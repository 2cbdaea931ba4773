"""From a running total of octets to the rate in each interval, through wraps and resets."""

from typing import NamedTuple

import numpy as np

from routing_engine.formats.counters.samples import polling_step_s
from routing_engine.formats.parsing.traffic_words import COUNTER_MBIT_PER_BYTE
from routing_engine.model.plan import Floats

NARROW, _WIDE = 2.0**32, 2.0**64
# A mean over more polls than this would hide their peaks.
_LONGEST_IN_STEPS = 1.75
# How far the rate over a wrap may be from those before and after it.
_LIKE = 2
# The rises of a counter that wraps unseen are as if drawn at random: a third of its range apart.
_ERRATIC_SHARE, _FEWEST_TO_BE_ERRATIC = 0.2, 6
_FASTEST_MBPS = 1e8
# A counter that stands still for up to so many polls, and then rises so much more, was not read.
_LONGEST_PAUSE, _CATCHING_UP = 30, 1.5
_PAUSES_OF_A_HABIT = 3


class Rises(NamedTuple):
    """The rate up to each reading, which is NaN for the first.

    `wraps_at_mbps` is the rate that would take a counter of 32 bits round unseen. It is infinite
    unless the counter has shown that it is one. One that `is_erratic` does so, and has no rates.
    """

    mbps: Floats
    resets: int = 0
    wraps_at_mbps: float = np.inf
    is_erratic: bool = False


def rises(times_s: Floats, octets: Floats, bits: int | None = None) -> Rises:
    """Times rise, and NaN was not read. `bits` is the counter's size, if its name gives that."""
    mbps = np.full(len(octets), np.nan)
    read = np.flatnonzero(~np.isnan(octets))
    if len(read) < 2:
        return Rises(mbps)
    step_s = polling_step_s(times_s)
    totals, steps_s = octets[read].round(), np.diff(times_s[read])
    is_narrow = bits != 64 and totals.max() < NARROW
    falls = np.diff(totals) < 0
    risen = np.diff(totals) + falls * (NARROW if is_narrow else _WIDE)
    rates = risen * COUNTER_MBIT_PER_BYTE / steps_s
    is_long = steps_s > _LONGEST_IN_STEPS * step_s
    if is_narrow and falls.any() and _is_erratic(risen[~is_long], falls[~is_long]):
        return Rises(mbps, is_erratic=True)
    # Some agents answer 0 once, and then go on from where they were.
    returns = np.append(False, (totals[1:-1] == 0) & (totals[2:] >= totals[:-2]) & falls[:-1])
    resets = falls & (rates > _FASTEST_MBPS)
    if is_narrow:
        resets = falls & ~_is_like_its_neighbours(rates, ~falls & ~is_long & ~returns)
    resets |= np.append(returns[1:], False)
    mbps[read[1:]] = np.where(resets | returns | is_long, np.nan, rates)
    has_32_bits = is_narrow and (bits == 32 or (falls & ~resets).any())
    limit_mbps = NARROW * COUNTER_MBIT_PER_BYTE / step_s if has_32_bits else np.inf
    return Rises(mbps, int(resets.sum()), limit_mbps)


def without_repeats(times_s: Floats, octets: Floats) -> tuple[Floats, Floats]:
    """Leave out readings that only repeat the one before, for want of a new poll."""
    read = np.flatnonzero(~np.isnan(octets))
    stale = read[_is_stale(octets[read])]
    return np.delete(times_s, stale), np.delete(octets, stale)


def _is_stale(totals: Floats) -> np.ndarray:
    """An idle port's readings repeat too, but neither as a habit nor to catch up later."""
    steps = np.diff(totals)
    moves = np.flatnonzero(steps)
    is_stale = np.zeros(len(totals), bool)
    pauses = np.flatnonzero((np.diff(moves) > 1) & (np.diff(moves) <= _LONGEST_PAUSE))
    if len(pauses) >= max(_PAUSES_OF_A_HABIT, len(moves) / 2):
        return np.append(False, steps == 0)
    for before, after in zip(moves[pauses], moves[pauses + 1], strict=True):
        catches_up = steps[before] > 0 and steps[after] > _CATCHING_UP * steps[before]
        is_stale[before + 2 : after + 1] = catches_up
    return is_stale


def _is_erratic(risen: Floats, falls: np.ndarray) -> bool:
    if len(risen) < _FEWEST_TO_BE_ERRATIC or falls.sum() < 2:
        return False
    return bool(np.abs(np.diff(risen)).mean() > _ERRATIC_SHARE * NARROW)


def _is_like_its_neighbours(rates: Floats, is_sure: np.ndarray) -> np.ndarray:
    """A reset looks like a wrap, but at a rate that has nothing to do with the port's."""
    sure = np.flatnonzero(is_sure)
    if not len(sure):
        return np.ones(len(rates), bool)
    after = np.searchsorted(sure, np.arange(len(rates)))
    around = rates[sure[np.clip([after - 1, after], 0, len(sure) - 1)]]
    return np.asarray((rates >= around.min(axis=0) / _LIKE) & (rates <= around.max(axis=0) * _LIKE))
