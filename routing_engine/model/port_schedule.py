"""A solution's purchases, as an operator reads them."""

from collections import defaultdict
from dataclasses import dataclass

from routing_engine.model.growth import Growth
from routing_engine.model.naming import name_circuit
from routing_engine.model.plan import Plan
from routing_engine.support.wording import percent


@dataclass(frozen=True, slots=True)
class ScheduleRow:
    """A `Purchase`, with its circuit's `name` and the `capacity_mbps` that `link` then has."""

    quarter: int
    link: str
    name: str
    ports: int
    port_mbps: float
    capacity_mbps: float
    cost: float


@dataclass(frozen=True)
class Schedule:
    """The `rows`, and their `terms` in words."""

    rows: list[ScheduleRow]
    terms: str

    @classmethod
    def of(cls, plan: Plan, index: int) -> "Schedule | None":
        """None for a solution of a goal that buys nothing."""
        if not buys_ports(plan):
            return None
        return cls(port_schedule(plan, index), schedule_terms(plan, index))


def schedule_terms(plan: Plan, index: int | None = None) -> str:
    """What the ports of one solution, or of them all, are for, and when things are due."""
    growth, threshold = Growth.of(plan.settings), percent(plan.settings["target_utilisation"])
    text = f"The ports are for a threshold of {threshold}"
    text += " through each single failure" * bool(plan.settings.get("protect"))
    if growth.quarters and (growth.yearly or not growth.is_even):
        text += (
            f", as traffic grows by {growth.describe()}. Quarter 0 is today, and quarter 1 is "
            "three months on. A link reaches the threshold in the three months before its port's "
            "quarter, so install ahead."
        )
    else:
        text += ", with today's traffic."
    solutions = plan.solutions if index is None else [plan.solutions[index]]
    if any(solution.figures.get("metric_changes") for solution in solutions):
        text += " Change any metrics at the start, once the ports of quarter 0 are in service."
    return text


def buys_ports(plan: Plan) -> bool:
    """Whether its solutions have schedules, even empty ones."""
    return "port_cost" in plan.settings and not plan.is_baseline


def port_schedule(plan: Plan, index: int) -> list[ScheduleRow]:
    """Return what a solution buys, by quarter. It is empty where nothing is bought."""
    added_mbps, rows = defaultdict[str, float](float), []
    for quarter, link_id, ports, port_mbps, cost in plan.solutions[index].purchases:
        link = plan.topology.link(link_id)
        added_mbps[link_id] += ports * port_mbps
        name, total_mbps = (
            name_circuit(plan.topology, link),
            link.capacity_mbps + added_mbps[link_id],
        )
        rows.append(ScheduleRow(quarter, link_id, name, ports, port_mbps, total_mbps, cost))
    return rows
