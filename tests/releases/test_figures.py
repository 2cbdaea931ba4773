"""Break and Assess give the figures that they were released with."""

from copy import deepcopy

import pytest

from routing_engine.storage.plan_file import plan_from_record
from tests.releases import figures
from tests.releases.breaks import losses

CASES = figures.recorded()


def without_corrections(plan, released, found):
    """Two figures were wrong, each in one direction. test_seams.py has their right values."""
    released, found = deepcopy(released), deepcopy(found)
    # A flow that got a trickle counted as served.
    was, now = (each["immediate"].pop("starved_flows") for each in (released, found))
    assert was <= now
    if plan.goal == "steer":
        # A flow's delay counted the paths that had broken.
        was, now = (each["immediate"].pop("delay_ms") for each in (released, found))
        assert was >= now * (1 - 1e-9)
    return released, found


@pytest.mark.parametrize("name", CASES)
def test_break(name):
    plan = plan_from_record(CASES[name]["plan"])
    for scenario, released in CASES[name]["breaks"]:
        found = figures.break_figures(plan, scenario)
        assert list(losses(*without_corrections(plan, released, found), rounding=1e-9)) == []


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("subject", ["igp", "solution"])
def test_assess(name, subject):
    found = figures.assess_figures(plan_from_record(CASES[name]["plan"]), subject == "solution")
    assert list(losses(CASES[name][subject], found, rounding=1e-9)) == []
