"""Parallel links are told apart wherever one is named."""

from dataclasses import replace

from routing_engine import SolveSettings, solve, verify
from routing_engine.model.differences import differences
from routing_engine.model.failures import single_failures
from routing_engine.model.naming import name_link
from tests.routing_engine.networks import network, udp

ONE = network(("A", "B", 10, 1))
TWO = network(("A", "B", 20, 1), ("A", "B", 10, 1))


def test_a_parallel_link_has_its_id_and_any_interface():
    assert name_link(ONE, replace(ONE.links[0], interface="et-0/0/1")) == "A → B"
    assert name_link(TWO, replace(TWO.links[0], interface="et-0/0/1")) == "A → B (link 0, et-0/0/1)"


def test_no_two_failures_share_a_name():
    names = [failure.name for failure in single_failures(TWO, ["links"])]
    assert names == ["A – B (link 0)", "A – B (link 1)"]


def test_a_change_names_its_link_if_either_version_has_another_beside_it():
    for before, after in ((ONE, TWO), (TWO, ONE)):
        names = {each.name for each in differences(before, after) if each.name.startswith("A")}
        assert names == {"A → B (link 0)", "A → B (link 1)"}


def test_an_earlier_plan_that_names_a_parallel_link_by_its_ends_still_verifies():
    # The other circuit runs one way only, so the way back is cut off with this one.
    lone = replace(TWO.link("1"), reverse=None)
    topology = replace(TWO, links=(*TWO.links[:2], lone))
    settings = SolveSettings.from_record({"goal": "tune", "protect": ["links"], "effort": 0.1})
    plan = solve(topology, (udp("back", "B", "A", 1),), settings)
    (cut,) = plan.report["cut_off"]
    assert cut["name"] == "A – B (link 0)"
    for name, holds in (("A – B", True), ("A – B (link 1)", False), ("A", False)):
        cut["name"] = name
        assert (verify(plan).faults == ()) == holds
