"""Workbooks: what only their formats, formulas, merges and sheets' names say."""

import io
import zipfile

import openpyxl
import pytest

from tests.routing_engine.formats.helpers import (
    demands,
    network,
    problems,
    warned,
    workbook,
    zipped,
)

LINKS = [("source", "target", "capacity", "delay_ms"), ("A", "B", 40, 2)]
MATRIX = [(None, "A", "B"), ("A", 0, 5), ("B", 7, 0)]


def edited(edit, **sheets):
    book = openpyxl.load_workbook(io.BytesIO(workbook(**sheets)))
    edit(book.worksheets[-1])
    book.save(content := io.BytesIO())
    return content.getvalue()


def patched(content, *replacements):
    """As other programs write it."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for old, new in replacements:
        assert any(old in text for text in parts.values()), old
        parts = {name: text.replace(old, new) for name, text in parts.items()}
    return zipped(dict(sorted(parts.items())))


@pytest.mark.parametrize(
    ("code", "value", "mbps"),
    [
        ("0\\G", 40, 40_000),
        ('0.0" Gbit/s"', 2.5, 2500),
        ('#,##0_)"Gbps";[Red](#,##0)"Gbps";"-"', 40, 40_000),
        ('General "Mb/s"', 40, 40),
        ("0\\ \\G\\b\\p\\s", 40, 40_000),
        ('0.0,,,"G"', 4e10, 40_000),
        ('[>=1000]0.0," Gbps";0" Mbps"', 40_000, 40_000),
        ('[>=1000]0.0," Gbps";0" Mbps"', 155, 155),
        ('"STM-"0', 16, 2488.32),
        ('[Blue]0" kbps"', 512, 0.512),
    ],
)
def test_a_unit_in_a_number_format(code, value, mbps):
    def edit(sheet):
        sheet["C2"].value, sheet["C2"].number_format = value, code

    imported = network(edited(edit, Links=LINKS), capacity_unit="bps")
    assert imported.topology.links[0].capacity_mbps == pytest.approx(mbps)


def test_a_delay_in_ms_is_no_date_and_a_price_no_cost():
    def edit(sheet):
        sheet["C2"].number_format, sheet["D2"].number_format = "0.0\\ \\m\\s", "[$€-407]#,##0"

    (link, _) = network(
        edited(edit, Links=[("a", "b", "delay", "cost"), ("P", "Q", 3, 900)])
    ).topology.links
    assert (link.delay_ms, link.igp_cost) == (3, None)


def test_a_formulas_zero_counts_only_once_the_workbook_has_been_calculated():
    content = patched(workbook(Links=[LINKS[0], ("A", "B", 40, "=1-1")]), ("<v />", "<v>0</v>"))
    assert "never calculated" in problems(network, content)[0]
    assert network(patched(content, (' fullCalcOnLoad="1"', ""))).topology.links[0].delay_ms == 0


@pytest.mark.parametrize(
    "cell",
    [
        '<c r="C2" t="inlineStr"><v>40</v><is><t>40</t></is></c>',
        '<c r="C2" t="inlineStr"><is><r><t>4</t></r><r><t>0</t></r></is><v>40</v></c>',
        '<c r="C2" s="" t=""><v>40</v></c>',
        '<c r="C2" s="99"><v>40</v></c>',
    ],
)
def test_cells_as_other_programs_write_them(cell):
    content = patched(workbook(Links=LINKS), ('<c r="C2" t="n"><v>40</v></c>', cell))
    assert network(content).topology.links[0].capacity_mbps == 40


def test_merged_cells_hold_for_all_their_rows_and_head_all_their_columns():
    def edit(sheet):
        for span in ("A1:B1", "C1:D1", "E1:E2", "A3:A4", "E3:E4"):
            sheet.merge_cells(span)

    rows = [("A end", None, "Z end", None, "Speed"), ("Router", "Port", "Router", "Port")]
    rows += [("P", "e1", "Q", "e1", "10G"), (None, "e2", "R", "e1")]
    links = network(edited(edit, Links=rows)).topology.links[::2]
    assert [(x.source, x.target, x.capacity_mbps) for x in links] == [
        ("P", "Q", 1e4),
        ("P", "R", 1e4),
    ]


@pytest.mark.parametrize("name", ["Latency", "RTT (ms)", "Distances", "Utilisation"])
def test_a_matrix_of_another_figure_is_traffic_only_if_chosen(name):
    content = workbook(Links=LINKS, **{name: MATRIX})
    assert not (imported := network(content)).flows and warned(imported, "not read as traffic")
    assert len(network(content, sheet=name).flows) == 2


def test_a_matrix_is_doubted_unless_something_calls_it_traffic():
    assert warned(network(workbook(Links=LINKS, Sheet2=MATRIX)), "Check: The sheet 'Sheet2'")
    imported = network(
        workbook(Links=LINKS, Delay=MATRIX, **{"Traffic (Gbps)": MATRIX}), capacity_unit="Gbps"
    )
    assert demands(imported) == [("A", "B", 5000), ("B", "A", 7000)] and not warned(
        imported, "Check"
    )
