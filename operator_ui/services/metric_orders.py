"""The order of a stored solution's metrics, kept because it can take seconds to work out."""

from dataclasses import dataclass, field
from functools import lru_cache

from operator_ui import stored_plans
from operator_ui.models import Solution
from operator_ui.services.edits import fingerprint
from routing_engine.export.metrics.order import MetricOrder, metric_order
from routing_engine.model.network import Topology


@dataclass(frozen=True)
class _Question:
    """`key` stands for the solution by its content, as a row's id can pass to another."""

    key: str
    network: Topology | None
    solution: Solution = field(compare=False)


def order_of(solution: Solution, network: Topology | None = None) -> MetricOrder:
    """On today's `network`, or else on the run's own."""
    run = solution.run
    key = fingerprint([run.result_id, run.network_id, run.flows_id, run.series_id, solution.edits])
    is_same = network is None or network == stored_plans.inputs_of(run)[0]
    return _order(_Question(key, None if is_same else network, solution))


@lru_cache(maxsize=32)
def _order(question: _Question) -> MetricOrder:
    return metric_order(stored_plans.plan_of(question.solution), 0, question.network, quick=True)
