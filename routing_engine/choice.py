"""Choosing one point on a front. A choice is an index into `plan.solutions`."""

import numpy as np

from routing_engine.errors import InputError
from routing_engine.plan import Floats, Plan


def max_throughput(plan: Plan) -> int:
    throughput, delay = _objectives(plan)
    return int(np.lexsort((delay, -throughput))[0])


def lowest_delay(plan: Plan) -> int:
    throughput, delay = _objectives(plan)
    return int(np.lexsort((-throughput, delay))[0])


def knee(plan: Plan) -> int:
    """The point furthest below the straight line between the front's two ends."""
    throughput, delay = _objectives(plan)
    advantage = _rescaled(throughput) - _rescaled(delay)
    return int(advantage.argmax()) if advantage.max() > 1e-9 else max_throughput(plan)


def at_least_throughput(plan: Plan, throughput_mbps: float) -> int:
    """The lowest delay among solutions that carry this much."""
    throughput, delay = _objectives(plan)
    if not throughput.max() >= throughput_mbps:
        raise InputError(
            f"No solution carries {throughput_mbps:g} Mbps; the most is {throughput.max():g} Mbps."
        )
    return int(np.where(throughput >= throughput_mbps, delay, np.inf).argmin())


def at_most_delay(plan: Plan, delay_ms: float) -> int:
    """The highest throughput among solutions within this delay."""
    throughput, delay = _objectives(plan)
    if not delay.min() <= delay_ms:
        raise InputError(f"No solution is within {delay_ms:g} ms; the least is {delay.min():g} ms.")
    return int(np.where(delay <= delay_ms, throughput, -np.inf).argmax())


LANDMARKS = {"max-throughput": max_throughput, "knee": knee, "lowest-delay": lowest_delay}


def select(plan: Plan, choice: str | int) -> int:
    """Resolve a landmark's name, or an index counted from 0."""
    if choice in LANDMARKS:
        return LANDMARKS[str(choice)](plan)
    if str(choice).isdecimal() and int(choice) < len(plan.solutions):
        return int(choice)
    raise InputError(
        f"solution {choice!r}: expected {', '.join(LANDMARKS)} "
        f"or an index from 0 to {len(plan.solutions) - 1}"
    )


def share_of_optimum(plan: Plan, index: int) -> float:
    """How much of the optimal throughput a choice settles for. Choosing the top asks for all."""
    report, chosen_mbps = plan.report, plan.solutions[index].throughput_mbps
    if "target_share" in report:  # what a replan gave up went to churn, not to delay
        return report["target_share"]
    # The report, not the solutions: a plan may hold just one point of its front.
    if chosen_mbps >= report.get("best_throughput_mbps", 0) * (1 - 1e-6):
        return 1.0
    return chosen_mbps / (report.get("optimal_throughput_mbps") or report["best_throughput_mbps"])


def _objectives(plan: Plan) -> tuple[Floats, Floats]:
    return (
        np.array([solution.throughput_mbps for solution in plan.solutions]),
        np.array([solution.delay_ms for solution in plan.solutions]),
    )


def _rescaled(values: Floats) -> Floats:
    return (values - values.min()) / (np.ptp(values) or 1.0)
