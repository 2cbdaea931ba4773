"""From series to interfaces: each port once, with its rates at the times of the samples."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from routing_engine.errors import InputError
from routing_engine.formats.counters.figures import OPPOSITE, OUT
from routing_engine.formats.counters.interface_names import short_name
from routing_engine.formats.counters.interfaces import Interface
from routing_engine.formats.counters.labels import Identity, identity_of
from routing_engine.formats.counters.port_series import PortSeries, figure_in
from routing_engine.formats.counters.routers import Routers
from routing_engine.formats.counters.samples import Samples, samples_of
from routing_engine.formats.counters.tracks import Track, joined, take_rates, track_of
from routing_engine.formats.limits import MAX_SERIES_VALUES, check_series
from routing_engine.formats.parsing.draft import Draft, counted, examples, shown
from routing_engine.support.wording import duration

# So many values of the samples may be missing for each that was read.
_SPARSEST = 10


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
    tracks: dict[tuple[Interface, str], list[Track]] = defaultdict(list)
    # A description may have changed, and the latest is the one that holds.
    for identity, each in sorted(described, key=lambda pair: pair[1].times_s.max(initial=-np.inf)):
        router = _router(identity, routers)
        key = _key(identity, router, routers)
        interface = interfaces.setdefault(key, Interface(identity, router))
        interface.identity = _updated(interface.identity, identity)
        tracks[interface, each.direction].append(track_of(identity, each))
    polled = {}
    for (interface, direction), own in tracks.items():
        polled[interface, direction] = joined(own, interface, routers, draft)
    take_rates(polled, routers, unit, draft)
    samples = samples_of([track.times_s for track in polled.values()])
    room = _SPARSEST * sum(len(track.values) for track in polled.values()) // MAX_SERIES_VALUES
    check_series(len(samples.times_s), len(polled), draft.file_name, max(room, 1))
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
    found, undirected, others = [], [], 0
    for each in series:
        figure = figure_in(each.labels)
        if not figure and not (each.direction and each.unit):
            others += 1
            continue
        identity = identity_of(each.labels, routers.names)
        direction = each.direction or (figure.direction if figure else "")
        is_placed = identity.far is not None or identity.link
        if not direction and not is_placed and identity.name:
            # The port is kept, so that no total goes without it.
            undirected.append(shown(" ".join((*identity.routers[:1], identity.name))))
            each = each._replace(times_s=np.empty(0), values=np.empty(0), unit="Mbps")
        direction = OPPOSITE[direction or OUT] if identity.is_entering else direction or OUT
        own_unit = each.unit or (figure.unit if figure else "") or unit
        found.append((identity, each._replace(direction=direction, unit=own_unit)))
    if undirected:
        cause = (
            f"whether the traffic of {examples(undirected)} is in or out; say so in its heading "
            "or legend, or for an answer of Prometheus in the file's name, such as out.json"
        )
        if len(undirected) == len(found):
            raise InputError(f"{draft.file_name}: nothing says {cause}")
        draft.doubt(f"Left out, as nothing says {cause}.")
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
    if not identity.far:
        return near, identity.far, identity.link
    # The address of a neighbour's interface names one of their parallel links.
    far = routers.link_with(identity.far) or routers.named(identity.far) or (identity.far,)
    return near, far, identity.link


def _updated(earlier: Identity, later: Identity) -> Identity:
    """One file, or one direction's series, may say what another does not."""
    far = earlier.far if later.far is None else later.far
    merged = (new or old for old, new in zip(earlier, later, strict=True))
    return Identity._make(merged)._replace(far=far)
