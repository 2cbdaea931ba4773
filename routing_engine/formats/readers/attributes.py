"""Named attributes of nodes and edges, as the graph formats have them."""

from collections.abc import Mapping
from typing import Any

from routing_engine.formats.parsing.draft import Draft, Kind, Stated, examples
from routing_engine.formats.parsing.fields import meaning
from routing_engine.formats.parsing.identifiers import keep_ids_only_if_distinct
from routing_engine.formats.parsing.values import as_text, is_given

_SPEED_LABELS = ("LinkLabel", "LinkType", "LinkNote", "label", "type", "description")
_VAGUE_COSTS = ("weight", "cost")


def named_values(attributes: Mapping[str, Any], kind: Kind) -> dict[str, Any]:
    """File each attribute that is understood under its field."""
    values: dict[str, Any] = {}
    ranks: dict[str, int] = {}
    for name, value in attributes.items():
        found = meaning(name, kind)
        if not found or value is None or value == "":
            continue
        if found.rank < ranks.get(found.field, found.rank + 1):
            ranks[found.field] = found.rank
            values[found.field] = Stated(value, found.unit) if found.unit else value
    return values


def add_node(draft: Draft, place: str, node_id: Any, attributes: Mapping[str, Any]) -> None:
    draft.add("nodes", place, {**named_values(attributes, "nodes"), "id": node_id})


def add_edge(draft: Draft, place: str, attributes: Mapping[str, Any], directed: Any) -> None:
    """Add an edge, with its speed in any of the Topology Zoo's ways of giving it."""
    values = {"one_way": directed, **named_values(attributes, "links")}
    if draft.wanted == "flows" and "capacity" not in values:
        # Given as the flows file, a graph with a demand on each edge is a graph of demands.
        flow = named_values(attributes, "flows")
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
    draft.edge_attributes.update(dict.fromkeys(attributes))
    draft.add("links", place, values)


def finish_graph(draft: Draft, attributes: Mapping[str, Any]) -> None:
    """Take what the graph says of itself, once its nodes and edges are in."""
    names = [as_text(attributes.get(key)) for key in ("name", "label", "Network")]
    draft.name = next(filter(None, names), None)
    if (coordinates := attributes.get("coordinates")) in ("geographic", "schematic"):
        draft.geographic = coordinates == "geographic"
    keep_ids_only_if_distinct(draft.links)
    keep_ids_only_if_distinct(draft.flows)
    unused = [
        repr(name)
        for name in draft.edge_attributes
        if not meaning(name, "links") and not name.startswith("Link")
        if name not in (*_SPEED_LABELS, "key")
    ]
    if unused:
        draft.warn(f"Edge attributes not used: {examples(unused)}.")
