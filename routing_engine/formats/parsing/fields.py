"""The fields of nodes, links and flows, and the headings and attribute names that mean them."""

import re
from functools import lru_cache
from typing import NamedTuple

from routing_engine.formats.parsing.draft import Kind
from routing_engine.formats.parsing.heading_words import end_grade, field_by_words, speaks_of_money
from routing_engine.formats.parsing.units import (
    Dimension,
    is_total_of_data,
    is_unit_or_total,
    unit_factor,
)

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
_ANY_RATE = ("bandwidth", "bw", "rate", "datarate", "bitrate")

# Within a field, an earlier name wins over a later one.
_NAMES: dict[Kind, dict[str, str]] = {
    "nodes": {
        "id": "id nodeid node router site hostname",
        "label": "label name nodename sitename city",
        "longitude": "longitude lon long lng",
        "latitude": "latitude lat",
        "x": "x",
        "y": "y",
        "position": "pos position coordinates coords lonlat longlat lnglat geometry wkt",
        "latitude_first": "latlon latlong latlng latitudelongitude gps gpscoordinates",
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
        "sid_address": "sidaddress",
        "label_ranges": "labelranges labelrange srgb",
        "label_depth": "labeldepth",
    },
    "links": {
        **_ENDS,
        "id": "id linkid",
        "capacity": "capacity cap linkcapacity speed linkspeed linkbandwidth "
        + " ".join(_ANY_RATE),
        "delay": "delay latency linkdelay propagationdelay onewaydelay onewaylatency",
        "round_trip": "rtt roundtrip roundtriptime roundtripdelay",
        "length": "length distance dist",
        "igp_cost": "igpcost igpmetric igpweight ospfcost ospfmetric isismetric igp metric cost "
        "weight",
        "risk_groups": "riskgroups riskgroup srlg srlgs sharedriskgroups sharedriskgroup "
        "sharedrisklinkgroups",
        "members": "members lagmembers bundlemembers membercount lagmembercount bundlemembercount "
        "memberlinks lagmemberlinks numberofmembers numberoflagmembers numberofbundlemembers "
        "nummembers numlagmembers noofmembers laglinks lagports lagsize bundlesize aemembers "
        "portchannelmembers",
        "min_members": "minmembers minimummembers minimumofmembers minlinks minimumlinks "
        "lagminlinks lagminimumlinks lacpminlinks bundleminlinks portchannelminlinks "
        "minactivelinks minimumactivelinks bundleminimumactivelinks minbundle lacpminbundle "
        "leastactivelinknumber",
        "reverse": "reverse reverseid",
        "one_way": "oneway directed unidirectional",
        "capacity_assumed": "capacityassumed",
        "delay_inferred": "delayinferred",
        "interface": "sourceinterface localinterface",
        "far_interface": "targetinterface remoteinterface",
        "address": "interfaceaddress",
        "adjacency_sid": "adjacencysid adjsid",
        "lan_sids": "lansids",
        "label_depth": "labeldepth",
    },
    "flows": {
        **_ENDS,
        # pmacct's names for the router that exports a flow, and for the flow's BGP next hop.
        "source": f"{_ENDS['source']} peersrcip peeripsrc",
        "target": f"{_ENDS['target']} peerdstip peeripdst",
        "id": "id flowid demandid",
        "demand": "demand traffic volume load throughput demandvalue trafficdemand "
        + " ".join(_ANY_RATE)
        + " value",
        "protocol": "protocol proto transport",
        "priority": "priority prio",
        "min_share": "minshare guaranteedshare guarantee",
        "k": "k",
        "path_algorithm": "pathalgorithm",
        "start_s": "starts start starttime",
        "end_s": "ends end endtime stop",
        "packet_bytes": "packetbytes packetsize",
        "max_delay": "maxdelay maximumdelay maxlatency maximumlatency delaylimit latencylimit "
        "delaybudget latencybudget",
        "avoid": "avoid avoids",
        "tunnels": "tunnellinks",
        "estimated": "demandestimated",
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
    "max_delay": "time",
    "start_s": "time",
    "end_s": "time",
    "length": "length",
}
_BRACKETED = re.compile(r"(.*?)[(\[]\s*(?:in\s+)?([^()\[\]]*?)\s*[)\]]([^()\[\]]*)", re.DOTALL)
_LONGEST_HEADING = 80
# The rank of a heading that is in no list, and is understood by its words.
BY_WORDS = 99
_GRADE_RANKS = 100


class Meaning(NamedTuple):
    """`name` is the heading less its unit, in lower case and without punctuation.

    Of two columns for one field, that of the lower `rank` is used. The user's choice has -1.
    """

    field: str
    rank: int
    name: str
    unit: str = ""


def meaning(heading: str, kind: Kind) -> Meaning | None:
    """Recognise a heading such as "Src", "capacity_mbps" or "Peak Bandwidth (Gbps)"."""
    return _meaning(heading, kind) if len(heading) <= _LONGEST_HEADING else None


# Each day's wide table of 100 routers has the same 9,900 headings, which are tried in nine ways.
@lru_cache(maxsize=2**17)
def _meaning(heading: str, kind: Kind) -> Meaning | None:
    if bracketed := _BRACKETED.fullmatch(heading):
        return _with_note(f"{bracketed[1]} {bracketed[3]}".strip(" *:"), bracketed[2], kind)
    if found := _listed(heading, kind):
        return found
    for cut in range(len(heading) - 1, 0, -1):
        unit = re.sub(r"^[\W_]*(?:in[\s_])?", "", heading[cut:]).strip()
        at_word = not (heading[cut - 1].isalnum() and heading[cut].islower())
        found = _listed(heading[:cut], kind) or (
            _by_words(heading[:cut], kind) if at_word else None
        )
        if at_word and not found and unit_factor(unit, "rate") and len(unit) > 2:
            # "Peak Mbps" is a peak rate.
            found = _by_words(f"{heading[:cut]} rate", kind)
        if found and found.field in DIMENSIONS and _measures(unit, found.field):
            return found._replace(unit=unit)
    if kind != "nodes" and len(heading) > 2 and unit_factor(heading, "rate"):
        return Meaning(*_FIELDS[kind]["rate"], "rate", heading.strip())
    if kind == "flows" and len(heading) > 2 and is_total_of_data(heading):
        return Meaning("demand", BY_WORDS + 1, "rate", heading.strip())
    return _by_words(heading, kind)


def _with_note(heading: str, note: str, kind: Kind) -> Meaning | None:
    """What stands in brackets may be a unit, more of the name, or both: "Latency (RTT, ms)"."""
    if not (found := meaning(heading, kind)):
        return meaning(f"{heading} {note}", kind)
    if found.field == "igp_cost" and speaks_of_money(note):
        return None
    if found.field == "position" and _listed(note, kind):
        return _listed(note, kind)
    if found.field not in DIMENSIONS or _measures(note, found.field):
        return found._replace(unit=found.unit or note) if found.field in DIMENSIONS else found
    for whole in (f"{found.name} {note}", f"{found.name} {' '.join(note.split()[::-1])}"):
        if worded := meaning(whole.replace(",", " "), kind):
            return found._replace(field=worded.field, unit=found.unit or worded.unit)
    return found._replace(unit=found.unit or note)


def _measures(unit: str, field: str) -> bool:
    """A lone B is an end of a link, and not bytes."""
    return unit not in ("b", "B") and is_unit_or_total(unit, DIMENSIONS[field])


def _listed(heading: str, kind: Kind) -> Meaning | None:
    name = re.sub(r"[\W_]", "", heading.casefold())
    return _graded(heading, *_FIELDS[kind][name], name) if name in _FIELDS[kind] else None


def _by_words(heading: str, kind: Kind) -> Meaning | None:
    field = field_by_words(heading, kind)
    return _graded(heading, field, BY_WORDS, heading.casefold().strip()) if field else None


def _graded(heading: str, field: str, rank: int, name: str) -> Meaning:
    if field in ("source", "target") and rank:
        rank += _GRADE_RANKS * end_grade(heading)
    return Meaning(field, rank, name)
