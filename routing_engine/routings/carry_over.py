"""Find an earlier solution's routes again, in a topology and flows that have changed."""

from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from routing_engine.model.decision import Decision
from routing_engine.model.in_place import is_known
from routing_engine.model.link_edits import LinkEdits
from routing_engine.model.maintenance import real_network
from routing_engine.model.network import Flow, FlowSet, Link, Topology
from routing_engine.model.plan import Ints, LinkPath, Plan
from routing_engine.model.policies import SegmentPolicy, Segments
from routing_engine.routings.explicit import with_paths


def counterparts(before: Sequence[Flow | Link], after: Sequence[Flow | Link]) -> dict[str, str]:
    """Map earlier ids to later ones: by id and ends, then, as row numbers shift, by ends alone."""
    later = {(item.id, item.source, item.target) for item in after}
    matches = {x.id: x.id for x in before if (x.id, x.source, x.target) in later}
    unclaimed = defaultdict[tuple[str, str], deque[str]](deque)
    for item in after:
        if item.id not in matches:
            unclaimed[item.source, item.target].append(item.id)
    for item in before:
        if item.id not in matches and (waiting := unclaimed[item.source, item.target]):
            matches[item.id] = waiting.popleft()
    return matches


def positions_in(planned: Sequence[Flow | Link], present: Sequence[Flow | Link]) -> Ints:
    """Where each of a plan's links or flows is among the present ones; -1 if it is gone."""
    if planned is present:
        return np.arange(len(planned))
    position = {item.id: index for index, item in enumerate(present)}
    found = counterparts(planned, present)
    return np.array([position[found[x.id]] if x.id in found else -1 for x in planned], np.int64)


def edits_on(topology: Topology, decision: Decision) -> LinkEdits:
    """The decision's edits by this network's ids, less those of links that it has lost.

    Ports that have been installed since are not added again, and no link is shrunk to its plan.
    One that has less than it had gets the ports alone, and so falls short of its plan.
    """
    then = decision.planned_on
    if not decision.edits or then is None or then is topology:
        return decision.edits
    # What an outage took from a bundle is back on the real network.
    whole, found = then if topology.maintenance else real_network(then)[0], {}
    for link, now in edited_links(decision.edits, then, topology).items():
        values = found[now] = dict(decision.edits[link])
        planned, real, today = sizes_of(then, link), sizes_of(whole, link), sizes_of(topology, now)
        for name in values.keys() & planned.keys():
            if values[name] >= planned[name]:
                base = min(today[name], real[name])
                values[name] = max(today[name], values[name] + (base - planned[name]))
    return found


def edited_links(edits: LinkEdits, then: Topology, now: Topology) -> dict[str, str]:
    """The later id of each. New ports must not bring back a link that has gone down since."""
    ids = counterparts(then.links, now.links)
    if any(earlier != later for earlier, later in ids.items()):
        ids = _renumbered(then, now)

    def has_closed(link: str) -> bool:
        return then.link(link).capacity_mbps > 0 and not now.link(ids[link]).capacity_mbps

    return {link: ids[link] for link in edits if link in ids and not has_closed(link)}


def _renumbered(then: Topology, now: Topology) -> dict[str, str]:
    """Once ids have shifted, a link may have that of its parallel twin. So they are left out."""
    from routing_engine.formats.versions import earlier_links  # the readers are slow to load

    unnumbered = replace(then, links=tuple(replace(x, id=f"\0{x.id}") for x in then.links))
    return {link.id[1:]: later for later, link in earlier_links(now, unnumbered).items()}


def sizes_of(topology: Topology, link: str) -> dict[str, float]:
    """Those of a link's fields that ports add to."""
    members = (topology.bundle_of(link) or (1, 1))[0]
    return {"capacity_mbps": topology.link(link).capacity_mbps, "members": members}


def used_routes(plan: Plan, index: int) -> dict[str, dict[LinkPath, float]]:
    """Each flow's used paths and their rates, by flow id."""
    plan, index = with_paths(plan.only(index), 0)
    rates = plan.rates_by_flow(plan.solutions[index])
    return {
        flow.id: {path: mbps for path, mbps in zip(paths, own, strict=True) if mbps > 0}
        for flow, paths, own in zip(plan.flows, plan.paths, rates, strict=True)
    }


class CarryOver:
    """Translates an earlier plan's flows and paths into the ids of a later network."""

    def __init__(self, before: Plan, topology: Topology, flows: FlowSet) -> None:
        self.flow_ids = counterparts(before.flows, flows)
        self._link_ids = counterparts(before.topology.links, topology.links)
        self._topology = topology
        barred = {node.id for node in topology.nodes if node.terminal}
        self._closed = {link.id for link in topology.links if link.capacity_mbps <= 0}
        self._from_terminal = {link.id for link in topology.links if link.source in barred}

    def path(self, earlier: LinkPath) -> LinkPath | None:
        """The same route in the later topology, or None where it is no longer usable."""
        path = tuple(self._link_ids[link] for link in earlier if link in self._link_ids)
        works = self._closed.isdisjoint(path) and self._from_terminal.isdisjoint(path[1:])
        return path if works and len(path) == len(earlier) else None

    def settings(self, earlier: Any) -> Any:
        """The same settings, naming only the links, flows and nodes that are still there."""
        nodes = {node: node for node in self._topology.node_index}
        ids = {
            "set_aside": self._link_ids,
            "excluded_flows": self.flow_ids,
            "excluded_nodes": nodes,
        }
        kept = {
            name: tuple(now[each] for each in getattr(earlier, name) if each in now)
            for name, now in ids.items()
            if hasattr(earlier, name)
        }
        own = dict(earlier.own)
        if locked := own.get("locked_links"):
            own["locked_links"] = tuple(self._link_ids[x] for x in locked if x in self._link_ids)
        return replace(earlier, **kept, own=tuple(own.items()))


def policies_on(topology: Topology, earlier: Topology) -> tuple[SegmentPolicy, ...]:
    """The policies in place on the earlier network, less the lists whose parts this one lacks."""
    ids, found = counterparts(earlier.links, topology.links), []
    for policy in earlier.policies:
        lists = ((segments_on(topology, policy.source, x, ids), n) for x, n in policy.lists.items())
        if left := {segments: weight for segments, weight in lists if segments}:
            found.append(SegmentPolicy(*policy.ends, left))
    return tuple(found)


def segments_on(
    topology: Topology, source: str, segments: Segments, link_ids: Mapping[str, str]
) -> Segments | None:
    """A list by this network's `link_ids`, or None if a part of it is gone."""
    if not all(link in link_ids for each in segments for link in each.links):
        return None
    found = tuple(x._replace(links=tuple(link_ids[link] for link in x.links)) for x in segments)
    return found if is_known(topology, source, found) else None
