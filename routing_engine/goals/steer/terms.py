"""What a steering run is asked for, and what it reports."""

from dataclasses import dataclass
from typing import Annotated

from msgspec import Meta

from routing_engine.goals.balance.terms import Utilisation
from routing_engine.goals.reports import ReliefReport
from routing_engine.goals.tune.terms import MetricSettings
from routing_engine.model.typed import Number, expecting

MAX_POLICIES = 1_000_000


@dataclass(frozen=True, kw_only=True)
class SteerSettings(MetricSettings):
    """`protect` names the single failures to hold through, of "links", "nodes", "groups" and
    "members".

    `normal_utilisation` is then a ceiling for when nothing has failed. The front ends at
    `max_policies`. No detour adds over `max_added_delay_ms`. `excluded_flows` stay on the IGP, and
    no policy starts, ends or turns at `excluded_nodes`. `hold_out` is the last share of a series,
    on which policies are tried and not planned.

    From policies in place, `max_policies` limits the changes, and what is excluded stays as it is.

    With `max_changes` above 0 it first changes up to so many metrics, as the goal tune does, and
    every solution has those edits. Delay is then added to what it is with today's metrics.
    """

    goal: str = "steer"
    normal_utilisation: Utilisation = None
    max_policies: Annotated[
        Annotated[int, Meta(ge=0, le=MAX_POLICIES)] | None,
        expecting(f"a whole number from 0 to {MAX_POLICIES}"),
    ] = None
    excluded_flows: Annotated[tuple[str, ...], expecting("a list of flow ids")] = ()
    excluded_nodes: Annotated[tuple[str, ...], expecting("a list of node ids")] = ()
    hold_out: Annotated[
        float, Meta(ge=0, lt=1), expecting("0 or more and under 1, such as 0.5")
    ] = 0.0


class SteerReport(ReliefReport, total=False):
    """`any_path_bound` is the floor for any routing, and `igp_held_out` the IGP's busiest link on
    the samples that are held out, or `in_place_held_out` that of the routing in place.

    Those of the IGP and of the routing in place are with today's metrics. The bounds on policies
    are with the solutions' own.
    """

    any_path_bound: Number | None
    igp_held_out: Number
    in_place_held_out: Number
