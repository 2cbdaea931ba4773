"""A solution of policies written out as paths and rates, for whatever follows paths."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from routing_engine.model.link_edits import as_decided
from routing_engine.model.network import Topology
from routing_engine.model.plan import LinkPath, Plan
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
    shares = {policy.ends: policy.shares for policy in solution.policies}
    ends = [(flow.source, flow.target) for flow in plan.flows]
    legs = {(s, t) for s, t in ends if s != t}
    for source, target in legs & shares.keys():
        for by in shares[source, target].keys() - {None}:
            legs |= {(source, str(by)), (str(by), target)}
    splits = igp_splits(as_decided(plan.topology, solution.edits), legs, monitor=monitor)
    paths, rates_mbps = [], []
    for flow, pair in zip(plan.flows, ends, strict=True):
        split = splits.get(pair, [])
        if pair in shares:
            split = _steered(plan.topology, splits, *pair, shares[pair]) or split
        paths.append(tuple(path for _, path in split))
        rates_mbps += [flow.demand_mbps * share for share, _ in split]
    solution = replace(solution, rates_mbps=np.array(rates_mbps, dtype=np.float64))
    return replace(plan, paths=tuple(paths), solutions=(solution,)), 0


def as_deployed(plan: Plan, index: int, monitor: Monitor = SILENT) -> tuple[Plan, int]:
    """As `with_paths`, on the network that the solution's edits leave."""
    return with_paths(*plan.applied(index), monitor)


def _steered(
    topology: Topology,
    splits: dict[tuple[str, str], Split],
    source: str,
    target: str,
    shares: dict[str | None, float],
) -> Split:
    found: dict[LinkPath, float] = defaultdict(float)
    for by, share in shares.items():
        legs = [splits[source, target]] if by is None else [splits[source, by], splits[by, target]]
        for part, path in legs[0] if by is None else _joined(topology, *legs):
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
