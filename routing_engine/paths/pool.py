"""The paths that have been generated so far, each kept once and known by its last step."""

import numpy as np

from routing_engine.model.path_table import NO_STEP
from routing_engine.paths.dijkstra import NONE, Graph
from routing_engine.support.compiled import compiled, inlined

# A step's link, the step before it, the first that follows it, and the next with the same one
# before it.
_LINK, _BEFORE, _FIRST_AFTER, _NEXT = range(4)


class PathPool:
    """Steps as in a `PathTable`. The first ones are the paths of one link, in the links' order."""

    def __init__(self, graph: Graph) -> None:
        self._graph, self._count = graph, len(graph.tail)
        self._steps = np.full((self._count, 4), NO_STEP, dtype=np.int32)
        self._steps[:, _LINK] = np.arange(self._count)

    @property
    def step_link(self) -> np.ndarray:
        return self._steps[: self._count, _LINK]

    @property
    def step_before(self) -> np.ndarray:
        return self._steps[: self._count, _BEFORE]

    def add(self, tree_links: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """Return a tree's path to each target, or `NO_STEP` for one that it does not reach."""
        self._make_room(len(tree_links))
        via, step_at, trail = np.full((3, len(self._graph.relays)), NONE, dtype=np.int32)
        via[self._graph.head[tree_links]] = tree_links
        self._count = _add_paths(
            self._steps, self._count, via, self._graph.tail, targets, step_at, trail
        )
        return step_at[targets]

    def add_listed(self, links: np.ndarray, starts: np.ndarray) -> np.ndarray:
        """Return the path of each `links[starts[i]:starts[i + 1]]`, or `NO_STEP` if it is empty."""
        self._make_room(len(links))
        last_steps = np.empty(len(starts) - 1, dtype=np.int32)
        self._count = _add_listed(self._steps, self._count, links, starts, last_steps)
        return last_steps

    def _make_room(self, more: int) -> None:
        if (needed := self._count + more) > len(self._steps):
            grown = np.empty((needed * 3 // 2, 4), dtype=np.int32)
            grown[: self._count] = self._steps[: self._count]
            self._steps = grown


@compiled
def _add_paths(
    steps: np.ndarray,
    count: int,
    via: np.ndarray,
    tail: np.ndarray,
    targets: np.ndarray,
    step_at: np.ndarray,
    trail: np.ndarray,
) -> int:
    for place in range(len(targets)):
        node, length = targets[place], 0
        while via[node] != NONE and step_at[node] == NO_STEP:
            trail[length] = node
            node, length = tail[via[node]], length + 1
        for back in range(length - 1, -1, -1):
            before, node = step_at[node], trail[back]
            step_at[node] = _step_after(steps, count, before, via[node])
            count += step_at[node] == count
    return count


@compiled
def _add_listed(
    steps: np.ndarray, count: int, links: np.ndarray, starts: np.ndarray, last_steps: np.ndarray
) -> int:
    for path in range(len(last_steps)):
        last_steps[path] = NO_STEP
        for hop in range(starts[path], starts[path + 1]):
            last_steps[path] = _step_after(steps, count, last_steps[path], links[hop])
            count += last_steps[path] == count
    return count


@inlined
def _step_after(steps: np.ndarray, count: int, before: int, link: int) -> int:
    """One that is not there yet becomes step number `count`."""
    step = link if before == NO_STEP else steps[before, _FIRST_AFTER]
    while step != NO_STEP and steps[step, _LINK] != link:
        step = steps[step, _NEXT]
    if step == NO_STEP:
        step = count
        steps[step, _LINK], steps[step, _BEFORE] = link, before
        steps[step, _FIRST_AFTER], steps[step, _NEXT] = NO_STEP, steps[before, _FIRST_AFTER]
        steps[before, _FIRST_AFTER] = step
    return step
