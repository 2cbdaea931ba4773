"""Spreadsheets as people save them: the same result as a clean file, or a reason."""

import datetime
import io
import re
import unicodedata
import zipfile
from pathlib import Path

import openpyxl
import pytest

from tests.routing_engine.formats.helpers import (
    FLOWS,
    LINKS,
    demands,
    flows,
    network,
    problems,
    warned,
    workbook,
)

RESAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: text.encode("cp1252"),
    "decomposed": lambda text: unicodedata.normalize("NFD", text),
    "Windows lines": lambda text: text.replace("\n", "\r\n"),
    "old Mac lines": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "tabs": lambda text: text.replace(",", "\t"),
    "aligned": lambda text: text.replace(",", "   "),
    "padded": lambda text: text.replace(",", " , "),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "separator line": lambda text: "sep=;\n" + text.replace(",", ";"),
    "title": lambda text: "Backbone, from, to 2030\n\n" + text,
    "empty rows": lambda text: text.replace("\n", "\n,,\n\n"),
    "margin": lambda text: "".join(f",{line},\n" for line in text.splitlines()),
    "header again": lambda text: text + text.splitlines()[0],
    "total": lambda text: text + "Total,,99\n",
    "commented out": lambda text: text + "# Köln,Århus,5,5\n",
    "workbook": lambda text: workbook(Sheet1=[line.split(",") for line in text.splitlines()]),
}
LINKS_RETYPED = [
    "Src,To,Bandwidth (Gbps),Latency [µs]\n"
    "Malmö,Århus,10,1500\nÅrhus,Köln,2.5,3250\nKöln,Malmö,0.62208,4000",
    "Delay,A-End,Z-End,Speed\n"
    "1.5 ms,Malmö,Århus,10G\n0.00325s,ÅRHUS,Köln,2.5 Gbit/s\n4ms,köln,Malmö,STM-4",
    "from;to;capacity;RTT\n;;kbit/s;ms\n"
    "Malmö;Århus;10.000.000;3\nÅrhus;Köln;2 500 000;6,5\nKöln;Malmö;622.080;8",
    'All rates in Gbps\nA,B,BW,delay\nMalmö,Århus,4x2.5G,"1,5"\n'
    'Århus,Köln,"2,5","3,25"\nKöln,Malmö,"0,62208",4',
]


@pytest.mark.parametrize("resave", RESAVED.values(), ids=RESAVED)
def test_resaved_files_read_as_the_clean_ones(resave):
    assert network(resave(LINKS)).topology == network(LINKS).topology
    assert demands(flows(resave(FLOWS))) == [("Malmö", "Köln", 1200.5), ("Köln", "Århus", 80)]


@pytest.mark.parametrize("text", LINKS_RETYPED)
def test_other_headings_units_and_cases(text):
    links = network(text).topology.links
    assert [(k.source, k.capacity_mbps, k.delay_ms) for k in links[::2]] == [
        ("Malmö", 10000, 1.5),
        ("Århus", 2500, 3.25),
        ("Köln", 622.08, 4),
    ]


def test_a_clean_row_is_a_link_each_way_with_no_warning():
    imported = network(LINKS)
    there, back = imported.topology.links[:2]
    assert (back.source, back.target, back.reverse) == (there.target, there.source, there.id)
    assert (there.reverse, back.capacity_mbps, imported.warnings) == (back.id, 10000, ())


@pytest.mark.parametrize("cell", ["1.200", "1,200"])
def test_an_ambiguous_number_is_refused_until_the_mark_is_given(cell):
    text = f"source;target;demand_mbps\nMalmö;Köln;{cell}\n"
    [problem] = problems(flows, text)
    assert "line 2" in problem and "decimal mark" in problem
    by_mark = {mark: flows(text, decimal_mark=mark).flows[0].demand_mbps for mark in ".,"}
    assert by_mark == {mark: 1.2 if mark in cell else 1200 for mark in ".,"}


@pytest.mark.parametrize(
    ("header", "row", "cause"),
    [
        ("demand_mbps", "1200,5", "expected 3 values, found 4"),
        ("demand_mbps", "5 ms", "not a unit of rate"),
        ("demand_mbps", "1.2.3", "not a number"),
        ("demand_mbps", "10-20", "not a number"),
        ("demand_mbps", "1e999", "impossibly large"),
        ("demand_mbps", '"12', "quote is never closed"),
        ("Traffic (GB)", "5", "'GB' is a total, and not a rate"),
        ("Traffic (Gbps),Rate (Mbps)", "5,6", "both give the demand"),
        ("demand,demand", "5,6", "both give the demand"),
        ("colour", "5", "no column gives the demand"),
        ("capacity_mbps,delay_ms", "5,6", "links, but no flows"),
        ("demand,protocol", "5,sctp", "should be tcp or udp"),
        ("demand,min_share", "5,30", "is not in 0 to 1"),
        ("demand,k", "5,2.5", "not a whole number"),
        ("demand,start_s,end_s", "5,3,2", "not after its start"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(header, row, cause):
    assert cause in problems(flows, f"source,target,{header}\nMalmö,Köln,{row}\n")[0]


def test_all_faults_are_reported_together_by_line():
    text = FLOWS + "Kolm,Malmö,5\nMalmö,Köln,-1\nMalmö,Köln,NaN\nMalmö,Köln,inf\nMalmö,Kö"
    assert problems(flows, text) == [
        "flows, line 4: unknown node 'Kolm'; the nearest name is 'Köln'",
        "flows, line 5: demand '-1' is negative",
        "flows, line 6: the demand is missing",
        "flows, line 7: demand 'inf' is not a finite number",
        "flows, line 8: expected 3 values, found 2; is the file cut short?",
    ]


def test_a_file_cut_after_a_delimiter_does_not_get_a_default():
    assert "line 4: expected 4 values" in problems(network, LINKS[:-2])[0]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("source,target,capacity\nA,B,5\n", "no unit for capacity; Mbps is assumed"),
        ("source,target,Kapazität\nA,B,5\n", "'Kapazität'"),
        ("source,target,capacity_mbps\nA,B,\n", "default of 1,000 Mbps"),
        ("source,target,capacity (MB/s)\nA,B,5\n", "bytes per second"),
        (LINKS + "Köln,Århus,2500,3.25\n", "parallel links"),
        (LINKS + "Koln.,Århus,1,1\n", "'Köln' and 'Koln.'"),
        (LINKS + 'Köln,Bonn,"1,200",1\n', "'1,200' is read as 1200"),
        (LINKS + "Köln,Köln,1,1\n", "1 self-loop"),
        (LINKS.encode("cp1252"), "'Malmö' looks wrong"),
    ],
)
def test_assumptions_are_stated(text, warning):
    assert warned(network(text), warning)


def test_unit_options_apply_only_where_the_file_states_none():
    text = "source,target,capacity,delay_ms\nA,B,5,2\nB,C,100M,2\n"
    imported = network(text, capacity_unit="Gbps", delay_unit="s", capacity_scale=2)
    links = imported.topology.links[::2]
    assert [(k.capacity_mbps, k.delay_ms) for k in links] == [(10000, 2), (200, 2)]
    assert warned(imported, "s is not used")


def test_a_code_page_that_is_not_western_must_be_named():
    data = ("source,target,capacity_mbps\n" + "Москва,Казань,5").encode("cp1251")
    assert "--encoding" in problems(network, data)[0]
    assert network(data, encoding="cp1251").topology.nodes[0].id == "Москва"


def test_one_way_rows_pair_up():
    text = "source,target,capacity_mbps\nA,B,5\nB,A,7\nB,C,1\n"
    imported = network(text, one_way_links=True)
    assert [link.reverse for link in imported.topology.links] == ["1", "0", None]
    assert warned(imported, "1 link with no reverse")


def test_optional_columns():
    [link, _] = network('from,to,OSPF cost,SRLG\nA,B,20,"duct 1, bridge"\n').topology.links
    assert (link.igp_cost, link.risk_groups) == (20, ("duct 1", "bridge"))
    [flow] = flows(
        "id,source,target,demand_mbps,protocol,priority,min_share,k,path_algorithm,start_s,end_s,"
        "packet_bytes\nvideo,Malmö,Köln,5,UDP,2,25%,3,KSREDP,1.5,9,1500\n"
    ).flows
    assert (flow.id, flow.protocol, flow.priority, flow.min_share) == ("video", "udp", 2, 0.25)
    assert (flow.k, flow.path_algorithm) == (3, "ksredp")
    assert (flow.start_s, flow.end_s, flow.packet_bytes) == (1.5, 9, 1500)


def test_a_nodes_table_gives_places_and_catches_slips():
    nodes = "Name,Lat,Lon\nQuito,0,-78\nMacapá,0,-51\n"
    topology = network("source,target\nquito,Macapá\n", nodes).topology
    assert topology.geographic
    assert topology.links[0].delay_ms == pytest.approx(27 * 111.2 / 200, rel=1e-3)
    assert "nearest name is 'Quito'" in problems(network, "from,to\nQito,Macapá\n", nodes)[0]


@pytest.mark.parametrize(
    "text",
    [
        ",Malmö,Köln,Århus\nMalmö,0,1200.5,\nKöln,0,-,80\nÅrhus,0,0,0\n",
        "Peak hour\nGbps;Århus;köln;Malmö;Total\nMalmö;0;1,2005;0;1,2\nKöln;0,08;0;0;0,08\n"
        "Århus;0;0;0;0\nTotal;0,08;1,2;0;1,3\n",
        "Malmö,Köln,Århus\nMalmö,0,1200.5,0\nKöln,0,0,80\nÅrhus,0,0,0\n",
        "0 0 1200.5\n0 0 0\n0 80 0\n",
        workbook(
            TM=[
                [None, "Malmö", "Köln", "Århus"],
                ["Malmö", 0, 1200.5],
                ["Köln", 0, 0, 80],
                ["Århus"],
            ]
        ),
    ],
    ids=["plain", "titled", "no corner", "no headings", "workbook"],
)
def test_traffic_matrix(text):
    assert demands(flows(text)) == [("Malmö", "Köln", 1200.5), ("Köln", "Århus", 80)]


def test_the_examples_in_the_manual():
    page = (Path(__file__).parents[3] / "docs" / "reference" / "formats.md").read_text(
        encoding="utf-8"
    )
    examples = re.findall(r"```(?:csv|text)\n(.*?)```", page, re.DOTALL)
    links, listed, bundled, ruled, _tunnels, _policies, matrix, long, wide, lgf = examples
    bundles = {(x.capacity_mbps, x.members, x.min_members) for x in network(bundled).topology.links}
    assert bundles == {(400_000, 4, 3), (200_000, 2, None)}
    wider = "source,target,risk_groups\nOslo,Bergen,North Sea cable\nOslo,Malmö,\nMalmö,Hamburg,\n"
    voice, bank = flows(ruled, on=wider).flows
    assert (voice.max_delay_ms, voice.has_rules, bank.has_rules) == (12, True, True)
    for table in (long, wide):
        assert flows(table, links).series.demands_mbps[0, 0] == 450
    assert demands(flows(listed, on=links)) == [("Bergen", "Oslo", 450)]
    assert demands(flows(matrix, on=links)) == [("Oslo", "Bergen", 1200), ("Bergen", "Oslo", 450)]
    assert demands(network(lgf)) == [("0", "1", 25)]


def test_a_matrix_of_nodes_named_like_headings():
    found = flows(",A,B\nA,0,1\nB,2,0\n", on="source,target\nA,B\n")
    assert demands(found) == [("A", "B", 1), ("B", "A", 2)]


def test_numbered_flows_without_a_header_are_not_taken_for_a_matrix():
    on = "source,target\n0,1\n1,2\n2,3\n"
    assert "header would be like" in problems(flows, "0,1,2\n1,0,5\n2,3,7\n", on)[0]


def test_a_matrix_cut_short_is_refused():
    text = ",Malmö,Köln,Århus\nMalmö,0,1,2\nKöln,3,0,4\n"
    assert "no row for 'Århus'" in problems(flows, text)[0]


def test_a_workbook_holds_a_whole_network():
    imported = network(
        workbook(
            Notes=[["Draft for review"]],
            Sites=[["id", "x", "y"], [1, 0, 0], [2.0, 30, 40]],
            Traffic=[["From", "To", "Mbps"], [1, 2, 7.5]],
            Circuits=[["From", "To", "Gbps"], [1, "2", 10]],
        )
    )
    assert [link.capacity_mbps for link in imported.topology.links] == [10000, 10000]
    assert demands(imported) == [("1", "2", 7.5)]
    assert warned(imported, "'Notes'")


def test_rival_sheets_need_a_choice():
    header = ["source", "target", "demand_mbps"]
    book = workbook(May=[header, ["Malmö", "Köln", 5]], June=[header, ["Malmö", "Köln", 6]])
    assert "'May' and 'June'" in problems(flows, book)[0]
    assert flows(book, sheet="june").flows[0].demand_mbps == 6


def test_cells_that_a_spreadsheet_spoiled_are_not_misread():
    header = ["source", "target", "capacity_mbps"]
    date = workbook(Links=[header, ["A", "B", datetime.date(2026, 5, 2)]])
    assert "sheet 'Links', row 2: capacity 'a date or time' is not" in problems(network, date)[0]
    for cell, cause in (("=2*5", "never calculated"), ("#DIV/0!", "'#DIV/0!' is not a number")):
        assert cause in problems(network, workbook(Links=[header, ["A", "B", cell]]))[0]


def test_a_unit_shown_by_a_cells_format_counts():
    book = openpyxl.load_workbook(io.BytesIO(workbook(Links=[["a", "b", "speed"], [1, 2, 1.125]])))
    book["Links"]["C2"].number_format = '0.000 "Gbps"'
    book.save(content := io.BytesIO())
    assert network(content.getvalue()).topology.links[0].capacity_mbps == 1125


def test_a_workbook_with_shared_strings_and_calculated_formulas():
    """Excel's way of writing, which differs from openpyxl's."""
    strings = ["<t>from</t>", "<t>to</t>", "<t>Gbps</t>", "<r><t>Os</t></r><r><t>lo</t></r>"]
    strings.append("<t>東京</t><rPh><t>トウキョウ</t></rPh>")
    cells = [f'<x:c t="s"><x:v>{index}</x:v></x:c>' for index in range(5)]
    formula = '<x:c r="C9"><x:f>2*5</x:f><x:v>10</x:v></x:c><x:c r="XFD9" s="1"/>'
    link = '<Relationship Id="{0}" Type="x/{0}" Target="{1}"/>'.format
    parts = {
        "_rels/.rels": f"<R>{link('officeDocument', '/xl/book.xml')}</R>",
        "xl/_rels/book.xml.rels": f"<R>{link('sharedStrings', 's.xml')}{link('one', '1.xml')}</R>",
        "xl/book.xml": '<workbook><sheets><sheet name="S" r:id="one"/></sheets></workbook>',
        "xl/s.xml": f"<sst><si>{'</si><si>'.join(strings)}</si></sst>",
        "xl/1.xml": f"<x:sheetData><x:row>{''.join(cells[:3])}</x:row>"
        f"<x:row r='9'>{''.join(cells[3:])}{formula}</x:row></x:sheetData>",
    }
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, xml in parts.items():
            archive.writestr(name, xml)
    link = network(content.getvalue()).topology.links[0]
    assert (link.source, link.target, link.capacity_mbps) == ("Oslo", "東京", 10000)
