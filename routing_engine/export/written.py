"""A solution's policies as they are written, and what they do on today's network."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from routing_engine import analysis
from routing_engine.evaluation.against_plan import busiest
from routing_engine.evaluation.cautions import solution_cautions
from routing_engine.evaluation.result import CutOff
from routing_engine.export.depths import too_deep_for_links
from routing_engine.export.figures import (
    evaluated,
    excesses,
    newly_without_a_path,
    planned_cautions,
)
from routing_engine.export.merging import merged_classes, policed_together, shared_by_pairs
from routing_engine.export.past_rules import past_rules
from routing_engine.export.rounding import rounded
from routing_engine.export.today import Today
from routing_engine.export.weights import WeightLimits
from routing_engine.formats.parsing.draft import examples
from routing_engine.goals.goal import BUSIEST
from routing_engine.model.decision import routing_kind
from routing_engine.model.drained import drained_nodes
from routing_engine.model.in_place import in_place
from routing_engine.model.maintenance import real_network
from routing_engine.model.network import Topology
from routing_engine.model.plan import Floats, Plan
from routing_engine.model.policies import SegmentPolicy
from routing_engine.routings.carried_rules import rules_on
from routing_engine.support.wording import percent


class Written:
    """`policies` go by the plan's ids. `network` is today's, or None for the plan's own."""

    def __init__(
        self, plan: Plan, index: int, limits: WeightLimits, network: Topology | None
    ) -> None:
        self.plan, self.index, self.today = plan, index, Today(plan.topology, network)
        self._rounded = rounded(plan, index, limits)
        self.policies = self._rounded.policies

    def problems(self) -> Iterator[str]:
        """A label for what is gone would drop the traffic, or by now mean something else."""
        today, lacking, affected = self.today, dict[str, None](), []
        for policy in (p for p in self.policies if today.drift and not today.has_already(p)):
            for segments in policy.lists:
                gone = list(today.gone(policy.source, segments))
                if parts := gone or list(today.out_of_use(segments)):
                    lacking |= dict.fromkeys(parts)
                    affected.append(policy)
        if lacking:
            yield (
                f"The network now lacks {examples(lacking)}, which these policies use: "
                f"{named_policies(today.planned, affected)}. Plan again on the network as it is."
            )
        else:
            yield from too_deep_for_links(map(today.renumbered, self.policies), today.network)

    @cached_property
    def max_utilisation(self) -> float:
        """The busiest link that is not set aside, over the samples and failures planned for."""
        solution = self.plan.solutions[self.index]
        if self._loads is not None:
            return busiest(self.plan, self._network, self._loads[0])
        if BUSIEST.figure in solution.figures:
            return solution.figures[BUSIEST.figure]
        return busiest(self.plan, self._network, analysis.worst_utilisations(self.plan, solution))

    @cached_property
    def from_in_place(self) -> list[tuple[SegmentPolicy | None, SegmentPolicy | None]]:
        """Each policy that is added, changed or removed: as the routers have it, and as planned."""
        today, planned = self.today, {policy.ends: policy for policy in self.policies}
        found = ((today.in_place.get(ends), planned.get(ends)) for ends in today.in_place | planned)
        return [(old, new) for old, new in found if not (new and today.has_already(new))]

    def start_cautions(self, earlier: list[SegmentPolicy] | None) -> Iterator[str]:
        """`earlier` are the policies of the solution that the change starts from, if any."""
        today = self.today
        if earlier is None:
            planned = in_place(real_network(self.plan.topology)[0])
            if self.plan.steering and not today.drift and not self._are_in_place(planned):
                yield (
                    "The policies in place have changed since it was planned. The change starts "
                    "from today's, so it may be larger than the front says."
                )
        elif today.in_place and not self._are_in_place(earlier):
            yield (
                "The change starts from an earlier solution, whose policies are not those in "
                "place. If the routers have those in place, start from no earlier solution."
            )

    def _are_in_place(self, policies: Sequence[SegmentPolicy]) -> bool:
        today = self.today
        return len(policies) == len(today.in_place) and all(map(today.has_already, policies))

    def cautions(self) -> Iterator[str]:
        yield from self._of_rules()
        yield from self._of_loads()
        yield from self._of_classes()
        yield from self._of_maintenance()
        drained = drained_nodes(self.today.network)
        lists = (each for policy in self.policies for each in policy.lists) if drained else ()
        if used := [x.end for each in lists for x in each[:-1] if x.end in drained]:
            names = examples(self.today.network.node(node).name for node in used)
            yield (
                f"Lists go by {names}, whose links all have the cost that keeps a router out of "
                "transit. If that is meant, give it the overload_bit in a nodes table and plan "
                "again."
            )

    def _of_maintenance(self) -> Iterator[str]:
        """The policies are loaded before the outage begins, or stay after it has ended."""
        if self.plan.topology.maintenance:
            today = self.today
            policies = [today.renumbered(p) for p in map(today.surviving, self.policies) if p.lists]
            loads, _ = evaluated(self.plan, self.index, today.real, policies)
            yield (
                "The export takes nothing down and drains nothing. With nothing out, the same "
                f"traffic takes the busiest link to {percent(loads.max())} under these policies."
            )

    def _of_rules(self) -> Iterator[str]:
        if ruled := tuple(flow for flow in self.plan.flows if flow.has_rules):
            if self.today.drift:
                ruled = rules_on(ruled, self.today.planned, self.today.network, ids_hold=True)
            yield from past_rules(self._network, ruled, self._on_network)

    def _of_classes(self) -> Iterator[str]:
        plan, index = self.plan, self.index
        if routing_kind(plan, index) != "paths" or len({f.priority for f in plan.flows}) < 2:
            return
        yield (
            "Policies do not tell priorities apart: a pair's flows share one split, and no queues "
            "are set up. The higher classes are the last to lose only if the routers' own queues "
            "serve them first."
        )
        shared = shared_by_pairs(plan, index)
        yield from merged_classes(plan, index, shared)
        yield from policed_together(plan, index, shared)

    def _of_loads(self) -> Iterator[str]:
        plan, drift = self.plan, self.today.drift
        if self._loads is None:
            yield from planned_cautions(plan, self.index)
            return
        utilisations, lost = self._loads
        yield from newly_without_a_path(plan, lost)
        yield from solution_cautions(plan, self.index, utilisations, self._network)
        planned = analysis.worst_utilisations(plan, plan.solutions[self.index])
        cause = "On today's network" if drift else "With the weights that can be written"
        yield from excesses(plan, planned, self._network, utilisations, cause)
        yield from self.today.cautions()

    @property
    def _network(self) -> Topology:
        return self.today.network if self.today.drift else self.plan.topology

    @cached_property
    def _loads(self) -> tuple[Floats, CutOff] | None:
        """None for policies that are written as they were planned, on the same network."""
        if not self.today.drift:
            if self._rounded.utilisations is not None:
                return self._rounded.utilisations, CutOff()
            if self.policies == self._rounded.planned:
                return None
        return evaluated(self.plan, self.index, self._network, self._on_network)

    @property
    def _on_network(self) -> list[SegmentPolicy]:
        if not (today := self.today).drift:
            return self.policies
        return [today.renumbered(p) for p in map(today.surviving, self.policies) if p.lists]


def named_policies(topology: Topology, policies: Iterable[SegmentPolicy]) -> str:
    return examples(" → ".join(topology.node(end).name for end in p.ends) for p in policies)
