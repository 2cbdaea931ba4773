"""An outage as a planner has to see it.

An optimiser knows nothing of IGP costs, and would gladly fill a drained link. So such a link is
closed, unless there is no other way between its ends.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from routing_engine.errors import InputError
from routing_engine.model.network import Link, Topology
from routing_engine.model.scenario import Scenario
from routing_engine.support.wording import listed


class UnplannableDrainError(InputError):
    """Some traffic needs the drained links, and a plan could send other traffic over them too."""


def for_planning(topology: Topology, scenario: Scenario) -> Scenario:
    """Return the same scenario, with every drained link failed that no traffic needs.

    Those that stay drained lie on no detour, so only traffic with no other way can use them. A
    router that has only drained links, and that no transit needs, is drained itself.
    """
    if not scenario.drained_links:
        return scenario
    scenario.down_positions(topology)  # refuses a name that is not known
    left = replace(scenario, drained_links=()).degraded(topology)
    drained = {topology.links[link].id for link in scenario.drained_positions(topology)}
    working = [link for link in left.links if link.capacity_mbps > 0]
    others = [link for link in working if link.id not in drained]
    needed = [
        link
        for link in working
        if link.id in drained and link.target not in _reached(left, others, link.source)
    ]
    stubs = {node for node in _ends(needed) - _ends(others) if _is_stub(left, others, needed, node)}
    shared = [link for link in needed if stubs.isdisjoint((link.source, link.target))]
    if looped := [link.id for link in shared if _is_on_a_loop(left, others, shared, link)]:
        names = Scenario(tuple(looped)).failure_names(topology)
        raise UnplannableDrainError(
            f"Some traffic has no way but over the drained links {listed(names)}, and a plan "
            "could not keep other traffic off them. Take all but one of them down."
        )
    kept = {each for link in needed for each in (link.id, link.reverse)}
    closed = (link for link in scenario.drained_links if link not in kept)
    return replace(
        scenario,
        failed_links=(*scenario.failed_links, *closed),
        drained_links=tuple(link for link in scenario.drained_links if link in kept),
        drained_nodes=tuple(sorted({*scenario.drained_nodes, *stubs})),
    )


def _is_stub(topology: Topology, others: list[Link], needed: list[Link], node: str) -> bool:
    """Whether its neighbours do without it."""
    neighbours = _ends(x for x in needed if node in (x.source, x.target)) - {node}
    return topology.node(node).terminal or all(
        neighbours <= _reached(topology, others, each) for each in neighbours
    )


def _is_on_a_loop(topology: Topology, others: list[Link], drained: list[Link], link: Link) -> bool:
    """Parallel links make none, as no path comes back to a node."""
    elsewhere = (x for x in drained if (x.source, x.target) != (link.source, link.target))
    return link.target in _reached(topology, [*others, *elsewhere], link.source)


def _ends(links: Iterable[Link]) -> set[str]:
    return {end for link in links for end in (link.source, link.target)}


def _reached(topology: Topology, links: list[Link], start: str) -> set[str]:
    """The nodes that these links lead to, through none that carries no transit."""
    next_nodes = defaultdict(set)
    for link in links:
        next_nodes[link.source].add(link.target)
    reached, waiting = {start}, [start]
    while waiting:
        found = next_nodes[waiting.pop()] - reached
        reached |= found
        waiting += [node for node in found if not topology.node(node).terminal]
    return reached
