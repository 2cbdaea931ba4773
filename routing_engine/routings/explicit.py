"""A solution of policies written out as paths and rates, for whatever follows paths."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from routing_engine.model.in_place import Step, steps_of
from routing_engine.model.link_edits import as_decided
from routing_engine.model.network import Topology
from routing_engine.model.plan import LinkPath, Plan
from routing_engine.model.policies import Policy, segments_by
from routing_engine.routings.baselines import Split, igp_splits
from routing_engine.support.progress import SILENT, Monitor

# All that rounding leaves of a share that has been used up.
_USED_UP = 1e-12


def with_paths(plan: Plan, index: int, monitor: Monitor = SILENT) -> tuple[Plan, int]:
    """Return a plan in which this solution has paths, and its index there.

    They load each link as the policies do while nothing has failed, and each flow's slowest is
    among them. A detour may pass through a node twice.
    """
    solution = plan.solutions[index]
    if solution.policies is None or len(solution.rates_mbps):
        return plan, index
    topology = as_decided(plan.topology, solution.edits)
    ends = [(flow.source, flow.target) for flow in plan.flows]
    pairs = {(s, t) for s, t in ends if s != t}
    steered = policy_splits(topology, [p for p in solution.policies if p.ends in pairs])
    splits = igp_splits(topology, pairs - steered.keys(), monitor=monitor) | steered
    paths, rates_mbps = [], []
    for flow, pair in zip(plan.flows, ends, strict=True):
        split = splits.get(pair, [])
        paths.append(tuple(path for _, path in split))
        rates_mbps += [flow.demand_mbps * share for share, _ in split]
    solution = replace(solution, rates_mbps=np.array(rates_mbps, dtype=np.float64))
    return replace(plan, paths=tuple(paths), solutions=(solution,)), 0


def policy_splits(topology: Topology, policies: Iterable[Policy]) -> dict[tuple[str, str], Split]:
    """The paths and their shares under each policy that has a list which works, by its ends."""
    ways = {policy.ends: _ways(topology, policy) for policy in policies}
    legs = {x for own in ways.values() for _, steps in own for x in steps if isinstance(x, tuple)}
    splits = igp_splits(topology, legs)
    return {ends: x for ends, own in ways.items() if (x := _steered(topology, splits, own))}


def as_deployed(plan: Plan, index: int, monitor: Monitor = SILENT) -> tuple[Plan, int]:
    """As `with_paths`, on the network that the solution's edits leave."""
    return with_paths(*plan.applied(index), monitor)


def _ways(topology: Topology, policy: Policy) -> list[tuple[float, list[Step]]]:
    """The share and the steps of each list that can work."""
    return [
        (share, steps)
        for via, share in policy.shares.items()
        if (steps := steps_of(topology, policy.source, segments_by(via, policy.target)))
    ]


def _steered(
    topology: Topology, splits: dict[tuple[str, str], Split], ways: list[tuple[float, list[Step]]]
) -> Split:
    found: dict[LinkPath, float] = defaultdict(float)
    for share, steps in ways:
        legs: list[Split] = [splits[x] if isinstance(x, tuple) else [(1.0, (x.id,))] for x in steps]
        split, *onward = legs
        for leg in onward:
            split = list(_joined(topology, split, leg))
        for part, path in split:
            found[path] += share * part
    total = sum(found.values())
    return [(share / total, path) for path, share in found.items()]


def _joined(topology: Topology, out: Split, onward: Split) -> Iterator[tuple[float, LinkPath]]:
    """Pair the two legs' paths off, the slowest first, so that they make few whole paths."""

    def delay_ms(route: tuple[float, LinkPath]) -> float:
        return sum(topology.link(link).delay_ms for link in route[1])

    legs = sorted(out, key=delay_ms), sorted(onward, key=delay_ms)
    while all(legs):
        share = min(leg[-1][0] for leg in legs)
        yield share, legs[0][-1][1] + legs[1][-1][1]
        for leg in legs:
            left, path = leg.pop()
            if left - share > _USED_UP:
                leg.append((left - share, path))
