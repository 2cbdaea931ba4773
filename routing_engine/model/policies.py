"""Segment-routing policies, and what a plan of them holds beside its solutions."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from routing_engine.errors import InputError
from routing_engine.model.path_table import LinkPath
from routing_engine.model.series_origin import SeriesOrigin

ProofOf = Literal["policies", "any_paths"]

# At the finest, a policy's weights are percentages.
MAX_TOTAL_WEIGHT = 100
# The most that a router takes for one list.
MAX_WEIGHT = 2**32 - 1
POLICIES_FORMAT, POLICIES_VERSION = "flowfront-policies", 1


class Segment(NamedTuple):
    """One label. Without `links` it follows the IGP to `end`. A LAN is crossed by two links.

    With them it follows the IGP to the first one's source, and then crosses them to `end`.
    """

    end: str
    links: LinkPath = ()


Segments = tuple[Segment, ...]
# What a list goes by: nothing but the IGP, one waypoint, or the segments of any other list.
Via = str | Segments | None


def segments_by(via: Via, target: str) -> Segments:
    if isinstance(via, tuple):
        return via
    return tuple(Segment(node) for node in (via, target) if node is not None)


@dataclass(frozen=True)
class SegmentPolicy:
    """Shares all the traffic between two nodes over any segment lists, each with its weight."""

    source: str
    target: str
    lists: dict[Segments, int]

    @property
    def ends(self) -> tuple[str, str]:
        """The source and the target."""
        return self.source, self.target

    @property
    def depth(self) -> int:
        """The labels in its longest list."""
        return max(map(len, self.lists))

    def as_planned(self) -> "Policy":
        """Return the same policy, with a waypoint for each list that is no more than that."""

        def via(segments: Segments) -> Via:
            plain = (None, *({segments[0].end} - set(self.ends)))
            return next((by for by in plain if segments_by(by, self.target) == segments), segments)

        lists = (SegmentList(weight, via(segments)) for segments, weight in self.lists.items())
        return Policy(self.source, self.target, tuple(lists))

    def routes_like(self, other: "SegmentPolicy") -> bool:
        """Whether both give the same lists the same shares."""
        own, others = (sum(each.lists.values()) for each in (self, other))
        return self.lists.keys() == other.lists.keys() and all(
            weight * others == other.lists[segments] * own
            for segments, weight in self.lists.items()
        )


class SegmentList(NamedTuple):
    """A weight, and the node that its traffic goes by. With none it follows the IGP.

    A list that the routers already had may be any other, and then has its segments here.
    """

    weight: int
    waypoint: Via


@dataclass(frozen=True)
class Policy:
    """Shares all the traffic between two nodes over its lists, by weight.

    Both legs, to a waypoint and on from it, follow the IGP. A list that a failure breaks gives its
    weight to the others; with none left the traffic follows the IGP. `relieves` is the link that
    would be busiest without this policy, of those that it takes traffic from.
    """

    source: str
    target: str
    lists: tuple[SegmentList, ...]
    relieves: str | None = field(default=None, compare=False)

    @property
    def ends(self) -> tuple[str, str]:
        """The source and the target."""
        return self.source, self.target

    @property
    def shares(self) -> dict[Via, float]:
        """The fraction of the traffic that goes by each waypoint while nothing has failed."""
        total = sum(each.weight for each in self.lists)
        return {each.waypoint: each.weight / total for each in self.lists}

    def as_segments(self) -> SegmentPolicy:
        """Return the same policy, with a node segment for each waypoint and for the target."""
        lists = {segments_by(via, self.target): weight for weight, via in self.lists}
        return SegmentPolicy(self.source, self.target, lists)


class CasePrice(NamedTuple):
    """A price on one link's utilisation in one sample, under one failure.

    `failure` is a kind and an id, such as "node:A", or "" for none. The price is on the link's
    `fixed` limit, or else on its being no busier than the busiest.
    """

    failure: str
    sample: int
    link: str
    fixed: bool
    price: float


class Fork(NamedTuple):
    """Either this pair is among those that are counted, or it is not."""

    source: str
    target: str


Step = Fork | tuple[CasePrice, ...]


@dataclass(frozen=True)
class Proof:
    """Prices that put a floor under the busiest link. docs/methods/proof.md says how.

    `steps` is a tree, root first: a fork is followed by the side that counts its pair, then by the
    other, and each side ends in prices. A tree holds for up to `count` policies. One set of prices
    alone has no `count`, as it gives a floor for each.
    """

    proves: ProofOf
    steps: tuple[Step, ...]
    count: int | None = None


@dataclass(frozen=True, eq=False)
class Steering:
    """Where a series was planned for, `demands_mbps` has a row for each of its `times_s`.

    `earlier` are the policies that it started from: a replan's, or those in place. Its proofs count
    changes to them. A plan that `keeps_routing` plans no policies: its solutions only edit the
    network, and list the policies in place.

    A long series that has not been read yet has no `demands_mbps`. `fetch` then returns them, or
    raises `InputError` unless it finds those of the `digest`.
    """

    proofs: tuple[Proof, ...] = ()
    times_s: NDArray[np.float64] | None = None
    demands_mbps: NDArray[np.float64] | None = None
    earlier: tuple[Policy, ...] | None = None
    keeps_routing: bool = False
    origin: SeriesOrigin | None = None
    digest: str | None = None
    fetch: Callable[[], NDArray[np.float64]] | None = None


def planned_samples(samples: int, hold_out: float) -> int:
    """How many samples, from the first, are planned for when this share is held out."""
    planned = samples - round(samples * hold_out)
    if hold_out and not 0 < planned < samples:
        raise InputError(
            "hold_out: it needs a series, with a sample to plan for and one to hold out; "
            f"{hold_out:g} of {samples:,} leaves {planned:,} and {samples - planned:,}"
        )
    return planned
