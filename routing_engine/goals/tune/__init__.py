"""Leaving the routing to the IGP: how few changed metrics relieve the links?"""

from routing_engine.errors import InputError
from routing_engine.goals import landmarks
from routing_engine.goals.goal import BUSIEST, Axis, Goal, Highlight, Landmark
from routing_engine.goals.tune.terms import MetricSettings, TuneReport, TuneSettings
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import Plan
from routing_engine.model.series import Series
from routing_engine.support.progress import Monitor


def _plan(
    topology: Topology, traffic: FlowSet | Series, settings: TuneSettings, monitor: Monitor
) -> Plan:
    # The search is slow to load, and reading a plan needs none of it.
    from routing_engine.goals.tune.planner import plan_tune

    return plan_tune(topology, traffic, settings, monitor)


def check_metric_settings(settings: MetricSettings) -> None:
    lowest, highest = settings.min_metric, settings.max_metric
    if lowest is not None and highest is not None and lowest > highest:
        raise InputError(f"min_metric: {lowest:.10g} is above the highest metric, {highest:.10g}")
    if settings.is_baseline and settings.protect:
        raise InputError(
            f"{settings.algorithm.upper()} is a baseline for one matrix with nothing failed. "
            "An assessment gives its loads over time and through failures."
        )


METRIC_CHANGES = Axis(
    "metric_changes",
    "Metrics changed",
    "count",
    higher_is_better=False,
    target="at_most_metric_changes",
    target_label="Metrics at most",
    unmet="No solution changes {wanted:g} metrics or fewer; the fewest is {best:g}.",
    measure=lambda plan, solution: solution.figures.get("metric_changes", 0),
    nouns=("changed metric", "changed metrics"),
)

TUNE = Goal(
    name="tune",
    title="Busiest link against changed metrics",
    question="How few changes to the IGP's metrics relieve my links?",
    needs="Needs only IS-IS or OSPF.",
    headline="{x} on the busiest link, with {y}",
    x=BUSIEST,
    y=METRIC_CHANGES,
    landmarks=(
        Landmark("least-utilisation", "Most headroom", landmarks.best_x),
        Landmark("knee", "Best compromise", landmarks.knee),
        Landmark("fewest-changes", "No change", landmarks.best_y),
    ),
    default_landmark="least-utilisation",
    bound=None,
    highlights=(
        Highlight("least_utilisation", "Busiest link at best", "least-utilisation", BUSIEST),
        Highlight(
            "metric_changes_at_least",
            "Metric changes for that",
            "least-utilisation",
            METRIC_CHANGES,
        ),
    ),
    plan=_plan,
    plan_series=_plan,
    check=check_metric_settings,
    searches="IGP metrics",
    settings_type=TuneSettings,
    reads_seed=lambda settings: settings.max_changes > 0,
    report_type=TuneReport,
    fixed={"algorithm": "lp", "path_algorithm": "any"},
    edits_network=True,
    proven_figure="proven",
)
