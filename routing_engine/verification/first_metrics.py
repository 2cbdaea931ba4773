"""Whether the metrics that a plan of policies changes first keep to the run's rules."""

from collections.abc import Iterator

import numpy as np

from routing_engine.model.plan import Floats
from routing_engine.verification.claims import figure_findings, within
from routing_engine.verification.metrics import TOO_SLOW, MetricRules
from routing_engine.verification.steering import Steered


def first_metric_faults(
    today: Steered, edited: Steered, before: Floats, after: Floats
) -> Iterator[str]:
    """`before` and `after` are each link's worst under the routing in place.

    A replan keeps metrics that were chosen on another network, so they are only counted.
    """
    rules, solutions = MetricRules(today.facts), today.facts.plan.solutions
    edits, is_replan = solutions[0].edits, solutions[0].churn_mbps is not None
    for index, solution in enumerate(solutions):
        if solution.edits != edits:
            yield f"solution {index}: its metrics are not those that the plan's proofs are for"
        count = rules.count(solution.edits)
        faults = figure_findings(solution, {"metric_changes": count}, "its edits", 0)
        yield from within(f"solution {index}", faults)
    if any(values.keys() != {"igp_cost"} for values in edits.values()):
        yield "edits: they change more than metrics"
    if is_replan:
        return
    yield from within("edits", rules.edit_faults(edits))
    yield from within(
        "edits", rules.ceiling_faults(after[None], rules.ceilings(today.held, before[None]))
    )
    was_ms, is_ms = (each.flow_delays_ms(each.lists(each.in_place)) for each in (today, edited))
    joined = np.isfinite(was_ms)
    if not today.is_quick_enough(is_ms[joined] - was_ms[joined]).all():
        yield f"edits: {TOO_SLOW}"
