"""How much work a run spends, chosen from the size of its problem and never from the clock."""

from dataclasses import dataclass

from routing_engine.errors import InputError
from routing_engine.goals.throughput.terms import (
    PAPER_GENERATIONS,
    PAPER_POPULATION,
    ThroughputSettings,
)

_GENES_BY_DEFAULT = 3_000_000
_GENES_AT_MOST = 100_000_000
_SMALLEST_POPULATION = 48
_PATH_SOLVES_AT_THE_TOP = 500_000


@dataclass(frozen=True)
class Effort:
    population: int
    generations: int
    sweep_points: int
    dives: int
    dive_solves: int
    top_solves: int
    fill: bool


def choose_effort(path_count: int, settings: ThroughputSettings) -> Effort:
    scale = _affordable_population(path_count)
    population = settings.population or scale
    if population * path_count > _GENES_AT_MOST and settings.population:
        raise InputError(
            f"population: {population} solutions of {path_count} paths need too much memory; "
            f"use at most {_GENES_AT_MOST // path_count}"
        )
    return Effort(
        population=population,
        generations=PAPER_GENERATIONS if settings.generations is None else settings.generations,
        sweep_points=max(40, scale // 6),
        dives=max(2, scale // 20),
        dive_solves=dive_solves(path_count),
        top_solves=max(40, min(scale, _PATH_SOLVES_AT_THE_TOP // max(path_count, 1))),
        fill=scale > PAPER_POPULATION // 4,
    )


def dive_solves(path_count: int) -> int:
    """The LP solves that one dive may spend."""
    return max(10, _affordable_population(path_count) // 8)


def _affordable_population(path_count: int) -> int:
    affordable = _GENES_BY_DEFAULT // max(path_count, 1) // 4 * 4
    return min(PAPER_POPULATION, max(_SMALLEST_POPULATION, affordable))
