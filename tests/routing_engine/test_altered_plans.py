"""Each field of every kind of plan is altered in turn, and `verify` has to notice."""

import json
from contextlib import suppress
from dataclasses import replace
from fnmatch import fnmatch

import pytest

from operator_ui.cli import main
from routing_engine import InputError, SolveSettings, Verdict, replan, solve, verify
from routing_engine.analysis import problem_of
from routing_engine.goals import goal_of
from routing_engine.storage.plan_file import plan_from_record
from tests.routing_engine.networks import TRIANGLE, network, udp
from tests.support.altered_plans import KINDS, altered, fields, other_values, plan_text

NOT_CLAIMS = (
    *("name", "geographic", "version", "report.basis*", "report.notes*"),
    *("report.seconds", "report.refinement.seconds", "report.refinement.time_limit_s"),
    *("report.sweep_points", "report.population", "report.generations", "report.convergence*"),
    "steering.times_s*",
)
# The question that the plan answers. Another question may have the same answer.
INPUTS = ("nodes*", "links*", "flows*", "settings*", "report.earlier.*")
MALFORMED = (None, {"x": None}, "?", 10**30)


def is_among(place, patterns):
    return any(fnmatch(".".join(map(str, place)), pattern) for pattern in patterns)


def verdict_of(record):
    try:
        return verify(plan_from_record(record))
    except InputError as error:
        return Verdict(tuple(error.problems))


def is_still_true(record, place, was, now):
    """Where a field can change and go on saying what is proven."""
    if is_among(place, ["*.lists.*.weight"]):  # other policies may have the same figures
        plan = plan_from_record(record)
        measured = goal_of(plan).measured(plan).solutions
        return all(
            s.figures == pytest.approx(plan.solutions[i].figures) for i, s in enumerate(measured)
        )
    if is_among(place, ["*.figures.proven", "report.changes_settled"]):
        return True  # it says less, or every choice has been tried again
    if is_among(place, ["report.bound.*.0"]) and "cost_proof" in record["report"]:
        return True  # the bound on cost holds for any count of changes
    if place == ("steering", "keeps_routing"):  # with no policies, none is kept either way
        return not record["solutions"][0]["policies"]
    if place == ("report", "fair", "share_error"):  # the prices show the shares closer still
        return True
    if is_among(place, ["prices.*.floor"]) and record["prices"][place[1]]["proves"] == "shares":
        return abs(now) < 1e-12 * record["prices"][place[1]]["worth"]  # 0, but for rounding
    if is_among(place, ["prices.*.reward"]):  # too small for any flow to send, either way
        prices = record["prices"][place[1]]
        return prices["floor"] == pytest.approx(-prices["worth"]) and now < was
    if is_among(place, ["prices.*.classes.*", "report.class_delays.*.classes.*"]):
        return now > was  # a class that is served in full earns it all back
    # A lower first step of a staircase, or a further end to the flat of a curve.
    last = len(record["report"].get("bound", ())) - 1
    return (place == ("report", "bound", 0, 1) and now < was and "steering" in record) or (
        place == ("report", "bound", last, 0) and now > was and "held" in record["report"]
    )


@pytest.mark.parametrize("kind", KINDS)
def test_an_altered_claim_is_refused_or_said_to_be_unchecked(kind):
    text = plan_text(kind)
    assert verdict_of(json.loads(text)).faults == ()
    unnoticed = []
    for place, value in fields(json.loads(text)):
        name = next(step for step in reversed(place) if isinstance(step, str))
        if name == "cost_mbps_ms":  # one that is too high is true, and not shown to be the least
            name = "class_delays"
        for other in () if is_among(place, NOT_CLAIMS + INPUTS) else other_values(value):
            verdict = verdict_of(record := altered(text, place, other))
            is_said = verdict.faults or any(name in claim for claim in verdict.unchecked)
            if not is_said and not is_still_true(record, place, value, other):
                unnoticed.append((place, value, other))
    assert unnoticed == []


@pytest.mark.parametrize("kind", ["guaranteed", "ecmp", "exported policies"])
def test_a_plan_with_an_altered_input_holds_only_if_the_engine_agrees(kind):
    text, refused = plan_text(kind), 0
    for place, value in fields(json.loads(text)):
        for other in other_values(value) if is_among(place, INPUTS) else ():
            if verdict_of(record := altered(text, place, other)).faults:
                refused += 1
                continue
            plan = plan_from_record(record)
            stated, problem = plan.solutions[0], problem_of(plan)
            found = problem.solution(stated.rates_mbps)
            assert found.delay_ms == pytest.approx(stated.delay_ms), place
            assert goal_of(plan).measured(plan).solutions[0].figures == pytest.approx(
                stated.figures
            )
            assert plan.goal != "throughput" or problem.violations(stated.rates_mbps) == [], place
    assert refused > 20


@pytest.mark.parametrize(
    ("kind", "place", "fault"),
    [
        ("exported policies", ("solutions", 0, "policies"), "it has no policies"),
        ("steer", ("solutions", 0, "policies"), "neither policies nor rates"),
        ("steer", ("steering",), "the prices give 0"),
        ("steer", ("report", "held"), "held does not give"),
        ("set aside", ("report", "held"), "held does not name"),
        ("set aside", ("settings", "set_aside"), "held does not name"),
        ("protected", ("solutions", 0, "peaks"), "it has no peaks"),
        ("series", ("steering", "demands_mbps"), "hold_out"),
        ("lp", ("report", "unreachable_flows"), "leaves out flow lost"),
        ("guaranteed", ("report", "class_floors_mbps", "2"), "a total for each priority"),
        ("replan", ("solutions", 0, "churn_mbps"), "has no churn_mbps"),
        ("fair", ("prices", 2), "its fair share is"),
        ("fair", ("report", "fair"), "fair should give least_share"),
        ("fair", ("solutions", 0, "figures"), "should hold a share_cap"),
        ("hybrid", ("solutions", -1), "best_throughput_mbps is given"),
        ("steer replan", ("report", "replan", "forced_changes"), "changes is given as"),
    ],
)
def test_leaving_out_what_a_claim_rests_on_is_refused(kind, place, fault):
    assert fault in "\n".join(verdict_of(altered(plan_text(kind), place)).faults)


@pytest.mark.parametrize(
    ("kind", "place", "value", "fault"),
    [
        ("ecmp", ("report", "held"), {"0": 10}, "held does not name"),
        ("lp", ("settings", "algorithm"), "ospf", "not on one shortest path"),
        ("balance", ("settings", "algorithm"), "ecmp", "not split as ECMP"),
        ("balance", ("settings", "protect"), ["links"], "only a plan of policies keeps to it"),
        ("balance", ("settings", "count_acks"), False, "count_acks does not agree"),
        ("balance", ("solutions", 0, "peaks"), [0] * 16, "peaks are not"),
        ("lp", ("settings", "fair"), True, "fair should give least_share"),
        ("fair", ("report", "fair", "share_error"), None, "share_error is missing"),
        ("steer", ("settings", "goal"), "throughput", "it has policies"),
        ("guaranteed", ("settings", "min_share"), 0.5, "guaranteed_share is given as 0.2"),
        ("lp", ("solutions", 0, "figures"), {"delay_ms": 1}, "delay_ms is given as 1,"),
        ("lp", ("solutions", 0, "rates_mbps", 0, 0), "1", "one number for each path"),
    ],
)
def test_a_plan_cannot_pass_for_another_kind(kind, place, value, fault):
    assert fault in "\n".join(verdict_of(altered(plan_text(kind), place, value)).faults)


@pytest.mark.parametrize(
    ("kind", "place", "value", "fault"),
    [
        ("ruled", ("flows", 0, "max_delay_ms"), 4.9, "takes 5 ms, over the flow's limit of 4.9"),
        ("ruled", ("flows", 0, "avoid"), ["link:0r"], "crosses link 0, which the flow avoids"),
        ("ruled", ("flows", 2, "tunnels"), [["6", "3"]], "not one of the flow's tunnels"),
        ("ruled", ("flows", 3, "max_delay_ms"), 2, "given no path, though the network has one"),
        # The bounds were proven for fewer paths than these rules allow.
        ("ruled", ("flows", 0, "max_delay_ms"), 9, "shortest paths give a floor of"),
        ("ruled", ("flows", 1, "avoid"), ["E"], "shortest paths give a floor of"),
        ("ruled", ("report", "rules", "without_path"), [], "without_path leaves out 'hasty'"),
        ("ruled ospf", ("report", "rules", "past_rules"), [], "past_rules leaves out 'hasty'"),
        ("steer", ("flows", 0, "avoid"), ["C"], "which policies do not keep to"),
    ],
)
def test_rules_on_paths_are_checked(kind, place, value, fault):
    assert fault in "\n".join(verdict_of(altered(plan_text(kind), place, value)).faults)


def test_a_front_has_to_be_in_order():
    record = json.loads(plan_text("balance"))
    record["solutions"].reverse()
    assert "solutions 0 and 1 are out of order" in verdict_of(record).faults


def test_a_reward_cannot_lift_the_floor_under_the_busiest_link():
    plan = solve(TRIANGLE, (udp("1", "A", "B", 15),), SolveSettings(goal="balance"))
    own = next(prices for prices in plan.prices if prices.proves == "utilisation")
    forged = replace(own, reward=-1.0, floor=own.floor + 15)
    assert "no place in a proof" in verify(replace(plan, prices=(*plan.prices, forged))).faults[0]


def test_flows_cannot_swap_routes_unseen():
    """The links' loads stay the same, and only each flow's own split gives it away."""
    square = network(("A", "B", 9, 1), ("B", "D", 9, 1), ("A", "C", 9, 1), ("C", "D", 9, 1))
    plan = solve(square, (udp("1", "A", "D", 4), udp("2", "A", "D", 4)), SolveSettings("ecmp"))
    plan.solutions[0].rates_mbps[:] = 4, 0, 0, 4
    assert "flow 1 is not split as ECMP" in verify(plan).faults[0]


def test_a_replan_with_an_idle_flow_holds():
    flows = udp("1", "A", "B", 15), udp("idle", "C", "B", 0)
    plan = solve(TRIANGLE, flows, SolveSettings(goal="balance"))
    assert verify(replan(plan, 0, TRIANGLE, flows)).faults == ()


def test_what_is_not_proven_is_printed(tmp_path, capsys):
    record = altered(plan_text("set aside"), ("prices",))
    record["report"]["headroom"] = record["solutions"][0]["figures"]["spare"] = 1
    (tmp_path / "p.json").write_text(json.dumps(record))
    assert main(["verify", str(tmp_path / "p.json")]) == 0
    said = capsys.readouterr().out
    assert "The plan holds, but for what is not checked." in said
    assert "do not count as the busiest: 1 of 16" in said
    assert "Not checked: The plan has no prices" in said
    assert "Not checked: report.headroom, figures.spare" in said


@pytest.mark.parametrize("kind", ["refined", "fair", "packed", "series", "steer replan"])
def test_a_malformed_plan_is_refused_in_words(kind):
    """Any exception but `InputError` fails it."""
    text, refused = plan_text(kind), 0
    for place, _ in fields(json.loads(text), most=0):
        for value in MALFORMED[:1] if is_among(place, INPUTS + NOT_CLAIMS) else MALFORMED:
            refused += bool(verdict_of(altered(text, place, value)).faults)
        with suppress(InputError):
            verify(plan_from_record(altered(text, place)))
    assert refused > 100


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        (("report", "igp"), None, "report: igp: expected two numbers"),
        (("report", "held"), {"nowhere": 1}, "report: held: there is no link 'nowhere'"),
        (("report", "replan", "recommended"), 99, "report: replan: there is no solution 99"),
        (("settings", "set_aside"), 7, "settings: set_aside: expected a list of link ids"),
        (("settings", "seed"), float("nan"), "settings: seed: expected finite numbers"),
        (("report", "class_floors_mbps"), {"0": 1e30}, "report: class_floors_mbps: priority 0"),
        (("solutions", 0, "throughput_mbps"), 1e30, "solutions[0]: throughput_mbps is beyond"),
        (("settings", "goal"), [], "settings: goal: expected one of"),
    ],
)
def test_every_command_names_the_place(tmp_path, capsys, place, value, message):
    path = tmp_path / "p.json"
    path.write_text(json.dumps(altered(plan_text("balance replan"), place, value)))
    for command in ("verify", "export", "failures", "simulate", "replan", "refine", "upgrades"):
        assert main([command, str(path)]) in (1, 2)
        assert f"{path}: {message}" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["held", "no-policies", "igp-doubled", "null-igp"])
def test_the_edited_plans_of_the_reference_cases_are_refused(shared, name):
    assert main(["verify", str(shared / "cases" / "seams" / "verify" / f"{name}.json")])
