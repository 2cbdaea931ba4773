"""From a router's output to its configuration, by the command line."""

import shutil
from pathlib import Path

import pytest

from tests.routing_engine.formats.routers.test_databases import ISIS, LAB, OSPF_SIDS
from tests.support.command_line import flowfront, read


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(LAB, "lab")
    Path("flows.csv").write_text("source,target,demand_mbps\n203.0.113.1,203.0.113.2,9000\n")


def test_inspect_lists_what_changed(capsys):
    Path("today").write_text(ISIS.replace("(Metric: 25)", "(Metric: 99)", 1))
    assert flowfront("inspect today --since lab/isis.txt") == 0
    assert "cobalt → amber: IGP cost from 25 to 99." in capsys.readouterr().out
    assert flowfront("inspect lab/isis.txt --since lab/isis.txt --json -o report") == 0
    assert read("report")["differences"] == []


def test_a_missing_sid_is_asked_for_and_a_table_gives_it(capsys):
    assert flowfront("solve lab --area ospf --flows flows.csv --goal balance -o plan") == 0
    export = "export plan --solution least-utilisation --format iosxr --output-dir out"
    assert flowfront(export) == 2
    assert "No adjacency SID is known for" in capsys.readouterr().err and not Path("out").exists()
    Path("sids.csv").write_text(OSPF_SIDS)
    assert flowfront(f"{export} --links sids.csv --color 5") == 0
    assert "color 5 end-point ipv4 203.0.113.2" in Path("out/policies/203.0.113.1.cfg").read_text()
    assert flowfront(f"{export} --links sids.csv") == 2
    assert "out: the folder is not empty" in capsys.readouterr().err


def test_the_earlier_solution_must_be_named(capsys):
    assert flowfront("solve lab/isis.txt --flows flows.csv --goal steer -o plan") == 0
    export = "export plan --solution least-utilisation --format policies --since plan -o policies"
    assert flowfront(export) == 2
    assert "--since-solution" in capsys.readouterr().err
    assert flowfront(f"{export} --since-solution fewest-policies") == 0
    assert read("policies")["add"] == read("policies")["policies"] != read("policies")["remove"]
    for misuse in ("--format csv --since plan", "--format linux", "--format junos -o z --color 0"):
        assert flowfront(f"export plan {misuse}") == 2
