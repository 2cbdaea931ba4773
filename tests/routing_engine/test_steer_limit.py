"""A run with a limit on policies does little beyond it, and says what it is doing."""

import numpy as np

import routing_engine as engine
from benchmarks.two_planes import two_plane_backbone
from routing_engine import Monitor, Series, SolveSettings, solve
from routing_engine.goals.steer import sweep

GLANCE = "Checking what more policies could do"


def test_the_search_past_the_limit_is_cut_short_and_the_floors_still_hold(monkeypatch):
    topology, flows = two_plane_backbone(6)
    noise = np.random.default_rng(0).lognormal(0, 0.3, (12, len(flows)))
    series = Series(flows, 300.0 * np.arange(12), noise * [flow.demand_mbps for flow in flows])
    settings, stages = SolveSettings(goal="steer", max_policies=1), []
    whole = solve(topology, series, settings)
    monkeypatch.setattr(sweep, "_EFFORT_PAST_THE_LIMIT", 1)
    short = solve(topology, series, settings, Monitor(lambda at: stages.append(at.stage)))

    assert stages.count(GLANCE) == 1
    assert [each.policies for each in short.solutions] == [s.policies for s in whole.solutions]
    assert engine.verify(short).faults == ()
    for floor in ("utilisation_bound", "any_path_bound"):
        assert short.report[floor] <= whole.report["utilisation_bound"] * (1 + 1e-6)
    assert short.report["any_path_bound"] > 0
    assert "limiting_links" not in short.report
    told = ["without a limit" in " ".join(plan.report["notes"]) for plan in (short, whole)]
    assert told == [True, False]
