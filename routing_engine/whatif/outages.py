"""An outage as a planner has to see it.

An optimiser knows nothing of IGP costs, and would gladly fill a drained link. So such a link is
closed, unless there is no other way between its ends.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache

from routing_engine.errors import InputError
from routing_engine.model.drained import with_drained_nodes
from routing_engine.model.network import Link, Topology
from routing_engine.model.scenario import Scenario
from routing_engine.support.wording import listed

Reach = Callable[[str], set[str]]


class UnplannableDrainError(InputError):
    """Some traffic needs the drained links, and a plan could send other traffic over them too."""


def for_planning(topology: Topology, scenario: Scenario) -> Scenario:
    """Return the same scenario, with every drained link failed that no traffic needs.

    Only traffic with no other way can use those that stay drained. For that, a router is drained
    itself if it has only drained links and its neighbours do without it.
    """
    if not scenario.drained_links:
        return scenario
    scenario.down_positions(topology)  # refuses a name that is not known
    left = replace(scenario, drained_links=()).degraded(topology)
    drained = {topology.links[link].id for link in scenario.drained_positions(topology)}
    working = [link for link in left.links if link.capacity_mbps > 0]
    others = [link for link in working if link.id not in drained]
    reached = _reach(left, map(_ends, others))
    needed = [x for x in working if x.id in drained and x.target not in reached(x.source)]
    kept = {each for link in needed for each in (link.id, link.reverse)}
    in_use = [link for link in working if link.id in kept]
    stubs = _stubs(in_use, others, reached)
    left = with_drained_nodes(left, stubs)
    if shared := [link.id for link in in_use if _is_shared(left, others + in_use, link, reached)]:
        names = Scenario(tuple(shared)).failure_names(topology)
        raise UnplannableDrainError(
            f"Some traffic has no way but over what is drained ({listed(names)}), and a plan could "
            "not keep other traffic off it. Take it down instead, or take less out at once."
        )
    closed = (link for link in scenario.drained_links if link not in kept)
    return replace(
        scenario,
        failed_links=(*scenario.failed_links, *closed),
        drained_links=tuple(link for link in scenario.drained_links if link in kept),
        drained_nodes=tuple(sorted({*scenario.drained_nodes, *stubs})),
    )


def _stubs(drained: list[Link], others: list[Link], reached: Reach) -> set[str]:
    def neighbours(node: str) -> set[str]:
        return {end for link in drained if node in _ends(link) for end in _ends(link)} - {node}

    alone = {link.source for link in drained} - {end for link in others for end in _ends(link)}
    around = {node: neighbours(node) for node in alone}
    return {
        node
        for node, nodes in around.items()
        if len(nodes) > 1 and all(nodes <= reached(each) for each in nodes)
    }


def _is_shared(topology: Topology, links: list[Link], link: Link, otherwise: Reach) -> bool:
    """Whether it is on a way between two nodes that reach each other `otherwise`."""
    steps = [ends for ends in map(_ends, links) if {*ends} != {*_ends(link)}]

    def beyond(end: str, hops: Iterable[tuple[str, str]]) -> set[str]:
        return {end} if topology.node(end).terminal else _reach(topology, hops)(end)

    sources, targets = beyond(link.source, ((b, a) for a, b in steps)), beyond(link.target, steps)
    return any(otherwise(source) & targets - {source} for source in sources)


def _ends(link: Link) -> tuple[str, str]:
    return link.source, link.target


def _reach(topology: Topology, steps: Iterable[tuple[str, str]]) -> Reach:
    """From a node to all that these steps lead to, through none that carries no transit."""
    next_nodes = defaultdict(set)
    for source, target in steps:
        next_nodes[source].add(target)
    relays = {node.id for node in topology.nodes if not node.terminal}

    @cache
    def reached(start: str) -> set[str]:
        found, waiting = {start}, [start]
        while waiting:
            new = next_nodes[waiting.pop()] - found
            found |= new
            waiting += new & relays
        return found

    return reached
