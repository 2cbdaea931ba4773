"""The generational loop."""

from collections.abc import Iterator, Sequence

import numpy as np
from deap import base

from routing_engine.goals.throughput.era.population import Population
from routing_engine.model.plan import Floats
from routing_engine.model.problem import Problem


def first_generation(
    toolbox: base.Toolbox,
    problem: Problem,
    size: int,
    seeds: Sequence[Floats],
    base_rates_mbps: Floats,
) -> Population:
    """The seeds, then random chromosomes built on `base_rates_mbps`, which meets the floors."""
    population = toolbox.blank(size)
    for row, rates_mbps in enumerate(seeds):
        population.genes[row], population.loads[row] = rates_mbps, problem.usage @ rates_mbps
    toolbox.initialise(population[len(seeds) :], base_rates_mbps)
    toolbox.evaluate(population)
    return population


def generations(toolbox: base.Toolbox, population: Population) -> Iterator[Population]:
    """Yield the population, then breed it in place and yield it again, without end."""
    size = len(population)
    offspring = toolbox.blank(size + size % 2)
    crowding = np.empty(size)
    order, room = toolbox.select(population.scores, size)
    crowding[order] = room
    while True:
        yield population
        parents = toolbox.choose_parents(population.scores, crowding, len(offspring))
        toolbox.mate(offspring, population, parents)
        toolbox.mutate(offspring)
        toolbox.evaluate(offspring)
        survivors, room = toolbox.select(np.vstack([population.scores, offspring.scores]), size)
        # Surviving children take the rows of the parents that lost, so most rows never move.
        is_child = survivors >= size
        rows = survivors.copy()
        rows[is_child] = np.flatnonzero(np.bincount(survivors, minlength=size)[:size] == 0)
        population[rows[is_child]] = offspring[survivors[is_child] - size]
        crowding[rows] = room
