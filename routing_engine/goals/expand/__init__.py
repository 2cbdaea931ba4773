"""As the traffic grows: which ports keep the links under a threshold, and when are they due?"""

from routing_engine.errors import InputError
from routing_engine.goals import landmarks
from routing_engine.goals.expand.terms import ExpandReport, ExpandSettings
from routing_engine.goals.goal import Axis, Bound, Goal, Highlight, Landmark
from routing_engine.goals.tune import METRIC_CHANGES, check_metric_settings
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import Plan
from routing_engine.model.series import Series
from routing_engine.support.progress import Monitor


def _plan(
    topology: Topology, traffic: FlowSet | Series, settings: ExpandSettings, monitor: Monitor
) -> Plan:
    # The solvers are slow to load, and reading a plan needs none of them.
    from routing_engine.goals.expand.planner import plan_expand

    return plan_expand(topology, traffic, settings, monitor)


def _check(settings: ExpandSettings) -> None:
    from routing_engine.evaluation.result import check_threshold

    check_metric_settings(settings)
    if settings.is_baseline:
        return
    if settings.target_utilisation is None:
        raise InputError("target_utilisation: give the share that no link may pass, such as 0.8")
    check_threshold(settings.target_utilisation, "target_utilisation")


COST = Axis(
    "cost",
    "Cost",
    "cost",
    higher_is_better=False,
    target="at_most_cost",
    target_label="Cost at most",
    unmet="No solution was found that costs {wanted:.10g} or less; the least is {best:.10g}.",
    baseline_label="Cost, as it buys nothing",
    measure=lambda plan, solution: sum(purchase.cost for purchase in solution.purchases),
)

EXPAND = Goal(
    name="expand",
    title="Cost of ports against changed metrics",
    question="What must I buy, where and when, to stay under a threshold as traffic grows?",
    needs="Needs only IS-IS or OSPF, and the new ports.",
    headline="{y} to spend, with {x}",
    x=METRIC_CHANGES,
    y=COST,
    landmarks=(
        Landmark("no-changes", "Ports alone", landmarks.best_x),
        Landmark("knee", "Best compromise", landmarks.knee),
        Landmark("least-cost", "Cheapest", landmarks.best_y),
    ),
    default_landmark="no-changes",
    bound=Bound(
        "cost_bound",
        claim_if_optimal="No routing at all needs ports that cost less.",
        claim="With any routing at all, the cost is at least {bound}.",
        # No IGP comes near it, so the gap says little of the search.
        short_claim="",
    ),
    highlights=(
        Highlight("cost_unchanged", "Ports alone cost", "no-changes", COST),
        Highlight("least_cost", "Least cost", "least-cost", COST),
    ),
    plan=_plan,
    plan_series=_plan,
    check=_check,
    searches="ports and IGP metrics",
    settings_type=ExpandSettings,
    reads_seed=lambda settings: settings.max_changes > 0,
    report_type=ExpandReport,
    fixed={"algorithm": "lp", "path_algorithm": "any"},
    edits_network=True,
    proven_figure="proven",
)
