"""The links' peaks over a long series, leaving out only what a ceiling shows to be no higher."""

from collections.abc import Iterable, Sequence

import numpy as np
from scipy import sparse

from routing_engine.model.blocks import let_go
from routing_engine.model.plan import Floats, Ints
from routing_engine.verification.ecmp import Ecmp
from routing_engine.verification.lists import Lists


class OverTime:
    """Each set of policies, in the samples of `traffic_mbps`, which is by kind, pair and sample.

    It takes one state of the network at a time, the intact one first.
    """

    def __init__(
        self, traffic_mbps: Floats, pair_legs: Ints, reverse: Ints, sets: Sequence[Lists]
    ) -> None:
        self._pair_legs, self._reverse = pair_legs, reverse
        self._kinds, self._mbps = len(traffic_mbps), traffic_mbps.reshape(-1, traffic_mbps.shape[2])
        self._sets, moves = sets, [each.moves() for each in sets]
        self._legs = np.unique(np.concatenate([each.indices for each in moves])).astype(np.int64)
        self._moves = [each[:, self._legs].tocsr() for each in moves]

    def peaks(self, states: Iterable[tuple[Ecmp, Floats]], samples: slice) -> Floats:
        """For each set, each link's highest: intact, and then in any of the states.

        A state is an IGP and the links' utilisations for a Mbps.
        """
        whole, states = self._mbps, iter(states)
        part_mbps = whole[:, samples]
        most_mbps, least_mbps = part_mbps.max(axis=1), part_mbps.min(axis=1)

        def loads_mbps(shares: sparse.csr_array) -> Floats:
            return np.asarray(shares @ whole)[:, samples]

        def ceilings_mbps(shares: sparse.csr_array) -> Floats:
            return np.asarray(shares.maximum(0) @ most_mbps + shares.minimum(0) @ least_mbps)

        igp, per_mbps = next(states)
        intact, at_first = self._of_igp(igp), self._of_sets(igp)
        intact_mbps = loads_mbps(intact)
        tops_mbps = np.array([(intact_mbps + loads_mbps(each)).max(axis=1) for each in at_first])
        worst = (normal := np.maximum(tops_mbps * per_mbps, 0)).copy()
        for igp, per_mbps in states:
            moved = self._of_igp(igp) - intact
            changed = np.flatnonzero(np.diff(moved.indptr))
            moved_mbps, place = loads_mbps(moved[changed]), np.full(len(per_mbps), -1)
            rise_mbps, place[changed] = np.zeros(len(per_mbps)), np.arange(len(changed))
            rise_mbps[changed] = moved_mbps.max(axis=1)
            sets = zip(self._of_sets(igp), at_first, tops_mbps, worst, strict=True)
            for now, before, top_mbps, highest in sets:
                ceilings = (top_mbps + rise_mbps + ceilings_mbps(now - before)) * per_mbps
                if len(links := np.flatnonzero(ceilings > highest)):
                    mbps, rows = intact_mbps[links] + loads_mbps(now[links]), place[links]
                    mbps[rows >= 0] += moved_mbps[rows[rows >= 0]]
                    highest[links] = np.maximum(highest[links], mbps.max(axis=1) * per_mbps[links])
        let_go(whole)
        return np.stack([normal, worst], axis=1)

    def _of_igp(self, igp: Ecmp) -> sparse.csr_array:
        return self._by_link(igp.shares(self._pair_legs))

    def _of_sets(self, igp: Ecmp) -> list[sparse.csr_array]:
        """What each adds to the IGP's."""
        on_leg, found = igp.shares(self._legs), []
        for lists, moves in zip(self._sets, self._moves, strict=True):
            places = lists.pairs, np.arange(len(lists.pairs))
            shape = len(self._pair_legs), len(lists.pairs)
            of_pair = sparse.csr_array((lists.shares(igp), places), shape)
            found.append(self._by_link(of_pair @ (moves @ on_leg + lists.on_links)))
        return found

    def _by_link(self, shares: sparse.csr_array) -> sparse.csr_array:
        """From pairs by links to links by rows of traffic. Acknowledgements go the other way."""
        data = sparse.csr_array(shares.T)
        if self._kinds == 1:
            return data
        links = np.flatnonzero((self._reverse >= 0) & (self._reverse < len(self._reverse)))
        back = np.ones(len(links)), (self._reverse[links], links)
        acks = sparse.csr_array(back, (len(self._reverse),) * 2) @ data
        return sparse.csr_array(sparse.hstack([data, acks]))
