"""What Break assumes of an overloaded link's queues, and how much rests on that."""

from routing_engine.evaluation.evaluator import Evaluation
from routing_engine.model.problem import Problem
from routing_engine.support.wording import rate


def describe_queues(has_priority_queues: bool) -> str:
    if has_priority_queues:
        return (
            "An overloaded link is taken to serve higher priorities first, which needs strict "
            "priority queues on every switch."
        )
    return (
        "This routing is not taken to have priority queues, so an overloaded link drops all "
        "classes alike."
    )


def queue_note(problem: Problem, has_queues: bool, found: Evaluation, when: str) -> str | None:
    """The assumption, and the highest class that gets less if it is wrong. None if none does."""
    assumed, other = (found.delivered(0, each).rates_mbps for each in (has_queues, not has_queues))
    for priority in sorted(set(problem.priority.tolist()), reverse=True):
        shown_mbps, other_mbps = (x[problem.priority == priority].sum() for x in (assumed, other))
        if other_mbps < shown_mbps and rate(other_mbps) != rate(shown_mbps):
            return (
                f"{describe_queues(has_queues)} {'Without' if has_queues else 'With'} such queues, "
                f"priority {priority} gets {rate(other_mbps)} {when}, not {rate(shown_mbps)}."
            )
    return None
