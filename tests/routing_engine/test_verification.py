import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from routing_engine import InputError, SolveSettings, refine, solution_json, solve, verify
from routing_engine.storage.plan_file import plan_from_record, plan_to_json, plan_to_record
from tests.routing_engine.networks import TRIANGLE, cases, network, udp

SQUARE = network(
    *(
        ("A", "B", 10, 1),
        ("A", "C", 10, 2),
        ("C", "B", 10, 2),
        ("A", "T", 10, 0),
        ("T", "B", 10, 0),
    ),
    terminals="T",
)
FLOWS = (udp("big", "A", "B", 16), udp("small", "C", "B", 6))
FEW = {"population": 8, "generations": 2}
KINDS = {
    "k paths": SolveSettings(**FEW),
    "any paths": SolveSettings(path_algorithm="any", **FEW),
    "balance": SolveSettings(goal="balance"),
}


@pytest.fixture(params=KINDS.values(), ids=KINDS)
def record(request):
    return json.loads(plan_to_json(solve(SQUARE, FLOWS, request.param)))


def faults_of(record):
    return "\n".join(verify(plan_from_record(record)).faults)


@given(cases(), st.sampled_from([*KINDS.values(), SolveSettings("ecmp"), SolveSettings("lp")]))
def test_every_plan_holds_written_out_packed_or_as_one_solution(case, settings):
    plan = solve(*case, settings)
    for text in (plan_to_json(plan), plan_to_json(plan, packed=True), solution_json(plan, 0)):
        assert faults_of(json.loads(text)) == ""
    unpacked = plan_from_record(json.loads(plan_to_json(plan, packed=True)))
    assert plan_to_record(unpacked, packed=False) == plan_to_record(plan, packed=False)


@pytest.mark.parametrize("factor", [0.9999, 1.0001])
def test_a_changed_rate_is_rejected(record, factor):
    assert faults_of(record) == ""
    rates = max(record["solutions"][-1]["rates_mbps"], key=max)
    rates[np.argmax(rates)] *= factor
    assert f"solution {len(record['solutions']) - 1}: throughput_mbps is given as" in faults_of(
        record
    )


@pytest.mark.parametrize(
    ("path", "fault"),
    [
        (["1", "1r", "0"], "flow big, path 0: it visits a node twice"),
        (["3", "4"], "flow big, path 0: it relays through a terminal"),
        (["1", "2"], "delay_ms is given as"),
    ],
)
def test_a_changed_path_is_rejected(record, path, fault):
    record["flows"][0]["paths"][0] = path
    assert fault in faults_of(record)


def test_a_changed_price_is_rejected(record):
    index, prices = next((n, p) for n, p in enumerate(record["prices"]) if "0" in p["links"])
    prices["links"]["0"] *= 7.5
    assert f"prices {index}: shortest paths give a floor of" in faults_of(record)
    prices["links"]["0"] *= -1
    assert "a price is negative" in faults_of(record)


@pytest.mark.parametrize("factor", [0.999, 1.001])
def test_a_changed_bound_is_rejected(record, factor):
    loosest = max(record["solutions"], key=lambda s: s["delay_ms"] / s["delay_bound_ms"])
    loosest["delay_bound_ms"] *= factor
    assert "delay_bound_ms is given as" in faults_of(record)


def test_a_changed_limit_or_curve_is_rejected(record):
    report = record["report"]
    name = "utilisation_bound" if "utilisation_bound" in report else "throughput_bound_mbps"
    report[name] *= 1.001
    report["bound"][0][1] *= 1.001
    assert f"report: {name} is given as" in faults_of(record)
    assert "is above what is proven" in faults_of(record)


def test_a_bound_over_k_paths_does_not_pass_for_one_over_any():
    plan = solve(TRIANGLE, (udp("1", "A", "B", 15),), SolveSettings("lp", k=1))
    claimed = replace(plan, settings={**plan.settings, "path_algorithm": "any"})
    assert "shortest paths give a floor" in verify(claimed).faults[0]


def test_a_flow_cannot_be_passed_off_as_unreachable():
    plan = solve(SQUARE, FLOWS[:1], KINDS["balance"])
    hidden = replace(plan, flows=FLOWS, paths=(*plan.paths, ()))
    assert verify(hidden).faults == ("flow small: it is given no path, though the network has one",)


def test_limits_guarantees_and_priorities_are_checked():
    flows = (replace(FLOWS[0], priority=1), FLOWS[1])
    plan = solve(SQUARE, flows, SolveSettings("lp", min_share=0.5))
    tighter = replace(
        plan,
        settings={**plan.settings, "max_utilisation": 0.9},
        report={**plan.report, "guaranteed_share": 0.9, "class_floors_mbps": {"1": 17}},
    )
    faults = "\n".join(verify(tighter).faults)
    for fault in ("link 0 carries 10 Mbps, over its limit of 9", "flow small gets 4", "priority 1"):
        assert fault in faults


def test_what_has_no_proof_is_said_to_be_unchecked():
    plan = solve(TRIANGLE, (udp("1", "A", "B", 15),), SolveSettings("lp"))
    bare, refined = verify(replace(plan, prices=())), verify(refine(plan, 0))
    assert bare.faults == refined.faults == ()
    assert "no prices" in bare.unchecked[0]
    assert "The prices prove 2 ms" in refined.unchecked[0]


def test_only_the_papers_goal_written_out_calls_itself_version_1():
    plans = [solve(SQUARE, FLOWS, settings) for settings in KINDS.values()]
    assert [plan_to_record(plan)["version"] for plan in plans] == [1, 1, 2]
    assert plan_to_record(plans[0], packed=True)["version"] == 2


@given(st.data())
def test_a_damaged_packed_plan_is_refused_clearly(data):
    record = plan_to_record(solve(SQUARE, FLOWS, KINDS["balance"]), packed=True)
    parts = [record["flows"], record["paths"], record["solutions"][0]["rates_mbps"]]
    part = data.draw(st.sampled_from(parts))
    name = data.draw(st.sampled_from(sorted(part.keys() - {"protocol"})))
    others = [text for other in parts for text in other.values() if text != part[name]]
    part[name] = data.draw(st.sampled_from([None, 7, "?", part[name][:8], *others]))
    try:
        assert name == "id" or faults_of(record)
    except InputError as error:
        assert any(place in str(error) for place in ("flow", "paths", "rates_mbps"))
