"""Break and Assess give the figures that they were released with."""

import pytest

from routing_engine.storage.plan_file import plan_from_record
from tests.releases import figures
from tests.releases.breaks import losses

CASES = figures.recorded()


@pytest.mark.parametrize("name", CASES)
def test_break(name):
    plan = plan_from_record(CASES[name]["plan"])
    for scenario, released in CASES[name]["breaks"]:
        assert list(losses(released, figures.break_figures(plan, scenario), rounding=1e-9)) == []


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("subject", ["igp", "solution"])
def test_assess(name, subject):
    found = figures.assess_figures(plan_from_record(CASES[name]["plan"]), subject == "solution")
    assert list(losses(CASES[name][subject], found, rounding=1e-9)) == []
