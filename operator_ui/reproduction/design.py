"""The sizes of the study."""

from dataclasses import dataclass, replace

from routing_engine.goals.throughput.terms import PAPER_GENERATIONS, PAPER_POPULATION

PAPER_K = 5
SIMULATED_LOAD = "high"
# The Topology Zoo's meshed carrier and research networks of about GÉANT's size, by region.
BACKBONES = ("AttMpls", "Bics", "Chinanet", "Dfn", "Iij")


@dataclass(frozen=True)
class Design:
    """The defaults are the paper's. `flow_counts` pairs each load with its numbers of flows."""

    flow_counts: tuple[tuple[str, tuple[int, ...]], ...] = (
        ("low", (50, 100, 150, 200, 250, 300)),
        ("medium", (50, 100, 150, 200, 250, 300)),
        ("high", (50, 100, 150)),
    )
    flow_sets: int = 5
    k_values: tuple[int, ...] = (1, 2, 3, 4, PAPER_K, 7, 10, 20)
    population: int = PAPER_POPULATION
    generations: int = PAPER_GENERATIONS
    seconds: float = 120.0
    seed: int = 0
    simulated_load: str = SIMULATED_LOAD

    @property
    def simulated_flows(self) -> int:
        return max(dict(self.flow_counts)[self.simulated_load])

    def heaviest_only(self, flow_sets: int, seconds: float) -> "Design":
        """Return a design with only the simulated load, and no more than these sizes."""
        return replace(
            self,
            flow_counts=((self.simulated_load, (self.simulated_flows,)),),
            flow_sets=min(flow_sets, self.flow_sets),
            k_values=(PAPER_K, max(self.k_values)),
            seconds=min(seconds, self.seconds),
        )


FULL = Design()
QUICK = Design(
    flow_counts=(("low", (50, 150)), ("medium", (50, 150)), ("high", (50, 150))),
    flow_sets=1,
    k_values=(1, 3, PAPER_K, 10),
    population=100,
    generations=100,
    seconds=5.0,
)
