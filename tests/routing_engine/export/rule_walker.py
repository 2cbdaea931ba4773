"""Follows packets through exported rule text, knowing only the text and how things are cabled."""

import re
from collections import Counter
from fractions import Fraction
from ipaddress import ip_address, ip_network

CLIENT_PORT = 49152
_SYMMETRIC_HASH = "selection_method_param=0x100000000"


def statements(text):
    return [line for line in (raw.split("#")[0].strip() for raw in text.splitlines()) if line]


def _actions(text):
    return re.findall(r"resubmit\(,0\)|[^,]+", text)


def _flow(line):
    match, actions = line.split(",actions=")
    fields = dict(field.partition("=")[::2] for field in match.split(","))
    del fields["cookie"]
    return int(fields.pop("priority")), fields, _actions(actions)


def _group(line):
    head, *buckets = line.split(",bucket=")
    assert ",type=select" in head
    parsed = [re.fullmatch(r"weight:(\d+),actions=(.*)", bucket).groups() for bucket in buckets]
    weights, actions = [int(w) for w, _ in parsed], [_actions(a) for _, a in parsed]
    return re.match(r"group_id=(\d+)", head)[1], (_SYMMETRIC_HASH in head, weights, actions)


def _satisfies(packet, field, value):
    if field == "mpls":
        return "mpls_label" in packet
    if field in ("tcp", "udp", "tcp6", "udp6"):
        family = "6" if ":" in packet["src"] else ""
        return "mpls_label" not in packet and field == packet["protocol"] + family
    if field in ("nw_src", "nw_dst", "ipv6_src", "ipv6_dst"):
        return ip_address(packet[field[-3:]]) in ip_network(value)
    if field in ("tcp_src", "tcp_dst", "udp_dst"):
        return packet[f"{field[-3:]}_port"] == int(value)
    if field == "tcp_flags":
        assert value == "-psh"
        return not packet["pushed"]
    if field == "reg15":
        bits, mask = map(int, value.split("/"))
        return packet["reg15"] & mask == bits
    assert field in ("in_port", "mpls_label", "ip_dscp"), field
    return packet.get(field) == int(value)


class Network:
    """Switches loaded with `files`, and cabled as `mapping` says."""

    def __init__(self, topology, mapping, files):
        self.queues_used = set()
        self.mapping, self.flows, self.groups, self.cables, self.sites = mapping, {}, {}, {}, {}
        for node, entry in mapping["nodes"].items():
            switch, uplink, downlink = node, [], []
            if "switch" in entry:
                self.flows[node] = [*map(_flow, statements(files[entry["switch"] + ".flows"]))]
                self.groups[node] = dict(
                    map(_group, statements(files[entry["switch"] + ".groups"]))
                )
            else:
                uplink = [link.id for link in topology.links if link.source == node]
                downlink = [link.id for link in topology.links if link.target == node]
                switch = topology.link(uplink[0]).target
            self.sites[node] = switch, entry["host_port"], uplink
            self.cables[switch, entry["host_port"]] = downlink, node, None
        for link_id, entry in mapping["links"].items():
            link = topology.link(link_id)
            far_port = mapping["links"][link.reverse]["port"] if link.reverse else 0
            self.cables[link.source, entry["port"]] = [link_id], link.target, far_port

    def routes(self, flow, src_port=CLIENT_PORT, dst_port=80, **segment):
        """Return the share of connections on each (path, path of its acknowledgements).

        None is a drop. `segment` may set the data's `payload_bytes`, whether it is `pushed`, and
        the `ip_dscp` of both directions. `queues_used` then has each hop's queue and label's class.
        """
        data = {"src_port": src_port, "dst_port": dst_port, "payload_bytes": 1400} | segment
        shares = Counter()
        self.queues_used.clear()
        for share, path, bucket in self._send(flow.source, flow.target, flow.protocol, data):
            if not path or flow.protocol != "tcp":
                shares[path, None] += share
                continue
            reply = {"src_port": dst_port, "dst_port": src_port, "bucket": bucket}
            reply["ip_dscp"] = segment.get("ip_dscp")
            for part, back, _ in self._send(flow.target, flow.source, "tcp", reply):
                shares[path, back] += share * part
        return shares

    def _send(self, source, target, protocol, fields):
        src, dst = (
            str(ip_network(self.mapping["nodes"][n]["prefix"])[1]) for n in (source, target)
        )
        switch, port, uplink = self.sites[source]
        packet = {"src": src, "dst": dst, "protocol": protocol, "payload_bytes": 0, "pushed": False}
        packet |= {"in_port": port, "reg15": 0, "path": uplink, "target": target, "bucket": None}
        return self._look_up(switch, packet | fields)

    def _look_up(self, switch, packet):
        hits = [
            (priority, actions)
            for priority, fields, actions in self.flows[switch]
            if all(_satisfies(packet, *field) for field in fields.items())
        ]
        if not hits:
            return [(1, "no rule", None)]
        (priority, actions), *others = sorted(hits, reverse=True)
        assert all(other < priority for other, _ in others), "two rules tie for one packet"
        return self._apply(switch, dict(packet), actions)

    def _apply(self, switch, packet, actions):
        *edits, last = actions
        for action in edits:
            self._edit(packet, action)
        if last == "drop":
            return [(1, None, None)]
        if last == "resubmit(,0)":
            return self._look_up(switch, packet)
        if last.startswith("group:"):
            return self._select(switch, packet, *self.groups[switch][last.removeprefix("group:")])
        port = int(last.removeprefix("output:"))
        assert port != packet["in_port"], "a switch never sends a packet back where it came from"
        links, node, far_port = self.cables[switch, port]
        packet["path"] = packet["path"] + links
        if far_port is not None:
            self.queues_used.add((packet.pop("queue", None), packet["mpls_tc"]))
            return self._look_up(node, packet | {"in_port": far_port, "reg15": 0})
        assert node == packet["target"] and "mpls_label" not in packet
        assert packet.get("eth_dst") == self.mapping["nodes"][node]["host_mac"]
        return [(1, tuple(packet["path"]), packet["bucket"])]

    def _select(self, switch, packet, symmetric, weights, buckets):
        shares = {number: Fraction(weight, sum(weights)) for number, weight in enumerate(weights)}
        # A connection's two directions agree on a bucket only in like groups that hash alike.
        if symmetric and packet["bucket"] and packet["bucket"][0] == weights:
            shares = {packet["bucket"][1]: 1}
        return [
            (share * part, *rest)
            for number, share in shares.items()
            for part, *rest in self._apply(
                switch, packet | {"bucket": symmetric and (weights, number)}, buckets[number]
            )
        ]

    def _edit(self, packet, action):
        if found := re.fullmatch(r"check_pkt_larger\((\d+)\)->reg15\[(\d+)\]", action):
            # Every segment has all the TCP options that fit.
            headers_bytes = 14 + (40 if ":" in packet["src"] else 20) + 60
            larger = headers_bytes + packet["payload_bytes"] > int(found[1])
            packet["reg15"] |= larger << int(found[2])
        elif found := re.fullmatch(r"set_field:(\d+)/(\d+)->reg15", action):
            packet["reg15"] = packet["reg15"] & ~int(found[2]) | int(found[1])
        elif found := re.fullmatch(r"set_field:(.+)->(\w+)", action):
            assert found[2] == "eth_dst" or found[2] in packet
            packet[found[2]] = int(found[1]) if found[1].isdigit() else found[1]
        elif action == "push_mpls:0x8847":
            assert "mpls_label" not in packet
            packet.update(mpls_label=0, mpls_ttl=0, mpls_tc=0)
        elif action.startswith("set_queue:"):
            packet["queue"] = int(action.removeprefix("set_queue:"))
        elif action.startswith("pop_mpls:"):
            assert action.endswith("0x86dd" if ":" in packet["src"] else "0x0800")
            del packet["mpls_label"]
        else:
            assert action == "dec_mpls_ttl" and packet["mpls_ttl"] > 1
