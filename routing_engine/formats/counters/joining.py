"""From interfaces to the ports of `Counters`: links as both ends count them, and routers' edges."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from routing_engine.formats.counters.bundles import Bundles, whole_sum
from routing_engine.formats.counters.figures import IN, OUT
from routing_engine.formats.counters.interface_names import is_bundle, is_physical
from routing_engine.formats.counters.interfaces import Interface, Lead
from routing_engine.formats.counters.routers import Routers
from routing_engine.formats.parsing.draft import Draft, counted, examples
from routing_engine.formats.parsing.ways_on import option
from routing_engine.model.counters import DEFAULT_NOISE, Port
from routing_engine.model.network import Link
from routing_engine.model.plan import Floats
from routing_engine.support.wording import rate

# The most that noise alone puts between two readings of one link.
_NOISY = (1 + DEFAULT_NOISE) / (1 - DEFAULT_NOISE)
# A disagreement is named from this ratio, and this share of the capacity.
_DISAGREES, _WORTH_NAMING = 1.1, 0.001
# Unplaced ports with less than this share of a router's edge traffic are within its noise.
_NEGLIGIBLE = DEFAULT_NOISE / 4


class _Reading(NamedTuple):
    router: str
    mbps: Floats


class Joiner:
    """Takes one router's interfaces after another, and then gives the `columns`."""

    def __init__(self, routers: Routers, bundles: Bundles, draft: Draft) -> None:
        self._routers, self._bundles, self._draft = routers, bundles, draft
        self._readings: dict[Port, list[_Reading]] = defaultdict(list)
        self._surplus: list[str] = []
        self._unclear: list[str] = []
        self._unsure_edges: list[str] = []
        self._mixed_edges: list[str] = []

    def add(self, router: str, interfaces: Sequence[Interface]) -> None:
        """These are not part of one another, as far as is known."""
        by_neighbour = defaultdict(list)
        for each in interfaces:
            if each.lead.kind == "link":
                by_neighbour[each.lead.neighbour].append(each)
        for neighbour, ports in by_neighbour.items():
            self._add_links(router, neighbour, ports)
        self._add_edge(router, interfaces)

    def _add_links(self, router: str, neighbour: str, ports: Sequence[Interface]) -> None:
        circuits = self._circuits(router, neighbour)
        pinned: dict[tuple[Link, ...], list[Interface]] = defaultdict(list)
        for port in ports:
            ids = {link.id for link in port.lead.links}
            own = tuple(link for link in circuits if ids & {link.id, link.reverse})
            if not port.name:
                self._read(router, neighbour, own or circuits, [port])
            else:
                pinned[own if len(own) < len(circuits) else ()].append(port)
        loose = pinned.pop((), [])
        rest = tuple(link for link in circuits if not any(link in own for own in pinned))
        if loose and not rest:
            # Every link has its port already, so these can only be members.
            bundles = [port for own in pinned.values() for port in own if self._is_bundle(port)]
            for port in loose:
                port.lead = Lead("unplaced", reason="each link to that neighbour has another port")
            if bundles:
                _mark_as_members([port for port in loose if is_physical(port.name)], bundles)
        elif loose:
            pinned[rest] = loose
        for own, candidates in pinned.items():
            if covering := self._covering(candidates, own):
                self._read(router, neighbour, own, covering)

    def _circuits(self, router: str, neighbour: str) -> tuple[Link, ...]:
        """A link for each circuit: the one that leaves, unless it only arrives."""
        arriving = self._routers.between(neighbour, router)
        return (*self._routers.between(router, neighbour), *(x for x in arriving if not x.reverse))

    def _is_bundle(self, port: Interface) -> bool:
        return bool(port.members) or is_bundle(port.name, port.identity.kind)

    def _covering(self, ports: list[Interface], circuits: Sequence[Link]) -> list[Interface]:
        """Return the ports whose sum is all the traffic of these circuits, if there are such."""
        topology = self._routers.topology
        sizes = [(topology.bundle_of(link.id) or (1,))[0] for link in circuits]
        ports = [port for port in ports if port.mbps or not self._is_bundle(port)] or ports
        sockets = self._sockets(ports, sizes)
        wholes = [port for port in ports if port not in sockets]
        bundles = [port for port in wholes if self._is_bundle(port)]
        if any(port.is_sum and len(port.members) < min(sizes) for port in bundles):
            found = min(len(port.members) for port in bundles if port.is_sum)
            return _refuse(ports, f"only {found} of its bundle's {min(sizes)} members are counted")
        if bundles and len(wholes) >= len(circuits) and sockets:
            if len(wholes) == 1:
                self._bundles.take_in(wholes[0], sockets)
            else:
                _mark_as_members(sockets, bundles)
            ports, sockets = wholes, []
        # Each whole stands for a circuit, and at best for the one with the most members.
        wanted = sum(sorted(sizes)[: max(len(circuits) - len(wholes), 0)])
        if len(sockets) < wanted:
            things = "members" if max(sizes) > 1 and not wholes else "parallel links"
            total = sum(sizes) if things == "members" else len(circuits)
            return _refuse(ports, f"not all of the {total} {things} to that neighbour are counted")
        if bundles and sockets and (len(sockets) > wanted or wanted > len(circuits) - len(wholes)):
            return _refuse(ports, "it is not clear which ports to that neighbour are in the bundle")
        if len(sockets) > wanted or len(wholes) > len(circuits):
            names = " + ".join(port.name for port in ports[1:])
            self._surplus.append(f"{ports[0].title(self._routers)} + {names}")
        return ports

    def _sockets(self, ports: Sequence[Interface], sizes: Sequence[int]) -> list[Interface]:
        """Those that may be single members. `sizes` are the members of each circuit."""
        loose = [port for port in ports if not (port.has_address or port.members)]
        sockets = [port for port in loose if is_physical(port.name)]
        unclear = [port for port in loose if port not in sockets and not self._is_bundle(port)]
        if max(sizes) > 1 and len(unclear) > len(sizes):
            return sockets + unclear
        if min(sizes) > 1:
            self._unclear += [x.title(self._routers) for x in unclear if not x.is_sure]
        return sockets

    def _read(
        self, router: str, neighbour: str, circuits: Sequence[Link], ports: Sequence[Interface]
    ) -> None:
        ids = {name for link in circuits for name in (link.id, link.reverse)}
        is_read = False
        for way, ends in ((OUT, (router, neighbour)), (IN, (neighbour, router))):
            parallel = self._routers.between(*ends)
            own = tuple(link.id for link in parallel if link.id in ids)
            if own and any(way in port.mbps for port in ports):
                port = Port(*ends, own if len(own) < len(parallel) else ())
                self._readings[port].append(_Reading(router, whole_sum(ports, way)))
                is_read = True
        if not is_read and any(port.mbps for port in ports):
            _refuse(ports, "the link to that neighbour only runs the other way")

    def _add_edge(self, router: str, interfaces: Sequence[Interface]) -> None:
        edges = [each for each in interfaces if each.lead.kind == "edge"]
        ports = [each for each in edges if each.name]
        unplaced = [each for each in interfaces if each.lead.kind == "unplaced" and each.name]
        for way, port in ((IN, Port(None, router)), (OUT, Port(router, None))):
            for whole in edges:
                if not whole.name and way in whole.mbps:
                    self._readings[port].append(_Reading(router, whole.mbps[way]))
            if not any(way in each.mbps for each in ports):
                continue
            mbps = whole_sum(ports, way)
            # An unplaced port may face outwards too, and the total would then be too low.
            doubtful = sum(_filled(each.mbps[way]) for each in unplaced if way in each.mbps)
            if (is_unsure := doubtful > _NEGLIGIBLE * mbps).any():
                self._unsure_edges.append(self._routers.name(router))
            self._readings[port].append(_Reading(router, np.where(is_unsure, np.nan, mbps)))
        sockets = [x for x in ports if is_physical(x.name) and not x.is_sure and x.mean_mbps]
        # With no description, a member of any bundle may have been taken for an edge.
        others = interfaces if any(each.is_by_default for each in sockets) else ports
        if sockets and any(self._is_bundle(each) and not each.has_parts for each in others):
            self._mixed_edges.append(self._routers.name(router))

    def columns(self) -> dict[Port, Floats]:
        """Return each port's rates, from both of its ends, and warn of what is in doubt."""
        self._add_sums_of_parallel_links()
        found, disagreements = {}, []
        for port, readings in self._readings.items():
            rates = [reading.mbps for reading in readings]
            high, low = np.fmax.reduce(rates), np.fmin.reduce(rates)
            # Beyond noise one of them is wrong, and the lower is the dangerous one to believe.
            found[port] = np.where(high <= _NOISY * low, (high + low) / 2, high)
            if len(readings) > 1:
                disagreements += self._disagreement(port, readings[0], readings[-1])
        self._warn([text for _, text in sorted(disagreements, reverse=True)])
        return found

    def _add_sums_of_parallel_links(self) -> None:
        """One end may count each link, and the other only all of them together."""
        parts: dict[tuple[Port, str], dict[tuple[str, ...], Floats]] = defaultdict(dict)
        for port, readings in self._readings.items():
            for router, mbps in readings if port.links else ():
                parts[Port(port.source, port.target), router][port.links] = mbps
        for (whole, router), by_links in parts.items():
            parallel = self._routers.between(whole.source or "", whole.target or "")
            is_all = sorted(sum(by_links, ())) == sorted(link.id for link in parallel)
            if is_all and any(router != each.router for each in self._readings.get(whole, ())):
                self._readings[whole].append(_Reading(router, sum(by_links.values(), np.zeros(1))))

    def _disagreement(self, port: Port, one: _Reading, other: _Reading) -> list[tuple[float, str]]:
        both = ~np.isnan(one.mbps + other.mbps)
        if not both.any():
            return []
        means = [float(each.mbps[both].mean()) for each in (one, other)]
        links = self._routers.between(port.source or "", port.target or "")
        floor_mbps = _WORTH_NAMING * sum(x.capacity_mbps for x in links if not x.capacity_assumed)
        if max(means) <= _DISAGREES * min(means) + floor_mbps:
            return []
        name = self._routers.name
        ends = " → ".join(name(end) if end else "the edge" for end in (port.source, port.target))
        link = f" (link {', '.join(port.links)})" if port.links else ""
        said = (
            f"{rate(x)} at {name(by.router)}" for x, by in zip(means, (one, other), strict=True)
        )
        return [(max(means) - min(means), f"{ends}{link} has {' but '.join(said)}")]

    def _warn(self, disagreements: list[str]) -> None:
        draft, table = self._draft, option("--ports")
        if disagreements:
            draft.doubt(
                f"The two ends of {counted(len(disagreements), 'link')} disagree, and the higher "
                f"is used: {examples(disagreements)}. A port may be matched to the wrong link, or "
                "a member missing."
            )
        if self._surplus:
            draft.doubt(
                "More ports lead to a neighbour than the network has links or members, so they are "
                f"added up as one bundle: {examples(self._surplus)}. If they are one, give the "
                f"link its members; if not, say where each leads ({table})."
            )
        if self._unclear:
            draft.doubt(
                f"Ports are taken for whole bundles, though their names do not say so: "
                f"{examples(self._unclear)}. A single member has only part of the load. To confirm "
                f"one, say where it leads ({table})."
            )
        if self._unsure_edges:
            draft.warn(
                f"What enters and leaves the network at {examples(self._unsure_edges)} is taken "
                "as not known, since an unmatched port may face outwards."
            )
        if self._mixed_edges:
            draft.doubt(
                f"Ports that face outwards at {examples(self._mixed_edges)} may be members of a "
                f"bundle, and so be counted twice. If so, name their bundle ({table})."
            )


def _mark_as_members(sockets: Sequence[Interface], bundles: Sequence[Interface]) -> None:
    for port in sockets:
        port.lead = Lead("member", reason=f"part of {' or '.join(each.name for each in bundles)}")
    for bundle in bundles:
        bundle.has_parts = True


def _refuse(ports: Sequence[Interface], reason: str) -> list[Interface]:
    for port in ports:
        port.lead = Lead("unusable", reason=reason)
    return []


def _filled(mbps: Floats) -> Floats:
    """With the port's peak where it was not measured."""
    return np.nan_to_num(mbps, nan=np.nanmax(mbps, initial=0))
