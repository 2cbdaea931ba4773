"""Saying which column is which, and what is offered to whoever has to."""

import re
import shlex
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from routing_engine.formats import ReadOptions
from routing_engine.formats.described_tables import describe_tables
from tests.routing_engine.formats.helpers import (
    ABC,
    demands,
    flows,
    network,
    over_time,
    problems,
    workbook,
)
from tests.support.command_line import flowfront, read

GERMAN = """\
Nr;Von;Nach;Bandbreite (Gbit/s);Laufzeit [µs];Anbieter
1;Ulm;Kiel;2,5;3400;X
2;Kiel;Jena;100;1900;Y
"""
CHOICES = ("Von=source", "nach=target", "Bandbreite (Gbit/s)=capacity", "Laufzeit [µs]=delay")
AS_MEANT = [("Ulm", "Kiel", 2500, 3.4), ("Kiel", "Jena", 100_000, 1.9)]


def circuits(imported):
    return [(x.source, x.target, x.capacity_mbps, x.delay_ms) for x in imported.topology.links[::2]]


def described(content, kind="links", **options):
    data = content.encode() if isinstance(content, str) else content
    return describe_tables(data, "file", kind, ReadOptions(**options))


@pytest.mark.parametrize(
    "text",
    [
        GERMAN,
        "Départ\tArrivée\tDébit (Gbps)\tRetard (ms)\nUlm\tKiel\t2.5\t3.4\nKiel\tJena\t100\t1.9\n",
        "Standort A,Standort B,p,q (ms)\nUlm,Kiel,2.5G,3.4\nKiel,Jena,100G,1.9\n",
        "Ulm,Kiel,2500\nKiel,Jena,100000\n",
    ],
)
def test_the_flags_that_a_refusal_suggests_read_the_table(text):
    words = shlex.split(problems(network, text)[0].partition("perhaps with ")[2])
    found = circuits(network(text, columns=tuple(words[1::2])))
    assert [row[:3] for row in found] == [row[:3] for row in AS_MEANT]


@given(
    st.permutations(range(4)),
    st.lists(st.text("abcé=:# (", min_size=1, max_size=6), min_size=4, max_size=4),
)
def test_any_headings_in_any_order(order, names):
    headings = [f"h{n}{name}x" for n, name in enumerate(names)]
    rows = [headings, *AS_MEANT]
    text = "".join(",".join(str(row[i]) for i in order) + "\n" for row in rows)
    meanings = "source", "target", "capacity:Mbps", "delay:ms"
    by_name = tuple(
        f"{heading}={meaning}" for heading, meaning in zip(headings, meanings, strict=True)
    )
    by_number = tuple(f"#{order.index(i) + 1}={meaning}" for i, meaning in enumerate(meanings))
    for columns in (by_name, by_number):
        assert circuits(network(text, columns=columns)) == AS_MEANT


def test_a_choice_overrules_a_heading_that_is_understood():
    text = "source,target,capacity_mbps,real,cost\nA,B,1,40,900\n"
    link = network(
        text, columns=("real=capacity:Gbps", "cost=ignore", "source=target", "target=source")
    ).topology.links[0]
    assert (link.source, link.capacity_mbps, link.igp_cost) == ("B", 40_000, None)


def test_a_chosen_time_makes_a_series():
    text = "Quand,De,Vers,Débit\n2026-01-01,A,B,1\n2026-01-02,A,B,2\n"
    columns = "De=source", "Vers=target", "Débit=demand:Gbps"
    assert over_time(flows(text, ABC, columns=(*columns, "Quand=time"))) == {"A>B": [1000, 2000]}


def test_the_sheets_of_a_workbook_are_told_apart_by_their_choices():
    content = workbook(
        Eins=[("Von", "Nach", "Wert"), ("A", "B", 9)],
        Zwei=[("Start", "Ziel", "Wert"), ("A", "B", 4)],
    )
    links = ("links:Von=source", "links:Nach=target", "links:Wert=capacity")
    imported = network(
        content, columns=(*links, "flows:Start=source", "flows:Ziel=target", "flows:Wert=demand")
    )
    assert (circuits(imported)[0][2], demands(imported)) == (9, [("A", "B", 4)])


def test_an_attribute_of_a_graph_can_be_explained_too():
    text = '{"links": [{"source": "A", "target": "B", "thru": 5}]}'
    assert circuits(network(text, columns=("thru=capacity:Gbps",)))[0][2] == 5000


@pytest.mark.parametrize(
    ("choice", "cause"),
    [
        ("Von", "expected HEADING=MEANING"),
        ("Von=sorce", "should be ignore or one of source"),
        ("nodes:Von=source", "should be ignore or one of id"),
        ("Von=source:Gbps", "source has no unit"),
        ("Von=capacity:ms", "ms is not a unit of rate"),
    ],
)
def test_a_bad_choice_is_refused(choice, cause):
    assert cause in problems(network, ABC, columns=(choice,))[0]


def test_each_column_is_described_with_samples_and_a_suggestion():
    (table,) = described(GERMAN)
    assert not table.understood
    assert [(c.name, c.meaning, c.unit) for c in table.columns if c.suggested] == [
        ("Von", "source", ""),
        ("Nach", "target", ""),
        ("Bandbreite (Gbit/s)", "capacity", "Gbit/s"),
        ("Laufzeit [µs]", "delay", "µs"),
    ]
    assert table.columns[1].samples == ["Ulm", "Kiel"]
    (table,) = described(GERMAN, columns=CHOICES)
    assert table.understood and [c.chosen for c in table.columns] == [False, *[True] * 4, False]
    assert (
        described('{"links": []}')
        == described(b"PK\x03\x04junk")
        == described("A,B\n".encode("utf-16")[:-1])
        == []
    )


def test_on_the_command_line(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("links").write_text(GERMAN)
    Path("mapping").write_text("\n".join([*CHOICES, "flows:Last=demand"]))
    assert flowfront("inspect links --columns mapping --column Nr=id --json -o report") == 0
    assert read("report")["total_capacity_mbps"] == 205_000
    assert flowfront("inspect links --columns mapping --column Nummer=id") == 2
    assert re.search("'Nummer=id': no table has such a column", capsys.readouterr().err)
