"""Interfaces inside others: a bundle's members, and subinterfaces. Nothing is counted twice."""

from collections.abc import Iterator, Sequence

import numpy as np

from routing_engine.formats.counters.interface_names import (
    bundles_in,
    is_bundle,
    is_physical,
    parent_name,
    short_name,
)
from routing_engine.formats.counters.interfaces import Interface, Lead
from routing_engine.formats.counters.labels import Identity
from routing_engine.formats.counters.leads import NOT_SAID, Leads
from routing_engine.formats.counters.routers import Routers
from routing_engine.formats.parsing.draft import Draft
from routing_engine.model.plan import Floats
from routing_engine.support.wording import rate

# By how much a whole and the sum of its parts may differ, through noise and framing.
_SAME_TRAFFIC = 1.1
_IDLE_MBPS = 1.0


class Bundles:
    """Decides, for one router, which interfaces count."""

    def __init__(self, leads: Leads, routers: Routers, draft: Draft) -> None:
        self._leads, self._routers, self._draft = leads, routers, draft

    def outermost(self, interfaces: Sequence[Interface]) -> list[Interface]:
        """Return those that are not part of another. Members stand in for a missing bundle."""
        by_name = {short_name(name): x for x in interfaces for name in x.identity.names}
        bundles = [each for each in interfaces if is_bundle(each.name)]
        for each in interfaces:
            if bundle := self._bundle_of(each, by_name, bundles):
                bundle.members.append(each)
        members = {member for each in by_name.values() for member in each.members}
        tops = []
        for each in dict.fromkeys([*interfaces, *by_name.values()]):
            parent = by_name.get(parent_name(each.name))
            if each in members:
                continue
            if (
                parent
                and (parent.mbps or parent.members)
                and not (each.members and parent in members)
            ):
                parent.units.append(each)
            else:
                tops.append(each)
        return [counted for each in tops for counted in self._counted(each)]

    def _bundle_of(
        self, interface: Interface, by_name: dict[str, Interface], bundles: Sequence[Interface]
    ) -> Interface | None:
        identity, lead = interface.identity, interface.lead
        if not interface.name or lead.kind == "ignored":
            return None
        if lead.kind == "member" and not is_bundle(lead.neighbour):
            bundle = by_name.get(short_name(lead.neighbour))
            if bundle in (None, interface) or bundle.lead.kind == "member":
                interface.lead = Lead("unplaced", reason=lead.reason)
                return None
            return bundle
        stated = lead.neighbour if lead.kind == "member" else identity.bundle
        if is_bundle(interface.name, identity.kind) or short_name(stated) == short_name(
            interface.name
        ):
            if lead.kind == "member":
                interface.lead = Lead("unplaced", reason=lead.reason)
            return None
        if stated:
            if short_name(stated) not in by_name:
                bundle = Interface(Identity(identity.routers, (stated,)), interface.router)
                self._leads.place([bundle])
                by_name[short_name(stated)] = bundle
            return by_name[short_name(stated)]
        if interface.is_sure or not is_physical(interface.name) or parent_name(interface.name):
            return None
        # A description may name the far end's bundle, so the two must lead to one place.
        named = filter(None, map(by_name.get, bundles_in(identity.description)))
        alike = (x for x in bundles if lead.kind == "edge" and _is_described_as(interface, x))
        return next((x for x in (*named, *alike) if _may_be_together(lead, x.lead)), None)

    def _counted(self, whole: Interface) -> Iterator[Interface]:
        """The interface itself, or its subinterfaces where they lead to different places."""
        units = [unit for unit in whole.units if unit.lead.kind != "ignored"]
        placed = [unit for unit in units if unit.lead.is_placed]
        self._take_lead(whole, whole.members)
        self.take_in(whole, whole.members)
        places = {unit.lead[:2] for unit in placed} | {whole.lead[:2]}
        pinned = {unit.lead.links for unit in placed} - {()}
        if not placed or (len(places) == 1 and len(pinned) < 2):
            self._take_lead(whole, placed)
            self._leads.fall_back(whole)
            for unit in whole.units:
                mark_as_part(unit, whole)
            yield whole
            return
        for unit in units:
            self._leads.fall_back(unit)
            unit.has_parts |= whole.has_parts
        yield from whole.units
        rest = {way: mbps - _known_sum(whole.units, way) for way, mbps in whole.mbps.items()}
        if any(_exceeds(mbps, mbps - rest[way]) for way, mbps in whole.mbps.items()):
            whole.mbps = {way: np.maximum(mbps, 0) for way, mbps in rest.items()}
            whole.lead = Lead("unplaced", reason="it carries this beyond its subinterfaces")
        else:
            whole.lead = Lead("member", reason="counted by its subinterfaces")
        yield whole

    def _take_lead(self, whole: Interface, parts: Sequence[Interface]) -> None:
        """Parts that agree say where their whole leads, or over which link."""
        leads = [part.lead for part in parts if part.lead.is_placed]
        if len({lead[:2] for lead in leads}) != 1:
            return
        lead = max(leads, key=lambda each: len(each.links))
        is_vaguer = whole.lead[:2] == lead[:2] and not whole.lead.links
        if whole.lead.reason == NOT_SAID or is_vaguer:
            whole.lead = lead
            whole.has_address |= any(part.has_address for part in parts)

    def take_in(self, bundle: Interface, members: Sequence[Interface]) -> None:
        """Count these as part of the bundle. Some routers count too little on a bundle itself."""
        for member in members:
            mark_as_part(member, bundle)
            for unit in member.units:
                mark_as_part(unit, bundle)
        bundle.has_parts |= bool(members)
        ways = {way for member in members for way in member.mbps}
        if not bundle.mbps:
            bundle.mbps = {way: whole_sum(members, way) for way in ways}
            bundle.is_sum = bool(members)
            return
        for way in ways & bundle.mbps.keys():
            own, summed = bundle.mbps[way], _known_sum(members, way)
            if _exceeds(summed, own):
                bundle.mbps[way] = np.maximum(own, summed)
                self._draft.doubt(
                    f"{bundle.title(self._routers)} counts less than the ports that seem to be its "
                    f"members, so their sum is used: {rate(bundle.mean_mbps or 0)}. If "
                    "one is a link of its own, the network lacks it."
                )


def mark_as_part(part: Interface, whole: Interface) -> None:
    part.lead = Lead("member", reason=f"part of {whole.name}")


def _may_be_together(member: Lead, bundle: Lead) -> bool:
    return not member.is_placed or not bundle.is_placed or member[:2] == bundle[:2]


def _is_described_as(member: Interface, bundle: Interface) -> bool:
    """Whether its description is the bundle's, or that with more words."""
    own, whole = member.identity.description.casefold(), bundle.identity.description.casefold()
    rest = own.removeprefix(whole)
    return len(whole.split()) > 1 and own.startswith(whole) and not rest[:1].isalnum()


def whole_sum(parts: Sequence[Interface], way: str) -> Floats:
    """A sum that lacks a part is not known. One of them must have this direction."""
    return np.asarray(sum(part.mbps.get(way, np.nan) for part in parts))


def _known_sum(parts: Sequence[Interface], way: str) -> Floats:
    return np.asarray(sum(np.nan_to_num(part.mbps.get(way, 0.0)) for part in parts))


def _exceeds(first: Floats, second: Floats) -> bool:
    """Whether one is clearly the greater on average, over the samples that both have."""
    both = ~np.isnan(first + second)
    if not both.any():
        return False
    second = np.broadcast_to(second, first.shape)
    return bool(first[both].mean() > _SAME_TRAFFIC * second[both].mean() + _IDLE_MBPS)
