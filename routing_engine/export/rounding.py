"""A solution's policies, with weights that one kind of router can hold.

They depend on the plan alone, so that a later export can work out what the routers were given.
"""

from typing import NamedTuple

import numpy as np

from routing_engine.export.fitting import Split, fitted_weights
from routing_engine.export.weights import (
    WeightLimits,
    as_shares,
    lowest_terms,
    nearest_weights,
    weight_choices,
)
from routing_engine.model.decision import follows_segments
from routing_engine.model.in_place import in_place
from routing_engine.model.plan import Floats, Ints, Plan
from routing_engine.model.policies import SegmentPolicy
from routing_engine.routings.igp_routes import IgpRoutes
from routing_engine.routings.segments import (
    FINEST_TOTAL_WEIGHT,
    PairPaths,
    is_shortest,
    paths_off_the_igp,
    segment_policies,
)


class Rounded(NamedTuple):
    """`planned` has every list, however small its share. `policies` are those to write.

    `utilisations` are the links' under those, where rounding has worked them out.
    """

    planned: list[SegmentPolicy]
    policies: list[SegmentPolicy]
    utilisations: Floats | None = None

    def altered(self) -> list[SegmentPolicy]:
        """The planned policies that are not written as they are. Earlier releases wrote these."""
        written = {policy.ends: policy for policy in self.policies}
        return [policy for policy in self.planned if written.get(policy.ends) != policy]


def rounded(plan: Plan, index: int, limits: WeightLimits) -> Rounded:
    """A list whose share is too small goes, and so does a policy that is then the IGP's routing."""
    routes = IgpRoutes(plan.topology)
    if follows_segments(plan, index):
        planned = segment_policies(plan, index)
        # The routers hold those that are in place, whatever their weights.
        held = {policy.ends: policy for policy in in_place(plan.topology)}
        fitted = (
            p if held.get(p.ends) == p else _steered(p, plan, routes, limits) for p in planned
        )
        return Rounded(planned, list(filter(None, fitted)))
    pairs = paths_off_the_igp(plan, index, routes)
    splits = {pair.policy.ends: _split(pair, limits) for pair in pairs if len(pair.shares) > 1}
    weights, utilisations = fitted_weights(plan, index, list(splits.values()), limits)
    chosen, policies = dict(zip(splits, weights, strict=True)), []
    for policy, paths, _ in pairs:
        if (own := chosen.get(policy.ends)) is None:
            policies.append(policy)
        elif written := _with_weights(policy, own):
            shares = {path: x for path, x in zip(paths, as_shares(own).tolist(), strict=True) if x}
            if written == policy or not routes.splits_like(*policy.ends, shares):
                policies.append(written)
    return Rounded([pair.policy for pair in pairs], policies, utilisations)


def _split(pair: PairPaths, limits: WeightLimits) -> Split:
    shares = np.array(list(pair.shares.values()))
    # The planned weights give even the least share one part in ten thousand.
    weights = np.array(list(pair.policy.lists.values()))
    if shares.min() * FINEST_TOTAL_WEIGHT < 0.5 or not limits.holds(weights.tolist()):
        weights = nearest_weights(shares, limits)
    return Split(pair.flows, tuple(pair.shares), shares, weights)


def _with_weights(policy: SegmentPolicy, weights: Ints) -> SegmentPolicy | None:
    lists = {each: n for each, n in zip(policy.lists, weights.tolist(), strict=True) if n}
    return None if is_shortest(lists, policy.target) else SegmentPolicy(*policy.ends, lists)


def _steered(
    policy: SegmentPolicy, plan: Plan, routes: IgpRoutes, limits: WeightLimits
) -> SegmentPolicy | None:
    """The weights that add least to any link, for each Mbps of the pair.

    Traffic has no part in it, so a policy that a replan leaves alone is written as it was.
    """
    if limits.holds(policy.lists.values()):
        return policy
    shares = as_shares(np.array(list(policy.lists.values())))
    choices = weight_choices(shares, limits)
    if plan.settings.get("protect") and len(shares) <= limits.total:
        # However light, a list may be there for when the others are broken.
        lightest = (shares * (limits.total - len(shares))).astype(np.int64) + 1
        choices = np.vstack([choices[choices.all(axis=1)], lightest])
    ways = [routes.list_shares(policy.source, segments) for segments in policy.lists]
    links = [plan.topology.link(link) for link in sorted(set().union(*ways))]
    effects = np.array([[way.get(x.id, 0) / x.capacity_mbps for x in links] for way in ways])
    added = ((as_shares(choices) - shares) @ effects).max(axis=1, initial=0)
    return _with_weights(policy, lowest_terms(choices[added.argmin()]))
