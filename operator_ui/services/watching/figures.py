"""The few figures of an assessment that the Overview leads with."""

from operator_ui.models import Assessment
from operator_ui.models.networks import load_network
from operator_ui.services.findings import result_of
from routing_engine.evaluation.history import HowOften
from routing_engine.evaluation.result import LinkLoad
from routing_engine.evaluation.verdict import SafetyVerdict
from routing_engine.model.naming import name_link
from routing_engine.model.records import Record
from routing_engine.model.series import FIRST_UNIX_TIME_S


def figures_of(assessment: Assessment, verdict: SafetyVerdict) -> Record:
    """They are stored, so that neither a page nor a scrape reads a result."""
    found, network = result_of(assessment), load_network(assessment.network_id)
    assert found.history
    history, times = found.history, found.times
    often = HowOften.of(
        history.times, history.busiest, history.busiest_under_failure, verdict.threshold
    )
    assert often.under_failure

    def time_of(sample: int) -> float | None:
        return times[sample] if times and times[-1] >= FIRST_UNIX_TIME_S else None

    def failure_of(index: int | None) -> Record:
        if index is None:
            return {"failure": None, "failure_name": None}
        failure = found.failures[index]
        return {"failure": f"{failure.kind}:{failure.id}", "failure_name": failure.name}

    def load_of(link: LinkLoad, utilisation: float, sample: int) -> Record:
        name = name_link(network, network.link(link.id))
        place = {"link": link.id, "link_name": name}
        return place | {"utilisation": utilisation, "time": time_of(sample)}

    def ceiling_of(case: str) -> Record:
        ceiling = found.ceilings and getattr(found.ceilings, case)
        return {"ceiling": ceiling.utilisation if ceiling else None}

    latest = max(found.links, key=lambda link: link.now)
    peak = max(found.links, key=lambda link: link.peak)
    worst = max(found.links, key=lambda link: link.utilisation)
    cutting = [n for n, failure in enumerate(found.failures) if failure.cut_off.flow_count]
    worst_cut = max(cutting, key=lambda n: found.failures[n].cut_off.peak_mbps, default=None)
    return {
        "verdict": {
            "safety": verdict.safety,
            "reasons": list(verdict.reasons),
            "reservations": list(verdict.reservations),
        },
        "assessment": assessment.pk,
        "assessed_at": (assessment.finished_at or assessment.created_at).timestamp(),
        "estimated": bool(assessment.labels.estimated),
        "routing": assessment.routing_name,
        "threshold": verdict.threshold,
        "first_time": time_of(0),
        "last_time": time_of(-1),
        "samples": often.samples,
        "step_s": often.step_s,
        "latest": load_of(latest, latest.now, -1),
        "latest_under_failure": float(history.busiest_under_failure[-1]),
        "peak": load_of(peak, peak.peak, peak.peak_sample) | ceiling_of("normal"),
        "under_failure": load_of(worst, worst.utilisation, worst.worst_sample)
        | failure_of(worst.failure)
        | ceiling_of("worst"),
        "samples_over": often.normal.samples_over,
        "samples_over_under_failure": often.under_failure.samples_over,
        "unreachable_mbps": found.unreachable.peak_mbps,
        "cut_off": {
            "peak_mbps": 0.0 if worst_cut is None else found.failures[worst_cut].cut_off.peak_mbps,
            "cutting_failures": len(cutting),
            "failures": len(found.failures),
            **failure_of(worst_cut),
        },
    }
