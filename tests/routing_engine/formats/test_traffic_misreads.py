"""Tables whose figures are not what they seem: each is read right, doubted or refused."""

from datetime import datetime

import pytest

from tests.routing_engine.formats.helpers import (
    demands,
    doubts,
    flows,
    over_time,
    problems,
    times,
    warned,
    workbook,
    zipped,
)

RING = "source,target,capacity_mbps,delay_ms\n" + "".join(
    f"{a},{b},1000,1\n" for a, b in zip("ABCDEF", "BCDEFA", strict=True)
)
START_S = 1_709_251_200
T = [f"2024-03-01T00:{minute:02}:00Z" for minute in range(0, 60, 5)]


def table(*lines, on=RING, **options):
    return flows("\n".join([*lines, ""]), on, **options)


def timed(header, *rows, **options):
    return table(header, *(f"{time},{row}" for time, row in zip(T, rows, strict=False)), **options)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Messpunkt", T[:3]),
        ("bucket", T[:2]),
        ("seen", [1000 * (START_S + 300 * n) for n in range(3)]),
        ("start", [10**9 * (START_S + 300 * n) for n in range(2)]),
        ("export_time", [10**6 * (START_S + 300 * n) for n in range(2)]),
    ],
)
def test_samples_under_any_heading_are_a_series(heading, cells):
    imported = table(f"src,dst,Mbps,{heading}", *(f"A,C,7,{cell}" for cell in cells))
    assert (times(imported), demands(imported)) == (T[: len(cells)], [("A", "C", 7)])
    assert not doubts(imported)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("created", T[:3]),
        ("start", ["2023-01-01", "2024-06-01"]),
        ("seen", [START_S, START_S + 17, START_S + 1000]),
        ("start_time", [START_S, START_S + 7, START_S + 100]),
        ("slot", [0, 1, 2]),
        ("Ora", ["14:05", "14:10"]),
    ],
)
def test_what_may_be_samples_is_added_up_with_a_doubt(heading, cells):
    lines = f"src,dst,Mbps,{heading}", *(f"A,C,7,{cell}" for cell in cells)
    assert demands(table(*lines)) == [("A", "C", 7)] * len(cells)
    assert f"--column {heading}=time" in doubts(table(*lines))
    assert len(times(table(*lines, columns=(f"{heading}=time",)))) == len(cells)
    assert not doubts(table(*lines, columns=(f"{heading}=ignore",)))


def test_a_date_beside_a_clock_and_the_names_of_periods_are_doubted():
    lines = "Dia,Ora,src,dst,Mbps", "2024-03-01,00:00,A,C,1", "2024-03-01,00:05,A,C,2"
    assert "--column Dia=time --column Ora=time" in doubts(table(*lines))
    assert times(table(*lines, columns=("Dia=time", "Ora=time"))) == T[:2]
    assert "time of day" in problems(table, *lines, columns=("Dia=time",))[0]
    assert "as a date" in doubts(table("src,dst,Mbps,Mes", "A,C,1,Jan 2024", "A,C,2,Feb 2024"))


def test_flows_that_overlap_in_time_are_not_samples():
    rows = (f"A,C,7,{START_S + 300 * n},{START_S + 3600}" for n in range(3))
    imported = table("src,dst,Mbps,start,end", *rows)
    assert demands(imported) == [("A", "C", 7)] * 3
    assert "start=time" in doubts(imported)


def test_a_large_figure_is_no_time_and_a_small_start_is_the_simulators():
    imported = table("src,dst,Mbps,octets,start", "A,C,7,1500000000,5", "A,C,7,1500000300,9")
    assert ([flow.start_s for flow in imported.flows], doubts(imported)) == ([5, 9], "")


@pytest.mark.parametrize("per_second", [1, 10**3, 10**6, 10**9])
def test_a_unix_time_anywhere(per_second):
    first, second = (per_second * (START_S + 300 * n) for n in range(2))
    one = table("src,dst,Mbps,start", f"A,C,1,{first}")
    assert (one.flows[0].start_s, doubts(one)) == (0, "")
    matrix = "src,dst,Mbps\nA,C,{}\n".format
    for imported in (
        table("stamp,A -> C (Mbps)", f"{first},1", f"{second},2"),
        table(f"src,dst,{first},{second}", "A,C,1,2"),
        flows(zipped({f"tm-{first}.csv": matrix(1), f"tm-{second}.csv": matrix(2)}), RING),
    ):
        assert (times(imported), over_time(imported)) == (T[:2], {"A>C": [1, 2]})
    assert imported.series.matrix(str(first))[0][0].demand_mbps == 1


def test_a_pivot_table_with_times_across():
    heading = ["Pair", datetime(2024, 3, 1), datetime(2024, 3, 1, 0, 5), "Total"]
    rows = [["Traffic, Gbps"], heading, ["A -> C", 1, 2, 3], ["B -> E", None, 4, 4]]
    imported = flows(workbook(Week=rows), RING)
    assert over_time(imported) == {"A>C": [1000, 2000], "B>E": [None, 4000]}
    assert "cut short" in problems(table, f"src,dst,{T[0]},{T[1]}", "A,C,1,2", "B,E,1")[0]


@pytest.mark.parametrize(
    "heading", ["lsp", "Tunnel Name", "forwarding_class", "vrf", "ifName", "dst_as"]
)
def test_parallel_tunnels_add_up_and_their_repeats_do_not(heading):
    rows = f"{T[0]},A,C,1,4", f"{T[0]},A,C,2,4", f"{T[1]},A,C,1,5", f"{T[1]},A,C,1,5"
    imported = table(f"time,src,dst,{heading},Mbps", *rows)
    assert (over_time(imported), doubts(imported)) == ({"A>C": [8, 5]}, "")
    assert not warned(imported, "not used")


@pytest.mark.parametrize(
    "content",
    [
        "time,src,dst,lsp,Mbps\n{time},A,C,{0},{1}\n",
        "Time,bps{{src=A,dst=C,lsp={0}}}\n{time},{1}e6",
    ],
)
def test_tunnels_in_a_file_each_add_up(content):
    tunnels = {"a.csv": ("north", 4), "b.csv": ("south", 3), "again.csv": ("south", 3)}
    files = {name: content.format(*row, time=T[0]) for name, row in tunnels.items()}
    assert over_time(flows(zipped(files), RING)) == {"A>C": [7]}


def test_a_total_among_tunnels_and_a_blank_one_are_named():
    header = "time,src,dst,lsp,Mbps"
    rows = f"{T[0]},A,C,a,5", f"{T[0]},A,C,b,2", f"{T[1]},A,C,a,", f"{T[1]},A,C,b,6"
    assert warned(table(header, *rows), "the sum lacks the rest: 2024-03-01 00:05 UTC")
    assert "'Total' is added" in doubts(table(header, *rows, f"{T[0]},A,C,Total,7"))
    assert not doubts(table(header, f"{T[0]},A,C,all,7"))


def test_tunnels_that_are_polled_in_turn_are_one_sample():
    rows = [f"{START_S + 300 * n + lsp},A,C,{lsp},5" for n in range(3) for lsp in range(2)]
    assert over_time(table("time,src,dst,lsp,Mbps", *rows)) == {"A>C": [10, 10, 10]}


@pytest.mark.parametrize("other_mbps", [3, 4])
def test_any_other_column_in_which_repeats_differ_is_offered_as_the_id(other_mbps):
    lines = ["time,src,dst,Weg,Mbps", f"{T[0]},A,C,x,4", f"{T[0]},A,C,y,{other_mbps}"]
    lines += [f"{T[1]},A,C,x,1"]
    assert "--column Weg=id" in doubts(table(*lines))
    assert over_time(table(*lines, columns=("Weg=id",))) == {"A>C": [4 + other_mbps, 1]}


def test_a_refusal_of_repeats_names_their_cause():
    lines = "time,src,dst,poller,Mbps", f"{T[0]},A,C,x,4", f"{T[0]},A,C,y,5"
    assert "--column poller=id" in problems(table, *lines)[0]
    assert "Several columns are headed 'A-C'" in problems(timed, "Time,A-C,A-C", "4,5")[0]


def autumn(heading, *clocks, **options):
    rows = (f"2023-10-29 {clock},{n}" for n, clock in enumerate(clocks))
    return table(f"{heading},A-C (Mbps)", *rows, **options)


@pytest.mark.parametrize(
    ("clocks", "first_and_last"),
    [
        (("01:00", "02:00", "02:00", "03:00"), ["28T23:00", "29T02:00"]),
        (("02:30", "02:00", "02:30", "03:00"), ["29T00:30", "29T02:00"]),
        (("02:30", "03:00"), ["29T01:30", "29T02:00"]),
        (("01:30", "02:00"), ["28T23:30", "29T00:00"]),
        (("02:30+02:00", "02:00+01:00"), ["29T00:30", "29T01:00"]),
    ],
)
def test_the_repeated_hour(clocks, first_and_last):
    imported = autumn("Time (Europe/Oslo)", *clocks)
    assert over_time(imported) == {"A>C": list(range(len(clocks)))}
    assert [times(imported)[i][8:16] for i in (0, -1)] == first_and_last
    assert not warned(imported, "Gaps")


@pytest.mark.parametrize(
    ("heading", "clocks"),
    [
        ("Time", ("01:30", "02:00", "02:30", "02:00", "02:30", "03:00")),
        ("Time (Europe/Oslo)", ("01:30", "02:00", "02:00", "02:30", "02:30", "03:00")),
        ("Time (Europe/Oslo)", ("03:00", "02:00", "01:30", "02:30", "02:00", "04:00")),
    ],
)
def test_a_repeated_hour_with_no_zone_or_no_order_is_a_doubt(heading, clocks):
    assert "keep the rows in order and head the times with their zone" in doubts(
        autumn(heading, *clocks)
    )


def test_a_zone_holds_for_a_chosen_column_and_for_a_spreadsheets_numbers():
    heading = "Messung (Europe/Oslo)"
    lines = f"{heading},src,dst,Mbps", "2024-03-01 01:00,A,C,1"
    assert times(table(*lines, columns=(f"{heading}=time",))) == T[:1]
    assert times(table("Time (Europe/Oslo),A-C", "45352.0416667,1")) == T[:1]


@pytest.mark.parametrize(
    ("values", "is_spike"),
    [
        ((100, 120, 9e4, 110), True),
        ((100, 9e4, 9e4, 110, 90), True),
        ((100, 120, 1900, 110), False),
        ((1800, 1900, 2600, 1700), False),
        ((3000, 2900, 9e4, 3100), False),
    ],
)
def test_a_value_beyond_its_routers_links_is_kept_and_named(values, is_spike):
    imported = timed("Time,A-C (Mbps)", *values)
    assert over_time(imported) == {"A>C": list(values)}
    assert ("00:10 UTC" in doubts(imported) and "reset" in doubts(imported)) == is_spike


@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ("Time,lsp_bytes_total{src=A,dst=C}", "{}", {}),
        ("Time,A -> C (bytes_counter)", "{}", {}),
        ("Time,series,value", '"ifHCOutOctets{{src=A,dst=C}}",{}', {}),
        ("Time,src,dst,ifHCOutOctets", "A,C,{}", {"columns": ("ifHCOutOctets=demand",)}),
        ("Time,src,dst,_field,value", "A,C,out_octets_total,{}", {}),
    ],
)
def test_a_named_counter_gives_rates_except_at_its_reset(header, row, options):
    totals = (37_500_000 * mbit for mbit in (100, 104, 110, 1, 3, 6))
    imported = timed(header, *map(row.format, totals), **options)
    assert times(imported) == [T[1], T[2], T[4], T[5]]
    assert over_time(imported)["A>C"] == pytest.approx([4, 6, 2, 3])
    assert "reset, or wrapped, in 1 interval" in doubts(imported)


def test_rates_under_a_counters_name_are_not_differenced():
    lines = "Time,ifHCOutOctets{src=A,dst=C}", 5000, 3000, 4000, 2000
    assert "often fall; if they are rates, give their unit" in problems(timed, *lines)[0]
    assert over_time(timed(*lines, demand_unit="kbps"))["A>C"] == pytest.approx([5, 3, 4, 2])
    assert over_time(timed(lines[0], "1 Mb/s", "2 Mb/s")) == {"A>C": [1, 2]}
    taken = timed("Time,rate(x_bytes_total{src=A,dst=C}[5m])*8", 1000, 2000, demand_unit="kbps")
    assert (over_time(taken), doubts(taken)) == ({"A>C": [1, 2]}, "")


def test_values_that_only_rise_are_doubted_sooner_with_no_unit():
    assert "running total" in doubts(timed("Time,A-C", 10, 14, 19, 21))
    rows = (f"A,C,{total}" for total in (10, 14, 19, 21, 2, 7))
    assert "running total" in doubts(
        timed("Time,src,dst,bytes", *rows, columns=("bytes=demand:bytes/5min",))
    )
    assert not doubts(timed("Time,A-C (Mbps)", 10, 14, 19, 21))
    forecast = (f"{year}-01-01,{year - 2000}" for year in range(2025, 2045))
    assert not doubts(table("Date,A-C", *forecast))


def test_a_chosen_unit_is_said_to_be_unused_only_if_it_is():
    matrices = zipped({"1.csv": "src,dst,demand\nA,C,2000", "2.csv": "src,dst,demand\nA,C,1000"})
    for imported in (
        timed("Time,A-C", 2000, 1000, demand_unit="kbps"),
        timed("Time,src,dst,demand", "A,C,2000", "A,C,1000", demand_unit="kbps"),
        flows(matrices, RING, demand_unit="kbps"),
    ):
        assert over_time(imported) == {"A>C": [2, 1]}
        assert not warned(imported, "is not used")
    assert warned(timed("Time,A-C (Gbps)", 2, demand_unit="kbps"), "in Gbps, so kbps is not used")


@pytest.mark.parametrize("heading", ["SAMPLING_RATE", "samplingInterval", "sFlow sample rate"])
def test_a_sampling_rate_is_a_doubt_until_it_is_chosen(heading):
    lines = [f"src,dst,kbps,{heading}", *["B,E,0,1"] * 60, "A,C,2,1:500", "A,C,1,2000"]
    chosen = {"columns": (f"{heading}=sampling_rate",)}
    assert "=sampling_rate" in doubts(table(*lines))
    assert not doubts(table(*lines[:-2]))
    assert not doubts(table(*lines, columns=(f"{heading}=ignore",)))
    assert demands(table(*lines, **chosen))[-2:] == [("A", "C", 1), ("A", "C", 2)]
    long = [f"time,{lines[0]}", *(f"{T[0]},{line}" for line in lines[-2:])]
    assert over_time(table(*long, **chosen)) == {"A>C": [3]}
    matrices = zipped(dict.fromkeys(("1.csv", "2.csv"), "\n".join([lines[0], *lines[-2:]])))
    assert over_time(flows(matrices, RING, **chosen)) == {"A>C": [3, 3]}
    assert "line 2: sampling rate '0.01'" in problems(table, lines[0], "A,C,1,0.01", **chosen)[0]


@pytest.mark.parametrize(
    "lines",
    [
        ("NetFlow sampled 1:1000 (Mbps)", "src,dst,demand", "A,C,1"),
        ("1 in 512 sampling", "Mbps,A,C", "A,0,1", "C,2,0"),
        ("Time,bps{src=A,dst=C,sampling_rate=1000}", f"{T[0]},1"),
    ],
)
def test_sampling_in_a_title_or_a_label_is_a_doubt(lines):
    assert "only a sample" in doubts(table(*lines))


@pytest.mark.parametrize(
    ("lines", "chosen"),
    [
        (("src,dst,volume_gb", "A,C,1"), ""),
        (("src,dst,traffic_mb_per_day", "A,C,1"), ""),
        (("src,dst,Volume (Gbit)", "A,C,1"), ""),
        (("src,dst,traffic", "A,C,1 gb"), ""),
        (("src,dst,bytes_sent", "A,C,1"), "bytes_sent"),
        (("src,dst,moved_PB", "A,C,1"), "moved_PB"),
        (("src,dst,pps", "A,C,1"), "pps"),
        (("March: GB moved", "src,dst,traffic", "A,C,1"), ""),
        (("March: GB moved", ",A,C", "A,0,1", "C,2,0"), ""),
        (("Traffic (gb),A,C", "A,0,1", "C,2,0"), ""),
        (("Time,rate(lsp_bytes_total{src=A,dst=C}[5m])", f"{T[0]},1"), ""),
    ],
)
def test_what_may_be_an_amount_is_a_doubt(lines, chosen):
    columns = (f"{chosen}=demand",) if chosen else ()
    assert "read as a rate" in doubts(table(*lines, columns=columns))


def test_an_amount_with_its_time_is_a_rate():
    assert "of GB" in doubts(table("src,dst,Traffic (GB/month)", "A,C,1", demand_unit="Gbps"))
    assert "'GB' is a total, and not a rate" in problems(timed, "Time,A -> C (GB)", 1)[0]
    for imported in (
        timed("Time,A -> C (GB/day)", 108),
        table("src,dst,moved_gb", "A,C,108", columns=("moved_gb=demand:GB/day",)),
        timed("Time,A -> GB", 10, on="source,target\nA,GB\n"),
    ):
        assert (imported.flows[0].demand_mbps, doubts(imported)) == (pytest.approx(10), "")


def test_flows_between_neighbours_alone_look_like_link_counters():
    links = [line[:3] for line in RING.split()[1:]]
    wide = timed(",".join(["Time", *(link.replace(",", "-") for link in links)]), "1,2,3,4,5,6")
    assert "link counters" in doubts(wide)
    assert "link counters" in doubts(table("src,dst,Mbps", *(f"{link},5" for link in links)))
    assert not doubts(table("src,dst,Mbps", "A,D,5", *(f"{link},5" for link in links)))
    spokes = [f"Hub,{spoke},5" for spoke in "ABCDEFGH"]
    assert not doubts(table("src,dst,Mbps", *spokes, on="\n".join(["src,dst,Gbps", *spokes])))


def test_a_list_of_ports_is_refused_as_link_counters():
    lines = "Device,Interface,In (Mbps),Out (Mbps)", "A,et-0/0/1,5,7", "B,et-0/0/1,7,5"
    assert "look like link counters" in problems(table, *lines)[0]
