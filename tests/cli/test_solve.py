import json
import runpy

import highspy
import pytest

from operator_ui.cli import main

CASES = ["low50", "low300", "med300", "high50", "high150"]


def flowfront(*words):
    return main([str(word) for word in words])


@pytest.fixture
def audited(shared, tmp_path):
    """Solve a reference case, and return the independent audit's summary."""
    audit = runpy.run_path(str(shared / "tools" / "check_plan.py"))["Audit"]

    def run(case, *options):
        plan = tmp_path / "plan.json"
        network = shared / "reference" / "geant" / f"{case}.lgf"
        assert flowfront("solve", network, *options, "--output", plan) == 0
        return audit(json.loads(plan.read_text())).summary()

    return run


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "links.csv").write_text(
        "source,target,capacity_mbps,delay_ms\nA,B,10,1\nA,C,10,2\nC,B,10,2\n"
    )
    for name, demand_mbps in (("flows.csv", 15), ("more.csv", 25)):
        (tmp_path / name).write_text(f"source,target,demand_mbps\nA,B,{demand_mbps}\n")
    assert flowfront("solve", "links.csv", "--flows", "flows.csv", "-o", "plan.json") == 0
    return tmp_path


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(("paths", "tolerance"), [("ksp", 1e-4), ("ksredp", 1e-2)])
def test_the_lp_matches_the_authors_optimum(shared, audited, case, paths, tolerance):
    expected = json.loads((shared / "reference" / "expected.json").read_text())[case][paths]
    summary = audited(case, "--algorithm", "lp", "--paths", paths)
    assert summary["best_throughput_share"] == pytest.approx(1)
    assert summary["optimal_throughput_mbps"] == pytest.approx(
        expected["throughput_mbps"], rel=tolerance
    )


@pytest.mark.slow
@pytest.mark.parametrize("paths", ["ksp", "ksredp"])
def test_the_default_hybrid_is_within_one_percent_of_the_bound(audited, paths):
    summary = audited("high150", "--paths", paths)
    assert summary["best_throughput_share"] >= 0.9999
    assert summary["grid_covered"] == 1
    assert summary["mean_gap"] <= 0.01
    assert paths != "ksp" or summary["delay_at_best_throughput_ms"] <= 24.55


@pytest.mark.slow
def test_era_comes_close_to_the_lp(audited):
    assert audited("high150", "--algorithm", "era")["best_throughput_share"] >= 0.95


def least_cost(model_file):
    highs = highspy.Highs()
    highs.readModel(model_file)
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


def test_the_written_model_has_the_same_optimum(files):
    words = ("solve", "links.csv", "--flows", "flows.csv", "--algorithm", "lp")
    for name in ("model.lp", "model.mps"):
        assert flowfront(*words, "--write-model", name) == 0
        assert least_cost(name) == pytest.approx(10 * 1 + 5 * 4)


@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_the_written_model_is_feasible_at_a_maximum_of_many_digits(shared, files, name):
    flows = shared / "cases" / "solver" / "written_model_flows.csv"
    words = ("solve", "library:Geant2012", "--flows", flows, "--algorithm", "lp", "-o", "lp.json")
    assert flowfront(*words, "--write-model", name) == 0
    (top,) = json.loads((files / "lp.json").read_text())["solutions"]
    assert least_cost(name) == pytest.approx(top["delay_bound_ms"] * top["throughput_mbps"], 1e-4)


def test_refine_proves_the_delay(files):
    assert flowfront("refine", "plan.json", "-o", "refined.json") == 0
    (solution,) = json.loads((files / "refined.json").read_text())["solutions"]
    assert (solution["delay_ms"], solution["delay_bound_ms"]) == pytest.approx((4, 4))


def test_failures_as_a_sweep_and_as_one_scenario(files, capsys):
    assert flowfront("failures", "plan.json", "-o", "harm.csv") == 0
    assert (files / "harm.csv").read_text("utf-8-sig").splitlines()[1].split(",")[2] == "A – B"
    capsys.readouterr()
    assert flowfront("failures", "plan.json", "--fail-node", "C") == 0
    assert json.loads(capsys.readouterr().out)["reoptimised"]["lost_mbps"] == pytest.approx(5)


def test_replan_then_upgrades(files, capsys):
    words = ("replan", "plan.json", "--flows", "more.csv", "-o", "new.json")
    assert flowfront(*words, "--changes", "changes.json") == 0
    (change,) = json.loads((files / "changes.json").read_text())
    assert (change["nodes"], change["before_mbps"], change["after_mbps"]) == (list("ACB"), 5, 10)
    capsys.readouterr()
    assert flowfront("upgrades", "new.json") == 0
    assert json.loads(capsys.readouterr().out)[0]["gain_mbps"] == pytest.approx(1)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("solve links.csv", "links.csv: there are no flows"),
        ("solve links.csv --flows more.csv --min-share 0.9", "highest feasible is 80%"),
        ("solve links.csv --flows more.csv -k 0", "k: expected a whole number"),
        ("refine links.csv", "links.csv, line 1: not valid JSON"),
        ("failures plan.json --fail-link nope", "no link 'nope'"),
        ("replan plan.json", "give --flows, --network, or a failure"),
    ],
)
def test_bad_input_exits_with_2_and_a_reason(files, capsys, words, message):
    assert flowfront(*words.split()) == 2
    assert message in capsys.readouterr().err
