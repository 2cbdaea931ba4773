"""Each goal's settings and report are what its types say."""

from dataclasses import MISSING, fields
from typing import get_type_hints

import pytest

from routing_engine import GOALS, InputError, SolveSettings, goal_of, replan, solve
from routing_engine.model.run_settings import as_lists
from routing_engine.model.typed import type_problems
from tests.routing_engine.backbones import SETTINGS, backbone


@pytest.mark.parametrize("kind", SETTINGS)
def test_a_report_has_only_what_its_type_declares(kind):
    plan = solve(*backbone(1), SETTINGS[kind])
    report_type = goal_of(plan).report_type
    for each in (plan, replan(plan, 0, plan.topology, plan.flows)):
        assert each.report.keys() - get_type_hints(report_type).keys() == set()
        assert list(type_problems(report_type, each.report)) == []


@pytest.mark.parametrize("goal", GOALS.values(), ids=GOALS)
def test_the_flat_settings_have_each_goals_own_defaults(goal):
    needed = {"target_utilisation": 0.8} if goal.name == "expand" else {}
    flat = goal.settled(SolveSettings(goal=goal.name, **needed))
    own = {f.name: f.default for f in fields(goal.settings_type) if f.default is not MISSING}
    record = flat.to_record()
    assert {name: record[name] for name in own} == as_lists(own) | needed
    assert goal.typed(flat) == goal.settings_type(**needed)


@pytest.mark.parametrize(
    ("goal", "values", "message"),
    [
        ("throughput", {"k": 0}, "k: expected a whole number from 1 to 50, not 0"),
        ("balance", {"target_utilisation": float("nan")}, "target_utilisation: expected"),
        ("steer", {"protect": ("ducts",)}, "protect: expected"),
    ],
)
def test_a_goals_own_type_refuses_a_bad_value_by_its_name(goal, values, message):
    with pytest.raises(InputError, match=message):
        GOALS[goal].settings_type(**values)
