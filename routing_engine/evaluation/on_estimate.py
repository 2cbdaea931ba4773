"""What the counters bear out of an assessment of estimated traffic, in sentences."""

from collections.abc import Iterator
from dataclasses import dataclass

from routing_engine.evaluation.ceilings import Ceiling, Ceilings
from routing_engine.evaluation.history import is_over
from routing_engine.evaluation.places import Places
from routing_engine.evaluation.result import Assessment
from routing_engine.model.network import Topology
from routing_engine.support.wording import above, percent, percent_ceiling

PAIRS_CAUTION = "Single pairs are estimated far less well than the links' loads."


@dataclass(frozen=True)
class OnEstimate(Places):
    """The `ceilings` of what was `found`, held against a threshold."""

    ceilings: Ceilings

    @classmethod
    def of(cls, found: Assessment, topology: Topology, threshold: float) -> "OnEstimate | None":
        """None for measured traffic."""
        return cls(found, topology, threshold, found.ceilings) if found.ceilings else None

    @property
    def holds_as_it_stands(self) -> bool:
        return self._is_within(self.ceilings.normal)

    @property
    def holds_under_failure(self) -> bool:
        return self._is_within(self.ceilings.worst)

    def readings_over(self) -> Iterator[str]:
        """A counter that reads over the threshold, where the estimate does not show that."""
        read = self.ceilings.busiest_counter
        if not read or not is_over(read.utilisation, self.threshold):
            return
        peaks = [link.peak for link in self.found.links if link.id in read.links]
        if not is_over(max(peaks), self.threshold):
            yield (
                f"The counter of {self._link(read.links[0])} reads "
                f"{above(read.utilisation, self.threshold)}{self._when(read.sample)}, though the "
                f"estimate stays at {percent(max(peaks))}."
            )

    def sentences(self) -> Iterator[str]:
        """Each ceiling, with the estimate's figure where only that is within the threshold."""
        found, normal, worst = self.found, self.ceilings.normal, self.ceilings.worst
        if normal:
            noise = percent(self.ceilings.noise or 0)
            opening = f"Whatever traffic fits the counters, each up to {noise} off,"
            yield self._claim(opening, normal, found.peak_utilisation)
        if worst and found.failures:
            yield self._claim("Under any failure tried,", worst, found.max_utilisation)
        yield from self.ceilings.why_none

    def gate_doubts(self) -> list[str]:
        """Why a gate at the threshold, which goes by the estimate, may pass what it should not."""
        if self.holds_under_failure:
            return []
        if not (worst := self.ceilings.worst):
            return [*self.readings_over(), *self.ceilings.why_none]
        claim = self._claim("By the counters,", worst, self.found.max_utilisation)
        return [*self.readings_over(), claim]

    def _claim(self, opening: str, ceiling: Ceiling, estimated: float) -> str:
        text = f"{opening} no link can pass {percent_ceiling(ceiling.utilisation)}."
        if self._is_within(ceiling) or is_over(estimated, self.threshold):
            return text
        failures, failure = self.found.failures, ceiling.failure
        cause = "" if failure is None else f" with {failures[failure].name} down"
        could = "could reach that" if ceiling.is_tight else "has no lower ceiling than that"
        return (
            f"{text} The estimate's busiest is at {percent(estimated)}, but "
            f"{self._link(ceiling.link)} {could}{cause}{self._when(ceiling.sample)}, which is over "
            f"{percent(self.threshold)}."
        )

    def _is_within(self, ceiling: Ceiling | None) -> bool:
        return ceiling is not None and not is_over(ceiling.utilisation, self.threshold)
