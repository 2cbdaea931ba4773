"""What the prices prove: for each number of changes, a floor under the busiest link."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from routing_engine.goals.steer.cases import Cases
from routing_engine.goals.steer.pricing import Pricer, RowDuals
from routing_engine.goals.steer.search import Branch
from routing_engine.model.plan import Floats
from routing_engine.model.policies import CasePrice, Fork, Proof, Step

# A floor rules a count out only if it clears the utilisation by more than rounding could.
_CLEAR = 1 + 1e-7


class Floors:
    """The best floor so far for each count. `cited` are the proofs of those that were cited."""

    def __init__(self, cases: Cases, pricer: Pricer) -> None:
        self._cases, self._pricer = cases, pricer
        self._proofs: list[Proof] = []
        self._floors, self._proven_by = (
            np.zeros(len(cases.sources) + 1),
            np.full(len(cases.sources) + 1, -1),
        )
        self._cited: set[int] = set()

    @property
    def cited(self) -> list[Proof]:
        return [self._proofs[index] for index in sorted(self._cited - {-1})]

    def add_prices(self, duals: RowDuals) -> None:
        floors = self._pricer.best_detours(duals).floors()
        floors = np.pad(floors, (0, len(self._floors) - len(floors)), mode="edge")
        self._add(floors, Proof("policies", (case_prices(self._cases, duals),)))

    def add_search(self, count: int, root: Branch) -> None:
        if (floor := root.proven) > self.busiest(count) * _CLEAR:
            proof = Proof("policies", tuple(self._steps(root, floor)), count)
            self._add(np.where(np.arange(len(self._floors)) <= count, floor, 0), proof)

    def busiest(self, count: int, cite: bool = False) -> float:
        """No `count` changes bring the busiest link under this."""
        count = min(count, len(self._floors) - 1)
        if cite:
            self._cited.add(int(self._proven_by[count]))
        return float(self._floors[count])

    def needed(self, busiest: float, cite: bool = False) -> int:
        """No fewer changes bring the busiest link down to this."""
        if count := int(np.count_nonzero(self._floors > busiest * _CLEAR + 1e-12)):
            self.busiest(count - 1, cite)
        return count

    def staircase(self, counts: Iterable[int], cite: bool = False) -> list[list[float]]:
        """The edge of what is out of reach, as (utilisation, count) with a step at each count."""
        steps = sorted({self.busiest(count, cite) / _CLEAR**2 for count in counts})
        heights = [*(self.needed(busiest, cite) for busiest in steps), 0]
        return [[at, n] for at, pair in zip(steps, pairwise(heights), strict=True) for n in pair]

    def _add(self, floors: Floats, proof: Proof) -> None:
        self._proven_by[floors > self._floors] = len(self._proofs)
        self._floors = np.maximum(self._floors, floors)
        self._proofs.append(proof)

    def _steps(self, branch: Branch, floor: float) -> Iterator[Step]:
        """Branches that were searched past the floor of the whole are cut back to it."""
        if not branch.sides or branch.floor >= floor:
            yield case_prices(self._cases, branch.duals)
            return
        cases, pair = self._cases, branch.sides[0].chosen[-1]
        nodes = cases.problem.topology.nodes
        yield Fork(nodes[cases.sources[pair]].id, nodes[cases.targets[pair]].id)
        for side in branch.sides:
            yield from self._steps(side, floor)


def case_prices(cases: Cases, duals: RowDuals) -> tuple[CasePrice, ...]:
    links, columns = cases.problem.topology.links, (*duals.rows, duals.prices)
    return tuple(
        CasePrice(cases.failures[failure].key, sample, links[link].id, bool(fixed), price)
        for failure, sample, link, fixed, price in zip(*(c.tolist() for c in columns), strict=True)
    )
