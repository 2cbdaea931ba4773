"""A population's arrays."""

from dataclasses import dataclass

from routing_engine.model.plan import Floats, Ints


@dataclass(frozen=True, eq=False)
class Population:
    """One chromosome per row: its path rates, its link loads and its scores."""

    genes: Floats
    loads: Floats
    scores: Floats

    def __len__(self) -> int:
        return len(self.genes)

    def __getitem__(self, rows: slice | Ints) -> "Population":
        return Population(self.genes[rows], self.loads[rows], self.scores[rows])

    def __setitem__(self, rows: slice | Ints, other: "Population") -> None:
        self.genes[rows], self.loads[rows] = other.genes, other.loads
        self.scores[rows] = other.scores
