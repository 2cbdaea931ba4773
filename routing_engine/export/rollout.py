"""What an export to routers needs beside the solution, and what it changes."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, TypeVar

from routing_engine.errors import InputError
from routing_engine.model.network import Topology
from routing_engine.model.plan import Plan
from routing_engine.model.policies import SegmentPolicy

Item = TypeVar("Item")

DEFAULT_COLOR = 0xF10F
MAX_COLOR = 2**32 - 1


@dataclass(frozen=True)
class Rollout:
    """`earlier` is the plan, and `earlier_index` its solution, that the routers have now.

    `network` has today's router ids and SIDs, in place of those that the plan was made with.
    `color` is that of every policy.
    """

    earlier: Plan | None = None
    earlier_index: int = 0
    network: Topology | None = None
    color: int = DEFAULT_COLOR

    def __post_init__(self) -> None:
        if type(self.color) is not int or not 1 <= self.color <= MAX_COLOR:
            raise InputError(f"color: expected a whole number from 1 to {MAX_COLOR:,}")


def changes(
    before: Iterable[Item], after: Iterable[Item], key: Callable[[Item], Hashable]
) -> Iterator[tuple[Item | None, Item | None]]:
    """Each policy that is added, removed or changed, as it was and as it will be."""
    old, new = ({key(policy): policy for policy in each} for each in (before, after))
    for name in old | new:
        if old.get(name) != new.get(name):
            yield old.get(name), new.get(name)


def kind_of_change(before: object, after: object) -> Literal["added", "changed", "removed"]:
    return "added" if before is None else "removed" if after is None else "changed"


def too_deep(
    policies: Iterable[SegmentPolicy], topology: Topology, default_depth: int | None = None
) -> list[str]:
    """One problem for each head-end that cannot push a list. No shorter list follows its path."""
    over: dict[str, list[SegmentPolicy]] = {}
    for policy in policies:
        stated = topology.node(policy.source).label_depth
        depth = default_depth if stated is None else stated
        if depth is not None and policy.depth > depth:
            over.setdefault(policy.source, []).append(policy)
    problems = []
    for source, deep in over.items():
        head, deepest = topology.node(source), max(deep, key=lambda policy: policy.depth)
        limit = f"is taken to push {default_depth}"
        if head.label_depth is not None:
            limit = f"pushes {head.label_depth}"
        others = f", and {len(deep) - 1:,} more of its policies are too deep" * (len(deep) > 1)
        problems.append(
            f"{head.name} {limit} at most, but its path to {topology.node(deepest.target).name} "
            f"needs {deepest.depth} labels{others}. If it can push more, give its label_depth in "
            "a nodes table. The goal steer needs only two."
        )
    return problems
