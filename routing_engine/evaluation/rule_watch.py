"""The flows that a routing takes past their rules, and those that each failure adds."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from routing_engine.evaluation.breach import RULES, Breach
from routing_engine.evaluation.evaluator import Evaluation, Evaluator
from routing_engine.model.naming import name_link
from routing_engine.model.network import Flow
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.rules import avoided_element, avoided_links
from routing_engine.model.scenario import INTACT, Scenario
from routing_engine.routings.routes import NOTHING
from routing_engine.routings.rule_check import NO_LINK, Walks
from routing_engine.support.wording import four_digits

_NO_FAILURE = -1


class _Found(NamedTuple):
    """A key is a flow's position times the number of `RULES`, plus the place of its broken one."""

    keys: Ints
    delays_ms: Floats
    avoided: Ints
    failures: Ints


class RuleWatch:
    """Starts from one reconverged state. A failure moves only the flows that crossed it there, so
    only their routes are followed again. Flows that send nothing break no rule.
    """

    def __init__(self, evaluator: Evaluator, start: Evaluation) -> None:
        self._evaluator, self._check = evaluator, evaluator.routing.rule_check
        self._topology, self._watched = evaluator.problem.topology, self._check.ruled
        self._closed_by = cache(lambda name: avoided_links(self._topology, [name]))
        self._found: list[_Found] = []
        self._at_start = np.zeros(len(self._watched) * len(RULES), dtype=bool)
        self._crossers = sparse.csc_array((len(self._watched), len(self._topology.links)))
        if self._watched.any():
            self._watched = self._watched & evaluator.entering
            walks = start.routes.walks(self._watched & self._check.minds_links & ~start.cut_off)
            self._at_start[self._judge(start, walks, _NO_FAILURE)] = True
            rows, links = walks.links.nonzero()
            crossed = np.ones(len(rows)), (walks.flows[rows], links)
            self._crossers = sparse.csc_array(crossed, self._crossers.shape)

    def add(self, found: Evaluation, failure: int = 0) -> int:
        """Return how many flows break a rule in it that they keep at the start."""
        if not self._found:
            return 0
        moved, crossers = np.zeros(len(self._watched), dtype=bool), self._crossers
        for link in found.down.tolist():
            moved[crossers.indices[crossers.indptr[link] : crossers.indptr[link + 1]]] = True
        moved &= ~found.cut_off
        keys = self._judge(found, found.routes.walks(moved) if moved.any() else None, failure)
        return len(np.unique(keys // len(RULES)))

    def breaches(self, renumbered: Mapping[int, int] | None = None) -> tuple[Breach, ...]:
        """Those of the start first, and then the largest flows. Failures can be `renumbered`."""
        if not self._found:
            return ()
        keys, delays_ms, avoided, failures = map(np.concatenate, zip(*self._found, strict=True))
        order = np.lexsort((-delays_ms, keys))
        numbers = [renumbered.get(n, n) if renumbered else n for n in failures[order].tolist()]
        starts = np.unique(keys[order], return_index=True)[1].tolist()
        flows, peaks_mbps = self._evaluator.problem.flows, self._evaluator.flow_peaks_mbps
        breaches = []
        for first, end in zip(starts, [*starts[1:], len(keys)], strict=False):
            row = order[first]
            position, place = divmod(int(keys[row]), len(RULES))
            flow, rule, delay_ms = flows[position], RULES[place], float(delays_ms[row])
            cause = self._cause(flow, rule, delay_ms, int(avoided[row]))
            under = () if failures[row] == _NO_FAILURE else tuple(numbers[first:end])
            mbps = float(peaks_mbps[position])
            breaches.append(
                Breach(flow.id, flow.source, flow.target, mbps, rule, cause, delay_ms, under)
            )
        return tuple(sorted(breaches, key=lambda each: (bool(each.failures), -each.peak_mbps)))

    def _judge(self, found: Evaluation, walks: Walks | None, failure: int) -> Ints:
        """Keep what is new since the start, and return its keys."""
        is_slow = self._watched & ~found.cut_off & (found.slowest_ms > self._check.limits_ms)
        by_rule = [np.flatnonzero(is_slow), NOTHING, NOTHING]
        avoided = np.full(len(is_slow), NO_LINK)
        if walks is not None:
            verdicts = self._check.verdicts(walks)
            np.maximum.at(avoided, walks.flows, verdicts.avoided)
            by_rule[1] = np.flatnonzero(avoided != NO_LINK)
            by_rule[2] = np.unique(walks.flows[verdicts.off_tunnels])
        keys = np.concatenate([flows * len(RULES) + place for place, flows in enumerate(by_rule)])
        keys = keys[~self._at_start[keys]]
        flows = keys // len(RULES)
        failures = np.full(len(keys), failure)
        self._found.append(_Found(keys, found.slowest_ms[flows], avoided[flows], failures))
        return keys

    def _cause(self, flow: Flow, rule: str, delay_ms: float, link: int) -> str:
        if rule == "tunnels":
            return "leaves its tunnels"
        if rule == "avoid":
            name = next(name for name in flow.avoid if link in self._closed_by(name))
            return f"crosses {self._element(name)}"
        taken, limit = four_digits(delay_ms), four_digits(flow.max_delay_ms or 0)
        return f"takes {'just' if taken == limit else f'{taken} ms,'} over its limit of {limit} ms"

    def _element(self, name: str) -> str:
        element, topology = avoided_element(self._topology, name), self._topology
        assert element
        kind, id_ = element
        if kind == "link":
            return name_link(topology, topology.link(id_), "↔")
        return f"node {topology.node(id_).name}" if kind == "node" else f"risk group {id_}"


def breaches_under(evaluator: Evaluator, scenarios: Iterable[Scenario]) -> tuple[Breach, ...]:
    """With nothing failed and in these, which their `failures` index. Without rules it is free."""
    if not evaluator.routing.rule_check.ruled.any():
        return ()
    watch = RuleWatch(evaluator, evaluator.reconverged(INTACT))
    for number, found in enumerate(evaluator.each(scenarios)):
        watch.add(found, number)
    return watch.breaches()
