"""Which columns of a table give each row's time, and that time as text."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from routing_engine.formats.parsing.dates import read_zone
from routing_engine.formats.parsing.times import has_date, is_written_date, step_s
from routing_engine.formats.parsing.values import as_text
from routing_engine.formats.tables.sheet import DateCell, Row

# An earlier name wins over a later one. A loose name may as well be a remark on a single matrix.
_FIRM = (
    "time timestamp datetime ts dateandtime unixtime unixtimestamp epoch epochtime sampletime "
    "polltime timeofday zeit zeitstempel uhrzeit horodatage"
)
_DATES = "date day datum fecha"
_LOOSE = (
    "hour heure hora t when period interval intervalstart sample step week month "
    "measuredat collectedat polledat sampledat recordedat"
)
_RANKS = {name: rank for rank, name in enumerate(f"{_FIRM} {_DATES} {_LOOSE}".split())}
_HOURS = ("hour", "heure", "hora")
_NOTED = re.compile(r"(.*?)\s*[(\[]\s*(?:in )?([^()\[\]]*?)\s*[)\]]\W*")
_SUFFIXED = re.compile(r"(.*?)[ _,-]*(utc(?:[+-][\d:]+)?|gmt|local|(?<=[ _])[a-z]+)", re.IGNORECASE)
_QUALIFIED = re.compile(r"[\w .]{1,40}time(?:stamp)?(?: ?\((.{1,40})\))?", re.IGNORECASE)
_LONGEST_HEADING = 80


@dataclass(frozen=True)
class TimeColumns:
    """`date` is a column to join to the one at `position`. `note` is a zone or a unit."""

    position: int
    name: str = ""
    note: str = ""
    date: int | None = None

    @property
    def positions(self) -> set[int]:
        return {self.position} if self.date is None else {self.position, self.date}

    @property
    def is_firm(self) -> bool:
        return self.name in _FIRM.split()

    def text(self, cells: Sequence[Any]) -> str:
        time = time_cell(cells, self.position)
        if self.date is None or not time:
            return time
        if self.name in _HOURS and time.isdecimal():
            time += ":00"
        elif re.fullmatch(r"0|0[.,]\d{3,}|0[.,](25|5|75)", time):
            time = DateCell.clock(float(time.replace(",", ".")))
        date = re.sub(r"[T ]0?0:00(:00)?$", "", time_cell(cells, self.date))
        return f"{date} {time}" if date else ""


def time_cell(cells: Sequence[Any], position: int) -> str:
    cell = cells[position] if position < len(cells) else ""
    return cell.text() if isinstance(cell, DateCell) else as_text(cell)


def find_time(heading: Row, below: Sequence[Row]) -> TimeColumns | None:
    """Return the best of the columns that are headed as a time and are not blank."""
    found, first_cells = [], {}
    for position, cell in enumerate(heading.cells):
        if isinstance(cell, str) and (named := time_heading(as_text(cell))):
            cells = (time_cell(row.cells, position) for row in below)
            first = next((text for text in cells if re.search(r"\d", text)), "")
            if first or not below:
                found.append(TimeColumns(position, *named))
                first_cells[position] = first
    found.sort(key=lambda column: _RANKS[column.name])
    dated = [column for column in found if has_date(first_cells[column.position])]
    if dated and dated[0].name not in _DATES.split():
        return dated[0]
    clocks = [c for c in found if c not in dated and (c.is_firm or c.name in _HOURS)]
    if dated and clocks:
        clock, date = clocks[0], dated[0]
        if not re.search(r"[1-9]\d?:\d|:\d?[1-9]", first_cells[date.position]):
            note = date.note if step_s(clock.note) else clock.note or date.note
            return TimeColumns(clock.position, clock.name, note, date.position)
    return next(iter(dated or found), None) or _qualified_time(heading, below)


def _qualified_time(heading: Row, below: Sequence[Row]) -> TimeColumns | None:
    """A heading such as "Collection Time" is a loose one, if it has dates below it."""
    for position, cell in enumerate(heading.cells):
        qualified = isinstance(cell, str) and _QUALIFIED.fullmatch(cell)
        if qualified and any(is_written_date(time_cell(row.cells, position)) for row in below):
            return TimeColumns(position, note=qualified[1] or "")
    return None


@lru_cache(maxsize=2**16)  # each file of a wide series has the same thousands
def time_heading(heading: str) -> tuple[str, str] | None:
    """Recognise "Time (UTC)" or "timestamp_ms": return the name, and the zone or unit."""
    if len(heading) > _LONGEST_HEADING or heading[:1].isdigit():
        return None
    note = ""
    if noted := _NOTED.fullmatch(heading):
        heading, note = noted.groups()
    elif _name(heading) not in _RANKS and (suffixed := _SUFFIXED.fullmatch(heading)):
        heading, note = suffixed.groups()
        if not step_s(note) and not note.lower().startswith(("utc", "gmt", "local")):
            return None
    if (name := _name(heading)) not in _RANKS:
        return None
    return name, note or ("hours" if name in _HOURS else "days" if name == "day" else "")


def heading_note(heading: str) -> str:
    """Return the zone or unit in any heading of times, such as "Zeit (Europe/Berlin)"."""
    noted = _NOTED.fullmatch(heading) if len(heading) <= _LONGEST_HEADING else None
    return noted[2] if noted and (read_zone(noted[2]) or step_s(noted[2])) else ""


def _name(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.casefold())
