"""What an operator has to know to read a front of changed metrics."""

from collections.abc import Iterator

from routing_engine.goals.tune.search import MetricFront


def metric_notes(front: MetricFront) -> Iterator[str]:
    """What the search was allowed. Any goal that changes metrics says this."""
    lowest, highest, step = front.check.circuits.metric_range
    yield f"New metrics are from {lowest:,} to {highest:,}, in steps of {step:,}."
