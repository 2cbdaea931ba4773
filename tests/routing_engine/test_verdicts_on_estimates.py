"""No verdict calls a network safe on an estimate that the counters do not bear out."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

from routing_engine import Basis, Decision, Scenario, SolveSettings, solve
from routing_engine.estimation.ceilings import Counted, Evidence, with_ceilings
from routing_engine.estimation.estimator import estimate
from routing_engine.evaluation.answer import answer_record
from routing_engine.evaluation.assess import assess_decision
from routing_engine.evaluation.report.html import Report, Side
from routing_engine.evaluation.result import Assessment
from routing_engine.evaluation.verdict import judge
from routing_engine.evaluation.week import by_hour_of_week
from routing_engine.model.window import Window
from tests.routing_engine.networks import TRIANGLE
from tests.routing_engine.test_ceilings import EVERY_LINK, counters_of

MONDAY_S = 1_767_571_200


def assessed(counters, decision=None, protect=("links",), noise=0.1, **question):
    """With 10% of noise the ceilings are 33.4% and 55.6%, over loads of 30% and 50%."""
    basis = Basis(TRIANGLE, estimate(TRIANGLE, counters).traffic, **question)
    found = assess_decision(basis, decision := decision or Decision(), protect)
    return with_ceilings(found, basis, decision, Evidence([Counted(TRIANGLE, counters)], noise))


@pytest.fixture(scope="module")
def found():
    return assessed(counters_of(EVERY_LINK))


@pytest.mark.parametrize(
    ("threshold", "safety", "said"),
    [
        (0.56, "safe", "Under any failure tried, no link can pass 55.6%."),
        (0.52, "safe_unless", "55.6%. The estimate's busiest is at 50%, but A → "),
        (0.32, "unknown", "but A → B could reach that, which is over 32%."),
        (0.29, "not_safe", "%, over 29%."),
    ],
)
def test_safe_needs_the_ceiling_under_the_threshold(found, threshold, safety, said):
    stored = Assessment.from_record(json.loads(json.dumps(found.to_record())))
    verdict = judge(stored, TRIANGLE, threshold)
    assert verdict.safety == safety
    assert said in " ".join(verdict.reasons)


def test_the_gate_goes_by_the_estimate_and_says_when_that_proves_nothing(found):
    gates = [answer_record(found, TRIANGLE, 0.8, fail_above=x)["gate"] for x in (0.56, 0.52, 0.4)]
    assert [(x["passed"], bool(x["doubts"])) for x in gates] == [
        (True, False),
        (True, True),
        (False, True),
    ]


def test_an_estimate_without_its_counters_is_not_known_and_measured_traffic_is_safe():
    flows = estimate(TRIANGLE, counters_of(EVERY_LINK)).traffic
    measured = tuple(replace(flow, estimated=False) for flow in flows)
    doubted, trusted = (
        judge(assess_decision(Basis(TRIANGLE, each), Decision(), ["links"]), TRIANGLE, 0.8)
        for each in (flows, measured)
    )
    assert (doubted.safety, trusted.safety) == ("unknown", "safe")
    assert "assess it with its counters" in doubted.reasons[0]


def test_a_counter_over_the_threshold_is_not_hidden_by_the_model():
    counters = counters_of(EVERY_LINK | {"AB": 9, ">A": 5, "B>": 4, ">C": 2, "C>": 3})
    found = assessed(counters)
    verdict = judge(found, TRIANGLE, 0.899)
    assert verdict.safety == "not_safe"
    assert verdict.reasons[0].startswith("The counter of A → B reads 90%, over 89.9%, though")
    assert found.cautions[0].startswith("No traffic fits the counters within 10%")
    # Once the link is out, its counter says nothing of it.
    drained = assessed(counters, outage=Scenario(drained_links=("0",)))
    assert drained.ceilings.busiest_counter.links != ("0",)


def test_a_policed_plan_has_no_ceiling():
    counters = counters_of(EVERY_LINK)
    plan = solve(TRIANGLE, estimate(TRIANGLE, counters).traffic, SolveSettings("lp"))
    verdict = judge(assessed(counters, Decision.of(plan, 0, policed=True)), TRIANGLE, 1)
    assert verdict.safety == "unknown"
    assert "planned rates" in verdict.reasons[0]


def test_each_hour_of_the_week_needs_its_own_ceiling_whatever_the_window():
    counters = counters_of(EVERY_LINK, EVERY_LINK | {"AB": 5.5}, EVERY_LINK | {"AB": 7.5})
    counters = replace(counters, times_s=MONDAY_S + 3600.0 * np.arange(3))
    found = assessed(counters, window=Window(MONDAY_S, MONDAY_S + 60))
    assert judge(found, TRIANGLE, 0.8).safety == "safe"
    hours = by_hour_of_week(found, 0.8, "UTC", MONDAY_S).hours
    assert [each.safety for each in hours[:3]] == ["safe", "safe_unless", "unknown"]


def test_the_report_has_the_ceilings_beside_the_loads(found):
    text = re.sub(r"(<[^>]*>|\s)+", " ", Report("", Side("", TRIANGLE, found)).html())
    assert "Ceiling on every link under the worst failure 55.6%" in text
    assert re.search(r"A → B 0 10 [\d.]+% [\d.]+% 55\.6%", text)
