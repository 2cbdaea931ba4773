"""What pmacct's tables have that others do not, whether printed, as JSON or out of SQL."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice

from routing_engine.formats.parsing.column_choices import read_choices
from routing_engine.formats.parsing.draft import Draft
from routing_engine.formats.parsing.values import as_text
from routing_engine.formats.tables.headings import HEADER_SEARCH_ROWS
from routing_engine.formats.tables.sheet import Row, Sheet

_OWN_HEADINGS = {"peer_src_ip", "peer_ip_src", "peer_dst_ip", "peer_ip_dst", "stamp_inserted"}
_COUNTS = ("packets", "flows", "bytes")
# It has fewer fields than this.
_WIDEST = 500
_START = re.compile(r"--START \(\d+\)--")
# The second is how the client of the memory plugin ends.
_END = re.compile(r"--END \(\d+\)--|For a total of: \d+ entr(y|ies)")


def amended(sheet: Sheet, draft: Draft) -> Sheet:
    """If the sheet is pmacct's, take out its markers and say what its columns mean."""
    first = list(islice(sheet.rows, HEADER_SEARCH_ROWS))
    rows, top = chain(first, sheet.rows), [row for row in first if len(row.cells) <= _WIDEST]
    has_markers = any(_START.fullmatch(_text(row)) for row in top)
    headings = next((names for names in map(_names, top) if _OWN_HEADINGS.intersection(names)), [])
    if not headings and not has_markers:
        return replace(sheet, rows=rows)
    checked = _doubting_repeats(_without_markers(rows, draft), headings, draft)
    return replace(sheet, rows=checked, meanings=_meanings(headings, draft))


def _text(row: Row) -> str:
    return " ".join(map(str, row.cells)).strip()


def _names(row: Row) -> list[str]:
    return [cell.lower() if isinstance(cell, str) else "" for cell in row.cells]


def _meanings(headings: list[str], draft: Draft) -> tuple[str, ...]:
    # The protocol may be any of IP's, and a flow's is only ever TCP or UDP.
    meanings = [f"{name}=ignore" for name in ("protocol", "proto") if name in headings]
    choices = read_choices(draft.options.columns)
    is_chosen = any(
        choice.field != "time" if choice.heading == "stamp_inserted" else choice.field == "time"
        for choice in choices
    )
    if "stamp_inserted" in headings and not is_chosen:
        meanings.append("stamp_inserted=time")
        # Records that come late are written later, as another row of their period.
        if "stamp_updated" in headings and all(choice.field != "id" for choice in choices):
            meanings.append("stamp_updated=id")
    return tuple(meanings)


def _without_markers(rows: Iterable[Row], draft: Draft) -> Iterator[Row]:
    unclosed = None
    for row in rows:
        text = _text(row) if str(row.cells[0]).startswith(("--", "For")) else ""
        if _START.fullmatch(text):
            unclosed = row
        elif _END.fullmatch(text):
            unclosed = None
        else:
            yield row
    if unclosed:
        draft.problem(unclosed.place, "pmacct's START has no END; is the file cut short?")


def _doubting_repeats(rows: Iterator[Row], headings: list[str], draft: Draft) -> Iterator[Row]:
    """pmacct writes a row for each key and period, and its CSV does not say which period."""
    has_times = any(re.search("stamp|time|date", heading) for heading in headings)
    if has_times or "bytes" not in headings or _has_chosen_time(draft):
        yield from rows
        return
    positions = [position for position, name in enumerate(headings) if name not in _COUNTS]
    seen: set[int] = set()
    for row in rows:
        yield row
        if len(row.cells) < len(headings) or _names(row) == headings:
            continue
        key = hash(tuple(as_text(row.cells[position]) for position in positions))
        if key in seen:
            draft.doubt(
                f"pmacct's rows recur, as at {row.place}, so the file holds several periods, and "
                "they are added up. Give the time of them all as the unit, such as bytes/h, or "
                "have pmacct write a file for each period, or JSON with print_history."
            )
            break
        seen.add(key)
    yield from rows


def _has_chosen_time(draft: Draft) -> bool:
    return any(choice.field == "time" for choice in read_choices(draft.options.columns))
