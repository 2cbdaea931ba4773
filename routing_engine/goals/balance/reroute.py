"""The same choice as a balanced solution, on a network or traffic that has changed."""

import numpy as np

from routing_engine.goals.balance.balancer import OVER_THE_LEAST, Balancer, carrying_all
from routing_engine.goals.balance.staying import stay_on_igp
from routing_engine.goals.balance.terms import BalanceSettings
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import Plan
from routing_engine.model.records import link_positions
from routing_engine.support.progress import Monitor


def reroute(plan: Plan, index: int, topology: Topology, flows: FlowSet, monitor: Monitor) -> Plan:
    """The least delay at the chosen utilisation or, where that is out of reach, at the least.

    A solution that overloads a link, or is a baseline's, is not a utilisation to keep to.
    """
    problem = carrying_all(topology, flows, plan.ack_ratio)
    solution = problem.solution(np.zeros(problem.path_count))
    if problem.floor_mbps.any():
        chosen = plan.solutions[index].figures["busiest_utilisation"]
        chosen = 0.0 if plan.is_baseline else min(chosen, 1.0)
        balancer = Balancer(problem, monitor)
        held = link_positions(topology, tuple(plan.report.get("held", ())))
        balancer.set_aside(np.array(held, dtype=np.int64))
        balancer.least(enough=chosen)
        balancer.within(
            max(chosen, balancer.utilisation),
            over=0 if chosen > balancer.utilisation else OVER_THE_LEAST,
        )
        routing = balancer.routing()
        table, rates_of = balancer.finder.table([routing])
        problem, (point,) = stay_on_igp(
            problem.with_paths(table),
            [rates_of(routing)],
            balancer.held_mbps,
            BalanceSettings.from_record(plan.settings),
            monitor,
        )
        solution = point.routing
    return problem.plan([solution], {**plan.settings, "algorithm": "lp"}, {})
