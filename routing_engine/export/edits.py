"""One solution's new metrics, capacities and members in the `flowfront-edits` format."""

import json

from routing_engine.model.decision import Decision
from routing_engine.model.igp_metrics import with_igp_costs
from routing_engine.model.link_edits import EDITS_FORMAT, EDITS_VERSION
from routing_engine.model.maintenance import real_network
from routing_engine.model.plan import Plan
from routing_engine.routings.carry_over import edits_on


def edits_json(plan: Plan, index: int) -> str:
    """Return a file of the new values of each one-way link that changes, by the plan's ids."""
    network, links = real_network(plan.topology)[0], {}
    edits = edits_on(network, Decision(edits=plan.solutions[index].edits, planned_on=plan.topology))
    for link in with_igp_costs(network).links:
        values = edits.get(link.id, {}).items()
        if changed := {name: plain(new) for name, new in values if new != getattr(link, name)}:
            links[link.id] = changed
    record = {"format": EDITS_FORMAT, "version": EDITS_VERSION, "links": links}
    return json.dumps(record, indent=1, ensure_ascii=False) + "\n"


def plain(value: float) -> float:
    """A whole number is written without a fraction."""
    return int(value) if value == int(value) else float(value)
