"""What a table's titles and headings say of its traffic: that it is no rate, or only a sample."""

import re
from collections.abc import Iterable, Iterator, Sequence

from routing_engine.formats.parsing.column_choices import CHOSEN, as_flag
from routing_engine.formats.parsing.draft import Draft, shown
from routing_engine.formats.parsing.fields import Meaning
from routing_engine.formats.parsing.node_names import folded
from routing_engine.formats.parsing.traffic_words import (
    COUNTER_UNIT,
    amount_in,
    counts_packets,
    names_a_counter,
    names_a_sampling_rate,
    sampling_in,
    speaks_of_an_amount,
)
from routing_engine.formats.parsing.units import split_quantity, unit_factor
from routing_engine.formats.parsing.values import as_text
from routing_engine.formats.tables.headings import Header
from routing_engine.formats.tables.sheet import Row, samples_in

_UNSAMPLED = re.compile(r"([01]([.,]0)?|1 ?[:/] ?1)?")
_IN_BITS = re.compile(r"\* ?8\b|\b8 ?\*")


def has_own_units(cells: Iterable[object]) -> bool:
    """Whether any of these is such as "450 Mb/s"."""
    quantities = (split_quantity(re.sub(r"[\s,.'’]", "", as_text(cell))) for cell in cells)
    return any(quantity and quantity[1] for quantity in quantities)


def holds_counters(columns: dict[int, Meaning], header: Header, below: Sequence[Row]) -> bool:
    """Whether the demand's heading, or a column of metrics' names, says that it is a counter."""
    if any(column.field == "demand_unit" for column in columns.values()):
        return False
    for position, column in columns.items():
        is_open = not (column.rank == CHOSEN and header.choices[position].unit)
        if column.field == "demand" and is_open and not has_own_units(samples_in(below, position)):
            if unit_factor(column.unit, "rate"):
                return False
            if names_a_counter(header.headings[position]):
                return True
            names = (samples_in(below, i) for i in range(len(header.headings)) if i != position)
            return not column.unit and any(
                cells and all(names_a_counter(as_text(cell)) for cell in cells) for cells in names
            )
    return False


def pair_unit(name: str, unit: str, cells: Iterable[object], draft: Draft) -> str:
    """Return the unit of a pair's cells: `unit`, unless it has none and is named as a counter.

    Only the metric in such as `lsp_bytes{src="A",dst="B"}` is weighed, as a node may be "GB".
    """
    if "{" not in name:
        return unit
    doubt_sampled(name, draft)
    if unit or "demand" in draft.stated_units or has_own_units(cells):
        return unit
    if names_a_counter(name):
        return COUNTER_UNIT
    way_on = "put its unit after each pair, such as (bytes/s) or (bytes/5min)"
    doubt_amount(re.sub(r"\{.*\}", "", name), way_on, draft)
    return unit


def doubt_titles(titles: Sequence[Row], sheet_name: str, has_unit: bool, draft: Draft) -> None:
    """`has_unit` is whether the file or the user's choice of columns gives the traffic one."""
    is_scaled = any("=sampling_rate" in text for text in draft.columns_used)
    for text in (sheet_name, *(" ".join(map(as_text, row.cells)).strip() for row in titles)):
        if not has_unit:
            doubt_amount(text, "put its unit in the title, such as GB/day or MB/s", draft)
        if not is_scaled:
            doubt_sampled(text, draft)


def doubt_amount(text: str, way_on: str, draft: Draft) -> None:
    """The traffic has no unit, and this is its title or heading."""
    word = amount_in(text)
    if not word or folded(word) in draft.node_names or _IN_BITS.search(text):
        return
    if counts_packets(word):
        way_on = "give the traffic in bits or bytes"
    draft.doubt(
        f"{shown(text)} speaks of {word}, but the traffic is read as a rate in "
        f"{draft.options.demand_unit or 'Mbps'}. If it is not one, {way_on}."
    )


def doubt_sampled(text: str, draft: Draft) -> None:
    """This is a title or a heading, so there is no column to multiply by."""
    if words := sampling_in(text):
        draft.doubt(
            f"Going by {shown(words)}, the traffic is only a sample, and it is not scaled up. If "
            "the collector has not done that, multiply it by the sampling rate."
        )


def doubt_demand_heading(heading: str, unit: str, draft: Draft) -> None:
    """`unit` is that of the column, from wherever it came."""
    if not (unit == COUNTER_UNIT or unit_factor(unit, "rate")):
        flag = as_flag(heading, "demand", "bytes/5min")
        doubt_amount(heading, f"say what it is, and over what time, as in {flag}", draft)
    elif speaks_of_an_amount(heading) and re.fullmatch(r"(?i)[a-z]+bits?", unit):
        draft.doubt(
            f"{shown(heading)} is read as a rate, in {unit} per second. If it is an amount, say "
            f"over what time, as in {as_flag(heading, 'demand', f'{unit}/day')}."
        )


def watch_sampling(
    rows: Iterator[Row], header: Header, columns: dict[int, Meaning], draft: Draft
) -> Iterator[Row]:
    """Pass the rows on. A column of sampling rates that is not used is a doubt, unless all are 1.

    Some collectors have multiplied by it and some have not, and the table does not say which.
    """
    if any(column.field == "sampling_rate" for column in columns.values()):
        return rows
    for position, heading in enumerate(header.headings):
        if position not in header.choices and names_a_sampling_rate(heading):
            return _watched(rows, position, heading, draft)
    for position, column in columns.items():
        if column.field == "demand":
            doubt_sampled(header.headings[position], draft)
    return rows


def _watched(rows: Iterator[Row], position: int, heading: str, draft: Draft) -> Iterator[Row]:
    for row in rows:
        rate = as_text(row.cells[position]) if position < len(row.cells) else ""
        yield row
        # With a unit, as in "300 s", it is the time between samples.
        if re.search(r"\d$", rate) and not _UNSAMPLED.fullmatch(rate):
            draft.doubt(
                f"{shown(heading)} looks like a sampling rate, such as {shown(rate)}, and the "
                f"traffic is not multiplied by it. To do that: {as_flag(heading, 'sampling_rate')}."
                f" If the collector has done it: {as_flag(heading, 'ignore')}."
            )
            break
    yield from rows
