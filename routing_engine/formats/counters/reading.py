"""Reading counters, whatever their format."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath

import numpy as np

from routing_engine.errors import InputError
from routing_engine.formats.archive import (
    Member,
    contents,
    file_bytes,
    folder_members,
    is_archive,
    unpacked,
    zip_members,
)
from routing_engine.formats.collection import name_times
from routing_engine.formats.counters import review
from routing_engine.formats.counters.bundles import Bundles
from routing_engine.formats.counters.files import series_in
from routing_engine.formats.counters.gathering import gather
from routing_engine.formats.counters.interfaces import Interface
from routing_engine.formats.counters.joining import Joiner
from routing_engine.formats.counters.leads import Leads
from routing_engine.formats.counters.port_series import COUNTER_UNITS, PortSeries
from routing_engine.formats.counters.port_table import PortRule
from routing_engine.formats.counters.results import CountersRead, NothingMatchedError
from routing_engine.formats.counters.routers import Routers
from routing_engine.formats.counters.tracks import UNDATED_S
from routing_engine.formats.options import DEFAULT_OPTIONS, ReadOptions
from routing_engine.formats.parsing.draft import Draft, doubts_first, examples
from routing_engine.formats.parsing.node_names import draft_on
from routing_engine.formats.parsing.readings import TimeColumn
from routing_engine.formats.parsing.steps import in_steps, quietly
from routing_engine.formats.parsing.times import read_times_s
from routing_engine.formats.parsing.ways_on import option
from routing_engine.model.counters import Counters, Port
from routing_engine.model.network import Topology
from routing_engine.model.plan import Floats

# A table with more rows than this between routers that are not neighbours is a traffic matrix.
_MOST_STRANGERS, _FEWEST_OF_A_MATRIX = 0.25, 4


def read_counters(
    path: Path | str,
    topology: Topology,
    options: ReadOptions = DEFAULT_OPTIONS,
    ports: Sequence[PortRule] = (),
    unit: str | None = None,
) -> CountersRead:
    """Read a file of counters, or a zip or folder of them.

    `ports` say where interfaces lead. `unit` is one of `COUNTER_UNITS`, for numbers that have none.
    """
    content = folder_members(Path(path)) if Path(path).is_dir() else file_bytes(path)
    return _read(content, _draft(topology, str(path), options), topology, ports, unit or "")


def parse_counters(
    data: bytes,
    file_name: str,
    topology: Topology,
    options: ReadOptions = DEFAULT_OPTIONS,
    ports: Sequence[PortRule] = (),
    unit: str | None = None,
) -> CountersRead:
    """As `read_counters`, from content."""
    return _read(data, _draft(topology, file_name, options), topology, ports, unit or "")


def counters_of(
    series: Iterable[PortSeries],
    topology: Topology,
    ports: Sequence[PortRule] = (),
    name: str = "Prometheus",
) -> CountersRead:
    """Match a collector's series to the network. `name` is used in messages."""
    draft = _draft(topology, name, DEFAULT_OPTIONS)
    return _matched(series, Routers(topology, draft), ports, "", draft)


def _draft(topology: Topology, name: str, options: ReadOptions) -> Draft:
    # The unit of demands is for the flows that may be read beside the counters.
    return draft_on(topology, name, replace(options, demand_unit=None), "flows")


def _read(
    content: bytes | list[Member],
    draft: Draft,
    topology: Topology,
    ports: Sequence[PortRule],
    unit: str,
) -> CountersRead:
    if unit and unit not in COUNTER_UNITS:
        raise InputError(f"unit: expected one of {', '.join(COUNTER_UNITS)}, not {unit!r}")
    routers = Routers(topology, draft)
    if isinstance(content, bytes) and is_archive(content := unpacked(content, draft.file_name)):
        content = zip_members(content, draft.file_name)
    if isinstance(content, bytes):
        series = series_in(content, PurePosixPath(draft.file_name).name, routers, unit, draft)
    else:
        series = _in_members(content, routers, unit, draft)
    return _matched(series, routers, ports, unit, draft)


def _in_members(
    members: Sequence[Member], routers: Routers, unit: str, draft: Draft
) -> list[PortSeries]:
    """Files may each have some of the ports, or some of the times."""
    found: list[list[PortSeries]] = []
    files = in_steps(contents(members, draft.file_name), len(members), "Reading files", (0, 0.8))
    for member, data in files:
        part = draft.for_sample(member.place)
        part.warnings = draft.warnings
        # A collector that fails leaves an empty file.
        with quietly():
            found.append(series_in(data, member.name, routers, unit, part) if data.strip() else [])
        draft.format = part.format or draft.format
    if empty := [member.name for member, series in zip(members, found, strict=True) if not series]:
        draft.warn(f"Files that hold no counters: {examples(empty)}.")
    texts = name_times(members)
    is_timeless = all(np.isnan(each.times_s).all() for series in found for each in series)
    if is_timeless and all(texts) and len(set(texts)) > 1:
        times_s = read_times_s([TimeColumn("", texts, [each.place for each in members])], draft)
        found = [
            [each._replace(times_s=np.full(len(each.values), time_s)) for each in series]
            for series, time_s in zip(found, times_s, strict=True)
        ]
    return [each for series in found for each in series]


def _matched(
    series: Iterable[PortSeries],
    routers: Routers,
    ports: Sequence[PortRule],
    unit: str,
    draft: Draft,
) -> CountersRead:
    interfaces, samples, unit_is_assumed = gather(series, routers, unit, draft)
    if not interfaces:
        raise InputError(f"{draft.file_name}: holds no counters of traffic")
    leads = Leads(ports, routers)
    interfaces += leads.missing(interfaces)
    leads.place(interfaces)
    _refuse_a_matrix(interfaces, draft)
    by_router: dict[str, list[Interface]] = defaultdict(list)
    for each in interfaces:
        if each.router:
            by_router[each.router].append(each)
    bundles = Bundles(leads, routers, draft)
    joiner = Joiner(routers, bundles, draft)
    for router, own in by_router.items():
        outermost = bundles.outermost(own)
        joiner.add(router, outermost)
        interfaces += [each for each in outermost if each.is_sum]
    interfaces = list(dict.fromkeys(interfaces))
    counters = _counters(joiner.columns(), samples.times_s)
    unmatched = review.unmatched_among(interfaces, routers)
    if counters is None:
        cause = "no port of the network has a known rate"
        if unmatched:
            way_on = f". Say where each leads ({option('--ports')})" * any(
                x.name for x in interfaces
            )
            cause = (
                f"nothing matches the network: {review.name_unmatched(interfaces, routers)}{way_on}"
            )
        doubts = "".join(f". {text.removesuffix('.')}" for text in draft.warnings if not unmatched)
        raise NothingMatchedError(f"{draft.file_name}: {cause}{doubts}", unmatched)
    review.review_interfaces(interfaces, routers, draft)
    review.review_counters(counters, routers, unit_is_assumed, draft)
    warnings, used = doubts_first(draft.warnings), frozenset(draft.columns_used)
    matched = review.matched_among(interfaces, routers)
    return CountersRead(counters, warnings, unmatched, draft.format, used, matched)


def _refuse_a_matrix(interfaces: Sequence[Interface], draft: Draft) -> None:
    """Its rows between neighbours would be taken for all that their links carry."""
    pairs = [each.lead for each in interfaces if not each.name and each.lead.neighbour]
    strangers = sum(not lead.is_placed for lead in pairs)
    if strangers >= _FEWEST_OF_A_MATRIX and strangers > _MOST_STRANGERS * len(pairs):
        raise InputError(
            f"{draft.file_name}: {strangers:,} of its {len(pairs):,} pairs are not neighbours, so "
            "this is a traffic matrix, or of another network; give a matrix as flows, not counters"
        )


def _counters(columns: dict[Port, Floats], times_s: Floats) -> Counters | None:
    """Less the ports and the samples of which nothing is known."""
    ports = tuple(port for port, mbps in columns.items() if not np.isnan(mbps).all())
    if not ports:
        return None
    rates_mbps = np.column_stack([columns[port] for port in ports])
    is_known = ~np.isnan(rates_mbps).all(axis=1)
    stated_s = None if times_s[0] == UNDATED_S else times_s[is_known]
    return Counters(ports, stated_s, rates_mbps[is_known])
