"""pyNTM model files: several tables in one file, usually tab-separated."""

import re
from typing import Any

from routing_engine.formats.parsing.draft import Draft, counted
from routing_engine.formats.parsing.identifiers import keep_ids_only_if_distinct
from routing_engine.formats.parsing.node_names import folded
from routing_engine.formats.readers.delimited import delimited_rows
from routing_engine.formats.tables.decimal_marks import normalise_numbers
from routing_engine.formats.tables.sheet import Row

# Each table's columns in their fixed order, and how many of them a row must have.
_TABLES = {
    "INTERFACES_TABLE": (("source", "target", "id", "igp_cost", "capacity"), 5),
    "NODES_TABLE": (("id", "longitude", "latitude"), 1),
    "DEMANDS_TABLE": (("source", "target", "demand", "id"), 3),
}
_NUMERIC = ("igp_cost", "capacity", "longitude", "latitude", "demand")
_HEADER_STARTS = ("node_object_name", "name", "source")


def read(text: str, draft: Draft) -> None:
    draft.format = "pyNTM"
    found = re.search(r"(?m)^\"?(?:node_object_name|name|source)\"?([\t,;])", text)
    delimiter = found[1] if found else "\t" if "\t" in text else " "
    tables: dict[str, list[Row]] = {}
    rows: list[Row] = []
    for row in delimited_rows(text, delimiter, draft):
        if row.cells[0].endswith("_TABLE") and not any(row.cells[1:]):
            rows = tables.setdefault(row.cells[0], [])
        elif not row.commented_out:
            rows.append(row)
    for place, values in _entries("INTERFACES_TABLE", tables, delimiter, draft):
        draft.add("links", place, {**values, "one_way": True})
    for place, values in _entries("NODES_TABLE", tables, delimiter, draft):
        # pyNTM's own default for a node that has no position.
        unplaced = values.get("longitude") == values.get("latitude") == "0"
        draft.add("nodes", place, {"id": values["id"]} if unplaced else values)
    for place, values in _entries("DEMANDS_TABLE", tables, delimiter, draft):
        draft.add("flows", place, values)
    if lsps := tables.get("RSVP_LSP_TABLE", [])[1:]:
        draft.warn(f"Left out {counted(len(lsps), 'RSVP LSP')}: the planner chooses the paths.")
    _add_unlisted_nodes(draft)
    keep_ids_only_if_distinct(draft.links)
    keep_ids_only_if_distinct(draft.flows)


def _entries(
    name: str, tables: dict[str, list[Row]], delimiter: str, draft: Draft
) -> list[tuple[str, dict[str, Any]]]:
    fields, required = _TABLES[name]
    columns, rows = dict(enumerate(fields)), tables.get(name, [])
    if rows and rows[0].cells[0] in _HEADER_STARTS:
        header, *rows = rows
        if "circuit_id" in header.cells:
            columns[header.cells.index("circuit_id")] = "circuit"
    normalise_numbers(rows, [[i] for i in columns if columns[i] in _NUMERIC], delimiter, draft)
    entries = []
    for place, cells, _ in rows:
        values = {
            columns[i]: c for i, c in enumerate(cells) if i in columns and c not in ("", "''")
        }
        if (filled := sum(field in values for field in fields[:required])) < required:
            draft.wrong_width(place, filled, required)
        else:
            entries.append((place, values))
    return entries


def _add_unlisted_nodes(draft: Draft) -> None:
    """An interface is enough to make a node, but a demand is not."""
    listed = {folded(entry.values["id"]) for entry in draft.nodes}
    for place, values in draft.links:
        for name in (values["source"], values["target"]):
            if folded(name) not in listed:
                listed.add(folded(name))
                draft.add("nodes", place, {"id": name})
