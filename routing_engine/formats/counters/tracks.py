"""One direction of a port as it was polled: its series joined, and totals turned to rates."""

import re
from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from routing_engine.errors import InputError
from routing_engine.formats.counters import totals
from routing_engine.formats.counters.figures import TOTAL
from routing_engine.formats.counters.interfaces import Interface
from routing_engine.formats.counters.labels import Identity
from routing_engine.formats.counters.port_series import PortSeries, figure_in
from routing_engine.formats.counters.routers import Routers
from routing_engine.formats.limits import MAX_RATE_MBPS
from routing_engine.formats.parsing.draft import Draft, examples
from routing_engine.formats.parsing.units import unit_factor
from routing_engine.formats.parsing.ways_on import option
from routing_engine.model.plan import Floats
from routing_engine.model.series import time_text

# Stands for the time of readings that have none.
UNDATED_S = -1.0
# Two pollers of one interface differ by less than this.
_SAME_READING = 1.1
_SNMP_NAME = re.compile(r"(?i)if(hc)?(in|out)octets")
# A rate falls about as often as it rises. A total does so only when it is reset, or wraps.
_RISES_FOR_EACH_FALL = 2
_RISES_OF_A_TOTAL = 12


class _Kind(IntEnum):
    """Of a port's series in one direction, only those of the first kind are used."""

    RATE = 0
    TOTAL_OF_64_BITS = 1
    TOTAL = 2
    TOTAL_OF_32_BITS = 3
    PEAK_RATE = 4


class Track(NamedTuple):
    kind: _Kind
    description: str
    times_s: Floats
    values: Floats


def track_of(identity: Identity, series: PortSeries) -> Track:
    times_s = np.nan_to_num(series.times_s, nan=UNDATED_S)
    if series.unit != TOTAL:
        factor = float(unit_factor(series.unit or "bps", "rate") or np.nan)
        figure = figure_in(series.labels)
        kind = _Kind.PEAK_RATE if figure and figure.is_peak else _Kind.RATE
        return Track(kind, identity.description, times_s, series.values * factor)
    named = _SNMP_NAME.search(" ".join(series.labels.values()))
    if not named:
        return Track(_Kind.TOTAL, identity.description, times_s, series.values)
    kind = _Kind.TOTAL_OF_64_BITS if named[1] else _Kind.TOTAL_OF_32_BITS
    return Track(kind, identity.description, times_s, series.values)


def joined(tracks: Sequence[Track], interface: Interface, routers: Routers, draft: Draft) -> Track:
    """One value for each time. Two that differ could be parts of a whole, so they are refused."""
    best = min((x.kind for x in tracks if not np.isnan(x.values).all()), default=tracks[0].kind)
    tracks = [track for track in tracks if track.kind == best]
    times_s = np.concatenate([track.times_s for track in tracks])
    values = np.concatenate([track.values for track in tracks])
    if np.isinf(values).any() or (values < 0).any():
        draft.problem(
            draft.file_name, f"{interface.title(routers)} has a negative or infinite value"
        )
    distinct_s, time_of = np.unique(times_s, return_inverse=True)
    highest, lowest = np.full((2, len(distinct_s)), np.nan)
    np.fmax.at(highest, time_of, values)
    np.fmin.at(lowest, time_of, values)
    # A rate is cut short where its series ends, as it does when the description is changed.
    is_renamed = len({track.description for track in tracks}) > 1 and interface.name
    differ = highest > lowest * (_SAME_READING if interface.name else 1)
    if differ.any() and not is_renamed:
        time_s = distinct_s[differ.argmax()]
        when = "" if time_s == UNDATED_S else f" at {time_text(time_s)}"
        hint = " If they were read at different times, add a column of times." if not when else ""
        draft.problem(
            draft.file_name,
            f"{interface.title(routers)} has different values{when}; if they are of separate links "
            f"or ports, name each in a column headed link or interface.{hint}".removesuffix("."),
        )
    interface.has_repeats |= bool((values > 0).sum() > (highest > 0).sum())
    return tracks[0]._replace(times_s=distinct_s, values=highest)


def take_rates(
    polled: dict[tuple[Interface, str], Track], routers: Routers, unit: str, draft: Draft
) -> None:
    """Put rates in place of the totals. `unit` is the user's."""
    draft.raise_problems()
    timeless = {UNDATED_S in track.times_s for track in polled.values() if len(track.times_s)}
    if len(timeless) > 1 or any(UNDATED_S in x.times_s[:-1] for x in polled.values()):
        raise InputError(f"{draft.file_name}: some of the counters have times, and others do not")
    counters = {
        key: track
        for key, track in polled.items()
        if track.kind not in (_Kind.RATE, _Kind.PEAK_RATE)
    }
    rates = [track.values for key, track in polled.items() if key not in counters]
    if rates and all(len(x) > _RISES_OF_A_TOTAL for x in rates) and _only_rise(rates):
        draft.doubt("The values only rise, as running totals do, yet are read as rates.")
    if counters and _are_rates(list(counters.values()), unit, draft):
        factor = float(unit_factor(unit, "rate") or np.nan)
        polled |= {key: x._replace(values=x.values * factor) for key, x in counters.items()}
    elif counters:
        _take_differences(counters, routers, draft)
        polled |= counters
    for (interface, _), track in polled.items():
        if (track.values > MAX_RATE_MBPS).any():
            draft.problem(draft.file_name, f"{interface.title(routers)} has an impossible rate")
    draft.raise_problems()


def _steps(all_values: Iterable[Floats]) -> Floats:
    return np.concatenate([np.empty(0), *(np.diff(x[~np.isnan(x)]) for x in all_values)])


def _only_rise(all_values: Iterable[Floats]) -> bool:
    steps = _steps(all_values)
    return bool((steps > 0).sum() > max(_RISES_OF_A_TOTAL, 50 * (steps < 0).sum()))


def _are_rates(tracks: Sequence[Track], unit: str, draft: Draft) -> bool:
    """A graph of rates may keep its counter's name. Only the user can say in what unit."""
    has_unit = unit not in ("", TOTAL)
    if len(_steps(track.values for track in tracks)):
        steps = _steps(
            track.values
            for track in tracks
            if has_unit or not 0.5 <= np.nanmax(track.values, initial=0) / totals.NARROW < 1
        )
        if (steps < 0).sum() * _RISES_FOR_EACH_FALL <= (steps > 0).sum() or unit == TOTAL:
            return False
        cause = "but often fall"
    elif all(np.isnan(track.values).all() for track in tracks):
        return False
    else:
        cause = "and one reading gives no rate"
    if not has_unit:
        raise InputError(
            f"{draft.file_name}: the values are named as running totals of octets, {cause}; if "
            f"they are rates, give their unit ({option('--counter-unit')})"
        )
    draft.warn(
        f"The values are named as running totals of octets, {cause}: they are read as {unit}."
    )
    return True


def _take_differences(
    counters: dict[tuple[Interface, str], Track], routers: Routers, draft: Draft
) -> None:
    reset, erratic = [], []
    for (interface, direction), track in counters.items():
        bits = {_Kind.TOTAL_OF_64_BITS: 64, _Kind.TOTAL_OF_32_BITS: 32}.get(track.kind)
        times_s, octets = totals.without_repeats(track.times_s, track.values)
        found = totals.rises(times_s, octets, bits)
        counters[interface, direction] = track._replace(times_s=times_s, values=found.mbps)
        interface.wraps_at_mbps = min(interface.wraps_at_mbps, found.wraps_at_mbps)
        reset += [interface.title(routers)] * bool(found.resets)
        erratic += [interface.title(routers)] * found.is_erratic
    draft.warn("The values are totals of octets, so each interval's rate is put at its end.")
    if reset:
        draft.warn(
            f"Counters were reset, so an interval's traffic is not known: {examples(reset)}."
        )
    if erratic:
        draft.doubt(
            f"Counters of 32 bits wrap too fast to be read, and are not used: {examples(erratic)}. "
            "Export ifHCInOctets and ifHCOutOctets."
        )
