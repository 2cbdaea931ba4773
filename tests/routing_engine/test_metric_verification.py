"""`verify` refuses each way to misstate a plan that changes metrics or buys ports."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from routing_engine import (
    Flow,
    Segment,
    SegmentPolicy,
    Series,
    SolveSettings,
    solution_json,
    solve,
    verify,
)
from routing_engine.model.decision import ByIgp, Decision, routing_kind
from routing_engine.model.planned_series import series_of
from routing_engine.storage.plan_file import plan_from_record, plan_to_json
from routing_engine.verification import enumeration
from tests.routing_engine.networks import network, udp
from tests.routing_engine.test_altered_plans import verdict_of
from tests.support.altered_plans import altered

# Three ways from A to B, of which the direct one is the shortest, and a spur. Costs are delays.
THREE_WAYS = network(
    *(("A", "B", 10, 1), ("A", "C", 10, 1), ("C", "B", 10, 1)),
    *(("A", "D", 20, 1), ("D", "B", 20, 1), ("E", "A", 10, 1)),
)
FLOWS = (udp("ab", "A", "B", 18), udp("eb", "E", "B", 3), udp("cb", "C", "B", 1))
SERIES = Series(FLOWS, np.arange(2.0), np.array([[18, 3, 1], [9, 1, 8.0]]))
BY_C = (SegmentPolicy("E", "B", {(Segment("C"), Segment("B")): 1}),)
_FEW = {"max_changes": 1, "max_metric": 4, "effort": 0.1}
_PORTS = _FEW | {"target_utilisation": 0.8, "port_gbps": 0.005, "growth": 1.0, "quarters": 2}


def with_links(*ids, **fields):
    links = (replace(x, **fields) if x.id in ids else x for x in THREE_WAYS.links)
    return replace(THREE_WAYS, links=tuple(links))


_CASES = {
    "tune": (THREE_WAYS, FLOWS, _FEW),
    "tune, series": (THREE_WAYS, SERIES, _FEW),
    "tune, protected": (THREE_WAYS, FLOWS, _FEW | {"protect": ["links"]}),
    "tune, in place": (replace(THREE_WAYS, policies=BY_C), SERIES, _FEW),
    "expand": (THREE_WAYS, FLOWS, _PORTS),
    "expand, protected": (THREE_WAYS, SERIES, _PORTS | {"protect": ["links"], "set_aside": ["0"]}),
    "expand, members": (with_links("0", "0r", members=2), FLOWS, _PORTS | {"protect": ["members"]}),
    "expand, closed": (
        with_links("0r", capacity_mbps=0),
        (Flow("tcp", "A", "B", 18),),
        _PORTS | {"count_acks": True},
    ),
    "expand, reverse named once": (with_links("0r", reverse=None), FLOWS, _PORTS),
    "steer": (THREE_WAYS, FLOWS, _FEW),
}


@cache
def plan_text(kind):
    topology, traffic, settings = _CASES[kind]
    record = settings | {"goal": kind.split(",")[0]}
    return plan_to_json(solve(topology, traffic, SolveSettings.from_record(record)))


def faults_with(kind, changes):
    """Each change is a place and its new value, or `...` to leave it out."""
    text = plan_text(kind)
    for dotted, value in changes.items():
        place = [int(x[1:]) if x[0] == "#" else x for x in dotted.replace("#", ".#").split(".")]
        text = json.dumps(altered(text, place, *([] if value is ... else [value])))
    return "\n".join(verdict_of(json.loads(text)).faults)


@pytest.mark.parametrize("kind", _CASES)
def test_a_true_plan_holds_whole_and_as_one_solution(kind):
    plan = plan_from_record(json.loads(plan_text(kind)))
    assert verify(plan).faults == ()
    for index in (0, len(plan.solutions) - 1):
        alone = plan_from_record(json.loads(solution_json(plan, index)))
        assert verify(alone).faults == verify(plan.only(index)).faults == ()
        assert alone.solutions[0].edits == plan.solutions[index].edits
        assert alone.solutions[0].purchases == plan.solutions[index].purchases


@pytest.mark.parametrize("kind", ["tune", "tune, series", "tune, protected", "expand", "steer"])
def test_nothing_in_a_small_plan_is_left_unchecked(kind):
    assert verdict_of(json.loads(plan_text(kind))).unchecked == ()


def test_a_plan_of_edits_keeps_its_series_and_leaves_the_policies_in_place():
    plan = plan_from_record(json.loads(plan_text("tune, in place")))
    np.testing.assert_array_equal(series_of(plan).demands_mbps, SERIES.demands_mbps)
    decision = Decision.of(plan, 0)
    assert (routing_kind(plan, 0), decision.routing, decision.keeps_policies) == ("igp", ByIgp(), 1)
    # E's traffic goes by C, and joins C's own at the second sample.
    assert plan.solutions[-1].peaks[plan.topology.link_index["2"]] == pytest.approx(0.9)


@pytest.mark.parametrize(
    ("kind", "changes", "fault"),
    [
        ("tune", {"solutions#0.figures.metric_changes": 0}, "metric_changes is given as 0"),
        ("tune", {"settings.max_changes": 0}, "changes 1 metrics, over the limit of 0"),
        ("tune", {"solutions#0.edits.0r": ...}, "a metric that the way back does not have"),
        ("tune", {"solutions#0.edits.5": {"igp_cost": 1}}, "the metric that it has"),
        ("tune", {"settings.locked_links": ["0r"]}, "link 0 is locked"),
        ("tune", {"links#0.delay_ms": 65535}, "link 0 is locked, out of use"),
        ("tune", {"settings.max_metric": 1}, "off the run's range or step"),
        ("tune", {"settings.min_metric": 4}, "off the run's range or step"),
        ("tune", {"settings.metric_step": 0.7}, "off the run's range or step"),
        ("tune", {"report.metric_range": [1, 3, 1]}, "metric_range is not the range"),
        ("tune", {"settings.max_added_delay_ms": 0.5}, "more than max_added_delay_ms"),
        ("tune", {"settings.set_aside": ["3"]}, "link 3 is set aside or costed out, and gains"),
        ("tune", {"solutions#0.edits.0.capacity_mbps": 99}, "it changes more than metrics"),
        ("tune", {"solutions#0.figures.busiest_utilisation": 0.7}, "busiest_utilisation is given"),
        ("tune", {"solutions#0.delay_ms": 1}, "delay_ms is given as 1"),
        ("tune", {"settings.protect": ["links"]}, "it has no peaks"),
        ("tune", {"report.igp": [1, 0]}, "igp's busiest link is given as 1"),
        ("tune", {"report.any_path_bound": 0.6}, "any_path_bound is given as 0.6"),
        ("tune", {"steering.keeps_routing": ...}, "it does not keep the routing"),
        ("tune, series", {"steering.demands_mbps": ...}, "peaks are not"),
        ("tune, protected", {"settings.protect": []}, "peaks are not"),
        ("tune, protected", {"report.cut_off": ...}, "cut_off leaves out 3 Mbps"),
        ("tune, in place", {"solutions#0.policies": []}, "does not keep just the policies"),
        ("expand", {"solutions#0.figures.cost": 4.5}, "cost is given as 4.5"),
        ("expand", {"settings.port_cost": 2}, "the ports' cost for link 0"),
        ("expand", {"solutions#0.purchases#0.port_mbps": 50}, "the ports' size for link 0"),
        ("expand", {"solutions#0.purchases#0.quarter": 1}, "in quarter 0, over the threshold"),
        ("expand", {"solutions#0.purchases#1.quarter": 0}, "more ports than it needs in quarter 0"),
        ("expand", {"solutions#0.purchases#0.quarter": 3}, "which the run does not allow"),
        ("expand", {"solutions#0.edits.0r.capacity_mbps": 11}, "the capacity of link 0r"),
        ("expand", {"settings.growth": 2}, "in quarter 2, over the threshold of 0.8"),
        ("expand", {"settings.router_growth": [{"node": "A", "growth": 5}]}, "over the threshold"),
        ("expand", {"settings.protect": ["links"]}, "link 1 is at"),
        ("expand", {"settings.target_utilisation": 1}, "more ports than it needs"),
        ("expand", {"settings.target_utilisation": None}, "held to nothing"),
        (
            "expand",
            {"settings.link_ports": [{"link": "3", "circuit_cost": 9}]},
            "proposed circuits",
        ),
        ("expand", {"settings.locked_links": ["0"]}, "link 0 is locked"),
        ("expand", {"settings.quarters": "2"}, "settings: quarters: expected a whole number"),
        ("expand", {"solutions#0": ..., "solutions#0.peaks": ...}, "peaks are not"),
        ("expand, protected", {"report.cost_proof": []}, "cost_bound is given as"),
        ("expand, protected", {"report.cost_proof#0.prices": {"1": 1}}, "worth more than it costs"),
        ("expand, protected", {"report.cost_proof#0.prices": {"0": 0.01}}, "that has no limit"),
        ("expand, protected", {"report.cost_proof#0.quarter": 3}, "a case that the plan does not"),
        ("expand, protected", {"report.cut_off": []}, "cut_off leaves out 3 Mbps"),
        ("expand, protected", {"report.cut_off#0.mbps": 1}, "is given as 1, and the flows"),
        ("expand, protected", {"report.over_threshold": {}}, "over_threshold does not name"),
        ("expand, members", {"solutions#0.edits.0.members": 99}, "the members of link 0"),
        ("expand", {"settings.protect": ["members"]}, "in quarter 0, over the threshold"),
        ("expand, members", {"settings.protect": []}, "more ports than it needs"),
        ("steer", {"solutions#0.edits": ...}, "not those that the plan's proofs are for"),
        ("steer", {"solutions#0.figures.metric_changes": 0}, "metric_changes is given as 0"),
        ("steer", {"solutions#0.figures.busiest_bound": 0.1}, "busiest_bound is given as 0.1"),
        ("steer", {"report.utilisation_bound": 0.2}, "utilisation_bound is given as 0.2"),
        ("steer", {"report.igp": [0.8, 0]}, "the IGP's busiest link is at 2.1"),
        ("steer", {"settings.locked_links": ["0"]}, "edits: link 0 is locked"),
        ("steer", {"settings.max_added_delay_ms": 0.5}, "edits: its metrics add more"),
        ("steer", {"settings.max_added_delay_ms": 0.5}, "may not go by"),
    ],
)
def test_a_false_claim_is_refused(kind, changes, fault):
    assert fault in faults_with(kind, changes)


def overclaimed(goal, **claims):
    """A front that was the best while metrics of 2 were barred, said to be so without that."""
    settings = (_PORTS if goal == "expand" else _FEW) | {"min_metric": 3}
    plan = solve(THREE_WAYS, FLOWS, SolveSettings.from_record(settings | {"goal": goal}))
    assert verify(plan).faults == () and len(plan.solutions) > 1
    solutions = tuple(
        replace(x, figures=x.figures | {"proven": claims.get("proven", 0)}) for x in plan.solutions
    )
    report = {"metric_range": [1, 4, 1], "changes_settled": claims.get("settled", 0)}
    wider = plan.settings | {"min_metric": None}
    return replace(plan, settings=wider, solutions=solutions, report=plan.report | report)


@pytest.mark.parametrize("goal", ["tune", "expand"])
@pytest.mark.parametrize(("claim", "field"), [("proven", "proven"), ("settled", "changes_settled")])
def test_a_point_is_not_proven_where_another_metric_beats_it(goal, claim, field):
    assert verify(overclaimed(goal)).faults == ()
    (fault,) = verify(overclaimed(goal, **{claim: 1})).faults
    assert f"{field} rules out less than" in fault and "a metric of 2 on link 0" in fault


def test_two_changes_are_tried_together():
    """Each of two triangles needs its own tie, so that no single change helps."""
    triangles = [(a + n, b + n, 10, 1) for n in "12" for a, b in ("AB", "AC", "CB")]
    flows = tuple(udp(n, f"A{n}", f"B{n}", 18) for n in "12")
    record = _FEW | {"goal": "tune", "max_metric": 2, "max_changes": 0}
    plan = solve(network(*triangles), flows, SolveSettings.from_record(record))
    for settled, doubts in ((1, 0), (2, 1)):
        verdict = verify(replace(plan, report=plan.report | {"changes_settled": settled}))
        assert len(verdict.unchecked) == doubts


def test_what_is_too_much_to_try_is_said_to_be_unchecked(monkeypatch):
    monkeypatch.setattr(enumeration, "MOST_WORK", 100)
    verdict = verify(overclaimed("tune", proven=1))
    assert verdict.faults == () and "too many choices" in verdict.unchecked[0]
