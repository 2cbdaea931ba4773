"""A table of flows with a time column: a row for each flow and time."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from operator import itemgetter
from typing import Any

from routing_engine.formats.parsing.draft import Draft
from routing_engine.formats.parsing.fields import Meaning
from routing_engine.formats.parsing.node_names import folded
from routing_engine.formats.parsing.pair_names import labels, split_unit
from routing_engine.formats.parsing.readings import Track
from routing_engine.formats.parsing.traffic_words import COUNTER_UNIT, strand_of
from routing_engine.formats.parsing.values import as_text
from routing_engine.formats.tables.decimal_marks import normalise_numbers
from routing_engine.formats.tables.headings import Header
from routing_engine.formats.tables.rates import Rates
from routing_engine.formats.tables.repeating_rows import RepeatingRows
from routing_engine.formats.tables.row_labels import doubt_totals
from routing_engine.formats.tables.sheet import Row, Sheet, row_values
from routing_engine.formats.tables.time_columns import TimeColumns, time_cell
from routing_engine.formats.tables.traffic_notes import pair_unit

NOT_OF_THE_FLOW = ("id", "demand", "demand_unit", "source_label", "target_label")
_NUMERIC = ("min_share", "start_s", "end_s", "packet_bytes", "max_delay", "sampling_rate")


def varies_in_time(
    rows: Iterator[Row], header: Header, time: TimeColumns, draft: Draft
) -> tuple[bool, Iterator[Row]]:
    """Read on until some flow is met at a second time. Also returns the rows, from the first."""
    positions = [i for i, column in header.columns.items() if column.field not in NOT_OF_THE_FLOW]
    seen: list[Row] = []
    first_times: dict[tuple[str, ...], str] = {}
    for row in rows:
        seen.append(row)
        # A time that cannot be read counts too: it is better refused than added to another.
        if not row.commented_out and re.search(r"\d", text := time.text(row.cells)):
            flow = tuple(folded(time_cell(row.cells, position)) for position in positions)
            if any(flow) and first_times.setdefault(flow, text) != text:
                return True, chain(seen, rows)
        draft.check_count("flows", len(seen) - 1)
    return False, iter(seen)


def read_long(
    rows: Iterable[Row],
    columns: dict[int, Meaning],
    time: TimeColumns,
    sheet: Sheet,
    draft: Draft,
    strands: Sequence[int] = (),
) -> None:
    """Rows that differ in the columns at `strands` are separate traffic of their flow."""
    readings, rates = draft.start_series(time.note), Rates(draft, sheet.delimiter)
    position_of = {column.field: position for position, column in columns.items()}
    describing = {i: c for i, c in columns.items() if c.field not in NOT_OF_THE_FLOW}
    spelling_of, width = itemgetter(*describing, *strands), max([*columns, *strands]) + 1
    demand_at, id_at = position_of["demand"], position_of.get("id")
    unit_at = position_of.get("demand_unit")
    unit, flow_id = columns[demand_at].unit, ""
    numbers: dict[Any, int] = {}
    pair_at, pair = position_of.get("pair"), ""
    track_units: dict[int, str] = {}
    repeating = sheet.lines and RepeatingRows(sheet.lines, columns, time, demand_at, rates, draft)
    for row in rows:
        place, cells, _ = row
        if len(cells) < width:
            cells += [""] * (width - len(cells))
        if id_at is not None:
            flow_id = as_text(cells[id_at])
        if (number := numbers.get(spelling := spelling_of(cells))) is None:
            values = _flow_values(Row(place, list(cells)), describing, sheet, draft)
            name, named_unit = split_unit(as_text(values.get("pair")))
            track_unit = pair_unit(name, named_unit or unit, [cells[demand_at]], draft)
            # Records at two sampling rates come from two exporters.
            parts = [*(cells[i] for i in strands), values.get("sampling_rate")]
            strand = "\n".join([*map(as_text, parts), strand_of(labels(name))]).strip()
            track = Track(place, values, flow_id, False, strand, track_unit == COUNTER_UNIT)
            number = numbers[spelling] = readings.track(track)
            draft.check_count("flows", len(numbers))
            track_units[number] = track_unit
        elif id_at is not None and readings.tracks[number].id != flow_id:
            readings.tracks[number].id = ""
        readings.time_of.append(readings.time(time.text(cells), place))
        readings.track_of.append(number)
        # Ids may be row numbers, too many to keep.
        if pair_at is not None:
            pair = cells[pair_at]
        readings.part_of.append(hash((flow_id, pair)) if pair else hash(flow_id))
        own_unit = "" if unit_at is None else as_text(cells[unit_at])
        rates.add(cells[demand_at], own_unit := own_unit or track_units[number], place)
        if repeating:
            repeating.after(row, own_unit)
    rates.finish()
    doubt_totals({readings.tracks[number].strand for number in track_units}, draft)


def _flow_values(
    row: Row, columns: dict[int, Meaning], sheet: Sheet, draft: Draft
) -> dict[str, Any]:
    if numeric := [[i] for i, column in columns.items() if column.field in _NUMERIC]:
        normalise_numbers([row], numeric, sheet.delimiter, draft)
    return row_values(row.cells, columns)
