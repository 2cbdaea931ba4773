"""From a file of any format to the series of its ports."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

from routing_engine.errors import InputError
from routing_engine.formats.counters.figures import DIRECTIONS, TOTAL, Figure, figure_headed
from routing_engine.formats.counters.labels import identity_of
from routing_engine.formats.counters.legends import labels_in
from routing_engine.formats.counters.port_series import PortSeries, figure_in
from routing_engine.formats.counters.routers import Routers
from routing_engine.formats.counters.tables import Table, read_table, table_in
from routing_engine.formats.parsing.draft import Draft, shown
from routing_engine.formats.parsing.heading_words import words_of
from routing_engine.formats.parsing.readings import Readings
from routing_engine.formats.parsing.values import as_text
from routing_engine.formats.parsing.ways_on import is_for_page, option
from routing_engine.formats.readers.collectors import prometheus, records, rrdtool
from routing_engine.formats.readers.collectors.labelled import Collected
from routing_engine.formats.readers.detection import decoded, sheets_in
from routing_engine.formats.readers.json_text import parse_json
from routing_engine.formats.readers.xml_tree import parse_xml
from routing_engine.formats.tables.sheet import Row, Sheet

_XML = re.compile(r"\s*<[?!a-z]")
_JSON = re.compile(r'\s*(\{\s*["}]|\[\s*[{\]])')
_EXPECTED = "source,target,mbps or router,interface,in_mbps,out_mbps"


def series_in(
    data: bytes, name: str, routers: Routers, unit: str, draft: Draft
) -> list[PortSeries]:
    """`name` is the file's own. It may say what the file does not: a port, or a direction."""
    title = re.sub(r"(\.(gz|csv|tsv|txt|xml|json|xlsx))+$", "", name, flags=re.IGNORECASE)
    text = decoded(data, draft)
    if _XML.match(text):
        root = parse_xml(text, draft)
        if root.tag != "xport":
            raise InputError(
                f"{draft.line(root.line)}: expected what rrdtool xport prints, but the root "
                f"element is {shown(root.tag)}"
            )
        return _exported(rrdtool.read_tree(root, draft), title, routers, unit, draft)
    if not _JSON.match(text):
        return _in_sheets(sheets_in(text or data, draft), title, routers, unit, draft)
    documents = parse_json(text, draft)
    draft.raise_problems()
    if all(map(prometheus.recognises, documents)):
        answers = [prometheus.read(document, draft) for document in documents]
        return [each for answer in answers for each in _answered(answer, title, draft)]
    if all(map(rrdtool.recognises, documents)):
        exports = [rrdtool.read(document, draft) for document in documents]
        return [each for x in exports for each in _exported(x, title, routers, unit, draft)]
    draft.format = "JSON table"
    return _in_sheets([records.as_sheet(_rows(documents), draft)], title, routers, unit, draft)


def _rows(documents: Sequence[Any]) -> list[Any]:
    """LibreNMS's API has its list of ports beside a status."""
    lists = [each.get("ports", [each]) if isinstance(each, dict) else each for each in documents]
    return [row for rows in lists for row in (rows if isinstance(rows, list) else [rows])]


def _answered(answer: Collected, title: str, draft: Draft) -> list[PortSeries]:
    """rate() drops the metric's name, and the direction with it."""
    draft.format = answer.format
    direction, found = _direction_named(PurePosixPath(title).name), []
    for each in answer.series:
        identity, figure = identity_of(each.labels, draft.node_names), figure_in(each.labels)
        needs_one = direction and identity.name and figure and not figure.direction
        if needs_one:
            draft.warn(f"Going by its name, {draft.file_name} has the traffic {direction}.")
        found.append(PortSeries.of(each, direction if needs_one else ""))
    return found


def _direction_named(name: str) -> str:
    """Such as "out", "core_in" or "ifHCInOctets", but not "traffic in March"."""
    words = words_of(name)
    named = {DIRECTIONS[word] for word in (*words[:1], *words[-1:]) if word in DIRECTIONS}
    return named.pop() if len(named) == 1 else (figure_headed(name) or Figure()).direction


def _exported(
    export: Collected, title: str, routers: Routers, unit: str, draft: Draft
) -> list[PortSeries]:
    """A round-robin database keeps a counter's rate, and never its total."""
    draft.format = export.format
    found = []
    for each in export.series:
        labels = labels_in(each.labels[rrdtool.LEGEND_LABEL], title, routers)
        figure = figure_in(labels)
        is_of_octets = figure and figure.unit == TOTAL
        own_unit = (unit if unit != TOTAL else "") or "B/s" if is_of_octets else ""
        found.append(PortSeries.of(each._replace(labels=labels), unit=own_unit))
    return found


def _in_sheets(
    sheets: Iterable[Sheet], title: str, routers: Routers, unit: str, draft: Draft
) -> list[PortSeries]:
    """Every sheet of counters is read, unless one is chosen."""
    sheets = list(sheets)
    sheets = [sheet for sheet in sheets if sheet.chosen] or sheets
    found: list[PortSeries] = []
    others: list[tuple[Sheet, Row]] = []
    for sheet in sheets:
        own = replace(draft, readings=Readings())
        table = table_in(sheet, routers, "" if len(sheets) > 1 else title, own)
        if isinstance(table, Table):
            found += read_table(table, routers, unit, own)
        elif table:
            others.append((sheet, table))
    draft.raise_problems()
    if others and not found:
        raise _not_understood(others[0][1])
    for sheet, _ in others:
        draft.warn(f"The sheet {shown(sheet.name)} has no header of counters, and is not used.")
    return found


def _not_understood(first: Row) -> InputError:
    found = shown(",".join(map(as_text, first.cells)))
    flags = "" if is_for_page() else f". Say which column is which with {option('--column')}"
    return InputError(
        f"{first.place}: not a known format, nor a table of counters, whose header would be like "
        f"{_EXPECTED}; found {found}{flags}"
    )
