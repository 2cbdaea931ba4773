"""Carrying everything: how much headroom can the busiest link get, and for how much delay?"""

from routing_engine.goals import landmarks
from routing_engine.goals.balance.terms import BalanceReport, BalanceSettings
from routing_engine.goals.goal import BUSIEST, DELAY, Bound, Goal, Highlight, Landmark
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import Plan
from routing_engine.model.series import Series
from routing_engine.support.progress import Monitor


def _plan(topology: Topology, flows: FlowSet, settings: BalanceSettings, monitor: Monitor) -> Plan:
    # The solvers are slow to load, and reading a plan needs none of them.
    from routing_engine.goals.balance.planner import plan_balance
    from routing_engine.goals.balance.rule_costs import rule_cost_notes

    if any(flow.has_rules for flow in flows):
        plan = plan_balance(topology, flows, settings, monitor.part(0, 0.9))
        plan.report["notes"] += rule_cost_notes(plan, monitor.part(0.9, 1))
    else:
        plan = plan_balance(topology, flows, settings, monitor)
    if settings.min_gain_ms:
        plan.report["notes"].append(
            f"A flow leaves today's route only to gain {settings.min_gain_ms:g} ms or more, or to "
            "relieve the busiest link. The gaps include the delay that this gives up. The goal "
            "steer finds the fewest policies for each utilisation."
        )
    return plan


def _reroute(plan: Plan, index: int, topology: Topology, flows: FlowSet, monitor: Monitor) -> Plan:
    from routing_engine.goals.balance.reroute import reroute

    return reroute(plan, index, topology, flows, monitor)


def _replan(
    plan: Plan,
    index: int,
    topology: Topology,
    flows: FlowSet | Series,
    settings: BalanceSettings,
    monitor: Monitor,
) -> Plan:
    from routing_engine.goals.balance.replan import replan_balance

    assert not isinstance(flows, Series)
    return replan_balance(plan, index, topology, flows, settings, monitor)


BALANCE = Goal(
    name="balance",
    title="Busiest link against delay",
    question="Carrying everything, how much headroom can I get, and for how much delay?",
    needs="Needs explicit paths for every flow that moves.",
    headline="{x} on the busiest link, at {y}",
    x=BUSIEST,
    y=DELAY,
    landmarks=(
        Landmark("least-utilisation", "Most headroom", landmarks.best_x),
        Landmark("knee", "Best compromise", landmarks.knee),
        Landmark("lowest-delay", "Lowest delay", landmarks.best_y),
    ),
    default_landmark="least-utilisation",
    bound=Bound(
        "delay_bound_ms",
        claim_if_optimal="No routing keeps the links within {x} with less delay.",
        claim="No routing keeps the links within {x} in under {bound}.",
        short_claim="The delay is within {gap} of the least that any paths allow.",
    ),
    highlights=(
        Highlight("least_utilisation", "Busiest link at best", "least-utilisation", BUSIEST),
        Highlight("delay_at_least_ms", "Delay at that point", "least-utilisation", DELAY),
        Highlight("lowest_delay_ms", "Lowest delay", "lowest-delay", DELAY, listed=False),
    ),
    plan=_plan,
    reroute=_reroute,
    replan=_replan,
    offers=("replan",),
    settings_type=BalanceSettings,
    reads_seed=lambda settings: False,
    report_type=BalanceReport,
    keeps_rules=True,
    fixed={"algorithm": "lp", "path_algorithm": "any"},
)
