"""The files of a zip or folder as one series: each is a sample, or a table of samples."""

import re
from collections import defaultdict
from collections.abc import Sequence
from posixpath import basename

from routing_engine.errors import InputError
from routing_engine.formats import limits
from routing_engine.formats.archive import Member, contents
from routing_engine.formats.parsing.draft import DOUBT, Draft, Stated, counted, examples
from routing_engine.formats.parsing.name_times import time_in_name
from routing_engine.formats.parsing.readings import Track
from routing_engine.formats.parsing.steps import in_steps, quietly
from routing_engine.formats.parsing.times import has_date
from routing_engine.formats.parsing.values import as_text
from routing_engine.formats.readers.detection import fill
from routing_engine.formats.tables.like_files import LikeFiles
from routing_engine.formats.tables.rates import Rates
from routing_engine.model.series import iso_time

_MAX_FAULTY_FILES = 20
# XML and JSON may spread a value over many lines, and a workbook has none.
_NO_TABLE = re.compile(rb"[\s\0\xef\xbb\xbf\xfe\xff]{0,100}[<{\[]|PK\x03\x04")


def fill_from_members(draft: Draft, members: Sequence[Member]) -> Draft:
    """Read every file into the draft's readings."""
    draft.limit_multiple = members[0].limit_multiple
    _check_unpacked(members, draft.file_name)
    times_in_names = name_times(members)
    formats = []
    timed: list[Member] = []
    untimed: list[Member] = []
    empty: list[Member] = []
    warnings: dict[str, list[str]] = defaultdict(list)
    faulty = 0
    like: LikeFiles | None = None
    files = in_steps(contents(members, draft.file_name), len(members), "Reading files", (0.05, 0.8))
    for number, (member, data) in enumerate(files):
        try:
            part, time = draft.for_sample(member.place), times_in_names[number]
            if not (like and like.read(part, data, time or iso_time(number))):
                with quietly():
                    _read(part, data)
                time = part.time if has_date(part.time) else time
                if not part.is_series and (time or part.flows):
                    like = _add_matrix(part, data, time or iso_time(number)) or like
                part.raise_problems()
        except InputError as error:
            draft.problems += error.problems
            if (faulty := faulty + 1) == _MAX_FAULTY_FILES:
                break
            continue
        if part.is_series:
            (timed if part.readings.time_columns[-1].texts else empty).append(member)
        else:
            (timed if time else untimed if part.flows else empty).append(member)
        _check_growth(draft, part, len(members))
        draft.readings.shelve()
        formats.append(part.format)
        for warning in part.warnings:
            warnings[_gist(warning, member.place)].append(warning)
    draft.raise_problems()
    _check_order(timed, untimed, draft)
    if empty:
        draft.warn(f"Left out files with no values: {examples(member.name for member in empty)}.")
    for first, *others in warnings.values():
        more = len(set(others) - {first})
        draft.warn(first + (f" Likewise in {counted(more, 'more file')}." if more else ""))
    kinds = {name.removesuffix(" series") for name in formats} - {""}
    draft.format = f"{kinds.pop() if len(kinds) == 1 else 'mixed'} series"
    draft.is_series = True
    return draft


def _check_unpacked(members: Sequence[Member], place: str) -> None:
    """Unpacking is far quicker than reading, so all the files are measured before any is read."""
    lines, most = 0, members[0].limit_multiple * limits.MAX_ARCHIVE_LINES
    for _, data in in_steps(contents(members, place), len(members), "Unpacking files", (0, 0.05)):
        lines += 0 if _NO_TABLE.match(data) else data.count(b"\n") or data.count(b"\r")
        limits.check_count(lines, most, "lines in all its tables", place)


def name_times(members: Sequence[Member]) -> list[str]:
    """A folder may give the day. But one date above all the files is only that of the export."""
    in_names = [time_in_name(basename(member.name)) for member in members]
    in_paths = [time or time_in_name(m.name) for time, m in zip(in_names, members, strict=True)]
    return in_paths if len(set(in_paths)) > 1 else in_names


def _read(part: Draft, data: bytes) -> None:
    # A collector that fails leaves an empty file, which is an empty sample.
    if data.strip():
        fill(part, data)
    if not (part.flows or part.is_series or part.time) and (part.links or part.nodes):
        raise InputError(f"{part.file_name}: holds a network, but no flows; give it separately")


def _add_matrix(part: Draft, data: bytes, time: str) -> LikeFiles | None:
    """Return what reads later files like this one, if they can be told by their text."""
    readings, rates, cells, units = part.readings, Rates(part, None), [], set()
    readings.start_file()
    sample = readings.time(time, part.file_name)
    implied = part.format.endswith("matrix")
    for row, (place, values) in enumerate(part.flows):
        demand, flow_id = values.pop("demand", ""), as_text(values.pop("id", ""))
        cell, unit = demand if isinstance(demand, Stated) else (demand, "")
        readings.track_of.append(readings.track(Track(place, values, flow_id, implied)))
        readings.time_of.append(sample)
        readings.part_of.append(row)
        rates.add(cell, unit, place)
        cells.append(cell)
        units.add(unit)
    factor = rates.factor_of(units.pop()) if len(units) == 1 and not part.problems else None
    return LikeFiles.of(part, data, cells, factor) if factor else None


def _check_growth(draft: Draft, part: Draft, file_count: int) -> None:
    readings, most = draft.readings, limits.MAX_SERIES_VALUES
    limits.check_count(readings.count, draft.limit_multiple * most, "values", draft.file_name)
    limits.check_count(readings.time_count, most, "times", draft.file_name)
    if readings.count > most and readings.has_counters:
        raise InputError(
            f"{draft.file_name}: more than the limit of {most:,} values where some are counters' "
            "running totals; export their rates instead"
        )
    draft.check_count("flows", len(readings.tracks))
    if part.flows and len(readings.time_columns) == 1:
        # The first matrix shows how large the whole will be.
        busy = {track for track, mbps in zip(readings.track_of, readings.mbps, strict=True) if mbps}
        draft.check_series(file_count, len(busy))


def _check_order(timed: Sequence[Member], untimed: Sequence[Member], draft: Draft) -> None:
    names = examples(member.name for member in untimed)
    if timed and untimed:
        raise InputError(
            f"{draft.file_name}: {timed[0].name} has a time, but there is none for {names}; "
            "put one in each name, as in traffic-20240301-1405.csv, or take those files out"
        )
    if untimed:
        draft.warn(
            "No file has a time, so they are put a second apart from 1970-01-01, in the order of "
            f"their names: {names}."
        )


def _gist(warning: str, file_name: str) -> str:
    """What a warning says, less the file, the numbers and the examples that it names."""
    return re.sub(r"\d+|[:'\"].*", "", warning.replace(file_name, "").removeprefix(DOUBT))
