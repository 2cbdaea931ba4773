"""What a search for IGP metrics is asked for, and what a tuning run reports."""

from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal

from msgspec import Meta

from routing_engine.goals.balance.terms import BalanceSettings
from routing_engine.goals.reports import CutOffBy, ReliefReport
from routing_engine.model.drained import DRAINING_COSTS
from routing_engine.model.failures import FAILURE_KINDS, Protection
from routing_engine.model.typed import Amount, Number, expecting

MAX_CHANGES, MAX_EFFORT = 100, 100
# One more would cost a link out.
HIGHEST_METRIC = DRAINING_COSTS["IS-IS"] - 1

ChangeCount = Annotated[
    int,
    Meta(ge=0, le=MAX_CHANGES),
    expecting(f"a whole number from 0 to {MAX_CHANGES}", "Metrics to change, at most"),
]
_Metric = Annotated[float, Meta(ge=1e-6, le=HIGHEST_METRIC)] | None
_A_METRIC = f"a number from 0.000001 to {HIGHEST_METRIC}"


@dataclass(frozen=True, kw_only=True)
class MetricSettings(BalanceSettings):
    """For a goal that may give up to `max_changes` circuits a new metric, the same both ways.

    `protect` names the single failures to hold through, of "links", "nodes", "groups" and
    "members". With nothing failed, no flow's slowest route grows by over `max_added_delay_ms`.

    The circuits of `locked_links` keep their metrics. A new one is a multiple of `metric_step`
    from `min_metric` to `max_metric`; those left at None follow from the network's own.
    `effort` scales the search's work.
    """

    # No setting here: these goals never leave the IGP to gain delay.
    min_gain_ms: ClassVar[float] = 0.0  # type: ignore[misc]
    protect: Annotated[
        tuple[Protection | Literal["members"], ...],
        expecting(f"a list of {', '.join(FAILURE_KINDS)}"),
    ] = ()
    max_added_delay_ms: Annotated[Amount | None, expecting("a number, 0 or more")] = None
    max_changes: ChangeCount = 0
    locked_links: Annotated[tuple[str, ...], expecting("a list of link ids", "Locked links")] = ()
    min_metric: Annotated[_Metric, expecting(_A_METRIC, "Lowest new metric")] = None
    max_metric: Annotated[_Metric, expecting(_A_METRIC, "Highest new metric")] = None
    metric_step: Annotated[_Metric, expecting(_A_METRIC, "New metrics are multiples of")] = None
    effort: Annotated[
        float,
        Meta(gt=0, le=MAX_EFFORT),
        expecting(f"a number above 0 and at most {MAX_EFFORT}", "Search effort"),
    ] = 1.0


@dataclass(frozen=True, kw_only=True)
class TuneSettings(MetricSettings):
    """The front ends at `max_changes`."""

    goal: str = "tune"
    max_changes: ChangeCount = 10


class MetricReport(ReliefReport, total=False):
    """`metric_range` is the lowest new metric that was allowed, the highest, and their step.

    Every set of up to `changes_settled` changes was tried, or ruled out.
    """

    metric_range: Annotated[list[Number], Meta(min_length=3, max_length=3)]
    changes_settled: Annotated[int, Meta(ge=0)]


class TuneReport(MetricReport, total=False):
    """`any_path_bound` is the floor for any routing, and so for any metrics.

    `cut_off` is what no metric mends, the largest first.
    """

    any_path_bound: Number | None
    cut_off: list[CutOffBy]
