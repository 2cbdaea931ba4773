"""A plain description of routers and what joins them, from which a lab is built."""

from dataclasses import dataclass, replace
from ipaddress import IPv4Network

PROTOCOLS = ("isis", "ospf")
# Both protocols write into one label table, so each has blocks of its own.
ADJACENCY_LABELS = {"isis": range(15000, 16000), "ospf": range(14000, 15000)}
# What OSPF's max-metric puts on a router's ports, and the highest that both protocols still use.
MAX_METRIC, DRAINING_METRIC = 65_535, 65_534


@dataclass(frozen=True)
class Router:
    """`overloaded` is IS-IS's bit. OSPF sends transit through such a router all the same,
    unless it has `max_metric`.
    """

    name: str
    router_id: str
    sid_index: int
    label_depth: int = 10
    isis_labels: range = range(16000, 24000)
    ospf_labels: range = range(40000, 48000)
    overloaded: bool = False
    max_metric: bool = False

    def labels(self, protocol):
        return {"isis": self.isis_labels, "ospf": self.ospf_labels}[protocol]

    def node_id(self, protocol):
        """What the protocol's database calls this router."""
        return {"isis": self.name, "ospf": self.router_id}[protocol]


@dataclass(frozen=True)
class Port:
    """The metric, bandwidth and delay are those of what the router sends through it."""

    router: str
    address: str
    metric: int
    bandwidth_mbps: float | None
    delay_us: int


@dataclass(frozen=True)
class Subnet:
    """A circuit of two ports, or a LAN of more. Each router names its interface after it."""

    name: str
    prefix: IPv4Network
    ports: tuple[Port, ...]
    broadcast: bool = False

    @property
    def is_lan(self):
        return len(self.ports) > 2

    def others(self, port):
        return [other for other in self.ports if other != port]


@dataclass(frozen=True)
class Network:
    routers: tuple[Router, ...]
    subnets: tuple[Subnet, ...]

    def router(self, name):
        return next(router for router in self.routers if router.name == name)

    def subnet(self, name):
        return next(subnet for subnet in self.subnets if subnet.name == name)

    def ports(self, router_name=None):
        """The (subnet, port) pairs of one router, or of all."""
        return [
            (subnet, port)
            for subnet in self.subnets
            for port in subnet.ports
            if router_name in (None, port.router)
        ]

    def with_drained_router(self, name):
        drained = replace(self.router(name), overloaded=True, max_metric=True)
        return replace(self, routers=tuple(drained if r.name == name else r for r in self.routers))

    def with_drained_subnet(self, name):
        subnet = self.subnet(name)
        ports = tuple(replace(port, metric=DRAINING_METRIC) for port in subnet.ports)
        subnets = (replace(each, ports=ports) if each == subnet else each for each in self.subnets)
        return replace(self, subnets=tuple(subnets))

    def with_metrics(self, metrics):
        """These are by the ports' addresses."""

        def changed(port):
            return replace(port, metric=metrics.get(port.address, port.metric))

        subnets = (replace(each, ports=tuple(map(changed, each.ports))) for each in self.subnets)
        return replace(self, subnets=tuple(subnets))

    def without(self, subnet_name):
        cut = self.subnet(subnet_name)
        return replace(self, subnets=tuple(each for each in self.subnets if each != cut))
