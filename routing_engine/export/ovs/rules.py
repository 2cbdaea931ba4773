"""Each switch's flows and groups, in the syntax of ovs-ofctl."""

import json
import zlib
from collections import defaultdict
from collections.abc import Iterable

from routing_engine.errors import InputError
from routing_engine.export.ovs import matches
from routing_engine.export.ovs.traffic_classes import Selector, TrafficClass, way_back
from routing_engine.export.ovs.wiring import Site, Wiring
from routing_engine.model.labels import FIRST_LABEL, LAST_LABEL
from routing_engine.model.network import Protocol, Topology
from routing_engine.model.plan import LinkPath
from routing_engine.model.rules import avoided_links

COOKIE = "0xf10f"
_LABELS = range(FIRST_LABEL, LAST_LABEL + 1)
_GROUP_IDS = range(1, 2**31)
_LABEL_PRIORITY = _MEASURING_PRIORITY = 40300
# A port's precedence is added to each of these.
_ACKNOWLEDGEMENT_PRIORITY = 40250
_DATA_PRIORITY = 40200
_UNPLANNED_ANSWER_PRIORITY = 40100
# A marked packet is its class's, whatever else it is.
_IF_MARKED = {
    _ACKNOWLEDGEMENT_PRIORITY: 40280,
    _DATA_PRIORITY: 40270,
    _UNPLANNED_ANSWER_PRIORITY: 40260,
}
# The symmetric hash gives both directions of a connection the same bucket. In the userspace
# datapath it leaves out UDP's ports.
_SELECTION = {"tcp": f"dp_hash,selection_method_param={1 << 32:#x}", "udp": "dp_hash"}

_WeightedPaths = list[tuple[LinkPath, int]]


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
    """The lines of every switch, by node id."""

    def __init__(
        self, topology: Topology, wiring: Wiring, classes: dict[Selector, TrafficClass]
    ) -> None:
        self.flows: dict[str, list[str]] = defaultdict(list)
        self.groups: dict[str, list[str]] = defaultdict(list)
        self.without_way_back: set[Selector] = set()
        self._topology = topology
        self._wiring = wiring
        self._classes = classes
        self._tcp_pairs = {(each.source, each.target) for each in classes if each.protocol == "tcp"}
        self._measured_pairs: set[tuple[str, str]] = set()
        self._labels = _Numbering(_LABELS)
        self._group_ids = _Numbering(_GROUP_IDS)
        self._entry_actions: dict[tuple[LinkPath, Protocol, int | None], str] = {}
        self._queues = dict(wiring.marks.values())
        for selector, traffic in classes.items():
            if not traffic.rates_mbps:
                self._add_starved(selector)
                continue
            paths = list(traffic.slots.items())
            self._add_data(selector, paths)
            if selector.protocol == "tcp":
                self._add_way_back(selector, paths)

    def _add_starved(self, selector: Selector) -> None:
        # With no rule at all, a broader one of these would take the traffic before the user's.
        actions = "drop" if self._wiring.drop_starved else matches.PASS_ON
        self._admit(selector, self._describe(selector), _DATA_PRIORITY, actions)

    def _add_data(self, selector: Selector, paths: _WeightedPaths) -> None:
        about = self._describe(selector)
        self._admit(selector, about, _DATA_PRIORITY, self._split(selector, about, paths))

    def _add_way_back(self, selector: Selector, paths: _WeightedPaths) -> None:
        """Mirror the data's group at the target: the same weights, in the same order."""
        topology = self._topology
        closed = avoided_links(topology, self._classes[selector].avoid)
        ways = [(back, n) for path, n in paths if (back := way_back(topology, path, closed))]
        if len(ways) < len(paths):
            self.without_way_back.add(selector)
            return
        about = f"Way back of flow {quoted_list(self._classes[selector].flow_ids)}"
        about += f" to {self._name(selector.source)}"
        actions = self._split(selector, about, ways, backwards=True)
        if (selector.target, selector.source) in self._tcp_pairs:
            self._measure(selector.target, selector.source)
            self._admit(
                selector,
                f"{about}: acknowledgements",
                _ACKNOWLEDGEMENT_PRIORITY,
                actions,
                backwards=True,
                condition=f",{matches.WITHOUT_DATA}",
            )
        if selector.opposite_among(self._classes) is None:
            about += ": all that no flow claims"
            self._admit(selector, about, _UNPLANNED_ANSWER_PRIORITY, actions, backwards=True)

    def _measure(self, source: str, target: str) -> None:
        if (source, target) not in self._measured_pairs:
            self._measured_pairs.add((source, target))
            sender, receiver = self._wiring.sites[source], self._wiring.sites[target]
            self._rule(
                sender.switch,
                f"Tell data from acknowledgements to {self._name(target)}",
                _MEASURING_PRIORITY,
                f"{matches.host_match(sender, 'tcp', receiver)},{matches.UNMEASURED}",
                matches.measuring_actions(sender),
            )

    def _admit(
        self,
        selector: Selector,
        about: str,
        priority: int,
        actions: str,
        *,
        backwards: bool = False,
        condition: str = "",
    ) -> None:
        """Add the ingress rules for the selector's packets, or for those that come back."""
        sender, receiver = self._sites(selector, backwards)
        hosts = matches.host_match(sender, selector.protocol, receiver)
        if not self._wiring.drop_starved and not condition:
            condition = f",{matches.NOT_PASSED_ON}"
        priority = priority if selector.dscp is None else _IF_MARKED[priority]
        for precedence, port in matches.port_matches(selector, backwards=backwards).items():
            match = f"{hosts}{port}{condition}"
            self._rule(sender.switch, about, priority + precedence, match, actions)

    def _split(
        self, selector: Selector, about: str, paths: _WeightedPaths, *, backwards: bool = False
    ) -> str:
        """Return the actions that put each connection on one of the paths."""
        sender, receiver = self._sites(selector, backwards)
        queue = self._queues.get(selector.dscp)
        buckets = [(n, self._enter(path, selector.protocol, queue)) for path, n in paths]
        if sender.switch == receiver.switch:
            ((_, actions),) = buckets
            return actions
        # Open vSwitch uses only as many hash slots as its lightest bucket needs, as few as 16.
        # A bucket of weight 1 makes it use all of them, which keeps the split as planned.
        if len(buckets) > 1 and min(buckets)[0] > 1:
            weight, actions = buckets.pop()
            buckets += [(weight - 1, actions), (1, actions)]
        port, *_ = matches.port_matches(selector, backwards=backwards).values()
        match = matches.host_match(sender, selector.protocol, receiver) + port
        group_id = self._group_ids.take(match, "back") if backwards else self._group_ids.take(match)
        self.groups[sender.switch] += [
            f"# {about}",
            f"group_id={group_id},type=select,selection_method={_SELECTION[selector.protocol]},"
            + ",".join(f"bucket=weight:{weight},actions={actions}" for weight, actions in buckets),
        ]
        return f"group:{group_id}"

    def _enter(self, path: LinkPath, protocol: Protocol, queue: int | None) -> str:
        """Lay the path, once for each queue, and return the actions that put a packet on it."""
        if (key := (path, protocol, queue)) not in self._entry_actions:
            self._entry_actions[key] = self._lay(*key)
        return self._entry_actions[key]

    def _lay(self, path: LinkPath, protocol: Protocol, queue: int | None) -> str:
        """Add a label's rules along the path, and return the first switch's actions."""
        links = [self._topology.link(link_id) for link_id in path]
        source, target = links[0].source, links[-1].target
        site = self._wiring.sites[target]
        address = f"set_field:{site.mac}->eth_dst," if site.mac else ""
        deliver = f"{address}output:{site.port}"
        hops = [link for link in links if link.id in self._wiring.link_ports]
        if not hops:
            return deliver
        label = self._labels.take(path, protocol, *([queue] if queue else ()))
        enqueue = "" if queue is None else f"set_queue:{queue},"
        first, *onward = (f"{enqueue}output:{self._wiring.link_ports[hop.id]}" for hop in hops)
        if queue is not None:
            first = f"set_field:{queue}->mpls_tc,{first}"
        ethertype = "0x0800" if site.prefix.version == 4 else "0x86dd"
        steps = [
            *(f"dec_mpls_ttl,{output}" for output in onward),
            f"pop_mpls:{ethertype},{deliver}",
        ]
        about = f"{protocol.upper()} from {self._name(source)} to {self._name(target)}"
        for hop, actions in zip(hops, steps, strict=True):
            self._rule(hop.target, about, _LABEL_PRIORITY, f"mpls,mpls_label={label}", actions)
        return f"push_mpls:0x8847,set_field:{label}->mpls_label,set_field:255->mpls_ttl,{first}"

    def _rule(self, switch: str, about: str, priority: int, match: str, actions: str) -> None:
        self.flows[switch] += [
            f"# {about}",
            f"cookie={COOKIE},priority={priority},{match},actions={actions}",
        ]

    def _sites(self, selector: Selector, backwards: bool) -> tuple[Site, Site]:
        source, target = self._wiring.sites[selector.source], self._wiring.sites[selector.target]
        return (target, source) if backwards else (source, target)

    def _describe(self, selector: Selector) -> str:
        traffic = self._classes[selector]
        about = f"Flow {quoted_list(traffic.flow_ids)} to {self._name(selector.target)}"
        return f"{about}: {sum(traffic.rates_mbps.values()):.6g} Mbps"

    def _name(self, node_id: str) -> str:
        return quoted(self._topology.node(node_id).name)
