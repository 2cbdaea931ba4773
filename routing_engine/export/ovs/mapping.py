"""The editable document that ties a plan's nodes and links to switches, ports and prefixes."""

import json
import re
import unicodedata
from collections import Counter, defaultdict
from ipaddress import IPv4Network
from pathlib import Path
from typing import Any

from routing_engine.errors import InputError
from routing_engine.export.ovs.marks import usual_dscps
from routing_engine.model.naming import name_ends
from routing_engine.model.network import FlowSet, Link, Topology
from routing_engine.model.records import Record

FORMAT = "flowfront-ovs-mapping"
VERSION = 1
_ADDRESS_SPACE = IPv4Network("10.0.0.0/8")
_LONGEST_INTERFACE_NAME = 15


def attached_hosts(topology: Topology) -> dict[str, str]:
    """Return, for each terminal on a single circuit to a switch, that switch.

    Any other terminal has a choice of first hop to make, so it needs rules of its own.
    """
    touching: dict[str, list[Link]] = defaultdict(list)
    for link in topology.links:
        touching[link.source].append(link)
        touching[link.target].append(link)
    hosts = {}
    for node in topology.nodes:
        directions = [(link.source, link.target) for link in touching[node.id]]
        neighbours = {end for ends in directions for end in ends} - {node.id}
        if node.is_host and len(neighbours) == 1 and len(set(directions)) == len(directions):
            (switch,) = neighbours
            if not topology.node(switch).terminal:
                hosts[node.id] = switch
    return hosts


def switch_links(topology: Topology, hosts: dict[str, str]) -> list[Link]:
    return [link for link in topology.links if not {link.source, link.target} & hosts.keys()]


def default_mapping(topology: Topology, flows: FlowSet = ()) -> Record:
    """Number the ports from 1 and give every node a private prefix, whatever the flows are."""
    hosts = attached_hosts(topology)
    ports_taken: Counter[str] = Counter()

    def next_port(switch: str) -> int:
        ports_taken[switch] += 1
        return ports_taken[switch]

    links = {
        link.id: {"name": topology.describe_link(link.id), "port": next_port(link.source)}
        for link in switch_links(topology, hosts)
    }
    length = max(24, _ADDRESS_SPACE.prefixlen + len(topology.nodes).bit_length())
    prefixes = _ADDRESS_SPACE.subnets(new_prefix=length)
    next(prefixes)  # Skipped, so that the first switch, s1, has 10.0.1.0/24.
    nodes = {
        node.id: {
            "name": node.name,
            **({} if node.id in hosts else {"switch": _switch_name(number, node.name)}),
            "prefix": str(next(prefixes)),
            "host_port": next_port(hosts.get(node.id, node.id)),
            "host_mac": None,
        }
        for number, node in enumerate(topology.nodes, start=1)
    }
    dscps = usual_dscps(flow.priority for flow in flows)
    classes = {str(level): {"dscp": dscp} for level, dscp in dscps.items()}
    return {
        "format": FORMAT,
        "version": VERSION,
        "starved_flows": "drop",
        "nodes": nodes,
        "links": links,
        "flows": _flows_alike(topology, flows),
        **({"classes": classes} if len(classes) > 1 else {}),
    }


def read_mapping(path: Path | str) -> Any:
    """Read a mapping's JSON. `check_mapping` says whether it fits a network."""
    try:
        return json.loads(Path(path).read_bytes(), object_pairs_hook=_without_repeats)
    except OSError as error:
        fault = error.strerror or "cannot be read"
    except json.JSONDecodeError as error:
        fault = f"line {error.lineno}: not valid JSON: {error.msg}"
    except (ValueError, RecursionError):
        fault = "not JSON text; save it as UTF-8"
    except InputError as error:
        fault = str(error)
    raise InputError(f"{path}: {fault}")


def _without_repeats(pairs: list[tuple[str, Any]]) -> Record:
    # A copied and half-edited entry would otherwise silently replace its original.
    for key, count in Counter(key for key, _ in pairs).items():
        if count > 1:
            raise InputError(f"{key!r} appears twice in one object")
    return dict(pairs)


def _switch_name(number: int, name: str) -> str:
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    words = re.findall("[A-Za-z0-9]+", plain)
    return "-".join([f"s{number}", *words])[:_LONGEST_INTERFACE_NAME].rstrip("-")


def _flows_alike(topology: Topology, flows: FlowSet) -> Record:
    """List the flows that a switch cannot tell apart until they are given a port."""
    counts = Counter((flow.source, flow.target, flow.protocol) for flow in flows)
    return {
        flow.id: {"name": name_ends(topology, flow), "dst_port": None}
        for flow in flows
        if counts[flow.source, flow.target, flow.protocol] > 1
    }
