"""What ERA can optimise beside throughput and delay.

To add an objective, write a function and name it in `EXTRA_OBJECTIVES`. It takes the problem and
a matrix with one chromosome in each row, and returns one value for each row. Lower is better.
"""

from collections.abc import Callable, Collection, Iterable

import numpy as np

from routing_engine.errors import InputError
from routing_engine.model.plan import Floats
from routing_engine.model.problem import Problem

Objective = Callable[[Problem, Floats], np.ndarray]

# The objective that only a replan has.
ROUTE_CHANGES = "route_changes"
_SAME_RATE = 1e-6


def flows_split(problem: Problem, genes: Floats) -> np.ndarray:
    return (np.add.reduceat(genes > 0, _first_paths(problem), axis=1) > 1).sum(axis=1)


def paths_used(problem: Problem, genes: Floats) -> np.ndarray:
    return np.count_nonzero(genes, axis=1)


def total_cost(problem: Problem, genes: Floats) -> np.ndarray:
    return np.einsum("ij,j->i", genes, problem.path_delay_ms)


def delay_spread(problem: Problem, genes: Floats) -> np.ndarray:
    """The slowest less the quickest used path, summed over the flows."""
    used_ms, first = np.where(genes > 0, problem.path_delay_ms, np.nan), _first_paths(problem)
    spread_ms = np.fmax.reduceat(used_ms, first, axis=1) - np.fmin.reduceat(used_ms, first, axis=1)
    return np.nansum(spread_ms, axis=1)


EXTRA_OBJECTIVES: dict[str, Objective] = {
    "flows_split": flows_split,
    "paths_used": paths_used,
    "total_cost": total_cost,
    "delay_spread": delay_spread,
}


def route_changes(running_mbps: Floats, counted: np.ndarray) -> Objective:
    """How many of the `counted` paths have another rate than they are running at."""

    def count(problem: Problem, genes: Floats) -> np.ndarray:
        differs = np.abs(genes - running_mbps) > _SAME_RATE * running_mbps
        return np.count_nonzero(differs & counted, axis=1)

    return count


def extra_objectives(names: Iterable[str], also: Collection[str] = ()) -> list[Objective]:
    """Those that are named, less the ones that the caller `also` allows, and supplies itself."""
    known, names = [*EXTRA_OBJECTIVES, *also], list(names)
    for name in names:
        if name == ROUTE_CHANGES and name not in also:
            raise InputError(f"objectives: {name} needs earlier routes, so it is for a replan")
        if name not in known:
            raise InputError(f"objectives: expected {', '.join(known)}, not {name!r}")
    return [EXTRA_OBJECTIVES[name] for name in dict.fromkeys(names) if name not in also]


def _first_paths(problem: Problem) -> np.ndarray:
    return problem.flow_start[:-1][problem.reachable]
