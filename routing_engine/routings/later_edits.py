"""What has become of a decision's edits on a later network: made, still to be made, or lost."""

from routing_engine.model.decision import Decision
from routing_engine.model.igp_metrics import with_igp_costs
from routing_engine.model.link_edits import LinkEdits
from routing_engine.model.naming import name_circuit
from routing_engine.model.network import Topology
from routing_engine.routings.carry_over import edited_links, edits_on, sizes_of

Edits = dict[str, dict[str, float]]


def unmade_edits(topology: Topology, decision: Decision) -> Edits:
    """All that this network lacks of them, by its ids, whatever else has changed in it."""
    if not decision.edits:
        return {}
    costed, unmade = with_igp_costs(topology), Edits()
    for link, values in edits_on(topology, decision).items():
        today = _values(costed, link)
        if left := {name: value for name, value in values.items() if value != today[name]}:
            unmade[link] = left
    return unmade


def pending_edits(edits: LinkEdits, then: Topology, now: Topology, ports: bool = False) -> Edits:
    """Those still to be made, by today's ids. A value that has changed since is taken as it is.

    With `ports`, a link that has only some of its new ports still waits for the rest.
    """
    if not (unmade := unmade_edits(now, Decision(edits=edits, planned_on=then))):
        return {}
    then, now, pending = with_igp_costs(then), with_igp_costs(now), Edits()
    for link, own in edited_links(edits, then, now).items():
        before, today = _values(then, link), _values(now, own)
        for name, value in unmade.get(own, {}).items():
            if before[name] == today[name] or (ports and name != "igp_cost"):
                pending.setdefault(own, {})[name] = value
    return pending


def lost_edits(topology: Topology, decision: Decision) -> list[str]:
    """The names of the circuits that the decision edits, and this network lacks or has down."""
    if not decision.edits or (then := decision.planned_on) is None:
        return []
    kept = edited_links(decision.edits, then, topology)
    lost = (then.link(link) for link in decision.edits if link not in kept)
    return list(dict.fromkeys(name_circuit(then, link) for link in lost))


def _values(costed: Topology, link: str) -> dict[str, float]:
    return sizes_of(costed, link) | {"igp_cost": costed.link(link).igp_cost or 0.0}
