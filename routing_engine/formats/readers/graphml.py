"""GraphML, as the Topology Zoo, NetworkX, yEd and Flowfront write it."""

import json
from typing import Any

from routing_engine.errors import InputError
from routing_engine.formats.parsing.draft import Draft
from routing_engine.formats.readers.attributes import (
    add_edge,
    add_node,
    as_drawn,
    finish_graph,
    named_values,
)
from routing_engine.formats.readers.xml_tree import Element


class _Keys:
    """The file's declarations of attributes: their names and their defaults."""

    def __init__(self, root: Element) -> None:
        self._names: dict[str, str] = {}
        self._defaults: dict[str, dict[str, str]] = {"graph": {}, "node": {}, "edge": {}}
        for key in root.all("key"):
            key_id = key.attributes.get("id", "")
            name = self._names[key_id] = key.attributes.get("attr.name", key_id)
            for tag, defaults in self._defaults.items():
                if key.attributes.get("for", "all") in (tag, "all") and key.text_at("default"):
                    defaults[name] = key.text_at("default")

    def data(self, element: Element) -> dict[str, Any]:
        data: dict[str, Any] = dict(self._defaults[element.tag])
        for item in element.all("data"):
            key_id = item.attributes.get("key", "")
            if item.children:
                data = _drawn_attributes(item) | data
            elif item.text.strip():
                data[self._names.get(key_id, key_id)] = item.text.strip()
        return data


def read_tree(root: Element, draft: Draft) -> None:
    draft.format = "GraphML"
    graphs = root.all("graph")
    if len(graphs) != 1:
        raise InputError(f"{draft.file_name}: expected one graph, found {len(graphs)}")
    keys = _Keys(root)
    _read_graph(graphs[0], keys, draft)
    attributes = keys.data(graphs[0])
    finish_graph(draft, attributes)
    if "flows" in attributes:
        _read_flows(attributes["flows"], draft)


def _read_graph(graph: Element, keys: _Keys, draft: Draft) -> None:
    default = "true" if graph.attributes.get("edgedefault") == "directed" else "false"
    for element in graph.children:
        place, stated = draft.line(element.line), element.attributes
        if element.tag == "node":
            add_node(draft, place, stated.get("id"), keys.data(element))
            for group in element.all("graph"):
                _read_graph(group, keys, draft)
        elif element.tag == "edge":
            own = {name: stated[name] for name in ("id", "source", "target") if name in stated}
            attributes = keys.data(element) | own
            directed: str | bool = stated.get("directed", default)
            if arrows := next(
                (x.attributes for x in element.descendants() if x.tag == "Arrows"), None
            ):
                heads = (arrows.get(end, "none") != "none" for end in ("source", "target"))
                attributes, directed = as_drawn(attributes, *heads)
                draft.geographic = False
            add_edge(draft, place, attributes, directed)
        elif element.tag == "hyperedge":
            draft.problem(place, "a hyperedge is not a link; join its ends to a node instead")


def _drawn_attributes(data: Element) -> dict[str, Any]:
    """yEd keeps labels and positions inside its drawing instructions."""
    drawn: dict[str, Any] = {}
    for element in data.descendants():
        if element.tag in ("NodeLabel", "EdgeLabel") and element.text.strip():
            drawn.setdefault("label", element.text.strip())
        elif element.tag == "Geometry":
            drawn.setdefault("position", element.attributes)
    return drawn


def _read_flows(text: str, draft: Draft) -> None:
    """GraphML has no place for flows, so they travel as JSON in an attribute of the graph."""
    try:
        flows = json.loads(text)
    except (ValueError, RecursionError):
        flows = None
    if not isinstance(flows, list) or not all(isinstance(flow, dict) for flow in flows):
        draft.problem(draft.file_name, "the graph's 'flows' should be a JSON list of objects")
        return
    for index, flow in enumerate(flows):
        draft.add(
            "flows", f"{draft.file_name} (flows[{index}])", named_values(flow, "flows", draft)
        )
