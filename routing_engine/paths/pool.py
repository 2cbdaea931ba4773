"""The paths that have been generated so far, each kept once and known by its last step."""

import numpy as np

from routing_engine.model.path_table import NO_STEP
from routing_engine.paths.dijkstra import NONE, Graph
from routing_engine.support.compiled import compiled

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
        if (needed := self._count + len(tree_links)) > len(self._steps):
            grown = np.empty((needed * 3 // 2, 4), dtype=np.int32)
            grown[: self._count] = self._steps[: self._count]
            self._steps = grown
        via, step_at, trail = np.full((3, len(self._graph.relays)), NONE, dtype=np.int32)
        via[self._graph.head[tree_links]] = tree_links
        self._count = _add_paths(
            self._steps, self._count, via, self._graph.tail, targets, step_at, trail
        )
        return step_at[targets]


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
            step = via[node] if before == NO_STEP else steps[before, _FIRST_AFTER]
            while step != NO_STEP and steps[step, _LINK] != via[node]:
                step = steps[step, _NEXT]
            if step == NO_STEP:
                step, count = count, count + 1
                steps[step, _LINK], steps[step, _BEFORE] = via[node], before
                steps[step, _FIRST_AFTER], steps[step, _NEXT] = NO_STEP, steps[before, _FIRST_AFTER]
                steps[before, _FIRST_AFTER] = step
            step_at[node] = step
    return count
