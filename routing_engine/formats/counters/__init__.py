"""Interface counters as people export them, matched to a network's links and edges."""

from routing_engine.formats.counters.figures import TOTAL
from routing_engine.formats.counters.port_series import COUNTER_UNITS, PortSeries
from routing_engine.formats.counters.port_table import PortRule, parse_ports, ports_csv
from routing_engine.formats.counters.reading import counters_of, parse_counters, read_counters
from routing_engine.formats.counters.results import (
    CountersRead,
    Matched,
    NothingMatchedError,
    Unmatched,
)
from routing_engine.formats.counters.writing import counters_csv

__all__ = [
    "COUNTER_UNITS",
    "TOTAL",
    "CountersRead",
    "Matched",
    "NothingMatchedError",
    "PortRule",
    "PortSeries",
    "Unmatched",
    "counters_csv",
    "counters_of",
    "parse_counters",
    "parse_ports",
    "ports_csv",
    "read_counters",
]
