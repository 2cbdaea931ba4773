"""A solution's purchases, as an operator reads them."""

from collections import defaultdict
from dataclasses import dataclass

from routing_engine.model.naming import name_circuit
from routing_engine.model.plan import Plan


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
