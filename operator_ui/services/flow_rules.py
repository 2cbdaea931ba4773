"""The names in flows' rules: checked when they are given, and again when the network changes."""

from collections.abc import Iterator
from dataclasses import replace

from operator_ui.errors import ConflictError
from operator_ui.models import Topology
from routing_engine.errors import InputError
from routing_engine.model import network as engine
from routing_engine.model.path_table import LinkPath
from routing_engine.model.rules import avoided_element
from routing_engine.routings import carried_rules
from routing_engine.support.wording import listed, plural


def check_rules(
    flows: engine.FlowSet, network: engine.Topology, stored: engine.FlowSet = ()
) -> None:
    """Refuse names that the network lacks, except those that a flow already has in `stored`."""
    earlier = {flow.id: flow for flow in stored if flow.has_rules}
    if problems := [
        f"flow {flow.id}: {fault}"
        for flow in flows
        if flow.has_rules
        for fault in _faults(flow, earlier.get(flow.id), network)
    ]:
        raise InputError(problems)


def rules_on(
    flows: engine.FlowSet, before: engine.Topology, after: engine.Topology
) -> engine.FlowSet:
    """A link keeps its id through variants and imports, so ids tell parallel links apart."""
    return carried_rules.rules_on(flows, before, after, ids_hold=True)


def with_kinds(flow: engine.Flow, network: engine.Topology) -> engine.Flow:
    """With what it avoids spelt one way, so that two flows can be compared."""
    if not flow.avoid:
        return flow
    elements = filter(None, (avoided_element(network, name) for name in flow.avoid))
    return replace(flow, avoid=tuple(sorted(set(map(":".join, elements)))))


def names_differ(before: engine.Topology, after: engine.Topology) -> bool:
    """Whether any rule could read differently. Flow sets can be large, so this is asked first."""
    ends = {link.id: (link.source, link.target) for link in after.links}
    return any(ends.get(link.id) != (link.source, link.target) for link in before.links) or any(
        avoided_element(before, name) != avoided_element(after, name)
        for name in (*before.node_index, *before.link_index, *before.links_in_group)
    )


def losses(topology: Topology, network: engine.Topology) -> Iterator[str]:
    """A clause for what each flow set's rules name now, and this next version lacks."""
    current = topology.load()
    if not names_differ(current, network):
        return
    for flow_set in topology.flow_sets.all():
        flows = flow_set.load()
        pairs = list(zip(flows, rules_on(flows, current, network), strict=True))
        if gone := sorted({name for pair in pairs for name in _gone(*pair, current, network)}):
            yield (
                f"flows of “{flow_set}” avoid what the network would no longer have "
                f"({listed(gone)}), and keep that rule in case it returns"
            )
        if broken := [
            then.id for then, now in pairs if _whole(now, network) < _whole(then, current)
        ]:
            yield (
                f"{plural(len(broken), 'flow')} of “{flow_set}” would have a tunnel over a link "
                f"that is gone ({listed(broken)})"
            )


def check_groups_unused(topology: Topology, removed: set[str]) -> None:
    """Without its group a flow would be routed over those links, and nothing would say so."""
    network = topology.load()
    for flow_set in topology.flow_sets.all() if removed else ():
        names = {name for flow in flow_set.load() for name in flow.avoid}
        avoided = {avoided_element(network, name) for name in names}
        if used := sorted(group for group in removed if ("group", group) in avoided):
            raise ConflictError(
                f"Flows of “{flow_set}” avoid the risk group “{used[0]}”. Change their rules first."
            )


def _faults(
    flow: engine.Flow, earlier: engine.Flow | None, network: engine.Topology
) -> Iterator[str]:
    for name in flow.avoid:
        if not (earlier and name in earlier.avoid) and not avoided_element(network, name):
            yield f"there is no node, link or risk group {name!r} to avoid"
    for number, tunnel in enumerate(flow.tunnels, start=1):
        is_new = not (earlier and tunnel in earlier.tunnels)
        if is_new and (fault := _tunnel_fault(flow, tunnel, network)):
            yield f"tunnel {number}: {fault}"


def _tunnel_fault(flow: engine.Flow, tunnel: LinkPath, network: engine.Topology) -> str | None:
    visited = [flow.source]
    for link_id in tunnel:
        if link_id not in network.link_index:
            return f"there is no link {link_id!r}"
        link = network.link(link_id)
        if link.source != visited[-1]:
            return f"link {network.describe_link(link_id)} does not start at {visited[-1]!r}"
        if link.target in visited:
            return f"it comes back to {link.target!r}"
        if len(visited) > 1 and network.node(link.source).is_host:
            return f"it passes through the terminal {link.source!r}"
        visited.append(link.target)
    return None if visited[-1] == flow.target else f"it does not end at {flow.target!r}"


def _gone(
    then: engine.Flow, now: engine.Flow, before: engine.Topology, after: engine.Topology
) -> Iterator[str]:
    kept = {avoided_element(after, name) for name in now.avoid}
    for kind, id_ in filter(None, (avoided_element(before, name) for name in then.avoid)):
        if kind == "link":
            ends = before.link(id_).source, before.link(id_).target
            links = (after.link(each[1]) for each in kept if each and each[0] == "link")
            if all((link.source, link.target) != ends for link in links):
                yield f"link {before.describe_link(id_)}"
        elif (kind, id_) not in kept:
            yield f"node {before.node(id_).name}" if kind == "node" else f"risk group {id_}"


def _whole(flow: engine.Flow, network: engine.Topology) -> int:
    return sum(all(link in network.link_index for link in tunnel) for tunnel in flow.tunnels)
