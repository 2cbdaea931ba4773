"""The schedule of a solution's ports, for a spreadsheet."""

from routing_engine.errors import InputError
from routing_engine.formats.parsing.spreadsheet import csv_text
from routing_engine.model.plan import Plan
from routing_engine.model.port_schedule import buys_ports, port_schedule

# Enough for any price, and few enough to hide the rounding of a product.
_DIGITS = 15


def schedule_csv(plan: Plan, index: int) -> str:
    """Return a row for each circuit and quarter in which ports are due. Quarter 0 is today."""
    if not buys_ports(plan):
        raise InputError("This plan buys no ports. The goal expand makes a schedule of them.")
    rows = (
        (row.quarter, row.link, row.ports, f"{row.cost:.{_DIGITS}g}")
        for row in port_schedule(plan, index)
    )
    return csv_text(("quarter", "link", "ports", "cost"), rows)
