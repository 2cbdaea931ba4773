"""A solution's labelled policies, beside those that the routers have now."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cached_property

from routing_engine.evaluation.cautions import solution_cautions
from routing_engine.export.rollout import Rollout, changes, kind_of_change, too_deep
from routing_engine.export.routers.dialect import Change, Dialect
from routing_engine.export.routers.labelling import Labeller, LabelPolicy, with_sids_of
from routing_engine.formats.parsing.draft import counted, examples
from routing_engine.model.decision import follows_segments
from routing_engine.model.igp_metrics import has_igp_costs
from routing_engine.model.naming import name_ends
from routing_engine.model.network import Topology
from routing_engine.model.plan import Plan
from routing_engine.model.policies import SegmentPolicy
from routing_engine.routings.segments import Pair, segment_policies

_NO_COSTS = (
    "Segments follow the IGP, and not every link has an IGP cost. Import the routers' database, "
    "or give a links table with a column igp_cost, and plan again."
)
# A pair that is allocated this much of its demand needs no policer.
_CARRIED_WHOLE = 1 - 1e-9


class Deployment:
    """While there are `problems`, the labels are not all known and nothing may be written."""

    def __init__(self, plan: Plan, index: int, dialect: Dialect, rollout: Rollout) -> None:
        self.plan, self.index, self.dialect, self.rollout = plan, index, dialect, rollout
        self.segments = segment_policies(plan, index)
        self.topology = with_sids_of(plan.topology, rollout.network)
        labeller = Labeller(self.topology)
        self.policies = labeller.policies(self.segments)
        self.problems = [] if has_igp_costs(plan.topology) else [_NO_COSTS]
        self.problems += labeller.problems()
        self.problems += too_deep(self.segments, self.topology, dialect.label_depth)
        # The routers may hold labels that have changed since, and a rollback needs today's.
        self._earlier_segments: list[SegmentPolicy] = []
        self._deployed: list[LabelPolicy] = []
        self._restored: list[LabelPolicy] = []
        if earlier := rollout.earlier:
            segments = self._earlier_segments = segment_policies(earlier, rollout.earlier_index)
            today = with_sids_of(earlier.topology, rollout.network or self.topology)
            then = with_sids_of(earlier.topology, today, only_blanks=True)
            labeller = Labeller(with_sids_of(today, then, only_blanks=True))
            self._restored = labeller.policies(segments)
            self._deployed = Labeller(then).policies(segments)
            if not self.problems:
                self.problems += [f"For the earlier solution: {p}" for p in labeller.problems()]

    @cached_property
    def changes(self) -> list[Change]:
        return list(changes(self._deployed, self.policies, _key))

    @property
    def rollback(self) -> list[Change]:
        return list(changes(self.policies, self._restored, _key))

    def count_changes(self) -> Counter[str]:
        """By segments and weights, so it holds before any label is known."""
        if not self.problems:
            return Counter(kind_of_change(*change) for change in self.changes)
        found = changes(
            self._earlier_segments, self.segments, lambda policy: (policy.source, policy.target)
        )
        return Counter(kind_of_change(*change) for change in found)

    @cached_property
    def limited_mbps(self) -> dict[Pair, tuple[float, float]]:
        """The demand and the allocation of each pair that is not carried whole."""
        solution = self.plan.solutions[self.index]
        if follows_segments(self.plan, self.index):
            return {}
        totals: dict[Pair, tuple[float, float]] = defaultdict(lambda: (0.0, 0.0))
        for flow, rates in zip(self.plan.flows, self.plan.rates_by_flow(solution), strict=True):
            demand_mbps, rate_mbps = totals[flow.source, flow.target]
            totals[flow.source, flow.target] = (
                demand_mbps + flow.demand_mbps,
                rate_mbps + sum(rates),
            )
        return {pair: mbps for pair, mbps in totals.items() if mbps[1] < mbps[0] * _CARRIED_WHOLE}

    def left_to_operator(self) -> Iterator[str]:
        steering = self.dialect.steering.format(color=self.rollout.color)
        yield f"A policy carries nothing until you steer traffic into it. {steering}"
        if self.limited_mbps:
            yield (
                "Policies choose paths and police nothing. The solution carries less than the "
                f"demand of {counted(len(self.limited_mbps), 'pair')}: police those to the rates "
                "in rates.csv, or links will be overloaded."
            )

    def cautions(self) -> Iterator[str]:
        yield from solution_cautions(self.plan, self.index)
        if drift := _drift(self.plan.topology, self.rollout.network or self.plan.topology):
            yield (
                "The segments follow the IGP of the network as it was planned, which now differs "
                f"at {examples(drift)}. Unless that is intended, plan again."
            )
        yield from self.dialect.cautions
        most = self.dialect.most_lists
        if wide := [p for p in self.policies if most and len(p.lists) > most]:
            names = examples(f"{policy.head_name} → {policy.target_name}" for policy in wide)
            yield f"Some routers take only {most} lists in a policy. These have more: {names}."
        if any(each.links for p in self.segments for segments in p.lists for each in segments):
            yield (
                "Some lists use adjacency SIDs. Unless those are configured as static, they can "
                "change when a router restarts: import and export again then."
            )
        if self.plan.ack_ratio and not follows_segments(self.plan, self.index):
            yield (
                "The plan counted acknowledgements as retracing their data's path. On routers "
                "they go the way of the opposite pair, so loads will differ by that much."
            )


def _key(policy: LabelPolicy) -> object:
    return policy.head, policy.endpoint


def _drift(planned: Topology, today: Topology) -> list[str]:
    """The links and routers at which the two IGPs differ."""
    then, now = (
        {(x.id, x.source, x.target, x.igp_cost): name_ends(network, x) for x in network.links}
        for network in (planned, today)
    )
    return [name for key, name in (then | now).items() if key not in then or key not in now] + [
        node.name
        for node in today.nodes
        if node.id in planned.node_index and node.terminal != planned.node(node.id).terminal
    ]
