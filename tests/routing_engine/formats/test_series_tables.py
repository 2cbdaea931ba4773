"""Traffic over time in one table: a row for each flow and time, or a column for each pair."""

from datetime import datetime

import pytest

from routing_engine.formats import parse_network
from routing_engine.formats.summary import summarise
from routing_engine.model import series
from tests.routing_engine.formats.helpers import (
    ABC,
    demands,
    flows,
    network,
    over_time,
    problems,
    times,
    warned,
    workbook,
)

T0, T1, T2, T3 = (f"2024-03-01T00:{minute:02}:00Z" for minute in (0, 5, 10, 15))
LINK_ROWS = [line.split(",") for line in ABC.split()]


def long(*rows, header="time,source,target,demand_mbps", **options):
    return flows("\n".join([header, *rows, ""]), ABC, **options)


def wide(header, *rows, on=ABC, mark=",", **options):
    lines = [f"{time}{mark}{row}" for time, row in zip((T0, T1, T2, T3), rows, strict=False)]
    return flows("\n".join([f"Time{mark}{header}", *lines, ""]), on, **options)


def test_rows_in_any_order_make_a_series_and_the_busiest_sample_its_flows():
    imported = long(f"{T1},A,B,9", f"{T0},b,c,2", f"{T0},A,B,1", f"{T1},B,C,0")
    assert (times(imported), over_time(imported)) == ([T0, T1], {"A>B": [1, 9], "B>C": [2, 0]})
    assert demands(imported) == [("A", "B", 9), ("B", "C", 0)]
    assert imported.warnings == ()
    summary = summarise(network(ABC).with_flows(imported))
    assert (summary["samples"], summary["first_time"], summary["last_time"]) == (2, T0, T1)
    assert summarise(network(ABC))["samples"] == 0


def test_no_row_is_no_traffic_but_no_value_is_unknown():
    imported = long(
        *(f"{T0},A,B,1", f"{T0},B,C,null", f"{T0},C,A,"),
        *(f"{T1},A,B,NaN", f"{T2},B,C,4", f"{T3},A,B,0"),
    )
    assert times(imported) == [T0, T2, T3]
    assert over_time(imported) == {"A>B": [1, 0, 0], "B>C": [None, 4, 0]}
    for text in (
        "no row, in a sample that has others: 2 of 6",
        "1 empty sample, as unknown rather than as no traffic: 2024-03-01 00:05 UTC",
        "Kept 1 sample with no traffic: 2024-03-01 00:15 UTC",
        "1 flow never measured: C → A",
        "Gaps in the series: 1",
        "not measured: 1 of 6",
    ):
        assert warned(imported, text), text


def test_a_repeated_time_is_never_added():
    imported = long(f"{T0},A,B,1", f"{T0},A,B,1", f"{T1},A,B,5", f"{T1},A,B,3", f"{T2},A,B,2")
    assert over_time(imported) == {"A>B": [1, 5, 2]}
    assert warned(imported, "count once: 2024-03-01 00:00 UTC")
    assert warned(imported, "keeps the larger: 2024-03-01 00:05 UTC")
    assert "id column" in problems(long, f"{T0},A,B,1", f"{T0},A,B,2")[0]


def test_a_flow_is_its_ends_and_its_kind_and_not_its_id():
    header = "id,time,source,target,demand_mbps,protocol"
    rows = [f"1,{T0},A,B,1,tcp", f"2,{T0},A,B,1,", f"3,{T0},A,B,4,udp", f"4,{T1},A,B,8,TCP"]
    imported = long(*rows, header=header)
    assert [(flow.id, flow.protocol) for flow in imported.flows] == [("1", "tcp"), ("2", "udp")]
    assert imported.series.demands_mbps.tolist() == [[2, 4], [8, 0]]
    steady = long(f"web,{T0},A,B,1,tcp", f"web,{T1},A,B,2,tcp", header=header)
    assert [flow.id for flow in steady.flows] == ["web"]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("date", ("01/02/2024", "01/02/2024", "03/02/2024")),
        ("period", "abc"),
        ("time", ["", "", ""]),
    ],
)
def test_a_remark_on_a_single_matrix_is_no_time(heading, cells):
    rows = [f"{cell},{flow}" for cell, flow in zip(cells, ("A,B,1", "A,B,2", "B,C,3"), strict=True)]
    imported = long(*rows, header=f"{heading},source,target,demand_mbps")
    assert imported.series is None
    assert demands(imported) == [("A", "B", 1), ("A", "B", 2), ("B", "C", 3)]
    assert imported.warnings == (f"Columns not used in the table of flows: '{heading}'.",)


def test_a_date_is_a_time_once_a_flow_has_two():
    imported = long("2024-03-01,A,B,1", "2024-03-02,A,B,2", header="date,src,dst,Gbps")
    assert over_time(imported) == {"A>B": [1000, 2000]}


@pytest.mark.parametrize("heading", ["Collection Time", "start_time"])
def test_any_heading_that_ends_in_time_is_a_loose_one(heading):
    imported = long(f"{T0},A,B,1", f"{T1},A,B,2", header=f"{heading},src,dst,Mbps")
    assert (over_time(imported), imported.warnings) == ({"A>B": [1, 2]}, ())


def test_dates_that_cannot_be_read_are_not_added_up():
    rows = ("1 März 2024,A,B,1", "2 März 2024,A,B,2")
    assert "is not a time" in problems(long, *rows, header="date,src,dst,Mbps")[0]


def test_influxdbs_export():
    header = "#datatype,string\n,result,table,_start,_stop,_time,_value,src,dst"
    imported = long(f",,0,{T0},{T3},{T1},2500,A,B", header=header, demand_unit="kbps")
    assert (times(imported), over_time(imported)) == ([T1], {"A>B": [2.5]})


def test_a_total_for_each_time_is_skipped():
    imported = long(f"{T0},A,B,1", f"{T0},Total,,1")
    assert over_time(imported) == {"A>B": [1]}
    assert warned(imported, "Skipped totals")


def test_a_row_of_units():
    imported = long("UTC,,,Gbps", f"{T0},A,B,2", header="time,source,target,demand")
    assert over_time(imported) == {"A>B": [2000]}


def polled(*offsets_s):
    return [
        f"{1709251200 + 300 * sample + offset_s},{pair},{sample + 1}"
        for sample in range(2)
        for offset_s, pair in zip(offsets_s, ("A,B", "B,C", "C,A"), strict=True)
    ]


def test_the_times_of_one_polling_round_are_merged():
    imported = long(*polled(0, 2, 7))
    assert times(imported) == [T0, T1]
    assert list(over_time(imported).values()) == [[1, 2]] * 3
    assert imported.warnings == (
        "The pairs were polled up to 7 s apart, so 6 times were merged into 2 samples, "
        "each at the start of its round.",
    )


def test_rounds_that_cannot_be_told_apart_are_not_merged():
    imported = long(*polled(0, 100, 200))
    assert len(times(imported)) == 6
    assert warned(imported, "only 33% of the flows")


def test_a_wide_table_of_one_value_a_row_is_merged_too():
    text = "time,A-B,B-C\n1709251200,1,\n1709251201,,2\n1709251500,3,\n1709251502,,4\n"
    assert over_time(flows(text, ABC)) == {"A>B": [1, 3], "B>C": [2, 4]}


def test_grafanas_export():
    text = (
        '\ufeffsep=,\r\n"Time","A -> B","B -> C","C -> A","Total"\r\n'
        "2024-03-01 00:00:00,1.23 Gb/s,500 kb/s,,1.23 Gb/s\r\n"
        "2024-03-01 00:05:00,null,2 Mb/s,NaN,2 Mb/s\r\n"
        "2024-03-01 00:10:00,0 b/s,500 mb/s,undefined,500 mb/s"
    )
    imported = flows(text, ABC)
    assert over_time(imported) == {"A>B": [1230, None, 0], "B>C": [0.5, 2, 5e-7]}
    assert warned(imported, "'Total'") and warned(imported, "never measured: C → A")


@pytest.mark.parametrize(
    "heading",
    [
        *("A -> B", "A→B", "A-B", "a_b", "A to B", "A_to_B", "A => B", "A – B"),
        *('"rate(bits{dst=""B"", job=""x-y"", src=""A""}[5m])"', 'bits{src="A",dst="B"}'),
        '"{src_as=1, src_router=A, dst_router=B}"',
    ],
)
def test_a_pairs_heading(heading):
    assert over_time(wide(f"{heading},C to A", "1,2")) == {"A>B": [1], "C>A": [2]}


@pytest.mark.parametrize(
    "heading", ["A-B (Gbps)", "A -> B [Gbit/s]", "A_B_gbps", 'traffic_gbps{src="A",dst="B"}']
)
def test_a_unit_in_a_pairs_heading(heading):
    imported = wide(heading, "1.5")
    assert (over_time(imported), imported.warnings) == ({"A>B": [1500]}, ())


def test_a_space_separates_only_where_no_heading_has_a_better_mark():
    assert over_time(wide("A B,B C", "1,2")) == {"A>B": [1], "B>C": [2]}
    assert warned(wide("A-B,Day name", "1,Friday"), "no pair of nodes: 'Day name'")


@pytest.mark.parametrize(("row", "mbps"), [("UTC,Gbps", 1000), (",-", 1)])
def test_a_second_header_row_of_a_wide_table(row, mbps):
    assert over_time(flows(f"Time,A-B\n{row}\n{T0},1\n", ABC)) == {"A>B": [mbps]}


def test_names_that_hold_the_separator():
    links = "source,target\nnew-york,la\nnew,york-la\nla,sf-1\n"
    assert over_time(wide("sf-1-new-york", "1", on=links)) == {"sf-1>new-york": [1]}
    assert "column 2: 'new-york-la' could be" in problems(wide, "new-york-la", "1", on=links)[0]
    assert problems(wide, "new-york-sf-2", "1", on=links)[0].endswith("nearest name is 'sf-1'")


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        (("1.200", "2,5"), {}, [1200, 2.5]),
        (("1.200", "2.5"), {}, [1.2, 2.5]),
        (("1,234", "2,5"), {}, [1.234, 2.5]),
        (("1,200 Gb/s", "1 000.5"), {}, [1.2e6, 1000.5]),
        (("1.200", "7"), {"decimal_mark": ","}, [1200, 7]),
        (("1e3", "1 MB/s"), {"demand_unit": "kbps"}, [1, 8]),
    ],
)
def test_numbers_follow_the_rest_of_the_table(cells, options, expected):
    assert over_time(wide("A-B", *cells, mark=";", **options)) == {"A>B": expected}


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("1;1.200", "line 2, column 3: '1.200' could be 1.200 or 1200"),
        ("1;-2,5", "line 2, column 3: demand '-2.5' is negative"),
        ("1;inf", "is not a finite number"),
        ("1;2 GB", "has the unit 'GB'"),
        ("1;9999999999999", "impossibly large"),
        ("1", "line 2: expected 3 values, found 2; is the file cut short?"),
        (";", "holds no measured traffic"),
    ],
)
def test_a_bad_value_is_refused(row, fault):
    assert fault in problems(wide, "A-B;B-C", row, mark=";")[0]


@pytest.mark.parametrize(
    "rows",
    [
        [["Time", "A-B"], [datetime(2024, 3, 1), 1.5], [datetime(2024, 3, 2), 2]],
        [["Time", "From", "To", "Demand"], [T0, "A", "B", 1.5], [T1, "A", "B", 2]],
    ],
)
def test_a_workbook_with_links_and_a_series(rows):
    book = workbook(Week=rows, Links=LINK_ROWS)
    imported = network(book)
    assert (over_time(imported), demands(imported)) == ({"A>B": [1.5, 2]}, [("A", "B", 2)])
    assert over_time(flows(book, ABC)) == over_time(imported)
    assert parse_network(book, "net", with_flows=False).series is None


def test_any_other_sheet_with_dates_is_still_passed_over():
    imported = network(workbook(Links=LINK_ROWS, Log=[["Date", "Sign-off"], [T0, "Kim"]]))
    assert imported.warnings == ("The sheet 'Log' has no known header and is not used.",)


def test_two_sheets_of_series_need_a_choice():
    book = workbook(One=[["Time", "A-B"], [T0, 1]], Two=[["Time", "A-B"], [T0, 2]])
    assert "choose one (--sheet)" in problems(flows, book, ABC)[0]
    assert over_time(flows(book, ABC, sheet="Two")) == {"A>B": [2]}


def test_a_series_alone_is_no_network():
    assert "holds only flows" in problems(network, f"Time,A-B\n{T0},1\n")[0]


def test_a_header_longer_than_the_head_of_a_file():
    padding = "x" * 900
    headings = [f'"m{{src=A,dst=B,note={padding}{n}}}"' for n in range(200)]
    assert over_time(wide(",".join(headings), ",".join(["1"] * 200))) == {"A>B": [200]}


def test_a_series_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(series, "MAX_VALUES", 3)
    assert "limit of 3 values" in problems(long, f"{T0},A,B,1", f"{T1},B,C,1")[0]
    # The bad cell is never reached.
    assert "limit of 3 values" in problems(wide, "A-B,B-C", "x,1", "1,1")[0]
