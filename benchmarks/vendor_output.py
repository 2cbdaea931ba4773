"""Published output of real routers: how much is read, and whether an independent count agrees."""

import os
import re
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.support import ROOT, table
from benchmarks.vendors import counts
from routing_engine.errors import InputError, SeveralAreasError
from routing_engine.formats import ReadOptions, parse_network
from routing_engine.model.network import Topology

# It holds a clone of each source, in a folder named OWNER+REPOSITORY.
DATA = Path(os.environ.get("FLOWFRONT_ROUTER_DATA", ROOT.parent / "routers"))


class Sample(NamedTuple):
    """The files of one kind of output, and what scans them for the count, if there is one.

    A manual or a program quotes several outputs. Those that have the `mark` are taken from it.
    """

    router: str
    output: str
    scan: Callable[[str], dict[tuple, counts.Area]] | None
    patterns: tuple[str, ...]
    mark: str = ""


def _genie(system: str, *parsers: str) -> tuple[str, ...]:
    tests = f"CiscoTestAutomation+genieparser/src/genie/libs/parser/{system}/tests"
    return tuple(f"{tests}/{parser}/cli/equal/*_output.txt" for parser in parsers)


_FRR = "FRRouting+frr/tests/topotests"
_N2G = "dmulyalin+N2G/tests/Data"
_TTP = "dmulyalin+ttp_templates/test/mock_data"
_TOPOLOGRAPH = "Vadims06+topolograph"
_TOPODRAW = "sevudan+topodraw/tests/test.py"
_CISCO_ISIS = (
    *_genie("*", "ShowIsisDatabaseDetail", "ShowIsisDatabaseVerbose"),
    f"{_N2G}/*ISIS_LSDB/*.txt",
    f"{_TTP}/cisco*isis_database*",
)
_CISCO_OSPF = (
    *_genie("*", "Show*Ospf*DatabaseRouter", "ShowIpOspfDatabaseRouterDetail"),
    f"{_N2G}/*OSPFv2_LSDB/*.txt",
    f"{_TTP}/cisco*ospf_database_router*",
    f"{_TOPOLOGRAPH}/demo_LSDB.txt",
    f"{_TOPOLOGRAPH}/docs/release-notes/*/Cisco_ospf.txt",
    "networktocode+ntc-templates/tests/cisco_ios/show_ip_ospf_database_router/*.raw",
)
_JUNOS_ISIS = (f"{_TTP}/juniper*isis_database*", "jnpr-jp-crdc+JCNR/Docs/*.md", _TOPODRAW)
_JUNOS_OSPF = (
    *_genie("junos", "ShowOspfDatabaseExtensive"),
    f"{_TOPOLOGRAPH}/docs/release-notes/*/Juniper_ospf.txt",
)
_ARISTA_ISIS = ("krikoon73+cc_eantc_2025/**/show-isis-database-*/*.txt",)
_SAMPLES = (
    Sample("Arista", "IS-IS", counts.isis, _ARISTA_ISIS),
    Sample("Cisco", "IS-IS", counts.isis, _CISCO_ISIS),
    Sample("Cisco", "OSPF", counts.ospf, _CISCO_OSPF),
    Sample("Junos", "IS-IS", counts.isis, _JUNOS_ISIS, "IS neighbor: "),
    Sample("Junos", "OSPF", counts.ospf, _JUNOS_OSPF),
    Sample("Junos", "TED", None, _genie("junos", "ShowTedDatabaseExtensive")),
    Sample("Nokia", "IS-IS", counts.nokia_isis, (_TOPODRAW,), "LSP ID    : "),
    Sample("FRR", "IS-IS TE", counts.frr_ted, (f"{_FRR}/isis_te_topo1/reference/*.json",)),
    Sample("FRR", "OSPF TE", counts.frr_ted, (f"{_FRR}/ospf_te_topo1/reference/*.json",)),
    Sample("FRR", "BGP-LS", counts.bgp_ls, (f"{_FRR}/bgp_link_state/*/bgp_ls_nlri.json",)),
)
# Words of a refusal, and its cause in short.
_CAUSES = {
    "only part of a database": "no link has both its ends",
    "no router lists a neighbour": "no neighbours",
    "are in the router LSAs": "no router LSAs",
    "though the output goes on": "fewer entries than it counts",
    "are here;": "fewer entries than it counts",
    "heading is cut short or wrapped": "a layout that is not known",
    "has no way to": "printed by a router that is cut off",
}


def measure() -> str:
    header = "Router", "Output", "Files", "Read", "Routers", "Adjacencies", "Equal to the count"
    return table((*header, "Refused for"), map(_row, _SAMPLES))


def _row(sample: Sample) -> tuple[object, ...]:
    totals: Counter[str] = Counter()
    refusals: Counter[str] = Counter()
    for name, text in _outputs(sample):
        totals["files"] += 1
        expected = counts.outlines(sample.scan(text)) if sample.scan else None
        try:
            found = [_outline(topology) for topology in _networks(text)]
        except InputError as refusal:
            causes = (cause for words, cause in _CAUSES.items() if words in str(refusal))
            refusals[next(causes, str(refusal))] += 1
            if expected:
                print(f"{name} has links, but is refused: {refusal}", file=sys.stderr)
            continue
        totals["read"] += 1
        totals["routers"] += sum(map(len, found))
        totals["adjacencies"] += sum(len(metrics) for outline in found for metrics in outline)
        totals["equal"] += set(found) == expected
        if set(found) != expected:
            print(f"{name}: read {found}, counted {expected}", file=sys.stderr)
    figures = (f"{totals[x]:,}" for x in ("files", "read", "routers", "adjacencies", "equal"))
    causes_in_words = "; ".join(f"{cause} ({count})" for cause, count in refusals.most_common())
    return sample.router, sample.output, *figures, causes_in_words


def _outputs(sample: Sample) -> Iterator[tuple[str, str]]:
    """Each one's name and text."""
    for pattern in sample.patterns:
        paths = sorted(DATA.glob(pattern))
        if not paths:
            raise SystemExit(
                f"There is no {DATA / pattern}; docs/reference/routers.md says where to get it."
            )
        for path in paths:
            text = path.read_text(encoding="utf-8")
            if path.suffix not in (".md", ".py"):
                yield str(path), text
                continue
            for quoted in re.split('```|"""', text):
                if sample.mark in quoted:
                    yield str(path), quoted


def _networks(text: str) -> list[Topology]:
    """Each area or level, chosen as a user would from those that the refusal lists."""

    def read(area: str | None) -> Topology:
        return parse_network(text.encode(), "output", ReadOptions(area=area)).topology

    try:
        whole = parse_network(text.encode(), "output")
    except SeveralAreasError as refusal:
        return [read(area) for area in refusal.names]
    if any(re.search("Both levels|in level 2 alone", warning) for warning in whole.warnings):
        return [read("level-1"), read("level-2")]
    return [whole.topology]


def _outline(topology: Topology) -> counts.Outline:
    ways_out = Counter(link.source for link in topology.links)
    metrics: dict[str, list[int]] = defaultdict(list)
    for link in topology.links:
        if not topology.node(link.source).lan:
            neighbours = ways_out[link.target] - 1 if topology.node(link.target).lan else 1
            metrics[link.source] += [round(link.igp_cost or 0)] * neighbours
    return counts.outline_of(metrics)
