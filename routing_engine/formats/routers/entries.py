"""A database's routers, circuits and LANs as a draft's nodes and links."""

from collections import Counter
from dataclasses import replace
from typing import Any

from routing_engine.formats.parsing.draft import Draft, counted, examples
from routing_engine.formats.parsing.ways_on import option
from routing_engine.formats.routers.circuits import Port, Wiring, wiring_of
from routing_engine.formats.routers.database import (
    FRR_DEFAULT_MBPS,
    Adjacency,
    Database,
    Router,
    subnet_holds,
)
from routing_engine.formats.routers.drained import drained_routers
from routing_engine.model.labels import written_lan_sids, written_ranges

# Marks the risk groups that routers advertise, which a later import replaces.
ADVERTISED_GROUP = "IGP SRLG "
BANDWIDTH_HINT = "Routers advertise a bandwidth only where traffic engineering is configured."


def add_entries(database: Database, draft: Draft) -> None:
    draft.stated_units = {"capacity": "Mbps", "delay": "ms"}
    # The options' units are for a table that fills it in.
    draft.options = replace(draft.options, capacity_unit=None, delay_unit=None)
    wiring = wiring_of(database)
    routers = {key: each for key, each in database.routers.items() if not each.is_lan}
    _add_routers(routers, drained_routers(database, wiring, draft), draft)
    links = _Links(routers, draft)
    for near, far in wiring.circuits:
        links.add_circuit(near, far)
    names: Counter[str] = Counter()
    for key, ports in wiring.lans.items():
        name = _lan_name(database.routers[key], ports, routers)
        names[name] += 1
        name += f" #{names[name]}" * (names[name] > 1)
        draft.add("nodes", database.routers[key].place, {"id": name, "lan": True})
        for port in ports:
            links.add_lan_port(port, name, {each.router for each in ports})
    for doubt in (*database.doubts, *wiring.doubts(), *_doubts_of_bandwidths(wiring)):
        draft.doubt(doubt)
    for note in (*database.notes, *wiring.notes(), *links.notes()):
        draft.warn(note)
    if links.lack_bandwidth:
        draft.warn(
            f"{BANDWIDTH_HINT} A links table ({option('--links')}) of source, target and "
            "capacity_mbps fills in the rest."
        )
    if names:
        draft.warn(
            f"A LAN is a node, with a circuit for each port: {examples(names)}. Where a router "
            "splits traffic between a LAN and other next hops, the LAN counts as one."
        )


def _doubts_of_bandwidths(wiring: Wiring) -> list[str]:
    routers = [
        port.router
        for ports in wiring.groups
        for port in ports
        if port.adjacency.has_frr_default and port.adjacency.bandwidth_mbps is None
    ]
    if not routers:
        return []
    return [
        f"The {FRR_DEFAULT_MBPS} Mbps of {counted(len(routers), 'port')} counts as no bandwidth, "
        f"as FRR advertises that where none is set: at {examples(routers)}. "
        f"If it is a port's true speed, give it in a links table ({option('--links')})."
    ]


def _add_routers(routers: dict[str, Router], drained: set[str], draft: Draft) -> None:
    """An address or a SID that several routers advertise is anycast, and names none of them."""
    claims = Counter(address for each in routers.values() for address in set(each.addresses))
    sid_claims = Counter(address for each in routers.values() for address in each.prefix_sids)
    for key, router in routers.items():
        others = (
            a for a in router.addresses if claims[a] == 1 and a not in (router.router_id, key)
        )
        own_sids = [
            (address, index)
            for address, (index, is_own) in sorted(
                router.prefix_sids.items(), key=lambda item: item[0] != router.router_id
            )
            if address == router.router_id or (is_own and sid_claims[address] == 1)
        ]
        loopback, sid_index = own_sids[0] if own_sids else (router.router_id, None)
        values = {
            "id": key,
            "overloaded": router.overloaded or key in drained,
            "router_id": router.router_id,
            "addresses": " ".join(dict.fromkeys(others)),
            "sid_index": sid_index,
            "sid_address": loopback if loopback != router.router_id else None,
            "label_ranges": written_ranges(router.label_ranges),
            "label_depth": router.label_depth,
        }
        draft.add("nodes", router.place, values)
    if overloaded := [key for key, router in routers.items() if router.overloaded]:
        draft.warn(
            f"{counted(len(overloaded), 'router')} with the overload bit will send and receive, "
            f"but carry no transit: {examples(overloaded)}."
        )


def _lan_name(lan: Router, ports: list[Port], routers: dict[str, Router]) -> str:
    """Not after its designated router, so that an election changes nothing."""
    subnets = lan.subnets
    if not subnets:
        shared = set.intersection(*(set(routers[port.router].subnets) for port in ports))
        addresses = [port.adjacency.address for port in ports if port.adjacency.address]
        subnets = [
            net for net in shared if all(subnet_holds(net, address) for address in addresses)
        ]
    if len(subnets) == 1 and subnets[0]:
        return f"LAN {subnets[0]}"
    return f"LAN at {min(port.router for port in ports)}"


class _Links:
    """Ids are made of the ends and the address, so that they last from one import to the next."""

    def __init__(self, routers: dict[str, Router], draft: Draft) -> None:
        self.lack_bandwidth = False
        self._routers, self._draft = routers, draft
        self._ids: Counter[str] = Counter()
        self._borrowed: Counter[str] = Counter()

    def notes(self) -> list[str]:
        return [
            f"For {counted(count, 'link')} only the far end advertises a {what}, so that is used."
            for what, count in self._borrowed.items()
        ]

    def add_circuit(self, near: Port, far: Port) -> None:
        sides = []
        for (source, ours), (target, theirs) in ((near, far), (far, near)):
            values, back = _of_port(ours) | {"source": source, "target": target}, _of_port(theirs)
            sid = ours.sids.get(target) or ours.sids.get("")
            values["adjacency_sid"] = sid[1] if sid else None
            values["label_depth"] = self._lesser_depth(Port(source, ours))
            values["risk_groups"] += back["risk_groups"]
            for field, what in (("capacity", "bandwidth"), ("delay", "delay")):
                if values[field] is None and back[field] is not None:
                    values[field] = back[field]
                    self._borrowed[what] += 1
            if ours.is_usable:
                sides.append((ours.place, values))
        self._add(sides)

    def add_lan_port(self, port: Port, lan: str, members: set[str]) -> None:
        """The way in has the port's metric and delay. Both ways have its bandwidth."""
        ours = port.adjacency
        labels = {beyond: label for beyond, (_, label) in ours.sids.items() if beyond in members}
        way_in = {
            "source": port.router,
            "target": lan,
            "lan_sids": written_lan_sids(labels),
            "label_depth": self._lesser_depth(port),
        }
        way_out = {"source": lan, "target": port.router, "igp_cost": 0, "delay": 0, "address": ""}
        ways = (way_in, way_out) if ours.is_usable else (way_out,)
        self._add([(ours.place, _of_port(ours) | way) for way in ways])

    def _lesser_depth(self, port: Port) -> int | None:
        own, of_router = port.adjacency.label_depth, self._routers[port.router].label_depth
        return own if own is not None and (of_router is None or own < of_router) else None

    def _add(self, sides: list[tuple[str, dict[str, Any]]]) -> None:
        ids = []
        for _, values in sides:
            name = f"{values['source']}>{values['target']}"
            name += f"@{values['address']}" if values["address"] else ""
            self._ids[name] += 1
            ids.append(name + f"#{self._ids[name]}" * (self._ids[name] > 1))
        reverses = ids[::-1] if len(ids) == 2 else [""]
        for (place, values), own, reverse in zip(sides, ids, reverses, strict=True):
            self.lack_bandwidth |= values["capacity"] is None
            self._draft.add("links", place, values | {"id": own, "reverse": reverse})


def _of_port(adjacency: Adjacency) -> dict[str, Any]:
    return {
        "one_way": True,
        "igp_cost": adjacency.metric,
        "capacity": adjacency.bandwidth_mbps,
        "delay": adjacency.delay_ms,
        "address": adjacency.address,
        "risk_groups": [ADVERTISED_GROUP + name for name in adjacency.risk_groups],
    }
