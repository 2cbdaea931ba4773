"""Both ends in one column, and rows whose end a collector could not find."""

import pytest

from routing_engine.formats import ReadOptions, parse_flows
from tests.routing_engine.formats.helpers import (
    demands,
    flows,
    network,
    over_time,
    problems,
    warned,
)

LINKS = "source,target,capacity_mbps\nOslo,Bonn,1000\nBonn,Graz,1000\nGraz,st-malo,1000\n"
NODES = "id,router_id\nOslo,10.0.0.1\nBonn,10.0.0.2\nGraz,10.0.0.3\nst-malo,10.0.0.4\n"
HEADER = "source,target,mbps\n"


def read(text, **options):
    return parse_flows(text.encode(), "f", network(LINKS, NODES).topology, ReadOptions(**options))


def left_out(imported):
    (warning,) = (each for each in imported.warnings if "could not be placed" in each)
    return warning


@pytest.mark.parametrize(
    "cell",
    [
        *("Oslo -> st-malo", "oslo→st-malo", "Oslo to st-malo", "Oslo-st-malo"),
        *("10.0.0.1_10.0.0.4", '"{dst=""st-malo"", src=""Oslo""}"'),
    ],
)
def test_a_pair_under_any_heading(cell):
    assert demands(read(f"Strecke,Mbps\n{cell},5\n")) == [("Oslo", "st-malo", 5)]


def test_a_pair_may_have_a_unit_and_other_columns():
    imported = read("pair;priority;value\nOslo > Graz (Gbps);2;0,5\nTotal;;0,5\n")
    assert demands(imported) == [("Oslo", "Graz", 500)] and imported.flows[0].priority == 2


def test_a_chosen_pair_comes_before_other_ends():
    text = "source,target,lsp,mbps\nBonn,Graz,Oslo-Graz,5\n"
    assert demands(read(text)) == [("Bonn", "Graz", 5)]
    assert demands(read(text, columns=("lsp=pair",))) == [("Oslo", "Graz", 5)]
    assert demands(read("Oslo-Graz,5\nGraz-Oslo,6\n", columns=("#1=pair", "#2=demand"))) == [
        ("Oslo", "Graz", 5),
        ("Graz", "Oslo", 6),
    ]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("Oslo -> Gratz", "line 3: unknown node 'Gratz'; the nearest name is 'Graz'"),
        ("Oslo", "line 3: 'Oslo' names no pair of nodes"),
        ('{box="Oslo" far_box="Graz"}', "call them src and dst"),
    ],
)
def test_a_pair_that_is_none(cell, cause):
    assert cause in problems(read, f"series,mbps\nOslo -> Graz,1\n{cell},1\n")[0]


@pytest.mark.parametrize("end", ["", "0.0.0.0", "::", "Other", "unknown", "(null)", "\\N"])
def test_a_row_that_was_not_placed_is_left_out_with_its_share(end):
    imported = read(f"{HEADER}Oslo,Graz,995\nOslo,{end},3\n{end},Graz,2\n")
    assert demands(imported) == [("Oslo", "Graz", 995)]
    assert left_out(imported).startswith("Left out 2 rows that could not be placed, with 0.5% of")


def test_a_large_share_is_a_doubt():
    warning = left_out(read(f"{HEADER}Oslo,Graz,60\nOther,Other,40\n"))
    assert warning.startswith("Check: Left out 1 row that could not be placed, with 40% of")
    assert "pivot table" in left_out(read(f"{HEADER}Oslo,Graz,60\n,Bonn,40\n"))


def test_so_is_a_large_share_of_one_sample():
    rows = [f"{1_709_294_400 + 300 * step},Oslo,Graz,10" for step in range(200)]
    text = "\n".join([f"time,{HEADER}", *rows, "1709294700,Oslo,0.0.0.0,10"])
    warning = left_out(read(text))
    assert warning.startswith("Check:") and "0.5% of the traffic, and 50% at 2024-03-01" in warning


@pytest.mark.parametrize("heading", ["Other", "Oslo ->", "Oslo -> 0.0.0.0", '{src="Oslo"}'])
def test_a_column_that_was_not_placed(heading):
    imported = read(f"Time,Oslo -> Graz,{heading}\n2024-03-01 12:00,3,1\n2024-03-01 12:05,6,2\n")
    assert over_time(imported) == {"Oslo>Graz": [3, 6]}
    assert "2 values that could not be placed, with 25% of" in left_out(imported)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("Oslo,Gratz,1", "unknown node 'Gratz'"),
        ("Osol,0.0.0.0,1", "unknown node 'Osol'"),
        ("Oslo,10.0.0.9,1", "no router has this address"),
        ("Oslo,#N/A,1", "a spreadsheet's error"),
        ("Oslo,Other,lots", "is not a number"),
    ],
)
def test_any_other_fault_is_still_refused(row, cause):
    assert cause in problems(read, f"{HEADER}Oslo,Graz,1\n{row}\n")[0]


@pytest.mark.parametrize("text", [f"{HEADER}Oslo,,1\n", f"time,{HEADER}2024-03-01,Oslo,::,1\n"])
def test_nothing_was_placed(text):
    assert "no traffic has both its ends" in problems(read, text)[0]


def test_ipv4_addresses_written_as_ipv6():
    text = f"{HEADER}::ffff:10.0.0.1,::ffff:10.0.0.3,5\n::ffff:10.0.0.1,::ffff:0.0.0.0,1\n"
    assert demands(read(text)) == [("Oslo", "Graz", 5)]


def test_a_node_may_be_called_other():
    imported = flows(f"{HEADER}Oslo,other,1\n", "source,target\nOslo,Other\n")
    assert demands(imported) == [("Oslo", "Other", 1)] and not warned(imported, "placed")


def test_only_a_table_may_lack_an_end():
    text = '[{"source":"Oslo","target":"Graz","demand":1},{"source":"Oslo","demand":1}]'
    assert "the target is missing" in problems(read, text)[0]


@pytest.mark.parametrize(
    "text",
    [
        "exporter,nexthop,pkts,volume\n10.0.0.1,10.0.0.2,10,150\n10.0.0.2,10.0.0.3,5,75\n",
        "exporter,nexthop,volume\n10.0.0.1,10.0.0.2,9\n10.0.0.2,10.0.0.3,8\n10.0.0.2,,1\n",
        "box,nexthop,volume\nOslo,Bonn,9\nBonn,Graz,8\nBonn,,1\n",
        "time,in_box,out_box,volume\n2024-03-01,Oslo,Bonn,150\n2024-03-01,Bonn,Graz,75\n",
    ],
)
def test_a_list_under_unknown_headings_is_no_matrix_and_no_wide_table(text):
    (problem,) = problems(read, text)
    assert "=source --column" in problem and "=target" in problem
