"""A topology and the flows that want to cross it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    import networkx as nx

    from routing_engine.model.policies import SegmentPolicy

Protocol = Literal["tcp", "udp"]
PathAlgorithm = Literal["ksp", "ksredp"]


@dataclass(frozen=True, slots=True)
class Node:
    """A switch, or a terminal, which sends and receives but never relays.

    In a geographic topology `x` is the longitude and `y` the latitude. A junction is where
    circuits meet without a site, so it gets no generated flows. A `lan` is a junction that the
    IGP crosses in one hop. A router whose IGP has `overloaded` it is a terminal too.

    The rest is what a router advertises. `addresses` are its other names, with spaces between,
    and `label_ranges` is its segment-routing global block, such as "16000-23999". `sid_address`
    is the loopback that has its node SID, where that is not its router id.
    """

    id: str
    label: str = ""
    x: float | None = None
    y: float | None = None
    terminal: bool = False
    position_inferred: bool = False
    junction: bool = False
    lan: bool = False
    overloaded: bool = False
    router_id: str | None = None
    addresses: str | None = None
    sid_index: int | None = None
    label_ranges: str | None = None
    label_depth: int | None = None
    sid_address: str | None = None

    @property
    def is_host(self) -> bool:
        """Whether it is a terminal by nature, and not a router that is kept from relaying."""
        return self.terminal and not self.overloaded

    @property
    def name(self) -> str:
        """The label, or else the id."""
        return self.label or self.id


@dataclass(frozen=True, slots=True)
class Link:
    """One direction of a circuit. `reverse` is the link that carries its acknowledgements.

    `interface` and `address` are the name and the address of its source's interface. A link into a
    LAN has no `adjacency_sid`, but a label for each router beyond, in `lan_sids`:
    "15001 B|15002 C". `label_depth` is the most that its source can push on it, where that is less
    than the router's own.

    A bundle has `members` of equal speed, which make up its capacity, and is down with fewer than
    `min_members` of them.
    """

    id: str
    source: str
    target: str
    capacity_mbps: float
    delay_ms: float
    reverse: str | None = None
    igp_cost: float | None = None
    capacity_assumed: bool = False
    delay_inferred: bool = False
    risk_groups: tuple[str, ...] = ()
    address: str | None = None
    adjacency_sid: int | None = None
    lan_sids: str | None = None
    label_depth: int | None = None
    members: int | None = None
    min_members: int | None = None
    interface: str | None = None

    def turned(self, link_id: str) -> "Link":
        """Return a like link that leads back. An interface or a SID belongs to one end alone."""
        of_one_end = ("interface", "address", "adjacency_sid", "lan_sids", "label_depth")
        blank = replace(self, **dict.fromkeys(of_one_end))  # type: ignore[arg-type]
        return replace(blank, id=link_id, source=self.target, target=self.source, reverse=self.id)


@dataclass(frozen=True, slots=True)
class Flow:
    """A demand between two nodes. A field left at None follows the run's or simulator's setting.

    A higher `priority` is served first. `min_share` is the guaranteed fraction of the demand.

    Three fields are rules on its paths. None may be slower than `max_delay_ms`, or touch a node,
    link or risk group in `avoid`. With `tunnels`, as lists of link ids, it uses only those.

    An `estimated` demand was worked out from interface counters, and not measured.
    """

    id: str
    source: str
    target: str
    demand_mbps: float
    protocol: Protocol = "tcp"
    priority: int = 0
    min_share: float | None = None
    k: int | None = None
    path_algorithm: PathAlgorithm | None = None
    start_s: float = 0.0
    end_s: float | None = None
    packet_bytes: int | None = None
    max_delay_ms: float | None = None
    avoid: tuple[str, ...] = ()
    tunnels: tuple[tuple[str, ...], ...] = ()
    estimated: bool = False

    @property
    def has_rules(self) -> bool:
        """Whether anything limits the paths that it may use."""
        return self.max_delay_ms is not None or bool(self.avoid or self.tunnels)


FlowSet = tuple[Flow, ...]


@dataclass(frozen=True)
class Maintenance:
    """The real `network` behind one that is planned on as an `outage` leaves it.

    That and `as_planned`, in which drained links may be down, are the records of scenarios.
    """

    network: "Topology"
    outage: dict[str, list[str]]
    as_planned: dict[str, list[str]]


@dataclass(frozen=True)
class Topology:
    """Nodes and one-way links, parallel ones included, and the `policies` that routers have.

    A policy may name a node or a link that has since gone. With `maintenance` this is not the real
    network, but what an outage leaves of it.
    """

    nodes: tuple[Node, ...]
    links: tuple[Link, ...]
    name: str = ""
    geographic: bool = False
    policies: "tuple[SegmentPolicy, ...]" = field(default=(), kw_only=True, hash=False)
    maintenance: Maintenance | None = field(default=None, kw_only=True, hash=False)

    @cached_property
    def node_index(self) -> dict[str, int]:
        """Each node's position in `nodes`, by id."""
        return {node.id: index for index, node in enumerate(self.nodes)}

    @cached_property
    def link_index(self) -> dict[str, int]:
        """Each link's position in `links`, by id."""
        return {link.id: index for index, link in enumerate(self.links)}

    @cached_property
    def links_at_node(self) -> dict[str, list[int]]:
        """The positions of the links that start or end at each node, by its id."""
        found: dict[str, list[int]] = {node.id: [] for node in self.nodes}
        for position, link in enumerate(self.links):
            for end in (link.source, link.target):
                found[end].append(position)
        return found

    @cached_property
    def links_in_group(self) -> dict[str, list[int]]:
        """The positions of the links that name each shared-risk group."""
        found: dict[str, list[int]] = {}
        for position, link in enumerate(self.links):
            for group in link.risk_groups:
                found.setdefault(group, []).append(position)
        return found

    def node(self, node_id: str) -> Node:
        """Return the node with this id, or raise `KeyError`."""
        return self.nodes[self.node_index[node_id]]

    def link(self, link_id: str) -> Link:
        """Return the link with this id, or raise `KeyError`."""
        return self.links[self.link_index[link_id]]

    def bundle_of(self, link_id: str) -> tuple[int, int] | None:
        """Return a circuit's members and their minimum, or None unless it has several.

        Either direction may state them.
        """
        link = self.link(link_id)
        back = link if link.reverse is None else self.link(link.reverse)
        members = link.members or back.members or 1
        return (members, max(link.min_members or 1, back.min_members or 1)) if members > 1 else None

    def describe_link(self, link_id: str) -> str:
        """Return a link's id and the names of its ends, for a message."""
        link = self.link(link_id)
        return f"{link.id} ({self.node(link.source).name} → {self.node(link.target).name})"

    def graph(self) -> "nx.MultiDiGraph":
        """Return a NetworkX graph whose edge keys are link ids."""
        import networkx as nx  # slow to load, and most commands never need it

        graph = nx.MultiDiGraph(name=self.name)
        graph.add_nodes_from((node.id, {"terminal": node.terminal}) for node in self.nodes)
        for link in self.links:
            graph.add_edge(
                link.source,
                link.target,
                link.id,
                capacity_mbps=link.capacity_mbps,
                delay_ms=link.delay_ms,
            )
        return graph
