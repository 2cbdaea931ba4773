"""The floors under the busiest link that a plan's proofs give, worked out again."""

from collections import defaultdict
from collections.abc import Iterator
from typing import cast

import numpy as np

from routing_engine.model.plan import Floats
from routing_engine.model.policies import CasePrice, Fork, Proof
from routing_engine.verification.limiting import blamed_links
from routing_engine.verification.steering import Steered

_CHOICES_AT_ONCE = 500_000

Priced = tuple[CasePrice, ...]


class UnsoundProofError(Exception):
    pass


class ProvenFloors:
    """`limits` are the links' fixed ones. A replan's proofs have `counted` changes.

    `blamed` are the links whose prices give the plan's `utilisation_bound`.
    """

    def __init__(self, steered: Steered, limits: Floats) -> None:
        self._steered, self._limits, earlier = steered, limits, steered.steering.earlier
        self.counted = "policies" if earlier is None else "changes"
        self._earlier = steered.lists(earlier)
        self._may_stay = self._earlier.works(steered.igp(""))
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
            cost, savings = self._savings(step)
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

    def _savings(self, prices: Priced) -> tuple[float, Floats]:
        """What the traffic pays as it is, and the most that a change to each pair can save."""
        steered, earlier = self._steered, self._earlier
        cases, limits = self._by_case(prices)
        terms, direct, undone = [], *np.zeros((2, len(steered.pair_legs)))
        for (failure, sample), link_prices in cases.items():
            igp = steered.igp(failure)
            returned = np.append(link_prices, 0)[steered.facts.reverse]
            for traffic_mbps, paid in zip(
                steered.traffic_mbps, (link_prices, returned), strict=False
            ):
                costs = igp.costs(paid)
                mbps = traffic_mbps[:, sample] * igp.joined[steered.pair_legs]
                finite = np.where(igp.joined, costs, 0)
                direct += mbps * finite[steered.pair_legs]
                added = earlier.added(igp, finite, paid)
                np.add.at(undone, earlier.pairs, mbps[earlier.pairs] * added)
                kept = np.where(earlier.works(igp), earlier.sums(finite, paid), np.inf)
                terms.append((mbps, costs.reshape(steered.size, -1), kept))
        savings, pairs = (
            undone * steered.steerable,
            np.flatnonzero(steered.steerable & (direct > 0)),
        )
        for some in np.array_split(pairs, 1 + len(pairs) * steered.size // _CHOICES_AT_ONCE):
            savings[some] += direct[some] - self._least_costs(some, terms)
        return float(direct.sum() + undone.sum() - limits), np.maximum(savings, 0)

    def _least_costs(self, pairs: np.ndarray, terms: list[tuple[Floats, Floats, Floats]]) -> Floats:
        """Where a list is broken, its traffic is taken to go the cheapest way that is left.

        A pair's choices are the waypoints, and then each of the lists that it had.
        """
        steered = self._steered
        targets, sources = np.divmod(steered.pair_legs[pairs], steered.size)
        ms = steered.slowest_ms.reshape(steered.size, -1)
        added_ms = ms.T[sources] + ms[targets] - ms[targets, sources][:, None]
        added_ms += steered.used_ms[steered.pair_legs[pairs], None]
        allowed = steered.turns & steered.is_quick_enough(added_ms)
        allowed[np.arange(len(pairs)), targets] = True
        had = self._lists_of(pairs)
        allowed = np.hstack([allowed, had >= 0])
        total = np.zeros(allowed.shape)
        for mbps, costs, kept in terms:
            by = np.ascontiguousarray(costs.T)[sources] + costs[targets]
            by = np.hstack([by, kept[had]])
            if (broken := np.isinf(by)).any():
                least = by.min(axis=1, where=allowed & ~broken, initial=np.inf)
                by = np.where(broken, np.nan_to_num(least, posinf=0)[:, None], by)
            total += mbps[pairs, None] * by
        return cast(Floats, total.min(axis=1, where=allowed, initial=np.inf))

    def _lists_of(self, pairs: np.ndarray) -> np.ndarray:
        """A row for each pair: the places of its earlier lists that work, and then -1."""
        own = defaultdict(list)
        for place in np.flatnonzero(self._may_stay).tolist():
            own[int(self._earlier.pairs[place])].append(place)
        width = max(map(len, own.values()), default=0)
        rows = [(own.get(pair, []) + [-1] * width)[:width] for pair in pairs.tolist()]
        return np.array(rows, dtype=np.int64).reshape(len(pairs), width)
