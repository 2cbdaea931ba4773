"""A network, and optionally its flows, as LGF."""

import re
from collections.abc import Iterator, Sequence

from routing_engine.formats.readers.lgf import STANDARD_PACKET_BYTES
from routing_engine.formats.writers.columns import flat_flow_record, headed_record, link_record
from routing_engine.model.network import Flow, FlowSet, Node, Topology
from routing_engine.model.records import Record

_BARE = re.compile(r"(?:\w+=)?[\w.+:-]+|\([\w.+,-]+\)")
_NAMED_FLOW_FIELDS = (
    "priority",
    "min_share",
    "path_algorithm",
    "max_delay_ms",
    "avoid",
    "tunnel_links",
    "demand_estimated",
)


def to_lgf(topology: Topology, flows: FlowSet = ()) -> str:
    """What the paper's files have no place for goes in further columns."""
    coordinates = "geographic" if topology.geographic else "schematic"
    links = [link_record(link) for link in topology.links]
    opposites = [[link["id"], link.pop("reverse")] for link in links if "reverse" in link]
    lines = [
        *_section("@nodes", [_node_record(node) for node in topology.nodes]),
        *_section("@arcs", links, unnamed=2),
        "@oppositeLinks",
        *map(_line, opposites),
        "@attributes",
        _line(["name", topology.name]),
        _line(["coordinates", coordinates]),
        "@flows",
        "# id source target Mbps packet_bytes packets protocol start_s end_s k",
        *map(_flow_line, flows),
    ]
    return "\n".join(lines) + "\n"


def _node_record(node: Node) -> Record:
    record = {name: value for name, value in headed_record(node).items() if name not in ("x", "y")}
    position = "" if node.x is None else f"({node.x},{node.y})"
    kind = "T" if record.pop("terminal", False) else "S"
    if "label" in record:
        record["name"] = record.pop("label")
    return {"id": node.id, "coordinates": position, "type": kind, **record}


def _section(title: str, records: list[Record], unnamed: int = 0) -> Iterator[str]:
    """An arc's first two columns, its ends, have no heading."""
    headings = {"id": "label", "capacity_mbps": "capacity", "delay_ms": "delay"}
    names = ("source", "target")[:unnamed]
    columns = list(dict.fromkeys([*names, *(name for record in records for name in record)]))
    yield title
    yield "\t" * unnamed + _line([headings.get(name, name) for name in columns[unnamed:]])
    for record in records:
        yield _line([record.get(name, "") for name in columns])


def _flow_line(flow: Flow) -> str:
    packet_bytes = flow.packet_bytes or STANDARD_PACKET_BYTES
    columns = [flow.id, flow.source, flow.target, flow.demand_mbps, packet_bytes, 0]
    columns += [flow.protocol[0].upper(), flow.start_s or 0, flow.end_s or 0]
    if flow.k is not None:
        columns.append(flow.k)
    record = flat_flow_record(flow)
    named = {name: value for name, value in record.items() if name in _NAMED_FLOW_FIELDS}
    if str(flow.packet_bytes) == STANDARD_PACKET_BYTES:
        named["packet_bytes"] = flow.packet_bytes
    return _line([*columns, *(f"{name}={value}" for name, value in named.items())])


def _line(values: Sequence[object]) -> str:
    return "\t".join(map(_token, values))


def _token(value: object) -> str:
    text = str(value).lower() if isinstance(value, bool) else str(value)
    return text if _BARE.fullmatch(text) else '"' + re.sub(r'["\\]', r"\\\g<0>", text) + '"'
