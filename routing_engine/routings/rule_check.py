"""Which flows' routes break their rules. The IGP's routes are judged with no path ever listed."""

from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from routing_engine.model.plan import Floats, Ints
from routing_engine.model.problem import Problem
from routing_engine.model.rules import avoided_links, delay_limit_ms

NO_LINK = -1


class Walks(NamedTuple):
    """A row of `links` has every link that one strand of a flow may cross."""

    flows: Ints
    links: sparse.csr_array


class Verdicts(NamedTuple):
    """For each walk: a link that its flow avoids or `NO_LINK`, and if it leaves the tunnels."""

    avoided: Ints
    off_tunnels: np.ndarray

    @property
    def broken(self) -> np.ndarray:
        return (self.avoided != NO_LINK) | self.off_tunnels


class RuleCheck:
    """The rules of a problem's flows, as arrays. `ruled` masks the flows that have any."""

    def __init__(self, problem: Problem) -> None:
        self._flows, self._topology = problem.flows, problem.topology
        self.ruled = np.array([flow.has_rules for flow in problem.flows], dtype=bool)

    @cached_property
    def limits_ms(self) -> Floats:
        return np.array([delay_limit_ms(flow) for flow in self._flows], dtype=np.float64)

    @cached_property
    def minds_links(self) -> np.ndarray:
        """A mask of the flows whose rules ask more of a route than its delay."""
        return np.array([bool(flow.avoid or flow.tunnels) for flow in self._flows], dtype=bool)

    def verdicts(self, walks: Walks) -> Verdicts:
        return Verdicts(self._avoided(walks), self._off_tunnels(walks))

    def _avoided(self, walks: Walks) -> Ints:
        (list_of_flow, closed), links = self._closed, walks.links
        rows = np.repeat(np.arange(len(walks.flows)), np.diff(links.indptr))
        crossed = list_of_flow[walks.flows[rows]] * links.shape[1] + links.indices
        is_closed = closed[np.searchsorted(closed, crossed)] == crossed
        avoided = np.full(len(walks.flows), NO_LINK)
        np.maximum.at(avoided, rows[is_closed], links.indices[is_closed])
        return avoided

    def _off_tunnels(self, walks: Walks) -> np.ndarray:
        off, starts = np.zeros(len(walks.flows), dtype=bool), walks.links.indptr
        for row in np.flatnonzero(self._has_tunnels[walks.flows]).tolist():
            links = set(walks.links.indices[starts[row] : starts[row + 1]].tolist())
            off[row] = not self._only_tunnels(int(walks.flows[row]), links)
        return off

    def _only_tunnels(self, flow: int, links: set[int]) -> bool:
        """Whether every path over these links is a tunnel: none turns off from the start of one."""
        within = [tunnel for tunnel in self._tunnels[flow] if links.issuperset(tunnel)]
        if len(within) < 2:
            return bool(within) and links == set(within[0])
        every, leaving = self._topology.links, defaultdict(list)
        for link in links:
            leaving[every[link].source].append(link)
        starts = {tunnel[:length] for tunnel in within for length in range(len(tunnel) + 1)}
        return all(
            (*start, link) in starts
            for start in starts
            for link in leaving[every[start[-1]].target if start else self._flows[flow].source]
        )

    @cached_property
    def _closed(self) -> tuple[Ints, Ints]:
        """Each flow's place among the distinct lists of `avoid`, and a key for each link of each.

        The keys rise, and end in one that no link has.
        """
        places: dict[tuple[str, ...], int] = {}
        list_of_flow = [places.setdefault(flow.avoid, len(places)) for flow in self._flows]
        count = len(self._topology.links)
        keys = [
            place * count + link
            for avoid, place in places.items()
            for link in sorted(avoided_links(self._topology, avoid))
        ]
        return np.array(list_of_flow, np.int64), np.array([*keys, len(places) * count], np.int64)

    @cached_property
    def _has_tunnels(self) -> np.ndarray:
        return np.array([bool(flow.tunnels) for flow in self._flows], dtype=bool)

    @cached_property
    def _tunnels(self) -> list[list[tuple[int, ...]]]:
        """As positions. One over a link that the network has lost can match no route."""
        position = self._topology.link_index
        return [
            [tuple(position.get(link, NO_LINK) for link in tunnel) for tunnel in flow.tunnels]
            for flow in self._flows
        ]
