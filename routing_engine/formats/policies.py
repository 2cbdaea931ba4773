"""The segment-routing policies that routers already have: `flowfront-policies`, or a table."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from routing_engine.errors import InputError
from routing_engine.formats.archive import file_bytes, unpacked
from routing_engine.formats.building.segment_lists import SegmentError, SegmentFinder
from routing_engine.formats.limits import check_file_size
from routing_engine.formats.options import DEFAULT_OPTIONS, ReadOptions
from routing_engine.formats.parsing.draft import Draft, counted, doubts_first, examples, shown
from routing_engine.formats.parsing.name_lists import HOP
from routing_engine.formats.parsing.node_names import NodeFinder
from routing_engine.formats.parsing.values import as_text
from routing_engine.formats.readers.detection import decoded, sheets_in
from routing_engine.formats.readers.json_text import JsonObject, parse_json
from routing_engine.formats.tables.named_columns import named_rows
from routing_engine.model.network import Topology
from routing_engine.model.policies import (
    MAX_WEIGHT,
    POLICIES_FORMAT,
    POLICIES_VERSION,
    Segment,
    SegmentPolicy,
    Segments,
)

_HEADINGS = {
    **dict.fromkeys(("source", "src", "from", "headend", "head", "ingress"), "source"),
    **dict.fromkeys(("target", "destination", "dst", "dest", "to"), "target"),
    **dict.fromkeys(("endpoint", "tailend", "tail", "egress"), "target"),
    **dict.fromkeys(("segments", "segmentlist", "sids", "sidlist", "labels"), "segments"),
    **dict.fromkeys(("labelstack", "waypoints", "waypoint", "via", "path", "hops"), "segments"),
    **dict.fromkeys(("weight", "weights", "share"), "weight"),
    **dict.fromkeys(("color", "colour"), "colour"),
    **dict.fromkeys(("preference", "pref"), "preference"),
}
_NEEDED = {"source", "target", "segments"}
# Rows of a pair that differ in these are not lists of one policy, and would not share its traffic.
_ONE_FOR_A_PAIR = {
    "colour": "a pair has one policy, which takes all its traffic",
    "preference": "keep only the rows of the candidate path that is active",
}


@dataclass(frozen=True)
class ImportedPolicies:
    """`warnings` hold every assumption that was made."""

    policies: tuple[SegmentPolicy, ...]
    warnings: tuple[str, ...]
    format: str


def read_policies(
    path: str | Path, topology: Topology, options: ReadOptions = DEFAULT_OPTIONS
) -> ImportedPolicies:
    """Read a `flowfront-policies` file, or a table of source, target, segments and weight.

    Raises `InputError` with the place of each fault, such as a router that the network lacks.
    """
    return parse_policies(file_bytes(Path(path)), str(path), topology, options)


def parse_policies(
    data: bytes, file_name: str, topology: Topology, options: ReadOptions = DEFAULT_OPTIONS
) -> ImportedPolicies:
    """As `read_policies`, from a file's bytes. `file_name` is for messages."""
    draft = Draft(file_name, ReadOptions(encoding=options.encoding, sheet=options.sheet))
    check_file_size(len(data), file_name)
    text = decoded(data := unpacked(data, file_name), draft)
    reader = _Reader(topology, draft)
    if re.match(r'\s*(\{\s*("|\}|\Z)|\[\s*[{\[\]])', text):
        reader.read_json(text)
    else:
        reader.read_table(data)
    draft.raise_problems()
    policies = tuple(SegmentPolicy(*ends, lists) for ends, lists in reader.lists.items())
    _doubt_hosts(policies, topology, draft)
    return ImportedPolicies(policies, doubts_first(draft.warnings), draft.format)


def _doubt_hosts(policies: tuple[SegmentPolicy, ...], topology: Topology, draft: Draft) -> None:
    ends = {end for policy in policies for end in policy.ends}
    beside_hosts = (link.target for link in topology.links if topology.node(link.source).is_host)
    if routers := [topology.node(node).name for node in beside_hosts if node in ends]:
        draft.doubt(
            f"Policies start or end at routers that have terminals: {examples(routers)}. A policy "
            "takes only the flows of its own two ends, so name the terminals to steer theirs."
        )


class _Reader:
    def __init__(self, topology: Topology, draft: Draft) -> None:
        self._topology, self._draft = topology, draft
        self.lists: dict[tuple[str, str], dict[Segments, int]] = {}

    def read_json(self, text: str) -> None:
        draft, finder = self._draft, self._finder([])
        draft.format = POLICIES_FORMAT
        for policy in self._entries(parse_json(text, draft)):
            with self._faults_at(draft.line(policy.line)):
                ends = self._ends(finder, *(_name(policy.get(end)) for end in ("source", "target")))
                if ends in self.lists:
                    raise SegmentError(f"a second policy for {self._named(ends)}")
                self.lists[ends] = {}
                for each in _objects(policy, "segment_lists"):
                    with self._faults_at(draft.line(each.line)):
                        parts = [_segment(finder, part) for part in _objects(each, "segments")]
                        self._add(ends, finder.joined(parts), _weight(each.get("weight")))

    def read_table(self, data: bytes) -> None:
        draft, rows = self._draft, self._rows(data)
        finder = self._finder([cells[end] for _, cells in rows for end in ("source", "target")])
        first_rows: dict[tuple[str, str], dict[str, str]] = {}
        for place, cells in rows:
            with self._faults_at(place):
                ends = self._ends(finder, cells["source"], cells["target"])
                self._check_alike(cells, first_rows.setdefault(ends, cells), ends)
                if not cells["segments"]:
                    raise SegmentError("the segments are missing; IGP is a list that follows it")
                parts = finder.typed(cells["segments"], ends[0])
                if parts[:1] == [Segment(ends[0])]:
                    del parts[0]
                if not parts or parts[-1].end != ends[1]:
                    if parts:
                        draft.warn("Lists that stop short of the target follow the IGP on to it.")
                    parts.append(Segment(ends[1]))
                self._add(ends, finder.joined(parts), _typed_weight(cells.get("weight") or "1"))

    def _entries(self, documents: list[Any]) -> list[JsonObject]:
        name, (document, *more) = self._draft.file_name, documents
        if more or not isinstance(document, dict) or document.get("format") != POLICIES_FORMAT:
            raise InputError(f'{name}: expected one object whose "format" is "{POLICIES_FORMAT}"')
        if (version := document.get("version")) != POLICIES_VERSION or version is True:
            raise InputError(
                f"{name}: this release reads version {POLICIES_VERSION} of {POLICIES_FORMAT}, "
                f"not {shown(version)}"
            )
        with self._faults_at(name):
            return [] if document.get("policies") == [] else _objects(document, "policies")
        return []

    def _rows(self, data: bytes) -> list[tuple[str, dict[str, str]]]:
        draft = self._draft
        if not (table := named_rows(sheets_in(data, draft), _HEADINGS, _NEEDED.issubset, draft)):
            raise InputError(
                f"{draft.file_name}: expected a {POLICIES_FORMAT} file, or a table with the "
                f"columns source, target, segments and weight, and rows such as A,D,C{HOP}D,70"
            )
        unused, rows = table[0], list(table[1])
        if unused:
            names = examples(map(shown, unused), most=10)
            draft.warn(f"{draft.file_name} has {counted(len(unused), 'column')} not used: {names}.")
        if not (rows or draft.problems):
            raise InputError(f"{draft.file_name}: the table holds no policies")
        return rows

    def _finder(self, names: list[str]) -> SegmentFinder:
        topology = self._topology
        nodes = NodeFinder(topology.nodes, set(names), self._draft, topology.links)
        return SegmentFinder(topology, nodes)

    def _ends(self, finder: SegmentFinder, source: str, target: str) -> tuple[str, str]:
        if not (source and target):
            raise SegmentError(f"the {'target' if source else 'source'} is missing")
        if len(set(ends := (finder.router(source), finder.router(target)))) == 1:
            raise SegmentError(f"the policy ends where it starts, at {shown(source)}")
        return ends

    def _check_alike(
        self, cells: dict[str, str], first: dict[str, str], ends: tuple[str, str]
    ) -> None:
        for field, advice in _ONE_FOR_A_PAIR.items():
            if cells.get(field) != first.get(field):
                raise SegmentError(f"the rows of {self._named(ends)} differ in {field}; {advice}")
        if bool(cells.get("weight")) != bool(first.get("weight")):
            raise SegmentError(f"only some rows of {self._named(ends)} have a weight")

    def _add(self, ends: tuple[str, str], segments: Segments, weight: int) -> None:
        if segments[-1].end != ends[1]:
            last = self._topology.node(segments[-1].end).name
            raise SegmentError(f"a list of {self._named(ends)} ends at {last}, not at its target")
        lists = self.lists.setdefault(ends, {})
        if segments in lists:
            self._draft.warn(f"{self._named(ends)} has a list twice, and its weights are added up.")
        lists[segments] = _weight(lists.get(segments, 0) + weight)

    def _named(self, ends: tuple[str, str]) -> str:
        return " → ".join(self._topology.node(end).name for end in ends)

    @contextmanager
    def _faults_at(self, place: str) -> Iterator[None]:
        try:
            yield
        except SegmentError as error:
            self._draft.problem(place, str(error))


def _objects(owner: dict[str, Any], key: str) -> list[JsonObject]:
    found = owner.get(key)
    if not (found and isinstance(found, list) and all(isinstance(x, dict) for x in found)):
        raise SegmentError(f'expected "{key}": a list of one or more objects')
    return found


def _segment(finder: SegmentFinder, part: JsonObject) -> Segment:
    if ("node" in part) == ("link" in part) or not (
        name := _name(part.get("node", part.get("link")))
    ):
        raise SegmentError('a segment is either {"node": ID} or {"link": ID}')
    return finder.to_node(name) if "node" in part else finder.over_link(name)


def _name(value: Any) -> str:
    return as_text(value) if type(value) in (str, int) else ""


def _typed_weight(text: str) -> int:
    whole = re.fullmatch(r"([0-9]{1,12})(?:[.,]0{1,2})? ?%?", text)
    return _weight(int(whole[1]) if whole else text)


def _weight(value: Any) -> int:
    if value is None:
        raise SegmentError("the weight is missing")
    if type(value) is not int or not 0 < value <= MAX_WEIGHT:
        raise SegmentError(
            f"the weight {shown(value)} is not a whole number from 1 to {MAX_WEIGHT:,}, such as 70"
        )
    return value
