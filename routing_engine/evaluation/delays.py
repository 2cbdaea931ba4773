"""Each flow's delay, normally and at its worst failure. Queueing is not counted."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from routing_engine.evaluation.history import is_over
from routing_engine.model.network import FlowSet
from routing_engine.model.plan import Floats, Ints

NO_FAILURE = -1


@dataclass(frozen=True, slots=True)
class FlowDelay:
    """The delay of a flow's slowest route, or None where it has no path.

    `worst_ms` is the highest under any failure that leaves it a path, and `failure` the index of
    that one, or None where none slows it. `cut_off_by` counts the failures that leave it no path,
    other than those of its own ends.
    """

    id: str
    source: str
    target: str
    peak_mbps: float
    delay_ms: float | None
    worst_ms: float | None
    max_delay_ms: float | None
    failure: int | None
    cut_off_by: int


class Delays:
    """A column for each flow of the basis. A flow that sends nothing is in no list."""

    def __init__(self, table: Floats) -> None:
        """`table` is that of an earlier one. It has a delay of -1 where there is no path."""
        self.table = table
        self.peaks_mbps, self.normal_ms, self.worst_ms, self._failures, self.cut_off_by = table

    @classmethod
    def starting_at(cls, peaks_mbps: Floats, slowest_ms: Floats) -> "Delays":
        normal_ms = np.where(np.isinf(slowest_ms), -1.0, slowest_ms)
        none = np.zeros(len(normal_ms))
        return cls(np.array([peaks_mbps, normal_ms, normal_ms, none + NO_FAILURE, none]))

    def add(self, failure: int, slowest_ms: Floats, cut_off: np.ndarray) -> None:
        """`cut_off` masks the flows whose loss is held against this failure."""
        slower = np.flatnonzero(is_over(slowest_ms, self.worst_ms))
        slower = slower[np.isfinite(slowest_ms[slower]) & (self.normal_ms[slower] >= 0)]
        self.worst_ms[slower], self._failures[slower] = slowest_ms[slower], failure
        self.cut_off_by[cut_off] += 1

    def renumber(self, ranks: Mapping[int, int]) -> None:
        # The last entry is where `NO_FAILURE` points.
        by_number = np.array([*(ranks[number] for number in range(len(ranks))), NO_FAILURE])
        self._failures[:] = by_number[self._failures.astype(np.int64)]

    def ranked(self, flows: FlowSet) -> Ints:
        """The positions of the flows that send: those with no path, those past a limit by how far,
        and then the slowest.
        """
        limits_ms = self.limits_ms(flows)
        past_ms = np.where(is_over(self.worst_ms, limits_ms), self.worst_ms - limits_ms, 0)
        order = np.lexsort((-self.worst_ms, -past_ms, self.normal_ms >= 0))
        return order[self.peaks_mbps[order] > 0]

    def slowest(self, flows: FlowSet, most: int) -> list[FlowDelay]:
        """The first of those that have a path, which a node that is down would crowd out."""
        ranked = self.ranked(flows)
        return list(self.rows(flows, ranked[self.normal_ms[ranked] >= 0][:most].tolist()))

    @staticmethod
    def limits_ms(flows: FlowSet) -> Floats:
        return np.array([np.inf if f.max_delay_ms is None else f.max_delay_ms for f in flows])

    def rows(self, flows: FlowSet, positions: Iterable[int]) -> Iterator[FlowDelay]:
        for position in positions:
            flow = flows[position]
            peak_mbps, normal_ms, worst_ms, failure, cut_off_by = self.table[:, position].tolist()
            yield FlowDelay(
                flow.id,
                flow.source,
                flow.target,
                peak_mbps,
                None if normal_ms < 0 else normal_ms,
                None if normal_ms < 0 else worst_ms,
                flow.max_delay_ms,
                None if failure == NO_FAILURE else int(failure),
                int(cut_off_by),
            )
