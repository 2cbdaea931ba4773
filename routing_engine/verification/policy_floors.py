"""The floors under the busiest link that a plan's proofs give, worked out again."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, cast

import numpy as np

from routing_engine.model.plan import Floats
from routing_engine.model.policies import CasePrice, Fork, Proof
from routing_engine.verification.limiting import blamed_links
from routing_engine.verification.steering import Steered

_CHOICES_AT_ONCE = 60_000

Priced = tuple[CasePrice, ...]


class UnsoundProofError(Exception):
    pass


class _Term(NamedTuple):
    """Each pair's traffic, and what a Mbps pays `to` a node, `out` of one, and on lists `kept`."""

    mbps: Floats
    to: Floats
    out: Floats
    kept: Floats


class ProvenFloors:
    """`limits` are the links' fixed ones. A replan's proofs have `counted` changes.

    `blamed` are the links whose prices give the plan's `utilisation_bound`.
    """

    def __init__(self, steered: Steered, limits: Floats) -> None:
        self._steered, self._limits, earlier = steered, limits, steered.steering.earlier
        self.counted = "policies" if earlier is None else "changes"
        self._earlier = steered.lists(earlier)
        self._joined, self._may_stay = steered.igp("").joined, self._earlier.works(steered.igp(""))
        self._floors, self.any_paths = np.zeros(len(steered.pair_legs) + 1), 0.0
        self.blamed: set[int] = set()
        for index, proof in enumerate(steered.steering.proofs):
            try:
                self._add(proof)
            except UnsoundProofError as error:
                raise UnsoundProofError(f"proof {index}: {error}") from error

    def busiest(self, count: float) -> float:
        return float(self._floors[int(np.clip(count, 0, len(self._floors) - 1))])

    def needed(self, busiest: float) -> int:
        return int(np.count_nonzero(self._floors > busiest * (1 + 1e-8)))

    def _add(self, proof: Proof) -> None:
        if proof.count is not None and proof.proves == "policies":
            floor = min(self._leaf_floors(proof, proof.count))
            floors = np.where(np.arange(len(self._floors)) <= proof.count, floor, 0)
        elif len(proof.steps) != 1 or isinstance(prices := proof.steps[0], Fork):
            raise UnsoundProofError("without a count it should be one set of prices")
        elif proof.proves == "any_paths":
            self.any_paths = max(self.any_paths, self._any_path_floor(prices))
            return
        else:
            cost, savings = self._savings(prices)
            floors = cost - np.cumsum([0, *np.sort(savings)[::-1]])
            self._blame(prices, floors[-1])
        self._floors = np.maximum(self._floors, floors)

    def _blame(self, prices: Priced, floor: float) -> None:
        plan = self._steered.facts.plan
        links = [plan.topology.link_index[each.link] for each in prices]
        blame = np.bincount(links, [each.price * (not each.fixed) for each in prices])
        self.blamed |= blamed_links(plan, floor, blame)

    def _leaf_floors(self, proof: Proof, count: int) -> Iterator[float]:
        """Every choice of pairs belongs to one leaf: each fork has to have both its sides."""
        steered, node = self._steered, self._steered.facts.plan.topology.node_index
        sides: list[tuple[list[int], list[int]]] = [([], [])]
        for step in proof.steps:
            if not sides:
                raise UnsoundProofError("it goes on after its last branch")
            chosen, barred = sides.pop()
            if isinstance(step, Fork):
                known = step.source in node and step.target in node
                leg = node[step.target] * steered.size + node[step.source] if known else -1
                if not len(pair := np.flatnonzero(steered.pair_legs == leg).tolist()):
                    raise UnsoundProofError(f"no flow goes from {step.source} to {step.target}")
                sides += [(chosen, barred + pair), ([*{*chosen, *pair}], barred)]
                continue
            cost, savings = self._savings(step, chosen + barred, count - len(chosen))
            others = np.sort(np.delete(savings, chosen + barred))[::-1]
            yield cost - savings[chosen].sum() - others[: max(0, count - len(chosen))].sum()
        if sides:
            raise UnsoundProofError("it leaves a branch out")

    def _by_case(self, prices: Priced) -> tuple[dict[tuple[str, int], Floats], float]:
        """Each case's price for a Mbps on each link, and the fixed limits at their prices."""
        steered, position = self._steered, self._steered.facts.plan.topology.link_index
        cases = defaultdict[tuple[str, int], Floats](lambda: np.zeros(len(position)))
        if not (total := sum(each.price for each in prices if not each.fixed)) > 0:
            raise UnsoundProofError("it puts no price on the busiest link")
        limits = 0.0
        for failure, sample, link_id, fixed, price in prices:
            link = position.get(link_id)
            if link is None or failure not in steered.down or not 0 <= sample < steered.planned:
                raise UnsoundProofError(
                    "a price is on a link or a case that the plan does not have"
                )
            has_limit = steered.held[link] or (not failure and np.isfinite(self._limits[link]))
            if price < 0 or not (has_limit if fixed else not steered.held[link]):
                raise UnsoundProofError(
                    "a price is negative, or on a limit that the run did not set"
                )
            cases[failure, sample][link] += price / total * steered.per_mbps(failure)[link]
            limits += price / total * self._limits[link] if fixed else 0
        return cases, limits

    def _any_path_floor(self, prices: Priced) -> float:
        steered, facts = self._steered, self._steered.facts
        cases, limits = self._by_case(prices)
        cost = -limits
        for (failure, sample), link_prices in cases.items():
            closed = np.zeros(len(link_prices))
            closed[list(steered.down[failure])] = np.inf
            paid = facts.cheapest(closed, link_prices, any_paths=True)
            cost += steered.demands_mbps[sample] @ np.where(np.isfinite(paid), paid, 0)
        return float(cost)

    def _savings(
        self, prices: Priced, forks: Sequence[int] = (), largest: int | None = None
    ) -> tuple[float, Floats]:
        """What the traffic pays as it is, and the most that a change to each pair can save.

        No pair saves more than it pays. That stands for its saving where it shows that the pair is
        not among the `largest`, of those that are not at `forks`.
        """
        cost, undone, direct, terms = self._payments(prices)
        steerable, at_fork = self._steered.steerable, np.isin(np.arange(len(direct)), forks)
        savings, pairs = (undone + direct) * steerable, np.flatnonzero(steerable & (direct > 0))
        pairs = pairs[np.lexsort((-savings[pairs], ~at_fork[pairs]))]
        step = 1 + _CHOICES_AT_ONCE // self._steered.size
        for first in range(0, len(pairs), step):
            done, some = pairs[:first], pairs[first : first + step]
            if largest is not None and not at_fork[some[0]]:
                larger = savings[done[~at_fork[done]]] >= savings[some[0]]
                if np.count_nonzero(larger) >= largest:
                    break
            savings[some] -= self._least_costs(some, terms)
        return cost, np.maximum(savings, 0)

    def _payments(self, prices: Priced) -> tuple[float, Floats, Floats, list[_Term]]:
        """The whole; by pair, what its earlier policy adds and what it pays on the IGP; the terms.

        Failures that break no leg and no list share the term of their traffic.
        """
        steered, earlier = self._steered, self._earlier
        cases, limits = self._by_case(prices)
        direct, undone = np.zeros((2, len(steered.pair_legs)))
        sums: dict[tuple[int, int, str], tuple[Floats, Floats, Floats]] = {}
        for (failure, sample), link_prices in cases.items():
            igp = steered.igp(failure)
            works, returned = earlier.works(igp), np.append(link_prices, 0)[steered.facts.reverse]
            is_whole = (igp.joined == self._joined).all() and (works == self._may_stay).all()
            for kind, paid in enumerate((link_prices, returned)[: len(steered.traffic_mbps)]):
                costs = igp.costs(paid)
                mbps = steered.traffic_mbps[kind, :, sample] * igp.joined[steered.pair_legs]
                finite = np.where(igp.joined, costs, 0)
                direct += mbps * finite[steered.pair_legs]
                added = earlier.added(igp, finite, paid)
                np.add.at(undone, earlier.pairs, mbps[earlier.pairs] * added)
                kept = np.where(works, earlier.sums(finite, paid), np.inf)
                if (key := (kind, sample, "" if is_whole else failure)) in sums:
                    costs, kept = costs + sums[key][1], kept + sums[key][2]
                sums[key] = mbps, costs, kept
        terms = []
        for mbps, costs, kept in sums.values():
            to = costs.reshape(steered.size, -1)
            terms.append(_Term(mbps, to, np.ascontiguousarray(to.T), np.append(kept, np.inf)))
        return float(direct.sum() + undone.sum() - limits), undone, direct, terms

    def _least_costs(self, pairs: np.ndarray, terms: list[_Term]) -> Floats:
        """Where a list is broken, its traffic is taken to go the cheapest way that is left.

        A pair's choices are the waypoints, and then each of the lists that it had.
        """
        size, allowed, had = self._steered.size, self._allowed[pairs], self._had[pairs]
        targets, sources = np.divmod(self._steered.pair_legs[pairs], size)
        total, by = np.zeros(allowed.shape), np.empty(allowed.shape)
        for term in terms:
            np.add(term.out[sources], term.to[targets], out=by[:, :size])
            by[:, size:] = term.kept[had]
            if (broken := np.isinf(by)).any():
                least = np.where(allowed, by, np.inf).min(axis=1, keepdims=True)
                np.copyto(by, np.where(np.isinf(least), 0, least), where=broken)
            by *= term.mbps[pairs, None]
            total += by
        return cast(Floats, np.where(allowed, total, np.inf).min(axis=1))

    @cached_property
    def _allowed(self) -> np.ndarray:
        """A mask of each pair's choices."""
        steered, size = self._steered, self._steered.size
        ms = steered.slowest_ms.reshape(size, -1)
        allowed = np.hstack([np.zeros((len(self._had), size), dtype=bool), self._had >= 0])
        pairs = np.flatnonzero(steered.steerable)
        for some in np.array_split(pairs, 1 + len(pairs) * size // _CHOICES_AT_ONCE):
            targets, sources = np.divmod(legs := steered.pair_legs[some], size)
            added_ms = ms.T[sources] + ms[targets] - ms[targets, sources][:, None]
            added_ms += steered.used_ms[legs, None]
            allowed[some, :size] = steered.turns & steered.is_quick_enough(added_ms)
            allowed[some, targets] = True
        return allowed

    @cached_property
    def _had(self) -> np.ndarray:
        """A row for each pair: the places of its earlier lists that work, and then -1."""
        own = defaultdict(list)
        for place in np.flatnonzero(self._may_stay).tolist():
            own[int(self._earlier.pairs[place])].append(place)
        had = np.full((len(self._steered.pair_legs), max(map(len, own.values()), default=0)), -1)
        for pair, places in own.items():
            had[pair, : len(places)] = places
        return had
