"""Adapt a solution with fair shares: rates, then the higher classes' delays, then churn."""

from collections.abc import Iterator

import numpy as np

from routing_engine.errors import CancelledError
from routing_engine.goals.goal import STOPPED
from routing_engine.goals.throughput import pareto
from routing_engine.goals.throughput.any_paths import Candidates
from routing_engine.goals.throughput.fair.adaptation import FairAdaptation
from routing_engine.goals.throughput.fair.cost import share_in_words
from routing_engine.goals.throughput.fair.shares import first_problem
from routing_engine.goals.throughput.terms import ThroughputReport, ThroughputSettings
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import Plan, Solution
from routing_engine.model.proof import exceeds
from routing_engine.pricing.proofs import with_bound
from routing_engine.support.progress import Monitor, Progress
from routing_engine.support.wording import plural

# From the least churn to the least delay.
_CHURN_STEPS = (0, 0.02, 0.1, 0.25, 0.5, 1)


def replan_fairly(
    plan: Plan,
    index: int,
    topology: Topology,
    flows: FlowSet,
    settings: ThroughputSettings,
    monitor: Monitor,
    max_new_routes: int | None = None,
) -> Plan:
    """The front trades churn, of which the least is recommended, for the lowest class's delay.

    Asked to stop, it keeps the solutions that it has.
    """
    candidates = Candidates(first_problem(topology, flows, settings, monitor.part(0, 0.2)).paths)
    adaptation = FairAdaptation(
        plan, index, topology, flows, settings, candidates, max_new_routes, monitor.part(0.2, 0.5)
    )
    fresh_churn_mbps, proofs = adaptation.fresh_churn_mbps(), adaptation.delay_proofs()
    found, report = _search(adaptation, monitor.part(0.5, 1))
    total_mbps, least_ms = found[0].throughput_mbps, min(each.delay_ms for each in found)
    # The steepest prices hold only for rates that fit to the very last bit.
    ranking, floors = [p for p in proofs if p.classes], [p for p in proofs if not p.classes]
    usable = (p for p in floors if not exceeds(p.floor / (total_mbps or 1.0), least_ms))
    proof = max(usable, key=lambda prices: prices.floor)
    bound_ms = max(0.0, proof.floor) / (total_mbps or 1.0)
    allowed, is_whole = adaptation.allowed, adaptation.allowed is adaptation.fair
    report |= {
        "optimal_throughput_mbps": adaptation.optimal_mbps,
        "target_share": float(adaptation.target_share),
        "bound": [[total_mbps, bound_ms]] if total_mbps else [],
        "notes": [STOPPED] * ("cancelled" in report) + list(_notes(adaptation)),
        "earlier_guaranteed_share": plan.report.get("guaranteed_share", 0.0),
        "fair": {
            "least_share": allowed.least_share,
            "throughput_cost_mbps": None,
            "share_error": allowed.error if is_whole else None,
        },
        "replan": {
            "fresh_churn_mbps": fresh_churn_mbps,
            "forced_churn_mbps": adaptation.forced_churn_mbps,
            "recommended": 0,
        },
    }
    if max_new_routes is not None:
        report["replan"]["max_new_routes"] = max_new_routes
    solutions = [with_bound(each, bound_ms) for each in found]
    return adaptation.problem.plan(
        solutions, settings.to_record(), dict(report), (*allowed.prices, proof, *ranking)
    )


def _search(
    adaptation: FairAdaptation, monitor: Monitor
) -> tuple[list[Solution], ThroughputReport]:
    """Return the solutions by rising churn. The LP's are ERA's seeds, which must have the rates."""
    found, warm = [adaptation.recommendation()], None
    report: ThroughputReport = {}
    evolves = adaptation.settings.algorithm != "lp" and adaptation.rates_mbps.any()
    try:
        stepping = monitor.part(0, 0.5 if evolves else 1)
        for rates_mbps in adaptation.search.trade_offs(adaptation.top, _CHURN_STEPS[1:]):
            found.append(adaptation.solution(rates_mbps))
            pairs = sorted([each.churn_mbps or 0.0, each.throughput_mbps] for each in found)
            stage, done = "Looking for ways to move less traffic", len(found) / len(_CHURN_STEPS)
            stepping.on_progress(Progress(stage, done, front=pairs))
            monitor.check()
        if evolves:
            # Imported here so that LP replans do not wait for DEAP to load.
            from routing_engine.goals.throughput.warm_start import WarmStart

            warm = WarmStart(adaptation, [adaptation.top])
            more, report = warm.evolve(found, monitor.part(0.5, 1))
            found += more
            monitor.check()
    except CancelledError:
        report["cancelled"] = True
    churns_mbps = np.array([each.churn_mbps for each in found])
    extras = warm.extra_scores(found) if warm else []
    rows = pareto.non_dominated(np.column_stack([pareto.scores_of(found), churns_mbps, *extras]))
    front = sorted((found[row] for row in rows), key=lambda each: each.churn_mbps or 0.0)
    if unchanged := adaptation.unchanged:
        front = [
            unchanged,
            *(s for s in front if not np.allclose(s.rates_mbps, unchanged.rates_mbps)),
        ]
    return warm.labelled(front) if warm else front, report


def _notes(adaptation: FairAdaptation) -> Iterator[str]:
    allowed, fair = adaptation.allowed, adaptation.fair
    least = share_in_words(allowed.least_share)
    if allowed is fair:
        yield f"The least fair share is {least} of a flow's demand."
    else:
        yield (
            f"With at most {plural(adaptation.max_new_routes or 0, 'new route')}, the shares are "
            f"fair over the routes that are open. The least is {least} of a flow's demand, and "
            f"would be {share_in_words(fair.least_share)} with no limit."
        )
