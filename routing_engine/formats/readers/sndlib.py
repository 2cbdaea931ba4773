"""SNDlib's XML format, and the rules that it shares with the native one."""

from collections.abc import Sequence
from typing import Any

from routing_engine.formats.parsing.draft import Draft, Entry, shown
from routing_engine.formats.parsing.units import unit_factor
from routing_engine.formats.parsing.values import Values
from routing_engine.formats.readers.xml_tree import Element


def read_tree(root: Element, draft: Draft) -> None:
    draft.format = "SNDlib XML"
    set_unit(root.text_at("meta", "unit"), draft)
    draft.time = root.text_at("meta", "time")
    for nodes in root.all("networkStructure", "nodes"):
        kinds = {"geographical": True, "pixel": False}
        draft.geographic = kinds.get(nodes.attributes.get("coordinatesType", ""))
        for node in nodes.all("node"):
            position = {axis: node.text_at("coordinates", axis) for axis in "xy"}
            draft.add("nodes", draft.line(node.line), {"id": node.attributes.get("id"), **position})
    for link in root.all("networkStructure", "links", "link"):
        modules = link.all("additionalModules", "addModule", "capacity")
        installed = link.text_at("preInstalledModule", "capacity")
        add_link(draft, draft.line(link.line), _ends(link), installed, [m.text for m in modules])
    for demand in root.all("demands", "demand"):
        # One pass over the children, as a week of matrices has a million of them.
        texts = {child.tag: child.text.strip() for child in reversed(demand.children)}
        ends = {end: texts.get(end, "") for end in ("source", "target")}
        value, routing_unit = texts.get("demandValue", ""), texts.get("routingUnit", "")
        values = {"id": demand.attributes.get("id"), **ends}
        add_demand(draft, draft.line(demand.line), values, value, routing_unit)


def set_unit(unit: str, draft: Draft) -> None:
    """The file's one unit, such as MBITPERSEC, holds for demands and capacities alike."""
    if unit_factor(unit, "rate"):
        draft.stated_units = {"capacity": unit, "demand": unit}
    elif unit:
        draft.warn(f"The file's unit, {shown(unit)}, is not a known rate and is not used.")


def add_link(
    draft: Draft, place: str, ends: dict[str, Any], installed: str, modules: Sequence[str]
) -> None:
    """A link with nothing installed gets the largest module that could be bought for it."""

    def size(capacity: str) -> float:
        return Values(Entry(place, {"capacity": capacity}), draft).number("capacity", low=0) or 0.0

    values = {**ends, "one_way": draft.options.one_way_links}
    if size(installed):
        values["capacity"] = installed
    elif size(largest := max(modules, key=size, default="")):
        note = "no capacity installed, so that of the largest module on offer"
        values |= {"capacity": largest, "capacity_assumed": True, "capacity_note": note}
    draft.add("links", place, values)


def add_demand(
    draft: Draft, place: str, ends: dict[str, Any], value: str, routing_unit: str
) -> None:
    stated = Values(Entry(place, {"routing_unit": routing_unit}), draft) if routing_unit else None
    if stated and stated.number("routing_unit") not in (None, 1):
        draft.warn("Demand values are read as they stand; their routing units are not applied.")
    draft.add("flows", place, {**ends, "demand": value})


def _ends(element: Element) -> dict[str, Any]:
    ends = {end: element.text_at(end) for end in ("source", "target")}
    return {"id": element.attributes.get("id"), **ends}
