import pytest

from operator_ui.cli import main
from routing_engine.formats import read_flows, read_network
from routing_engine.traffic import generate_flows


def test_output_reads_back_where_labels_repeat(shared, tmp_path):
    kdl, output = shared / "samples/zoo/Kdl.gml", tmp_path / "flows.csv"
    options = ["--load", "medium", "--count", "500", "--seed", "3", "--output", str(output)]
    assert main(["flows", str(kdl), *options]) == 0
    topology = read_network(kdl).topology
    found = read_flows(output, topology)
    assert (found.flows, found.warnings) == (generate_flows(topology, "medium", 500, 3), ())


def test_gravity(capsys):
    assert main(["flows", "library:Abilene", "--gravity", "--total", "500"]) == 0
    rows = capsys.readouterr().out.splitlines()[1:]
    assert len(rows) == 110
    assert sum(float(row.split(",")[2]) for row in rows) == pytest.approx(500)


@pytest.mark.parametrize("options", [[], ["--count", "0"], ["--count", "5", "--total", "9"]])
def test_a_profile_needs_a_count_and_nothing_else(options):
    assert main(["flows", "library:Abilene", "--load", "low", *options]) == 2
