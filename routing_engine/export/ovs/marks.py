"""The DSCP that marks each priority's packets, and the queue that serves them."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

# EF, the assured classes from the highest down, and then class selectors. Linux's HTB has eight
# priorities, and a label has three bits to tell them by.
_USUAL_DSCPS = (46, 34, 26, 18, 16, 10, 8)
MOST_QUEUES = 8


class Mark(NamedTuple):
    """With no `dscp` it takes whatever no other class claims. A higher `queue` is served first."""

    dscp: int | None = None
    queue: int = 0


def usual_dscps(priorities: Iterable[int]) -> dict[int, int | None]:
    """Highest first. The lowest class has none, and nor has any beyond the queues."""
    levels = sorted(set(priorities), reverse=True)
    return dict.fromkeys(levels) | dict(zip(levels[:-1], _USUAL_DSCPS, strict=False))


def marks_of(dscps: dict[int, int | None]) -> dict[int, Mark]:
    """Neighbouring priorities with the same DSCP share a queue."""
    runs = groupby(sorted(dscps), dscps.get)
    return {level: Mark(dscp, queue) for queue, (dscp, run) in enumerate(runs) for level in run}


def mark_problems(marks: dict[int, Mark]) -> Iterator[str]:
    owners: dict[int | None, int] = {}
    for level, mark in marks.items():
        if marks[owner := owners.setdefault(mark.dscp, level)] != mark:
            same = "no dscp" if mark.dscp is None else f"the dscp {mark.dscp}"
            yield (
                f"classes['{level}']: it has {same}, like priority {owner}, but a class between "
                "them has another"
            )
    if len(owners) > MOST_QUEUES:
        yield f"classes: a port has {MOST_QUEUES} queues, so give neighbouring classes one dscp"
