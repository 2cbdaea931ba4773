"""The sheets of a workbook, or a text file's one: which to read, and as what."""

import re
from collections.abc import Iterable, Sequence

from routing_engine.errors import InputError, UnknownHeadingsError
from routing_engine.formats.parsing.column_choices import as_flags
from routing_engine.formats.parsing.draft import Draft, Kind, shown
from routing_engine.formats.parsing.traffic_words import heads_ports
from routing_engine.formats.parsing.values import as_text
from routing_engine.formats.parsing.ways_on import as_counters, option
from routing_engine.formats.tables.headings import kind_by_name
from routing_engine.formats.tables.layouts import Layout, layout_of
from routing_engine.formats.tables.matrix import read_matrix
from routing_engine.formats.tables.rows import read_table
from routing_engine.formats.tables.sheet import Sheet
from routing_engine.formats.tables.suggestions import suggest, unknown_table
from routing_engine.formats.tables.wide_series import names_nodes, read_wide

_EXPECTED: dict[Kind, str] = {
    "links": "source,target,capacity_mbps,delay_ms",
    "flows": "source,target,demand_mbps (or a row of node names, for a matrix)",
    "nodes": "id,label,longitude,latitude",
}


def read_sheets(sheets: Iterable[Sheet], draft: Draft) -> None:
    draft.nodes_declared = False
    used: dict[Kind, Sheet] = {}
    unknown, wide_tables = [], []
    for sheet in sheets:
        layout = layout_of(sheet, draft)
        if layout.wide:
            wide_tables.append(layout)
            used |= {"flows": sheet} if sheet.chosen else {}
        elif layout.header or layout.matrix:
            _read(layout, used, draft)
        elif layout.top:
            unknown.append(layout)
            _warn_unknown(sheet, draft)
    _read_wide_table(wide_tables, used, draft)
    if unknown and not used:
        draft.raise_problems()
        raise _not_understood(next((x for x in unknown if unknown_table(x.top)), unknown[0]), draft)
    if not used and not draft.warnings:
        draft.raise_problems()
        raise InputError(f"{draft.file_name}: the file is empty")


def _read(layout: Layout, used: dict[Kind, Sheet], draft: Draft) -> None:
    sheet, kind = layout.sheet, layout.header.kind if layout.header else "flows"
    if (sheet.name and draft.wanted not in (kind, "links")) or (kind in used and used[kind].chosen):
        return
    if kind == "flows" and (figure := layout.other_figure):
        if not sheet.name:
            raise InputError(
                f"{layout.top[0].place}: the matrix is of {shown(figure)}, not of traffic"
            )
        draft.warn(
            f"The sheet {shown(sheet.name)} is not read as traffic, "
            f"unless chosen ({option('--sheet')})."
        )
        return
    if kind in used:
        raise _two_sheets(used[kind], sheet, kind, draft)
    used[kind] = sheet
    if layout.header:
        read_table(layout.top, layout.header, sheet, draft)
    elif layout.matrix:
        read_matrix(layout.top, layout.matrix, sheet, draft)
        is_named = kind_by_name(sheet.name, "links") == "flows" or re.search(
            r"(?i)matri|\btm\b", sheet.name
        )
        is_sure = is_named or sheet.chosen or "demand" in draft.stated_units
        if sheet.name and draft.wanted == "links" and draft.with_flows and not is_sure:
            draft.doubt(f"The sheet {shown(sheet.name)} is read as flows, though nothing says so.")


def _warn_unknown(sheet: Sheet, draft: Draft) -> None:
    if sheet.name:
        draft.warn(f"The sheet {shown(sheet.name)} has no known header and is not used.")


def _not_understood(layout: Layout, draft: Draft) -> InputError:
    found = shown(",".join(map(as_text, layout.top[0].cells)))
    cause = (
        f"{layout.top[0].place}: not a known format, nor a table of {draft.wanted}, whose header "
        f"would be like {_EXPECTED[draft.wanted]}; found {found}"
    )
    if not (table := unknown_table(layout.top)):
        return InputError(cause)
    if draft.wanted == "flows" and heads_ports(table[0]):
        cause += (
            ". These look like link counters, which do not say where traffic enters the network "
            f"and leaves it; read them as counters, {as_counters()}"
        )
    fields = suggest(*table, draft.wanted, draft.node_names)
    flags = as_flags({table[0][i] or f"#{i + 1}": field for i, field in fields.items()})
    return UnknownHeadingsError(f"{cause}. Say which column is which, perhaps with {flags}")


def _two_sheets(first: Sheet, second: Sheet, kind: Kind, draft: Draft) -> InputError:
    return InputError(
        f"{draft.file_name}: the sheets {shown(first.name)} and "
        f"{shown(second.name)} both hold {kind}; choose one ({option('--sheet')})"
    )


def _read_wide_table(tables: Sequence[Layout], used: dict[Kind, Sheet], draft: Draft) -> None:
    """These come last, as only the nodes' names tell one from any other sheet with dates."""
    for layout in tables:
        sheet, header, rival = layout.sheet, layout.wide, used.get("flows", layout.sheet)
        assert header
        if sheet.name and not sheet.chosen and not names_nodes(header, draft):
            _warn_unknown(sheet, draft)
        elif rival is sheet:
            used["flows"] = sheet
            if draft.with_flows:
                read_wide(layout.top, header, sheet, draft)
        elif draft.is_series and not rival.chosen:
            raise _two_sheets(rival, sheet, "flows", draft)
        elif not rival.chosen:
            draft.warn(
                f"The series on the sheet {shown(sheet.name)} is not used ({option('--sheet')})."
            )
