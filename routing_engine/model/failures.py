"""The single failures that a network has to survive."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Literal, NamedTuple, get_args

from routing_engine.errors import InputError
from routing_engine.model.network import Topology

Protection = Literal["links", "nodes", "groups"]
PROTECTIONS: tuple[Protection, ...] = get_args(Protection)


class Failure(NamedTuple):
    """`kind` is "link", "risk_group" or "node". `down` are its links' positions, both ways."""

    kind: str
    id: str
    name: str
    down: tuple[int, ...]

    @property
    def key(self) -> str:
        """Its name in a proof."""
        return f"{self.kind}:{self.id}" if self.kind else ""


NO_FAILURE = Failure("", "", "nothing", ())


def single_failures(topology: Topology, protect: Collection[str]) -> Iterator[Failure]:
    """Yield each circuit, then each shared-risk group, then each node that relays."""
    if unknown := [kind for kind in protect if kind not in PROTECTIONS]:
        raise InputError(f"protect: expected {', '.join(PROTECTIONS)}, not {unknown[0]!r}")
    reverses: set[str | None] = set()
    of_group, of_node = defaultdict[str, set[int]](set), defaultdict[str, set[int]](set)
    for position, link in enumerate(topology.links):
        circuit = {position, topology.link_index.get(link.reverse or link.id, position)}
        for group in link.risk_groups:
            of_group[group] |= circuit
        for end in (link.source, link.target):
            of_node[end].add(position)
        if "links" in protect and link.id not in reverses:
            reverses.add(link.reverse)
            name = f"{topology.node(link.source).name} – {topology.node(link.target).name}"
            yield Failure("link", link.id, name, tuple(sorted(circuit)))
    for group in sorted(of_group) if "groups" in protect else ():
        yield Failure("risk_group", group, group, tuple(sorted(of_group[group])))
    for node in topology.nodes if "nodes" in protect else ():
        if not node.terminal:
            yield Failure("node", node.id, node.name, tuple(sorted(of_node[node.id])))
