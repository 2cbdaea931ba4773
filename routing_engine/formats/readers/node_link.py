"""NetworkX node-link JSON, also the form of the built-in library and of a plan's network."""

import json
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from routing_engine.errors import InputError
from routing_engine.formats import limits
from routing_engine.formats.parsing.draft import Draft, shown
from routing_engine.formats.readers.attributes import add_edge, add_node, finish_graph, named_values

_STRING_OR_BRACE = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"|[{}\n]')


class _Object(dict[str, Any]):
    line = 0


def read(text: str, draft: Draft) -> None:
    read_document(_parse(text, draft), draft)


def read_document(document: Any, draft: Draft) -> None:
    draft.format = "node-link JSON"
    if isinstance(document, list):
        document = {draft.wanted: document}
    if not document.keys() & {"links", "edges", "flows", "nodes"}:
        raise InputError(f'{draft.file_name}: expected "nodes" and "links" or "edges" in the JSON')
    if document.get("links") and document.get("edges"):
        raise InputError(f'{draft.file_name}: has both "links" and "edges"; keep one')
    draft.nodes_declared = "nodes" in document
    for index, (place, node) in enumerate(_objects(document, "nodes", draft)):
        add_node(draft, place, node.get("id", node.get("name", index)), node)
    is_plan = document.get("format") == "flowfront-plan"
    directed = document.get("directed", is_plan)
    for place, edge in _objects(document, "links" if document.get("links") else "edges", draft):
        add_edge(draft, place, edge, directed)
    _resolve_positions(draft)
    for place, flow in _objects(document, "flows", draft):
        draft.add("flows", place, named_values(flow, "flows", draft))
    graph = document.get("graph")
    graph = graph if isinstance(graph, dict) else document
    _read_demands(graph.get("demands"), draft)
    finish_graph(draft, graph)
    if is_plan:
        draft.geographic = bool(document.get("geographic"))


def _parse(text: str, draft: Draft) -> Any:
    containers = text.count("{") + text.count("[")
    limits.check_count(containers, limits.MAX_ELEMENTS, "JSON objects and lists", draft.file_name)
    lines = _opening_lines(text)

    def located(pairs: list[tuple[str, Any]]) -> _Object:
        item = _Object(pairs)
        item.line = next(lines)
        if len(item) < len(pairs):
            keys = sorted(key for key, _ in pairs)
            twice = next(key for key, after in pairwise(keys) if key == after)
            draft.problem(draft.line(item.line), f"the key {shown(twice)} is given twice")
        return item

    try:
        return json.loads(text, object_pairs_hook=located)
    except json.JSONDecodeError as error:
        at_end = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        fault = "the file is cut short" if at_end else f"{error.msg} (column {error.colno})"
        raise InputError(f"{draft.line(error.lineno)}: not valid JSON: {fault}") from error
    except (RecursionError, ValueError) as error:
        raise InputError(
            f"{draft.file_name}: nested too deeply, or a number is too long"
        ) from error


def _opening_lines(text: str) -> Iterator[int]:
    """Yield the line on which each object opens, in the order in which the objects close."""
    line, opened = 1, []
    for match in _STRING_OR_BRACE.finditer(text):
        if match[0] == "\n":
            line += 1
        elif match[0] == "{":
            opened.append(line)
        elif match[0] == "}":
            yield opened.pop()


def _objects(document: dict[str, Any], key: str, draft: Draft) -> Iterator[tuple[str, Any]]:
    items = document.get(key) or []
    if not isinstance(items, list):
        raise InputError(f'{draft.file_name}: "{key}" should be a list of objects')
    for index, item in enumerate(items):
        place = draft.line(item.line) if isinstance(item, _Object) else draft.file_name
        if isinstance(item, dict):
            yield f"{place} ({key}[{index}])", item
        else:
            draft.problem(f"{place} ({key}[{index}])", f"expected an object, not {shown(item)}")


def _resolve_positions(draft: Draft) -> None:
    """NetworkX 1 and D3 give an edge's ends as positions in the list of nodes."""
    ids = [entry.values["id"] for entry in draft.nodes]
    ends = [(entry.values, end) for entry in draft.links for end in ("source", "target")]
    if any(not isinstance(node_id, str) or node_id.isdecimal() for node_id in ids):
        return
    if all(type(values.get(end)) is int and 0 <= values[end] < len(ids) for values, end in ends):
        for values, end in ends:
            values[end] = ids[values[end]]


def _read_demands(demands: Any, draft: Draft) -> None:
    """Read TopoHub's form: {source: {target: demand}}."""
    for source, row in demands.items() if isinstance(demands, dict) else ():
        place = f"{draft.file_name} (demands of {shown(source)})"
        if not isinstance(row, dict):
            draft.problem(place, f"expected an object, not {shown(row)}")
            continue
        for target, demand in row.items():
            draft.add("flows", place, {"source": source, "target": target, "demand": demand})
