"""The circuits whose metrics may change, and the values that they may take."""

import math
from collections.abc import Iterable

import numpy as np

from routing_engine.errors import InputError
from routing_engine.goals.tune.terms import HIGHEST_METRIC, MetricSettings
from routing_engine.model.drained import DRAINING_COSTS
from routing_engine.model.igp_metrics import METRIC_STEPS, igp_metrics, with_igp_costs
from routing_engine.model.link_edits import LinkEdits
from routing_engine.model.maintenance import real_network
from routing_engine.model.network import Link, Topology
from routing_engine.model.plan import Floats, Ints

# Each is a circuit's number and its new metric, in `METRIC_STEPS`, by rising circuit.
Changes = tuple[tuple[int, int], ...]

# Operators also cost a link out with a round number far above the rest.
_COSTED_OUT_FROM, _TIMES_THE_USUAL = 10_000, 100
_STEPS_IN_THE_USUAL = 100


class Circuits:
    """`links` has a row of two positions for each circuit that may change. Metrics are in
    `METRIC_STEPS`, and `metrics` are today's, by link.

    A one-way link stands twice in its row. So does the way into a LAN, as only a router's own
    interface has a metric. `costed_out` masks the links that are drained or kept out of use.
    """

    def __init__(self, topology: Topology, settings: MetricSettings) -> None:
        self.topology = topology
        check_locked(topology, settings.locked_links)
        self.metrics: Floats = np.array(igp_metrics(with_igp_costs(topology)), dtype=np.float64)
        links, position = topology.links, topology.link_index
        self.into_lan = np.array([topology.node(x.target).lan for x in links], dtype=np.float64)
        self.reverse = pair_up(topology)
        is_open = np.array([self._has_metric(link) for link in links], dtype=bool)
        self.costed_out = self._find_costed_out(is_open)
        is_locked = self.costed_out.copy()
        is_locked[[position[link] for link in settings.locked_links]] = True
        is_free = is_open & ~is_locked & ~is_locked[self.reverse]
        own = np.flatnonzero(is_free)
        other = np.where(is_free[self.reverse[own]], self.reverse[own], own)
        self.links = np.column_stack([own, other])[own <= other]
        self.lowest, self.highest, self.step = self._range(is_open & ~self.costed_out, settings)

    def __len__(self) -> int:
        return len(self.links)

    @property
    def metric_range(self) -> list[float]:
        """The lowest, the highest and the step, as IGP costs."""
        return [_cost(steps) for steps in (self.lowest, self.highest, self.step)]

    def edits(self, changes: Changes) -> LinkEdits:
        """A direction that already has the new metric is left out."""
        return {
            self.topology.links[link].id: {"igp_cost": _cost(metric)}
            for circuit, metric in changes
            for link in self.links[circuit].tolist()
            if self.metrics[link] + self.into_lan[link] != metric
        }

    def changes(self, circuits: Ints, metrics: Floats) -> Changes:
        """Those of these new metrics that change anything."""
        links = self.links[circuits]
        differs = (self.metrics[links] + self.into_lan[links] != metrics[:, None]).any(axis=1)
        found = zip(circuits[differs].tolist(), map(int, metrics[differs]), strict=True)
        return tuple(sorted(found))

    def metrics_after(self, changes: Changes) -> Floats:
        metrics = self.metrics.copy()
        for circuit, metric in changes:
            links = self.links[circuit]
            metrics[links] = np.maximum(metric - self.into_lan[links], 1)
        return metrics

    def _has_metric(self, link: Link) -> bool:
        is_a_routers = not self.topology.node(link.source).lan
        return is_a_routers and link.capacity_mbps > 0 and link.source != link.target

    def _find_costed_out(self, is_open: np.ndarray) -> np.ndarray:
        costs = (self.metrics + self.into_lan) / METRIC_STEPS
        usual = np.quantile(costs[is_open], 0.5, method="lower") if is_open.any() else 0
        is_out = costs >= max(_COSTED_OUT_FROM, _TIMES_THE_USUAL * usual)
        is_out |= (costs == DRAINING_COSTS["OSPF"]) | (costs > HIGHEST_METRIC)
        network, outage = real_network(self.topology)
        is_out[list(outage.drained_positions(network))] = True
        return is_out & is_open

    def _range(self, in_use: np.ndarray, settings: MetricSettings) -> tuple[int, int, int]:
        metrics = (self.metrics + self.into_lan)[in_use]
        step = _steps(settings.metric_step) or _usual_step(metrics)
        lowest = -(-(_steps(settings.min_metric) or step) // step) * step
        highest = _steps(settings.max_metric)
        if highest is None:
            is_wide = max(metrics.max(initial=0), lowest) >= DRAINING_COSTS["OSPF"] * METRIC_STEPS
            limit = HIGHEST_METRIC if is_wide else DRAINING_COSTS["OSPF"] - 1
            ample = max(self._longest_route(in_use), lowest) + step
            highest = min(ample, limit * METRIC_STEPS)
        if highest // step * step < lowest:
            raise InputError(
                f"metric_step: no multiple of {_cost(step):,} lies from "
                f"{settings.min_metric or _cost(step):,.10g} to {_cost(highest):,}"
            )
        return lowest, highest // step * step, step

    def _longest_route(self, in_use: np.ndarray) -> int:
        """No route costs more, so a metric above it takes a link out of all that have a choice."""
        dearest = dict.fromkeys(self.topology.node_index, 0)
        for link in np.flatnonzero(in_use):
            source = self.topology.links[link].source
            dearest[source] = max(dearest[source], int(self.metrics[link] + self.into_lan[link]))
        return sum(dearest.values())


def check_locked(topology: Topology, locked_links: Iterable[str]) -> None:
    if unknown := [link for link in locked_links if link not in topology.link_index]:
        raise InputError(f"locked_links: there is no link {link!r}" for link in unknown)


def pair_up(topology: Topology) -> Ints:
    """Each link's other direction, which either may name. A one-way link has itself."""
    reverse = list(range(len(topology.links)))
    for own, link in enumerate(topology.links):
        back = topology.link_index[link.reverse or link.id]
        if reverse[own] == own and reverse[back] == back:
            reverse[own], reverse[back] = back, own
    return np.array(reverse, dtype=np.int64)


def _usual_step(metrics: Floats) -> int:
    """1, unless the metrics have fractions, as delays do. Then about a hundredth of the usual."""
    if not (metrics % METRIC_STEPS).any():
        return METRIC_STEPS
    fine = max(float(np.median(metrics)) / _STEPS_IN_THE_USUAL, 1)
    return min(METRIC_STEPS, 10 ** round(math.log10(fine)))


def _steps(cost: float | None) -> int | None:
    return None if cost is None else round(cost * METRIC_STEPS)


def _cost(steps: int) -> float:
    return steps / METRIC_STEPS if steps % METRIC_STEPS else steps // METRIC_STEPS
