"""What any run reports beside its solutions. A goal's own report extends one of these."""

from typing import Annotated, Any, TypedDict

from msgspec import Meta

from routing_engine.model.typed import Amount, Fraction, Number, expecting

_Priority = Annotated[str, Meta(pattern=r"^-?[0-9]+$")]
_Point = Annotated[list[Number], Meta(min_length=2, max_length=2)]


class ReplanOutcome(TypedDict, total=False):
    """`recommended` is a solution's index. "Fresh" is what a new run would have chosen.

    `forced_changes` are the ends of the earlier policies that cannot stay as they were.
    """

    recommended: int
    max_new_routes: Annotated[int, Meta(ge=0)]
    fresh_churn_mbps: Number
    forced_churn_mbps: Number
    wanted_utilisation: Number
    unchanged_utilisation: Number
    fresh_changes: int
    forced_changes: list[Annotated[list[str], Meta(min_length=2, max_length=2)]]


class RulesOutcome(TypedDict, total=False):
    """`without_path` are the flows that have none only because of their rules on paths.

    `past_rules` are those that a baseline takes past theirs. A cost is None if not worked out.
    """

    flow_count: Annotated[int, Meta(ge=0)]
    without_path: list[str]
    past_rules: list[str]
    throughput_cost_mbps: Number | None
    delay_cost_ms: Number | None


class CutOffBy(TypedDict):
    """The most of today's traffic with no path because of a failure, whose key is "" for none."""

    failure: str
    name: str
    mbps: Amount


class RunReport(TypedDict, total=False):
    """`bound` is the proven one, as points on the front's axes.

    The solutions keep to the limits in `guaranteed_share`, `class_floors_mbps` and `held`, which
    gives the utilisation of each link that is set aside.
    """

    basis: dict[str, Any]
    notes: list[str]
    seconds: Number
    cancelled: bool
    total_demand_mbps: Number
    unreachable_flows: list[str]
    guaranteed_share: Fraction
    class_floors_mbps: Annotated[dict[_Priority, Number], expecting("a number for each priority")]
    held: Annotated[dict[str, Number], expecting("a number for each link")]
    bound: Annotated[list[_Point], expecting("a list of pairs of numbers")]
    replan: ReplanOutcome
    earlier: dict[str, Any]
    rules: RulesOutcome


class ReliefReport(RunReport, total=False):
    """For a goal about the busiest link. `igp` is the IGP's own point on the front's axes.

    `in_place` is that of the policies that the routers have, if they have any.
    No solution of the goal's kind is under `utilisation_bound`, which the `limiting_links` set.
    """

    igp: Annotated[_Point, expecting("two numbers")]
    in_place: Annotated[_Point, expecting("two numbers")]
    utilisation_bound: Number | None
    limiting_links: list[str]
