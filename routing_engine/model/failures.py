"""The single failures that a network has to survive, each a scenario with a name."""

from collections.abc import Collection, Iterator
from typing import Literal, NamedTuple, get_args

from routing_engine.errors import InputError
from routing_engine.model.naming import name_link
from routing_engine.model.network import Link, Topology
from routing_engine.model.scenario import INTACT, Scenario

Protection = Literal["links", "nodes", "groups"]
PROTECTIONS: tuple[Protection, ...] = get_args(Protection)
# One member of each bundle is tried only where it is asked for.
FAILURE_KINDS = (*PROTECTIONS, "members")


class Failure(NamedTuple):
    """`kind` is "link", "risk_group", "node" or "member", which is one of a bundle's.

    `down` are the positions of the links that it takes down, both ways.
    """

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
        return failure_scenario(self.kind, self.id)


NO_FAILURE = Failure("", "", "nothing", ())


def failure_scenario(kind: str, failure_id: str) -> Scenario:
    return Scenario.from_record({f"failed_{kind}s": [failure_id]}) if kind else INTACT


def single_failures(
    topology: Topology, protect: Collection[str], outage: Scenario = INTACT
) -> Iterator[Failure]:
    """Yield each circuit, each shared-risk group, each node that relays, and each bundle's member.

    They come on top of the `outage`, so those that it has taken down already are left out.
    """
    if unknown := [kind for kind in protect if kind not in FAILURE_KINDS]:
        raise InputError(f"protect: expected {', '.join(FAILURE_KINDS)}, not {unknown[0]!r}")
    circuits, named = list(_circuits(topology)), []
    if "links" in protect:
        named += [("link", link.id, name) for link, name in circuits]
    elif "members" in protect:
        named += [("link", x.id, name) for x, name in circuits if _is_last_member(topology, x)]
    if "groups" in protect:
        named += [("risk_group", group, group) for group in sorted(topology.links_in_group)]
    if "nodes" in protect:
        named += [("node", node.id, node.name) for node in topology.nodes if not node.terminal]
    already = set(outage.down_positions(topology))
    if "members" in protect:
        named += [
            ("member", link.id, f"a member of {name}")
            for link, name in circuits
            if topology.bundle_of(link.id) and topology.link_index[link.id] not in already
        ]
    for failure in (Failure(*names, down=()) for names in named):
        down = outage.plus(failure.scenario).down_positions(topology)
        added = tuple(link for link in down if link not in already)
        if added or not already or failure.kind == "member":
            yield failure._replace(down=added)


def _is_last_member(topology: Topology, link: Link) -> bool:
    """Whether it is a bundle that maintenance has left with one member, so is one no more."""
    lost = topology.maintenance.outage.get("failed_members", ()) if topology.maintenance else ()
    return (link.id in lost or link.reverse in lost) and not topology.bundle_of(link.id)


def _circuits(topology: Topology) -> Iterator[tuple[Link, str]]:
    """One direction of each, and its name."""
    reverses: set[str | None] = set()
    for link in topology.links:
        if link.id not in reverses:
            reverses.add(link.reverse)
            yield link, name_link(topology, link, "–")
