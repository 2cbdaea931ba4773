"""Exactly what policies do to the links' utilisations, in every case."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from routing_engine.goals.steer.cases import Cases, Rows
from routing_engine.goals.steer.legs import BROKEN, Legs, Routes
from routing_engine.goals.steer.mix import Mix
from routing_engine.goals.steer.over_time.loads import CANCELLED, LoadsOverTime
from routing_engine.model.plan import Floats, Ints
from routing_engine.support.compiled import called, compiled, inlined

_NORMAL, _WORST = 0, 1


class Peaks(NamedTuple):
    """Each link's highest utilisation, and its case: first with nothing failed, then over all."""

    utilisations: Floats
    failure: Ints
    sample: Ints

    @property
    def normal(self) -> Floats:
        return self.utilisations[_NORMAL]

    @property
    def worst(self) -> Floats:
        return self.utilisations[_WORST]


class _Placed(NamedTuple):
    """A `Mix` on legs: each policy's `direct` one, and each list's `first` and `second`."""

    pairs: Ints
    start: Ints
    weights: Floats
    direct: np.ndarray
    first: np.ndarray
    second: np.ndarray


class Effects:
    """Loads as differences from the IGP's, which is quick enough to try thousands of policies.

    A property test holds them equal to the evaluator's.
    """

    def __init__(self, cases: Cases) -> None:
        self.cases, self._legs = cases, Legs(cases)

    def on_rows(self, mix: Mix, rows: Rows) -> Floats:
        """Policies by rows: what each adds to the IGP's utilisation."""
        cases, placed = self.cases, self._place(mix)
        order = np.argsort(rows.failure, kind="stable")
        mbps = _on_rows(placed, self._legs.routes, cases.traffic_mbps, cases.reverse, rows, order)
        return mbps * cases.per_mbps_under[rows.failure, rows.link]

    def peaks(self, mix: Mix) -> Peaks:
        cases, placed = self.cases, self._place(mix)
        if isinstance(cases.igp_loads, LoadsOverTime):
            return Peaks(*cases.igp_loads.peaks(*self._link_shares(placed, mix.owner)))
        links = cases.reverse, cases.per_mbps_under, cases.igp_loads
        return Peaks(*_peaks(placed, self._legs.routes, cases.traffic_mbps, *links))

    def busiest(self, peaks: Peaks) -> float:
        return float(peaks.worst[~self.cases.held].max(initial=0))

    def excess(self, peaks: Peaks) -> float:
        """The most by which a link passes its fixed limit, beyond the rounding of a sum."""
        values = np.where(self.cases.held, peaks.worst, peaks.normal)
        return float((values - self.cases.fixed_limits * (1 + 1e-10) - 1e-14).max(initial=0))

    def rows_of(self, peaks: Peaks) -> tuple[Rows, Floats]:
        """The rows in which links peak, and their utilisations there."""
        held = self.cases.held
        free, limited = np.flatnonzero(~held), np.flatnonzero(np.isfinite(self.cases.fixed_limits))
        links = np.append(free, limited)
        at = np.append(np.full(len(free), _WORST), np.where(held[limited], _WORST, _NORMAL)), links
        fixed = np.repeat([0, 1], [len(free), len(limited)])
        return Rows(peaks.failure[at], peaks.sample[at], links, fixed), peaks.utilisations[at]

    def _link_shares(self, placed: _Placed, owner: Ints) -> tuple[Ints, Ints, sparse.csr_array]:
        """As `_moves`, for all policies at once, in the form that `LoadsOverTime.peaks` takes."""
        route = self._legs.routes.route
        direct, first, second = route[placed.direct], route[placed.first], route[placed.second]
        differs = direct != direct[:, :1]
        lists, failures = np.nonzero((first != first[:, :1]) | (second != second[:, :1]))
        differs[owner[lists], failures] = differs[:, 0] = True
        row_of = np.cumsum(differs).reshape(differs.shape) - 1
        policies, row_failures = np.nonzero(differs)
        works = np.nonzero(differs[owner] & (first != BROKEN) & (second != BROKEN))
        rows, weights = row_of[owner[works[0]], works[1]], placed.weights[works[0]]
        totals = np.bincount(rows, weights, len(policies))
        shares = weights / np.where(totals > 0, totals, 1)[rows]
        leaving = np.flatnonzero((totals > 0) & (direct[differs] != BROKEN))
        places = (
            np.concatenate([rows, rows, leaving]),
            np.concatenate([first[works], second[works], direct[differs][leaving]]),
        )
        on_route = self._legs.on_routes()
        taken = np.concatenate([shares, shares, -np.ones(len(leaving))])
        added = sparse.csr_array((taken, places), (len(policies), on_route.shape[0])) @ on_route
        if len(failed := np.flatnonzero(row_failures)):
            intact = np.ones(len(failed)), (failed, row_of[policies[failed], 0])
            added = added - sparse.csr_array(intact, (len(policies),) * 2) @ added
        return placed.pairs[policies], row_failures, added

    def _place(self, mix: Mix) -> _Placed:
        sources, targets = self.cases.sources[mix.pairs], self.cases.targets[mix.pairs]
        owner, count = mix.owner, len(mix.pairs)
        is_own = mix.waypoints >= self.cases.own.first
        by = np.where(is_own, targets[owner], mix.waypoints)
        legs = self._legs.between(
            np.concatenate([sources, sources[owner], by]),
            np.concatenate([targets, by, targets[owner]]),
        )
        direct, first, second = np.split(legs, [count, count + len(owner)])
        first[is_own] = self._legs.along_own(mix.waypoints[is_own])
        return _Placed(mix.pairs, mix.start, mix.weights, direct, first, second)


@inlined
def _moves(
    placed: _Placed, routes: Routes, policy: int, failure: int, taken: Ints, shares: Floats
) -> int:
    """List the routes that gain or lose a share of the pair's traffic, and return how many."""
    count, total = 0, 0.0
    for each in range(placed.start[policy], placed.start[policy + 1]):
        first = routes.route[placed.first[each], failure]
        second = routes.route[placed.second[each], failure]
        if first != BROKEN and second != BROKEN:
            taken[count], taken[count + 1] = first, second
            shares[count] = shares[count + 1] = placed.weights[each]
            count, total = count + 2, total + placed.weights[each]
    if not total:
        return 0
    for move in range(count):
        shares[move] /= total
    taken[count], shares[count] = routes.route[placed.direct[policy], failure], -1.0
    return count + 1


@compiled
def _on_rows(
    placed: _Placed, routes: Routes, traffic_mbps: Floats, reverse: Ints, rows: Rows, order: Ints
) -> Floats:
    added_mbps = np.zeros((len(placed.pairs), len(order)))
    taken, shares = (
        np.empty(2 * len(placed.first) + 1, np.int64),
        np.empty(2 * len(placed.first) + 1),
    )
    # The last column takes the acknowledgements that have no link.
    moved = np.zeros((2, len(reverse) + 1))
    for policy, pair in enumerate(placed.pairs):
        place = 0
        while place < len(order):
            failure = rows.failure[order[place]]
            count = _moves(placed, routes, policy, failure, taken, shares)
            for move in range(count):
                for entry in range(routes.start[taken[move]], routes.start[taken[move] + 1]):
                    link, share = routes.links[entry], shares[move] * routes.shares[entry]
                    moved[0, link] += share
                    moved[1, reverse[link]] += share
            while place < len(order) and rows.failure[order[place]] == failure:
                row, place = order[place], place + 1
                for kind in range(len(traffic_mbps)):
                    share = moved[kind, rows.link[row]]
                    if abs(share) > CANCELLED:
                        mbps = traffic_mbps[kind, pair, rows.sample[row]]
                        added_mbps[policy, row] += share * mbps
            for move in range(count):
                for entry in range(routes.start[taken[move]], routes.start[taken[move] + 1]):
                    link = routes.links[entry]
                    moved[0, link], moved[1, reverse[link]] = 0.0, 0.0
    return added_mbps


@inlined
def _is_moved(placed: _Placed, routes: Routes, policy: int, failure: int) -> bool:
    route, direct = routes.route, placed.direct[policy]
    moved = route[direct, failure] != route[direct, 0]
    for each in range(placed.start[policy], placed.start[policy + 1]):
        first, second = placed.first[each], placed.second[each]
        moved |= route[first, failure] != route[first, 0]
        moved |= route[second, failure] != route[second, 0]
    return bool(moved)


@called
def _add(
    placed: _Placed,
    routes: Routes,
    policy: int,
    failure: int,
    sign: float,
    room: tuple[Ints, Floats, Floats, Ints],
    added_mbps: Floats,
) -> None:
    """By link and sample. The last row takes the acknowledgements that have no link."""
    taken, shares, traffic_mbps, reverse = room
    pair = placed.pairs[policy]
    for move in range(_moves(placed, routes, policy, failure, taken, shares)):
        for entry in range(routes.start[taken[move]], routes.start[taken[move] + 1]):
            link, share = int(routes.links[entry]), sign * shares[move] * routes.shares[entry]
            for kind in range(len(traffic_mbps)):
                onto = reverse[link] if kind else np.int64(link)
                for sample in range(added_mbps.shape[1]):
                    added_mbps[onto, sample] += share * traffic_mbps[kind, pair, sample]


@compiled
def _peaks(
    placed: _Placed,
    routes: Routes,
    traffic_mbps: Floats,
    reverse: Ints,
    per_mbps: Floats,
    igp_utilisations: Floats,
) -> tuple[Floats, Ints, Ints]:
    """A failure moves few policies, so only those are followed again."""
    failures, links, samples = igp_utilisations.shape
    highest = np.zeros((2, links))
    intact_mbps, moved_mbps = np.zeros((links + 1, samples)), np.zeros((links + 1, samples))
    in_failure, in_sample = np.zeros((2, links), np.int64), np.zeros((2, links), np.int64)
    taken, shares = (
        np.empty(2 * len(placed.first) + 1, np.int64),
        np.empty(2 * len(placed.first) + 1),
    )
    room = taken, shares, traffic_mbps, reverse
    intact = len(taken[:0])  # a literal 0 would compile `_add` twice
    for failure in range(failures):
        for policy in range(len(placed.pairs)):
            if not failure:
                _add(placed, routes, policy, failure, 1.0, room, intact_mbps)
            elif _is_moved(placed, routes, policy, failure):
                _add(placed, routes, policy, intact, -1.0, room, moved_mbps)
                _add(placed, routes, policy, failure, 1.0, room, moved_mbps)
        for link in range(links):
            for sample in range(samples):
                value = igp_utilisations[failure, link, sample]
                added_mbps = intact_mbps[link, sample] + moved_mbps[link, sample]
                value += added_mbps * per_mbps[failure, link]
                moved_mbps[link, sample] = 0.0
                if value > highest[_WORST, link] + CANCELLED * bool(failure):
                    highest[_WORST, link] = value
                    in_failure[_WORST, link], in_sample[_WORST, link] = failure, sample
            if not failure:
                highest[_NORMAL, link] = highest[_WORST, link]
                in_sample[_NORMAL, link] = in_sample[_WORST, link]
    return highest, in_failure, in_sample
