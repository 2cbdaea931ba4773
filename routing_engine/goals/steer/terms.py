"""What a steering run is asked for, and what it reports."""

from dataclasses import dataclass
from typing import Annotated

from msgspec import Meta

from routing_engine.goals.balance.terms import BalanceSettings, Utilisation
from routing_engine.goals.reports import ReliefReport
from routing_engine.model.failures import PROTECTIONS, Protection
from routing_engine.model.typed import Amount, Number, expecting

MAX_POLICIES = 1_000_000


@dataclass(frozen=True, kw_only=True)
class SteerSettings(BalanceSettings):
    """`protect` names the single failures to hold through, of "links", "nodes" and "groups".

    `normal_utilisation` is then a ceiling for when nothing has failed. The front ends at
    `max_policies`. No detour adds over `max_added_delay_ms`. `excluded_flows` stay on the IGP, and
    no policy starts, ends or turns at `excluded_nodes`. `hold_out` is the last share of a series,
    on which policies are tried and not planned.
    """

    goal: str = "steer"
    protect: Annotated[
        tuple[Protection, ...], expecting(f"a list of {', '.join(PROTECTIONS)}")
    ] = ()
    normal_utilisation: Utilisation = None
    max_policies: Annotated[
        Annotated[int, Meta(ge=0, le=MAX_POLICIES)] | None,
        expecting(f"a whole number from 0 to {MAX_POLICIES}"),
    ] = None
    max_added_delay_ms: Annotated[Amount | None, expecting("a number, 0 or more")] = None
    excluded_flows: Annotated[tuple[str, ...], expecting("a list of flow ids")] = ()
    excluded_nodes: Annotated[tuple[str, ...], expecting("a list of node ids")] = ()
    hold_out: Annotated[
        float, Meta(ge=0, lt=1), expecting("0 or more and under 1, such as 0.5")
    ] = 0.0


class SteerReport(ReliefReport, total=False):
    """`any_path_bound` is the floor for any routing, and `igp_held_out` the IGP's busiest link on
    the samples that are held out.
    """

    any_path_bound: Number | None
    igp_held_out: Number
