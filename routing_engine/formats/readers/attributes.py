"""Named attributes of nodes and edges, as the graph formats have them."""

from collections.abc import Mapping
from typing import Any

from routing_engine.formats.parsing.column_choices import (
    as_flag,
    choice_for,
    chosen_meaning,
    read_choices,
)
from routing_engine.formats.parsing.draft import Draft, Kind, Stated, examples
from routing_engine.formats.parsing.fields import meaning
from routing_engine.formats.parsing.identifiers import keep_ids_only_if_distinct
from routing_engine.formats.parsing.values import as_text, is_given
from routing_engine.formats.tables.suggestions import likeness

_SPEED_LABELS = ("LinkLabel", "LinkType", "LinkNote", "label", "type", "description")
_VAGUE_COSTS = ("weight", "cost")


def named_values(attributes: Mapping[str, Any], kind: Kind, draft: Draft) -> dict[str, Any]:
    """File each attribute that is understood, or that the user has explained, under its field."""
    choices = read_choices(draft.options.columns)
    values: dict[str, Any] = {}
    ranks: dict[str, int] = {}
    for name, value in attributes.items():
        found = meaning(name, kind)
        if kind == "flows" and name == "tunnels" and isinstance(value, list):
            found = meaning("tunnel_links", kind)  # as a plan has them
        if choices and (choice := choice_for(choices, name, None, kind)):
            found = chosen_meaning(choice, name)
            draft.columns_used.add(choice.text)
        if not found or value is None or value == "":
            continue
        if found.rank < ranks.get(found.field, found.rank + 1):
            ranks[found.field] = found.rank
            values[found.field] = Stated(value, found.unit) if found.unit else value
    return values


def add_node(draft: Draft, place: str, node_id: Any, attributes: Mapping[str, Any]) -> None:
    draft.add("nodes", place, {**named_values(attributes, "nodes", draft), "id": node_id})


def add_edge(draft: Draft, place: str, attributes: Mapping[str, Any], directed: Any) -> None:
    """Add an edge, with its speed in any of the Topology Zoo's ways of giving it."""
    values = {"one_way": directed, **named_values(attributes, "links", draft)}
    if draft.options.one_way_links:
        values["one_way"] = True
    if draft.wanted == "flows" and "capacity" not in values:
        # Given as the flows file, a graph with a demand on each edge is a graph of demands.
        flow = named_values(attributes, "flows", draft)
        if "demand" in flow:
            draft.add("flows", place, flow)
            return
    values["speed_labels"] = [attributes[name] for name in _SPEED_LABELS if name in attributes]
    if is_given(attributes.get("LinkSpeedRaw")):
        values["capacity"] = Stated(attributes["LinkSpeedRaw"], "bps")
    elif "LinkSpeedUnits" in attributes and values.get("capacity") is attributes.get("LinkSpeed"):
        # Free text in the Zoo, such as "<10" or "34-155", with its unit apart.
        speed = as_text(values.pop("capacity", None))
        values["speed_labels"].insert(0, speed + as_text(attributes["LinkSpeedUnits"]))
    for name in _VAGUE_COSTS:
        if name in attributes and values.get("igp_cost") is attributes[name]:
            draft.warn(f"The edge attribute {name!r} is read as the IGP cost.")
    draft.edge_attributes.update(attributes)
    draft.add("links", place, values)


def as_drawn(
    attributes: dict[str, Any], at_source: bool, at_target: bool
) -> tuple[dict[str, Any], bool]:
    """yEd calls every edge directed. A line is one way only if it has an arrow at just one end."""
    if at_source and not at_target:
        return attributes | {
            "source": attributes.get("target"),
            "target": attributes.get("source"),
        }, True
    return attributes, at_source != at_target


def unused_attributes(draft: Draft) -> dict[str, Any]:
    """Those of the edges that have no meaning, each with a sample."""
    return {
        name: sample
        for name, sample in draft.edge_attributes.items()
        if not named_values({name: "sample"}, "links", draft) and not name.startswith("Link")
        if name not in (*_SPEED_LABELS, "key")
    }


def finish_graph(draft: Draft, attributes: Mapping[str, Any]) -> None:
    """Take what the graph says of itself, once its nodes and edges are in."""
    names = [as_text(attributes.get(key)) for key in ("name", "label", "Network")]
    draft.name = next(filter(None, names), None)
    if (coordinates := attributes.get("coordinates")) in ("geographic", "schematic"):
        draft.geographic = coordinates == "geographic"
    keep_ids_only_if_distinct(draft.links)
    keep_ids_only_if_distinct(draft.flows)
    unused = unused_attributes(draft)
    if unused:
        draft.warn(f"Edge attributes not used: {examples(map(repr, unused))}.")
    scores = {name: likeness("capacity", name, [as_text(unused[name])]) for name in unused}
    is_stated = any("capacity" in values for _, values in draft.links)
    if not (is_stated or draft.options.columns) and any(scores.values()):
        name = max(scores, key=scores.__getitem__)
        draft.doubt(
            f"No attribute is read as the capacity, yet {name!r} looks like one. "
            f"To use it: {as_flag(name, 'capacity')}."
        )
