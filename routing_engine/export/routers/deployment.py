"""A solution's labelled policies, beside those that the routers have now."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property

from routing_engine.export.depths import too_deep
from routing_engine.export.rollout import (
    UNKNOWN_COLOR,
    Rollout,
    changes,
    kind_of_change,
)
from routing_engine.export.routers.dialect import Change, Dialect
from routing_engine.export.routers.earlier import Earlier
from routing_engine.export.routers.labelling import Labeller, LabelPolicy, with_sids_of
from routing_engine.export.written import Written, named_policies
from routing_engine.formats.parsing.draft import counted, examples
from routing_engine.formats.parsing.ways_on import option
from routing_engine.model.decision import follows_segments
from routing_engine.model.igp_metrics import has_igp_costs
from routing_engine.model.maintenance import real_network
from routing_engine.model.plan import Plan
from routing_engine.routings.segments import Pair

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
        self.written = Written(plan, index, dialect.weights, rollout.network)
        self.segments, today = self.written.policies, self.written.today
        self.topology = with_sids_of(plan.topology, rollout.network)
        self.problems = list(self.written.problems())
        color = rollout.color if dialect.has_colors else None
        labeller = Labeller(today.network, color, today.link_ids)
        self.policies = [] if self.problems else labeller.policies(self.segments)
        self.starts_in_place = not rollout.earlier and bool(today.in_place)
        replaced = self.written.from_in_place if self.starts_in_place and not self.problems else []
        as_they_are = Labeller(today.real, color)
        self._replaced = as_they_are.policies(before for before, _ in replaced if before)
        self.problems += [] if has_igp_costs(real_network(plan.topology)[0]) else [_NO_COSTS]
        self.problems += list(labeller.problems()) or as_they_are.problems()
        self.problems += too_deep(self.segments, self.topology, dialect.label_depth)
        self._earlier = None
        if rollout.earlier:
            self._earlier = Earlier(rollout.earlier, today.network, dialect, rollout)
            self.problems = self.problems or self._earlier.problems

    @cached_property
    def changes(self) -> list[Change]:
        if self.starts_in_place:
            pairs = {after.ends for _, after in self.written.from_in_place if after}
            new = (policy for policy in self.policies if (policy.head, policy.target) in pairs)
            return list(changes(self._replaced, new, _key))
        return list(changes(self._earlier.deployed if self._earlier else (), self.policies, _key))

    @cached_property
    def changes_to_load(self) -> list[Change]:
        """The changes, and each policy that the routers may hold in an earlier release's form.

        The names of the policies in place are not known, so only what takes over can be written.
        """
        if self.starts_in_place:
            return [(None, after) for _, after in self.changes if after]
        found = {policy.key: change for change in self.changes for policy in change if policy}
        policies = {policy.key: policy for policy in self.policies}
        for policy in self._earlier.unsure if self._earlier else ():
            found[policy.key] = policy, policies.get(policy.key)
        return list(found.values())

    def leftovers(self) -> Iterator[LabelPolicy]:
        """The lists that the change removes, and that only an earlier release wrote."""
        if not self._earlier:
            return
        certain = (*self._earlier.deployed, *self.policies)
        names = {(policy.key, each.name) for policy in certain for each in policy.lists}
        for policy in self._earlier.unsure:
            lists = [
                replace(x, weight=1) for x in policy.lists if (policy.key, x.name) not in names
            ]
            if lists:
                yield replace(policy, color=self.rollout.color, lists=tuple(lists))

    @property
    def rollback(self) -> list[Change]:
        if self.starts_in_place:
            return [(after, None) for _, after in self.changes_to_load]
        return list(changes(self.policies, self._earlier.restored if self._earlier else (), _key))

    def count_changes(self) -> Counter[str]:
        """By segments and weights, so it holds before any label is known."""
        if self.starts_in_place:
            return Counter(kind_of_change(*change) for change in self.written.from_in_place)
        if not self.problems:
            return Counter(kind_of_change(*change) for change in self.changes)
        old, new = self.rollout.deployed_color, self.rollout.color
        before = [(p, old) for p in self._earlier.segments] if self._earlier else []
        after = [(p, new if self.dialect.has_colors else old) for p in self.segments]
        found = changes(before, after, lambda colored: colored[0].ends)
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
        first, *more = (each.format(color=self.rollout.color) for each in self.dialect.steering)
        yield f"A policy carries nothing until you steer traffic into it. {first}"
        yield from more
        yield from self._steering_again()
        if self.starts_in_place and (old := [p for p, _ in self.written.from_in_place if p]):
            names = named_policies(self.written.today.real, old)
            yield (
                "Flowfront does not know what the policies in place are called on the routers. "
                "Remove those that change or go by hand, in the same commit and before the new "
                f"lines, and restore them after a rollback: {names}."
            )
        if self.limited_mbps:
            yield (
                "Policies choose paths and police nothing. The solution carries less than the "
                f"demand of {counted(len(self.limited_mbps), 'pair')}: police those to the rates "
                "in rates.csv, or links will be overloaded."
            )

    def cautions(self) -> Iterator[str]:
        yield from self.warnings()
        yield from self.dialect.cautions
        yield from self.dialect.own_cautions(self.policies)
        most = self.dialect.most_lists
        if wide := [p for p in self.policies if most and len(p.lists) > most]:
            yield f"Some routers take only {most} lists in a policy. More are in: {_named(wide)}."
        if full := [p for p in self.policies if p.depth == self.topology.node(p.head).label_depth]:
            yield (
                "These policies take every label that their head-end says it can push, which "
                f"leaves none for a VPN or another service: {_named(full)}."
            )
        if any(each.links for p in self.segments for segments in p.lists for each in segments):
            yield (
                "Some lists use adjacency SIDs. Unless those are configured as persistent, they "
                "can change, or pass to another link, when a link flaps or a router restarts: "
                "import and export again then."
            )
        if self.plan.ack_ratio and not follows_segments(self.plan, self.index):
            yield (
                "The plan counted acknowledgements as retracing their data's path. On routers "
                "they go the way of the opposite pair, so loads will differ by that much."
            )

    def warnings(self) -> Iterator[str]:
        """The first of the cautions: those about the loads, and about the way back."""
        yield from self.rollout.cautions
        yield from self.written.start_cautions(self._earlier.segments if self._earlier else None)
        yield from self.written.cautions()
        if self._earlier and self.dialect.has_colors and not self.rollout.deployed_color:
            yield (
                "The color that the routers have now is not known, so the change gives every "
                f"policy the color {self.rollout.color}, and the rollback keeps that. To go back "
                f"to another, give it with {option('--since-color')}."
            )
        if (plan := self.rollout.earlier) and self._earlier and self._earlier.broken:
            names = named_policies(plan.topology, self._earlier.broken)
            yield (
                "The rollback cannot restore the lists that use a router or a link which is now "
                f"gone, and leaves their traffic to the other lists or the IGP: {names}."
            )

    def _steering_again(self) -> Iterator[str]:
        """Steering finds a policy by its color and its endpoint."""
        if not self._earlier:
            return
        old, new = self.rollout.deployed_color, self.rollout.color
        if self.dialect.has_colors and old not in (new, UNKNOWN_COLOR):
            yield (
                f"The change moves every policy from the color {old} to {new}, and the rollback "
                "moves them back. Recolor the BGP routes with them: until then they follow the IGP."
            )
        addresses = {policy.target: policy.endpoint for policy in self._earlier.deployed}
        if moved := [
            f"{policy.target_name} from {addresses[policy.target]} to {policy.endpoint}"
            for policy in self.policies
            if addresses.get(policy.target, policy.endpoint) != policy.endpoint
        ]:
            yield f"Steer traffic again where an endpoint's address changes: {examples(moved)}."


def _key(policy: LabelPolicy) -> object:
    return policy.key


def _named(policies: Iterable[LabelPolicy]) -> str:
    return examples(f"{policy.head_name} → {policy.target_name}" for policy in policies)
