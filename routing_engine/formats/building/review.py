"""What an operator should know about a network that is valid but unusual."""

import re
from collections import Counter
from collections.abc import Iterator

from routing_engine.formats.building.connectivity import parts, unreachable
from routing_engine.formats.building.links import INFERRED_DELAY, NO_CAPACITY, NO_DELAY
from routing_engine.formats.building.placing import has_default_delay
from routing_engine.formats.options import ReadOptions
from routing_engine.formats.parsing.draft import counted, examples
from routing_engine.model.naming import name_ends
from routing_engine.model.network import FlowSet, Topology

_GUESSES = (NO_CAPACITY, "no capacity installed", "capacity marked as assumed")
_GUESS = re.compile(
    rf"[\d,]+ of [\d,]+ links?: ({'|'.join((*_GUESSES, NO_DELAY, INFERRED_DELAY))})"
)


def review_topology(topology: Topology) -> Iterator[str]:
    nodes, links = topology.nodes, topology.links
    if placed := [node.name for node in nodes if node.position_inferred]:
        yield (
            f"Placed {counted(len(placed), 'node')} without coordinates by inference from "
            f"neighbours: {examples(placed)}."
        )
    if repeated := [name for name, n in Counter(node.name for node in nodes).items() if n > 1]:
        yield f"Several nodes share a name, so flows must give their ids: {examples(repeated)}."
    if (count := len(set(parts(topology).values()))) > 1:
        yield f"The network is in {count:,} disconnected parts."
    for chosen, remark in (
        ([link for link in links if link.reverse is None], "no reverse for acknowledgements"),
        ([link for link in links if link.capacity_mbps == 0], "a capacity of 0"),
    ):
        if chosen:
            names = examples(topology.describe_link(link.id) for link in chosen)
            yield f"{counted(len(chosen), 'link')} with {remark}: {names}."
    if 0 < (costed := sum(link.igp_cost is not None for link in links)) < len(links):
        yield f"Only {costed:,} of {len(links):,} links have an IGP cost."


def review_guesses(
    topology: Topology, options: ReadOptions, has_round_trips: bool = False
) -> Iterator[str]:
    """What is still assumed, of a network whose links have been filled in since they were read."""
    links, basis = topology.links, "distance" + " or the round-trip time" * has_round_trips
    assumed = Counter(link.capacity_mbps for link in links if link.capacity_assumed)
    defaults = sum(has_default_delay(link, options) for link in links)
    for count, remark in (
        *((n, f"{NO_CAPACITY}, so {mbps:,.10g} Mbps is assumed") for mbps, n in assumed.items()),
        (defaults, f"{NO_DELAY}, so the default of {options.default_delay_ms:g} ms"),
        (sum(link.delay_inferred for link in links) - defaults, f"{INFERRED_DELAY} {basis}"),
    ):
        if count:
            yield f"{count:,} of {counted(len(links), 'link')}: {remark}."


def is_about_guesses(warning: str) -> bool:
    return bool(_GUESS.match(warning))


def review_flows(flows: FlowSet, topology: Topology) -> Iterator[str]:
    if cut_off := unreachable(flows, topology):
        names = examples(f"{flow.id} ({name_ends(topology, flow)})" for flow in cut_off)
        yield f"{counted(len(cut_off), 'unreachable flow')} will carry nothing: {names}."
    if idle := [flow.id for flow in flows if flow.demand_mbps == 0]:
        yield f"{counted(len(idle), 'flow')} with a demand of 0: {examples(idle)}."
