"""The whole comparison, and the answer that it comes to."""

from collections.abc import Iterator
from dataclasses import dataclass

from operator_ui.models import Relief, Remedy
from operator_ui.models.networks import load_network
from operator_ui.services import cautions
from operator_ui.services.findings import result_of
from operator_ui.services.relief.choice import Choice
from operator_ui.services.relief.weighing import Loads, WeighedRemedy, loads_of, weighed
from operator_ui.services.verdicts import verdict_of
from routing_engine.evaluation.history import is_over
from routing_engine.model.naming import name_link
from routing_engine.support.wording import percent, percent_floor

_NO_PATH = "No metric, policy or port gives a path to traffic that has none."


@dataclass(frozen=True)
class RemedyComparison:
    """Read the `cautions` before any figure. No routing brings the busiest link under the `floor`,
    which is None until a run has proven one. `failures_tried` is in words.
    """

    cautions: list[str]
    headline: str
    today: Loads
    floor: float | None
    link_name: str | None
    failures_tried: str | None
    estimated: bool
    remedies: list[WeighedRemedy]


def compare(relief: Relief, link: str | None) -> RemedyComparison:
    case, threshold = relief.assessment, relief.threshold
    today, found = loads_of(case, threshold, link), result_of(case)
    # In one query, so that a run's end and its assessment's start are seen together.
    rows = relief.remedies.select_related("run", "assessment").defer("run__progress")
    remedies = sorted(rows, key=lambda remedy: Remedy.Approach.values.index(remedy.approach))
    floors = (Choice.from_record(each.choice).floor for each in remedies if each.choice)
    floor = max(filter(None, floors), default=0.0)
    answers = [weighed(remedy, relief, floor, link) for remedy in remedies]
    verdict, network = verdict_of(case, threshold), load_network(case.network_id)
    no_path = [_NO_PATH] if today.unreachable_mbps or today.cut_off_mbps else []
    said = [*found.cautions, *no_path, *cautions.of_assessment(case), *verdict.reservations]
    answer = _answer(answers, threshold, floor)
    if estimated := bool(case.labels.estimated):
        answer = f"On the estimate: {answer}"
    return RemedyComparison(
        list(dict.fromkeys(said)),
        " ".join([*_provisos(today, verdict.is_outdated), answer]),
        today,
        floor or None,
        None if link is None else name_link(network, network.link(link)),
        found.failures_tried if found.failures else None,
        estimated,
        answers,
    )


def _provisos(today: Loads, is_outdated: bool) -> Iterator[str]:
    if today.unreachable_mbps:
        yield "Some traffic has no path."
    elif today.cut_off_mbps:
        yield "A failure can cut traffic off."
    if is_outdated:
        yield "The network or its traffic has changed since this was assessed."


def _answer(remedies: list[WeighedRemedy], threshold: float, floor: float) -> str:
    limit = percent(threshold)
    meeting = {x.approach: x.choice.summary for x in remedies if x.choice and x.outcome == "meets"}
    ways = ", or ".join(dict.fromkeys(meeting.values()))
    if meeting.keys() - {Remedy.Approach.PORTS}:
        return f"Every link stays within {limit} with {ways}."
    if is_over(floor, threshold):
        return (
            f"Only capacity can meet {limit}: no routing brings the busiest link under "
            f"{percent_floor(floor)}." + f" It takes {ways}." * bool(ways)
        )
    is_working = any(remedy.outcome == "working" for remedy in remedies)
    if ways:
        rest = "is still being looked for" if is_working else "is not ruled out, but none was found"
        return f"Every link stays within {limit} with {ways}. A routing that does it {rest}."
    if is_working:
        return f"Looking for ways to keep every link within {limit}…"
    if any(remedy.loads for remedy in remedies):
        return f"No remedy was found that keeps every link within {limit}."
    return "No remedy has an answer."
