"""The risk of each watched network, as the Overview, the API and /metrics give it."""

from collections.abc import Iterator
from time import time

from operator_ui.models import Estimation, Job, Reading
from operator_ui.services.collecting.status import status_of
from operator_ui.services.watching.watched import Watched, all_watched, changed
from routing_engine.evaluation.history import is_over
from routing_engine.evaluation.verdict import HEADLINES, SAFETIES
from routing_engine.model.records import Record
from routing_engine.model.series import FIRST_UNIX_TIME_S, time_text
from routing_engine.model.window import DAY_S, HOUR_S
from routing_engine.support.wording import percent, rate

CAUSES = ("silent", "estimating", "failed", "topology", "assessing")
# A feed is silent once it has missed three samples, and a quarter of an hour has passed.
_MISSED_STEPS, _LEAST_PATIENCE_S = 3, 900
_UNDER_WAY = {
    "threshold": "The threshold has changed, and the network is being assessed again.",
    "plans": "What is approved or deployed has changed, and is being assessed.",
    "traffic": "New traffic has arrived, and is being assessed.",
    "evaluator": "An earlier release worked this out, and it is being assessed again.",
}
_NOT_IN_PLACE = (
    "The deployed solution was tried only under the failures that it was planned for. To try them "
    "all, import the network and the policies that the routers now have."
)


def all_risks() -> list[Record]:
    """The worst comes first. Of equals, a team's own networks come before the demo."""
    return sorted(map(_risk, all_watched()), key=_rank)


def _rank(risk: Record) -> tuple[float, ...]:
    figures = risk["figures"]
    loads = (
        (figures["unreachable_mbps"], figures["under_failure"]["utilisation"]) if figures else ()
    )
    return (-SAFETIES.index(risk["safety"]), risk["is_demo"], *(-each for each in loads))


def _risk(watched: Watched) -> Record:
    topology, flow_set, shown = watched.topology, watched.flow_set, watched.shown()
    before = watched.shown(week_before=True) if watched.week_before_lag_s() < DAY_S else None
    figures = _figures(shown)
    outdated = dict(_outdated(watched, figures))
    plans = _plans(watched, bool(outdated))
    return {
        "topology": topology.pk,
        "topology_name": topology.name,
        "is_demo": topology.is_demo,
        "flow_set": flow_set and flow_set.pk,
        "flow_set_name": flow_set and flow_set.name,
        "estimated": figures["estimated"] if figures else watched.is_counted,
        "threshold": watched.threshold,
        **_verdict(shown, list(outdated.values())),
        "outdated": [{"cause": cause, "text": text} for cause, text in outdated.items()],
        "is_recent": bool(
            figures and _is_recent(figures["last_time"], min(figures["step_s"], HOUR_S))
        ),
        "figures": figures,
        "week_before": _figures(before),
        "plans": plans,
    }


def _figures(reading: Reading | None) -> Record | None:
    if not (reading and reading.figures):
        return None
    return {name: value for name, value in reading.figures.items() if name != "verdict"}


def _verdict(shown: Reading | None, outdated: list[str]) -> Record:
    """As in `judge`: a fault stands whatever has changed since, and nothing else does."""
    found: Record = {"safety": "unknown", "reasons": [], "reservations": []}
    if shown and shown.figures:
        found = dict(shown.figures["verdict"])
        doubts = list(_deployed_doubts(shown))
        if found["safety"] != "not_safe" and (outdated or doubts):
            found["safety"] = "unknown"
            found["reasons"] = [*doubts, *found["reasons"]]
        elif found["safety"] == "safe" and not all(x["is_in_place"] for x in _deployed(shown)):
            found["safety"] = "safe_unless"
            found["reasons"] = [_NOT_IN_PLACE, *found["reasons"]]
    return found | {"headline": HEADLINES[found["safety"]]}


def _deployed(shown: Reading) -> list[Record]:
    return [plan for plan in shown.plans if plan["kind"] == "deployed"]


def _deployed_doubts(shown: Reading) -> Iterator[str]:
    """The verdict is on the routing in place, and the routers may have this one instead."""
    for plan in _deployed(shown):
        if not plan["holds"]:
            harm = "does not hold" if plan["holds"] is False else "could not be tried"
        elif plan["cut_off_mbps"]:
            harm = f"leaves {rate(plan['cut_off_mbps'])} with no path"
        elif is_over(plan["max_utilisation"], shown.inputs["threshold"]):
            harm = f"takes a link to {percent(plan['max_utilisation'])}"
        else:
            continue
        yield f"The deployed solution {harm}. The other figures are for the routing in place."


def _plans(watched: Watched, is_outdated: bool) -> list[Record] | None:
    """None until those that stand have been tried."""
    shown = watched.shown()
    if not shown or "plans" in changed(shown.inputs, watched.inputs):
        return None if watched.inputs["plans"] else []
    plans = [{"pending": []} | plan for plan in shown.plans]  # an earlier release kept none
    return [plan | {"holds": None} if plan["holds"] and is_outdated else plan for plan in plans]


def _outdated(watched: Watched, figures: Record | None) -> Iterator[tuple[str, str]]:
    """Each reason why the figures may not be those of the network as it is, by its cause."""
    if silence := _silence(watched, figures):
        yield "silent", silence
    if watched.waits_for_estimate:
        yield "estimating", _estimate_awaited(watched)
    shown, failed = watched.shown(), watched.failed()
    changes = changed(shown.inputs, watched.inputs) if shown else set()
    if shown and not changes:
        return
    if "network" in changes:
        yield "topology", "The network has changed. These figures are for it as it was."
    if failed:
        error = failed.assessment.error
        yield (
            "failed",
            f"The assessment failed. {error}" if error else "The assessment was cancelled.",
        )
    elif shown and (texts := [text for name, text in _UNDER_WAY.items() if name in changes]):
        yield "assessing", texts[0]
    elif not shown and watched.flow_set:
        yield "assessing", "It is being assessed for the first time."


def _silence(watched: Watched, figures: Record | None) -> str:
    flow_set = watched.flow_set
    collection = watched.source and status_of(watched.source)
    if collection and collection.is_stale:
        return collection.message
    if not (figures and flow_set and flow_set.last_time and (flow_set.is_fed or collection)):
        return ""
    last_s = flow_set.last_time.timestamp()
    if last_s < FIRST_UNIX_TIME_S or _is_recent(last_s, min(figures["step_s"], DAY_S)):
        return ""
    if last_s > time():
        return f"The latest sample is dated {time_text(last_s)}, which is still to come."
    return f"Samples have stopped arriving. The latest is of {time_text(last_s)}."


def _is_recent(time_s: float | None, step_s: float) -> bool:
    patience_s = max(_MISSED_STEPS * step_s, _LEAST_PATIENCE_S)
    return time_s is not None and -_LEAST_PATIENCE_S <= time() - time_s <= patience_s


def _estimate_awaited(watched: Watched) -> str:
    last = (
        Estimation.objects.filter(counter_set__topology=watched.topology)
        .only("status", "error")
        .first()
    )
    text = "Counters are waiting for their estimate."
    return (
        f"{text} The last one failed. {last.error}"
        if last and last.status == Job.Status.FAILED
        else text
    )
