"""Leaving the IGP in charge: how few segment-routing policies relieve the links?"""

from dataclasses import replace

from routing_engine.errors import InputError
from routing_engine.goals import landmarks
from routing_engine.goals.goal import BUSIEST, Axis, Bound, Goal, Highlight, Landmark
from routing_engine.goals.steer.terms import SteerReport, SteerSettings
from routing_engine.goals.tune import check_metric_settings
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import Plan
from routing_engine.model.series import Series
from routing_engine.support.progress import Monitor

_OF_METRICS = ("locked_links", "min_metric", "max_metric", "metric_step", "effort")


def _plan(
    topology: Topology, traffic: FlowSet | Series, settings: SteerSettings, monitor: Monitor
) -> Plan:
    # The solvers are slow to load, and reading a plan needs none of them.
    from routing_engine.goals.steer.planner import plan_steer

    return plan_steer(topology, traffic, settings, monitor)


def _reroute(plan: Plan, index: int, topology: Topology, flows: FlowSet, monitor: Monitor) -> Plan:
    from routing_engine.goals.steer.replan import reroute

    return reroute(plan, index, topology, flows, monitor)


def _replan(
    plan: Plan,
    index: int,
    topology: Topology,
    traffic: FlowSet | Series,
    settings: SteerSettings,
    monitor: Monitor,
) -> Plan:
    from routing_engine.goals.steer.replan import replan_policies

    STEER.check_rules(traffic)
    return replan_policies(plan, index, topology, traffic, settings, monitor)


def _check(settings: SteerSettings) -> None:
    if settings.normal_utilisation is not None and not settings.protect:
        raise InputError(
            "normal_utilisation: it needs failures to protect against; "
            "without them, use target_utilisation"
        )
    if settings.is_baseline and settings.max_changes:
        raise InputError(f"{settings.algorithm.upper()} is a baseline, and changes no metric.")
    for name in () if settings.max_changes else _OF_METRICS:
        if getattr(settings, name) != getattr(SteerSettings, name):
            raise InputError(f"{name}: it needs a number of metrics to change, above 0")
    check_metric_settings(settings)
    if settings.is_baseline and (settings.protect or settings.hold_out):
        raise InputError(
            f"{settings.algorithm.upper()} is a baseline for one matrix with nothing failed. "
            "An assessment gives its loads over time and through failures."
        )


_POLICIES = Axis(
    "policies",
    "Policies",
    "count",
    higher_is_better=False,
    target="at_most_policies",
    target_label="Policies at most",
    unmet="No solution has {wanted:g} policies or fewer; the fewest is {best:g}.",
    measure=lambda plan, solution: len(solution.policies or ()),
    nouns=("policy", "policies"),
)

_CHANGES = replace(
    _POLICIES,
    figure="changes",
    label="Policies changed",
    nouns=("change", "changes"),
    least_label="Fewest changes",
    measure=lambda plan, solution: solution.figures["changes"],
)

_FROM_THE_IGP = Goal(
    name="steer",
    title="Busiest link against policies",
    question="Leaving the IGP in charge, how few segment-routing policies relieve my links?",
    needs="Needs IS-IS or OSPF with segment routing.",
    headline="{x} on the busiest link, with {y}",
    x=BUSIEST,
    y=_POLICIES,
    landmarks=(
        Landmark("least-utilisation", "Most headroom", landmarks.best_x),
        Landmark("knee", "Best compromise", landmarks.knee),
        Landmark("fewest-policies", "Fewest policies", landmarks.best_y),
    ),
    default_landmark="least-utilisation",
    bound=Bound(
        "policies_bound",
        claim_if_optimal="No fewer policies keep the links within {x}.",
        claim="It takes at least {bound} to keep the links within {x}.",
        short_claim="The number of policies is within {gap} of the fewest for that utilisation.",
        covers="set of policies",
    ),
    highlights=(
        Highlight("least_utilisation", "Busiest link at best", "least-utilisation", BUSIEST),
        Highlight("policies_at_least", "Policies for that", "least-utilisation", _POLICIES),
    ),
    plan=_plan,
    plan_series=_plan,
    check=_check,
    reroute=_reroute,
    replan=_replan,
    changes=_CHANGES,
    searches="one waypoint",
    offers=("replan",),
    settings_type=SteerSettings,
    reads_seed=lambda settings: settings.max_changes > 0,
    report_type=SteerReport,
    fixed={"algorithm": "lp", "path_algorithm": "any"},
)

_FROM_POLICIES = replace(
    _FROM_THE_IGP,
    title="Busiest link against changes",
    headline="{x} on the busiest link, with {y} to the policies in place",
    y=replace(
        _CHANGES,
        target_label="Changes at most",
        unmet="No solution has {wanted:g} changes or fewer; the fewest is {best:g}.",
    ),
    landmarks=(
        *_FROM_THE_IGP.landmarks[:-1],
        Landmark("fewest-policies", "Fewest changes", landmarks.best_y),
    ),
    bound=Bound(
        "changes_bound",
        claim_if_optimal="No fewer changes keep the links within {x}.",
        claim="It takes at least {bound} to keep the links within {x}.",
        short_claim="The number of changes is within {gap} of the fewest for that utilisation.",
        covers="set of policies",
    ),
)

STEER = replace(_FROM_THE_IGP, from_policies=_FROM_POLICIES)
