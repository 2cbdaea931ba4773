"""The one solution of a run that stands for its remedy, and what that changes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from operator_ui.models import Remedy
from routing_engine.evaluation.history import is_over
from routing_engine.goals.goal import BUSIEST
from routing_engine.model.edit_words import count_metric_changes, describe_edits
from routing_engine.model.in_place import describe_list
from routing_engine.model.network import Topology
from routing_engine.model.plan import Plan, Solution
from routing_engine.model.policies import Via
from routing_engine.model.port_schedule import ScheduleRow, port_schedule
from routing_engine.routings.policy_details import policy_changes
from routing_engine.support.wording import percent, percent_floor, plural, rate

Approach = Remedy.Approach

_MOST_LISTED = 5


@dataclass(frozen=True)
class Choice:
    """Solution `index` of the run. `changes` are the first of its `change_count`, in words.
    `policy_changes` counts the policies that it adds, changes or removes. `cost` is the ports'
    price, or their number if they have none. It `is_least` if no fewer can meet the threshold.
    """

    index: int
    summary: str
    metric_changes: int
    policy_changes: int
    ports: int
    cost: float
    changes: list[str]
    change_count: int
    is_least: bool
    # Under the busiest link of any routing, and what proves the threshold beyond this remedy.
    floor: float | None
    obstacle: str

    @classmethod
    def from_record(cls, record: Any) -> "Choice":
        return cls(**record)


def choose(plan: Plan, approach: str, threshold: float, network: Topology) -> Choice:
    """The fewest changes that meet the threshold, or else the best. `network` is the real one."""
    is_ports = approach == Approach.PORTS
    index = 0 if is_ports else _fewest_or_best(plan, threshold)
    edits = {} if is_ports else plan.solutions[index].edits
    metrics, policies = count_metric_changes(network, edits), list(_policies(plan, index))
    bought = port_schedule(plan, index)
    ports = sum(row.ports for row in bought)
    purchases = [
        f"{row.name}: {plural(row.ports, 'port')} of {rate(row.port_mbps)}"
        for row in sorted(bought, key=lambda row: -row.ports)
    ]
    nouns = ("change to a policy", "changes to policies") if network.policies else ()
    parts = (
        metrics and plural(metrics, "changed metric"),
        policies and plural(len(policies), *(nouns or ("policy", "policies"))),
        ports and f"{plural(ports, 'port')} of {_sizes(bought)}",
    )
    changes = [*describe_edits(network, edits), *policies, *purchases]
    return Choice(
        index,
        " and ".join(str(part) for part in parts if part) or "no change",
        metrics,
        len(policies),
        ports,
        float(sum(row.cost for row in bought)),
        changes[:_MOST_LISTED],
        len(changes),
        _is_least(plan, approach, _count(plan.solutions[index]), threshold),
        plan.report.get("any_path_bound"),
        _obstacle(plan, approach, threshold),
    )


def _sizes(bought: list[ScheduleRow]) -> str:
    sizes_mbps = [row.port_mbps for row in bought]
    return " to ".join(dict.fromkeys([rate(min(sizes_mbps)), rate(max(sizes_mbps))]))


def _count(solution: Solution) -> int:
    figures = solution.figures
    return int(
        figures.get("metric_changes", 0) + figures.get("changes", figures.get("policies", 0))
    )


def _fewest_or_best(plan: Plan, threshold: float) -> int:
    def rank(index: int) -> tuple[float, int, float]:
        busiest = BUSIEST.value(solution := plan.solutions[index])
        return busiest if is_over(busiest, threshold) else 0.0, _count(solution), busiest

    return min(range(len(plan.solutions)), key=rank)


def _is_least(plan: Plan, approach: str, count: int, threshold: float) -> bool:
    """Today is over the threshold, so one change is the least."""
    if approach == Approach.PORTS:
        return bool(plan.solutions[0].figures["proven"])
    if count == 1:
        return True
    if approach == Approach.METRICS:
        return plan.report.get("changes_settled", 0) >= count - 1
    return approach == Approach.POLICIES and any(
        _count(each) == count - 1 and is_over(each.figures["busiest_bound"], threshold)
        for each in plan.solutions
    )


def _obstacle(plan: Plan, approach: str, threshold: float) -> str:
    """After changed metrics, a floor for policies holds only for those metrics."""
    floor = plan.report.get("utilisation_bound") or 0.0
    if approach == Approach.POLICIES and is_over(floor, threshold):
        return (
            "It is proven that no policies with one waypoint bring the busiest link under "
            f"{percent_floor(floor)}."
        )
    return ""


def _policies(plan: Plan, index: int) -> Iterator[str]:
    if plan.keeps_routing or not plan.steering:
        return
    network, policies = plan.topology, {policy.ends: policy for policy in plan.policies(index)}
    for change in policy_changes(plan.steering.earlier or (), policies.values()):
        ends = f"{network.node(change.source).name} → {network.node(change.target).name}"
        if policy := policies.get((change.source, change.target)):
            ways = (f"{percent(share)} by {_way(network, x)}" for x, share in policy.shares.items())
            yield f"{ends}: {', '.join(ways)}"
        else:
            yield f"{ends}: its policy is removed"


def _way(network: Topology, via: Via) -> str:
    if isinstance(via, tuple):
        return describe_list(network, via)
    return "the IGP" if via is None else network.node(via).name
