"""`verify` and the plan reader, on plans of policies that have been tampered with."""

import copy
from dataclasses import replace

import numpy as np
import pytest

from routing_engine import InputError, Series, SolveSettings, library, solve, traffic, verify
from routing_engine.model.policies import Fork
from routing_engine.storage.plan_file import plan_from_record, plan_to_record


@pytest.fixture(scope="module")
def plan():
    topology = library.load("Abilene").topology
    flows = traffic.gravity_flows(topology, utilisation=1.1)
    noise = np.random.default_rng(1).uniform(0.3, 1, (4, len(flows)))
    series = Series(flows, np.arange(4.0), noise * [flow.demand_mbps for flow in flows])
    found = solve(topology, series, SolveSettings(goal="steer", max_policies=6, hold_out=0.25))
    assert verify(found).faults == ()
    return found


def scaled(place, name, factor):
    place[name] *= factor


def first_policy(record):
    return record["solutions"][0]["policies"][0]


def figures(record):
    return record["solutions"][0]["figures"]


def a_waypoint(record):
    return first_policy(record)["lists"][-1]["waypoint"]


@pytest.mark.parametrize(
    ("tamper", "fault"),
    [
        (lambda r: r["solutions"][0]["policies"].pop(), "policies is given as"),
        (lambda r: r["solutions"][0]["policies"].append(first_policy(r)), "the same ends"),
        (
            lambda r: scaled(figures(r), "busiest_utilisation", 0.999),
            "busiest_utilisation is given",
        ),
        (lambda r: scaled(figures(r), "held_out_utilisation", 0.999), "held_out_utilisation is"),
        (lambda r: scaled(figures(r), "busiest_bound", 1.001), "busiest_bound is given"),
        (lambda r: scaled(r["solutions"][0], "delay_ms", 0.999), "delay_ms is given"),
        (lambda r: scaled(r["solutions"][0]["peaks"], 0, 0.5), "peaks are not"),
        (lambda r: scaled(r["report"], "utilisation_bound", 1.001), "utilisation_bound is given"),
        (lambda r: scaled(r["report"], "any_path_bound", 1.001), "any_path_bound is given"),
        (lambda r: scaled(r["report"]["igp"], 0, 1.001), "the IGP's busiest link is at"),
        (lambda r: scaled(r["report"]["bound"][0], 1, 2), "above what is proven"),
        (lambda r: r["settings"].update(max_policies=2), "over the limit of 2"),
        (lambda r: r["settings"].update(max_added_delay_ms=0), "may not go by"),
        (lambda r: r["settings"].update(excluded_nodes=[a_waypoint(r)]), "may not go by"),
        (lambda r: r["settings"].update(protect=["links"]), "busiest_utilisation is given"),
        (lambda r: r["settings"].update(normal_utilisation=0.1), "over its limit of 0.1"),
    ],
)
def test_a_changed_figure_policy_or_rule_is_named(plan, tamper, fault):
    tamper(record := copy.deepcopy(plan_to_record(plan)))
    assert fault in "\n".join(verify(plan_from_record(record)).faults)


def with_proofs(plan, change):
    proofs = tuple(replace(proof, steps=tuple(change(proof))) for proof in plan.steering.proofs)
    return "\n".join(verify(replace(plan, steering=replace(plan.steering, proofs=proofs))).faults)


def repriced(**changed):
    def change(proof):
        for step in proof.steps:
            yield step if isinstance(step, Fork) else (step[0]._replace(**changed), *step[1:])

    return change


def test_a_proof_has_to_cover_every_choice_of_pairs(plan):
    assert any(proof.count for proof in plan.steering.proofs)
    cut = with_proofs(plan, lambda proof: proof.steps[:-1] if proof.count else proof.steps)
    assert "it leaves a branch out" in cut
    root_only = with_proofs(plan, lambda proof: proof.steps[-1:])
    assert "_bound is given as" in root_only
    none = verify(replace(plan, steering=replace(plan.steering, proofs=()))).faults
    assert any("policies_bound is given as" in fault for fault in none)


@pytest.mark.parametrize(
    ("changed", "fault"),
    [
        ({"price": -1e-9}, "negative|no price"),
        ({"fixed": True}, "did not set|no price"),
        ({"sample": 3}, "a case that the plan does not have"),
        ({"failure": "link:0"}, "a case that the plan does not have"),
    ],
)
def test_prices_must_be_on_the_runs_own_limits(plan, changed, fault):
    found = with_proofs(plan, repriced(**changed))
    assert any(words in found for words in fault.split("|"))


@pytest.mark.parametrize(
    ("tamper", "message"),
    [
        (lambda r: first_policy(r).update(source="?"), r"policies\[0\]: unknown node '\?'"),
        (lambda r: first_policy(r).update(relieves=[]), "unknown link"),
        (lambda r: first_policy(r).update(lists=[]), "it needs a list"),
        (lambda r: first_policy(r).pop("target"), "expected a source, a target"),
        (lambda r: first_policy(r)["lists"][0].update(weight=0.5), "a whole weight above 0"),
        (lambda r: scaled(first_policy(r), "lists", 2), "names a waypoint twice"),
        (lambda r: r["solutions"][0].update(policies=3), "expected a list of policies"),
        (lambda r: r["solutions"][0]["peaks"].pop(), "one number for each link"),
        (lambda r: r["steering"].update(proofs="?"), "proofs: the packed data is missing"),
        (lambda r: r["steering"].pop("times_s"), "steering: expected proofs"),
        (lambda r: r["steering"]["times_s"].pop(), "a row for each time"),
        (lambda r: r.update(steering=7), "steering: expected proofs"),
    ],
)
def test_a_damaged_plan_is_refused_by_place(plan, tamper, message):
    tamper(record := copy.deepcopy(plan_to_record(plan)))
    with pytest.raises(InputError, match=message):
        plan_from_record(record)
