"""Names the measurements of one design on one network."""

from dataclasses import dataclass, replace
from typing import Any

from operator_ui.reproduction.cases import Case, Network, OwnCase, Traffic
from operator_ui.reproduction.design import PAPER_K, Design
from operator_ui.reproduction.tasks import Simulation, Solve, Unconstrained
from routing_engine.model.network import PathAlgorithm
from routing_engine.settings import SolveSettings
from simulation.settings import SimulationSettings, Transport

PATH_ALGORITHMS: tuple[PathAlgorithm, ...] = ("ksp", "ksredp")


@dataclass(frozen=True)
class Method:
    """A planner and a transport. Paths are KSP's, and acknowledgements count, unless stated."""

    name: str
    solver: SolveSettings
    transport: Transport = "mptcp"


def _over_ppfs(routing: Method) -> Method:
    return replace(routing, name=f"{routing.name}, PPFS", transport="ppfs")


OSPF = Method("OSPF", SolveSettings("ospf"), "tcp")
ERA = Method("ERA", SolveSettings("era"))
ERA_NO_ACKS = Method("ERA, ACKs ignored", SolveSettings("era", count_acks=False))
PAPER_HYBRID = Method("Hybrid, one seed", SolveSettings("hybrid", seeding="single"))
HYBRID = Method("Hybrid, seeded throughout", SolveSettings("hybrid"))
LP = Method("LP", SolveSettings("lp"))
LP_KSREDP = Method("LP, KSREDP", SolveSettings("lp", "ksredp"))
LP_NO_ACKS = Method("LP, ACKs ignored", SolveSettings("lp", count_acks=False))
ERA_PPFS, ERA_NO_ACKS_PPFS, LP_PPFS, LP_NO_ACKS_PPFS = map(
    _over_ppfs, (ERA, ERA_NO_ACKS, LP, LP_NO_ACKS)
)


@dataclass(frozen=True)
class Experiment:
    """Its flow sets are drawn as the paper's, unless it is given `traffic`."""

    network: Network
    design: Design
    buffer_packets: int | None = None
    traffic: tuple[Traffic, ...] = ()
    scale_down: float = 1

    @property
    def flow_counts(self) -> dict[str, tuple[int, ...]]:
        return dict(self.design.flow_counts)

    def cases(self, load: str, flow_count: int) -> list[Case]:
        network, numbers, seed = self.network, range(self.design.flow_sets), self.design.seed
        if self.traffic:
            return [OwnCase(network, load, flow_count, n, seed, self.traffic[n]) for n in numbers]
        return [Case(network, load, flow_count, n, seed) for n in numbers]

    def heaviest_cases(self, load: str | None = None) -> list[Case]:
        load = load or self.design.simulated_load
        return self.cases(load, max(self.flow_counts[load]))

    def all_cases(self) -> list[Case]:
        sizes = [(load, count) for load, counts in self.design.flow_counts for count in counts]
        return [case for size in sizes for case in self.cases(*size)]

    def solve(self, case: Case, routing: Method, **changes: Any) -> Solve:
        settings = replace(routing.solver, seed=case.seed, **changes)
        # The fully seeded hybrid runs as the product does, choosing its own sizes.
        if settings.algorithm == "era" or settings.seeding == "single":
            sizes = self.design.population, self.design.generations
            settings = replace(settings, population=sizes[0], generations=sizes[1])
        return Solve(case, settings, settings.k == PAPER_K and case in self.heaviest_cases())

    def unconstrained(self, load: str | None = None) -> list[Unconstrained]:
        return [Unconstrained(case) for case in self.heaviest_cases(load)]

    def simulations(self, routing: Method) -> list[Simulation]:
        """One for each flow set of the heaviest load."""
        settings = SimulationSettings(
            routing.transport,
            self.design.seconds,
            buffer_packets=self.buffer_packets,
            scale_down=self.scale_down,
        )
        return [
            Simulation(self.solve(case, routing), replace(settings, seed=case.seed))
            for case in self.heaviest_cases()
        ]
