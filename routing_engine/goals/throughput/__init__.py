"""The paper's goal: it does not all fit, so what is carried, and at what delay?"""

from routing_engine.goals import landmarks
from routing_engine.goals.goal import DELAY, Axis, Bound, Goal, Highlight, Landmark
from routing_engine.goals.throughput.terms import ThroughputReport, ThroughputSettings
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import Plan
from routing_engine.support.progress import Monitor

_CARRIED = Axis(
    "throughput_mbps",
    "Throughput",
    "Mbps",
    higher_is_better=True,
    target="at_least_mbps",
    target_label="Carry at least",
    unmet="No solution carries {wanted:g} Mbps; the most is {best:g} Mbps.",
    baseline_label="Offered",
)


def _plan(
    topology: Topology, flows: FlowSet, settings: ThroughputSettings, monitor: Monitor
) -> Plan:
    # The solvers are slow to load, and reading a plan needs none of them.
    from routing_engine.goals.throughput.planner import plan_throughput
    from routing_engine.goals.throughput.rule_costs import report_rule_costs

    if not any(flow.has_rules for flow in flows):
        return plan_throughput(topology, flows, settings, monitor)
    plan = plan_throughput(topology, flows, settings, monitor.part(0, 0.95))
    report_rule_costs(plan, settings, monitor.part(0.95, 1))
    return plan


def _reroute(plan: Plan, index: int, topology: Topology, flows: FlowSet, monitor: Monitor) -> Plan:
    from routing_engine.goals.throughput.reroute import reroute

    return reroute(plan, index, topology, flows, monitor)


def _check(settings: ThroughputSettings) -> None:
    from routing_engine.goals.throughput.era.objectives import extra_objectives

    extra_objectives(settings.objectives)


THROUGHPUT = Goal(
    name="throughput",
    title="Throughput against delay",
    question="It does not all fit: what do I carry, and at what delay?",
    needs="Needs explicit paths, and a rate limit on each flow.",
    headline="{x} at {y}",
    x=_CARRIED,
    y=DELAY,
    landmarks=(
        Landmark("lowest-delay", "Lowest delay", landmarks.best_y),
        Landmark("knee", "Best compromise", landmarks.knee),
        Landmark("max-throughput", "Max throughput", landmarks.best_x),
    ),
    default_landmark="max-throughput",
    bound=Bound(
        "delay_bound_ms",
        claim_if_optimal="No routing over {paths} carries {x} with less delay.",
        claim="No routing over {paths} carries {x} in under {bound}.",
        short_claim="The delay is within {gap} of the least that {paths} allow.",
    ),
    highlights=(
        Highlight("best_throughput_mbps", "Best throughput", "max-throughput", _CARRIED),
        Highlight("delay_at_best_ms", "Delay at that point", "max-throughput", DELAY),
        Highlight("lowest_delay_ms", "Lowest delay", "lowest-delay", DELAY, listed=False),
    ),
    plan=_plan,
    check=_check,
    reroute=_reroute,
    offers=("refine", "replan", "upgrades"),
    settings_type=ThroughputSettings,
    reads_seed=lambda settings: settings.algorithm != "lp" or settings.path_algorithm != "any",
    report_type=ThroughputReport,
    keeps_rules=True,
)
