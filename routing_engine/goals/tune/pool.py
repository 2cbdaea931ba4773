"""Good sets of changes that differ from each other, from which chains start.

The best few changes are seldom among the best many, and a chain seldom leaves the family of sets
that it starts in. So the search keeps several families alive.
"""

from collections.abc import Iterable

import numpy as np

from routing_engine.goals.tune.chain import Found
from routing_engine.goals.tune.circuits import Changes

_KEPT, _ODDS_OF_THE_BEST = 6, 0.4
# Two sets are of one family if they share more than this part of their circuits.
_ALIKE = 0.7


class Pool:
    def __init__(self, random: np.random.Generator) -> None:
        self._random, self._found = random, list[Found]()

    def add(self, found: Iterable[Found]) -> None:
        self._found = sorted({*self._found, *found}, key=lambda x: (x.score, len(x.changes), x))

    def restart(self, found: Iterable[Found]) -> None:
        self._found = []
        self.add(found)

    def draw(self, budget: int) -> Changes:
        """The best of one of the best families within the budget."""
        rank = min(int(self._random.geometric(_ODDS_OF_THE_BEST)), _KEPT)
        leaders: list[set[int]] = []
        drawn: Changes = ()
        for changes in (each.changes for each in self._found if len(each.changes) <= budget):
            own = {circuit for circuit, _ in changes}
            if all(len(own & other) <= _ALIKE * min(len(own), len(other)) for other in leaders):
                leaders.append(own)
                drawn = changes
                if len(leaders) == rank:
                    break
        return drawn

    def part_of(self, changes: Changes, share: float) -> Changes:
        return tuple(change for change in changes if self._random.random() < share)
