"""NetworkX node-link JSON, also the form of the built-in library and of a plan's network."""

from collections.abc import Iterator
from typing import Any

from routing_engine.errors import InputError
from routing_engine.formats.parsing.draft import Draft, shown
from routing_engine.formats.readers.attributes import add_edge, add_node, finish_graph, named_values
from routing_engine.formats.readers.json_text import JsonObject

_LISTS = ("links", "edges", "flows", "nodes")


def recognises(document: Any) -> bool:
    """Whether this JSON is a graph, or one of a graph's lists."""
    # pmacct has a count of "flows".
    return isinstance(document, list) or any(
        key in document and not isinstance(document[key], int | float) for key in _LISTS
    )


def read_document(document: Any, draft: Draft) -> None:
    draft.format = "node-link JSON"
    if isinstance(document, list):
        document = {draft.wanted: document}
    if not document.keys() & _LISTS:
        raise InputError(f'{draft.file_name}: expected "nodes" and "links" or "edges" in the JSON')
    if document.get("links") and document.get("edges"):
        raise InputError(f'{draft.file_name}: has both "links" and "edges"; keep one')
    is_network = draft.wanted != "flows"
    if document.get("policies_in_place") and is_network:
        draft.doubt(f"{draft.file_name} has policies in place, which are not read with a network.")
    if document.get("format") == "flowfront-plan" and "maintenance" in document and is_network:
        raise InputError(
            f"{draft.file_name}: this is a plan for maintenance, whose links are as its outage "
            "leaves them; give the real network"
        )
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


def _objects(document: dict[str, Any], key: str, draft: Draft) -> Iterator[tuple[str, Any]]:
    items = document.get(key) or []
    if not isinstance(items, list):
        raise InputError(f'{draft.file_name}: "{key}" should be a list of objects')
    for index, item in enumerate(items):
        place = draft.line(item.line) if isinstance(item, JsonObject) else draft.file_name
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
