"""Holding a result to its proof. The two may differ by rounding, and by nothing more."""

from routing_engine.errors import SolverError

# Relative, and also absolute in the figure's own unit.
ROUNDING = 1e-6


def exceeds(value: float, limit: float) -> bool:
    """True also for what is not a number."""
    return not value <= limit + ROUNDING * (1 + abs(limit))


def at_most(value: float, limit: float, value_name: str, limit_name: str) -> float:
    """Return a value that theory keeps within a limit, less any rounding that took it past."""
    if exceeds(value, limit):
        raise SolverError(
            f"A proof failed its check: {value_name} is {value:.9g}, "
            f"above {limit_name} of {limit:.9g}."
        )
    return min(value, limit)


def gap(value: float, bound: float | None) -> float | None:
    """How far a value is above its lower bound, as a fraction of it. None if it has none."""
    if bound is None:
        return None
    bound = at_most(bound, value, "the bound", "the solution's own figure")
    if bound == 0:
        return 0.0 if value == 0 else None
    return value / bound - 1
