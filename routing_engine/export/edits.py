"""One solution's new metrics and capacities in the `flowfront-edits` format."""

import json

from routing_engine.model.igp_metrics import with_igp_costs
from routing_engine.model.link_edits import EDITS_FORMAT, EDITS_VERSION
from routing_engine.model.plan import Plan


def edits_json(plan: Plan, index: int) -> str:
    """Return a file of the new values of each one-way link that changes, by the plan's ids."""
    edits, links = plan.solutions[index].edits, {}
    for link in with_igp_costs(plan.topology).links:
        values = edits.get(link.id, {}).items()
        if changed := {name: plain(new) for name, new in values if new != getattr(link, name)}:
            links[link.id] = changed
    record = {"format": EDITS_FORMAT, "version": EDITS_VERSION, "links": links}
    return json.dumps(record, indent=1, ensure_ascii=False) + "\n"


def plain(value: float) -> float:
    """A whole number is written without a fraction."""
    return int(value) if value == int(value) else float(value)
