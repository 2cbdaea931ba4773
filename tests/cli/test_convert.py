from dataclasses import replace

from operator_ui.cli import main
from routing_engine.formats import read_network


def test_a_network_survives_every_format_in_turn(shared, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    original = shared / "reference/geant/high50.lgf"
    for arguments in (
        [str(original), "-o", "net.graphml"],
        ["net.graphml", "-o", "links.csv"],
        ["net.graphml", "--table", "nodes", "-o", "nodes.csv"],
        ["net.graphml", "--table", "flows", "-o", "flows.csv"],
        ["links.csv", "--nodes", "nodes.csv", "--flows", "flows.csv", "-o", "net.lgf"],
    ):
        assert main(["convert", *arguments]) == 0
    before, after = read_network(original), read_network("net.lgf")
    assert replace(after.topology, name="high50") == before.topology
    assert after.flows == before.flows
    assert "--table nodes" in capsys.readouterr().err


def test_the_format_must_be_known(capsys):
    assert main(["convert", "library:Abilene"]) == 2
    assert "--to csv|graphml|lgf" in capsys.readouterr().err
