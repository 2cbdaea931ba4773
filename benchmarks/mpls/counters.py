"""Counts of the customers' packets at a router's ports, which leave out the IGPs' own."""

import json
from itertools import product

from tests.lab.namespaces import Namespace

# Packets by port, and then by "ingress" or "egress".
Counts = dict[str, dict[str, int]]

_LABELLED = "pref 1 protocol mpls_uc u32 match u32 0 0"
_PLAIN_UDP = "pref 2 protocol ip u32 match ip protocol 17 0xff"


class PortCounters:
    def __init__(self, host: Namespace, ports: list[str]) -> None:
        self._host = host
        self._places = dict(enumerate(product(ports, ("ingress", "egress")), start=1))
        self._last_packets = dict.fromkeys(self._places, 0)
        commands = [f"qdisc add dev {port} clsact" for port in ports] + [
            f"filter add dev {port} {direction} {match} action pass index {index}"
            for index, (port, direction) in self._places.items()
            for match in (_LABELLED, _PLAIN_UDP)
        ]
        host.run("tc", "-batch", "-", text="\n".join(commands))

    def since_last_reading(self) -> Counts:
        listing = self._host.run("tc", "-json", "-statistics", "actions", "list", "action", "gact")
        packets = {
            action["index"]: action["stats"]["packets"]
            for part in json.loads(listing)
            for action in part.get("actions", ())
        }
        counts: Counts = {}
        for index, (port, direction) in self._places.items():
            counts.setdefault(port, {})[direction] = packets[index] - self._last_packets[index]
        self._last_packets = packets
        return counts
