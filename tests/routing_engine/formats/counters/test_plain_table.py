"""source,target,mbps, and what would be misread in it."""

import gzip

import numpy as np
import pytest

from routing_engine.errors import InputError
from routing_engine.formats.counters import NothingMatchedError, counters_csv
from routing_engine.formats.parsing.ways_on import for_page
from routing_engine.model.counters import Counters, Port
from tests.routing_engine.formats.counters.helpers import START_S, rates, read, reasons
from tests.routing_engine.formats.helpers import (
    doubts,
    flows,
    network,
    problems,
    warned,
    workbook,
    zipped,
)

PLAIN = "source,target,mbps"
ROWS = "Alder,Birch,5", "Birch,Cedar,7.25", ",Alder,9", "Cedar,,0"
RATES = {"A>B": 5, "B>C": 7.25, ">A": 9, "C>": 0}
RING = "source,target,capacity_mbps\nA,B,99\nB,C,99\nC,D,99\nD,E,99\nE,F,99\nF,A,99\n"


@pytest.mark.parametrize("mark", [",", ";", "\t", "|"])
def test_a_blank_end_is_the_edge(mark):
    found = read(*(line.replace(",", mark) for line in (PLAIN, *ROWS)))
    assert (rates(found), doubts(found), found.unmatched) == (RATES, "", ())
    assert warned(found, "5 of 8 links have no counter")


def test_a_workbook_and_a_gzip_read_the_same():
    cells = [PLAIN.split(","), ["Alder", "Birch", 5], ["Birch", "Cedar", 7.25]]
    book = workbook(links=cells, edges=[cells[0], [None, "Alder", 9], ["Cedar", None, 0]])
    assert rates(read(book)) == RATES
    assert rates(read(gzip.compress("\n".join([PLAIN, *ROWS]).encode()))) == RATES


@pytest.mark.parametrize("heading", ["link", "link_id", "id"])
def test_a_row_may_name_one_parallel_link(heading):
    rows = "Birch,Cedar,3,north", "Birch,Cedar,4,south", "Cedar,Birch,6,north", "Alder,Birch,1,"
    assert rates(read(f"{PLAIN},{heading}", *rows)) == {
        "B>C:north": 3,
        "B>C:south": 4,
        "C>B:north:r": 6,
        "A>B": 1,
    }


def test_ids_that_count_rows_name_no_link():
    twins = network("source,target\nA,B\nA,B\nB,C\n").topology
    found = read(f"id,{PLAIN}", "0,A,B,5", "1,B,C,6", on=twins)
    assert found.counters.ports == (Port("A", "B"), Port("B", "C"))


def test_two_rows_for_parallel_links_are_not_taken_for_one():
    assert "name each" in problems(read, PLAIN, "Birch,Cedar,3", "Birch,Cedar,4")[0]
    assert "count once" in doubts(read(PLAIN, "Birch,Cedar,3", "Birch,Cedar,3"))
    assert "count once" in doubts(read(PLAIN, ",Cedar,3", ",Cedar,3"))
    assert not doubts(read(PLAIN, "Alder,Birch,3", "Alder,Birch,3"))


def test_a_gap_is_not_zero_and_irregular_times_are_kept():
    rows = [(0, 1), (7, ""), (60, 3), (4000, 4)]
    lines = [f"{START_S + s},Alder,Birch,{mbps}" for s, mbps in rows]
    found = read(f"time,{PLAIN}", *lines, f"{START_S + 7},,Alder,2")
    assert rates(found) == {"A>B": [1, None, 3, 4], ">A": [None, 2, None, None]}
    assert (found.counters.times_s - START_S).tolist() == [0, 7, 60, 4000]


def test_what_is_not_matched_is_named_heaviest_first():
    rows = "Alder,Brich,3,", "Alder,Cedar,70,", "Birch,Cedar,20,ab", "Elm,,1,", "Alder,Birch,5,"
    found = read(f"{PLAIN},link", *rows)
    assert rates(found) == {"A>B": 5}
    assert [(each.mbps, each.reason) for each in found.unmatched][:3] == [
        (70, "no link joins Alder to Cedar"),
        (20, "no link 'ab' joins Birch to Cedar"),
        (3, "unknown node 'Brich'; the nearest name is 'Birch'"),
    ]
    assert "Alder → Cedar, 70 Mbps" in doubts(found)
    with pytest.raises(NothingMatchedError) as refusal:
        read(PLAIN, "Alder,Cedar,70")
    assert reasons(refusal.value) == {"Alder → Cedar": "no link joins Alder to Cedar"}


def test_a_traffic_matrix_is_refused():
    rows = [f"{a},{b},1" for a in "ABCDEF" for b in "ABCDEF" if a != b]
    assert "traffic matrix" in problems(read, PLAIN, *rows, on=network(RING).topology)[0]


@pytest.mark.parametrize(
    ("lines", "fault"),
    [
        ((PLAIN, "Alder,Birch,-4"), "file, line 2: rate '-4' is negative"),
        ((PLAIN, "Alder,Birch,lots"), "file, line 2: rate 'lots' is not a number"),
        ((PLAIN, "Alder,Birch,inf"), "file, line 2: rate 'inf' is not a finite number"),
        ((PLAIN, "Alder,Birch,1", "Birch,Al"), "file, line 3: expected 3 values, found 2"),
        ((PLAIN, "Alder,Birch,1,5"), "file, line 2: expected 3 values, found 4"),
        ((f"time,{PLAIN}", "1st,Alder,Birch,1"), "file, line 2: '1st' is not a time"),
        ((PLAIN,), "file: holds no counters"),
        ((PLAIN, "Alder,Birch,"), "no port of the network has a known rate"),
        (("source,target,traffic", "Alder,Birch,1"), "--counter-unit"),
        (("Von,Nach,Last", "Alder,Birch,1"), "file, line 1: not a known format"),
        (("source,target,capacity_mbps", "Alder,Birch,1"), "nor a table of counters"),
    ],
)
def test_a_fault_is_named_with_its_place(lines, fault):
    assert fault in problems(read, *lines)[0]


@pytest.mark.parametrize(
    ("heading", "cell", "unit"),
    [
        ("Traffic in Gbps", "2", None),
        ("rate (kbit/s)", "2000000", None),
        ("bytes_per_second", "250000000", None),
        ("MB/s", "250", "bps"),
        ("traffic", "2 Gb/s", None),
        ("traffic", "250000000", "B/s"),
    ],
)
def test_rates_in_any_unit(heading, cell, unit):
    assert rates(read(f"From,To,{heading}", f"Alder,Birch,{cell}", unit=unit)) == {"A>B": 2000}


def test_a_load_that_cannot_be_is_doubted():
    assert "Alder → Birch at 800" in doubts(read(PLAIN, "Alder,Birch,80000"))
    assert "Is the unit right?" in doubts(read(PLAIN, "Alder,Birch,0.004"))


def test_columns_may_be_chosen():
    columns = ("Von=source", "Nach=target", "Last=rate:Gbps")
    found = read("Von,Nach,Last", "Alder,Birch,2", columns=columns)
    assert (rates(found), found.columns_used) == ({"A>B": 2000}, set(columns))


def test_files_may_hold_some_ports_or_some_times():
    by_port = zipped({"a.csv": f"{PLAIN}\nAlder,Birch,1\n", "b.csv": f"{PLAIN}\n,Alder,2\n"})
    assert rates(read(by_port)) == {"A>B": 1, ">A": 2}
    by_time = {f"2024-03-0{day}.csv": f"{PLAIN}\nAlder,Birch,{day}\n" for day in (1, 2)}
    assert rates(read(zipped(by_time))) == {"A>B": [1, 2]}
    mixed = {"a.csv": f"{PLAIN}\n,Alder,2\n", "b.csv": f"time,{PLAIN}\n{START_S},Alder,Birch,1\n"}
    assert "others do not" in problems(read, zipped(mixed))[0]


@pytest.mark.parametrize("times_s", [None, np.array([START_S, START_S + 300.0])])
def test_the_written_table_reads_back(times_s):
    odd = network('id,source,target\n"x;1","=A, a",#B\ny,"=A, a",#B\nz,"=A, a",#B\n').topology
    ports = (Port("=A, a", "#B", ("x;1", "y")), Port("#B", "=A, a"), Port("#B", None))
    values = np.array([[1.234, 1e-7, 0], [np.nan, 2 / 3, 5e5]])[: 1 if times_s is None else 2]
    back = read(counters_csv(Counters(ports, times_s, values)), on=odd).counters
    assert set(back.ports) == set(ports)
    np.testing.assert_array_equal(back.rates_mbps[:, [back.columns[x] for x in ports]], values)
    np.testing.assert_array_equal(back.times_s, times_s)


def test_counters_given_as_demands_are_sent_to_the_estimator():
    links = [f"{line[:3]},5" for line in RING.split()[1:]]
    table = "\n".join([PLAIN, *links])
    assert "flowfront estimate NETWORK --counters FILE" in doubts(flows(table, on=RING))
    assert "--counters" in doubts(flows(f"{table}\n,A,4\nB,,4\n", on=RING))
    with for_page():
        assert "with “Upload counters”, on the topology’s page" in doubts(flows(table, on=RING))


@pytest.mark.parametrize(
    "table",
    [
        f"{PLAIN}\nA,B,5\n,A,5\n",
        "source,target,in_mbps,out_mbps\nA,B,5,6\n",
        "Device,Port,Speed,Down,Up\nA,Gi0/1,1 Gbps,2 Mbps,3 Mbps\n",
        f"time,A Gi0/1 in,A Gi0/1 out\n{START_S},5,6\n",
        "Title:,A - Traffic - Gi0/1\nDate,Inbound,Outbound\n2024-03-01 00:05:00,5,6\n",
        '[{"metric": {"instance": "A", "ifName": "e1"}, "values": [[1709251200, "5"]]}]',
    ],
)
def test_any_export_given_as_demands_is_sent_there_too(table):
    try:
        said = doubts(flows(table, on=RING))
    except InputError as refusal:
        said = str(refusal)
    assert said.count("--counters FILE") == 1


def test_rows_that_name_their_edge_ports_add_up():
    assert rates(read(f"{PLAIN},link", ",Alder,3,x", ",Alder,4,y")) == {">A": 7}


def test_a_stored_table_of_ports_changes_only_the_rows_that_it_names():
    ports = ["*,*,edge", "*,A*,ignore", "Alder,e1,edge", "Birch,→ Aldr,Alder"]
    assert rates(read(PLAIN, *ROWS, "Birch,Aldr,2", ports=ports)) == RATES | {"B>A": 2}


def test_the_length_of_a_poll_is_not_its_time():
    assert rates(read(f"{PLAIN},interval", "Alder,Birch,3,300")) == {"A>B": 3}


def test_a_small_file_cannot_claim_a_huge_table():
    rows = (f"{START_S + 300 * n},Alder,e{n},1" for n in range(5000))
    assert "more than the limit" in problems(read, "time,router,port,out_mbps", *rows)[0]
