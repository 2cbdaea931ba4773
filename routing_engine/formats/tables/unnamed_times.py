"""A column of times under a heading that no list has. Passed over, its samples would add up."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np

from routing_engine.formats import limits
from routing_engine.formats.parsing.column_choices import as_flag, as_flags
from routing_engine.formats.parsing.dates import read_moment
from routing_engine.formats.parsing.draft import Draft, shown
from routing_engine.formats.parsing.heading_words import words_of
from routing_engine.formats.parsing.node_names import folded
from routing_engine.formats.parsing.times import has_date, is_date, is_written_date, rough_time_s
from routing_engine.formats.parsing.traffic_words import amount_in
from routing_engine.formats.parsing.values import as_text, is_given
from routing_engine.formats.tables.headings import Header
from routing_engine.formats.tables.long_series import NOT_OF_THE_FLOW
from routing_engine.formats.tables.sheet import Row, samples_in
from routing_engine.formats.tables.time_columns import TimeColumns, heading_note, time_cell

_OF_SAMPLES = re.compile(
    r"time|stamp|epoch|unix|date|^ts$|^start$|^begin|^end$|^stop$|bucket|^bin$|slot|window|interval"
    r"|period|snapshot|^poll|^round$|^sample$|^minutes?$|^hours?$|^days?$|elapsed|^offset$"
)
_OF_RECORDS = re.compile(r"creat|modif|chang|install|provision|contract|order|expir|valid|since")
_OF_FIGURES = re.compile(r"id$|^key$|^count|^total$|bps$|^bits$|^rate$|^size$")
# Such as "March 2024", "Tuesday", "Q3" or "2024-W09".
_PERIOD = re.compile(
    r"(\d{4}[ -]?)?(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?"
    r"|sep(t|tember)?|oct(ober)?|(nov|dec)(ember)?"
    r"|(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?"
    r"|q[1-4]|w(eek )?[0-5]?\d)([ '/-]{1,2}\d{2,4})?",
    re.IGNORECASE,
)
_ENDINGS = frozenset(("end", "stop", "until", "endtime"))
_DAY_S = 86_400
# How far a poller may stray from its beat, as a share of the step.
_STRAY = 0.1


def unnamed_time(
    rows: Iterator[Row], header: Header, below: Sequence[Row], draft: Draft
) -> tuple[TimeColumns | None, Iterator[Row]]:
    """Return the column that plainly has the samples' times, and the rows from the first.

    One that may have them is a doubt, and the rows stay separate flows.
    """
    taken = {*header.columns, *header.choices}
    free = [position for position in range(len(header.headings)) if position not in taken]
    positions = [i for i in free if _may_be_times(header.headings[i], _texts(below, i))]
    periods = [i for i in free if _names_periods(samples_in(below, i))]
    if not positions and not periods:
        return None, rows
    seen = list(islice(rows, limits.MAX_FLOWS))
    data = [row for row in seen if not row.commented_out]
    flows = _flows(data, header)
    doubted = []
    for position in dict.fromkeys(positions + periods):
        texts = [time_cell(row.cells, position) for row in data]
        visits = {visit for visit in zip(flows, texts, strict=True) if is_given(visit[1])}
        if len(visits) == len({flow for flow, _ in visits}):
            continue
        heading = _name(header, position)
        step_s = _plain_step_s(heading, visits)
        if step_s and not _outlasts(step_s, position, positions, header, below):
            draft.warn(
                f"{shown(heading)} is read as each sample's time, as the flows recur in it every "
                f"{step_s:,.0f} s. To add the rows up instead: {as_flag(heading, 'ignore')}."
            )
            return TimeColumns(position, note=heading_note(heading)), chain(seen, rows)
        doubted.append(position)
    if doubted:
        draft.doubt(
            "Rows with the same ends are added up, though they differ in "
            f"{shown(_name(header, doubted[0]))}, which looks like a time. If they are samples: "
            f"{_way_on(doubted[0], positions, header, below)}."
        )
    return None, chain(seen, rows)


def _name(header: Header, position: int) -> str:
    return header.headings[position] or f"#{position + 1}"


def _way_on(doubted: int, positions: Sequence[int], header: Header, below: Sequence[Row]) -> str:
    """A date and a clock may have a column each, and then both are needed."""
    if doubted not in positions:
        return "write each as a date, under the heading time"
    firsts = {position: _texts(below, position)[0] for position in positions}
    dates = [i for i, text in firsts.items() if is_written_date(text) and ":" not in text]
    clocks = [i for i, text in firsts.items() if ":" in text and not has_date(text)]
    chosen = [dates[0], clocks[0]] if dates and clocks else [doubted]
    return as_flags({_name(header, position): "time" for position in chosen})


def _names_periods(cells: Sequence[object]) -> bool:
    return bool(cells) and all(_PERIOD.fullmatch(as_text(cell)) for cell in cells)


def _texts(rows: Sequence[Row], position: int) -> list[str]:
    texts = (time_cell(row.cells, position) for row in rows if not row.commented_out)
    return [text for text in texts if re.search(r"\d", text)]


def _says(pattern: re.Pattern[str], heading: str) -> bool:
    return any(map(pattern.search, words_of(heading)))


def _may_be_times(heading: str, texts: Sequence[str]) -> bool:
    """Any number could be a time from the start, so a small one counts only by its heading."""
    if not texts or amount_in(heading) or _says(_OF_FIGURES, heading):
        return False
    if _says(_OF_SAMPLES, heading):
        return all(rough_time_s(text) is not None for text in texts)
    return all(is_date(text) or (":" in text and read_moment(text)) for text in texts)


def _flows(rows: Sequence[Row], header: Header) -> list[int]:
    """Number each row's flow."""
    positions = [i for i, column in header.columns.items() if column.field not in NOT_OF_THE_FLOW]
    by_spelling: dict[tuple[str, ...], int] = {}
    numbers: dict[tuple[str, ...], int] = {}
    flows = []
    for row in rows:
        spelling = tuple(time_cell(row.cells, position) for position in positions)
        if spelling not in by_spelling:
            by_spelling[spelling] = numbers.setdefault(tuple(map(folded, spelling)), len(numbers))
        flows.append(by_spelling[spelling])
    return flows


def _plain_step_s(heading: str, visits: set[tuple[int, str]]) -> float | None:
    """The step between samples, if most flows are there at most times and these keep a beat."""
    texts, flows = {text for _, text in visits}, {flow for flow, _ in visits}
    if _says(_OF_RECORDS, heading) or 2 * len(visits) <= len(texts) * len(flows):
        return None
    if not all(map(has_date, texts)):
        return None
    steps_s = np.diff(np.unique([rough_time_s(text) or 0 for text in texts]))
    if not len(steps_s):
        return None
    step_s = float(np.quantile(steps_s, 0.5, method="lower"))
    on_the_beat = np.abs(steps_s - step_s) <= _STRAY * step_s
    is_headed = _says(_OF_SAMPLES, heading)
    if len(steps_s) == 1:
        is_plain = is_headed and step_s % 60 == 0 and step_s < _DAY_S
    else:
        is_plain = on_the_beat.mean() > 0.5 and step_s < _DAY_S + is_headed
    return step_s if is_plain else None


def _outlasts(
    step_s: float, start: int, positions: Sequence[int], header: Header, below: Sequence[Row]
) -> bool:
    """Whether rows end long after the next have begun: then their traffic is there at once."""
    spanning = [i for i in positions if i != start]
    if not _ENDINGS.isdisjoint(words_of(header.headings[start])):
        ends, starts = [start], spanning
    else:
        ends = [i for i in spanning if not _ENDINGS.isdisjoint(words_of(header.headings[i]))]
        starts = [start]
    spans_s = (
        (rough_time_s(time_cell(row.cells, last)), rough_time_s(time_cell(row.cells, first)))
        for row in below
        for first in starts
        for last in ends
    )
    return any(end and begin and end - begin > (1 + _STRAY) * step_s for end, begin in spans_s)
