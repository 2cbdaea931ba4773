"""One ERA run, from seeds to a front."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import moocore
import numpy as np

from routing_engine.goals.throughput import pareto
from routing_engine.goals.throughput.era.convergence import Convergence
from routing_engine.goals.throughput.era.evolution import first_generation, generations
from routing_engine.goals.throughput.era.objectives import Objective
from routing_engine.goals.throughput.era.population import Population
from routing_engine.goals.throughput.era.toolbox import build_toolbox
from routing_engine.goals.throughput.sizing import Effort
from routing_engine.goals.throughput.terms import ThroughputSettings
from routing_engine.model.plan import Floats, Ints, Solution
from routing_engine.model.problem import Problem
from routing_engine.support.progress import Monitor, Progress
from routing_engine.support.threads import Threads


@dataclass(frozen=True, eq=False)
class Start:
    """A replan's first chromosomes and further objectives, and how it charts chromosomes."""

    genes: Sequence[Floats]
    objectives: Sequence[Objective]
    chart: Callable[[Floats], list[list[float]]]


def run_era(
    problem: Problem,
    settings: ThroughputSettings,
    effort: Effort,
    seeds: Sequence[Solution],
    base_rates_mbps: Floats,
    until_stalled: bool,
    monitor: Monitor,
    start: Start | None = None,
) -> tuple[list[Solution], list[dict[str, Any]]]:
    """Return the front and the logbook. Asked to stop, it returns what it has."""
    size, convergence = effort.population, Convergence(problem)
    if not until_stalled:
        monitor = monitor.even()
    # Seeds are tuned to two objectives; a third needs room for random chromosomes.
    seed_places = size // 2 if settings.objectives else size
    seed_genes = [seeds[i].rates_mbps for i in pareto.thinned(pareto.scores_of(seeds), seed_places)]
    seed_genes += start.genes if start else ()
    with Threads(size * problem.path_count) as threads:
        toolbox = build_toolbox(problem, settings, threads, start.objectives if start else None)
        population = first_generation(toolbox, problem, size, seed_genes, base_rates_mbps)
        seed_scores = population.scores[: len(seed_genes)].copy()
        for generation, _ in enumerate(generations(toolbox, population)):
            # Crowding may push a good seed out of the population, but never off the front.
            scores = np.vstack([seed_scores, population.scores])
            # Not pareto.non_dominated: merging near ties is too slow for every generation.
            on_front = moocore.is_nondominated(scores)
            front = scores[on_front]
            front = front[np.argsort(-front[:, 0])]
            figures = convergence.record(front)
            shown = pareto.as_pairs(front)
            if start:
                shown = start.chart(_genes_of(np.flatnonzero(on_front), seed_genes, population))
            fraction = generation / max(effort.generations, 1)
            stage = "Searching for better routings"
            monitor.on_progress(Progress(stage, fraction, generation, shown, figures=figures))
            done = generation >= effort.generations or (until_stalled and convergence.stalled())
            if done or monitor.should_stop():
                break
    final = _genes_of(_final_rows(scores, size), seed_genes, population)
    return list(map(problem.solution, final)), list(convergence.logbook)


def _genes_of(rows: Ints, seed_genes: Sequence[Floats], population: Population) -> Floats:
    """A copy of these rows, which count the seeds and then the population."""
    genes = [*seed_genes, *population.genes]
    return np.array([genes[row] for row in rows])


def _final_rows(scores: Floats, size: int) -> Ints:
    if scores.shape[1] == 2:
        return pareto.thinned(scores, size)
    return pareto.non_dominated(scores)
