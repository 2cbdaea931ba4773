"""Nodes, links and flows as plain JSON objects, for plan files and stored snapshots."""

import math
import reprlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import MISSING, fields, replace
from itertools import islice, repeat
from typing import Any, TypeVar

from routing_engine.errors import InputError
from routing_engine.model.limits import MAX_FLOWS, MAX_LINKS, MAX_NAME_LENGTH, MAX_NODES
from routing_engine.model.members import member_faults
from routing_engine.model.network import Flow, FlowSet, Link, Maintenance, Node, Topology
from routing_engine.model.policy_records import in_place_from_records, in_place_to_records

Record = dict[str, Any]
Item = TypeVar("Item", Node, Link, Flow)
Rule = tuple[Callable[[Any], bool], str]

_ALWAYS_WRITTEN = ("reverse", "protocol")
_MOST_RECORDS = {"nodes": MAX_NODES, "links": MAX_LINKS, "flows": MAX_FLOWS}
# These hold many names or labels in one text.
_MOST_CHARACTERS = dict.fromkeys(("addresses", "label_ranges", "lan_sids"), 100_000)
_MAX_PROBLEMS = 1000
_WHOLE_NUMBER_LIMITS = {"priority": (-(2**63), 2**63 - 1), "k": (0, 100_000)}


def is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e300 and math.isfinite(value)


def _are_names(value: Any) -> bool:
    return isinstance(value, list | tuple) and all(isinstance(name, str) for name in value)


def _are_paths(value: Any) -> bool:
    return isinstance(value, list | tuple) and all(path and _are_names(path) for path in value)


_TEXT: Rule = (lambda value: isinstance(value, str), "text")
_FLAG: Rule = (lambda value: isinstance(value, bool), "true or false")
_NUMBER: Rule = (is_number, "a number")
_AMOUNT: Rule = (lambda value: is_number(value) and value >= 0, "a number, 0 or more")
_COUNT: Rule = (lambda value: type(value) is int and value >= 1, "a whole number, 1 or more")
_WHOLE: Rule = (lambda value: type(value) is int and value >= 0, "a whole number, 0 or more")
_RULES: dict[str, Rule] = {
    **dict.fromkeys(("router_id", "addresses", "label_ranges", "address", "lan_sids"), _TEXT),
    **dict.fromkeys(("sid_address", "interface"), _TEXT),
    **dict.fromkeys(("sid_index", "label_depth", "adjacency_sid"), _WHOLE),
    **dict.fromkeys(("id", "label", "source", "target", "reverse"), _TEXT),
    **dict.fromkeys(("terminal", "junction", "position_inferred", "lan", "overloaded"), _FLAG),
    **dict.fromkeys(("capacity_assumed", "delay_inferred", "estimated"), _FLAG),
    **dict.fromkeys(("x", "y"), _NUMBER),
    **dict.fromkeys(("capacity_mbps", "delay_ms", "igp_cost", "demand_mbps"), _AMOUNT),
    **dict.fromkeys(("start_s", "end_s", "max_delay_ms"), _AMOUNT),
    **dict.fromkeys(("k", "packet_bytes", "members", "min_members"), _COUNT),
    "priority": (lambda value: type(value) is int, "a whole number"),
    "min_share": (lambda value: is_number(value) and 0 <= value <= 1, "a number from 0 to 1"),
    "protocol": (lambda value: value in ("tcp", "udp"), "tcp or udp"),
    "path_algorithm": (lambda value: value in ("ksp", "ksredp"), "ksp or ksredp"),
    **dict.fromkeys(("risk_groups", "avoid"), (_are_names, "a list of names")),
    "tunnels": (_are_paths, "a list of paths, each a list of link ids"),
}
_DEFAULTS = {kind: {f.name: f.default for f in fields(kind)} for kind in (Node, Link, Flow)}


def to_record(item: Node | Link | Flow) -> Record:
    """Return the item's fields, less the optional ones that are at their default."""
    return {
        name: _listed(value) if isinstance(value, tuple) else value
        for name, default in _DEFAULTS[type(item)].items()
        if (value := getattr(item, name)) != default or name in _ALWAYS_WRITTEN
    }


def _listed(values: tuple[Any, ...]) -> list[Any]:
    return [list(value) if isinstance(value, tuple) else value for value in values]


def topology_to_record(topology: Topology) -> Record:
    record: Record = {
        "name": topology.name,
        "geographic": topology.geographic,
        "nodes": [to_record(node) for node in topology.nodes],
        "links": [to_record(link) for link in topology.links],
    }
    if topology.policies:
        record["policies_in_place"] = in_place_to_records(topology.policies)
    if own := topology.maintenance:
        record["maintenance"] = vars(own) | {"network": topology_to_record(own.network)}
    return record


def topology_from_record(record: Record) -> Topology:
    """Build a checked topology. Without `nodes`, the links' ends are the nodes."""
    links = _from_records(Link, record.get("links"), "links")
    if record.get("nodes") is None:
        ends = dict.fromkeys(end for link in links for end in (link.source, link.target))
        nodes = tuple(Node(end) for end in ends)
    else:
        nodes = _from_records(Node, record["nodes"], "nodes")
    topology = Topology(nodes, links, str(record.get("name", "")), bool(record.get("geographic")))
    problems = _unknown_ends(links, topology, "link")
    for link in links:
        if link.reverse is None:
            continue
        if link.reverse not in topology.link_index:
            problems.append(f"link {link.id}: its reverse {link.reverse!r} is not a link")
        elif (back := topology.link(link.reverse)).source != link.target or (
            back.target != link.source
        ):
            problems.append(f"link {link.id}: its reverse {link.reverse!r} does not lead back")
    if problems := problems or [fault for _, fault in member_faults(topology)]:
        raise InputError(problems)
    policies = in_place_from_records(record.get("policies_in_place", []), "policies_in_place")
    maintenance = _maintenance(record["maintenance"]) if "maintenance" in record else None
    return replace(topology, policies=policies, maintenance=maintenance)


def _maintenance(record: Any) -> Maintenance:
    names = ("network", "outage", "as_planned")
    if isinstance(record, dict) and all(isinstance(record.get(name), dict) for name in names):
        network, outage, as_planned = (record[name] for name in names)
        are_named = all(map(_are_names, (*outage.values(), *as_planned.values())))
        if are_named and "maintenance" not in network:
            return Maintenance(topology_from_record(network), outage, as_planned)
    raise InputError("maintenance: expected a network, and the names of what is out")


def flows_from_records(records: Any, topology: Topology | None) -> FlowSet:
    """Build checked flows, between nodes of the topology if one is given."""
    flows = _from_records(Flow, records, "flows")
    if topology:
        _check_ends(flows, topology)
    return flows


def flows_from_columns(columns: dict[str, list[Any]], topology: Topology) -> FlowSet:
    """As `flows_from_records`, from a list of one length for each field, and far sooner."""
    defaults = _DEFAULTS[Flow]
    required = {name for name, default in defaults.items() if default is MISSING}
    if required <= columns.keys() and all(_is_sound(*each, required) for each in columns.items()):
        ids, ends = columns["id"], {*columns["source"], *columns["target"]}
        if len(set(ids)) == len(ids) and ends <= topology.node_index.keys():
            filled = (_filled(columns.get(name), default) for name, default in defaults.items())
            return tuple(map(Flow, *filled))
    # Row by row, each fault is named.
    rows = zip(*columns.values(), strict=True)
    return flows_from_records([dict(zip(columns, row, strict=True)) for row in rows], topology)


def _is_sound(name: str, column: list[Any], required: set[str]) -> bool:
    given = column if name in required else (value for value in column if value is not None)
    return all(map(_RULES[name][0], given))


def _filled(column: list[Any] | None, default: Any) -> Iterable[Any]:
    if column is None:
        return repeat(default)
    if default == ():
        return map(_as_tuples, (value or () for value in column))
    return [default if value is None else value for value in column]


def _as_tuples(names: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(name if isinstance(name, str) else tuple(name) for name in names)


def check_record_limits(**records: Any) -> None:
    """Hold new `nodes`, `links` or `flows` to the limits of a file, before they are built.

    Reading does not, so that what was stored past a limit still opens.
    """
    for place, entries in records.items():
        if not isinstance(entries, list):
            continue
        if len(entries) > _MOST_RECORDS[place]:
            raise InputError(f"{place}: more than the limit of {_MOST_RECORDS[place]:,} {place}")
        if problems := list(islice(_long_texts(entries, place), _MAX_PROBLEMS)):
            raise InputError(problems)


def _long_texts(entries: list[Any], place: str) -> Iterator[str]:
    for position, entry in enumerate(entries):
        for name, value in entry.items() if isinstance(entry, dict) else ():
            most = _MOST_CHARACTERS.get(name, MAX_NAME_LENGTH)
            for text in value if isinstance(value, list) else (value,):
                if isinstance(text, str) and len(text) > most and name in _RULES:
                    cause = f"{reprlib.repr(text)} is over {most:,} characters long"
                    yield f"{place}[{position}]: the {name} {cause}"


def check_routable(flows: FlowSet, topology: Topology) -> None:
    if not flows:
        raise InputError("There are no flows to route.")
    _check_ends(flows, topology)
    check_flow_limits(flows)


def check_flow_limits(flows: FlowSet) -> None:
    """Refuse whole numbers that no solver can hold.

    Reading does not, so that flows which were stored with one can still be opened and corrected.
    """
    if problems := [
        f"flow {flow.id}: {name} should be from {least:,} to {most:,}, not {value}"
        for name, (least, most) in _WHOLE_NUMBER_LIMITS.items()
        for flow in flows
        if (value := getattr(flow, name)) is not None and not least <= value <= most
    ]:
        raise InputError(problems)


def link_positions(topology: Topology, set_aside: tuple[str, ...]) -> list[int]:
    if unknown := [link for link in set_aside if link not in topology.link_index]:
        raise InputError(f"set_aside: there is no link {link!r}" for link in unknown)
    return sorted({topology.link_index[link] for link in set_aside})


def check_named(
    topology: Topology, flows: FlowSet, nodes: tuple[str, ...], flow_ids: tuple[str, ...]
) -> None:
    """Refuse the exclusion of a node or a flow that is not there."""
    known = {flow.id for flow in flows} if flow_ids else ()
    problems = [
        f"excluded_nodes: there is no node {n!r}" for n in nodes if n not in topology.node_index
    ]
    problems += [f"excluded_flows: there is no flow {f!r}" for f in flow_ids if f not in known]
    if problems:
        raise InputError(problems)


def _check_ends(flows: FlowSet, topology: Topology) -> None:
    if problems := _unknown_ends(flows, topology, "flow"):
        raise InputError(problems)


def _unknown_ends(items: Iterable[Link | Flow], topology: Topology, noun: str) -> list[str]:
    return [
        f"{noun} {item.id}: unknown node {end!r}"
        for item in items
        for end in (item.source, item.target)
        if end not in topology.node_index
    ]


def _from_records(kind: type[Item], records: Any, place: str) -> tuple[Item, ...]:
    if not isinstance(records, list) or not all(isinstance(entry, dict) for entry in records):
        raise InputError(f"{place}: expected a list of objects")
    defaults = _DEFAULTS[kind]
    required = [name for name, default in defaults.items() if default is MISSING]
    items: dict[str, Item] = {}
    problems = []
    for position, record in enumerate(records):
        values = {k: v for k, v in record.items() if k in defaults and v is not None}
        faults = [f"{name} is missing" for name in required if name not in values]
        faults += [
            f"{name} should be {_RULES[name][1]}, not {reprlib.repr(value)}"
            for name, value in values.items()
            if not _RULES[name][0](value)
        ]
        if not faults and values["id"] in items:
            faults.append(f"the id {values['id']!r} is used twice")
        if faults:
            problems += [f"{place}[{position}]: {fault}" for fault in faults]
            if len(problems) >= _MAX_PROBLEMS:
                break
            continue
        for name in values.keys() & {"risk_groups", "avoid", "tunnels"}:
            values[name] = _as_tuples(values[name])
        items[values["id"]] = kind(**values)
    if problems:
        raise InputError(problems)
    return tuple(items.values())
