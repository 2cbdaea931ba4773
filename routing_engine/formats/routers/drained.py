"""Routers that advertise the highest usable cost on every link, so as to carry no transit."""

from itertools import permutations

from routing_engine.formats.parsing.draft import Draft, counted, examples
from routing_engine.formats.routers.circuits import Wiring
from routing_engine.formats.routers.database import Database
from routing_engine.model.drained import DRAINING_COSTS


def drained_routers(database: Database, wiring: Wiring, draft: Draft) -> set[str]:
    """Those to treat as overloaded. One that is the only way between others does carry transit."""
    cost = DRAINING_COSTS.get(database.protocol)
    groups = [[port for port in ports if port.adjacency.is_usable] for ports in wiring.groups]
    senders = {port.router for ports in groups for port in ports}
    in_use = {port.router for ports in groups for port in ports if port.adjacency.metric != cost}
    overloaded = {key for key in wiring.routers if database.routers[key].overloaded}
    if not (drained := senders - in_use - overloaded):
        return set()
    import networkx as nx  # slow to load, and most databases have no such router

    graph = nx.Graph(
        pair for ports in groups for pair in permutations([p.router for p in ports], 2)
    )
    graph.add_nodes_from(wiring.routers)
    relays = wiring.routers - drained - overloaded
    parts = nx.connected_components(graph.subgraph(relays))
    part_of = {router: number for number, part in enumerate(parts) for router in part}
    beside = {key: {part_of[x] for x in graph[key] if x in part_of} for key in wiring.routers}

    def is_needed(key: str) -> bool:
        """Whether two of its neighbours have no other way to each other."""
        reach = {x: {part_of[x]} if x in part_of else beside[x] for x in graph[key]}
        return any(
            reach[a].isdisjoint(reach[b]) and not graph.has_edge(a, b)
            for a, b in permutations(reach, 2)
        )

    needed = set(filter(is_needed, drained))
    if spared := sorted(drained - needed):
        draft.warn(
            f"Every link of {counted(len(spared), 'router')} has the cost {cost:,}, which is "
            f"taken as the overload bit, so no plan gives it transit: {examples(spared)}."
        )
    if needed:
        draft.warn(
            f"Every link of {counted(len(needed), 'router')} has the cost {cost:,}, but others "
            f"have no way round, so it still carries transit: {examples(sorted(needed))}."
        )
    return drained - needed
