"""A plan's network built of switches and hosts, cabled as its mapping says."""

from collections import defaultdict
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass

from routing_engine.export.ovs import export_rules
from routing_engine.export.ovs.mapping import attached_hosts
from tests.lab.hosts import INTERFACE, Host
from tests.lab.namespaces import Namespace, require
from tests.lab.switches import PROGRAMS, Switch
from tests.lab.taps import Tap

_CORE_MTU_BYTES = 1504


@dataclass
class SwitchedNetwork:
    switches: dict
    hosts: dict
    taps: dict

    def packets_by_link(self):
        return {link_id: tap.packets() for link_id, tap in self.taps.items()}


@contextmanager
def switched_network(plan, mapping, directory):
    """Yield it with the last solution's rules loaded. Only the ends of flows get a host."""
    require(*PROGRAMS, "ethtool")
    topology, nodes = plan.topology, mapping["nodes"]
    with ExitStack() as stack:
        switches = {
            node: Switch(stack.enter_context(Namespace()), entry["switch"], directory / node)
            for node, entry in nodes.items()
            if "switch" in entry
        }
        interfaces = defaultdict(dict)

        def interface(switch, port):
            return interfaces[switch].setdefault(port, f"port{port}")

        hosts, taps = {}, {}
        for node in {end for flow in plan.flows for end in (flow.source, flow.target)}:
            switch = attached_hosts(topology).get(node, node)
            namespace = stack.enter_context(Namespace())
            port = interface(switch, nodes[node]["host_port"])
            switches[switch].namespace.connect(port, namespace, INTERFACE)
            hosts[node] = Host(namespace, nodes[node])
        for link in map(topology.link, mapping["links"]):
            near, far = switches[link.source].namespace, switches[link.target].namespace
            near_port = interface(link.source, mapping["links"][link.id]["port"])
            far_port = interface(link.target, mapping["links"][link.reverse]["port"])
            if link.reverse not in taps:
                near.connect(near_port, far, far_port)
            near.run("ip", "link", "set", "dev", near_port, "mtu", _CORE_MTU_BYTES)
            taps[link.id] = stack.enter_context(closing(Tap(far, far_port)))
        files = export_rules(plan, -1, mapping)
        for node, switch in switches.items():
            switch.plug_in(interfaces[node])
            switch.load(files)
        yield SwitchedNetwork(switches, hosts, taps)
