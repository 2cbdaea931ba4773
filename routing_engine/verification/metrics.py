"""Which metrics a run may change, and whether a solution keeps to that."""

from collections.abc import Iterator

import numpy as np

from routing_engine.model.drained import DRAINING_COSTS
from routing_engine.model.igp_metrics import METRIC_STEPS
from routing_engine.model.link_edits import LinkEdits
from routing_engine.model.plan import Floats
from routing_engine.verification.facts import Facts
from routing_engine.verification.steering import Rules

TOO_SLOW = "its metrics add more than max_added_delay_ms to a flow"
# A cost that is this high, and this many times the median, keeps a link out of use.
_OUT_FROM, _TIMES_THE_MEDIAN = 10_000, 100
_ROUNDING = 1e-9


class MetricRules:
    """Metrics are in `METRIC_STEPS`. `circuits` has the directions of each one that may change.

    `grid` is the lowest new metric, the highest and their step, if the plan states them.
    """

    def __init__(self, facts: Facts) -> None:
        self._facts, topology = facts, facts.plan.topology
        self._settings = Rules.from_record(facts.plan.settings)
        links, lans = np.arange(len(facts.tail)), np.array([x.lan for x in topology.nodes], bool)
        # The way out of a LAN is free, and the step that stands for it comes off the way in.
        self.rebate = lans[facts.head].astype(np.float64)
        self._today = facts.metric + self.rebate
        self._back = facts.back
        has_metric = np.isfinite(facts.metric) & ~lans[facts.tail] & (facts.tail != facts.head)
        self.costed_out = has_metric & self._is_out(has_metric)
        locked = set(self._settings.locked_links)
        stays = self.costed_out | np.array([link.id in locked for link in topology.links], bool)
        self._is_free = has_metric & ~stays & ~stays[self._back]
        both = {frozenset((link, self._back[link])) for link in links}
        ways = (sorted(int(link) for link in each if self._is_free[link]) for each in both)
        self.circuits = sorted(filter(None, ways))
        stated = facts.plan.report.get("metric_range")
        self.grid = stated and tuple(map(_steps, stated))

    def metrics(self, edits: LinkEdits) -> Floats:
        """Each link's, once these edits are made."""
        found = self._facts.metric.copy()
        for link, metric in self._new(edits).items():
            if np.isfinite(found[link]):
                found[link] = max(1, metric - self.rebate[link])
        return found

    def count(self, edits: LinkEdits) -> int:
        return len({min(link, self._back[link]) for link in self._new(edits)})

    def edit_faults(self, edits: LinkEdits) -> Iterator[str]:
        new, count = self._new(edits), self.count(edits)
        if (most := self._settings.max_changes) is not None and count > most:
            yield f"it changes {count} metrics, over the limit of {most}"
        for link, metric in new.items():
            name, back = f"link {self._facts.plan.topology.links[link].id}", self._back[link]
            if not self._is_free[link]:
                yield f"{name} is locked, out of use or has no metric of its own, and is changed"
            elif metric == self._today[link]:
                yield f"{name} is given the metric that it has"
            elif self._is_free[back] and new.get(back, self._today[back]) != metric:
                yield f"{name} is given a metric that the way back does not have"
            elif not all(self._within(metric, *limits) for limits in self._limits()):
                yield f"{name} is given {metric / METRIC_STEPS:.12g}, off the run's range or step"

    def range_faults(self) -> Iterator[str]:
        """What the settings leave open, the report settles. That is then part of the question."""
        if not self.grid:
            return
        (lowest, highest, step), (least, most, asked) = self.grid, self._asked()
        if not 0 < step <= lowest <= highest or self.grid != (
            -(-(least or step) // step) * step,
            (most or highest) // step * step,
            asked or step,
        ):
            self.grid = None
            yield "metric_range is not the range and the step that the settings ask for"

    def ceilings(self, set_aside: np.ndarray, today: Floats) -> Floats:
        """From today's utilisations by failure and link, the most that new metrics may bring.

        A link that is set aside may not pass its worst, nor one that is costed out gain anything.
        """
        most = np.where(self.costed_out, today, np.where(set_aside, today.max(axis=0), np.inf))
        return most + _ROUNDING

    def ceiling_faults(self, utilisations: Floats, ceilings: Floats) -> Iterator[str]:
        is_over = utilisations > ceilings * (1 + _ROUNDING) + 2 * _ROUNDING
        for link in np.flatnonzero(is_over.any(axis=0)):
            name = self._facts.plan.topology.links[link].id
            yield f"link {name} is set aside or costed out, and gains traffic"

    def _new(self, edits: LinkEdits) -> dict[int, int]:
        position = self._facts.plan.topology.link_index
        costs = ((link, values.get("igp_cost")) for link, values in edits.items())
        return {position[link]: _steps(cost) for link, cost in costs if cost is not None}

    def _asked(self) -> tuple[int, ...]:
        """0 for what is left open."""
        own = self._settings
        return tuple(_steps(x or 0) for x in (own.min_metric, own.max_metric, own.metric_step))

    def _limits(self) -> list[tuple[int, ...]]:
        return [self._asked(), *([self.grid] if self.grid else [])]

    @staticmethod
    def _within(metric: int, lowest: int, highest: int, step: int) -> bool:
        return lowest <= metric <= (highest or metric) and metric % (step or 1) == 0

    def _is_out(self, has_metric: np.ndarray) -> np.ndarray:
        costs, topology = self._today / METRIC_STEPS, self._facts.plan.topology
        usual = np.sort(costs[has_metric])
        median = usual[(len(usual) - 1) // 2] if len(usual) else 0
        least = min(max(_OUT_FROM, _TIMES_THE_MEDIAN * median), DRAINING_COSTS["IS-IS"])
        named = topology.maintenance.outage.get("drained_links", ()) if topology.maintenance else ()
        drained = np.array([link.id in named for link in topology.links], bool)
        return (costs >= least) | (costs == DRAINING_COSTS["OSPF"]) | drained | drained[self._back]


def _steps(cost: float) -> int:
    return round(min(cost, 1e100) * METRIC_STEPS)
