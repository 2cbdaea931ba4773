"""A host behind a switch's port, set up as docs/reference/export.md asks."""

import socket
from ipaddress import ip_network

from tests.lab.entering import Entrance

INTERFACE = "eth0"
_NEXT_HOP_MAC = "02:00:00:00:ff:ff"


class Host:
    """Has the first address of its node's prefix, and the second as its static next hop."""

    def __init__(self, namespace, entry):
        prefix = ip_network(entry["prefix"])
        self.address, next_hop = str(prefix[1]), prefix[2]
        self.switch_port, self.mac = entry["host_port"], entry["host_mac"]
        self._family = socket.AF_INET if prefix.version == 4 else socket.AF_INET6
        self._entrance = Entrance(namespace)
        at_once = "nodad" if prefix.version == 6 else ""
        commands = (
            f"link set dev {INTERFACE} address {self.mac}",
            f"address add {self.address}/{prefix.prefixlen} dev {INTERFACE} {at_once}",
            f"neighbour add {next_hop} lladdr {_NEXT_HOP_MAC} dev {INTERFACE}",
            f"route add default via {next_hop}",
        )
        namespace.run("ip", "-batch", "-", text="\n".join(commands) + "\n")
        # The userspace datapath would forward frames with their checksums still unfilled.
        namespace.run("ethtool", "--offload", INTERFACE, "tx", "off")

    def sockets(self, kind, ports, timeout_s):
        """Return a bound socket for each port."""
        opened = self._entrance.call(lambda: [socket.socket(self._family, kind) for _ in ports])
        for each, port in zip(opened, ports, strict=True):
            each.settimeout(timeout_s)
            # Conversations with different servers use the same client ports.
            each.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            each.bind((self.address, port))
        return opened
