"""What a balancing run is asked for, and what it reports."""

from dataclasses import dataclass
from typing import Annotated

from routing_engine.goals.reports import ReliefReport
from routing_engine.model.run_settings import RunSettings
from routing_engine.model.typed import Amount, Positive, expecting

Utilisation = Annotated[Positive | None, expecting("a fraction above 0, such as 0.7")]


@dataclass(frozen=True, kw_only=True)
class BalanceSettings(RunSettings):
    """`target_utilisation` adds the best solution with no link above it.

    `set_aside` names links that are not to count as the busiest. A flow leaves today's route only
    to gain `min_gain_ms`, or to relieve the busiest link.
    """

    goal: str = "balance"
    target_utilisation: Utilisation = None
    set_aside: Annotated[tuple[str, ...], expecting("a list of link ids")] = ()
    min_gain_ms: Annotated[
        Amount, expecting("a number, 0 or more", "Least gain to leave the IGP for, ms")
    ] = 0.0


class BalanceReport(ReliefReport, total=False):
    """Its `utilisation_bound` holds for any routing at all."""
