"""Follows packets through exported rule text, knowing only the text and how things are cabled."""

import re
from collections import Counter
from fractions import Fraction
from ipaddress import ip_address, ip_network


def statements(text):
    return [line for line in (raw.split("#")[0].strip() for raw in text.splitlines()) if line]


def _actions(text):
    return re.findall(r"ct\((?:[^()]|\([^()]*\))*\)|[^,]+", text)


def _flow(line):
    match, actions = line.split(",actions=")
    fields = dict(field.partition("=")[::2] for field in match.split(","))
    del fields["cookie"]
    return int(fields.pop("priority")), fields, _actions(actions)


def _group(line):
    head, *buckets = line.split(",bucket=")
    assert ",type=select" in head
    assert "ct(" not in line, "a bucket is an action set, where an output displaces ct"
    parsed = [re.fullmatch(r"weight:(\d+),actions=(.*)", bucket).groups() for bucket in buckets]
    return re.match(r"group_id=(\d+)", head)[1], [(int(w), _actions(a)) for w, a in parsed]


def _satisfies(packet, field, value):
    if field == "mpls":
        return "mpls_label" in packet
    if field in ("tcp", "udp", "tcp6", "udp6"):
        family = "6" if ":" in packet["src"] else ""
        return "mpls_label" not in packet and field == packet["protocol"] + family
    if field in ("nw_src", "nw_dst", "ipv6_src", "ipv6_dst"):
        return ip_address(packet[field[-3:]]) in ip_network(value)
    if field in ("tcp_dst", "udp_dst"):
        return packet["dst_port"] == int(value)
    if field == "ct_state":
        flags = re.findall(r"([+-])(\w+)", value)
        return all((flag in packet.get("ct_state", ())) == (sign == "+") for sign, flag in flags)
    assert field in ("in_port", "mpls_label", "ct_mark"), field
    return packet.get(field) == int(value)


class Network:
    """Switches loaded with `files`, and cabled as `mapping` says."""

    def __init__(self, topology, mapping, files):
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

    def routes(self, flow, dst_port=80):
        """Return the share of connections on each (path, path of its replies); None is a drop."""
        shares = Counter()
        for share, path, marks in self._send(flow.source, flow.target, flow.protocol, dst_port, {}):
            back = None
            if path and flow.protocol == "tcp":
                replies = [*self._send(flow.target, flow.source, "tcp", 49152, marks)]
                back = replies[0][1] if len(replies) == 1 else "hashed"
            shares[path, back] += share
        return shares

    def _send(self, source, target, protocol, dst_port, marks):
        src, dst = (
            str(ip_network(self.mapping["nodes"][n]["prefix"])[1]) for n in (source, target)
        )
        switch, port, uplink = self.sites[source]
        packet = {"src": src, "dst": dst, "protocol": protocol, "dst_port": dst_port}
        packet |= {"in_port": port, "path": uplink, "marks": marks, "target": target}
        return self._look_up(switch, packet)

    def _look_up(self, switch, packet):
        hits = [
            (priority, actions)
            for priority, fields, actions in self.flows[switch]
            if all(_satisfies(packet, *field) for field in fields.items())
        ]
        if not hits:
            return [(1, "no rule", {})]
        (priority, actions), *others = sorted(hits, reverse=True)
        assert all(other < priority for other, _ in others), "two rules tie for one packet"
        return self._apply(switch, dict(packet), actions)

    def _apply(self, switch, packet, actions):
        *edits, last = actions
        for action in edits:
            self._edit(switch, packet, action)
        if last == "drop":
            return [(1, None, {})]
        if last.startswith("ct(table=0,"):
            mark = packet["marks"].get((switch, packet["dst"], packet["src"]))
            state = ("trk", "rpl") if mark else ("trk",)
            return self._look_up(switch, packet | {"ct_state": state, "ct_mark": mark})
        if last.startswith("group:"):
            buckets = self.groups[switch][last.removeprefix("group:")]
            return [
                (share * Fraction(weight, sum(weight for weight, _ in buckets)), *rest)
                for weight, bucket in buckets
                for share, *rest in self._apply(switch, dict(packet), bucket)
            ]
        port = int(last.removeprefix("output:"))
        assert port != packet["in_port"], "a switch never sends a packet back where it came from"
        links, node, far_port = self.cables[switch, port]
        packet["path"] = packet["path"] + links
        if far_port is not None:
            return self._look_up(node, packet | {"in_port": far_port, "ct_state": ()})
        assert node == packet["target"] and "mpls_label" not in packet
        assert packet.get("eth_dst") == self.mapping["nodes"][node]["host_mac"]
        return [(1, tuple(packet["path"]), packet["marks"])]

    def _edit(self, switch, packet, action):
        if found := re.fullmatch(r"ct\(commit,.*set_field:(\d+)->ct_mark\)\)", action):
            packet["marks"] = {(switch, packet["src"], packet["dst"]): int(found[1])}
        elif found := re.fullmatch(r"set_field:(.+)->(\w+)", action):
            assert found[2] == "eth_dst" or found[2] in packet
            packet[found[2]] = int(found[1]) if found[1].isdigit() else found[1]
        elif action == "push_mpls:0x8847":
            assert "mpls_label" not in packet
            packet.update(mpls_label=0, mpls_ttl=0)
        elif action.startswith("pop_mpls:"):
            assert action.endswith("0x86dd" if ":" in packet["src"] else "0x0800")
            del packet["mpls_label"]
        else:
            assert action == "dec_mpls_ttl" and packet["mpls_ttl"] > 1
