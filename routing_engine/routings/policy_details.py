"""Each policy of a solution as an operator weighs it, and how two sets of them differ."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from routing_engine.model.in_place import describe_list, legs_and_links, steps_of
from routing_engine.model.network import Topology
from routing_engine.model.plan import Plan
from routing_engine.model.policies import Policy, SegmentList, Via, segments_by
from routing_engine.model.problem import Problem
from routing_engine.paths.igp import Igp

Change = Literal["added", "changed", "removed"]


@dataclass(frozen=True)
class ListDetail:
    """`links` are all that its traffic crosses. `delay_ms` is None where it has no route.

    A list that is more than a waypoint has its `segments` in words, and its first stop as that.
    """

    weight: int
    waypoint: str | None
    delay_ms: float | None
    links: list[str]
    segments: str | None = None


@dataclass(frozen=True)
class PolicyDetail:
    """`igp` is the route without the policy. `moved_mbps` is the traffic that takes a detour.

    In a replan, or from policies in place, `change` says what became of it, and one that was
    removed is listed too.
    """

    source: str
    target: str
    traffic_mbps: float
    moved_mbps: float
    added_delay_ms: float | None
    relieves: str | None
    lists: list[ListDetail]
    igp: ListDetail
    change: Change | None


@dataclass(frozen=True)
class PolicyChange:
    """`before` and `after` give each list's weight and waypoint."""

    source: str
    target: str
    change: Change
    before: str
    after: str


def policy_changes(before: Iterable[Policy], after: Iterable[Policy]) -> list[PolicyChange]:
    """Return each policy that is added, removed, or splits its traffic differently."""
    old, new = ({policy.ends: policy for policy in each} for each in (before, after))
    return [
        PolicyChange(
            *ends,
            "added" if ends not in old else "removed" if ends not in new else "changed",
            _written(old.get(ends)),
            _written(new.get(ends)),
        )
        for ends in old | new
        if ends not in old or ends not in new or old[ends].shares != new[ends].shares
    ]


def policy_details(plan: Plan, index: int) -> list[PolicyDetail]:
    """Return the solution's policies, with the plan's own traffic and nothing failed."""
    plan, index = plan.applied(index)
    topology, policies = plan.topology, list(plan.policies(index))
    earlier = plan.steering.earlier if plan.steering else None
    changes = policy_changes(policies if earlier is None else earlier, policies)
    change_of = {(each.source, each.target): each.change for each in changes}
    igp_alone = (SegmentList(1, None),)
    policies += [Policy(*ends, igp_alone) for ends, c in change_of.items() if c == "removed"]
    traffic_mbps: dict[tuple[str, str], float] = defaultdict(float)
    for flow in plan.flows:
        traffic_mbps[flow.source, flow.target] += flow.demand_mbps
    table = Igp(Problem(topology, (), (), 0.0)).next_hops()

    def detail(policy: Policy, weight: int, via: Via) -> ListDetail:
        named = (
            (via[0].end, describe_list(topology, via)) if isinstance(via, tuple) else (via, None)
        )
        steps = steps_of(topology, policy.source, segments_by(via, policy.target)) or []
        legs, crossed = legs_and_links(topology, steps)
        sources, targets = np.array(legs, dtype=np.int64).reshape(-1, 2).T.copy()
        delay_ms = float(table.slowest_ms[targets, sources].sum()) + sum(
            x.delay_ms for x in crossed
        )
        if np.isinf(delay_ms) or not steps:
            return ListDetail(weight, named[0], None, [], named[1])
        links = [topology.links[link].id for link in table.shares(targets, sources).indices]
        return ListDetail(weight, named[0], delay_ms, links + [x.id for x in crossed], named[1])

    found = []
    for policy in policies:
        lists, igp = [detail(policy, *each) for each in policy.lists], detail(policy, 1, None)
        delays_ms = [each.delay_ms for each in lists if each.delay_ms is not None]
        added_ms = max(delays_ms) - igp.delay_ms if delays_ms and igp.delay_ms is not None else None
        mbps = float(traffic_mbps[policy.ends])
        moved_mbps, change = mbps * (1 - policy.shares.get(None, 0)), change_of.get(policy.ends)
        found.append(
            PolicyDetail(
                *policy.ends, mbps, moved_mbps, added_ms, policy.relieves, lists, igp, change
            )
        )
    return found


def _written(policy: Policy | None) -> str:
    lists = policy.lists if policy else ()
    return ", ".join(f"{weight} by {_by(via)}" for weight, via in lists)


def _by(via: Via) -> str:
    if isinstance(via, tuple):
        return describe_list(Topology((), ()), via)
    return "the IGP" if via is None else via
