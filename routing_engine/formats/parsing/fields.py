"""The fields of nodes, links and flows, and the headings and attribute names that mean them."""

import re
from functools import lru_cache
from typing import NamedTuple

from routing_engine.formats.parsing.draft import Kind
from routing_engine.formats.parsing.units import Dimension, unit_factor

_ENDS = {
    "source": "source src from origin a aend nodea sitea routera node1 ingress sourcenode srcnode "
    "fromnode sourceid sourcesite sourcerouter fromsite enda",
    "target": "target dst dest destination to sink b z bend zend nodeb nodez siteb sitez routerb "
    "node2 egress targetnode dstnode destnode destinationnode tonode targetid targetsite "
    "destinationsite destinationrouter tosite endb endz tgt",
    "source_label": "sourcelabel sourcename",
    "target_label": "targetlabel targetname",
}
# Either a capacity or a demand: the rest of the table decides.
ANY_RATE = ("bandwidth", "bw", "rate", "datarate", "bitrate")

# Within a field, an earlier name wins over a later one.
_NAMES: dict[Kind, dict[str, str]] = {
    "nodes": {
        "id": "id nodeid node router site hostname",
        "label": "label name nodename sitename city",
        "longitude": "longitude lon long lng",
        "latitude": "latitude lat",
        "x": "x",
        "y": "y",
        "position": "pos position coordinates coords",
        "schematic": "schematic",
        "terminal": "terminal",
        "type": "type role",
        "junction": "junction hyperedge",
        "position_inferred": "positioninferred",
        "lan": "pseudonode",
        "overloaded": "overloadbit",
        "router_id": "routerid",
        "addresses": "otheraddresses",
        "sid_index": "sidindex",
        "label_ranges": "labelranges labelrange srgb",
        "label_depth": "labeldepth",
    },
    "links": {
        **_ENDS,
        "id": "id linkid",
        "capacity": "capacity cap linkcapacity speed linkspeed linkbandwidth " + " ".join(ANY_RATE),
        "delay": "delay latency linkdelay propagationdelay onewaydelay onewaylatency",
        "round_trip": "rtt roundtrip roundtriptime roundtripdelay",
        "length": "length distance dist",
        "igp_cost": "igpcost igpmetric igpweight ospfcost ospfmetric isismetric igp metric cost "
        "weight",
        "risk_groups": "riskgroups riskgroup srlg srlgs sharedriskgroups sharedriskgroup "
        "sharedrisklinkgroups",
        "reverse": "reverse reverseid",
        "one_way": "oneway directed",
        "capacity_assumed": "capacityassumed",
        "delay_inferred": "delayinferred",
        "address": "interfaceaddress",
        "adjacency_sid": "adjacencysid adjsid",
        "lan_sids": "lansids",
    },
    "flows": {
        **_ENDS,
        "id": "id flowid demandid",
        "demand": "demand traffic volume load throughput demandvalue trafficdemand "
        + " ".join(ANY_RATE)
        + " value",
        "protocol": "protocol proto transport",
        "priority": "priority prio",
        "min_share": "minshare guaranteedshare guarantee",
        "k": "k",
        "path_algorithm": "pathalgorithm",
        "start_s": "starts start starttime",
        "end_s": "ends end endtime stop",
        "packet_bytes": "packetbytes packetsize",
    },
}
_FIELDS = {
    kind: {
        name: (field, rank)
        for field, names in fields.items()
        for rank, name in enumerate(names.split())
    }
    for kind, fields in _NAMES.items()
}
DIMENSIONS: dict[str, Dimension] = {
    "capacity": "rate",
    "demand": "rate",
    "delay": "time",
    "round_trip": "time",
    "start_s": "time",
    "end_s": "time",
    "length": "length",
}
_BRACKETED = re.compile(r"(.*?)[(\[]\s*(?:in\s+)?([^()\[\]]*?)\s*[)\]][\s*:]*", re.DOTALL)
_LONGEST_HEADING = 80


class Meaning(NamedTuple):
    """`name` is the heading less its unit, in lower case and without punctuation."""

    field: str
    rank: int
    name: str
    unit: str = ""


@lru_cache(maxsize=4096)
def meaning(heading: str, kind: Kind) -> Meaning | None:
    """Recognise a heading such as "Src", "capacity_mbps" or "Bandwidth (Gbps)"."""
    if len(heading) > _LONGEST_HEADING:
        return None
    if bracketed := _BRACKETED.fullmatch(heading):
        if found := meaning(bracketed[1], kind):
            unit = bracketed[2] if found.field in DIMENSIONS else ""
            return found._replace(unit=found.unit or unit)
        return None
    if found := _lookup(heading, kind):
        return found
    for cut in range(len(heading) - 1, 0, -1):
        found = _lookup(heading[:cut], kind)
        unit = re.sub(r"^[\W_]*(?:in[\s_])?", "", heading[cut:]).strip()
        if found and found.field in DIMENSIONS and unit_factor(unit, DIMENSIONS[found.field]):
            return found._replace(unit=unit)
    if kind != "nodes" and len(heading) > 3 and unit_factor(heading, "rate"):
        return Meaning(*_FIELDS[kind]["rate"], "rate", heading.strip())
    return None


def _lookup(heading: str, kind: Kind) -> Meaning | None:
    name = re.sub(r"[\W_]", "", heading.casefold())
    return Meaning(*_FIELDS[kind][name], name) if name in _FIELDS[kind] else None
