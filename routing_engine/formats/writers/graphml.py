"""A network, and optionally its flows, as GraphML."""

import json
from xml.etree import ElementTree

from routing_engine.formats.writers.columns import flow_records, link_record, node_records
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.records import Record

_NAMESPACE = "http://graphml.graphdrawing.org/xmlns"
_TYPES = {bool: "boolean", str: "string"}


def to_graphml(topology: Topology, flows: FlowSet = ()) -> str:
    """Each direction is an edge. Flows are JSON in the graph's attribute `flows`."""
    root = ElementTree.Element("graphml", xmlns=_NAMESPACE)
    graph = ElementTree.Element("graph", edgedefault="directed")
    about = {
        "name": topology.name,
        "coordinates": "geographic" if topology.geographic else "schematic",
    }
    if flows:
        about["flows"] = json.dumps(flow_records(flows))
    keys: dict[str, dict[str, str]] = {}
    _add_data(graph, about, keys)
    for record in node_records(topology):
        _add_data(ElementTree.SubElement(graph, "node", id=record.pop("id")), record, keys)
    for record in map(link_record, topology.links):
        own = {name: record.pop(name) for name in ("id", "source", "target")}
        _add_data(ElementTree.SubElement(graph, "edge", own), record, keys)
    root.extend([*(ElementTree.Element("key", key) for key in keys.values()), graph])
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _add_data(
    element: ElementTree.Element, record: Record, keys: dict[str, dict[str, str]]
) -> None:
    for name, value in record.items():
        kind = _TYPES.get(type(value), "double")
        keys.setdefault(
            name, {"id": name, "for": element.tag, "attr.name": name, "attr.type": kind}
        )
        text = str(value).lower() if isinstance(value, bool) else str(value)
        ElementTree.SubElement(element, "data", key=name).text = text
