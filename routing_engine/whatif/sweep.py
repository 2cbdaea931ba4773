"""Try every single failure, and rank them by harm."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from routing_engine.analysis import problem_of
from routing_engine.evaluation.cautions import on_one_matrix
from routing_engine.evaluation.rule_watch import RuleWatch
from routing_engine.model.decision import is_policed
from routing_engine.model.failures import PROTECTIONS, Failure, single_failures
from routing_engine.model.network import Topology
from routing_engine.model.plan import DEFAULT_GOAL, Plan
from routing_engine.model.scenario import INTACT, Scenario
from routing_engine.support.progress import SILENT, Monitor
from routing_engine.whatif.impact import Event, Outcome, Running
from routing_engine.whatif.queues import describe_queues

# Re-optimising costs about as much as the first solve, so large plans get it for the worst only.
_PATHS_REOPTIMISED = 500_000
_FEWEST_REOPTIMISED = 10
_PATHS_FOR_A_STEERED_FLOW = 10


@dataclass(frozen=True)
class ClassHarm:
    """What a failure adds to the loss of the flows of one priority."""

    priority: int
    lost_immediate_mbps: float
    lost_reconverged_mbps: float
    lost_resplit_mbps: float
    lost_reoptimised_mbps: float | None


@dataclass(frozen=True)
class FailureHarm:
    """`kind` is "link", "node" or "risk_group". `lost_reoptimised_mbps` is None if not tried.

    `cut_off_mbps` is the demand that the failure leaves with no path, beyond a failed node's own,
    and `cut_off_by_rules_mbps` the part of it whose rules forbid the IGP's routes.
    `flows_past_rules` break a rule that they kept, once reconverged. `classes` is empty unless
    there are several.
    """

    kind: str
    id: str
    name: str
    lost_immediate_mbps: float
    lost_resplit_mbps: float
    lost_reoptimised_mbps: float | None
    flows_hit: int
    max_utilisation_resplit: float | None = None
    cut_off_mbps: float = 0.0
    lost_reconverged_mbps: float | None = None
    max_utilisation_reconverged: float | None = None
    cut_off_by_rules_mbps: float = 0.0
    flows_past_rules: int = 0
    classes: tuple[ClassHarm, ...] = ()


def sweep_failures(
    plan: Plan, index: int, include_nodes: bool = False, monitor: Monitor = SILENT
) -> list[FailureHarm]:
    """Fail each circuit between switches, each shared-risk group and, if asked, each switch.

    The worst comes first: by the traffic that has no path, then by the loss that re-optimising
    cannot win back, then by the others.
    """
    if plan.any_paths:
        plan, index = plan.only(index), 0
    running, failures = Running(plan, index), list(_single_failures(plan.topology, include_nodes))

    def event_of(scenario: Scenario) -> Event:
        return Event(plan, index, scenario, monitor.quiet(), running)

    intact = event_of(INTACT)
    congested, rules = intact.immediate(), RuleWatch(running.on_routers, intact.settled)

    def added_loss_mbps(outcome: Outcome) -> float:
        return max(0.0, outcome.lost_mbps - congested.lost_mbps)

    def added_by_class_mbps(outcome: Outcome) -> dict[int, float]:
        pairs = zip(outcome.classes, congested.classes, strict=True)
        added = {now.priority: max(0.0, now.lost_mbps - was.lost_mbps) for now, was in pairs}
        return added if len(added) > 1 else {}

    def harm_of(failure: Failure) -> FailureHarm:
        event, evaluator = event_of(failure.scenario), running.on_routers
        resplit, reconverged, hit = event.resplit(), event.reconverged(), event.flows_hit
        immediate = event.immediate()
        at_once, *later = map(added_by_class_mbps, (immediate, reconverged, resplit))
        lost_anyway = intact.settled.cut_off | evaluator.at_failed_nodes(event.scenario)
        return FailureHarm(
            failure.kind,
            failure.id,
            failure.name,
            added_loss_mbps(immediate),
            added_loss_mbps(resplit),
            None if hit else 0.0,
            hit,
            resplit.max_utilisation,
            evaluator.peak_mbps(event.settled.cut_off & ~lost_anyway),
            added_loss_mbps(reconverged),
            reconverged.max_utilisation,
            evaluator.peak_mbps(event.settled.forbidden & ~lost_anyway),
            rules.add(event.settled),
            tuple(
                ClassHarm(each, mbps, later[0][each], later[1][each], None if hit else 0.0)
                for each, mbps in at_once.items()
            ),
        )

    def severity(harm: FailureHarm) -> tuple[float, float]:
        # Where everything is carried, a failure that loses nothing still eats into the headroom.
        tie = harm.flows_hit if plan.goal == DEFAULT_GOAL else harm.max_utilisation_resplit or 0
        return harm.lost_resplit_mbps, tie

    tried = []
    for done, failure in enumerate(failures):
        monitor.report("Trying each failure", 0.2 * done / len(failures))
        tried.append((harm_of(failure), failure.scenario))
    tried.sort(key=lambda pair: severity(pair[0]), reverse=True)
    harms = [harm for harm, _ in tried]
    size = problem_of(plan).path_count or _PATHS_FOR_A_STEERED_FLOW * len(plan.flows)
    budget = max(_FEWEST_REOPTIMISED, _PATHS_REOPTIMISED // max(size, 1))
    worst = [position for position, harm in enumerate(harms) if harm.flows_hit][:budget]
    for done, position in enumerate(worst):
        monitor.report("Re-optimising", 0.2 + 0.8 * done / len(worst))
        outcome = event_of(tried[position][1]).reoptimised()
        harm, by_class = harms[position], added_by_class_mbps(outcome)
        harms[position] = replace(
            harm,
            lost_reoptimised_mbps=added_loss_mbps(outcome),
            classes=tuple(
                replace(each, lost_reoptimised_mbps=by_class[each.priority])
                for each in harm.classes
            ),
        )
    return sorted(harms, key=lambda harm: (-harm.cut_off_mbps, -(harm.lost_reoptimised_mbps or 0)))


def sweep_notes(plan: Plan, index: int) -> list[str]:
    """What the sweep's figures assume."""
    has_classes = len({flow.priority for flow in plan.flows}) > 1
    return [*on_one_matrix(plan, index), *[describe_queues(is_policed(plan, index))] * has_classes]


def _single_failures(topology: Topology, include_nodes: bool) -> Iterator[Failure]:
    for failure in single_failures(topology, PROTECTIONS if include_nodes else ("links", "groups")):
        link = topology.link(failure.id) if failure.kind == "link" else None
        if not (link and any(topology.node(end).is_host for end in (link.source, link.target))):
            yield failure
