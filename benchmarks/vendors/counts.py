"""Routers and adjacencies, counted in a router's output by code that shares none of the readers'.

Each scanner gives the areas that it finds. It knows only the layouts in the published files.
"""

import json
import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field

# For each router that has an adjacency, the metrics of its adjacencies, all in order.
Outline = tuple[tuple[int, ...], ...]

_ADDRESS = re.compile(r"\d+\.\d+\.\d+\.\d+")
_LSP_HEADING = re.compile(r"([HU ]{0,4}?) *(\S+\.[0-9A-Fa-f]{2})-([0-9A-Fa-f]{2})\b(?!,)")
_ISIS_NEIGHBOURS = (
    r"Metric: (?P<metric>\d+) +(?P<ipv6>MT \(IPv6 Unicast\) )?IS(-Extended)? (?P<to>\S+)",
    r"Metric: (?P<metric>\d+) +IS (?P<ipv6>\(MT-IPv6\)) (?P<to>\S+)",
    r"IS [Nn]eighbor *(?P<ipv6>\(MT-IPv6\))?: (?P<to>\S+) +Metric: +(?P<metric>\d+)",
    r"(?:Extended IS|(?P<ipv6>MtExtend IS)) *: +(?P<to>\S+) +Metric : (?P<metric>\d+)",
)


@dataclass
class Area:
    """Who lists whom, and at what metric. A LAN's members are the routers that list it.

    Routers may share a hostname, so a key is a name and, if it is printed, a space and an id.
    """

    listed: dict[str, list[tuple[str, int]]] = field(default_factory=lambda: defaultdict(list))
    lans: set[str] = field(default_factory=set)

    def outline(self) -> Outline:
        """An adjacency counts if the neighbour lists one back. Across a LAN, each pair is one."""
        names = {key: key.split()[0] for key in self.listed}
        times = Counter((names[key], far) for key, links in self.listed.items() for far, _ in links)
        metrics: dict[str, list[int]] = defaultdict(list)
        for near, links in self.listed.items():
            unanswered = Counter({far: times[far, names[near]] for far, _ in links})
            for far, metric in links if near not in self.lans else ():
                if far in self.lans:
                    others = sum(times[each, far] for each in set(names.values()) - {names[near]})
                    metrics[near] += [metric] * others
                elif unanswered[far] > 0 and far != near:
                    unanswered[far] -= 1
                    metrics[near].append(metric)
        return outline_of(metrics)


def outline_of(metrics: dict[str, list[int]]) -> Outline:
    return tuple(sorted(tuple(sorted(each)) for each in metrics.values() if each))


def outlines(areas: dict[tuple, Area]) -> set[Outline]:
    """Each key ends with whether the area is IPv6's, which counts only if no IPv4 link does."""
    for wanted in (False, True):
        found = {area.outline() for key, area in areas.items() if key[-1] == wanted} - {()}
        if found:
            return found
    return set()


def isis(text: str) -> dict[tuple, Area]:
    """Of Arista, Cisco and Junos."""
    areas: dict[tuple, Area] = defaultdict(Area)
    instance, title, node, is_live = "", "", "", False
    area, ports = Area(), set()
    for line in text.splitlines():
        heading = _LSP_HEADING.match(line)
        if re.match(r"\s*(Tag \S+:|IS-IS (Instance|Process):)", line):
            instance = line.strip()
        elif re.search(r"IS-IS .*[Ll]evel.[12]", line):
            title = line[line.index("IS-IS") :].strip()
        elif heading:
            system_id = re.findall(r" (\w{4}\.\w{4}\.\w{4})\.\w\w-", line[heading.end() :])
            node, is_live = " ".join([heading[2], *system_id]), "U" not in heading[1]
        elif "IPv4 Interface Address:" in line and area.listed.get(node):
            # Some routers list a port again for what one entry does not hold.
            port = id(area), node, area.listed[node][-1], line
            if port in ports:
                area.listed[node].pop()
            ports.add(port)
        for pattern in _ISIS_NEIGHBOURS if is_live else ():
            neighbour = re.match(pattern, line.strip())
            if neighbour:
                area = areas[instance, title, bool(neighbour["ipv6"])]
                area.listed[node].append((neighbour["to"], int(neighbour["metric"])))
                if not node.split()[0].endswith(".00"):
                    area.lans.add(node)
                break
    return areas


def nokia_isis(text: str) -> dict[tuple, Area]:
    areas: dict[tuple, Area] = defaultdict(Area)
    for lsp in text.split("LSP ID    : ")[1:]:
        lsp_id, _, _, level = lsp.split()[:4]
        for far, metric in re.findall(r"Nbr +: (\S+)\s+Default Metric +: (\d+)", lsp):
            areas[level, False].listed[lsp_id[:-3]].append((far, int(metric)))
    return areas


def ospf(text: str) -> dict[tuple, Area]:
    areas: dict[tuple, Area] = defaultdict(Area)
    process = area_name = router = kind = far = ""
    is_live = is_router_lsa = False
    for line in map(str.strip, text.splitlines()):
        addresses = _ADDRESS.findall(line)
        area = areas[process, area_name, False]
        if "Process ID" in line:
            process = line.partition("Process ID")[2]
        elif re.search(r"(\(|, )Area \d", line):
            area_name, router = line.rpartition("Area ")[2], ""
        elif line.startswith("LS age"):
            router, is_live = "", "MAXAGE" not in line
        elif line.startswith("LS Type"):
            is_router_lsa = "Router Links" in line
        elif line.startswith("Advertising Router") and is_router_lsa and is_live:
            router = addresses[0]
            area.listed[router] = []
        elif re.match(r"[A-Za-z]+ +\*?\d+\.\d+\.\d+\.\d+ +\d+\.", line):
            router = addresses[1] if line.startswith("Router") else ""
        elif line.startswith("Link connected"):
            kind = line
        elif line.startswith(("(Link ID)", "id ")):
            kind, far = line if line.startswith("id ") else kind, addresses[0]
        elif router and re.match(r"TOS +0|Topology count", line) and "Stub" not in kind:
            if "Transit" in kind:
                far = f"LAN {far}"
                area.lans.add(far)
            area.listed[router].append((far, int(line.split()[-1])))
    return areas


def frr_ted(text: str) -> dict[tuple, Area]:
    areas: dict[tuple, Area] = defaultdict(Area)
    for edge in json.loads(text)["ted"]["edges"]:
        area = areas[edge["origin"], ":" in edge["edge-id"]]
        far = str(edge.get("remote-vertex-id"))
        area.listed[str(edge["local-vertex-id"])].append((far, edge["metric"]))
    return areas


def bgp_ls(text: str) -> dict[tuple, Area]:
    """From the routes' names, which the reader does not use. A missing metric is 0."""
    areas: dict[tuple, Area] = defaultdict(Area)
    for name, paths in json.loads(text)["routes"].items():
        link = re.match(r"\[E\]\[(L1|L2|O)\].*?\[N(.*)\]\[R(.*)\]\[L(.*)", name)
        if link:
            metric = paths[0].get("linkStateAttrs", {}).get("igpMetric", 0)
            areas[link[1], ":" in link[4]].listed[link[2]].append((link[3], metric))
    return areas
