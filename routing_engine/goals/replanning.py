"""What the replans of the goals about the busiest link share."""

from routing_engine.model.plan import Solution

# Where the earlier utilisation is out of reach, this near the least is recommended.
_NEAR_THE_LEAST = 1.01
# The earlier utilisation may have been summed in another order.
_ROUNDING = 1 + 1e-9


def earlier_utilisation(earlier: Solution, target: float | None) -> float:
    """What a replan tries to get back to: the run's target, or else where the busiest link was."""
    return max(earlier.figures["busiest_utilisation"] * _ROUNDING, target or 0.0)


def recommended_utilisation(earlier: Solution, target: float | None, least: float) -> float:
    wanted = earlier_utilisation(earlier, target)
    return wanted if wanted >= least else least * _NEAR_THE_LEAST
