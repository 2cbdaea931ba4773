"""Policies for a network or traffic that has changed."""

from dataclasses import replace

import numpy as np

from routing_engine.errors import CancelledError
from routing_engine.goals.replanning import earlier_utilisation, recommended_utilisation
from routing_engine.goals.steer.cases import Cases
from routing_engine.goals.steer.mix import NO_POLICIES, Mix
from routing_engine.goals.steer.planner import SteeringRun
from routing_engine.goals.steer.start import Start
from routing_engine.goals.steer.sweep import Point, Sweep
from routing_engine.goals.steer.terms import SteerSettings
from routing_engine.model.edit_words import count_metric_changes
from routing_engine.model.in_place import in_place
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import Plan
from routing_engine.model.policies import Policy, SegmentList, Steering
from routing_engine.model.series import Series
from routing_engine.routings.carry_over import counterparts, segments_on
from routing_engine.routings.later_edits import pending_edits
from routing_engine.routings.segments import Pair
from routing_engine.support.progress import Monitor


def replan_policies(
    plan: Plan,
    index: int,
    topology: Topology,
    traffic: FlowSet | Series,
    settings: SteerSettings,
    monitor: Monitor,
) -> Plan:
    """Trade the busiest link against the number of policies that are added, changed or removed.

    The solution's changed metrics stay, where the network still has the old ones.
    """
    solution, target = plan.solutions[index], settings.target_utilisation
    if not isinstance(traffic, Series):
        settings = replace(settings, hold_out=0.0)
    edits = pending_edits(solution.edits, plan.topology, topology)
    unlimited = replace(settings, max_policies=None)
    run = SteeringRun(topology, traffic, unlimited, monitor.part(0, 0.8), edits)
    kept, lost_shares = _carried_over(plan, index, run.cases)
    start, broken = Start(run.cases, kept), sorted(lost_shares)
    earlier, forced = start.mix, _pair_numbers(broken, run.cases)
    run.sweep_from(start, earlier_utilisation(solution, target), forced)
    wanted = recommended_utilisation(solution, target, run.sweep.points[0].busiest)
    found, points = run.plan("changes"), run.sweep.points
    recommended = max(i for i, point in enumerate(points) if point.busiest <= wanted)
    solutions = tuple(
        replace(s, churn_mbps=_moved_mbps(run, p.mix, earlier))
        for s, p in zip(found.solutions, points, strict=True)
    )
    try:
        fresh = _afresh(run, wanted, monitor.part(0.8, 1)) or points[recommended]
    except CancelledError:
        fresh, found.report["cancelled"] = points[recommended], True
        found.report["notes"].append("It was stopped before it had compared with a fresh solve.")
    found.report["replan"] = {
        "recommended": recommended,
        "wanted_utilisation": wanted,
        "unchanged_utilisation": run.sweep.start.busiest,
        "fresh_changes": fresh.mix.changes_from(earlier, forced),
        "fresh_churn_mbps": _moved_mbps(run, fresh.mix, earlier),
        "forced_churn_mbps": sum(
            f.demand_mbps * lost_shares.get((f.source, f.target), 0.0) for f in found.flows
        ),
    }
    if broken:
        found.report["replan"]["forced_changes"] = list(map(list, broken))
        found.report["notes"].append(
            f"Policies that lose a waypoint or an end: {len(broken):,}. They are among every "
            "solution's changes."
        )
    if planned := count_metric_changes(plan.topology, solution.edits):
        left = count_metric_changes(topology, edits)
        found.report["notes"].append(
            f"A replan looks for no new metrics. It keeps {left:,} of the solution's {planned:,}."
            + " The other circuits are gone or have changed, and are taken as they are."
            * (left < planned)
        )
    if (most := settings.max_policies) is not None:
        found.report["notes"].append(f"A replan does not keep to the limit of {most:,} policies.")
    return replace(found, solutions=solutions)


def reroute(plan: Plan, index: int, topology: Topology, flows: FlowSet, monitor: Monitor) -> Plan:
    """As many policies as the chosen solution has, planned afresh for this one case."""
    settings = SteerSettings.from_record(plan.settings)
    settings = replace(settings, algorithm="lp", protect=(), normal_utilisation=None, hold_out=0.0)
    run = SteeringRun(topology, flows, settings, monitor)
    policies = plan.solutions[index].policies or ()
    sweep = run.sweep = Sweep(run.effects, NO_POLICIES, monitor)
    sweep.offer(Mix.of_policies(run.cases, _carried_over(plan, index, run.cases)[0]))
    sweep.try_count(len(policies))
    solution = run.solution(sweep.points[0], {})
    note = (
        "Re-optimised has new policies for this case alone: "
        f"{len(solution.policies or ()):,}, in place of {len(policies):,}."
    )
    return run.wrapped([solution], {"notes": [note]}, Steering())


def _pair_numbers(ends: list[tuple[str, str]], cases: Cases) -> frozenset[int]:
    """Each one's place among the pairs with traffic, or else a negative number of its own."""
    pairs = (cases.pair_of(*each) for each in ends)
    return frozenset(-count if pair is None else pair for count, pair in enumerate(pairs, 1))


def _moved_mbps(run: SteeringRun, mix: Mix, earlier: Mix) -> float:
    """The traffic that takes another waypoint than it did."""
    pairs, parts = np.union1d(mix.pairs, earlier.pairs), []
    for sign, each in ((1.0, mix), (-1.0, earlier)):
        igp = np.setdiff1d(pairs, each.pairs)
        parts.append(each._replace(weights=sign * each.shares).lists())
        parts.append((igp, run.cases.targets[igp], np.full(len(igp), sign)))
    moving, _, shares = Mix.joined(*parts).lists()
    return float(run.pair_mbps[moving] @ np.abs(shares)) / 2


def _afresh(run: SteeringRun, wanted: float, monitor: Monitor) -> Point | None:
    """What a new run would choose for the same utilisation."""
    if run.report.get("cancelled"):
        return None
    monitor.report("Planning from scratch, to compare", 0)
    sweep = Sweep(run.effects, NO_POLICIES, monitor.quiet())
    sweep.descend(enough=wanted)
    sweep.meet(wanted)
    reaching = [point for point in sweep.points if point.busiest <= wanted]
    return reaching[-1] if reaching else next(iter(sweep.points), None)


def _carried_over(plan: Plan, index: int, cases: Cases) -> tuple[list[Policy], dict[Pair, float]]:
    """The policies without the lists that are no longer allowed, and the share that those had.

    A list that the routers had before the run is held to no limit, and stays while its parts do.
    """
    topology, node = cases.problem.topology, cases.problem.topology.node_index
    their_own = {p.ends: p.as_planned().shares for p in in_place(plan.topology)}
    link_ids = counterparts(plan.topology.links, topology.links)

    def carried(source: str, target: str, each: SegmentList) -> SegmentList | None:
        if isinstance(via := each.waypoint, tuple):
            segments = segments_on(topology, source, via, link_ids)
            return SegmentList(each.weight, segments) if segments else None
        is_there = via in node and (
            via in their_own.get((source, target), ())
            or cases.may_turn(node[source], node[str(via)], node[target])
        )
        return each if via is None or is_there else None

    kept: list[Policy] = []
    lost_shares: dict[Pair, float] = {}
    for policy in plan.solutions[index].policies or ():
        has_ends = all(end in node for end in policy.ends)
        lists = [x for each in policy.lists if has_ends and (x := carried(*policy.ends, each))]
        if len(lists) < len(policy.lists):
            total, left = (sum(weight for weight, _ in own) for own in (policy.lists, lists))
            lost_shares[policy.ends] = (total - left) / total
        if policy.ends not in lost_shares or any(via is not None for _, via in lists):
            kept.append(Policy(*policy.ends, tuple(lists)))
    return kept, lost_shares
