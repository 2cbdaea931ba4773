"""What an export does to the links, set against what was planned."""

from collections.abc import Iterator, Sequence

import numpy as np

from routing_engine.evaluation import against_plan
from routing_engine.evaluation.cautions import needs_loads, solution_cautions
from routing_engine.evaluation.result import CutOff
from routing_engine.model.basis import Basis
from routing_engine.model.decision import ByPolicies, Decision, is_policed
from routing_engine.model.failures import single_failures
from routing_engine.model.naming import name_ends, name_link
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import Floats, Plan
from routing_engine.model.planned_series import series_of
from routing_engine.model.policies import SegmentPolicy
from routing_engine.model.series import Series
from routing_engine.support.wording import listed, percent, plural, rate


def planned_cautions(plan: Plan, index: int) -> list[str]:
    """The solution's own cautions. The IGP is followed only if one of them can depend on it."""
    idle = None if needs_loads(plan, index) else np.zeros(len(plan.topology.links))
    return solution_cautions(plan, index, idle)


def excesses(
    plan: Plan, planned: Floats, network: Topology, written: Floats, cause: str
) -> Iterator[str]:
    for excess in against_plan.excesses(plan, planned, network, written):
        name = name_link(network, network.links[excess.link])
        yield f"{cause}, {name} reaches {percent(written[excess.link])}. {excess.planned}"


def newly_without_a_path(plan: Plan, lost: CutOff) -> Iterator[str]:
    if lost.flow_count:
        flows = {flow.id: flow for flow in plan.flows}
        names = [name_ends(plan.topology, flows[flow.id]) for flow in lost.flows]
        yield (
            f"The network now has no path for {plural(lost.flow_count, 'flow')}, of "
            f"{rate(lost.peak_mbps)}: {listed(names, lost.flow_count)}."
        )


def evaluated(
    plan: Plan, index: int, network: Topology, policies: Sequence[SegmentPolicy]
) -> tuple[Floats, CutOff]:
    """Each link's worst over what was planned for, and the traffic that has newly lost its path."""
    # This loads Numba, which most exports do without.
    from routing_engine.evaluation.evaluator import Evaluator

    basis = Basis(network, sent(plan, index), plan.ack_ratio)
    failures = [x.scenario for x in single_failures(network, plan.settings.get("protect", ()))]
    evaluator = Evaluator.of(basis, Decision(ByPolicies(tuple(policies))), bool(failures))
    worst, (cut_off, *_) = evaluator.worst(failures)
    return worst, evaluator.lost(cut_off & against_plan.had_a_path(plan, plan.flows))


def sent(plan: Plan, index: int) -> FlowSet | Series:
    """The samples that were planned for, or the flows as they are to be policed."""
    if series := series_of(plan):
        return against_plan.less_held_out(plan, series)
    if is_policed(plan, index):
        return against_plan.at_planned_rates(plan, index, plan.flows)
    return plan.flows
