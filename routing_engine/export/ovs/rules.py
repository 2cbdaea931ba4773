"""Each switch's flows and groups, in the syntax of ovs-ofctl."""

import json
import zlib
from collections import defaultdict
from collections.abc import Iterable

from routing_engine.errors import InputError
from routing_engine.export.ovs.traffic_classes import Selector, TrafficClass, way_back
from routing_engine.export.ovs.wiring import Site, Wiring
from routing_engine.network import Topology
from routing_engine.plan import LinkPath

COOKIE = "0xf10f"
CONNTRACK_ZONE = 0xF10F
_LABELS = range(16, 2**20)  # MPLS reserves the first sixteen.
_GROUP_IDS = range(1, 2**31)
_LABEL_PRIORITY = _TRACKING_PRIORITY = _REPLY_PRIORITY = 40300
_PORT_PRIORITY = 40200
_PAIR_PRIORITY = 40100


def quoted(text: str) -> str:
    """Return users' text as one line of ASCII, fit for a comment."""
    return json.dumps(text)


def quoted_list(texts: Iterable[str]) -> str:
    return ", ".join(map(quoted, texts))


class _Numbering:
    """Numbers drawn from the key, so that a path keeps its label from one export to the next."""

    def __init__(self, numbers: range) -> None:
        self._numbers = numbers
        self._taken: set[int] = set()

    def take(self, *key: object) -> int:
        if len(self._taken) == len(self._numbers):
            raise InputError(f"The solution needs more than {len(self._numbers)} MPLS labels.")
        position = zlib.crc32(json.dumps(key).encode())
        while (number := self._numbers[position % len(self._numbers)]) in self._taken:
            position += 1
        self._taken.add(number)
        return number


class RuleSet:
    """Collects the lines of every switch, by node id, as traffic classes are added."""

    def __init__(self, topology: Topology, wiring: Wiring) -> None:
        self.flows: dict[str, list[str]] = defaultdict(list)
        self.groups: dict[str, list[str]] = defaultdict(list)
        self.without_way_back: set[Selector] = set()
        self._topology = topology
        self._wiring = wiring
        self._labels = _Numbering(_LABELS)
        self._group_ids = _Numbering(_GROUP_IDS)
        self._entry_actions: dict[tuple[LinkPath, str], str] = {}
        self._tracked: set[Site] = set()

    def add(self, selector: Selector, traffic: TrafficClass) -> None:
        source, target = self._wiring.sites[selector.source], self._wiring.sites[selector.target]
        match = _host_match(source, selector.protocol, target)
        priority = _PAIR_PRIORITY
        if selector.dst_port is not None:
            match += f",{selector.protocol}_dst={selector.dst_port}"
            priority = _PORT_PRIORITY
        about = f"Flow {quoted_list(traffic.flow_ids)} to {self._name(selector.target)}"
        about += f": {sum(traffic.rates_mbps.values()):.6g} Mbps"
        if not traffic.rates_mbps:
            if self._wiring.drop_starved:
                self._rule(source.switch, about, priority, match, "drop")
        elif source.switch == target.switch:
            # No group: a bucket that outputs a packet would skip the `ct` action before it.
            (path,) = traffic.rates_mbps
            self._rule(source.switch, about, priority, match, self._data_route(selector, path))
        else:
            group_id = self._group_ids.take(match)
            self.groups[source.switch] += [
                f"# {about}",
                f"group_id={group_id},type=select,selection_method=dp_hash,"
                + self._buckets(selector, traffic),
            ]
            self._rule(source.switch, about, priority, match, f"group:{group_id}")

    def _buckets(self, selector: Selector, traffic: TrafficClass) -> str:
        buckets = [
            (weight, self._data_route(selector, path)) for path, weight in traffic.weights().items()
        ]
        # Open vSwitch uses only as many hash slots as its lightest bucket needs, as few as 16.
        # A bucket of weight 1 makes it use all of them, which keeps the split as planned.
        if len(buckets) > 1 and min(buckets)[0] > 1:
            weight, actions = buckets.pop()
            buckets += [(weight - 1, actions), (1, actions)]
        return ",".join(f"bucket=weight:{weight},actions={actions}" for weight, actions in buckets)

    def _data_route(self, selector: Selector, path: LinkPath) -> str:
        """Lay the path and its way back, once, and return the actions that put a packet on it."""
        key = (path, selector.protocol)
        back = way_back(self._topology, path) if selector.protocol == "tcp" else None
        if selector.protocol == "tcp" and back is None:
            self.without_way_back.add(selector)
        if key not in self._entry_actions:
            remember = self._reply_route(selector, path, back) if back else ""
            label = self._labels.take(*key)
            about = f"{selector.protocol.upper()} from"
            self._entry_actions[key] = self._lay(path, label, about, remember)
        return self._entry_actions[key]

    def _reply_route(self, selector: Selector, path: LinkPath, back: LinkPath) -> str:
        """Lay the way back, and return the action that notes it on the connection at the egress.

        Only the connection's state tells an acknowledgement from the data of an opposite flow.
        """
        sender, receiver = self._wiring.sites[selector.source], self._wiring.sites[selector.target]
        if receiver not in self._tracked:
            self._tracked.add(receiver)
            self._rule(
                receiver.switch,
                f"Look up the connections of {self._name(selector.target)}",
                _TRACKING_PRIORITY,
                f"{_host_match(receiver, 'tcp')},ct_state=-trk",
                f"ct(table=0,zone={CONNTRACK_ZONE})",
            )
        label = self._labels.take(path, "replies")
        self._rule(
            receiver.switch,
            f"Acknowledgements to {self._name(selector.source)}",
            _REPLY_PRIORITY,
            f"{_host_match(receiver, 'tcp', sender)},ct_state=+trk+rpl,ct_mark={label}",
            self._lay(back, label, "Acknowledgements from"),
        )
        return f"ct(commit,zone={CONNTRACK_ZONE},exec(set_field:{label}->ct_mark)),"

    def _lay(self, path: LinkPath, label: int, what: str, before_delivery: str = "") -> str:
        """Add the label's rules along the path, and return the first switch's actions."""
        links = [self._topology.link(link_id) for link_id in path]
        source, target = links[0].source, links[-1].target
        site = self._wiring.sites[target]
        address = f"set_field:{site.mac}->eth_dst," if site.mac else ""
        deliver = f"{before_delivery}{address}output:{site.port}"
        hops = [link for link in links if link.id in self._wiring.link_ports]
        if not hops:
            return deliver
        first, *onward = (f"output:{self._wiring.link_ports[hop.id]}" for hop in hops)
        ethertype = "0x0800" if site.prefix.version == 4 else "0x86dd"
        steps = [
            *(f"dec_mpls_ttl,{output}" for output in onward),
            f"pop_mpls:{ethertype},{deliver}",
        ]
        about = f"{what} {self._name(source)} to {self._name(target)}"
        for hop, actions in zip(hops, steps, strict=True):
            self._rule(hop.target, about, _LABEL_PRIORITY, f"mpls,mpls_label={label}", actions)
        return f"push_mpls:0x8847,set_field:{label}->mpls_label,set_field:255->mpls_ttl,{first}"

    def _rule(self, switch: str, about: str, priority: int, match: str, actions: str) -> None:
        self.flows[switch] += [
            f"# {about}",
            f"cookie={COOKIE},priority={priority},{match},actions={actions}",
        ]

    def _name(self, node_id: str) -> str:
        return quoted(self._topology.node(node_id).name)


def _host_match(source: Site, protocol: str, target: Site | None = None) -> str:
    suffix, field = ("", "nw") if source.prefix.version == 4 else ("6", "ipv6")
    match = f"in_port={source.port},{protocol}{suffix},{field}_src={source.prefix}"
    return f"{match},{field}_dst={target.prefix}" if target else match
