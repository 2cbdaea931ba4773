"""A relief's remedies side by side. Every load and delay is an assessment's, on the one basis."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from operator_ui.models import Assessment, Blob, Job, Relief, Remedy
from operator_ui.models.networks import load_network
from operator_ui.services import cautions
from operator_ui.services.decisions import standing_approvals
from operator_ui.services.findings import result_of
from operator_ui.services.relief.choice import Choice
from operator_ui.services.verdicts import verdict_of
from routing_engine.errors import InputError
from routing_engine.evaluation.delays import Delays
from routing_engine.evaluation.history import is_over
from routing_engine.evaluation.verdict import Safety
from routing_engine.model.naming import name_link
from routing_engine.storage.packing import unpack_matrix

Outcome = Literal[
    "meets", "impossible", "not_found", "working", "refused", "failed", "cancelled", "deleted"
]
# A route that is slower by less has only had a sum taken in another order.
_ROUNDING_MS = 1e-9


@dataclass(frozen=True)
class Loads:
    """What an `assessment` found. Utilisations are the worst over its samples and failures, but
    for `peak_utilisation`, with nothing failed. `link_utilisation` is that of the link that was
    asked about, and `ceiling` the most that the counters allow, if the traffic is estimated.

    `unreachable_mbps` has no path with nothing failed, and `cut_off_mbps` under the worst failure.
    """

    assessment: int
    unreachable_mbps: float
    cut_off_mbps: float
    max_utilisation: float
    peak_utilisation: float
    busiest_link: str
    busiest_link_name: str
    failure_name: str | None
    links_over: int
    link_utilisation: float | None
    ceiling: float | None
    safety: Safety
    verdict: str


@dataclass(frozen=True)
class AddedDelay:
    """With nothing failed: the most for any flow, and the mean, weighted by the flows' peaks."""

    slower_flows: int
    most_ms: float
    mean_ms: float


@dataclass(frozen=True)
class WeighedRemedy:
    """The `choice` is the least that `meets` the threshold, or else the best that was found. That
    none can meet it is proven if it is `impossible`. `reason` says as much in words, or why there
    is no answer. `job` is the one to follow while it is `working`.
    """

    approach: str
    title: str
    outcome: Outcome
    reason: str
    run: int | None = None
    job: Job | None = None
    solution: int | None = None
    is_approved: bool = False
    choice: Choice | None = None
    loads: Loads | None = None
    added_delay: AddedDelay | None = None


def loads_of(assessment: Assessment, threshold: float, link: str | None) -> Loads:
    found, network = result_of(assessment), load_network(assessment.network_id)
    busiest = max(found.links, key=lambda each: each.utilisation)
    if link is not None and link not in network.link_index:
        raise InputError(f"link: there is no link {link!r} in this assessment")
    verdict = verdict_of(assessment, threshold)
    return Loads(
        assessment.pk,
        found.unreachable.peak_mbps,
        max((each.cut_off.peak_mbps for each in found.failures), default=0.0),
        found.max_utilisation,
        found.peak_utilisation,
        busiest.id,
        name_link(network, network.link(busiest.id)),
        None if busiest.failure is None else found.failures[busiest.failure].name,
        sum(bool(is_over(each.utilisation, threshold)) for each in found.links),
        None if link is None else found.links[network.link_index[link]].utilisation,
        assessment.summary.get("ceiling"),
        verdict.safety,
        verdict.headline,
    )


def weighed(remedy: Remedy, relief: Relief, floor: float, link: str | None) -> WeighedRemedy:
    """`floor` is the highest that any of the runs has proven for any routing."""
    names, job, after = (remedy.approach, str(remedy)), remedy.job, remedy.assessment
    if not (after and after.has_result):
        outcome, reason = _unanswered(remedy)
        working = job if outcome == "working" else None
        return WeighedRemedy(*names, outcome, reason, remedy.run_id, working)
    choice, loads = Choice.from_record(remedy.choice), loads_of(after, relief.threshold, link)
    outcome, reason = _judged(remedy.approach, choice, loads, relief.threshold, floor)
    return WeighedRemedy(
        *names,
        outcome,
        " ".join([reason, *cautions.of_job(after)]),
        remedy.run_id,
        solution=after.solution_id,
        is_approved=standing_approvals().filter(solution=after.solution_id).exists(),
        choice=choice,
        loads=loads,
        added_delay=_added_delay(relief.assessment.loads_id, after.loads_id),
    )


def _unanswered(remedy: Remedy) -> tuple[Outcome, str]:
    if remedy.refusal:
        return "refused", remedy.refusal
    if (job := remedy.job) is None:
        return "deleted", f"Its {'assessment' if remedy.run_id else 'run'} has been deleted."
    if job.status in Job.ACTIVE:
        return "working", "Assessing what it found…" if remedy.choice else "Searching…"
    if job.status == Job.Status.FAILED:
        return "failed", job.error
    kept = " Its run has what it had found." * bool(remedy.run and remedy.run.has_result)
    return "cancelled", f"It was stopped before it had an answer.{kept}"


def _judged(
    approach: str, choice: Choice, loads: Loads, threshold: float, floor: float
) -> tuple[Outcome, str]:
    is_ports = approach == Remedy.Approach.PORTS
    if not is_over(loads.max_utilisation, threshold):
        if approach == Remedy.Approach.BOTH and not choice.policy_changes:
            return "meets", "The metrics are enough, so it needs no policy."
        if not choice.is_least:
            return "meets", "The fewest changes found. Fewer are not ruled out."
        what = "ports will do with today’s routing" if is_ports else "changes of this kind will do"
        return "meets", f"It is proven that no fewer {what}."
    if not is_ports and is_over(floor, threshold):
        return "impossible", "It is proven that no routing at all meets the threshold."
    if choice.obstacle:
        return "impossible", choice.obstacle
    return "not_found", "None was found that meets the threshold, though none is ruled out."


def _added_delay(before_id: str | None, after_id: str | None) -> AddedDelay | None:
    before, after = _delays(before_id), _delays(after_id)
    if before is None or after is None:
        return None
    routed = (before.peaks_mbps > 0) & (before.normal_ms >= 0) & (after.normal_ms >= 0)
    if not routed.any():
        return None
    added_ms = (after.normal_ms - before.normal_ms)[routed]
    slower_ms = added_ms[added_ms > _ROUNDING_MS]
    mean_ms = np.average(added_ms, weights=before.peaks_mbps[routed])
    return AddedDelay(len(slower_ms), float(slower_ms.max(initial=0)), float(mean_ms))


@lru_cache(maxsize=10)
def _delays(tables_id: str | None) -> Delays | None:
    """Kept without the loads beside them, which can be large. An earlier release kept none."""
    packed = tables_id and Blob.read(tables_id).get("delays")
    return Delays(unpack_matrix(packed, "delays")) if packed else None
