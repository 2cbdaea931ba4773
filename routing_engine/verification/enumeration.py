"""Trying every allowed set of a few changed metrics, to see whether any beats a proven point."""

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations, islice, product
from math import comb, inf
from typing import NamedTuple

import numpy as np

from routing_engine.model.igp_metrics import METRIC_STEPS
from routing_engine.model.plan import Floats, Ints
from routing_engine.verification.claims import Unchecked
from routing_engine.verification.ecmp import distances
from routing_engine.verification.kept_routing import KeptRouting

# In values worked out, so that the answer does not depend on the machine. It takes a few seconds.
MOST_WORK = 150_000_000
_METRICS_AT_ONCE = 500_000
# A search may take a score that is lower by less than this share for the same.
_NEAR = 1e-6

# The directions of a circuit, and their new metric.
_Change = tuple[list[int], float]


class Claim(NamedTuple):
    """No allowed set of up to `changes` has a lower `score`, says the plan's `field`.

    One solution may be a whole front, or be taken from one. Its `doubt` is then said, not a fault.
    """

    field: str
    changes: int
    score: float
    doubt: str = ""


class _TooMuchWorkError(Exception):
    pass


class Enumeration:
    """`score` takes each link's worst utilisation, by set, and may only rise with them.

    `today` are the utilisations with no change, by failure and link, under the `factors` on the
    pairs' traffic.
    """

    def __init__(
        self,
        kept: KeptRouting,
        score: Callable[[Floats], Floats],
        today: Floats,
        factors: Floats | None = None,
    ) -> None:
        self._kept, self._score, self._factors = kept, score, factors
        steered, worst = kept.steered, today.max(axis=0)
        ceilings = kept.rules.ceilings(steered.held, today)
        self._ceilings = dict(zip(steered.down, ceilings, strict=True))
        self._unchanged = float(score(worst[None])[0])
        keys = list(steered.down)
        # Most sets fail in the hardest case, so that is tried first, and on one sample.
        failures = [keys[at] for at in np.argsort(-score(today), kind="stable")]
        self._cases: list[tuple[str, Ints | None]] = [(key, None) for key in failures]
        if len(steered.demands_mbps) > 1:
            self._cases.insert(0, (failures[0], steered.demands_mbps.sum(axis=1).argmax()[None]))
        self._most_work = kept.rerouting.work + MOST_WORK

    def findings(self, claims: Iterable[Claim]) -> Iterator[str]:
        waiting = list(claims)
        least, changes, count = self._unchanged, "no change", 0
        while True:
            for claim in (each for each in waiting if least < each.score * (1 - _NEAR)):
                fault = f"rules out less than {claim.score:.9g}, and {changes} gives {least:.9g}"
                yield Unchecked(claim.doubt) if claim.doubt else f"{claim.field} {fault}"
            count += 1
            waiting = [x for x in waiting if x.changes >= count and least >= x.score * (1 - _NEAR)]
            if not waiting or count > len(self._kept.rules.circuits):
                return
            try:
                found = self._best(count, max(claim.score for claim in waiting) * (1 - _NEAR))
            except _TooMuchWorkError:
                yield Unchecked(
                    f"figures.proven and report.changes_settled, for {count} or more changed "
                    "metrics: there are too many choices to try them all again."
                )
                return
            least, changes = min((least, changes), found)

    def _best(self, count: int, under: float) -> tuple[float, str]:
        """The least score that is under this, and the changes that give it."""
        kept, best = self._kept, (inf, "")
        sets = self._sets(count)
        while some := list(islice(sets, max(1, _METRICS_AT_ONCE // len(kept.facts.tail)))):
            metrics = np.tile(kept.facts.metric, (len(some), 1))
            for row, changes in zip(metrics, some, strict=True):
                for links, metric in changes:
                    row[links] = np.maximum(metric - kept.rules.rebate[links], 1)
            left, scores = self._survivors(metrics, min(under, best[0]))
            if len(left):
                best = float(scores.min()), self._words(some[left[scores.argmin()]])
        return best

    def _survivors(self, metrics: Floats, under: float) -> tuple[Ints, Floats]:
        kept, steered = self._kept, self._kept.steered
        left, worst = np.arange(len(metrics)), np.zeros(metrics.shape)
        for place, (failure, samples) in enumerate(self._cases):
            self._afford(len(left), len(steered.demands_mbps) if samples is None else 1)
            down = steered.down[failure]
            loads_mbps = kept.rerouting.loads_mbps(metrics[left], down, self._factors, samples)
            own = loads_mbps.max(axis=1) * steered.per_mbps(failure)
            worst = np.maximum(worst, own)
            stays = (self._score(worst) < under) & (own <= self._ceilings[failure]).all(axis=1)
            if not place and steered.settings.max_added_delay_ms is not None:
                stays[stays] = kept.are_quick_enough(kept.rerouting.delays_ms(metrics[left[stays]]))
            left, worst = left[stays], worst[stays]
            if not len(left):
                break
        return left, self._score(worst)

    def _sets(self, count: int) -> Iterator[tuple[_Change, ...]]:
        rules = self._kept.rules
        if not rules.grid:
            raise _TooMuchWorkError
        lowest, highest, step = rules.grid
        if count == 1:
            self._afford(len(rules.circuits) * len(self._kept.steered.down))
            sets = [((links, x),) for links in rules.circuits for x in self._turning_points(links)]
            self._afford(len(sets))
            return iter(sets)
        values = range(lowest, highest + 1, step)
        self._afford(comb(len(rules.circuits), count) * ((highest - lowest) // step + 1) ** count)
        return (
            tuple(zip(circuits, metrics, strict=True))
            for circuits in combinations(rules.circuits, count)
            for metrics in product(values, repeat=count)
        )

    def _turning_points(self, links: list[int]) -> list[float]:
        """One metric for each way of routing: those at which a tie forms, and the next above.

        A route over the circuit ties with the best that avoids it at just one metric.
        """
        kept, facts = self._kept, self._kept.facts
        lowest, highest, step = kept.rules.grid or ()
        metrics = np.tile(facts.metric, (len(kept.steered.down), 1))
        for row, down in zip(metrics, kept.steered.down.values(), strict=True):
            row[[*links, *down]] = inf
        kept.rerouting.work += len(metrics) * kept.rerouting.hops
        far, found = distances(facts, metrics, np.arange(kept.steered.size)), [np.array([lowest])]
        for link in links:
            around = far[:, None, facts.tail[link], :] + far[:, :, facts.head[link], None]
            is_a_choice = np.isfinite(around) & np.isfinite(far)
            ties = np.unique(far[is_a_choice] - around[is_a_choice]) + kept.rules.rebate[link]
            found += [ties[ties % step == 0], (ties // step + 1) * step]
        values = np.unique(np.concatenate(found))
        return list(values[(lowest <= values) & (values <= highest)])

    def _afford(self, sets: int, samples: int = 1) -> None:
        rerouting, kinds = self._kept.rerouting, len(self._kept.steered.traffic_mbps)
        columns = samples * kinds * (1 if self._factors is None else len(self._factors))
        each = rerouting.hops + columns * self._kept.steered.size**2
        if rerouting.work + sets * each > self._most_work:
            raise _TooMuchWorkError

    def _words(self, changes: tuple[_Change, ...]) -> str:
        links = self._kept.plan.topology.links
        return " with ".join(
            f"a metric of {metric / METRIC_STEPS:.12g} on link {links[own[0]].id}"
            for own, metric in changes
        )


def optimum_claims(kept: KeptRouting, scores: Floats, floor: float) -> list[Claim]:
    """What the plan says is the least for its count of changes, less what the `floor` proves."""
    plan, counts = kept.plan, np.array(kept.counts)
    claims = [
        Claim(f"solution {index}: proven", kept.counts[index], scores[index])
        for index, solution in enumerate(plan.solutions)
        if solution.figures.get("proven")
    ]
    settled = plan.report.get("changes_settled", 0)
    doubt = "report.changes_settled: it rests on solutions that are not in the plan."
    # Each point has to be the best up to the count of the next.
    for most in sorted({min(settled, count - 1) for count in kept.counts if count} | {settled}):
        score = scores[counts <= most].min(initial=inf)
        claims.append(Claim("report: changes_settled", most, score, doubt * (len(counts) == 1)))
    return [claim for claim in claims if floor * (1 + _NEAR) < claim.score < inf]
