"""What is particular to each collector's files."""

import json

import pytest

from routing_engine.formats import ReadOptions
from routing_engine.formats.described_tables import describe_tables
from tests.routing_engine.formats.helpers import (
    demands,
    doubts,
    flows,
    network,
    over_time,
    problems,
    times,
    warned,
    zipped,
)
from tests.support import collector_text
from tests.support.collector_text import prometheus_answer

LINKS = "source,target,capacity_mbps\nOslo,Bonn,1000\nBonn,Graz,1000\nGraz,Rome,1000\n"
NOON_S = 1_709_294_400
TIMES_S = [NOON_S, NOON_S + 300]
ENDS = {"src": "Oslo", "dst": "Graz"}
RATES = {("Oslo", "Graz"): [8_000_000, 16_000_000]}
PER_5_MIN = ("bytes=demand:bytes/5min",)


def read(content, **options):
    return flows(content, LINKS, **{"demand_unit": "bps", **options})


def refusal(content, **options):
    return problems(read, content, **options)[0]


def points(*values, start_s=NOON_S):
    return [[start_s + 300 * step, str(value)] for step, value in enumerate(values)]


def answer(labels=ENDS, **others):
    return prometheus_answer([(labels, points(8e6, 16e6))], **others)


def test_an_instant_query_is_one_sample():
    imported = read(prometheus_answer([(ENDS, [NOON_S + 0.5, "2.125e6"])], "vector"))
    assert (times(imported), over_time(imported)) == (
        ["2024-03-01T12:00:00.500000Z"],
        {"Oslo>Graz": [2.125]},
    )


def test_parts_of_an_answer_as_promtool_and_jq_print_them():
    data = json.loads(answer())["data"]
    for part in (data, data["result"]):
        assert over_time(read(json.dumps(part))) == {"Oslo>Graz": [8, 16]}


def test_nan_and_a_missing_point_are_not_measured():
    series = [(ENDS, points(1e6, "NaN", 3e6)), ({"src": "Rome", "dst": "Oslo"}, points(4e6, 5e6))]
    found = over_time(read(prometheus_answer(series)))
    assert found == {"Oslo>Graz": [1, None, 3], "Rome>Oslo": [4, 5, None]}


def test_raw_samples_of_two_targets_are_one_round():
    later = ({"src": "Rome", "dst": "Oslo"}, points(4e6, 3e6, start_s=NOON_S + 7))
    found = over_time(read(prometheus_answer([(ENDS, points(2e6, 1e6)), later])))
    assert found == {"Oslo>Graz": [2, 1], "Rome>Oslo": [4, 3]}


def test_labels_with_unknown_names_are_asked_about():
    text = answer({"in_box": "Oslo", "job": "te", "out_box": "Graz"})
    assert "--column in_box=source --column out_box=target" in refusal(text)
    chosen = ("out_box=source", "in_box=target")
    assert over_time(read(text, columns=chosen)) == {"Graz>Oslo": [8, 16]}
    assert "it has none" in refusal(answer({}))


def test_the_suggested_direction_goes_by_words_and_not_by_the_alphabet():
    text = answer({"bgp_next_hop": "Graz", "exporter": "Oslo"})
    assert "--column exporter=source --column bgp_next_hop=target" in refusal(text)
    (table,) = describe_tables(text.encode(), "f", "flows")
    assert [column.meaning for column in table.columns] == ["time", "demand", "target", "source"]


@pytest.mark.parametrize(
    "labels", [{"lsp": "Oslo-to-Graz"}, {**ENDS, "bandwidth": "10G", "date": "2020-01-01"}]
)
def test_other_labels(labels):
    imported = read(answer(labels))
    assert over_time(imported) == {"Oslo>Graz": [8, 16]}
    assert imported.series.times_s.tolist() == TIMES_S


def test_tunnels_add_up_but_two_pollers_of_one_do_not():
    def twice(label):
        return prometheus_answer([({**ENDS, label: name}, points(8e6, 2e6)) for name in "xy"])

    assert over_time(read(twice("lsp"))) == {"Oslo>Graz": [16, 4]}
    assert over_time(read(twice("replica"))) == {"Oslo>Graz": [8, 2]}


def test_the_unit():
    assumed = read(answer(), demand_unit=None)
    assert over_time(assumed) == {"Oslo>Graz": [8, 16]} and "B/s" in doubts(assumed)
    assert not doubts(read(answer()))
    for text, columns in (
        (answer(), ("value=demand:B/s",)),
        (answer({**ENDS, "__name__": "lsp_bytes_per_second"}), ()),
    ):
        in_bytes = read(text, demand_unit=None, columns=columns)
        assert over_time(in_bytes) == {"Oslo>Graz": [64, 128]} and not doubts(in_bytes)
    assert "speaks of bytes" in doubts(read(answer({**ENDS, "__name__": "lsp:bytes:rate5m"})))


def test_a_counter_is_never_read_as_a_rate():
    def counter(name):
        return prometheus_answer([({**ENDS, "__name__": name}, points(0, 75e6, 112.5e6))])

    assert over_time(read(counter("lsp_bytes_total")))["Oslo>Graz"] == pytest.approx([2, 1])
    assert "is a counter" in refusal(counter("lsp_packets_total"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (answer(warnings=["remote read failed"]), "remote read failed"),
        (answer(isPartial=True), "partial"),
        (prometheus_answer([({**ENDS, "__name__": n}, points(1, 1)) for n in "ab"]), "'a', 'b'"),
    ],
)
def test_an_answer_that_may_be_wrong_is_a_doubt(text, words):
    assert words in doubts(read(text))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"status":"error","errorType":"timeout","error":"query timed out"}', "query timed out"),
        (prometheus_answer([]), "matched no series"),
        ('{"data":{"resultType":"scalar","result":[1,"1"]}}', "gave a 'scalar'"),
        (prometheus_answer([(ENDS, points(1, "+Inf"))]), "series 1: demand 'inf' is not a finite"),
        (prometheus_answer([(ENDS, [])]), "histogram"),
        (prometheus_answer([(ENDS, [[NOON_S]])]), "not as Prometheus writes it"),
        (answer({"src": "Oslo", "dst": "Gratz"}), "series 1: unknown node 'Gratz'"),
        (answer() + answer(), "2 JSON documents"),
        ('{"message":"Unable to query database."}', "'Unable to query database.'"),
        ('{"dashboard":{},"folder":"x"}', "not a known JSON format of traffic"),
        ("<rrd><step>300</step></rrd>", "rrdtool xport"),
        ("<html><body></body></html>", "expected traffic as"),
    ],
)
def test_the_true_cause(text, cause):
    assert cause in refusal(text)


def test_an_answer_is_no_network_but_may_be_zipped_with_one():
    assert "give it as the flows file" in problems(network, answer())[0]
    both = network(zipped({"a.csv": LINKS, "b.json": answer()}))
    assert over_time(both) == {"Oslo>Graz": [8, 16]}


def test_pages_of_a_long_query_may_overlap():
    later = prometheus_answer([(ENDS, points(16e6, 4e6, start_s=TIMES_S[1]))])
    assert over_time(read(zipped({"1": answer(), "2": later}))) == {"Oslo>Graz": [8, 16, 4]}


def test_the_editor_has_a_column_for_each_label():
    options = ReadOptions(columns=("a1=source", "a2=target"))
    (table,) = describe_tables(answer({"a1": "x", "a2": "y"}).encode(), "f", "flows", options)
    assert [(column.name, column.meaning) for column in table.columns] == [
        ("time", "time"),
        ("value", "demand"),
        ("a1", "source"),
        ("a2", "target"),
    ]


def test_only_akvorados_direct_axis_is_traffic():
    graph = json.loads(collector_text.akvorado(TIMES_S, RATES))
    graph["rows"] += [["Oslo", "Graz"], []]
    graph["points"] += [[9e7, 9e7], [9e7, 9e7]]
    graph["axis"] += [2, 3]
    imported = read(json.dumps(graph))
    assert over_time(imported) == {"Oslo>Graz": [8, 16]}
    assert "reverse direction" in doubts(imported) and warned(imported, "previous period")
    graph["points"][0].pop()
    assert "row 1: expected 2 values, found 1" in refusal(json.dumps(graph))


def test_akvorados_sankey_is_one_matrix_and_no_graph():
    rows = [["Oslo", "external", "Graz"], ["Oslo", "external", "Other"]]
    text = json.dumps({"rows": rows, "xps": [3e6, 1e6], "nodes": ["x"], "links": [{"xps": 1}]})
    assert "'dimension 1=source' --column 'dimension 3=target'" in refusal(text)
    imported = read(text, columns=("dimension 1=source", "dimension 3=target"))
    assert (demands(imported), imported.series) == ([("Oslo", "Graz", 3)], None)
    assert "25% of the traffic" in doubts(imported)


def test_rrdtools_rows_without_times():
    export = json.loads(collector_text.rrd_json(TIMES_S, RATES))
    export["meta"]["start"] -= 300
    assert read(json.dumps(export)).series.times_s.tolist() == TIMES_S
    export["data"].pop()
    assert "do not fit its start, end and step" in refusal(json.dumps(export))


def test_rrdtools_legends():
    text = collector_text.rrd_xml(TIMES_S, RATES)
    in_bytes = read(text.replace("Graz<", "Graz (B/s)  <"), demand_unit=None)
    assert over_time(in_bytes) == {"Oslo>Graz": [64, 128]} and not doubts(in_bytes)
    assert "'Inbound' names no pair" in refusal(text.replace("Oslo -> Graz", "Inbound"))


def test_rrdtool_thins_a_long_export_unless_told_not_to():
    meta = {"start": NOON_S, "end": NOON_S + 335 * 1800, "step": 1800, "legend": ["Oslo-Graz"]}
    assert warned(read(json.dumps({"meta": meta, "data": [[1e6]] * 336})), "--maxrows")


def pmacct_csv(*rows, end="--END (71)--\n"):
    return "\n".join(["--START (71)--", "PEER_SRC_IP,PEER_DST_IP,PROTOCOL,BYTES", *rows, end])


def test_pmaccts_csv():
    text = pmacct_csv("Oslo,Graz,tcp,75000000", "Oslo,Graz,icmp,37500000")
    assert "BYTES=demand:BYTES/5min" in refusal(text)
    imported = flows(text, LINKS, columns=PER_5_MIN)
    assert demands(imported) == [("Oslo", "Graz", pytest.approx(mbps)) for mbps in (2, 1)]
    assert not doubts(imported)
    assert "several periods" in doubts(flows(text + text, LINKS, columns=PER_5_MIN))
    assert "cut short" in refusal(pmacct_csv("Oslo,Graz,tcp,1", end=""), columns=PER_5_MIN)


def test_pmaccts_file_for_each_period():
    files = {
        f"acct-20240301-12{minute}.csv": pmacct_csv(f"Oslo,Graz,udp,{size}", "Oslo,0.0.0.0,gre,1")
        for minute, size in (("00", 75_000_000), ("05", 37_500_000))
    }
    imported = flows(zipped(files), LINKS, columns=PER_5_MIN)
    assert over_time(imported) == {"Oslo>Graz": pytest.approx([2, 1])}
    assert warned(imported, "Left out 2 values that could not be placed")


def test_records_that_reach_pmacct_late_add_to_their_period():
    late = collector_text.pmacct_json(TIMES_S[:1], {("Oslo", "Graz"): [4_000_000]})
    text = collector_text.pmacct_json(TIMES_S, RATES) + late.replace("12:05:01", "12:10:01")
    assert over_time(flows(text, LINKS, columns=PER_5_MIN))["Oslo>Graz"] == pytest.approx([12, 16])


def test_a_list_of_objects_with_times_is_a_series():
    rows = [{"ts": t, "src": "Oslo", "dst": "Graz", "mbps": 1.125} for t in TIMES_S]
    assert over_time(read(json.dumps(rows))) == {"Oslo>Graz": [1.125, 1.125]}


@pytest.mark.parametrize(
    ("cells", "unit", "mbps"),
    [
        (("500", "1.20 K", "450 Mil", "1.5 Bil"), "bps", [0.0005, 0.0012, 450, 1500]),
        (("500", "1.20 K", "0.002 Mil"), "Mbps", [500, 1200, 2000]),
        (("450 Mb/s", "1.5 GiB/s", "20 kB/s"), None, [450, 12884.901888, 0.16]),
    ],
)
def test_grafanas_formatted_values(cells, unit, mbps):
    rows = [f"2024-03-01 12:0{i}:00,Oslo -> Graz,{cell}" for i, cell in enumerate(cells)]
    imported = read("\n".join(['"Time","Metric","Value"', *rows]), demand_unit=unit)
    assert over_time(imported) == {"Oslo>Graz": pytest.approx(mbps)}


def test_k_beside_plain_numbers_may_be_thousands():
    text = "Time,Oslo -> Graz\n2024-03-01 12:00,900\n2024-03-01 12:05,1.20 K\n"
    assert "thousands" in doubts(read(text, demand_unit="Mbps"))
    assert "thousands" not in doubts(read(text))
