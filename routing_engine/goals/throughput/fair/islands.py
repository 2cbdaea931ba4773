"""ERA with every flow's rate held.

Chromosomes under different caps cannot breed, so each cap has an island of its own.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import moocore

from routing_engine.goals.throughput import pareto
from routing_engine.goals.throughput.era.convergence import Convergence
from routing_engine.goals.throughput.era.evolution import first_generation, generations
from routing_engine.goals.throughput.era.population import Population
from routing_engine.goals.throughput.era.toolbox import build_toolbox
from routing_engine.goals.throughput.fair.contest import Contest
from routing_engine.goals.throughput.sizing import Effort
from routing_engine.goals.throughput.terms import ThroughputSettings
from routing_engine.model.plan import Solution
from routing_engine.model.problem import Problem
from routing_engine.support.progress import Monitor, Progress
from routing_engine.support.threads import Threads

_SMALLEST_ISLAND = 4


def evolve(
    problem: Problem,
    contests: Sequence[Contest],
    settings: ThroughputSettings,
    effort: Effort,
    until_stalled: bool,
    monitor: Monitor,
) -> tuple[list[Solution], list[dict[str, Any]]]:
    """Return the islands' best solutions and the logbook. Asked to stop, it returns what it has."""
    scores = pareto.scores_of(contest.start for contest in contests)
    rows = [row for row, contest in enumerate(contests) if contest.problem.flows]
    size = max(_SMALLEST_ISLAND, effort.population // max(len(rows), 1))
    convergence = Convergence(problem)
    with Threads(size * max(contest.problem.path_count for contest in contests)) as threads:
        islands = [_island(contests[row], settings, size, threads) for row in rows]
        for generation in range(effort.generations + 1):
            populations = list(zip(rows, map(next, islands), strict=True))
            for row, population in populations:
                scores[row, 1] = contests[row].whole_delay_ms(population.scores[:, 1]).min()
            front = scores[moocore.is_nondominated(scores)]
            monitor.on_progress(
                Progress(
                    "Searching for better routings",
                    generation / max(effort.generations, 1),
                    generation,
                    pareto.as_pairs(front),
                    figures=convergence.record(front),
                )
            )
            if not rows or monitor.should_stop() or (until_stalled and convergence.stalled()):
                break
    found = (
        contests[row].solution(genes)
        for row, population in populations
        for genes in population.genes[pareto.non_dominated(population.scores)]
    )
    return list(filter(None, found)), list(convergence.logbook)


def _island(
    contest: Contest, settings: ThroughputSettings, size: int, threads: Threads
) -> Iterator[Population]:
    toolbox = build_toolbox(contest.problem, settings, threads)
    score, total_mbps = toolbox.evaluate, contest.genes.sum()

    def evaluate(group: Population) -> None:
        score(group)
        group.scores[:, 0] = -total_mbps  # or rounding would pass for a trade-off

    toolbox.register("evaluate", evaluate)
    first = first_generation(toolbox, contest.problem, size, [contest.genes], contest.genes)
    return generations(toolbox, first)
