"""What an operator has to know to read a front of policies."""

from collections.abc import Iterator

import numpy as np

from routing_engine.goals.goal import STOPPED, missed_target, proven_floor
from routing_engine.goals.steer.cases import Cases
from routing_engine.goals.steer.sweep import Sweep
from routing_engine.goals.steer.terms import SteerReport
from routing_engine.goals.tune.notes import failure_notes
from routing_engine.model.igp_metrics import describe_metric
from routing_engine.model.series import Series, time_text

_NAMED = 3


def steering_notes(
    cases: Cases, series: Series | None, sweep: Sweep, report: SteerReport, unsteered: float
) -> Iterator[str]:
    """`unsteered` is the busiest link before any change to policies."""
    settings, least = cases.settings, sweep.points[0].busiest
    if report.get("cancelled"):
        yield STOPPED
    yield from missed_target(settings, least, proven_floor(report))
    yield from _unrelieved(cases, report, unsteered)
    if series:
        yield from _series_notes(series, cases.traffic_mbps.shape[2], report)
    if settings.protect:
        yield from _failure_notes(cases)
    if (ceiling := settings.normal_utilisation) is not None:
        yield f"With nothing failed, no solution loads a link above {ceiling:.2%}."
    if settings.max_added_delay_ms is not None:
        new = "new " * bool(cases.problem.topology.policies)
        both = ", together with the changed metrics" * bool(settings.max_changes)
        limit = f"{settings.max_added_delay_ms:g} ms"
        yield f"With nothing failed, no {new}detour adds over {limit}{both}."
    yield f"The IGP is ECMP on the links' {describe_metric(cases.problem.topology)}."


def _unrelieved(cases: Cases, report: SteerReport, today: float) -> Iterator[str]:
    if report.get("limiting_links") and (report["utilisation_bound"] or 0) >= today * 0.99999 > 0:
        names = ", ".join(map(cases.problem.topology.describe_link, report["limiting_links"]))
        yield f"No policy helps, as nothing can relieve {names}. Exempt that to steer the rest."


def _series_notes(series: Series, planned: int, report: SteerReport) -> Iterator[str]:
    def span(times_s: np.ndarray) -> str:
        return f"{len(times_s):,} samples from {time_text(times_s[0])} to {time_text(times_s[-1])}"

    busiest = time_text(series.times_s[series.busiest_sample])
    yield (
        f"The policies are planned for all of the {span(series.times_s[:planned])}. Flows and "
        f"delays are shown, broken and simulated as at {busiest}, which has the most traffic."
    )
    if (held_out := report.get("in_place_held_out", report.get("igp_held_out"))) is not None:
        whose = "today's" if "in_place" in report else "the IGP's"
        yield (
            f"They are tried on the {span(series.times_s[planned:])}, "
            f"where {whose} busiest link is at {held_out:.2%}."
        )
    yield from series.remarks()


def _failure_notes(cases: Cases) -> Iterator[str]:
    yield from failure_notes(
        cases.problem.topology, cases.settings.protect, len(cases.failures) - 1
    )
    if cut := [f.name for f, cuts in zip(cases.failures, cases.cuts_off, strict=True) if cuts]:
        named = "; ".join(cut[:_NAMED] + ["..."] * (len(cut) > _NAMED))
        yield f"Failures that cut traffic off, which no policy can mend ({len(cut):,}): {named}."
