"""One flow of 8 Mbps over a triangle of 10: 40% full on two paths, or 80% on one."""

import json
from dataclasses import replace

import pytest

from operator_ui.cli import main
from routing_engine import (
    GOALS,
    InputError,
    Scenario,
    SolverError,
    SolveSettings,
    assess,
    meeting,
    read_plan,
    refine,
    replan,
    select,
    solve,
    upgrade_candidates,
    write_plan,
)
from routing_engine.storage.plan_file import plan_from_record
from tests.operator_ui.helpers import run_queued_jobs
from tests.routing_engine.networks import TRIANGLE, udp
from tests.support.spread_goal import SPREAD

FLOWS, SETTINGS = (udp("f", "A", "B", 8),), SolveSettings(k=2, goal="spread")


@pytest.fixture(autouse=True)
def second_goal(monkeypatch):
    monkeypatch.setitem(GOALS, SPREAD.name, SPREAD)


def test_solutions_are_chosen_on_the_goals_own_axes():
    plan = solve(TRIANGLE, FLOWS, SETTINGS)
    assert [(s.figures["peak"], SPREAD.gap(s)) for s in plan.solutions] == [(0.4, 1), (0.8, 0)]
    assert (select(plan), select(plan, "emptiest")) == (1, 0)
    assert [meeting(plan, "at_most_peak", peak) for peak in (0.5, 0.9)] == [0, 1]
    with pytest.raises(InputError, match="the least is 40%"):
        meeting(plan, "at_most_peak", 0.3)
    with pytest.raises(InputError, match="has the targets at_most_peak and at_most_paths"):
        meeting(plan, "at_most_ms", 3)
    with pytest.raises(InputError, match="expected emptiest, simplest"):
        select(plan, "max-throughput")


def test_a_baseline_is_measured_on_them_too():
    (solution,) = solve(TRIANGLE, FLOWS, replace(SETTINGS, algorithm="ospf")).solutions
    assert (solution.figures, SPREAD.gap(solution)) == ({"peak": 0.8, "paths": 1}, None)


def test_any_goals_wrong_bound_fails_the_run(monkeypatch):
    wrong = replace(SPREAD, bound=replace(SPREAD.bound, figure="throughput_mbps"))
    monkeypatch.setitem(GOALS, SPREAD.name, wrong)
    with pytest.raises(SolverError, match="the bound is 8"):
        solve(TRIANGLE, FLOWS, SETTINGS)


def test_a_plan_of_an_unknown_goal_is_refused(tmp_path, monkeypatch):
    write_plan(solve(TRIANGLE, FLOWS, SETTINGS), tmp_path / "plan.json")
    monkeypatch.delitem(GOALS, SPREAD.name)
    with pytest.raises(InputError, match=r"plan\.json: settings: goal: expected one of throughput"):
        read_plan(tmp_path / "plan.json")


def test_work_for_other_goals_says_so():
    plan = solve(TRIANGLE, FLOWS, SETTINGS)
    with pytest.raises(InputError, match="needs the goal throughput; this plan's is spread"):
        refine(plan, 0)
    impact = assess(plan, 0, Scenario(failed_links=("0",)))
    assert impact.reconverged.max_utilisation == pytest.approx(0.8)
    assert impact.notes == ("The goal spread makes no new plan after a failure.",)
    with pytest.raises(InputError, match="or balance or steer; this plan's is spread"):
        replan(plan, 0, TRIANGLE, FLOWS)
    with pytest.raises(InputError, match="needs the goal throughput"):
        upgrade_candidates(plan)


def test_the_command_line(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    links = "source,target,capacity_mbps,delay_ms\nA,B,10,1\nA,C,10,2\nC,B,10,2\n"
    (tmp_path / "links.csv").write_text(links)
    (tmp_path / "flows.csv").write_text("source,target,demand_mbps\nA,B,8\n")
    line = "solve links.csv --flows flows.csv --goal spread -k 2 -o plan.json"
    assert main(line.split()) == 0
    assert (
        "80.0% full on 1 paths; 0 of 1 flows get nothing. It has 0.00%" in capsys.readouterr().err
    )
    assert main(["export", "plan.json", "--solution", "emptiest"]) == 0
    assert json.loads(capsys.readouterr().out)["solutions"][0]["figures"]["paths"] == 2


def test_the_database_and_the_api(api, triangle):
    flow = {"source": "A", "target": "B", "demand_mbps": 8}
    flow_set = api.post("flow-sets/", topology=triangle.pk, flows=[flow])["id"]
    batch = api.post("batches/", flow_sets=[flow_set], settings={"goal": "spread", "k": 2})
    api.post("runs/", flow_set=flow_set, settings={"algorithm": "lp"})
    run_queued_jobs()
    assert api.get("goals/")[-1]["x"]["figure"] == "peak"
    (run,) = api.get("runs/", goal="spread")["results"]
    assert (run["summary"]["least_peak"], run["summary"]["max_gap"]) == (0.4, 1)
    assert api.get(f"batches/{batch['id']}/")["runs"][0]["front"] == [[0.4, 2], [0.8, 1]]
    assert api.get(f"runs/{run['id']}/front/")["landmarks"] == {"emptiest": 0, "simplest": 1}
    chosen = api.get(f"runs/{run['id']}/choose/", at_most_peak=0.5)
    assert (chosen["goal"], chosen["figures"]["paths"]) == ("spread", 2)
    assert api.post(f"solutions/{chosen['id']}/baseline/")["goal"] == "spread"
    api.post(f"solutions/{chosen['id']}/approval/")
    plan = plan_from_record(api.get(f"topologies/{triangle.pk}/approved-plan/"))
    assert SPREAD.describe(plan.solutions[0]) == "40.0% full on 2 paths"
    unknown = {"flow_set": flow_set, "settings": {"goal": "beauty"}}
    assert "goal: expected one of" in api.refusal("post", "runs/", unknown)
