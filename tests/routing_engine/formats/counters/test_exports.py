"""What monitoring systems export."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from routing_engine.formats.counters import PortSeries, counters_of, parse_ports
from tests.routing_engine.formats.counters.helpers import NETWORK, START_S, rates, read
from tests.routing_engine.formats.helpers import doubts, problems, zipped

AB = {"A>B": [10], "B>A": [20]}
LABELS = {"instance": "alder.example.net:9116", "job": "snmp", "ifName": "Gi0/1", "ifIndex": "3"}
LABELS |= {"ifDescr": "GigabitEthernet0/1", "ifAlias": "Core: Birch Gi0/2"}


def answer(*series, **more):
    result = [
        {"metric": labels, "values": [[START_S + 300 * n, str(x)] for n, x in enumerate(values)]}
        for labels, values in series
    ]
    return json.dumps(
        {"status": "success", "data": {"resultType": "matrix", "result": result}} | more
    )


def test_librenms_lists_of_ports():
    older = "Device,Port,Speed,Down,Up,Media,Description"
    row = "alder.example.net,Gi0/1,10 Gbps,20 Mbps,10000 kbps,Ethernet,Core: birch"
    assert rates(read(older, row)) == {"A>B": 10, "B>A": 20}
    newer = (
        "Device ID,Hostname,Port,ifIndex,Status,Admin Status,Speed,MTU,Type,In Rate (bps),"
        "Out Rate (bps),In Errors,Out Errors,In Error Rate,Out Error Rate,Description,Last Change"
    )
    row = "7,Alder,Gi0/1,3,up,up,10 G,9000,Ethernet,1.5 Gibps,2 Mibps,4,4,0 EPS,0 EPS,birch,99"
    assert rates(read(newer, row)) == {"A>B": 2 * 1.024**2, "B>A": 1500 * 1.024**3}


def test_librenms_api_has_rates_in_bytes():
    port = {"hostname": "Alder", "device_id": 2, "ifName": "Gi0/1", "ifAlias": "Birch"}
    port |= {"ifInOctets": 10**14, "ifInOctets_delta": 75e7, "ifInOctets_rate": 2_500_000}
    port |= {"ifOutOctets": 10**14, "ifOutOctets_rate": 1_250_000, "poll_time": START_S}
    assert rates(read(json.dumps({"status": "ok", "ports": [port]}))) == AB


@pytest.mark.parametrize(("label", "factor"), [("bits per second", 1), ("bytes per second", 8)])
def test_cactis_export_of_a_graph(label, factor):
    lines = [
        '"Title:","Alder - Traffic - Gi0/1 - to Birch"',
        f'"Vertical Label:","{label}"',
        '"Start Date:","2024-03-01 00:00:00"',
        '"Step:","300"',
        '"Graph ID:","5"',
        '""',
        '"Date","col1-cdefa","Inbound","Outbound"',
        f'"2024-03-01 00:05:00","1","{2e7 / factor:.10e}","{1e7 / factor}"',
        '"2024-03-01 00:10:00","NaN","NaN","NaN"',
    ]
    assert rates(read(*lines)) == AB


@pytest.mark.parametrize(
    "headings",
    [
        "Alder -> Birch,Birch -> Alder",
        "Alder-Birch,Birch to Alder",
        "Alder to Birch out,Alder to Birch in",
        "Alder Gi0/1 out,Alder Gi0/1 in",
        "alder.example.net:Gi0/1 (Out),alder.example.net:Gi0/1 (In)",
        "Alder_Gi0/1_tx,Alder_Gi0/1_rx",
        "Out: Alder Gi0/1,In: Alder Gi0/1",
        "Alder - Gi0/1 - Traffic Out,Alder - Gi0/1 - Traffic In",
        'out{instance="Alder",ifName="Gi0/1"},in{instance="Alder",ifName="Gi0/1"}',
    ],
)
def test_a_column_for_each_port(headings):
    lines = f"Time,{headings},Alder Gi0/1 in errors", f"{START_S},10,20,99"
    found = read(*lines, unit="Mbps", ports=["Alder,Gi0/1,Birch"])
    assert (rates(found), found.unmatched) == (AB, ())


def test_wide_edges_and_units():
    found = read(
        "time,-> Alder (Gbps),Alder -> (kbps),Alder e1 to Birch out Mbps", f"{START_S},1,2,3"
    )
    assert rates(found) == {">A": [1000], "A>": [0.002], "A>B": [3]}
    assert "in or out" in problems(read, "time,Alder Gi0/1 (Mbps)", f"{START_S},1")[0]


def test_a_row_for_each_direction():
    rows = [f"Alder,e1,Birch,{row}" for row in ("out,10,Mbps", "in,0.02,Gbps", "in errors,5,")]
    assert rates(read("host,port,descr,direction,value,unit", *rows)) == {"A>B": 10, "B>A": 20}


def test_prometheus_totals_of_64_bits_are_preferred():
    names = {"ifHCOutOctets": 375e6, "ifHCInOctets": 750e6, "ifInOctets": 1, "ifInErrors": 4}
    series = [({"__name__": name} | LABELS, [5, 5 + rise, "NaN"]) for name, rise in names.items()]
    assert rates(read(answer(*series))) == AB
    assert "Prometheus warned" in doubts(read(answer(*series, warnings=["a store is down"])))


def test_a_rate_from_prometheus_needs_a_direction_and_a_unit():
    assert "out.json" in problems(read, answer((LABELS, [1e7])), unit="bps")[0]
    both = zipped({"out.json": answer((LABELS, [1e7])), "in.json": answer((LABELS, [2e7]))})
    assert "bps or B/s" in problems(read, both)[0]
    assert rates(read(both, unit="bps")) == AB
    assert rates(read(both, unit="B/s")) == {"A>B": [80], "B>A": [160]}
    # Eight times this would not fit the link.
    assert rates(read(answer((LABELS, [4e9])), name="out.json")) == {"A>B": [4000]}


def test_an_instant_of_prometheus():
    result = [{"metric": LABELS | {"direction": "out"}, "value": [START_S + 0.5, "1e7"]}]
    vector = json.dumps({"status": "success", "data": {"resultType": "vector", "result": result}})
    assert rates(read(vector, unit="bps")) == {"A>B": [10]}


def test_a_collectors_series_with_a_new_description_or_no_values():
    def series(name, alias, steps, mbps):
        labels = LABELS | {"ifName": name, "ifDescr": name, "ifAlias": alias}
        return PortSeries(labels, START_S + 300.0 * np.array(steps), np.array(mbps), "out", "Mbps")

    renamed = [series("e1", "to Birch", [1, 2], [7.0, 8]), series("e1", "", [0, 1], [6.0, 2])]
    edges = [series("e2", "Cust: X", [0, 1, 2], [1.0, 1, 1]), series("e3", "Cust: Y", [], [])]
    assert rates(counters_of(renamed + edges, NETWORK)) == {"A>B": [6, 7, 8]}
    assert rates(counters_of(renamed + edges[:1], NETWORK))["A>"] == [1, 1, 1]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("rrdtool"), reason="rrdtool is not installed")
@pytest.mark.parametrize("flags", [[], ["--json"], ["--showtime", "--enumds"]])
def test_rrdtool_itself(tmp_path, flags):
    def rrdtool(*arguments):
        command = ["rrdtool", *map(str, arguments)]
        return subprocess.run(command, cwd=tmp_path, check=True, capture_output=True).stdout

    def exported(legend):
        names = ("INOCTETS", "OUTOCTETS")
        parts = [f"DEF:{x}=p.rrd:{x}:AVERAGE" for x in names]
        parts += [f"XPORT:{x}:{legend}{x}" for x in names]
        return rrdtool("xport", *flags, "-s", START_S, "-e", START_S + 900, "--step", 300, *parts)

    sources = (f"DS:{way}OCTETS:DERIVE:600:0:U" for way in ("IN", "OUT"))
    rrdtool("create", "p.rrd", "-b", START_S - 1, "-s", 300, *sources, "RRA:AVERAGE:0.5:1:99")
    rrdtool(
        "update",
        "p.rrd",
        *(f"{START_S + 300 * n}:{750 * n}000000:{375 * n}000000" for n in range(3)),
    )
    expected = {"A>B": [10, 10], "B>A": [20, 20]}
    found = read(exported("Alder Gi0/1 to Birch "))
    assert (rates(found), found.counters.times_s[0]) == (expected, START_S + 300)
    by_name = zipped({"alder.example.net/port-id7.xml": exported("")})
    assert rates(read(by_name, ports=["Alder,port-id7,Birch"])) == expected


def test_a_graphs_other_lines_are_not_its_traffic():
    headings = "Date,Peak Inbound,Inbound,Outbound,Commit"
    found = read("Title:,Alder - e1 - Birch", headings, f"{START_S},99,20,10,500", unit="Mbps")
    assert (rates(found), "Left out" in doubts(found)) == (AB, True)


def test_a_row_of_units_and_a_column_of_remarks():
    wide = "time,Alder -> Birch,Birch -> Alder,note", ",Mbps,(Gbps),", f"{START_S},10,0.02,checked"
    long = "time,source,target,out,in", ",,,Mbps,Gbps", f"{START_S},Alder,Birch,10,0.02"
    assert rates(read(*wide)) == rates(read(*long)) == AB


def test_the_examples_in_the_manual():
    page = (Path(__file__).parents[4] / "docs" / "methods" / "counters.md").read_text(
        encoding="utf-8"
    )
    table = re.findall(r"```csv\n(router,.*?)```", page, re.DOTALL)[0]
    ports = [",".join(rule) for rule in parse_ports(table.encode(), "ports")]
    rows = "Birch,ae1,1,2", "Birch,xe-0/0/4,1,2", "Birch,xe-0/0/5,5,6"
    found = read("router,interface,in_mbps,out_mbps", *rows, ports=ports)
    assert rates(found) == {"B>A": 2, "A>B": 1, ">B": 5, "B>": 6}
