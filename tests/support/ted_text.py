"""Random networks as traffic-engineering databases: Junos's export, and FRR's two forms of JSON.

The keys of the JSON are those in FRR's source. As FRR does, its own database names one
neighbour for a port on a LAN, and BGP-LS has the LANs that other routers export.
"""

import json
import re
from ipaddress import IPv4Address

import numpy as np

from tests.routing_engine.formats.routers import printing


def junos_exported_ted(network, protocol="Exported ISIS-L2(4)"):
    """Routers have system ids, and IPv6 router ids too."""
    text = printing.junos_ted(network).replace("IS-IS(2)", f"{protocol}, MI: 0, MT: 0")
    text = re.sub(r"\br(\d+)\.", lambda name: f"{_system_id(int(name[1]))}.", text)
    return re.sub(r"\(10\.255\.0\.(\d+)\)", r"\g<0>(2001:db8::\1)", text)


def junos_exported_ospf(network, protocol="Exported OSPF(2)"):
    """Its labels have IS-IS's flags, as Junos prints them."""
    text = printing.junos_ted(network).replace("IS-IS(2)", protocol)
    text = re.sub(r"\br(\d+)\.00(\([\d.]+\))?", r"10.255.0.\1", text)
    return re.sub(r"\br(\d+)\.(\w\w)", r"10.255.0.\1-\2", text)


def frr_ted(network, origin="ISIS_L2"):
    """The object that `show isis mpls-te database json` prints, or with "OSPFv2" OSPF's."""
    is_ospf = origin == "OSPFv2"

    def vertex_id(n):
        return int(IPv4Address(f"10.255.0.{n}")) if is_ospf else n

    common = {"status": "Sync", "origin": origin}
    vertices, edges, subnets = [], [], []
    for n in network.routers:
        own = {"vertex-id": vertex_id(n), **common}
        labels = {"srgb-size": 8000, "srgb-lower": 16000, "srlb-lower": 15000, "msd": 7}
        name = {} if is_ospf else {"name": f"r{n}"}
        vertices.append(own | name | {"router-id": f"10.255.0.{n}", "segment-routing": labels})
        sid = {"pref-sid": n, "algo": 0, "flags": "0x0" if is_ospf else "0x40"}
        subnets.append(own | {"subnet-id": f"10.255.0.{n}/32", "segment-routing": sid})
        for port in network.ports(n):
            far = port.others[-1]
            plain, backup = ("0x60", "0xe0") if is_ospf else ("0x30", "0x70")
            edge = {
                **common,
                "local-vertex-id": vertex_id(n),
                "remote-vertex-id": vertex_id(far.router),
                "metric": port.metric,
                "edge-attributes": {
                    "te-metric": 999,
                    "local-address": port.address,
                    "remote-address": far.address,
                    "max-link-bandwidth": _bytes_per_s(port),
                    "max-resv-link-bandwidth": 100,
                    "delay": port.delay_us,
                },
                "segment-routing": [
                    {"adj-sid": 99_999, "flags": backup},
                    {"adj-sid": port.sid_towards(far), "flags": plain},
                ],
            }
            edges.append(edge)
            subnets.append(own | {"subnet-id": f"{port.address}/{32 if is_ospf else 24}"})
            if not is_ospf:
                ipv6 = {"local-address-v6": f"2001:db8::{port.address}"}
                edges.append(edge | {"edge-attributes": ipv6, "metric": 777})
    counts = {"verticesCount": len(vertices), "edgesCount": len(edges)}
    lists = {"vertices": vertices, "edges": edges, "subnets": subnets}
    return {"ted": {"name": "OSPF" if is_ospf else "ISIS", "key": 1, **counts, **lists}}


def bgp_ls(network, protocol_id=2, identifier=0, **descriptors):
    """The object that `show bgp link-state link-state json` prints. Protocol 3 is OSPFv2."""
    is_ospf = protocol_id == 3
    routes = {}

    def router(n):
        return f"10.255.0.{n}" if is_ospf else f"{_system_id(n)}.00"

    def lan(port):
        leader = port.subnet[0]
        if is_ospf:
            return f"{router(leader.router)}:{leader.address}"
        return f"{_system_id(leader.router)}.{port.lan_number:02x}"

    def add(kind, node, attributes, **more):
        nlri = {"nlriType": kind, "protocolId": protocol_id, "identifier": identifier}
        nlri |= {"localNodeDescriptors": {"igpRouterId": node, **descriptors}, **more}
        best = {"valid": True, "bestpath": True, "nlri": nlri, "linkStateAttrs": attributes}
        other_peers = {"valid": True, "nlri": nlri, "linkStateAttrs": {"igpMetric": 888}}
        name = f"[V][{protocol_id}][{identifier}][{descriptors}][{len(routes)}]"
        routes[name] = [other_peers, best] if kind == "link" else [best]

    def add_link(near, far, attributes, **ports):
        far_node = {"igpRouterId": far, **descriptors}
        add("link", near, attributes, remoteNodeDescriptors=far_node, linkDescriptors=ports)

    for n in network.routers:
        attributes = {"nodeName": f"r{n}", "routerIdLocal": f"10.255.0.{n}"}
        attributes["srCapabilities"] = {"flags": "0xc0", "lowerBound": 16000, "rangeSize": 8000}
        add("node", router(n), attributes | {"msd": [{"type": 1, "value": 7}]})
        sid = {"prefixSid": {"sid": n, "flags": "0x40", "algo": 0}}
        loopback = {"ipReachabilityInformation": f"10.255.0.{n}/32"}
        add("ipv4Prefix", router(n), sid, prefixDescriptors=loopback)
        for port in network.ports(n):
            far = lan(port) if port.on_lan else router(port.others[0].router)
            figures = {"igpMetric": port.metric, "teMetric": 999, "delay": port.delay_us}
            figures["maxLinkBandwidth"] = _bytes_per_s(port)
            add_link(router(n), far, figures, ipv4InterfaceAddress=port.address)
            if port.on_lan:
                add_link(far, router(n), {})
    return {"vrfId": 0, "vrfName": "default", "routerId": "192.0.2.1", "routes": routes}


def frr_isis_json(network):
    return json.dumps(frr_ted(network), indent=2)


def frr_ospf_json(network):
    return json.dumps(frr_ted(network, "OSPFv2"), indent=2)


def bgp_ls_isis_json(network):
    return json.dumps(bgp_ls(network), indent=2)


def bgp_ls_ospf_json(network):
    return json.dumps(bgp_ls(network, 3, ospfAreaId="0.0.0.0"), indent=2)


def _system_id(router):
    return f"0000.0000.{router:04x}"


def _bytes_per_s(port):
    return float(np.float32(port.mbps * 125_000))
