"""Each port once, with its rates in and out at the times of the samples."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Literal, NamedTuple

import numpy as np

from routing_engine.errors import InputError
from routing_engine.formats.counters import totals
from routing_engine.formats.counters.figures import OPPOSITE, OUT, TOTAL
from routing_engine.formats.counters.interface_names import short_name
from routing_engine.formats.counters.labels import Identity, identity_of
from routing_engine.formats.counters.port_series import PortSeries, figure_in
from routing_engine.formats.counters.routers import Routers
from routing_engine.formats.counters.samples import Samples, samples_of
from routing_engine.formats.limits import MAX_RATE_MBPS
from routing_engine.formats.parsing.draft import Draft, counted, examples
from routing_engine.formats.parsing.units import unit_factor
from routing_engine.formats.parsing.ways_on import option
from routing_engine.model.network import Link
from routing_engine.model.plan import Floats
from routing_engine.model.series import check_size, time_text
from routing_engine.support.wording import duration

# Stands for the time of readings that have none.
NO_TIME_S = -1.0
# Two pollers of one interface differ by less than this.
_SAME_READING = 1.1
_SNMP_NAME = re.compile(r"(?i)if(hc)?(in|out)octets")
# A rate falls about as often as it rises. A total does so only when it is reset, or wraps.
_RISES_FOR_EACH_FALL = 2
_RISES_OF_A_TOTAL = 12


class Lead(NamedTuple):
    """Where a port leads. With no `links`, a neighbour is reached by any of theirs.

    One that is "unplaced" may face outwards, and one that is "unusable" is known not to.
    """

    kind: Literal["link", "edge", "member", "ignored", "unplaced", "unusable"]
    neighbour: str = ""
    links: tuple[Link, ...] = ()
    reason: str = ""

    @property
    def is_placed(self) -> bool:
        return self.kind in ("link", "edge")


@dataclass(eq=False)
class Interface:
    """A port of a router, or with no name all of its ports that lead to one place.

    `mbps` has its rates by direction. `is_sure` if the user or an address says where it leads,
    and `is_by_default` if only a row for all other ports does. A bundle that has no counter of its
    own `is_sum` of its `members`. `units` are its subinterfaces.
    """

    identity: Identity
    router: str | None
    mbps: dict[str, Floats] = field(default_factory=dict)
    lead: Lead = field(default_factory=lambda: Lead("unplaced"))
    is_sure: bool = False
    has_address: bool = False
    is_by_default: bool = False
    is_sum: bool = False
    has_parts: bool = False
    members: list["Interface"] = field(default_factory=list)
    units: list["Interface"] = field(default_factory=list)
    wraps_at_mbps: float = np.inf
    has_repeats: bool = False

    @property
    def name(self) -> str:
        return self.identity.name

    @property
    def mean_mbps(self) -> float | None:
        """That of its busier direction."""
        means = (np.nanmean(rates) for rates in self.mbps.values() if not np.isnan(rates).all())
        return max(map(float, means), default=None)

    def title(self, routers: Routers) -> str:
        near = routers.name(self.router) if self.router else "".join(self.identity.routers[:1])
        far = self.identity.far
        if self.name:
            return f"{near} {self.name}".strip()
        if far is None:
            return f"{near} link {self.identity.link}".strip() if self.identity.link else near
        return f"{near} → {far}" if far else f"the edge of {near}"


class _Kind(IntEnum):
    """Of a port's series in one direction, only those of the first kind are used."""

    RATE = 0
    TOTAL_OF_64_BITS = 1
    TOTAL = 2
    TOTAL_OF_32_BITS = 3


class _Track(NamedTuple):
    kind: _Kind
    description: str
    times_s: Floats
    values: Floats


class Gathered(NamedTuple):
    """With `unit_is_assumed`, numbers that had no unit were read as bits per second."""

    interfaces: list[Interface]
    samples: Samples
    unit_is_assumed: bool


def gather(series: Iterable[PortSeries], routers: Routers, unit: str, draft: Draft) -> Gathered:
    """Join the series of each port, and turn them into rates at common times."""
    described = _described(series, routers, unit, draft)
    routers.prefer_as(
        tuple({name for x, _ in described for name in (*x.routers[:1], x.far) if name})
    )
    interfaces: dict[object, Interface] = {}
    tracks: dict[tuple[Interface, str], list[_Track]] = defaultdict(list)
    # A description may have changed, and the latest is the one that holds.
    for identity, each in sorted(described, key=lambda pair: pair[1].times_s.max(initial=-np.inf)):
        router = _router(identity, routers)
        key = _key(identity, router, routers)
        interface = interfaces.setdefault(key, Interface(identity, router))
        interface.identity = _updated(interface.identity, identity)
        tracks[interface, each.direction].append(_track(identity, each))
    polled = {}
    for (interface, direction), own in tracks.items():
        best = min((x.kind for x in own if not np.isnan(x.values).all()), default=own[0].kind)
        own = [track for track in own if track.kind == best]
        polled[interface, direction] = _joined(own, interface, routers, draft)
    _take_rates(polled, routers, unit, draft)
    samples = samples_of([track.times_s for track in polled.values()])
    check_size(len(samples.times_s), len(polled), draft.file_name)
    for (interface, direction), track in polled.items():
        interface.mbps[direction] = samples.of(track.times_s, track.values)
    if samples.reach_s:
        every = (
            f", {duration(np.diff(samples.times_s).min())} apart"
            if samples.times_s[1:].size
            else ""
        )
        draft.warn(
            f"The ports were not polled together, so each gives its nearest reading to "
            f"{counted(len(samples.times_s), 'sample')}{every}."
        )
    return Gathered(list(interfaces.values()), samples, any(not x.unit for _, x in described))


def _described(
    series: Iterable[PortSeries], routers: Routers, unit: str, draft: Draft
) -> list[tuple[Identity, PortSeries]]:
    """The series of traffic, each with its direction as its own router sees it."""
    found, others = [], 0
    for each in series:
        figure = figure_in(each.labels)
        if not figure and not (each.direction and each.unit):
            others += 1
            continue
        identity = identity_of(each.labels, routers.names)
        direction = each.direction or (figure.direction if figure else "")
        is_placed = identity.far is not None or identity.link
        if not direction and not is_placed and identity.name:
            raise InputError(
                f"{draft.file_name}: nothing says whether the traffic of {identity.name!r} is in "
                "or out; say so in its heading or legend, or for an answer of Prometheus in the "
                "file's name, such as out.json"
            )
        direction = OPPOSITE[direction or OUT] if identity.is_entering else direction or OUT
        own_unit = each.unit or (figure.unit if figure else "") or unit
        found.append((identity, each._replace(direction=direction, unit=own_unit)))
    if others:
        draft.warn(f"Left out: {others:,} series of packets, errors or the like.")
    return found


def _router(identity: Identity, routers: Routers) -> str | None:
    if identity.routers:
        return next(filter(None, map(routers.named, identity.routers)), None)
    if identity.link in routers.topology.link_index:
        return routers.topology.link(identity.link).source
    link = routers.link_with(identity.name) or routers.link_with(identity.address)
    return link.source if link else None


def _key(identity: Identity, router: str | None, routers: Routers) -> object:
    near = router or identity.routers
    if identity.name:
        return near, short_name(identity.name)
    far = (routers.named(identity.far) or (identity.far,)) if identity.far else identity.far
    return near, far, identity.link, identity.description if far is None else ""


def _updated(earlier: Identity, later: Identity) -> Identity:
    """One file, or one direction's series, may say what another does not."""
    far = earlier.far if later.far is None else later.far
    merged = (new or old for old, new in zip(earlier, later, strict=True))
    return Identity._make(merged)._replace(far=far)


def _track(identity: Identity, series: PortSeries) -> _Track:
    times_s = np.nan_to_num(series.times_s, nan=NO_TIME_S)
    if series.unit != TOTAL:
        factor = float(unit_factor(series.unit or "bps", "rate") or np.nan)
        return _Track(_Kind.RATE, identity.description, times_s, series.values * factor)
    named = _SNMP_NAME.search(" ".join(series.labels.values()))
    if not named:
        return _Track(_Kind.TOTAL, identity.description, times_s, series.values)
    kind = _Kind.TOTAL_OF_64_BITS if named[1] else _Kind.TOTAL_OF_32_BITS
    return _Track(kind, identity.description, times_s, series.values)


def _joined(
    tracks: Sequence[_Track], interface: Interface, routers: Routers, draft: Draft
) -> _Track:
    """One value for each time. Two that differ could be parts of a whole, so they are refused."""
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
        when = "" if time_s == NO_TIME_S else f" at {time_text(time_s)}"
        hint = " If they were read at different times, add a column of times." if not when else ""
        draft.problem(
            draft.file_name,
            f"{interface.title(routers)} has different values{when}; if they are of separate links "
            f"or ports, name each in a column headed link or interface.{hint}".removesuffix("."),
        )
    interface.has_repeats |= bool((values > 0).sum() > (highest > 0).sum())
    return tracks[0]._replace(times_s=distinct_s, values=highest)


def _take_rates(
    polled: dict[tuple[Interface, str], _Track], routers: Routers, unit: str, draft: Draft
) -> None:
    draft.raise_problems()
    timeless = {NO_TIME_S in track.times_s for track in polled.values() if len(track.times_s)}
    if len(timeless) > 1 or any(NO_TIME_S in x.times_s[:-1] for x in polled.values()):
        raise InputError(f"{draft.file_name}: some of the counters have times, and others do not")
    counters = {key: track for key, track in polled.items() if track.kind != _Kind.RATE}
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


def _are_rates(tracks: Sequence[_Track], unit: str, draft: Draft) -> bool:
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
    counters: dict[tuple[Interface, str], _Track], routers: Routers, draft: Draft
) -> None:
    reset, erratic = [], []
    for (interface, direction), track in counters.items():
        bits = {_Kind.TOTAL_OF_64_BITS: 64, _Kind.TOTAL_OF_32_BITS: 32}.get(track.kind)
        found = totals.rises(track.times_s, track.values, bits)
        counters[interface, direction] = track._replace(values=found.mbps)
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
