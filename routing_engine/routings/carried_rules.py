"""Flows' rules on paths, carried to a later network and to later traffic."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import Any, TypeVar

from routing_engine.formats.versions import earlier_links
from routing_engine.model.network import Flow, FlowSet, Topology
from routing_engine.model.plan import Plan
from routing_engine.model.rules import RULE_FIELDS, avoided_element, stated_rules
from routing_engine.model.series import Series
from routing_engine.routings.carry_over import counterparts
from routing_engine.support.wording import listed, plural

Traffic = TypeVar("Traffic", bound=FlowSet | Series)

_NOUNS = {"max_delay_ms": "limits on delay", "avoid": "things to avoid", "tunnels": "tunnels"}


def with_earlier_rules(
    plan: Plan, topology: Topology, traffic: Traffic, stated: Collection[str] | None = None
) -> tuple[Traffic, list[str]]:
    """Return the traffic with those of the plan's rules that it is silent on, and notes on that.

    `stated` are the `RULE_FIELDS` that it speaks for, even where they are empty, as a file's
    columns do. By default new flows speak for all, and a series for those that it has.
    """
    if not any(flow.has_rules for flow in plan.flows):
        return traffic, []
    is_series = isinstance(traffic, Series)
    flows: Any = traffic.flows if isinstance(traffic, Series) else traffic
    if stated is None:
        stated = () if flows is plan.flows else stated_rules(flows) if is_series else RULE_FIELDS
    later_ids = counterparts(plan.flows, flows)
    ruled = tuple(flow for flow in plan.flows if flow.has_rules)
    ids_hold = _wiring(plan.topology) == _wiring(topology)
    earlier = {
        later_ids[flow.id]: flow
        for flow in rules_on(ruled, plan.topology, topology, ids_hold)
        if flow.id in later_ids
    }
    unsaid = [name for name in RULE_FIELDS if name not in stated]
    carried = tuple(
        replace(flow, **{name: getattr(earlier[flow.id], name) for name in unsaid})
        if flow.id in earlier
        else flow
        for flow in flows
    )
    notes = [*_kept(earlier, unsaid if flows is not plan.flows else ()), *_lifted(earlier, carried)]
    if unsaid:
        notes += _unmatched([flow for flow in ruled if flow.id not in later_ids], carried)
    found: Any = replace(traffic, flows=carried) if isinstance(traffic, Series) else carried
    return found, notes


def rules_on(flows: FlowSet, before: Topology, after: Topology, ids_hold: bool = False) -> FlowSet:
    """The flows, with rules that mean on `after` what they meant on `before`.

    A rule outlives what it names, so that it holds again when a node or a link returns. Parallel
    links are matched as at a re-import, by what they are like; where `ids_hold`, first by id.
    """
    if before is after or not any(flow.avoid or flow.tunnels for flow in flows):
        return flows
    if ids_hold:
        link_ids = counterparts(before.links, after.links)
    else:
        link_ids = {link.id: now for now, link in earlier_links(after, before).items()}

    def link_now(link_id: str) -> str:
        is_reused = link_id in before.link_index and link_id in after.link_index
        return link_ids.get(link_id, f"{link_id} (removed)" if is_reused else link_id)

    @cache
    def names_now(name: str) -> tuple[str, ...]:
        if (meant := avoided_element(before, name)) is None:
            return (name,)
        kind, id_ = meant
        now = link_now(id_) if kind == "link" else id_
        read = avoided_element(after, name)
        if read == (kind, now) or (read is None and now == id_):
            return (name,)
        # A link that another stands in for may yet return.
        return (f"{kind}:{now}",) if read else (name, f"{kind}:{now}")

    def carried(flow: Flow) -> Flow:
        avoid = tuple(dict.fromkeys(now for name in flow.avoid for now in names_now(name)))
        tunnels = tuple(tuple(map(link_now, tunnel)) for tunnel in flow.tunnels)
        return replace(flow, avoid=avoid, tunnels=tunnels)

    return tuple(carried(flow) if flow.avoid or flow.tunnels else flow for flow in flows)


def _wiring(topology: Topology) -> list[tuple[str, str, str]]:
    return [(link.id, link.source, link.target) for link in topology.links]


def _kept(earlier: Mapping[str, Flow], unsaid: Collection[str]) -> Iterator[str]:
    keeping = [flow for flow in earlier.values() if not stated_rules([flow]).isdisjoint(unsaid)]
    if kinds := [_NOUNS[name] for name in unsaid if name in stated_rules(keeping)]:
        yield (
            f"The new traffic names no {' or '.join(kinds)}, so the plan's are kept for "
            f"{plural(len(keeping), 'flow')}."
        )


def _lifted(earlier: Mapping[str, Flow], flows: FlowSet) -> Iterator[str]:
    if freed := [
        flow.id
        for flow in flows
        if flow.id in earlier and stated_rules([earlier[flow.id]]) - stated_rules([flow])
    ]:
        yield f"The new traffic lifts a rule from {plural(len(freed), 'flow')}: {listed(freed)}."


def _unmatched(gone: list[Flow], flows: FlowSet) -> Iterator[str]:
    """Measured traffic may have one flow for each pair, where the plan had several."""
    ends = {(flow.source, flow.target) for flow in flows}
    if merged := [flow.id for flow in gone if (flow.source, flow.target) in ends]:
        yield (
            f"The new traffic has no match for {plural(len(merged), 'flow')} with rules: "
            f"{listed(merged)}. Other flows between the same ends do not take those rules."
        )
