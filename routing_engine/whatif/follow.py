"""Replan for each sample of a series in turn, beside solving afresh and beside OSPF."""

from collections.abc import Collection, Iterator
from dataclasses import asdict, dataclass, replace
from statistics import fmean
from typing import Literal

from routing_engine.errors import CancelledError, InfeasibleGuaranteeError, InputError
from routing_engine.evaluation.cautions import cut_off_mbps
from routing_engine.evaluation.evaluator import evaluate
from routing_engine.goals.throughput.adaptation import Adaptation, FreshSolve
from routing_engine.goals.throughput.any_paths import Candidates, find_candidates
from routing_engine.goals.throughput.fair.adaptation import FairAdaptation
from routing_engine.goals.throughput.new_routes import count_new_routes
from routing_engine.goals.throughput.terms import ThroughputSettings
from routing_engine.model.basis import Basis
from routing_engine.model.decision import ByIgp, Decision
from routing_engine.model.naming import name_ends
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import DEFAULT_GOAL, Plan, Solution
from routing_engine.model.problem import Problem
from routing_engine.model.records import Record, check_routable
from routing_engine.model.series import Series, iso_time, time_text
from routing_engine.routings.rule_report import report_rules
from routing_engine.settings import SolveSettings
from routing_engine.support.ahead import one_ahead
from routing_engine.support.progress import SILENT, Monitor
from routing_engine.support.wording import listed, rate
from routing_engine.whatif.replan import carried_traffic, check_limit, replan_settings


@dataclass(frozen=True)
class Carried:
    """What one way of routing makes of a sample. New routes count from its own last sample."""

    throughput_mbps: float
    delay_ms: float
    new_routes: int


@dataclass(frozen=True)
class FollowedSample:
    """`most_mbps` is the most throughput with no limit. `ospf` is what OSPF delivers."""

    time: str
    demand_mbps: float
    most_mbps: float
    replanned: Carried
    afresh: Carried
    ospf: Carried

    @property
    def share_of_most(self) -> float:
        """The replan's throughput, as a share of the most."""
        return self.replanned.throughput_mbps / self.most_mbps if self.most_mbps else 1.0


@dataclass(frozen=True)
class FollowedSeries:
    """The samples in order: all of them, unless it was `cancelled`."""

    max_new_routes: int | None
    samples: tuple[FollowedSample, ...]
    cautions: tuple[str, ...] = ()
    cancelled: bool = False

    def to_record(self) -> Record:
        """Return the samples, and their mean and worst share of the most, as plain JSON data."""
        shares = [sample.share_of_most for sample in self.samples]
        return {
            "max_new_routes": self.max_new_routes,
            "mean_share_of_most": fmean(shares),
            "worst_share_of_most": min(shares),
            "cautions": list(self.cautions),
            "samples": list(map(asdict, self.samples)),
            **({"cancelled": True} if self.cancelled else {}),
        }


def follow(
    plan: Plan,
    index: int,
    topology: Topology,
    series: Series,
    monitor: Monitor = SILENT,
    *,
    max_new_routes: int | None = None,
    min_share: float | Literal["max"] | None = None,
    rules_given: Collection[str] | None = None,
    as_given: bool = False,
) -> FollowedSeries:
    """Replan the first sample from this solution, and each later one from the last recommendation.

    Each step is what `replan` recommends. Asked to stop, it returns the samples that it has done.
    Raises `InfeasibleGuaranteeError`, naming the sample, where the guarantees do not fit.
    """
    check_following(plan.goal)
    check_limit(plan.goal, max_new_routes)
    check_routable(series.flows, topology)
    series, notes = (
        (series, []) if as_given else carried_traffic(plan, topology, series, rules_given)
    )
    flat = replan_settings(SolveSettings.from_record(plan.settings), min_share)
    settings = ThroughputSettings.from_record(flat.to_record())
    samples: list[FollowedSample] = []
    most_cut_off: Plan | None = None
    try:
        steps = _followed(plan, index, topology, series, settings, max_new_routes, monitor)
        for sample, replanned in steps:
            samples.append(sample)
            most_cut_off = max(most_cut_off or replanned, replanned, key=cut_off_mbps)
    except InfeasibleGuaranteeError as refusal:
        message = f"At {time_text(series.times_s[len(samples)])}: {refusal}"
        raise type(refusal)(message, refusal.highest_share, refusal.limiting_links) from refusal
    except CancelledError:
        if not samples:
            raise
    cautions = (*_cautions(most_cut_off), *notes) if most_cut_off else ()
    return FollowedSeries(
        max_new_routes, tuple(samples), cautions, len(samples) < len(series.times_s)
    )


def check_following(goal: str) -> None:
    """Raise `InputError` unless a plan of this goal can follow a series."""
    if goal != DEFAULT_GOAL:
        raise InputError(
            f"Following a series needs the goal {DEFAULT_GOAL}; this plan's is {goal}."
        )


def _followed(
    plan: Plan,
    index: int,
    topology: Topology,
    series: Series,
    settings: ThroughputSettings,
    max_new_routes: int | None,
    monitor: Monitor,
) -> Iterator[tuple[FollowedSample, Plan]]:
    basis, quiet = Basis(topology, series, settings.ack_ratio), monitor.quiet()
    (by_ospf,) = evaluate(basis, Decision(ByIgp(multipath=False)), monitor=quiet)
    running = afresh = plan.only(index)
    count, fixed = len(series.times_s), None
    if not plan.any_paths:  # only generated paths depend on the demands
        fixed = find_candidates(topology, series.flows, settings, quiet)

    def prepare(sample: int, aside: Monitor) -> tuple[FlowSet, Candidates, FreshSolve | None]:
        """All that does not depend on the step before."""
        pairs = zip(series.flows, series.filled_mbps[sample].tolist(), strict=True)
        flows = tuple(replace(flow, demand_mbps=mbps) for flow, mbps in pairs)
        found = fixed or find_candidates(topology, flows, settings, aside)
        problem = Problem(
            topology, flows, found.paths, settings.ack_ratio, settings.max_utilisation
        )
        return flows, found, None if settings.fair else FreshSolve(problem, settings, aside)

    for sample, (flows, candidates, solved) in enumerate(one_ahead(prepare, count, quiet)):
        monitor.even().report(f"Replanning for sample {sample + 1:,} of {count:,}", sample / count)
        given = running, 0, topology, flows, settings, candidates, max_new_routes, quiet
        step = Adaptation(*given, solved) if solved else FairAdaptation(*given)
        replanned, (fresh_problem, fresh) = step.recommendation(), step.afresh()
        report: Record = {
            "target_share": step.target_share,
            "optimal_throughput_mbps": step.optimal_mbps,
        }
        if max_new_routes is not None:
            report["replan"] = {"max_new_routes": max_new_routes}
        running = step.problem.plan([replanned], settings.to_record(), report)
        before, afresh = afresh, fresh_problem.plan([fresh], running.settings, {})
        rates_mbps, delays_ms = by_ospf.delivered(sample)
        ospf_mbps = float(rates_mbps.sum())
        figures = FollowedSample(
            iso_time(series.times_s[sample]),
            float(series.filled_mbps[sample].sum()),
            step.optimal_mbps,
            _carried(replanned, int(replanned.figures["new_routes"])),
            _carried(fresh, count_new_routes(before, afresh)),
            Carried(ospf_mbps, float(rates_mbps @ delays_ms) / (ospf_mbps or 1.0), 0),
        )
        yield figures, running


def _cautions(plan: Plan) -> Iterator[str]:
    """Traffic with no path is missing from the most throughput too, so no share shows it."""
    if lost_mbps := cut_off_mbps(plan):
        lost = set(plan.report["unreachable_flows"])
        names = [name_ends(plan.topology, f) for f in plan.flows if f.id in lost and f.demand_mbps]
        yield (
            f"Up to {rate(lost_mbps)} has no path, and is left out of the most throughput too: "
            f"{listed(names)}."
        )
    yield from report_rules(plan)


def _carried(solution: Solution, new_routes: int) -> Carried:
    return Carried(solution.throughput_mbps, solution.delay_ms, new_routes)
