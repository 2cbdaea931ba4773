"""The headline figures of two assessments, and which side is better where that can be said."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

from routing_engine.evaluation.answer import how_often
from routing_engine.evaluation.history import is_over
from routing_engine.evaluation.result import Assessment, FailureLoad
from routing_engine.evaluation.side_by_side.matching import Matching
from routing_engine.evaluation.side_by_side.questions import Advantage, Which
from routing_engine.support.wording import percent

Unit = Literal["Mbps", "fraction", "count"]
_SAME_WITHIN = 1e-6
_OF_PATHS = ("unreachable", "cutting")


@dataclass(frozen=True, slots=True)
class Figure:
    """Lower is better, and a side that has no such figure has None.

    `better` is None where they are equal, and where the lower `is_flattered` by its question.
    """

    key: str
    label: str
    unit: Unit
    a: float | None
    b: float | None
    better: Which | None
    is_flattered: bool


def is_flattered(side: Which, advantages: list[Advantage], under_failure: bool) -> bool:
    return any(x.side == side and (under_failure or not x.under_failure) for x in advantages)


def headline_figures(
    matching: Matching, advantages: list[Advantage], threshold: float
) -> Iterator[Figure]:
    """Traffic with no path leads. Each figure under failure is of those that neither left out."""
    a, b = matching.a.found, matching.b.found
    shared = [pair for pair in matching.failures if not pair.is_untried]
    failures = {a: [x.a for x in shared if x.a], b: [x.b for x in shared if x.b]}

    def figure(
        key: str,
        label: str,
        unit: Unit,
        measure: Callable[[Assessment], float | None],
        under_failure: bool = False,
    ) -> Figure:
        before, after = measure(a), measure(b)
        if before is None or after is None or abs(before - after) <= _SAME_WITHIN:
            return Figure(key, label, unit, before, after, None, False)
        lower: Which = "a" if before < after else "b"
        bearing = [x for x in advantages if not (x.loads_only and key in _OF_PATHS)]
        flattered = is_flattered(lower, bearing, under_failure)
        return Figure(key, label, unit, before, after, None if flattered else lower, flattered)

    def of_failures(measure: Callable[[list[FailureLoad]], float]) -> Callable:
        return lambda found: measure(failures[found]) if failures[found] else None

    def share_over(case: str) -> Callable[[Assessment], float | None]:
        def measure(found: Assessment) -> float | None:
            often = how_often(found, threshold)
            each = often and getattr(often, case)
            return each.samples_over / often.samples if often and each else None

        return measure

    over = f"over {percent(threshold)}"
    of_both = "" if matching.tried_alike else ", of those that both tried"
    yield figure("unreachable", "No path", "Mbps", lambda x: x.unreachable.peak_mbps)
    if failures[a] or failures[b]:
        cutting = of_failures(lambda tried: sum(x.cut_off.flow_count > 0 for x in tried))
        yield figure("cutting", f"Failures that cut traffic off{of_both}", "count", cutting)
    yield figure("peak", "Busiest link", "fraction", lambda x: x.peak_utilisation)
    if failures[a] or failures[b]:
        worst = of_failures(lambda tried: max(x.max_utilisation for x in tried))
        yield figure("worst", f"Worst under a failure{of_both}", "fraction", worst, True)
    yield figure(
        "links_over",
        f"Links {over}",
        "count",
        lambda x: int(sum(is_over(link.peak, threshold) for link in x.links)),
    )
    if a.flows_with_rules and a.flows_with_rules == b.flows_with_rules:
        label = "Flows that break rules"
        yield figure("past_rules", label, "count", lambda x: x.flows_past_rules, True)
    if a.times or b.times:
        yield figure("time_over", f"Time {over}", "fraction", share_over("normal"))
        if (a.failures or b.failures) and matching.tried_alike:
            label, measure = f"Time {over} under failure", share_over("under_failure")
            yield figure("time_over_under_failure", label, "fraction", measure, True)
