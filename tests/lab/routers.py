"""A network of FRR routers, each running IS-IS and OSPF, built from a description."""

import json
import re
from contextlib import ExitStack, contextmanager

from tests.lab import frr_config
from tests.lab.convergence import database_faults, route_faults
from tests.lab.frr import DAEMONS, FrrRouter
from tests.lab.namespaces import Namespace
from tests.lab.waiting import wait_until_clear

SHOW_COMMANDS = {
    "isis": ("isisd", "show isis database detail"),
    "isis_hostname": ("isisd", "show isis hostname"),
    "ospf_router": ("ospfd", "show ip ospf database router"),
    "ospf_network": ("ospfd", "show ip ospf database network"),
    "ospf_opaque": ("ospfd", "show ip ospf database opaque-area"),
}
_LABEL_TABLE_SIZE = 65_536
_ADJACENCY = re.compile(r"(\S+)\s+Interface: (\S+),.*?Adjacency-SID: (\d+)", re.DOTALL)


@contextmanager
def running_lab(network, mpls=False, timeout_s=90):
    """A lab whose plain IGPs have settled. `mpls` needs a kernel that forwards labels."""
    with ExitStack() as stack:
        routers = {
            router.name: stack.enter_context(FrrRouter(router.name, timeout_s))
            for router in network.routers
        }
        for subnet in network.subnets:
            hosts = [routers[port.router].host for port in subnet.ports]
            if subnet.is_lan:
                _join_by_switch(stack.enter_context(Namespace()), hosts, subnet.name)
            else:
                hosts[0].connect(subnet.name, hosts[1], subnet.name)
        for router in network.routers:
            _start(routers[router.name], network, router, mpls)
        for router in network.routers:
            routers[router.name].configure(frr_config.routing(network, router, mpls))
        lab = Lab(network, routers, timeout_s)
        lab.settle()
        yield lab


class Lab:
    """`network` describes what is up now. A change returns once the routers have settled."""

    def __init__(self, network, routers, timeout_s):
        self.network, self.routers = network, routers
        self._timeout_s, self._engineered = timeout_s, False

    def enable_traffic_engineering(self):
        for router in self.network.routers:
            lines = frr_config.traffic_engineering(self.network, router)
            self.routers[router.name].configure(lines)
        self._engineered = True
        self.settle()

    def cut(self, subnet_name):
        for port in self.network.subnet(subnet_name).ports:
            self.routers[port.router].host.run("ip", "link", "set", "dev", subnet_name, "down")
        self.network = self.network.without(subnet_name)
        self.settle()

    def drain_router(self, name):
        self.network = self.network.with_drained_router(name)
        self.routers[name].configure(frr_config.drained_router())
        self.settle()

    def drain_subnets(self, *names):
        for name in names:
            self.network = self.network.with_drained_subnet(name)
            subnet = self.network.subnet(name)
            for port in subnet.ports:
                self.routers[port.router].configure(frr_config.metric(subnet, port))
        self.settle()

    def settle(self):
        wait_until_clear(
            lambda: [*database_faults(self, self._engineered), *route_faults(self)],
            self._timeout_s,
        )

    def outputs(self):
        """What the first router prints for each of `SHOW_COMMANDS`."""
        router = self.routers[self.network.routers[0].name]
        return {name: router.ask(*command) for name, command in SHOW_COMMANDS.items()}

    def next_hops(self, protocol):
        """FRR's routes to loopbacks: by pair of names, {(outgoing address, neighbour's)}."""
        table = {}
        for source, router in self.routers.items():
            routes = json.loads(router.ask("zebra", f"show ip route {protocol} json") or "{}")
            own = self._addresses(source)
            for target in self.network.routers:
                if target.name != source and (found := routes.get(f"{target.router_id}/32")):
                    table[source, target.name] = {
                        (own.get(hop.get("interfaceName")), hop.get("ip"))
                        for route in found
                        for hop in route["nexthops"]
                    }
        return table

    def adjacency_labels(self):
        """From each router's list of IS-IS neighbours: by (outgoing address, neighbour's name)."""
        labels = {}
        for name, router in self.routers.items():
            own = self._addresses(name)
            listing = router.ask("isisd", "show isis neighbor detail")
            for neighbour, interface, label in _ADJACENCY.findall(listing):
                labels[own[interface], neighbour] = int(label)
        return labels

    def _addresses(self, router_name):
        return {subnet.name: port.address for subnet, port in self.network.ports(router_name)}


def _join_by_switch(switch, hosts, interface):
    switch.run("ip", "link", "add", "name", "switch", "up", "type", "bridge", "mcast_snooping", 0)
    for number, host in enumerate(hosts):
        host.connect(interface, switch, f"port{number}")
        switch.run("ip", "link", "set", "dev", f"port{number}", "master", "switch")


def _start(frr, network, router, mpls):
    addresses = [f"address add {router.router_id}/32 dev lo"] + [
        f"address add {port.address}/{subnet.prefix.prefixlen} dev {subnet.name}"
        for subnet, port in network.ports(router.name)
    ]
    frr.host.run("ip", "-batch", "-", text="\n".join(addresses))
    if mpls:
        frr.set_kernel({"net/mpls/platform_labels": _LABEL_TABLE_SIZE})
    for daemon in DAEMONS:
        frr.start(daemon)
