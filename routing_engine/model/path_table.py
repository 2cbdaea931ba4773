"""Every flow's paths as arrays, in which paths that start alike share their first links."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from routing_engine.model.network import Topology

if TYPE_CHECKING:
    from scipy import sparse

LinkPath = tuple[str, ...]
FlowPaths = Sequence[tuple[LinkPath, ...]]

NO_STEP = -1
_FLOWS_SPELT_AT_ONCE = 10_000


@dataclass(frozen=True, eq=False)
class PathTable(Sequence[tuple[LinkPath, ...]]):
    """Reads as each flow's paths, at a few bytes for each path however long it is.

    A step is a link's position and the step before it, which stands earlier in the arrays. A path
    is known by its last step. Flow i's are `last_step[flow_start[i]:flow_start[i + 1]]`.
    """

    link_ids: tuple[str, ...]
    flow_start: np.ndarray
    last_step: np.ndarray
    step_link: np.ndarray
    step_before: np.ndarray

    @classmethod
    def of(cls, topology: Topology, paths: FlowPaths) -> "PathTable":
        """Return these paths as a table, unless they already are one."""
        if isinstance(paths, PathTable):
            return paths
        position, listed = topology.link_index, list(chain.from_iterable(paths))
        links = np.array([position[link] for path in listed for link in path], dtype=np.int64)
        lengths = np.array(list(map(len, listed)), dtype=np.int64)
        starts, last_step = np.cumsum(lengths) - lengths, np.full(len(listed), NO_STEP)
        levels, step_count = [links[:0]], 0
        for depth in range(lengths.max(initial=0)):
            going = np.flatnonzero(lengths > depth)
            keys = last_step[going] * len(position) + links[starts[going] + depth]
            distinct, place = np.unique(keys, return_inverse=True)
            last_step[going] = step_count + place
            levels.append(distinct)
            step_count += len(distinct)
        before, link = np.divmod(np.concatenate(levels), max(len(position), 1))
        steps = (array.astype(np.int32) for array in (last_step, link, before))
        return cls(tuple(position), np.cumsum([0, *map(len, paths)], dtype=np.int64), *steps)

    @classmethod
    def empty(cls, topology: Topology, flow_count: int) -> "PathTable":
        """Return a table in which no flow has a path."""
        steps = np.empty((3, 0), np.int32)
        return cls(tuple(topology.link_index), np.zeros(flow_count + 1, np.int64), *steps)

    def __len__(self) -> int:
        return len(self.flow_start) - 1

    def __getitem__(self, flow: Any) -> Any:
        if isinstance(flow, slice):
            return tuple(map(self.__getitem__, range(len(self))[flow]))
        flow = range(len(self))[flow]
        return next(self._spelt(flow, flow + 1))

    def __iter__(self) -> Iterator[tuple[LinkPath, ...]]:
        for first in range(0, len(self), _FLOWS_SPELT_AT_ONCE):
            yield from self._spelt(first, min(first + _FLOWS_SPELT_AT_ONCE, len(self)))

    @cached_property
    def path_flow(self) -> np.ndarray:
        """The flow that each path belongs to."""
        return np.repeat(np.arange(len(self)), np.diff(self.flow_start))

    def along(self, link_values: np.ndarray, combine: Callable[..., Any] = np.add) -> np.ndarray:
        """Return each path's sum of the links' values, or what `combine` makes of them."""
        values = link_values[self.step_link]
        for steps, before in self._levels:
            values[steps] = combine(values[before], values[steps])
        return values[self.last_step]

    def loads(self, rates: np.ndarray) -> np.ndarray:
        """Return what each link carries when the paths carry these rates."""
        carried = np.bincount(self.last_step, rates, len(self.step_link))
        for steps, before in reversed(self._levels):
            np.add.at(carried, before, carried[steps])
        return np.bincount(self.step_link, carried, len(self.link_ids)).astype(np.float64)

    def crossings(self) -> "sparse.csc_array":
        """Return links by paths: 1 where the path crosses the link."""
        from scipy import sparse  # slow to load, and reading a plan does not need it

        links, starts = links_of(self.last_step, self.step_link, self.step_before)
        shape = (len(self.link_ids), len(self.last_step))
        return sparse.csc_array((np.ones(len(links)), links, starts), shape=shape)

    def only(self, kept: np.ndarray) -> "PathTable":
        """Return the paths that this mask keeps, without the steps that no path then takes."""
        needed = np.zeros(len(self.step_link), dtype=bool)
        needed[self.last_step[kept]] = True
        for steps, before in reversed(self._levels):
            needed[before[needed[steps]]] = True
        renumbered = np.append(np.cumsum(needed) - 1, NO_STEP).astype(np.int32)
        return PathTable(
            self.link_ids,
            np.append(0, np.cumsum(kept))[self.flow_start],
            renumbered[self.last_step[kept]],
            self.step_link[needed],
            renumbered[self.step_before[needed]],
        )

    def joined(self, other: "PathTable") -> tuple["PathTable", np.ndarray]:
        """Return each flow's paths of both tables, and their places in the two lists end to end."""
        offset = len(self.step_link)
        order = np.argsort(np.append(self.path_flow, other.path_flow), kind="stable")
        before = np.where(other.step_before == NO_STEP, NO_STEP, other.step_before + offset)
        return replace(
            self,
            flow_start=self.flow_start + other.flow_start,
            last_step=np.append(self.last_step, other.last_step + offset)[order],
            step_link=np.append(self.step_link, other.step_link),
            step_before=np.append(self.step_before, before),
        ), order

    @cached_property
    def _levels(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """The second steps of all paths, then the third and so on, each with those before them."""
        # Each pass doubles how far back a step has counted.
        depth = np.append(self.step_before != NO_STEP, 0).astype(np.int32)
        reached = np.append(self.step_before, NO_STEP)
        while (reached != NO_STEP).any():
            depth, reached = depth + depth[reached], reached[reached]
        order = np.argsort(
            depth[:-1].astype(np.min_scalar_type(depth.max())), kind="stable"
        ).astype(np.int32)
        levels = np.split(order, np.cumsum(np.bincount(depth[:-1]))[:-1])[1:]
        return [(steps, self.step_before[steps]) for steps in levels]

    def _spelt(self, first: int, end: int) -> Iterator[tuple[LinkPath, ...]]:
        flow_start = self.flow_start[first : end + 1]
        last_step = self.last_step[flow_start[0] : flow_start[-1]]
        links, starts = links_of(last_step, self.step_link, self.step_before)
        ids = list(map(self.link_ids.__getitem__, links.tolist()))
        paths = [tuple(ids[start:stop]) for start, stop in pairwise(starts.tolist())]
        return (tuple(paths[a:b]) for a, b in pairwise((flow_start - flow_start[0]).tolist()))


def links_of(
    last_step: np.ndarray, step_link: np.ndarray, step_before: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the links of these paths, end to end, and where each path's begin and the last end."""
    lengths, hops = np.zeros(len(last_step), dtype=np.int32), []
    going = np.flatnonzero(last_step != NO_STEP)
    steps = last_step[going]
    while len(going):
        lengths[going] += 1
        hops.append((going, step_link[steps]))
        steps = step_before[steps]
        going, steps = going[steps != NO_STEP], steps[steps != NO_STEP]
    starts = np.append(0, np.cumsum(lengths)).astype(np.int32)
    links = np.empty(starts[-1], dtype=np.int32)
    for back, (paths, crossed) in enumerate(hops, start=1):
        links[starts[paths + 1] - back] = crossed
    return links, starts
