"""What each column of a table is, once the cells under its heading have had their say."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from routing_engine.formats.parsing.column_choices import CHOSEN, as_flag
from routing_engine.formats.parsing.draft import Draft, shown
from routing_engine.formats.parsing.fields import BY_WORDS, DIMENSIONS, Meaning, meaning
from routing_engine.formats.parsing.heading_words import speaks_of_money, words_of
from routing_engine.formats.parsing.times import is_date, looks_like_time
from routing_engine.formats.parsing.traffic_words import COUNTER_UNIT
from routing_engine.formats.parsing.units import is_total_of_data, is_unit_or_total, unit_factor
from routing_engine.formats.parsing.values import DIRECTIONS, as_text, is_given, unit_fault
from routing_engine.formats.tables.headings import Header, is_figure, title_unit
from routing_engine.formats.tables.row_labels import strand_columns
from routing_engine.formats.tables.sheet import Row, Sheet, samples_in
from routing_engine.formats.tables.suggestions import likeliest
from routing_engine.formats.tables.time_columns import (
    TimeColumns,
    find_time,
    heading_note,
    time_cell,
)
from routing_engine.formats.tables.traffic_notes import (
    doubt_demand_heading,
    doubt_titles,
    has_own_units,
    holds_counters,
)

_UNIT_WORDS = {"unit", "units", "uom"}
_LIMIT_WORDS = {"max", "maximum", "limit", "budget", "bound", "sla"}
_EITHER_ORDER = ("coordinates", "coords", "position")
_PAIR = re.compile(r"\(?-?\d{1,3}\.\d+\s*,\s*-?\d{1,3}\.\d+\)?")
_MEMBERS = re.compile(
    r"(number of |num )?(lag |bundle )?(members|links|circuits)|((link|member|circuit) )?count"
    r"|qty|quantity"
)
_OUT_OF_SERVICE = re.compile(
    r"(?i)planned|decommission\w*|deprovision\w*|provisioning|offline|(admin.?)?down|disabled"
    r"|inactive|retired|cancell?ed"
)


@dataclass(frozen=True)
class Columns:
    """`used` has one column for each field. With `has_units_row`, the next row is no data."""

    used: dict[int, Meaning]
    has_units_row: bool
    unused: tuple[int, ...] = ()


def time_columns(header: Header, below: Sequence[Row]) -> TimeColumns | None:
    if header.kind != "flows":
        return None
    if chosen := [i for i, column in header.columns.items() if column.field == "time"]:
        # Two are a date and a clock, in that order.
        note = heading_note(header.headings[chosen[-1]]) or heading_note(header.headings[chosen[0]])
        return TimeColumns(chosen[-1], "time", note, chosen[0] if len(chosen) > 1 else None)
    headings = ["" if i in header.choices else name for i, name in enumerate(header.headings)]
    return find_time(Row("", headings), below)


def without_dates(header: Header, below: Sequence[Row]) -> Header:
    """A start or an end that is a date is that of a sample or a contract, not of a simulation."""
    columns = {
        position: column
        for position, column in header.columns.items()
        if column.field not in ("start_s", "end_s")
        or not any(is_date(time_cell(row.cells, position)) for row in below)
    }
    return replace(header, columns=columns)


def settle_columns(
    top: Sequence[Row], header: Header, time: TimeColumns | None, sheet: Sheet, draft: Draft
) -> Columns:
    """Faults are noted in the draft, and not raised."""
    below, place = top[header.index + 1 :], top[max(header.index, 0)].place
    columns = {i: c for i, c in without_dates(header, below).columns.items() if c.field != "time"}
    draft.columns_used.update(choice.text for choice in header.choices.values())
    _weigh_cells(columns, header, below, draft)
    columns = _one_for_each_field(columns, header, place, draft)
    has_units_row = bool(below) and _take_units_row(below[0], columns, time)
    below = below[has_units_row:]
    _find_unit_columns(columns, header, below)
    _take_title_units(top[: header.index + 1 - header.depth], columns, sheet, draft)
    pairs = (c for c in columns.values() if c.field == "position")
    draft.pair_order_stated |= any(c.name not in _EITHER_ORDER or c.rank == CHOSEN for c in pairs)
    if header.kind == "flows":
        _weigh_traffic(
            top[: header.index + 1 - header.depth], columns, header, below, time, sheet, draft
        )
    taken = {*columns, *header.choices}
    if time:
        taken |= {*time.positions, *strand_columns(header)}
    unused = [i for i, heading in enumerate(header.headings) if heading and i not in taken]
    if unused:
        names = ", ".join(shown(header.headings[i]) for i in unused[:20])
        draft.warn(f"Columns not used in the table of {header.kind}: {names}.")
    _check_figures(columns, unused, header, below, place, draft)
    if header.kind == "links" and not draft.fills_in:
        _doubt_statuses(unused, header, below, draft)
        _doubt_bundles(unused, header, below, draft)
    elif header.kind == "flows":
        _doubt_rules(unused, header, draft)
        draft.flow_columns.update(column.field for column in columns.values())
    return Columns(columns, has_units_row, tuple(unused))


def _weigh_traffic(
    titles: Sequence[Row],
    columns: dict[int, Meaning],
    header: Header,
    below: Sequence[Row],
    time: TimeColumns | None,
    sheet: Sheet,
    draft: Draft,
) -> None:
    """The demand's heading, or a title, may say that its figures are not rates."""
    fields = {column.field: position for position, column in columns.items()}
    if "demand" not in fields:
        return
    position = fields["demand"]
    if time and holds_counters(columns, header, below):
        columns[position] = columns[position]._replace(unit=COUNTER_UNIT)
    unit = columns[position].unit
    has_others = "demand_unit" in fields or has_own_units(samples_in(below, position))
    if not has_others:
        doubt_demand_heading(header.headings[position], unit, draft)
    doubt_titles(titles, sheet.name, bool(unit) or has_others, draft)


def _weigh_cells(
    columns: dict[int, Meaning], header: Header, below: Sequence[Row], draft: Draft
) -> None:
    """Some headings mean one thing or another, by what stands under them."""
    fields = {column.field: position for position, column in columns.items()}
    for position, heading in enumerate(header.headings):
        if position in header.choices or not (cells := samples_in(below, position)):
            continue
        field, texts = (
            columns[position].field if position in columns else "",
            list(map(as_text, cells)),
        )
        is_direction = not field and {text.lower() for text in texts} <= DIRECTIONS.keys()
        if header.kind == "links" and is_direction and "one_way" not in fields:
            columns[position] = Meaning("one_way", BY_WORDS, heading)
        elif header.kind == "nodes" and not field and all(map(_PAIR.fullmatch, texts)):
            if fields.keys().isdisjoint(("latitude", "x", "position", "latitude_first")):
                columns[position] = Meaning("position", BY_WORDS, "position")
        elif field == "igp_cost" and any(map(speaks_of_money, texts)):
            del columns[position]
        elif field == "igp_cost" and columns[position].name == "cost":
            has_cents = any(re.search(r"[.,]\d*[1-9]", text) for text in texts)
            if has_cents or any(map(speaks_of_money, header.headings)):
                flag = as_flag(heading, "ignore")
                draft.doubt(f"{shown(heading)} is read as the IGP cost. If it is money: {flag}.")
        elif header.kind == "nodes" and field == "id" and len(set(texts)) < len(texts):
            # In a list of devices, many share a site.
            names = list(map(as_text, samples_in(below, fields.get("label", position))))
            rivals = sum(column.field == "id" for column in columns.values())
            if columns[position].name == "site" and (rivals > 1 or len(set(names)) == len(names)):
                del columns[position]


def _one_for_each_field(
    columns: dict[int, Meaning], header: Header, place: str, draft: Draft
) -> dict[int, Meaning]:
    """Where two compete, only the field's own name or the user's choice settles it."""
    best: dict[str, int] = {}
    for position, column in sorted(columns.items(), key=lambda item: item[1].rank):
        rival = columns[first := best.setdefault(column.field, position)]
        both_measured = rival.rank > 0 and column.rank < BY_WORDS and column.unit
        # Beside a column of traffic, a bandwidth is the link's.
        is_capacity = column.name in ("bandwidth", "bw") and rival.name in ("traffic", "demand")
        if first != position and (column.rank == rival.rank or (both_measured and not is_capacity)):
            names = f"{shown(header.headings[first])} and {shown(header.headings[position])}"
            flag = as_flag(
                f"#{position + 1}"
                if len(set(header.headings)) < len(header.headings)
                else header.headings[position],
                "ignore",
            )
            draft.problem(place, f"{names} both give the {column.field}; rename one, or add {flag}")
    return {position: columns[position] for position in sorted(best.values())}


def _take_units_row(row: Row, columns: dict[int, Meaning], time: TimeColumns | None) -> bool:
    """Take the units from a second header row, if that is what this is."""
    units = {i: as_text(cell).strip("()[]") for i, cell in enumerate(row.cells) if is_given(cell)}
    if time and not looks_like_time(time.text(row.cells)):
        units = {i: unit for i, unit in units.items() if i not in time.positions}
    for position, unit in units.items():
        dimension = DIMENSIONS.get(columns[position].field) if position in columns else None
        if not dimension or not unit_factor(unit, dimension):
            return False
    for position, unit in units.items():
        if not (columns[position].rank == CHOSEN and columns[position].unit):
            columns[position] = columns[position]._replace(unit=unit)
    return bool(units)


def _find_unit_columns(columns: dict[int, Meaning], header: Header, below: Sequence[Row]) -> None:
    """A column of units is for the figure that it names, or else for the nearest that they fit."""
    for position, heading in enumerate(header.headings):
        if position in columns or position in header.choices:
            continue
        units = list(map(as_text, samples_in(below, position)))
        words = words_of(heading)
        named = meaning(" ".join(word for word in words if word not in _UNIT_WORDS), header.kind)
        is_headed = bool(_UNIT_WORDS.intersection(words))
        if not units or (is_headed and not named and len(words) > 1):
            continue
        fitting = [
            i
            for i, column in columns.items()
            if column.field in DIMENSIONS
            and (not named or named.field == column.field)
            and all(f"{column.field}_unit" != other.field for other in columns.values())
            and (
                any(is_unit_or_total(unit, DIMENSIONS[column.field]) for unit in units)
                if is_headed
                else i == position - 1
                and all(len(u) > 1 and is_unit_or_total(u, DIMENSIONS[column.field]) for u in units)
            )
        ]
        if fitting:
            nearest = min(fitting, key=lambda i: (i > position, abs(i - position)))
            columns[position] = Meaning(f"{columns[nearest].field}_unit", BY_WORDS, heading)


def _take_title_units(
    titles: Sequence[Row], columns: dict[int, Meaning], sheet: Sheet, draft: Draft
) -> None:
    for position, column in columns.items():
        is_open = column.field in ("capacity", "demand", "delay", "round_trip") and not column.unit
        if is_open and (unit := title_unit(titles, sheet.name, DIMENSIONS[column.field])):
            columns[position] = column._replace(unit=unit)
            draft.warn(f"The title gives {unit} as the unit of column {position + 1}.")


def _check_figures(
    columns: dict[int, Meaning],
    unused: list[int],
    header: Header,
    below: Sequence[Row],
    place: str,
    draft: Draft,
) -> None:
    fields = {column.field for column in columns.values()}
    if header.kind == "flows" and "demand" not in fields:
        likely = likeliest("demand", unused, header.headings, below)
        flag = as_flag("HEADING" if likely is None else header.headings[likely], "demand")
        draft.problem(place, f"no column gives the demand; name one demand_mbps, or add {flag}")
    lacking = {"capacity": {"capacity"}, "delay": {"delay", "round_trip", "length"}}
    for field, givers in lacking.items() if header.kind == "links" else ():
        if (
            not fields & givers
            and (i := likeliest(field, unused, header.headings, below)) is not None
        ):
            unused = [position for position in unused if position != i]
            heading = header.headings[i]
            draft.doubt(
                f"No column is read as the {field}, yet {shown(heading)} looks like one. "
                f"To use it: {as_flag(heading, field)}."
            )
    for position, column in columns.items():
        dimension, heading = DIMENSIONS.get(column.field), header.headings[position]
        if (
            not dimension
            or column.unit in ("", COUNTER_UNIT)
            or unit_factor(column.unit, dimension)
        ):
            continue
        if is_total := dimension == "rate" and is_total_of_data(column.unit):
            fix = (
                f"say over what time, as in {as_flag(heading, column.field, f'{column.unit}/5min')}"
            )
        else:
            fix = "rename the column or give the unit"
        if is_total or not getattr(draft.options, f"{column.field}_unit", None):
            fault = f"{shown(column.unit)} {unit_fault(column.unit, dimension)}"
            draft.problem(place, f"in {shown(heading)}, {fault}; for a {column.field}, {fix}")


def _doubt_statuses(unused: list[int], header: Header, below: Sequence[Row], draft: Draft) -> None:
    for position in unused:
        cells = (as_text(cell) for cell in samples_in(below, position) if not is_figure(cell))
        is_status = {"status", "state"}.intersection(words_of(header.headings[position]))
        if is_status and (status := next(filter(_OUT_OF_SERVICE.fullmatch, cells), None)):
            draft.doubt(
                f"Every row is read as a working link, though some have the status "
                f"{shown(status)}. Take out those that carry no traffic."
            )


def _doubt_rules(unused: list[int], header: Header, draft: Draft) -> None:
    for heading in (header.headings[position] for position in unused):
        words = set(words_of(heading))
        is_limit = words & {"delay", "latency"} and words & _LIMIT_WORDS
        if is_limit or words & {"avoid", "avoided", "exclude", "excluded"}:
            flag = as_flag(heading, "max_delay" if is_limit else "avoid")
            draft.doubt(
                f"{shown(heading)} looks like a rule on paths, and is not used. To use it: {flag}."
            )


def _doubt_bundles(unused: list[int], header: Header, below: Sequence[Row], draft: Draft) -> None:
    for position in unused:
        counts, heading = set(map(as_text, samples_in(below, position))), header.headings[position]
        is_several = all(map(str.isdecimal, counts)) and counts - {"0", "1"}
        if is_several and _MEMBERS.fullmatch(" ".join(words_of(heading))):
            draft.doubt(
                f"Capacities are not multiplied by {shown(heading)}. If they are each member's, "
                "write them as in 4x100G. If they are each bundle's, "
                f"add {as_flag(heading, 'members')}."
            )
