"""The single failures that a network has to survive, each a scenario with a name."""

from collections.abc import Collection, Iterator
from typing import Literal, NamedTuple, get_args

from routing_engine.errors import InputError
from routing_engine.model.network import Topology
from routing_engine.model.scenario import INTACT, Scenario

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

    @property
    def scenario(self) -> Scenario:
        """The scenario in which this alone has failed."""
        return Scenario.from_record({f"failed_{self.kind}s": [self.id]}) if self.kind else INTACT


NO_FAILURE = Failure("", "", "nothing", ())


def single_failures(topology: Topology, protect: Collection[str]) -> Iterator[Failure]:
    """Yield each circuit, then each shared-risk group, then each node that relays."""
    if unknown := [kind for kind in protect if kind not in PROTECTIONS]:
        raise InputError(f"protect: expected {', '.join(PROTECTIONS)}, not {unknown[0]!r}")
    named: list[tuple[str, str, str]] = []
    reverses: set[str | None] = set()
    for link in topology.links if "links" in protect else ():
        if link.id not in reverses:
            reverses.add(link.reverse)
            name = f"{topology.node(link.source).name} – {topology.node(link.target).name}"
            named.append(("link", link.id, name))
    if "groups" in protect:
        named += [("risk_group", group, group) for group in sorted(topology.links_in_group)]
    if "nodes" in protect:
        named += [("node", node.id, node.name) for node in topology.nodes if not node.terminal]
    for failure in (Failure(*names, down=()) for names in named):
        yield failure._replace(down=failure.scenario.down_positions(topology))
