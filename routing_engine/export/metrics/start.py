"""The network that an export starts from, where metrics have changed or are about to."""

from dataclasses import replace

from routing_engine.export.metrics.changes import MetricChanges, metrics_of, with_metrics
from routing_engine.export.rollout import Rollout
from routing_engine.export.rounding import rounded
from routing_engine.export.today import Today
from routing_engine.export.weights import WeightLimits
from routing_engine.model.network import Topology
from routing_engine.model.plan import Plan


def as_loaded(plan: Plan, rollout: Rollout) -> Rollout:
    """With the earlier solution's metrics in today's network, unless that shows a later change.

    One that kept the routing wrote no policies, so the routers have those in place.
    """
    earlier, index = rollout.earlier, rollout.earlier_index
    if earlier and metrics_of(earlier, index):
        network = rollout.network or plan.topology
        network = with_metrics(network, MetricChanges(earlier, index, network).unseen)
        earlier, index = earlier.applied(index)
        rollout = replace(rollout, network=network, earlier=earlier, earlier_index=index)
    return replace(rollout, earlier=None) if earlier and earlier.keeps_routing else rollout


def with_their_policies(plan: Plan, rollout: Rollout, limits: WeightLimits) -> Topology | None:
    """Today's network, with the policies that the routers have while the metrics change."""
    if not rollout.earlier:
        return rollout.network
    network = rollout.network or plan.topology
    today = Today(rollout.earlier.topology, network)
    written = rounded(rollout.earlier, rollout.earlier_index, limits).policies
    policies = tuple(today.renumbered(p) for p in map(today.surviving, written) if p.lists)
    if own := network.maintenance:
        behind = replace(own, network=replace(own.network, policies=policies))
        network = replace(network, maintenance=behind)
    return replace(network, policies=policies)


def after_metrics(plan: Plan, index: int, rollout: Rollout) -> tuple[Plan, int, Rollout]:
    """The solution's policies, and their rollout once its metrics are in.

    One with other edits stays as it is, and policies alone do not give it.
    """
    solution = plan.solutions[index]
    if {name for values in solution.edits.values() for name in values} != {"igp_cost"}:
        return plan, index, rollout
    own, today = (MetricChanges(plan, index, each).new for each in (None, rollout.network))
    later = replace(rollout, network=with_metrics(rollout.network or plan.topology, today))
    topology, solutions = with_metrics(plan.topology, own), (replace(solution, edits={}),)
    return replace(plan, topology=topology, solutions=solutions), 0, later
