"""Reading a network or a flow set, whatever its format."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from routing_engine.errors import InputError
from routing_engine.formats.archive import (
    Member,
    contents,
    file_bytes,
    folder_members,
    is_archive,
    series_at,
    unpacked,
    zip_members,
)
from routing_engine.formats.building.doubts import doubt_demands
from routing_engine.formats.building.flows import build_flows, rules_given
from routing_engine.formats.building.review import review_flows, review_topology
from routing_engine.formats.building.series import build_series
from routing_engine.formats.building.topology import build_topology
from routing_engine.formats.building.traffic_doubts import link_load_doubts, series_doubts
from routing_engine.formats.bundles import Files, fill_from_bundle
from routing_engine.formats.collection import fill_from_members
from routing_engine.formats.cures import recounted, uncured, without_rows_left_out
from routing_engine.formats.filling import Table, fill_links, fill_nodes
from routing_engine.formats.options import DEFAULT_OPTIONS, ReadOptions
from routing_engine.formats.parsing.draft import Draft, doubts_first
from routing_engine.formats.parsing.node_names import draft_on
from routing_engine.formats.parsing.traffic_words import looks_like_counters
from routing_engine.formats.parsing.ways_on import as_counters
from routing_engine.formats.readers.detection import fill
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.series import Series
from routing_engine.model.series_origin import SeriesOrigin

_HEAD_BYTES = 2000


@dataclass(frozen=True)
class ImportedFlows:
    """Flows read from a file of their own, and every assumption made in reading them.

    Where the file is a `series`, `flows` are those of its busiest sample. `rules_given` are the
    fields of rules on paths that it speaks for, if only by an empty column.
    """

    flows: FlowSet
    warnings: tuple[str, ...]
    format: str
    series: Series | None = None
    columns_used: frozenset[str] = frozenset()
    rules_given: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Imported:
    """A network, the flows that came with it, and every assumption made in reading them.

    Warnings that begin "Check:" come first: they are doubts that would change the answer.
    `columns_used` are those of the options' `columns` that applied. `rules_given` is as in
    `ImportedFlows`.
    """

    topology: Topology
    flows: FlowSet
    warnings: tuple[str, ...]
    format: str
    series: Series | None = None
    columns_used: frozenset[str] = frozenset()
    rules_given: frozenset[str] = frozenset()

    def with_flows(self, found: ImportedFlows) -> "Imported":
        """Return this network with other flows, and the warnings of both."""
        return replace(
            self,
            flows=found.flows,
            warnings=doubts_first(self.warnings + found.warnings),
            series=found.series,
            columns_used=self.columns_used | found.columns_used,
            rules_given=found.rules_given,
        )

    def with_topology(
        self, topology: Topology, notes: Sequence[str], options: ReadOptions
    ) -> "Imported":
        """Return this with its network amended, and the warnings that hold of that."""
        warnings = recounted((*self.warnings, *notes), topology, options)
        return replace(self, topology=topology, warnings=warnings)

    def filled_in(
        self, nodes_file: Table | None, links_file: Table | None, options: ReadOptions
    ) -> "Imported":
        """Return this with what tables say of its nodes and links. Each is (content, name)."""
        imported = self
        tables = ("node", fill_nodes, nodes_file), ("link", fill_links, links_file)
        for noun, fill_from, table in tables:
            if table:
                topology, draft = fill_from(imported.topology, table, options)
                earlier = without_rows_left_out(imported.warnings, draft.file_name, noun)
                earlier = uncured(earlier, imported.topology, topology, draft.stated_throughout)
                imported = replace(imported, warnings=earlier)
                imported = replace(
                    imported.with_topology(topology, list(draft.warnings), options),
                    columns_used=imported.columns_used | draft.columns_used,
                )
        return imported

    def check_columns(self, columns: Sequence[str]) -> None:
        """Raise `InputError` for any of these of the options' `columns` that named no column."""
        if idle := [text for text in columns if text not in self.columns_used]:
            raise InputError(
                f"column {text!r}: no table has such a column, of a kind that may have that meaning"
                for text in idle
            )


def read_network(
    path: Path | str,
    options: ReadOptions = DEFAULT_OPTIONS,
    nodes_path: Path | str | None = None,
    *,
    with_flows: bool = True,
    links_path: Path | str | None = None,
) -> Imported:
    """Read a network file, or a folder or zip of a router's outputs or of tables.

    The tables at `nodes_path` and `links_path` fill in what it leaves out.
    """
    tables = table_at(nodes_path), table_at(links_path)
    content = folder_members(Path(path)) if Path(path).is_dir() else file_bytes(path)
    return _network(content, Draft(str(path), options, with_flows=with_flows), *tables)


def table_at(path: Path | str | None) -> Table | None:
    return None if path is None else (file_bytes(path), str(path))


def read_flows(
    path: Path | str, topology: Topology, options: ReadOptions = DEFAULT_OPTIONS
) -> ImportedFlows:
    """Read flows between the topology's nodes, named by id or by label.

    A table with times, or a folder or zip of matrices, is read as a series. The limits on a
    folder or zip grow with the room that it takes on disk.
    """
    with series_at(path) as content:
        if isinstance(content, bytes):
            found = parse_flows(content, str(path), topology, options)
        else:
            found = _from_members(content, str(path), topology, options)
    # A pipe cannot be read again.
    if not found.series or not ((place := Path(path).resolve()).is_file() or place.is_dir()):
        return found
    usual = asdict(DEFAULT_OPTIONS)
    chosen = {name: value for name, value in asdict(options).items() if value != usual[name]}
    return replace(found, series=found.series.coming_from(SeriesOrigin(str(place), chosen)))


def parse_network(
    data: bytes,
    file_name: str,
    options: ReadOptions = DEFAULT_OPTIONS,
    nodes_file: tuple[bytes, str] | None = None,
    *,
    with_flows: bool = True,
    links_file: tuple[bytes, str] | None = None,
) -> Imported:
    """As `read_network`, from content. A name is used in messages, never to tell the format."""
    return _network(data, Draft(file_name, options, with_flows=with_flows), nodes_file, links_file)


def _network(
    content: bytes | list[Member], draft: Draft, nodes_file: Table | None, links_file: Table | None
) -> Imported:
    if isinstance(content, bytes) and is_archive(content := unpacked(content, draft.file_name)):
        content = zip_members(content, draft.file_name)
    # A router's reader takes the units out of its draft's options, and the tables need them.
    options = draft.options
    beside: Files = {}
    if isinstance(content, bytes):
        fill(draft, content)
    else:
        beside = fill_from_bundle(draft, content)
    nodes_file = nodes_file or beside.get("nodes")
    if not draft.links and not draft.problems:
        has_flows = draft.flows or draft.is_series
        found = "only flows; give it as the flows file of a network" if has_flows else "no links"
        raise InputError(f"{draft.file_name}: the file holds {found}")
    if nodes_file is not None and not draft.nodes:
        _add_nodes(draft, *nodes_file)
        nodes_file = None
    if not draft.with_flows:
        draft.flows.clear()
    imported = build_network(draft).filled_in(nodes_file, links_file, options)
    if draft.with_flows and "flows" in beside:
        return imported.with_flows(parse_flows(*beside["flows"], imported.topology, options))
    return imported


def parse_flows(
    data: bytes, file_name: str, topology: Topology, options: ReadOptions = DEFAULT_OPTIONS
) -> ImportedFlows:
    """As `read_flows`, from content."""
    if is_archive(data := unpacked(data, file_name)):
        return _from_members(zip_members(data, file_name), file_name, topology, options)
    try:
        return _build_flows(fill(draft_on(topology, file_name, options, "flows"), data), topology)
    except InputError as error:
        head = data[:_HEAD_BYTES].decode(errors="replace")
        if looks_like_counters(head) and as_counters() not in error.problems[0]:
            error.problems[0] += f". If these are link counters, read them {as_counters()}"
        raise


def build_network(draft: Draft) -> Imported:
    topology = build_topology(draft)
    flows, series, remarks = _traffic(draft, topology)
    if not topology.links:
        raise InputError(f"{draft.file_name}: no link joins two different nodes")
    warnings = doubts_first([*draft.warnings, *review_topology(topology), *remarks])
    used, rules = frozenset(draft.columns_used), rules_given(draft, flows)
    return Imported(topology, flows, warnings, draft.format, series, used, rules)


def _from_members(
    members: Sequence[Member], name: str, topology: Topology, options: ReadOptions
) -> ImportedFlows:
    if len(members) == 1:
        member, data = next(contents(members, name))
        return parse_flows(data, member.place, topology, options)
    return _build_flows(
        fill_from_members(draft_on(topology, name, options, "flows"), members), topology
    )


def _build_flows(draft: Draft, topology: Topology) -> ImportedFlows:
    flows, series, remarks = _traffic(draft, topology)
    if not flows:
        found = "links, but no flows" if draft.links else "no flows"
        raise InputError(f"{draft.file_name}: the file holds {found} between different nodes")
    warnings = doubts_first([*draft.warnings, *remarks])
    used, rules = frozenset(draft.columns_used), rules_given(draft, flows)
    return ImportedFlows(flows, warnings, draft.format, series, used, rules)


def _traffic(draft: Draft, topology: Topology) -> tuple[FlowSet, Series | None, list[str]]:
    """Return the flows, the series if there is one, and remarks on them. Raises any problems."""
    if not draft.is_series:
        flows = build_flows(draft, topology)
        draft.raise_problems()
        doubt_demands(flows, topology, draft)
        doubts = link_load_doubts((flow for flow in flows if flow.demand_mbps > 0), topology)
        return flows, None, [*doubts, *review_flows(flows, topology)]
    series = build_series(draft, topology)
    # A flow is idle only if it is so in every sample.
    peaks_mbps = zip(series.flows, series.peaks_mbps.tolist(), strict=True)
    peaks = tuple(replace(flow, demand_mbps=mbps) for flow, mbps in peaks_mbps)
    busiest = series.matrix()[0]
    doubt_demands(busiest, topology, draft)
    doubts = series_doubts(series, topology, draft.readings.unit_is_stated)
    return busiest, series, [*doubts, *series.remarks(), *review_flows(peaks, topology)]


def _add_nodes(draft: Draft, data: bytes, file_name: str) -> None:
    listed = fill(Draft(file_name, draft.options, "nodes", columns_used=draft.columns_used), data)
    if not listed.nodes:
        listed.problem(file_name, "the file holds no nodes")
    draft.nodes, draft.geographic = listed.nodes, listed.geographic
    draft.pair_order_stated = listed.pair_order_stated or listed.nodes_declared
    draft.problems += listed.problems
    draft.warnings |= listed.warnings
