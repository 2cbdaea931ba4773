"""Policies as arrays, in which a share need not be a ratio of small whole numbers."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from routing_engine.goals.steer.cases import Cases
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.policies import Policy, SegmentList, Via


class Mix(NamedTuple):
    """Policy i is on `pairs[i]`, and its lists are `start[i]:start[i + 1]` of the last two.

    A list whose waypoint is the pair's target follows the IGP, and one whose waypoint is past the
    nodes is among the cases' `own`.
    """

    pairs: Ints
    start: Ints
    waypoints: Ints
    weights: Floats

    @classmethod
    def of_lists(cls, pairs: Ints, waypoints: Ints, weights: Floats) -> "Mix":
        """Lists of one pair become one policy, and those with one waypoint one list."""
        span = waypoints.max(initial=0) + 1
        keys, place = np.unique(pairs * span + waypoints, return_inverse=True)
        distinct, first = np.unique(keys // span, return_index=True)
        summed = np.bincount(place, weights, len(keys)).astype(np.float64)
        return cls(distinct, np.append(first, len(keys)), keys % span, summed)

    @classmethod
    def joined(cls, *parts: tuple[Ints, Ints, Floats]) -> "Mix":
        """As `of_lists`, for several runs of lists."""
        pairs, waypoints, weights = zip(*parts, strict=True)
        return cls.of_lists(*(np.concatenate(each) for each in (pairs, waypoints, weights)))

    @classmethod
    def apart(cls, pairs: Ints, waypoints: Ints) -> "Mix":
        """A policy for each waypoint, which sends everything by it."""
        return cls(pairs, np.arange(len(pairs) + 1), waypoints, np.ones(len(pairs)))

    @classmethod
    def of_policies(cls, cases: Cases, policies: Iterable[Policy]) -> "Mix":
        """Of those that take some traffic off the IGP, the lists that work."""
        lists = [
            (pair, number, weight)
            for policy in policies
            if (pair := cases.pair_of(*policy.ends)) is not None and cases.has_route[pair]
            for weight, via in policy.lists
            if (number := cases.number_of(*policy.ends, via)) is not None
        ]
        pairs, waypoints, weights = np.array(lists, dtype=np.int64).reshape(-1, 3).T
        return cls.of_lists(pairs, waypoints, weights.astype(float)).detours(cases)

    @property
    def owner(self) -> Ints:
        """Each list's policy."""
        return np.repeat(np.arange(len(self.pairs)), np.diff(self.start))

    @property
    def shares(self) -> Floats:
        owner = self.owner
        return self.weights / np.bincount(owner, self.weights)[owner]

    def lists(self, kept: np.ndarray | slice = slice(None)) -> tuple[Ints, Ints, Floats]:
        """The pair, waypoint and weight of each list, or of those that a mask keeps."""
        return self.pairs[self.owner][kept], self.waypoints[kept], self.weights[kept]

    def only(self, policies: np.ndarray) -> "Mix":
        """The policies that this mask keeps."""
        return Mix.of_lists(*self.lists(policies[self.owner]))

    def detours(self, cases: Cases) -> "Mix":
        """Without lists of no weight, and then without policies that only follow the IGP."""
        used = Mix.of_lists(*self.lists(self.weights > 0))
        turns = used.waypoints != cases.targets[used.pairs[used.owner]]
        return used.only(np.bincount(used.owner, turns, len(used.pairs)) > 0)

    def changes_from(self, earlier: "Mix", forced: frozenset[int] = frozenset()) -> int:
        """How many policies are new, gone or different. The `forced` pairs count in any case."""
        return len(self.changed_pairs(earlier) | forced)

    def changed_pairs(self, earlier: "Mix") -> set[int]:
        if not len(earlier.pairs):
            return set(self.pairs.tolist())
        own, other = (
            set(zip(*mix.lists()[:2], mix.shares.round(12), strict=True)) for mix in (self, earlier)
        )
        return {int(pair) for pair, _, _ in own ^ other}

    def policies(self, cases: Cases, relieved: Iterable[str | None]) -> tuple[Policy, ...]:
        """The weights must be whole. The IGP's own list comes first."""
        name = [node.id for node in cases.problem.topology.nodes]
        vias: list[Via] = [*name, *cases.own.vias]
        waypoints, weights = self.waypoints.tolist(), self.weights.astype(int).tolist()
        ends = zip(cases.sources[self.pairs], cases.targets[self.pairs], strict=True)
        found = []
        for (source, target), span, link in zip(
            ends, pairwise(self.start.tolist()), relieved, strict=True
        ):
            lists = (
                SegmentList(weights[i], None if waypoints[i] == target else vias[waypoints[i]])
                for i in sorted(range(*span), key=lambda i: waypoints[i] != target)
            )
            found.append(Policy(name[source], name[target], tuple(lists), link))
        return tuple(found)


NO_POLICIES = Mix.apart(np.empty(0, np.int64), np.empty(0, np.int64))
