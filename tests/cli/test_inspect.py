import json

import pytest

from operator_ui.cli import main
from tests.routing_engine.formats.helpers import FLOWS, LINKS


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "links.lgf").write_text(LINKS, encoding="utf-8")
    (tmp_path / "flows").write_text(FLOWS, encoding="utf-8")


def test_json_report_of_files_whose_names_mislead(files, capsys):
    assert (
        main(["inspect", "links.lgf", "--flows", "flows", "--capacity-scale", "2", "--json"]) == 0
    )
    report = json.loads(capsys.readouterr().out)
    assert [report[key] for key in ("nodes", "links", "flows", "warnings")] == [3, 6, 2, []]
    assert report["total_capacity_mbps"] == pytest.approx(4 * 13122.08)
    assert report["total_demand_mbps"] == 1280.5


def test_a_library_network_with_warnings_on_standard_error(capsys):
    assert main(["inspect", "library:abilene", "--default-capacity", "10"]) == 0
    output = capsys.readouterr()
    assert "280 Mbps in all (28 links assumed)" in output.out
    assert "warning: 28 of 28 links: no capacity given" in output.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.gml"], "absent.gml: No such file"),
        (["flows"], "flows: the file holds only flows"),
        (["library:abilene", "--flows", "flows"], "flows, line 2: unknown node 'Malmö'"),
        (["links.lgf", "--capacity-scale", "-1"], "capacity scale: expected a number above 0"),
    ],
)
def test_bad_input_exits_with_2(files, capsys, arguments, message):
    assert main(["inspect", *arguments, "--json"]) == 2
    output = capsys.readouterr()
    assert message in output.err and not output.out
