"""The steer goal from the command line, audited by the independent tool."""

import csv
import json
import runpy
from pathlib import Path

import numpy as np
import pytest

from tests.support.command_line import flowfront, read

STEER = "solve library:Internetmci --goal steer"


@pytest.fixture(autouse=True)
def with_flows_and_a_series(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert flowfront("flows library:Internetmci --gravity --utilisation 1.1 -o flows.csv") == 0
    assert flowfront("solve library:Internetmci --flows flows.csv --algorithm ospf -o ospf") == 0
    rng = np.random.default_rng(3)
    with Path("series.csv").open("w", newline="") as file:
        table = csv.writer(file)
        table.writerow(["time", "source", "target", "demand_mbps"])
        for hour in range(4):
            for flow in read("ospf")["flows"]:
                mbps = flow["demand_mbps"] * rng.uniform(0.2, 2.5)
                table.writerow([f"2026-03-01T0{hour}:00:00Z", flow["source"], flow["target"], mbps])


@pytest.mark.parametrize("protect", ["", "--protect links"])
@pytest.mark.parametrize("flows", ["flows.csv", "series.csv"])
def test_every_exported_solution_has_its_utilisation_in_the_audit(shared, flows, protect):
    tool = runpy.run_path(str(shared / "tools" / "check_policies.py"))
    assert flowfront(f"{STEER} --flows {flows} {protect} --max-policies 3 -o plan") == 0
    assert flowfront("verify plan") == flowfront("export plan --format front -o front") == 0
    assert flowfront("export plan --format json -o one") == flowfront("verify one") == 0
    network = tool["Network"](read("one")["links"])
    matrices = [network.matrix(read("one")["flows"])]
    if flows == "series.csv":
        matrices = tool["read_series"](network, Path(flows))
    assert len(read("front")) > 1
    for index, point in enumerate(read("front")):
        assert flowfront(f"export plan --solution {index} --format policies -o policies") == 0
        audit = tool["audit"](network, read("policies")["policies"], matrices, bool(protect))
        assert audit["max_utilisation"] == pytest.approx(point["max_utilisation"], rel=1e-9)
        assert audit["policies"] == point["policies"] >= point["policies_bound"]
    assert audit["igp_utilisation"] == pytest.approx(read("plan")["report"]["igp"][0])


def test_a_solution_is_assessed_simulated_and_exported_as_paths(capsys):
    assert (
        flowfront(
            f"{STEER} --flows series.csv --protect links --hold-out 0.25 --max-policies 3 -o plan"
        )
        == 0
    )
    said = capsys.readouterr().err
    for words in ("as they lack IGP costs", "On the samples held out", "Even with any paths"):
        assert words in said
    figures = read("plan")["solutions"][0]["figures"]
    assert flowfront("assess --plan plan --protect links --json -o loads") == 0
    worst = max(figures["busiest_utilisation"], figures["held_out_utilisation"])
    assert read("loads")["max_utilisation"] == pytest.approx(worst)

    assert flowfront("flows library:Internetmci --gravity --utilisation 0.6 -o light.csv") == 0
    assert flowfront(f"{STEER} --flows light.csv --max-policies 3 -o light") == 0
    assert flowfront("assess --plan light --json -o planned") == 0
    assert flowfront("simulate light --transport udp --seconds 2 -o packets") == 0
    planned, simulated = (
        {link["id"]: link["utilisation"] for link in read(name)["links"]}
        for name in ("planned", "packets")
    )
    assert simulated == pytest.approx(planned, abs=0.03)
    assert flowfront("export light -o paths.csv") == flowfront("export light -o rules.zip") == 0


@pytest.mark.slow
def test_a_replan_lists_the_policies_that_change(capsys):
    assert flowfront(f"{STEER} --flows flows.csv --max-policies 3 -o plan") == 0
    assert flowfront("replan plan --flows series.csv --changes changes.json -o next") == 0
    assert "Policies added, changed or removed" in capsys.readouterr().err
    replanned = read("next")
    chosen = replanned["solutions"][replanned["report"]["replan"]["recommended"]]
    assert len(read("changes.json")) == chosen["figures"]["changes"] > 0
    assert flowfront("verify next") == 0


def test_verify_fails_on_another_weight_and_other_goals_refuse_what_is_steers(capsys):
    assert flowfront(f"{STEER} --flows flows.csv --max-policies 2 -o plan") == 0
    record = read("plan")
    record["solutions"][0]["policies"][0]["lists"] = [{"weight": 1, "waypoint": None}]
    Path("plan").write_text(json.dumps(record))
    assert flowfront("verify plan") == 1
    assert "solution 0: busiest_utilisation is given as" in capsys.readouterr().err
    assert (
        flowfront("solve library:Internetmci --flows flows.csv --goal balance --protect links") == 2
    )
    assert "no meaning for the goal balance" in capsys.readouterr().err
