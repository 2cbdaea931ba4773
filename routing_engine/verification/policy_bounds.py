"""Whether the bounds that a plan of policies states are those that its proofs give."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np

from routing_engine.model.plan import Solution
from routing_engine.verification.claims import Unchecked
from routing_engine.verification.policy_floors import ProvenFloors

FORCED_UNKNOWN = Unchecked(
    "figures.changes and figures.changes_bound: they count policies that had to change, which only "
    "the whole replan names."
)
# A run shades its floors to allow for rounding, but by less than this share.
_SHADED = 1e-4


def bound_faults(
    solution: Solution, floors: ProvenFloors, busiest: float, forced: Collection[object] | None
) -> Iterator[str]:
    """No replan changes fewer policies than those that are `forced` to."""
    figures, counted = solution.figures, floors.counted
    if (stated := figures.get(f"{counted}_bound")) is not None:
        proven = max(floors.needed(busiest), len(forced or ()))
        if forced is None and proven < stated <= figures.get(counted, 0):
            yield FORCED_UNKNOWN
        elif stated != proven and (stated < len(forced or ()) or _side(stated, floors, busiest)):
            yield f"{counted}_bound is given as {stated:g}, and the prices give {proven}"
    for other in {"policies", "changes"} - {counted}:
        if f"{other}_bound" in figures:
            yield f"{other}_bound is given, and the plan's prices bound the {counted}"
    if "busiest_bound" in figures:
        floor = floors.busiest(figures.get(counted, np.inf))
        yield from floor_faults("busiest_bound", figures["busiest_bound"], floor)


def run_bound_faults(report: Mapping[str, Any], floors: ProvenFloors) -> Iterator[str]:
    for name, proven in (
        ("utilisation_bound", floors.busiest(np.inf)),
        ("any_path_bound", floors.any_paths),
    ):
        if report.get(name) is not None:
            yield from floor_faults(name, report[name], proven)
    curve = report.get("bound", [])
    for place, (busiest, count) in enumerate(curve):
        side = _side(count, floors, busiest)
        # Each step is two points: its top, and its foot at the height of the next.
        if side > 0 or (side < 0 and place % 2 == 0):
            where = "above" if side > 0 else "under"
            yield f"the bound of {count:g} at {busiest:.9g} is {where} what is proven"
    tops = curve[::2]
    feet = [[x, count] for (x, _), (_, count) in zip(tops, [*tops[1:], (0, 0)], strict=False)]
    if curve[1::2] != feet:
        yield "the bound is not a staircase that ends at 0"


def _side(stated: float, floors: ProvenFloors, busiest: float) -> int:
    """1 if it is more than the floors call for, -1 if it is fewer, and otherwise 0."""
    if stated > floors.needed(busiest):
        return 1
    return -int(stated < floors.needed(busiest * (1 + _SHADED) + 1e-9))


def floor_faults(name: str, stated: float, proven: float) -> Iterator[str]:
    if not proven * (1 - _SHADED) - 1e-6 <= stated <= proven * (1 + 1e-7) + 1e-12:
        yield f"{name} is given as {stated:.9g}, and the prices give {proven:.9g}"
