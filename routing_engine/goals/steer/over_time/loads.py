"""The IGP's loads as those with nothing failed, and the shares that each failure moves."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from scipy import sparse

from routing_engine.goals.steer.over_time.kernel.peaks import Shares, Traffic, UnderIgp, link_peaks
from routing_engine.model.plan import Floats, Ints
from routing_engine.paths.igp import Igp
from routing_engine.support.progress import Monitor
from routing_engine.support.threads import thread_count

# For each link, the failures that load it most have their samples kept.
_FAILURES_KEPT = 3
_FAILURES_AT_ONCE, _LINKS_AT_ONCE = 8, 32
# All that rounding leaves of a share that is moved off a link and back on to it.
CANCELLED = 1e-14


class LoadsOverTime:
    """Its memory grows with links times samples, however many failures there are.

    `ends` are the pairs' sources and targets. `traffic` has the pairs' data, and then any of their
    acknowledgements, which go back along the `reverse` links. `per_mbps` is by failure and link.
    """

    def __init__(
        self,
        igp: Igp,
        ends: tuple[Ints, Ints],
        traffic: Traffic,
        reverse: Ints,
        down: Sequence[Ints],
        per_mbps: Floats,
        monitor: Monitor,
    ) -> None:
        self._igp, self._ends, self._traffic, self._reverse = igp, ends, traffic, reverse
        self._failures, links = per_mbps.shape
        samples, pairs = traffic.mbps.shape[1], np.arange(len(ends[0]))
        self._intact = self._routes(pairs, down[0])
        self._crossing = self._intact.tocsc()
        intact = self._by_link(self._intact, pairs)
        intact_mbps = _product(intact, traffic.mbps, monitor)
        peak_mbps = np.repeat(intact_mbps.max(axis=1)[:, None], len(down), axis=1)
        peak_sample = np.repeat(intact_mbps.argmax(axis=1)[:, None], len(down), axis=1)
        rise_mbps = np.zeros((links, len(down)))

        def follow(failure: int) -> sparse.coo_array:
            moved = self._moved(down[failure])
            changed = np.flatnonzero(np.diff(moved.indptr))
            mbps = moved[changed] @ traffic.mbps
            rise_mbps[changed, failure] = mbps.max(axis=1)
            mbps += intact_mbps[changed]
            peak_mbps[changed, failure] = mbps.max(axis=1)
            peak_sample[changed, failure] = mbps.argmax(axis=1)
            return moved.tocoo()

        found = [sparse.coo_array(intact.shape)]
        with ThreadPoolExecutor(thread_count(links * samples)) as pool:
            for first in range(1, len(down), _FAILURES_AT_ONCE):
                monitor.report("Following the IGP", first / len(down))
                found += pool.map(follow, range(len(down))[first : first + _FAILURES_AT_ONCE])
        self._added = self._table(
            np.concatenate([x.row * np.int64(len(down)) + n for n, x in enumerate(found)]),
            np.concatenate([each.col for each in found]),
            np.concatenate([each.data for each in found]),
        )
        per_mbps = np.ascontiguousarray(per_mbps.T)
        kept = 1 + np.argsort(-(peak_mbps * per_mbps)[:, 1:], kind="stable")[:, :_FAILURES_KEPT]
        entries = np.arange(links)[:, None] * len(down) + kept
        kept_mbps = _product(self._added[entries.ravel()], traffic.mbps, monitor)
        self._loads = UnderIgp(
            _as_shares(self._added),
            *(intact_mbps, peak_mbps, peak_sample, rise_mbps, per_mbps),
            *(kept, kept_mbps.reshape(*kept.shape, samples)),
        )

    @property
    def worst(self) -> Floats:
        """Each link's highest utilisation under the IGP."""
        return np.max(self._loads.peak_mbps * self._loads.per_mbps, axis=1, initial=0)

    def utilisations(self, failures: Ints, links: Ints, samples: Ints) -> Floats:
        """Under the IGP, in these cases."""
        mbps = self._loads.intact_mbps[links, samples]
        if failures.any():
            added = self._added[links * self._failures + failures]
            case = np.repeat(np.arange(len(links)), np.diff(added.indptr))
            parts_mbps = added.data * self._traffic.mbps[added.indices, samples[case]]
            mbps += np.bincount(case, parts_mbps, len(links))
        return mbps * self._loads.per_mbps[links, failures]

    def peaks(
        self, pairs: Ints, failures: Ints, shares: sparse.csr_array
    ) -> tuple[Floats, Ints, Ints]:
        """The fields of `Peaks`, where policies add these `shares` of the pairs to the links.

        A row of them is for one pair under one failure, beyond what it adds with nothing failed.
        """
        rows, links, streams, values = self._entries(shares, pairs)
        policies = _as_shares(self._table(links * self._failures + failures[rows], streams, values))
        count, samples = self._loads.intact_mbps.shape
        found = np.zeros((2, count)), np.zeros((2, count), np.int64), np.zeros((2, count), np.int64)

        def search(first: int) -> None:
            spare = np.empty(samples), np.empty(samples), np.empty(self._failures)
            some = np.arange(first, count, threads)
            link_peaks(some, policies, self._loads, self._traffic, found, spare)

        threads = thread_count(len(values) * samples // 20)
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(search, range(threads)) if threads > 1 else map(search, [0]))
        return found

    def _routes(self, pairs: Ints, down: Ints) -> sparse.csr_array:
        """Pairs by links."""
        roots, rows = np.unique(self._ends[1][pairs], return_inverse=True)
        return self._igp.next_hops(down, roots).shares(rows, self._ends[0][pairs])

    def _moved(self, down: Ints) -> sparse.csr_array:
        """Links by streams. A failure that misses a pair's route leaves it as it was."""
        pairs = np.unique(self._crossing[:, down].indices).astype(np.int64)
        return self._by_link(self._routes(pairs, down) - self._intact[pairs], pairs)

    def _by_link(self, shares: sparse.csr_array, pairs: Ints) -> sparse.csr_array:
        _, links, streams, values = self._entries(shares, pairs)
        shape = len(self._reverse), len(self._traffic.mbps)
        return sparse.csr_array((values, (links, streams)), shape)

    def _entries(self, shares: sparse.csr_array, pairs: Ints) -> tuple[Ints, Ints, Ints, Floats]:
        """Of rows by links, each row for one of `pairs`: the row, link, stream and share."""
        rows = np.repeat(np.arange(len(pairs)), np.diff(shares.indptr))
        left = np.abs(shares.data) > CANCELLED
        rows, links, values = rows[left], shares.indices[left].astype(np.int64), shares.data[left]
        if (pair_count := len(self._ends[0])) == len(self._traffic.mbps):
            return rows, links, pairs[rows], values
        back = self._reverse[links] >= 0
        return (
            np.append(rows, rows[back]),
            np.append(links, self._reverse[links[back]]),
            np.append(pairs[rows], pair_count + pairs[rows[back]]),
            np.append(values, values[back]),
        )

    def _table(self, entries: Ints, streams: Ints, values: Floats) -> sparse.csr_array:
        shape = len(self._reverse) * self._failures, len(self._traffic.mbps)
        return sparse.csr_array((values, (entries, streams)), shape)


def _as_shares(table: sparse.csr_array) -> Shares:
    return Shares(table.indptr.astype(np.int64), table.indices.astype(np.int64), table.data)


def _product(shares: sparse.csr_array, mbps: Floats, monitor: Monitor) -> Floats:
    found = np.empty((shares.shape[0], mbps.shape[1]))

    def fill(first: int) -> None:
        monitor.check()
        found[first : first + _LINKS_AT_ONCE] = shares[first : first + _LINKS_AT_ONCE] @ mbps

    with ThreadPoolExecutor(thread_count(found.size)) as pool:
        list(pool.map(fill, range(0, len(found), _LINKS_AT_ONCE)))
    return found
