"""From the readings of a counter, which only rises, to the rate in each interval."""

import numpy as np

from routing_engine.errors import InputError
from routing_engine.formats.parsing.draft import Draft, counted, examples
from routing_engine.formats.parsing.readings import Positions
from routing_engine.formats.parsing.traffic_words import COUNTER_MBIT_PER_BYTE
from routing_engine.formats.parsing.units import unit_factor
from routing_engine.formats.parsing.ways_on import option
from routing_engine.model.plan import Floats
from routing_engine.model.series import time_text

# A rate falls about as often as it rises. A counter does so only when it is reset, or wraps.
_RISES_FOR_EACH_FALL = 2


def take_differences(times_s: Floats, time_of: Positions, draft: Draft) -> bool:
    """Put rates in place of the counters' readings, each at the end of its interval.

    Reading i was taken at `times_s[time_of[i]]`. A counter's first has no rate, nor has one that
    is lower than the one before: what passed up to the reset is not known. Returns whether
    there were any counters.
    """
    readings = draft.readings
    is_counter = np.array([track.is_counter for track in readings.tracks])
    if not is_counter.any():
        return False
    mbps, track_of = np.frombuffer(readings.mbps), np.asarray(readings.track_of)
    rows = np.flatnonzero(is_counter[track_of] & ~np.isnan(mbps))
    if not len(rows):
        return False
    counter_of = _counters(track_of[rows], np.asarray(readings.part_of)[rows], time_of[rows])
    order = np.lexsort((mbps[rows], time_of[rows], counter_of))
    rows, counter_of = rows[order], counter_of[order]
    steps_mbit, steps_s = np.diff(mbps[rows]), np.diff(times_s[time_of[rows]])
    is_same = counter_of[1:] == counter_of[:-1]
    place = readings.tracks[track_of[rows[0]]].place
    if (is_same & (steps_s == 0) & (steps_mbit != 0)).any():
        raise InputError(
            f"{place}: a counter has two values at one time; give each counter a heading or an "
            "id of its own, and each time its zone"
        )
    is_step = is_same & (steps_s > 0)
    falls, rises = is_step & (steps_mbit < 0), is_step & (steps_mbit > 0)
    if falls.sum() * _RISES_FOR_EACH_FALL > rises.sum() or not is_step.any():
        mbps[rows] *= _mbps_per_unit(place, bool(is_step.any()), draft) / COUNTER_MBIT_PER_BYTE
        return False
    known = is_step & ~falls
    mbps[rows] = np.nan
    mbps[rows[1:][known]] = steps_mbit[known] / steps_s[known]
    remark = (
        "The values are counters of bytes, so each interval's traffic is their rise over it, put "
        "at its end."
    )
    if unit := draft.options.demand_unit:
        draft.doubt(f"{remark} If they are rates in {unit}, put that unit in their heading.")
    else:
        draft.warn(remark)
    if falls.any():
        named = examples(map(time_text, np.unique(times_s[time_of[rows[1:][falls]]]).tolist()))
        draft.doubt(
            f"A counter was reset, or wrapped, in {counted(int(falls.sum()), 'interval')}, whose "
            f"traffic is not known: up to {named}. If it has 32 bits, export one of 64."
        )
    return True


def _counters(track_of: Positions, part_of: Positions, time_of: Positions) -> Positions:
    """Number the counters. A track's parts are separate ones, unless its ids count the rows."""
    _, parts = np.unique(part_of, return_inverse=True)
    counter_of = track_of.astype(np.int64) * (parts.max() + 1) + parts
    moments = track_of.astype(np.int64) * (time_of.max() + 1) + time_of
    share_a_time = len(np.unique(moments)) < len(moments)
    recur = len(np.unique(counter_of)) <= len(counter_of) / 2
    return counter_of if share_a_time or recur else track_of


def _mbps_per_unit(place: str, has_steps: bool, draft: Draft) -> float:
    """A graph of rates may keep its counter's name. Only the user can say that it has."""
    if has_steps:
        cause = "the values are named as a counter's, but often fall"
    else:
        cause = "the values are named as a counter's, and one reading gives no rate"
    unit = draft.options.demand_unit
    if not unit:
        raise InputError(
            f"{place}: {cause}; if they are rates, give their unit ({option('--demand-unit')}), "
            "and otherwise export a counter of 64 bits at several times"
        )
    draft.doubt(f"{cause.capitalize()}, so they are read as {unit}. Export rates, if they are not.")
    return float(unit_factor(unit, "rate") or 1)
