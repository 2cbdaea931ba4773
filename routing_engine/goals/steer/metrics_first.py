"""The few metrics that a steering run changes before it adds any policy."""

from collections.abc import Iterator
from typing import NamedTuple

from routing_engine.evaluation.evaluator import Evaluator
from routing_engine.evaluation.history import is_over
from routing_engine.goals.steer.terms import SteerSettings
from routing_engine.goals.tune.notes import metric_notes
from routing_engine.goals.tune.search import search_metrics
from routing_engine.model.basis import Basis
from routing_engine.model.decision import Decision
from routing_engine.model.edit_words import count_metric_changes
from routing_engine.model.failures import single_failures
from routing_engine.model.link_edits import LinkEdits
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.policies import planned_samples
from routing_engine.model.records import link_positions
from routing_engine.model.series import Series
from routing_engine.support.progress import Monitor
from routing_engine.support.wording import percent, plural


class FirstMetrics(NamedTuple):
    edits: LinkEdits
    notes: list[str]


def first_metrics(
    topology: Topology, traffic: FlowSet | Series, settings: SteerSettings, monitor: Monitor
) -> FirstMetrics:
    """The fewest that meet the run's target, or else the best that were found."""
    basis = Basis(topology, planned_and_later(traffic, settings)[0], settings.ack_ratio)
    front = search_metrics(basis, settings, monitor.without_fronts())
    target = settings.target_utilisation
    enough = (point for point in front.points if target and not is_over(point.score, target))
    today, chosen = front.points[0], next(enough, front.points[-1])
    if chosen.count:
        note = (
            f"It first changes {plural(chosen.count, 'metric')}. That alone takes the busiest link "
            f"from {percent(today.score)} to {percent(chosen.score)}."
        )
    elif target and not is_over(today.score, target):
        note = "No metric is changed, as no link is above the target."
    else:
        note = "No metric is changed, as no change was found that helps."
    return FirstMetrics(chosen.edits, [note, *metric_notes(front)])


def bound_notes(topology: Topology, edits: LinkEdits) -> Iterator[str]:
    if count := count_metric_changes(topology, edits):
        yield (
            f"Every solution has the same {plural(count, 'changed metric')}. What is proven about "
            "policies holds for those metrics only: with others, fewer policies may do."
        )


def planned_and_later(
    traffic: FlowSet | Series, settings: SteerSettings
) -> tuple[FlowSet | Series, Series | None]:
    """The traffic to plan for, and any samples that are held out."""
    if not (isinstance(traffic, Series) and settings.hold_out):
        return traffic, None
    count = planned_samples(len(traffic.times_s), settings.hold_out)
    planned, later = (
        Series(traffic.flows, traffic.times_s[rows], traffic.filled_mbps[rows])
        for rows in (slice(count), slice(count, None))
    )
    return planned, later


def busiest_today(
    topology: Topology, traffic: FlowSet | Series, settings: SteerSettings, in_place: bool
) -> float:
    """With no metric changed: under the policies `in_place`, or else the IGP alone."""
    failures = [failure.scenario for failure in single_failures(topology, settings.protect)]
    basis = Basis(topology, traffic, settings.ack_ratio)
    evaluator = Evaluator.of(basis, Decision(keeps_policies=in_place), bool(failures))
    peaks, _ = evaluator.worst(failures)
    peaks[link_positions(topology, settings.set_aside)] = 0
    return float(peaks.max(initial=0))
