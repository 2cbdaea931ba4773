"""Random cases whose rates span nine orders of magnitude, through every use of the LP."""

from concurrent.futures import ProcessPoolExecutor

from benchmarks.support import compile_era
from routing_engine.errors import SolverError
from tests.routing_engine.wide_range import plans_of, wide_case

SEEDS = range(10_000, 10_500)


def measure() -> str:
    compile_era()
    with ProcessPoolExecutor() as pool:
        errors = [error for error in pool.map(_error_in, SEEDS) if error]
    return "\n\n".join([f"Of {len(SEEDS)} cases, {len(errors)} end in a solver error.", *errors])


def _error_in(seed: int) -> str | None:
    try:
        list(plans_of(wide_case(seed)))
    except SolverError as error:
        return f"Seed {seed}: {error}"
    return None
