"""What a format's reader found in a file, before any of it is checked.

A reader only names things: it files each raw value under a field of `fields.py`. Units, defaults
and checks are applied afterwards, in the same way for every format.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from routing_engine.errors import InputError
from routing_engine.formats import limits
from routing_engine.formats.options import ReadOptions
from routing_engine.formats.parsing.readings import Readings

Kind = Literal["nodes", "links", "flows"]

# How a doubt begins. Warnings are kept as plain text, so the mark is part of it.
DOUBT = "Check: "
_MAX_PROBLEMS = 1000
_EXAMPLES = 3


class Entry(NamedTuple):
    """One node, link or flow. `place` is where an error message sends the user."""

    place: str
    values: dict[str, Any]


class Stated(NamedTuple):
    """A raw value whose unit the file gives elsewhere, such as in a column's heading."""

    value: Any
    unit: str


@dataclass
class Draft:
    """`wanted` settles what a table is when its headings could mean links or flows.

    `units` holds the format's usual units, by field, and `stated_units` those that this file
    gives, which no option overrules. `unsure_units` are the fields that were read with neither a
    stated unit nor a chosen one. `columns_used` are the options' `columns` that applied,
    and `flow_columns` the fields that a table of flows has a column for.

    With `nodes_declared`, a link to a node that is not listed is an error. `node_order` names the
    rows of a matrix that has no headings. `node_names` holds the network's names, folded.
    `edge_attributes` has a sample of each. Unless `pair_order_stated`, a table's coordinates may
    be latitude first.

    A file that `is_series` fills `readings` in place of `flows`. One that `is_sample` is part of a
    series, in which a zero differs from no value; `time` is its own, if it states one. The rows
    of a table that `fills_in` a network are about what that already has, and `stated_throughout`
    are the fields that it gives for every link. The limits on a series apply `limit_multiple`
    times over.
    """

    file_name: str
    options: ReadOptions
    wanted: Kind = "links"
    node_order: tuple[str, ...] = ()
    format: str = ""
    name: str | None = None
    geographic: bool | None = None
    nodes_declared: bool = True
    units: dict[str, str] = field(default_factory=dict)
    nodes: list[Entry] = field(default_factory=list)
    links: list[Entry] = field(default_factory=list)
    flows: list[Entry] = field(default_factory=list)
    edge_attributes: dict[str, Any] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    warnings: dict[str, None] = field(default_factory=dict)
    node_names: frozenset[str] = frozenset()
    with_flows: bool = True
    readings: Readings = field(default_factory=Readings)
    is_series: bool = False
    is_sample: bool = False
    time: str = ""
    fills_in: bool = False
    pair_order_stated: bool = False
    stated_units: dict[str, str] = field(default_factory=dict)
    unsure_units: set[str] = field(default_factory=set)
    columns_used: set[str] = field(default_factory=set)
    flow_columns: set[str] = field(default_factory=set)
    limit_multiple: int = 1
    stated_throughout: set[str] = field(default_factory=set)

    def for_sample(self, file_name: str) -> "Draft":
        """Return an empty draft for one file of this series. It adds to the same readings."""
        return Draft(
            file_name,
            self.options,
            self.wanted,
            self.node_order,
            node_names=self.node_names,
            readings=self.readings,
            is_sample=True,
            columns_used=self.columns_used,
            flow_columns=self.flow_columns,
        )

    def start_series(self, time_note: str) -> Readings:
        self.is_series = True
        self.format += " series"
        self.readings.start_file(time_note)
        return self.readings

    def line(self, number: int) -> str:
        return f"{self.file_name}, line {number}"

    def add(self, kind: Kind, place: str, values: dict[str, Any]) -> None:
        entries: list[Entry] = getattr(self, kind)
        entries.append(Entry(place, values))
        self.check_count(kind, len(entries))

    def check_count(self, kind: Kind, count: int) -> None:
        limit = {"nodes": limits.MAX_NODES, "links": limits.MAX_LINKS, "flows": limits.MAX_FLOWS}
        limits.check_count(count, limit[kind], kind, self.file_name)

    def check_series(self, samples: int, flows: int) -> None:
        limits.check_series(samples, flows, self.file_name, self.limit_multiple)

    def warn(self, message: str) -> None:
        self.warnings[message] = None

    def doubt(self, message: str) -> None:
        """Warn of something that, if it is as it seems, changes the answer."""
        self.warn(DOUBT + message)

    def problem(self, place: str, cause: str) -> None:
        """Note a fault and read on, so that all of them are reported together."""
        self.problems.append(f"{place}: {cause}")
        if len(self.problems) >= _MAX_PROBLEMS:
            self.raise_problems()

    def wrong_width(self, place: str, found: int, expected: int) -> None:
        hint = "; is the file cut short?" if found < expected else ""
        self.problem(place, f"expected {expected} values, found {found}{hint}")

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(sorted(dict.fromkeys(self.problems), key=_position))


def _position(problem: str) -> tuple[str, int]:
    match = re.match(r"(.*?), (?:line|row) (\d+)", problem)
    return (match[1], int(match[2])) if match else ("", 0)


def doubts_first(warnings: Iterable[str]) -> tuple[str, ...]:
    return tuple(sorted(dict.fromkeys(warnings), key=lambda text: not text.startswith(DOUBT)))


def doubts_among(warnings: Iterable[str]) -> list[str]:
    return [warning for warning in warnings if warning.startswith(DOUBT)]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def examples(names: Iterable[str], most: int = _EXAMPLES) -> str:
    """List the first few."""
    distinct = list(dict.fromkeys(names))
    rest = len(distinct) - most
    return ", ".join(distinct[:most]) + (f" and {rest:,} more" if rest > 0 else "")


def shown(value: object) -> str:
    """Quote a value from the file, cut to a length that suits a message."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")
