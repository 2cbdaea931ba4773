"""What rules on paths cost in headroom."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from routing_engine.errors import CancelledError, UnsettledError
from routing_engine.goals.balance.balancer import Balancer, carrying_all
from routing_engine.goals.goal import BUSIEST
from routing_engine.model.plan import Plan
from routing_engine.model.problem import TOLERANCE
from routing_engine.model.records import link_positions
from routing_engine.model.rules import without_rules
from routing_engine.support.progress import Monitor
from routing_engine.support.wording import percent


def rule_cost_notes(plan: Plan, monitor: Monitor) -> Iterator[str]:
    """The least utilisation of the plan, against that of the same flows with no rules."""
    if plan.report.get("cancelled") or not (carried_mbps := plan.solutions[0].throughput_mbps):
        return
    assert BUSIEST.measure
    with suppress(CancelledError, UnsettledError):
        monitor.report("Checking what the rules cost", 0)
        flows = tuple(map(without_rules, plan.flows))
        balancer = Balancer(carrying_all(plan.topology, flows, plan.ack_ratio), monitor)
        held = link_positions(plan.topology, tuple(plan.report.get("held", ())))
        balancer.set_aside(np.array(held, dtype=np.int64))
        balancer.least()
        carries_more = balancer.problem.floor_mbps.sum() > carried_mbps * (1 + TOLERANCE)
        more = ", with the flows that they cut off" if carries_more else ""
        yield (
            "Within the rules on paths the busiest link comes down to "
            f"{percent(BUSIEST.measure(plan, plan.solutions[0]))}, and without them to "
            f"{percent(balancer.utilisation)}{more}. The IGP's point ignores the rules."
        )
