"""`--policies`, and `solve` for maintenance. A reaches B directly, by C and by D."""

from pathlib import Path

import pytest

from tests.support.command_line import flowfront, read

FILES = {
    "links.csv": "id,source,target,capacity_mbps,delay_ms,igp_cost\n"
    "ab,A,B,10,1,1\nac,A,C,10,1,1\ncb,C,B,10,1,1\nad,A,D,10,2,2\ndb,D,B,10,2,2\n",
    "day.csv": "time,source,target,demand_mbps\n"
    + "".join(f"2026-01-05T0{hour}:00Z,A,B,{mbps}\n" for hour, mbps in enumerate((6, 12, 18))),
    "today.csv": "source,target,segments,weight\nA,B,link ab,1\nA,B,C,2\n",
}
INPUTS = "links.csv --flows day.csv --policies today.csv"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)


def busiest(options):
    assert flowfront(f"assess {options} --json --output found.json") == 0
    return read("found.json")["max_utilisation"]


def test_a_plan_starts_from_them_and_its_export_is_the_next_routing_in_place(capsys):
    flowfront(f"solve {INPUTS} --goal steer --output plan.json")
    said = capsys.readouterr().err
    flowfront("export plan.json --format policies --output next.json")

    assert "0 added, 1 changed and 0 removed" in said
    assert "The routing in place has 120.0%" in said
    assert busiest(INPUTS) == pytest.approx(1.2)
    assert busiest("links.csv --flows day.csv --policies next.json") == pytest.approx(0.6)
    assert busiest("links.csv --plan plan.json") == pytest.approx(0.6)
    assert read("found.json")["igp"]["max_utilisation"] == pytest.approx(1.2)
    assert flowfront("verify plan.json") == 0


def test_a_plan_for_maintenance_is_assessed_with_its_outage_and_its_window():
    night = "--drain-link ab --until 2026-01-05T01:00"
    flowfront(f"solve {INPUTS} {night} --goal steer --output plan.json")

    assert busiest("--plan plan.json") == pytest.approx(0.6)
    found = read("found.json")
    assert found["igp"]["max_utilisation"] == pytest.approx(1.2) == busiest(f"{INPUTS} {night}")
    assert found["basis"]["outage"] == ["A ↔ B drained"]
    assert flowfront("replan plan.json --fail-link ac --output next.json") == 2
    assert "01:00" in found["basis"]["window"]
    assert flowfront("verify plan.json") == 0
