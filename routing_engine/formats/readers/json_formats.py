"""Telling the JSON formats apart by their keys."""

from collections.abc import Sequence
from typing import Any

from routing_engine.errors import InputError
from routing_engine.formats.parsing.draft import Draft, examples, shown
from routing_engine.formats.parsing.fields import meaning
from routing_engine.formats.readers import node_link
from routing_engine.formats.readers.collected import read_collected, sheet_of
from routing_engine.formats.readers.collectors import akvorado, pmacct, prometheus, records, rrdtool
from routing_engine.formats.readers.collectors.labelled import Collected
from routing_engine.formats.readers.json_text import parse_json
from routing_engine.formats.tables import read_sheets
from routing_engine.formats.tables.sheet import Sheet

_COLLECTORS = (prometheus, akvorado, rrdtool)
_KEYS_SHOWN = 6


def read(text: str, draft: Draft) -> None:
    """Read a collector's answer, the rows of a table, or a graph."""
    documents = parse_json(text, draft)
    if collected := _collected(documents, draft):
        read_collected(collected, draft)
    elif rows := _rows(documents, draft):
        draft.format = "JSON table"
        read_sheets([_sheet(rows, draft)], draft)
    elif draft.wanted == "flows" and not node_link.recognises(documents[0]):
        raise _not_traffic(documents[0], draft)
    else:
        node_link.read_document(documents[0], draft)


def sheets(text: str, draft: Draft) -> list[Sheet]:
    """The table that a collector's answer or rows of JSON are read as. A graph has none."""
    documents = parse_json(text, draft)
    if collected := _collected(documents, draft):
        return [sheet_of(collected, draft)]
    rows = _rows(documents, draft)
    return [_sheet(rows, draft)] if rows else []


def _sheet(rows: Sequence[Any], draft: Draft) -> Sheet:
    return pmacct.amended(records.as_sheet(rows, draft), draft)


def _collected(documents: Sequence[Any], draft: Draft) -> Collected | None:
    for collector in _COLLECTORS:
        if collector.recognises(documents[0]):
            _refuse_several(documents, draft)
            draft.raise_problems()
            found: Collected = collector.read(documents[0], draft)
            return found
    return None


def _rows(documents: Sequence[Any], draft: Draft) -> Sequence[Any]:
    """The objects that are the rows of a table, if that is what the JSON is."""
    first = documents[0]
    is_row = records.is_record(first) and not node_link.recognises(first)
    if is_row and (len(documents) > 1 or "event_type" in first or any(map(_names_an_end, first))):
        return documents
    _refuse_several(documents, draft)
    is_list_of_flows = draft.wanted == "flows" and isinstance(first, list)
    return first if is_list_of_flows and _needs_columns(first) else []


def _names_an_end(key: str) -> bool:
    known = meaning(key, "flows")
    return known is not None and known.field in ("source", "target")


def _needs_columns(items: list[Any]) -> bool:
    """A graph's reader passes over keys that it does not know, and one of them may be the time."""
    if not all(isinstance(item, dict) for item in items):
        return False
    has_lists = any(isinstance(value, dict | list) for item in items for value in item.values())
    return not has_lists and any(not meaning(key, "flows") for item in items for key in item)


def _refuse_several(documents: Sequence[Any], draft: Draft) -> None:
    if len(documents) > 1:
        way_on = "put each in a file of its own, and zip them"
        raise InputError(
            f"{draft.file_name}: holds {len(documents):,} JSON documents, one after another; "
            f"{way_on if draft.wanted == 'flows' else 'keep one'}"
        )


def _not_traffic(document: dict[str, Any], draft: Draft) -> InputError:
    # Akvorado and Grafana answer a request that fails with a message.
    if isinstance(document.get("message"), str):
        return InputError(
            f"{draft.file_name}: holds a server's message, and no traffic: "
            f"{shown(document['message'])}"
        )
    found = f"the keys {examples(map(shown, document), _KEYS_SHOWN)}" if document else "nothing"
    return InputError(
        f"{draft.file_name}: not a known JSON format of traffic: expected an answer of Prometheus "
        f'or Akvorado, rrdtool xport, an object on each line, or a list of "flows"; found {found}. '
        "Export it as CSV instead"
    )
