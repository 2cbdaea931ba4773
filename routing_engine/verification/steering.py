"""A plan of policies as arrays, and the loads that each set of them causes in every case."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache, partial

import numpy as np
from scipy import sparse

from routing_engine.model.blocks import row_blocks, side_by_side
from routing_engine.model.failures import NO_FAILURE, single_failures
from routing_engine.model.in_place import in_place
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.planned_series import with_samples
from routing_engine.model.policies import Policy, Steering, planned_samples
from routing_engine.model.run_settings import RunSettings
from routing_engine.model.typed import Amount
from routing_engine.verification.ecmp import Ecmp
from routing_engine.verification.facts import Facts
from routing_engine.verification.lists import Lists, walk
from routing_engine.verification.over_time import OverTime

_VALUES_AT_ONCE = 4_000_000
# From so many samples, and values in all states, it is quicker to follow only what is moved.
_LONG_SAMPLES, _LONG_VALUES = 100, 1_000_000


@dataclass(frozen=True, kw_only=True)
class Rules(RunSettings):
    """The settings of a run that its policies and its metrics are held to."""

    protect: tuple[str, ...] = ()
    set_aside: tuple[str, ...] = ()
    excluded_flows: tuple[str, ...] = ()
    excluded_nodes: tuple[str, ...] = ()
    normal_utilisation: Amount | None = None
    max_added_delay_ms: Amount | None = None
    max_policies: int | None = None
    hold_out: Amount = 0.0
    max_changes: int | None = None
    locked_links: tuple[str, ...] = ()
    min_metric: Amount | None = None
    max_metric: Amount | None = None
    metric_step: Amount | None = None


class Steered:
    """`traffic_mbps` is by kind (data, and any acknowledgements), pair and sample.

    Where the metrics are not those of `today`, `used_ms` is what they add to each leg's delay.
    """

    def __init__(self, facts: Facts, today: "Steered | None" = None) -> None:
        self.facts, plan, self.size = facts, facts.plan, len(facts.terminal)
        self.settings = settings = Rules.from_record(plan.settings)
        self.steering = with_samples(plan.steering or Steering())
        failures = NO_FAILURE, *single_failures(plan.topology, settings.protect)
        self.failures = {failure.key: failure for failure in failures}
        self.down = {failure.key: failure.down for failure in failures}
        self._short = {f.key: f.id for f in failures if f.kind == "member" and not f.down}
        self.in_place = tuple(policy.as_planned() for policy in in_place(plan.topology))
        if plan.keeps_routing:
            self.steering = replace(self.steering, earlier=self.in_place or None)
        self.igp = lru_cache(64)(lambda key: Ecmp(facts, self.down[key]))
        # The solutions of a front have most of their lists in common.
        self.may_turn, self._walk = cache(self._may_turn), cache(partial(walk, facts))
        samples = self.steering.demands_mbps
        self.demands_mbps = facts.demand_mbps[None] if samples is None else samples
        self.planned = planned_samples(len(self.demands_mbps), settings.hold_out)
        legs = facts.target * self.size + facts.source
        self.pair_legs, self.pair_of_flow = np.unique(legs, return_inverse=True)
        self.pair_mbps = np.bincount(self.pair_of_flow, facts.demand_mbps).astype(np.float64)
        kinds = [np.ones(len(legs)), *([facts.ack_ratio] if plan.ack_ratio else [])]
        places = self.pair_of_flow, np.arange(len(legs))
        sums = sparse.vstack([sparse.csr_array((kind, places)) for kind in kinds])
        blocks = (sums @ block.T for block in row_blocks(self.demands_mbps))
        by_row_mbps = side_by_side(blocks, (sums.shape[0], len(self.demands_mbps)))
        self.traffic_mbps = by_row_mbps.reshape(len(kinds), -1, len(self.demands_mbps))
        self.held = np.array([link.id in settings.set_aside for link in plan.topology.links], bool)
        self.slowest_ms = self.igp("").slowest_ms(facts.delay_ms)
        self.used_ms = np.zeros(len(self.slowest_ms))
        if today:
            joined = np.isfinite(self.slowest_ms + today.slowest_ms)
            self.used_ms[joined] = self.slowest_ms[joined] - today.slowest_ms[joined]

    def lists(self, policies: Sequence[Policy] | None) -> Lists:
        return Lists(self.facts, self.pair_legs, policies or (), self._walk)

    def per_mbps(self, failure: str) -> Floats:
        """Each link's utilisation for a Mbps. A bundle that loses a member has less capacity."""
        found, topology = self.facts.per_mbps.copy(), self.facts.plan.topology
        if failure in self._short:
            link = topology.link(self._short[failure])
            members = max(topology.link(x).members or 1 for x in (link.id, link.reverse or link.id))
            both = [topology.link_index[each] for each in {link.id, link.reverse or link.id}]
            found[both] *= members / (members - 1)
        return found

    @cached_property
    def starts_in_place(self) -> bool:
        """Whether it counts changes from the policies in place, and is no replan."""
        is_replan = self.facts.plan.solutions[0].churn_mbps is not None
        return bool(self.in_place) and not is_replan

    @cached_property
    def forced(self) -> set[tuple[str, ...]] | None:
        """The ends of a replan's policies that had to change. None if it is exported without."""
        if self.steering.earlier is None or self.starts_in_place:
            return set()
        outcome = self.facts.plan.report.get("replan")
        return None if outcome is None else set(map(tuple, outcome.get("forced_changes", ())))

    @cached_property
    def turns(self) -> np.ndarray:
        """A mask of the nodes that may be waypoints."""
        lans = np.array([node.lan for node in self.facts.plan.topology.nodes])
        return self._usable & ~self.facts.terminal & ~lans

    @cached_property
    def steerable(self) -> np.ndarray:
        """A mask of the pairs that may have a policy."""
        targets, sources = np.divmod(self.pair_legs, self.size)
        found = self._usable[sources] & self._usable[targets] & self.igp("").joined[self.pair_legs]
        excluded = set(self.settings.excluded_flows)
        found[self.pair_of_flow[[flow.id in excluded for flow in self.facts.plan.flows]]] = False
        return found & (sources != targets)

    @cached_property
    def _usable(self) -> np.ndarray:
        nodes = self.facts.plan.topology.nodes
        return np.array([node.id not in self.settings.excluded_nodes for node in nodes])

    @cached_property
    def pair_at(self) -> dict[int, int]:
        """By leg."""
        return {leg: pair for pair, leg in enumerate(self.pair_legs.tolist())}

    def _may_turn(self, source: int, waypoint: int, target: int) -> bool:
        """For a pair that is joined."""
        ms, leg = self.slowest_ms.reshape(self.size, -1), target * self.size + source
        added_ms = ms[waypoint, source] + ms[target, waypoint] - ms[target, source]
        return bool(self.turns[waypoint] and self.is_quick_enough(added_ms + self.used_ms[leg]))

    def is_quick_enough(self, added_ms: Floats) -> np.ndarray:
        most_ms = self.settings.max_added_delay_ms
        return np.isfinite(added_ms) if most_ms is None else added_ms <= most_ms + 1e-9

    def loads_mbps(self, lists: Lists, pair_mbps: Floats) -> Floats:
        """With nothing failed: from a row of traffic for each pair, a row for each link."""
        igp = self.igp("")
        sent = lists.shares(igp)[:, None] * pair_mbps[lists.pairs]
        on_legs = lists.moves().T @ sent
        on_legs[self.pair_legs] += pair_mbps
        return igp.loads(np.arange(len(on_legs)), on_legs) + lists.on_links.T @ sent

    def flow_delays_ms(self, lists: Lists) -> Floats:
        """That of each flow's slowest route, with nothing failed."""
        return self.pair_delays_ms(lists, self.slowest_ms[:, None])[self.pair_of_flow, 0]

    def pair_delays_ms(self, lists: Lists, slowest_ms: Floats) -> Floats:
        """From a row of delays for each leg, a row for each pair."""
        delays_ms, live = slowest_ms[self.pair_legs], lists.works(self.igp(""))
        delays_ms[lists.pairs[live]] = 0
        along_ms = lists.sums(slowest_ms, self.facts.delay_ms[:, None])
        np.maximum.at(delays_ms, lists.pairs[live], along_ms[live])
        return delays_ms

    def peaks(self, sets: Sequence[Lists]) -> Floats:
        """For each set, each link's highest: in normal times, as planned, and as held out."""
        found = np.zeros((len(sets), 3, len(self.held)))
        values = self.demands_mbps.size * len(self.down)
        if len(self.demands_mbps) >= _LONG_SAMPLES and values >= _LONG_VALUES:
            over_time = OverTime(self.traffic_mbps, self.pair_legs, self.facts.reverse, sets)
            found[:, :2] = over_time.peaks(self._states(), slice(self.planned))
            if self.planned < len(self.demands_mbps):
                found[:, 2] = over_time.peaks(self._states(), slice(self.planned, None))[:, 1]
            return found
        moves = [each.moves() for each in sets]
        legs = np.unique(np.concatenate([each.indices for each in moves])).astype(np.int64)
        moves = [each[:, legs].T.tocsr() for each in moves]
        for key, down in self.down.items():
            igp, per_mbps = Ecmp(self.facts, down), self.per_mbps(key)[:, None]
            on_leg, shares = igp.shares(legs).T.tocsr(), [each.shares(igp) for each in sets]
            for samples in self._blocks():
                traffic_mbps = np.hstack(tuple(self.traffic_mbps[:, :, samples]))
                igp_mbps = igp.loads(self.pair_legs, traffic_mbps)
                for each, own, moved, peaks in zip(sets, shares, moves, found, strict=True):
                    sent = own[:, None] * traffic_mbps[each.pairs]
                    loads_mbps = igp_mbps + on_leg @ (moved @ sent) + each.on_links.T @ sent
                    highest = (self.with_acks(loads_mbps, len(samples)) * per_mbps).max(axis=1)
                    rows = [2] if samples[0] >= self.planned else [1] if key else [0, 1]
                    peaks[rows] = np.maximum(peaks[rows], highest)
        return found

    def _states(self) -> Iterator[tuple[Ecmp, Floats]]:
        return ((Ecmp(self.facts, down), self.per_mbps(key)) for key, down in self.down.items())

    def _blocks(self) -> Iterator[Ints]:
        size = max(1, _VALUES_AT_ONCE // self.size**2)
        for part in np.split(np.arange(len(self.demands_mbps)), [self.planned]):
            yield from (part[first : first + size] for first in range(0, len(part), size))

    def with_acks(self, loads_mbps: Floats, samples: int) -> Floats:
        """The first axis is by link. The last has the samples' data, and then any of their acks."""
        data_mbps = loads_mbps[..., :samples]
        both = np.concatenate([data_mbps, np.zeros((1, *data_mbps.shape[1:]))])
        if loads_mbps.shape[-1] > samples:
            np.add.at(both, self.facts.reverse, loads_mbps[..., samples:])
        return both[:-1]
