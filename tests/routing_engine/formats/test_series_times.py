"""The ways in which a time is written."""

import io
from datetime import date, datetime, time

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from tests.routing_engine.formats.helpers import ABC, flows, problems, times, warned, workbook

AFTERNOON = "2024-03-13T14:05:00Z"


def table(*cells, heading="time", **options):
    rows = "".join(f"{cell};A;B;{mbps}\n" for mbps, cell in enumerate(cells, 1))
    return flows(f"{heading};source;target;demand_mbps\n{rows}", ABC, **options)


@pytest.mark.parametrize(
    "cell",
    [
        *(AFTERNOON, "2024-03-13 14:05", "2024-03-13T15:05:00+01:00", "2024-03-13 09:05:00 -0500"),
        *("2024-03-13 14:05:00.000 UTC", "2024-03-13 15:05 CET", "2024/3/13 14:05"),
        *("2024-03-13 15:05:00 +0100 CET", "2024-03-13 16:05:00+02", "2024-03-13 14.05.00"),
        *("20240313-1405", "202403131405", "20240313140500", "20240313T140500Z"),
        *("1710338700", "1710338700000", "1710338700000000", "1710338700000000000"),
        *("1710338700.0", "1.7103387e9", "1,710,338,700"),
        *(
            "13/03/2024 14:05",
            "3/13/24 2:05 PM",
            "3/13/2024, 2:05:00\u202fp.m.",
            "13.03.2024 14:05",
        ),
        *("13 March 2024 14:05", "Mar 13th, 2024 at 2:05pm", "13-Mar-24 14:05"),
        *("Wed, 13 Mar 2024 14:05:00 GMT", "Wed Mar 13 14:05:00 UTC 2024"),
    ],
)
def test_a_time_is_read_without_a_warning(cell):
    imported = table(cell)
    assert (times(imported), imported.warnings) == ([AFTERNOON], ())


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        *((name, AFTERNOON) for name in ("Timestamp", "_time", "ts", "Date/Time", "time_utc")),
        ("Time (UTC)", "2024-03-13 14:05"),
        ("Time (UTC+2)", "2024-03-13 16:05"),
        ("Time [Europe/Oslo]", "2024-03-13 15:05"),
        ("timestamp_ms", "1710338700000"),
        ("Date;Time", "13/03/2024;2:05 PM"),
        ("Time;Date", "14:05;2024-03-13 00:00:00"),
        ("date;time", "20240313;1405"),
        ("date;time", "2024-03-13;1405"),
        ("date;time", "45364;0,586805556"),
        ("date;timestamp", "2024-03-13;1710338700"),
    ],
)
def test_headings(heading, cell):
    assert times(table(cell, heading=heading)) == [AFTERNOON]


def test_an_hour_column_goes_with_the_date():
    imported = table("2024-03-13;0", "2024-03-13;24", heading="date;hour")
    assert times(imported) == ["2024-03-13T00:00:00Z", "2024-03-14T00:00:00Z"]


def test_twelve_at_night_and_at_noon():
    imported = table("3/13/2024 12:00 AM", "3/13/2024 12 PM")
    assert times(imported) == ["2024-03-13T00:00:00Z", "2024-03-13T12:00:00Z"]


@pytest.mark.parametrize(
    ("heading", "cells", "expected_s", "warning"),
    [
        ("time", (0, 1, 2), [0, 1, 2], "seconds from the start"),
        ("time", (40000, 40300), [40000, 40300], "seconds from the start"),
        ("Time (min)", (0, 5), [0, 300], "min from the start"),
        ("time", ("00:05", "1:10 PM"), [300, 47400], "no date"),
        ("time", ("45364,58681",), [1710338700], "2024-03-13 14:05 UTC"),
        ("Time (local)", ("2024-03-13 14:05",), [1710338700], "read as UTC"),
    ],
)
def test_what_is_assumed_is_said(heading, cells, expected_s, warning):
    imported = table(*cells, heading=heading)
    assert imported.series.times_s.tolist() == expected_s
    assert warned(imported, warning)


def test_day_and_month_are_asked_about_only_where_it_matters():
    (problem,) = problems(table, "03/03/2024", "01/03/2024")
    assert problem == (
        "flows, line 3: '01/03/2024' could be 2024-03-01 00:00 UTC (dmy) or "
        "2024-01-03 00:00 UTC (mdy); give the date order (--date-order)"
    )
    assert times(table("01/03/2024", date_order="mdy")) == ["2024-01-03T00:00:00Z"]
    assert times(table("01/03/2024", "13/03/2024"))[0] == "2024-03-01T00:00:00Z"
    assert times(table("03/03/2024")) == ["2024-03-03T00:00:00Z"]
    assert "no date with the month first" in problems(table, "13/03/2024", date_order="mdy")[0]


@pytest.mark.parametrize(
    ("cells", "fault"),
    [
        ((AFTERNOON, "2024-02-30 10:00"), "line 3: '2024-02-30 10:00' is not a time"),
        ((AFTERNOON, "March 13 14:05"), "line 3: 'March 13 14:05' is not a time"),
        ((AFTERNOON, "2024-03-13 14:05 IST"), "is not a time"),
        ((AFTERNOON, "2024-03-13 25:05"), "is not a time"),
        ((AFTERNOON, "2024-03-13 14:05 PM"), "is not a time"),
        (("20240228", "20240230"), "line 3: '20240230' is not a time"),
        ((AFTERNOON, ""), "line 3: the time is missing"),
        ((AFTERNOON, "1969-12-31"), "line 3: the time '1969-12-31' is not between"),
        ((AFTERNOON, "13/03/2024 14:10"), "line 3: the time '13/03/2024 14:10' is not written"),
        ((1710338700, 1710339000, 0), "line 4: the time '0' is not written like"),
        (("13/03/2024", "03/14/2024"), "has the month first, but '13/03/2024'"),
        (("1.71034E+12", "1.71035E+12"), "lost its last digits"),
    ],
)
def test_a_bad_time_is_refused_at_its_line(cells, fault):
    assert fault in problems(table, *cells)[0]


@pytest.mark.parametrize("from_1904", [False, True])
def test_a_workbooks_date_cells(from_1904):
    book = openpyxl.Workbook()
    if from_1904:
        book.epoch = CALENDAR_MAC_1904
    book.active.append(["time", "source", "target", "demand_mbps"])
    book.active.append([datetime(2024, 3, 13, 14, 4, 59, 998000), "A", "B", 1])
    book.save(content := io.BytesIO())
    assert times(flows(content.getvalue(), ABC)) == [AFTERNOON]


def test_a_workbooks_date_and_clock_cells_are_joined_and_are_no_demand():
    header, when = ["date", "time", "A -> B"], [date(2024, 3, 13), time(14, 5)]
    assert times(flows(workbook(S=[header, [*when, 1]]), ABC)) == [AFTERNOON]
    (problem,) = problems(flows, workbook(S=[header, [*when, when[0]]]), ABC)
    assert "row 2, column 3: demand 'a date or time' is not a number" in problem
