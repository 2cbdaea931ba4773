"""Adapt a solution of the paper's goal, trading throughput and delay against churn."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from routing_engine.errors import CancelledError
from routing_engine.goals.goal import STOPPED
from routing_engine.goals.throughput import pareto
from routing_engine.goals.throughput.adaptation import RECOMMENDED_SHARE as RECOMMENDED_SHARE
from routing_engine.goals.throughput.adaptation import Adaptation
from routing_engine.goals.throughput.any_paths import find_candidates
from routing_engine.goals.throughput.bound import DelayBound
from routing_engine.goals.throughput.fair.replan import replan_fairly
from routing_engine.goals.throughput.new_routes import PROMISED_GAP
from routing_engine.goals.throughput.terms import ThroughputReport, ThroughputSettings
from routing_engine.lp.program import LpPoint
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import Plan, Solution
from routing_engine.model.problem import TOLERANCE
from routing_engine.support.progress import Monitor, Progress
from routing_engine.support.wording import plural

if TYPE_CHECKING:
    from routing_engine.goals.throughput.warm_start import WarmStart

# At each throughput, steps from the least churn to the least delay.
_CHURN_STEPS = (0, 0.1, 0.25, 0.5, 1)
_ROUNDING = 1e-7


def replan_rates(
    plan: Plan,
    index: int,
    topology: Topology,
    flows: FlowSet,
    settings: ThroughputSettings,
    monitor: Monitor,
    max_new_routes: int | None = None,
) -> Plan:
    """The target is the same share of the optimal throughput as the earlier solution had.

    The recommendation has the least churn among solutions that reach 99% of it or, under a limit
    on new routes, as much of it as they can. Where nothing has changed that bears on the earlier
    solution, it is that solution itself. Asked to stop, it keeps the solutions that it has.
    """
    if settings.fair:
        return replan_fairly(plan, index, topology, flows, settings, monitor, max_new_routes)
    candidates = find_candidates(topology, flows, settings, monitor.part(0, 0.2))
    adaptation = Adaptation(
        plan, index, topology, flows, settings, candidates, max_new_routes, monitor.part(0.2, 0.4)
    )
    fresh_churn_mbps, front = adaptation.fresh_churn_mbps(), _Front(adaptation)
    front.bound.add_generating(candidates)
    try:
        front.search(monitor.part(0.4, 1))
    except CancelledError:
        if not front.solutions:
            raise
        front.report["cancelled"] = True
    recommended = front.solutions.index(front.recommended())
    solutions = front.certified()
    report: ThroughputReport = {
        **front.report,
        "optimal_throughput_mbps": adaptation.optimal_mbps,
        "target_share": adaptation.target_share,
        "bound": front.bound.curve(),
        "notes": [STOPPED] * ("cancelled" in front.report) + list(_limit_notes(adaptation)),
        "earlier_guaranteed_share": plan.report.get("guaranteed_share", 0.0),
        "replan": {
            "fresh_churn_mbps": fresh_churn_mbps,
            "forced_churn_mbps": adaptation.forced_churn_mbps,
            "recommended": recommended,
        },
    }
    if max_new_routes is not None:
        report["replan"]["max_new_routes"] = max_new_routes
    return adaptation.problem.plan(
        solutions, settings.to_record(), dict(report), front.bound.prices
    )


class _Front:
    """The solutions so far, by rising throughput. `pinned` is the LP's recommendation."""

    def __init__(self, adaptation: Adaptation) -> None:
        self._adaptation = adaptation
        self.solutions: list[Solution] = []
        self.pinned = adaptation.unchanged
        self.report: ThroughputReport = {}
        self._points: list[LpPoint] = []
        self._warm: WarmStart | None = None
        self.bound = DelayBound(adaptation.problem, adaptation.earlier.any_paths)
        self.bound.add(adaptation.top if adaptation.kept.all() else adaptation.fresh.top)

    def search(self, monitor: Monitor) -> None:
        has_traffic = self._adaptation.top.throughput_mbps > 0
        algorithm = self._adaptation.settings.algorithm if has_traffic else "lp"
        lp_share = {"lp": 1.0, "hybrid": 0.5, "era": 0.1}[algorithm]
        self._sweep(monitor.part(0, lp_share), seeding=algorithm != "era")
        if algorithm != "lp":
            self._evolve(monitor.part(lp_share, 1))

    def recommended(self) -> Solution:
        adaptation, pinned = self._adaptation, self.pinned
        if pinned and (pinned is adaptation.unchanged or not self._warm):
            return pinned
        reached_mbps = min(adaptation.target_mbps, self.solutions[-1].throughput_mbps)
        enough_mbps = adaptation.enough_share * reached_mbps * (1 - _ROUNDING)
        reaching = [each for each in self.solutions if each.throughput_mbps >= enough_mbps]
        return min(reaching, key=lambda s: (round(s.churn_mbps or 0, 4), -s.throughput_mbps))

    def certified(self) -> tuple[Solution, ...]:
        labelled = self._warm.labelled(self.solutions) if self._warm else self.solutions
        return self.bound.certify(labelled)

    def _sweep(self, monitor: Monitor, seeding: bool) -> None:
        """Bound the delay at each level of throughput. With `seeding`, find solutions there."""
        adaptation, stage = self._adaptation, "Looking for ways to move less traffic"
        search, levels_mbps = adaptation.search, adaptation.levels_mbps
        if seeding:
            self.pinned = adaptation.recommendation()
        self._admit([])
        for done, level_mbps in enumerate(levels_mbps):
            self._show(monitor, stage, done / len(levels_mbps))
            self._points.append(cheapest := search.cheapest(level_mbps))
            # The bound is over all the paths, whatever the limit.
            self.bound.add(cheapest if adaptation.kept.all() else adaptation.fresh.at(level_mbps))
            for rates_mbps in search.trade_offs(cheapest, _CHURN_STEPS) if seeding else ():
                self._admit([adaptation.solution(rates_mbps)])

    def _evolve(self, monitor: Monitor) -> None:
        # Imported here so that LP replans do not wait for DEAP to load.
        from routing_engine.goals.throughput.warm_start import WarmStart

        self._show(monitor, "Preparing the search", 0)
        self._warm = WarmStart(self._adaptation, self._points)
        found, self.report = self._warm.evolve(self.solutions, monitor)
        self._admit(found)
        monitor.check()

    def _admit(self, found: list[Solution]) -> None:
        pinned = [self.pinned] if self.pinned else []
        others = (each for each in (*self.solutions, *found) if not self._is_like_pinned(each))
        if not (pool := [*pinned, *others]):
            return
        churns_mbps = np.array([each.churn_mbps for each in pool])
        extras = self._warm.extra_scores(pool) if self._warm else []
        rows = pareto.non_dominated(np.column_stack([pareto.scores_of(pool), churns_mbps, *extras]))
        kept = dict.fromkeys([*(pool[row] for row in rows), *pinned])
        self.solutions = sorted(kept, key=lambda each: each.throughput_mbps)

    def _is_like_pinned(self, solution: Solution) -> bool:
        if not (pinned := self.pinned):
            return False
        if pinned is self._adaptation.unchanged:
            return bool(np.allclose(solution.rates_mbps, pinned.rates_mbps))
        figures = [(each.throughput_mbps, each.churn_mbps or 0) for each in (solution, pinned)]
        return bool(np.ptp(figures, axis=0).max() <= TOLERANCE * pinned.throughput_mbps)

    def _show(self, monitor: Monitor, stage: str, fraction: float) -> None:
        monitor.check()
        pairs = sorted([each.churn_mbps or 0.0, each.throughput_mbps] for each in self.solutions)
        monitor.on_progress(Progress(stage, fraction, front=pairs or None))


def _limit_notes(adaptation: Adaptation) -> Iterator[str]:
    if (limit := adaptation.max_new_routes) is None:
        return
    most_mbps, optimal_mbps = adaptation.top.throughput_mbps, adaptation.optimal_mbps
    if most_mbps < optimal_mbps * (1 - 1e-4):
        yield (
            f"With at most {plural(limit, 'new route')} there is room for {most_mbps:,.1f} Mbps, "
            f"{most_mbps / optimal_mbps:.2%} of the {optimal_mbps:,.1f} Mbps with no limit."
        )
    if adaptation.choice_gap > PROMISED_GAP:
        yield (
            "The search for the best new routes was cut short. It proved its choice within "
            f"{adaptation.choice_gap:.1%} of the best."
        )
