"""An assessment in lines of text."""

from collections.abc import Iterator

from operator_ui.cli.summary import describe_limiting_link
from routing_engine.evaluation.answer import how_often
from routing_engine.evaluation.breach import Breach
from routing_engine.evaluation.delays import FlowDelay
from routing_engine.evaluation.headroom import Fit, Headroom
from routing_engine.evaluation.history import Frequency
from routing_engine.evaluation.on_estimate import PAIRS_CAUTION, OnEstimate
from routing_engine.evaluation.report.html import Side
from routing_engine.evaluation.verdict import HEADLINES, SafetyVerdict
from routing_engine.evaluation.week import Week
from routing_engine.model.basis import BasisLabels
from routing_engine.support.wording import (
    duration,
    fixed,
    four_digits,
    listed,
    padded_percent,
    percent,
    percent_ceiling,
    plural,
    rate,
)

ROWS_SHOWN, _BREACHES_SHOWN = 5, 10


def verdict_lines(verdict: SafetyVerdict, labels: BasisLabels) -> Iterator[str]:
    yield f"{verdict.headline}."
    if labels.outage:
        yield f"  Out: {'; '.join(labels.outage)}"
    if labels.new_demand:
        yield f"  New demand: {'; '.join(labels.new_demand)}"
    if labels.window:
        yield f"  Window: {labels.window}"
    yield from (f"  {sentence}" for sentence in verdict.reasons)
    if verdict.safety != "not_safe":
        for danger in verdict.dangers[:ROWS_SHOWN]:
            known = "" if danger.is_new else " It does harm with nothing out too."
            yield f"    {danger.text}{known}"
        if (more := len(verdict.dangers) - ROWS_SHOWN) > 0:
            yield f"    and {more:,} more, which --json lists"
    if verdict.reservations:
        yield "Bear in mind:"
        yield from (f"  {sentence}" for sentence in verdict.reservations)


def window_lines(week: Week | None, has_failures: bool) -> Iterator[str]:
    if not week or not week.safest:
        return
    yield f"The safest windows, in {week.time_zone}:"
    for window in week.safest:
        hours, day = window.hours, window.from_time.partition("T")[0]
        under_failure = f", and {percent(hours.busiest_under_failure or 0)} under failure"
        yield (
            f"  {window.text}, next on {day}: {HEADLINES[hours.safety].lower()}; "
            f"{percent(hours.busiest or 0)} on the busiest link{under_failure * has_failures}"
        )


def summary_lines(side: Side, threshold: float) -> Iterator[str]:
    found = side.assessment
    yield " ".join([f"{side.title}.", *found.cautions])
    cuts = [(f"{f.name} down", f.cut_off) for f in found.ranked_failures if f.cut_off.flow_count]
    for case, cut in cuts[:ROWS_SHOWN]:
        yield f"  {case}: up to {fixed(cut.peak_mbps, 1)} Mbps, in {plural(cut.flow_count, 'flow')}"
    if cuts and found.ceilings:
        yield f"  {PAIRS_CAUTION}"
    yield from _rules(side)
    yield from worst_link_lines(side, threshold)
    cases = f"With {found.nothing_failed}", "Under the worst failure"
    if often := how_often(found, threshold):
        for case, each in zip(cases, (often.normal, often.under_failure), strict=True):
            if each:
                yield f"{case}, {_how_often(each, often.samples, threshold)}"
    for under_failure, case in enumerate(cases):
        if not found.growth_caveat and (growth := found.growth(threshold, bool(under_failure))):
            factor, limit = f"{growth.factor:.3g}", percent(threshold)
            yield f"{case}, {factor} times the traffic takes a link to {limit}."
    yield from found.notes


def worst_link_lines(side: Side, threshold: float) -> Iterator[str]:
    found = side.assessment
    yield "The worst links:"
    for load in sorted(found.links, key=lambda load: -load.utilisation)[:ROWS_SHOWN]:
        cause = "" if load.failure is None else f" with {found.failures[load.failure].name} down"
        when = f" at {side.when(load.worst_sample)}" if found.times else ""
        usual = f"; {padded_percent(load.peak)} with {found.nothing_failed}" if cause else ""
        link = describe_limiting_link(side.topology, load.id)
        ceiling = _ceiling(side, load.id)
        yield f"  {padded_percent(load.utilisation):>7}  {link}{cause}{when}{usual}{ceiling}"
    if estimate := OnEstimate.of(found, side.topology, threshold):
        yield from estimate.readings_over()
        yield from (each for each in estimate.sentences() if each not in found.cautions)
        yield from estimate.ceilings.notes


def delay_lines(side: Side, slowest: list[FlowDelay]) -> Iterator[str]:
    if slowest:
        yield "The slowest flows:"
    for each in slowest[:ROWS_SHOWN]:
        text = f"  {_ends(side, each.source, each.target)}: {four_digits(each.delay_ms or 0)} ms"
        if each.failure is not None:
            failure = side.assessment.failures[each.failure].name
            text += f", and {four_digits(each.worst_ms or 0)} ms with {failure} down"
        limit_ms = each.max_delay_ms
        yield text + ("" if limit_ms is None else f"; its limit is {four_digits(limit_ms)} ms")


def headroom_lines(side: Side, room: Headroom) -> Iterator[str]:
    failures, ends = side.assessment.failures, _ends(side, room.source, room.target)

    def fits(fit: Fit) -> str:
        link = describe_limiting_link(side.topology, fit.link)
        cause = "" if fit.failure is None else f" with {failures[fit.failure].name} down"
        if not fit.mbps:
            return f"nothing, as link {link} is at {percent(fit.utilisation)}{cause}"
        return f"{rate(fit.mbps)}, until link {link} reaches {percent(room.threshold)}{cause}"

    if not room.normal:
        yield f"{ends}: there is no path."
        return
    yield f"{ends} has room for {fits(room.normal)}."
    if room.under_failure:
        yield f"  Under failure: {fits(room.under_failure)}."
    if side.assessment.ceilings:
        yield "  This is by the estimate, and the true room may be less."
    if room.cut_off_by:
        yield f"  It is cut off by: {listed([failures[each].name for each in room.cut_off_by])}."


def _ceiling(side: Side, link_id: str) -> str:
    if not side.ceilings:
        return ""
    ceiling = side.ceilings[link_id]
    return "; no ceiling" if ceiling is None else f"; at most {percent_ceiling(ceiling)}"


def _how_often(busiest: Frequency, samples: int, threshold: float) -> str:
    time_over = f" ({duration(busiest.seconds_over)})" if busiest.seconds_over else ""
    over = f"{busiest.samples_over:,}" if busiest.samples_over else "none"
    return (
        f"a link is over {percent(threshold)} in {over} of {plural(samples, 'sample')}{time_over}. "
        f"The busiest has a median of {percent(busiest.p50)}, {percent(busiest.p95)} at the 95th "
        f"percentile and {percent(busiest.p99)} at the 99th."
    )


def _rules(side: Side) -> Iterator[str]:
    found = side.assessment

    def case_of(breach: Breach) -> str:
        if not breach.failures:
            return found.nothing_failed
        others = len(breach.failures) - 1
        more = f"; {plural(others, 'other failure')} too" if others else ""
        return f"{found.failures[breach.failures[0]].name} down{more}"

    if found.flows_with_rules:
        yield f"Flows that break rules: {found.flows_past_rules:,} of {found.flows_with_rules:,}."
    for breach in found.breaches[:_BREACHES_SHOWN]:
        ends = _ends(side, breach.source, breach.target)
        yield f"  {breach.id} ({ends}) {breach.cause}, with {case_of(breach)}"
    if (more := len(found.breaches) - _BREACHES_SHOWN) > 0:
        yield f"  and {more:,} more, which --json lists"


def _ends(side: Side, source: str, target: str) -> str:
    return " → ".join(side.topology.node(end).name for end in (source, target))
