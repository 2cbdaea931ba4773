"""Try every single failure, and rank them by harm."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from routing_engine.analysis import problem_of
from routing_engine.model.failures import PROTECTIONS, single_failures
from routing_engine.model.network import Topology
from routing_engine.model.plan import DEFAULT_GOAL, Plan
from routing_engine.model.scenario import Scenario
from routing_engine.support.progress import SILENT, Monitor
from routing_engine.whatif.impact import Outcome, event_for

# Re-optimising costs about as much as the first solve, so large plans get it for the worst only.
_PATHS_REOPTIMISED = 500_000
_FEWEST_REOPTIMISED = 10
_PATHS_FOR_A_STEERED_FLOW = 10


@dataclass(frozen=True)
class FailureHarm:
    """`kind` is "link", "node" or "risk_group". `lost_reoptimised_mbps` is None if not tried."""

    kind: str
    id: str
    name: str
    lost_immediate_mbps: float
    lost_resplit_mbps: float
    lost_reoptimised_mbps: float | None
    flows_hit: int
    max_utilisation_resplit: float | None = None


def sweep_failures(
    plan: Plan, index: int, include_nodes: bool = False, monitor: Monitor = SILENT
) -> list[FailureHarm]:
    """Fail each circuit between switches, each shared-risk group and, if asked, each switch.

    The worst comes first: by the loss that re-optimising cannot win back, then by the others.
    """
    if plan.any_paths:
        plan, index = plan.only(index), 0
    failures = list(_single_failures(plan.topology, include_nodes))
    congested_mbps = event_for(plan, index, Scenario()).immediate().lost_mbps

    def added_loss_mbps(outcome: Outcome) -> float:
        return max(0.0, outcome.lost_mbps - congested_mbps)

    tried = []
    for done, (kind, identifier, name, scenario) in enumerate(failures):
        monitor.report("Trying each failure", 0.2 * done / len(failures))
        event = event_for(plan, index, scenario, monitor.quiet())
        resplit, hit = event.resplit(), event.flows_hit
        losses = added_loss_mbps(event.immediate()), added_loss_mbps(resplit)
        harm = FailureHarm(
            kind, identifier, name, *losses, None if hit else 0.0, hit, resplit.max_utilisation
        )
        tried.append((harm, scenario))
    # Where everything is carried, a failure that loses nothing still eats into the headroom.
    if plan.goal != DEFAULT_GOAL:
        tried.sort(
            key=lambda pair: (-pair[0].lost_resplit_mbps, -(pair[0].max_utilisation_resplit or 0))
        )
    else:
        tried.sort(key=lambda pair: (-pair[0].lost_resplit_mbps, -pair[0].flows_hit))
    harms = [harm for harm, _ in tried]
    size = problem_of(plan).path_count or _PATHS_FOR_A_STEERED_FLOW * len(plan.flows)
    budget = max(_FEWEST_REOPTIMISED, _PATHS_REOPTIMISED // max(size, 1))
    worst = [position for position, harm in enumerate(harms) if harm.flows_hit][:budget]
    for done, position in enumerate(worst):
        monitor.report("Re-optimising", 0.2 + 0.8 * done / len(worst))
        outcome = event_for(plan, index, tried[position][1], monitor.quiet()).reoptimised()
        harms[position] = replace(harms[position], lost_reoptimised_mbps=added_loss_mbps(outcome))
    return sorted(harms, key=lambda harm: -(harm.lost_reoptimised_mbps or 0))


def _single_failures(
    topology: Topology, include_nodes: bool
) -> Iterator[tuple[str, str, str, Scenario]]:
    protect = PROTECTIONS if include_nodes else ("links", "groups")
    for kind, identifier, name, _ in single_failures(topology, protect):
        link = topology.link(identifier) if kind == "link" else None
        if not (link and any(topology.node(end).is_host for end in (link.source, link.target))):
            yield kind, identifier, name, Scenario.from_record({f"failed_{kind}s": [identifier]})
