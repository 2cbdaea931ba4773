"""Try every single failure, and rank them by harm."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from routing_engine.analysis import problem_of
from routing_engine.model.failures import PROTECTIONS, Failure, single_failures
from routing_engine.model.network import Topology
from routing_engine.model.plan import DEFAULT_GOAL, Plan
from routing_engine.model.scenario import INTACT, Scenario
from routing_engine.support.progress import SILENT, Monitor
from routing_engine.whatif.impact import Event, Outcome, Running

# Re-optimising costs about as much as the first solve, so large plans get it for the worst only.
_PATHS_REOPTIMISED = 500_000
_FEWEST_REOPTIMISED = 10
_PATHS_FOR_A_STEERED_FLOW = 10


@dataclass(frozen=True)
class FailureHarm:
    """`kind` is "link", "node" or "risk_group". `lost_reoptimised_mbps` is None if not tried.

    `cut_off_mbps` is the demand that the failure leaves with no path, beyond a failed node's own.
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
    congested_mbps = intact.immediate().lost_mbps

    def added_loss_mbps(outcome: Outcome) -> float:
        return max(0.0, outcome.lost_mbps - congested_mbps)

    def harm_of(failure: Failure) -> FailureHarm:
        event, evaluator = event_of(failure.scenario), running.on_routers
        resplit, reconverged, hit = event.resplit(), event.reconverged(), event.flows_hit
        lost_anyway = intact.settled.cut_off | evaluator.at_failed_nodes(event.scenario)
        return FailureHarm(
            failure.kind,
            failure.id,
            failure.name,
            added_loss_mbps(event.immediate()),
            added_loss_mbps(resplit),
            None if hit else 0.0,
            hit,
            resplit.max_utilisation,
            evaluator.peak_mbps(event.settled.cut_off & ~lost_anyway),
            added_loss_mbps(reconverged),
            reconverged.max_utilisation,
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
        harms[position] = replace(harms[position], lost_reoptimised_mbps=added_loss_mbps(outcome))
    return sorted(harms, key=lambda harm: (-harm.cut_off_mbps, -(harm.lost_reoptimised_mbps or 0)))


def _single_failures(topology: Topology, include_nodes: bool) -> Iterator[Failure]:
    for failure in single_failures(topology, PROTECTIONS if include_nodes else ("links", "groups")):
        link = topology.link(failure.id) if failure.kind == "link" else None
        if not (link and any(topology.node(end).is_host for end in (link.source, link.target))):
            yield failure
