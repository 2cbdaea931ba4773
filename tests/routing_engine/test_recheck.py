"""A solution on a later network. The loads are worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest

from routing_engine import Series, SolveSettings, solve
from routing_engine.evaluation.recheck import recheck
from routing_engine.model.link_edits import with_link_edits
from routing_engine.whatif.edits import without
from tests.routing_engine.networks import network, udp

TRIANGLE = (("A", "B", 100, 1), ("A", "C", 100, 1), ("C", "B", 100, 1))
FLOWS = (udp("1", "A", "B", 160),)


def planned(topology, traffic=FLOWS, **settings):
    return solve(topology, traffic, SolveSettings(**{"goal": "steer"} | settings)).only(0)


def test_a_fuller_link_that_is_set_aside_hides_no_other():
    topology = network(*TRIANGLE, ("D", "A", 10, 1))
    flows = (*FLOWS, udp("2", "D", "A", 30))
    plan = planned(topology, flows, set_aside=("3",))
    found = recheck(plan, plan, with_link_edits(topology, {"0": {"capacity_mbps": 40}}), flows, {})
    assert found.max_utilisation == pytest.approx(3)
    (caution,) = found.cautions
    assert "A → B to 200%" in caution and "planned for 80%" in caution


def test_a_lost_backup_is_told_though_no_link_is_busier():
    topology, flows = network(*TRIANGLE, ("D", "A", 100, 1)), (udp("1", "D", "B", 50),)
    plan = planned(topology, flows, protect=("links",))
    wider = with_link_edits(topology, {"0": {"capacity_mbps": 200}})
    assert recheck(plan, plan, wider, flows, {}).cautions == ()
    (caution,) = recheck(plan, plan, without(topology, ["2"]), flows, {}).cautions
    assert "has no path if" in caution and "B" in caution and "D" not in caution


def test_samples_that_were_held_out_are_no_change():
    topology = network(*TRIANGLE)
    series = Series(FLOWS, np.array([0.0, 300.0]), np.array([[160.0], [190.0]]))
    plan = planned(topology, series, hold_out=0.5)
    found = recheck(plan, plan, topology, series, {})
    assert (found.max_utilisation, found.cautions) == (pytest.approx(0.8), ())


def test_policed_paths_are_tried_as_policies_at_their_rates():
    """Of 300 Mbps, 100 go each way. As policies all 200 cross C, once A to B is slow."""
    topology, flows = network(*TRIANGLE), (replace(FLOWS[0], demand_mbps=300),)
    plan = planned(topology, flows, goal="throughput", algorithm="lp")
    found = recheck(plan, plan, with_link_edits(topology, {"0": {"delay_ms": 5}}), flows, {})
    assert found.max_utilisation == pytest.approx(2)
    assert "as segment-routing policies" in found.cautions[0]


def test_a_path_that_has_become_too_slow_is_told_and_a_forbidden_fallback_is_no_path():
    topology, flows = network(*TRIANGLE), (udp("voice", "A", "B", 50, max_delay_ms=1.5),)
    plan = planned(topology, flows, goal="throughput", algorithm="lp")
    slower = with_link_edits(topology, {"0": {"delay_ms": 1.75}})
    assert recheck(plan, plan, slower, flows, {}).cautions == (
        "It now takes 1 flow past its rules: flow voice takes 1.75 ms, over its limit of 1.5 ms.",
    )
    found = recheck(plan, plan, without(topology, ["0"]), flows, {})
    assert found.cut_off_mbps == 50
    assert found.cautions[1].endswith("its rules forbid the IGP's route: flow voice.")
    assert found.cautions[2].startswith("As segment-routing policies, it now takes 1 flow past")


def test_a_rule_that_was_broken_when_it_was_planned_is_no_change():
    topology, flows = network(*TRIANGLE), (udp("1", "A", "B", 50),)
    known, later = ((replace(flows[0], avoid=(name,)),) for name in ("0", "C"))
    plan = planned(topology, flows, protect=("links",))
    assert recheck(replace(plan, flows=known), plan, topology, known, {}).cautions == ()
    (caution,) = recheck(plan, plan, topology, later, {}).cautions
    assert caution.endswith("flow 1 crosses node C, with A – B down.")
