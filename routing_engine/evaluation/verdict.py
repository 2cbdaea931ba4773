"""Whether a network is safe, in plain words: as it stands, and if one more thing fails."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from routing_engine.evaluation.breach import count_flows
from routing_engine.evaluation.history import is_over
from routing_engine.evaluation.on_estimate import OnEstimate
from routing_engine.evaluation.places import Places
from routing_engine.evaluation.reservations import on_capacities, on_costs
from routing_engine.evaluation.result import Assessment, FailureLoad, check_threshold
from routing_engine.model.network import Topology
from routing_engine.support.wording import above, listed, percent, plural, rate

Safety = Literal["safe", "safe_unless", "unknown", "not_safe"]
# From the best to the worst.
SAFETIES: tuple[Safety, ...] = get_args(Safety)

HEADLINES: dict[Safety, str] = {
    "safe": "Safe",
    "safe_unless": "Safe unless one more thing fails",
    "unknown": "Not known",
    "not_safe": "Not safe",
}
_TRIED = {"link": "circuit", "node": "router", "risk_group": "risk group", "member": "member"}


@dataclass(frozen=True, slots=True)
class Danger:
    """`failure` is the index of one that would not be safe, and `text` says why.

    It `is_new` unless the same failure does the same harm in the assessment that it is set beside.
    """

    failure: int
    text: str
    is_new: bool


@dataclass(frozen=True, slots=True)
class SafetyVerdict:
    """Safe means that no link is over the `threshold`, every flow has a path, and none is past its
    rules. `reasons` bear out the `headline`, and `reservations` say what it takes on trust.

    One that `is_outdated` rests on a network, traffic or rules that have changed, and is not safe
    or not known. On estimated traffic the links' ceilings have to be within the threshold too.
    """

    safety: Safety
    threshold: float
    headline: str
    reasons: tuple[str, ...]
    reservations: tuple[str, ...]
    dangers: tuple[Danger, ...]
    is_outdated: bool = False


def judge(
    found: Assessment,
    topology: Topology,
    threshold: float,
    before: Assessment | None = None,
    doubts: Iterable[str] = (),
    outdated: Sequence[str] = (),
) -> SafetyVerdict:
    """`before` is the same question without the outage. `doubts` join the reservations.

    `outdated` says what has changed since it was assessed.
    """
    check_threshold(threshold)
    words = _Words(found, topology, threshold)
    estimate = OnEstimate.of(found, topology, threshold)
    faults = [*words.faults(), *(estimate.readings_over() if estimate else ())]
    dangers = _dangers(words, before)
    unmeasured = [found.window.unmeasured] if found.window and found.window.unmeasured else []
    safety: Safety
    if faults:
        safety, reasons = "not_safe", [*faults, *outdated, *unmeasured, *words.also_before(before)]
    elif outdated or unmeasured:
        known = "As it was assessed" if outdated else "Where there are samples"
        safety, reasons = "unknown", [*outdated, *unmeasured, f"{known}: {words.holds()}"]
    else:
        reasons = [f"On the estimate: {words.holds()}" if estimate else words.holds()]
        if estimate and not estimate.holds_as_it_stands:
            safety = "unknown"
        elif dangers or untried(found) or (estimate and not estimate.holds_under_failure):
            safety = "safe_unless"
        else:
            safety = "safe"
    if not faults:
        reasons.append(words.under_failure(dangers, before is not None))
    if estimate and safety == "unknown" and not estimate.holds_as_it_stands:
        reasons = [*estimate.sentences(), *reasons]
    elif estimate:
        reasons += estimate.sentences()
    # An earlier release kept no reservations, so those on the network are worked out here.
    on_network = (*on_capacities(topology), *on_costs(topology))
    on_counters = found.ceilings.notes if found.ceilings else ()
    reservations = tuple(
        dict.fromkeys((*words.losses(), *found.reservations, *on_network, *on_counters, *doubts))
    )
    return SafetyVerdict(
        safety, threshold, HEADLINES[safety], tuple(reasons), reservations, dangers, bool(outdated)
    )


def untried(found: Assessment) -> str:
    """A sentence on the failures that it left out and cannot be called safe without, or "".

    Circuits and their members fail most often.
    """
    if not any(failure.kind == "link" for failure in found.failures):
        return "No circuit's failure was tried."
    return "No member of a bundle was tried." if found.untried_bundles else ""


def gate_faults(found: Assessment, share: float) -> list[str]:
    """Why a pipeline should refuse the change: a link over the share, or a flow with no path."""
    check_threshold(share, "fail_above")
    faults = []
    if is_over(found.max_utilisation, share):
        faults.append(f"The busiest link reaches {above(found.max_utilisation, share)}.")
    if count := found.unreachable.flow_count:
        faults.append(f"There is no path for {plural(count, 'flow')}.")
    return [*faults, *_lost_at_other_times(found)]


def _lost_at_other_times(found: Assessment) -> Iterator[str]:
    whole = found.whole_series
    if whole and not found.unreachable.flow_count and (mbps := whole.unreachable_mbps.max()):
        yield (
            "There is no path for flows that send nothing in the window, and up to "
            f"{rate(mbps)} at other times."
        )


def _is_harmful(failure: FailureLoad, threshold: float) -> bool:
    is_full = is_over(failure.max_utilisation, threshold)
    return bool(is_full or failure.cut_off.flow_count or failure.flows_past_rules)


def adds_harm(before: FailureLoad | None, after: FailureLoad, threshold: float) -> bool:
    """Whether it now cuts more flows off, takes more past their rules, or first overfills a link.

    A link that was over the threshold counts again when it passes its capacity.
    """
    if not before:
        return _is_harmful(after, threshold)
    return bool(
        after.cut_off.flow_count > before.cut_off.flow_count
        or after.flows_past_rules > before.flows_past_rules
        or any(
            is_over(after.max_utilisation, limit) and not is_over(before.max_utilisation, limit)
            for limit in (threshold, max(threshold, 1))
        )
    )


def _dangers(words: "_Words", before: Assessment | None) -> tuple[Danger, ...]:
    """New ones first, and among those the ones that cut traffic off."""
    failures, threshold = words.found.failures, words.threshold
    known = {(each.kind, each.id): each for each in (before.failures if before else ())}
    dangers = [
        Danger(index, words.harm(each), adds_harm(known.get((each.kind, each.id)), each, threshold))
        for index, each in enumerate(failures)
        if _is_harmful(each, threshold)
    ]
    dangers.sort(key=lambda each: (not each.is_new, -failures[each.failure].cut_off.peak_mbps))
    return tuple(dangers)


class _Words(Places):
    def faults(self) -> Iterator[str]:
        """What is wrong before any further failure."""
        found = self.found
        if (lost := found.unreachable).flow_count:
            yield (
                f"There is no path for {plural(lost.flow_count, 'flow')}, of "
                f"{self._up_to}{rate(lost.peak_mbps)}."
            )
        if over := [link for link in found.links if is_over(link.peak, self.threshold)]:
            worst = max(over, key=lambda link: link.peak)
            others = f" In all, {len(over):,} links are over it." * (len(over) > 1)
            yield (
                f"{self._link(worst.id)} reaches {above(worst.peak, self.threshold)}"
                f"{self._when(worst.peak_sample)}.{others}"
            )
        if past := count_flows(each for each in found.breaches if not each.failures):
            yield f"Flows that break rules: {past:,}."

    def also_before(self, before: Assessment | None) -> Iterator[str]:
        if before and is_over(before.peak_utilisation, self.threshold):
            yield f"With nothing out, the busiest link is at {percent(before.peak_utilisation)}."

    def holds(self) -> str:
        busiest = max(self.found.links, key=lambda link: link.peak)
        when = self._when(busiest.peak_sample)
        return (
            f"No link passes {percent(self.threshold)}, and no traffic is cut off. The busiest is "
            f"{self._link(busiest.id)}, with {percent(busiest.peak)}{when}."
        )

    def under_failure(self, dangers: tuple[Danger, ...], has_before: bool) -> str:
        failures = self.found.failures
        if not failures:
            return "No further failure was tried."
        if not dangers:
            kinds = [noun for kind, noun in _TRIED.items() if any(f.kind == kind for f in failures)]
            which = " or ".join(filter(None, [", ".join(kinds[:-1]), kinds[-1]]))
            holds = "On the estimate that holds" if self.found.ceilings else "That holds"
            return (
                f"{holds} if any one {which} fails as well. The busiest link then reaches "
                f"{percent(self.found.max_utilisation)}. {untried(self.found)}"
            ).rstrip()
        names = listed([failures[each.failure].name for each in dangers])
        tried = plural(len(failures), "further failure")
        text = f"{len(dangers):,} of {tried} would not be safe: {names}."
        if has_before and (known := sum(not each.is_new for each in dangers)):
            text += f" With nothing out, {known:,} of them would do harm too."
        return text

    def harm(self, failure: FailureLoad) -> str:
        harms = []
        if (lost := failure.cut_off).flow_count:
            harms.append(f"{self._up_to}{rate(lost.peak_mbps)} is cut off")
        if is_over(failure.max_utilisation, self.threshold):
            reached = above(failure.max_utilisation, self.threshold)
            harms.append(
                f"{self._link(failure.link)} reaches {reached}{self._when(failure.sample)}"
            )
        if past := failure.flows_past_rules:
            harms.append(f"{plural(past, 'flow')} {'breaks' if past == 1 else 'break'} a rule")
        return f"With {failure.name} down, {'; '.join(harms)}."

    def losses(self) -> Iterator[str]:
        """Traffic that is not carried, and does not count against the verdict."""
        if (own := self.found.at_failed_nodes).flow_count:
            yield (
                f"Traffic to and from what is taken down stops: {self._up_to}{rate(own.peak_mbps)}"
                f", in {plural(own.flow_count, 'flow')}."
            )
        if held_mbps := self.found.held_back_mbps:
            yield f"Policing holds back {self._up_to}{rate(held_mbps)}."
        yield from _lost_at_other_times(self.found)
        if self.threshold > 1 and is_over(self.found.max_utilisation, 1):
            yield "The threshold lets a link pass its capacity, where it drops traffic."

    @property
    def _up_to(self) -> str:
        return "up to " if len(self.found.times) > 1 else ""
