"""What an export to routers needs beside the solution, and what it changes."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, TypeVar

from routing_engine.errors import InputError
from routing_engine.model.network import Topology
from routing_engine.model.plan import Plan

Item = TypeVar("Item")

DEFAULT_COLOR = 0xF10F
MAX_COLOR = 2**32 - 1
UNKNOWN_COLOR = 0


@dataclass(frozen=True)
class Rollout:
    """`earlier` is the plan, and `earlier_index` its solution, that the routers have now.

    Without one, they have the policies in place on the network, if any.

    `network` is today's. It has the router ids and SIDs to write, it must have all that a list
    uses, and the export's figures are worked out on it. `color` is that of every policy.

    `earlier_network` has the ids and SIDs that the earlier solution was written with, in place of
    its plan's. `earlier_color` is the color that the routers have; None is the same as `color`.
    With 0, for one that is not known, the change writes every policy and the rollback keeps
    `color`. `cautions` are the caller's own, which come before the export's.

    Steps start from a replan's own earlier rates, unless there is an `earlier` plan or they are to
    start `from_nothing`. With `use_headroom` they may fill links beyond the run's limit.

    Changed metrics need the routers' `igp`, as "isis:LEVEL:PROCESS" or "ospf:AREA:PROCESS", of
    which the protocol alone will do.
    """

    earlier: Plan | None = None
    earlier_index: int = 0
    network: Topology | None = None
    color: int = DEFAULT_COLOR
    earlier_color: int | None = None
    earlier_network: Topology | None = None
    cautions: tuple[str, ...] = ()
    from_nothing: bool = False
    use_headroom: bool = False
    igp: str = ""

    def __post_init__(self) -> None:
        for name, color in (("color", self.color), ("earlier_color", self.restored_color)):
            if type(color) is not int or not 1 <= color <= MAX_COLOR:
                raise InputError(f"{name}: expected a whole number from 1 to {MAX_COLOR:,}")

    @property
    def deployed_color(self) -> int:
        """The color that a change starts from."""
        return self.color if self.earlier_color is None else self.earlier_color

    @property
    def restored_color(self) -> int:
        """The color that a rollback ends on."""
        return self.color if self.deployed_color == UNKNOWN_COLOR else self.deployed_color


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
