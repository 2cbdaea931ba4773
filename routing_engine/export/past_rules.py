"""The flows that policies take past their rules on paths, as they stand or under a failure."""

from collections.abc import Iterator, Sequence

from routing_engine.model.basis import Basis
from routing_engine.model.decision import ByPolicies, Decision
from routing_engine.model.failures import single_failures
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.policies import SegmentPolicy


def past_rules(
    network: Topology, flows: FlowSet, policies: Sequence[SegmentPolicy]
) -> Iterator[str]:
    """Policies drop nothing, so a flow that the plan starves, or gives no path, counts too."""
    if not (ruled := tuple(flow for flow in flows if flow.has_rules)):
        return
    # This loads Numba, which most exports do without.
    from routing_engine.evaluation.breach import describe_breaches
    from routing_engine.evaluation.evaluator import Evaluator
    from routing_engine.evaluation.rule_watch import breaches_under

    ends = {(flow.source, flow.target) for flow in ruled}
    decision = Decision(ByPolicies(tuple(policy for policy in policies if policy.ends in ends)))
    failures = list(single_failures(network, ("links",)))
    evaluator = Evaluator.of(Basis(network, ruled, 0.0), decision)
    breaches = breaches_under(evaluator, [failure.scenario for failure in failures])
    if at_once := [breach for breach in breaches if not breach.failures]:
        yield (
            "A policy takes all of a pair's traffic, and a pair without one follows the IGP. With "
            f"nothing failed, that takes {describe_breaches(at_once)} Keep such traffic out, or "
            "steer it by other means."
        )
    if later := [breach for breach in breaches if breach.failures]:
        names = [failure.name for failure in failures]
        yield (
            "When a link fails, node segments follow the IGP, as does a pair whose lists are all "
            f"broken. That takes {describe_breaches(later, names)} Replan at once after a failure."
        )
