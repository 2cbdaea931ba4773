"""ERA's operators, bound to one problem and registered in a DEAP toolbox."""

from collections.abc import Sequence

import numpy as np
from deap import base, tools

from routing_engine.goals.throughput.era import selection, variation
from routing_engine.goals.throughput.era.layout import layout_of
from routing_engine.goals.throughput.era.objectives import Objective, extra_objectives
from routing_engine.goals.throughput.era.population import Population
from routing_engine.goals.throughput.era.scoring import throughput_and_delay
from routing_engine.goals.throughput.terms import ThroughputSettings
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.problem import Problem
from routing_engine.support.threads import Threads

# Divisions of each axis for NSGA-III's reference points, by the number of objectives.
_DIVISIONS = {3: 12, 4: 6}


def build_toolbox(
    problem: Problem,
    settings: ThroughputSettings,
    threads: Threads,
    objectives: Sequence[Objective] | None = None,
) -> base.Toolbox:
    """`objectives` stand in for the extra ones that the settings name."""
    layout, rng = layout_of(problem), np.random.default_rng(settings.seed)
    extras = extra_objectives(settings.objectives) if objectives is None else objectives
    objective_count = 2 + len(extras)

    def blank(count: int) -> Population:
        widths = (problem.path_count, len(problem.capacity_mbps), objective_count)
        return Population(*(np.zeros((count, width)) for width in widths))

    def rows_of(group: Population) -> tuple[np.ndarray, ...]:
        return group.genes, group.loads, rng.integers(2**64, size=(len(group), 1), dtype=np.uint64)

    def initialise(group: Population, base_rates_mbps: Floats) -> None:
        """Build on a routing that meets the floors, or on each of several rows of them alike."""
        bases = np.atleast_2d(base_rates_mbps)
        rows = np.linspace(0, len(bases) - 1, len(group)).round().astype(int)
        runs = np.unique(rows, return_index=True, return_counts=True)
        for row, first, count in zip(*runs, strict=True):
            add_traffic(group[first : first + count], bases[row])

    def add_traffic(group: Population, base_rates_mbps: Floats) -> None:
        """Add random traffic of the lowest class, in the room that is left."""
        base_loads_mbps = problem.usage @ base_rates_mbps
        served_mbps = problem.flow_rates_mbps(base_rates_mbps)
        leftover = layout._replace(
            demand_mbps=np.maximum(layout.demand_mbps - served_mbps, 0) * ~layout.protected,
            capacity_mbps=np.maximum(layout.capacity_mbps - base_loads_mbps, 0),
            floor_mbps=np.zeros_like(layout.floor_mbps),
            protected=np.zeros_like(layout.protected),
        )
        threads.over_rows(variation.initialise, rows_of(group), leftover)
        group.genes[group.genes < 1e-9 * layout.demand_mbps[layout.path_flow]] = 0
        group.genes[:] += base_rates_mbps
        group.loads[:] = (problem.usage @ group.genes.T).T

    def mate(offspring: Population, parents: Population, chosen: Ints) -> None:
        shared = (layout, parents.genes, parents.loads, float(settings.crossover_probability))
        threads.over_rows(variation.crossover, (*rows_of(offspring), chosen), *shared)

    def mutate(offspring: Population) -> None:
        odds = (float(settings.mutation_probability), float(settings.mutation_fraction))
        threads.over_rows(variation.mutate, rows_of(offspring), layout, *odds)

    def evaluate(group: Population) -> None:
        threads.over_rows(throughput_and_delay, (group.genes, group.scores), layout)
        for column, objective in enumerate(extras, start=2):
            values = objective(problem, group.genes)
            # Sending nothing must not win on any objective.
            group.scores[:, column] = np.where(group.scores[:, 0] < 0, values, values.max() + 1)

    toolbox = base.Toolbox()
    for operator in (blank, initialise, mate, mutate, evaluate):
        toolbox.register(operator.__name__, operator)
    toolbox.register("choose_parents", selection.tournament, rng=rng)
    if extras:
        points = tools.uniform_reference_points(objective_count, _DIVISIONS.get(objective_count, 4))
        toolbox.register("select", selection.nsga3, rng=rng, reference_points=points)
    else:
        toolbox.register("select", selection.nsga2, rng=rng)
    return toolbox
