"""Ordered steps, replayed by a checker that reads only the file and the two solutions."""

import json
import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from routing_engine import solve
from routing_engine.errors import InputError
from routing_engine.export import Rollout, steps_json
from routing_engine.model.network import Flow
from routing_engine.model.plan import Plan, Solution
from routing_engine.routings.earlier_state import earlier_state
from routing_engine.settings import SolveSettings
from routing_engine.whatif.edits import without
from tests.routing_engine.networks import TRIANGLE, cases, network, routes_of, simple_paths, udp

seeds = st.integers(0, 2**32)
TWINS = network(("A", "B", 10, 1), ("A", "B", 10, 2))
ONE, OTHER = ("0",), ("1",)


def plan_of(topology, rates, **settings):
    """`rates` has each flow's rate on each of its paths."""
    rates_mbps = np.array([mbps for own in rates.values() for mbps in own.values()], float)
    solution = Solution(rates_mbps.sum(), 0, rates_mbps)
    return Plan(topology, tuple(rates), tuple(map(tuple, rates.values())), (solution,), settings)


def steps_between(before, after, **options):
    return json.loads(steps_json(after, 0, Rollout(before, **options)))


def replay(record, before, after, share=1.0):
    """Assert that every step is safe and says what it cuts. Return each flow's deepest cut."""
    links = {link.id: link for link in after.topology.links}
    protocols = {}

    def in_force(plan):
        routes = [route for route in routes_of(plan, plan.solutions[0]) if route[2] > 0]
        protocols.update({(plan, flow.id, path): flow.protocol for flow, path, _ in routes})
        return {(flow.id, path): mbps for flow, path, mbps in routes}

    def totals(rates):
        found = Counter()
        for (flow, path), mbps in rates.items():
            found[flow] += mbps * all(link in links for link in path)
        return found

    def loads(rates):
        found = Counter()
        for route, mbps in rates.items():
            for link in (links[each] for each in route[1] if each in links):
                found[link.id] += mbps
                found[link.reverse] += mbps * after.ack_ratio * (protocol[route] == "tcp")
        return found

    rates, wanted, deepest = in_force(before) if before else {}, in_force(after), Counter()
    protocol = {route: protocols[before, *route] for route in rates}
    had, will_have, at_first = totals(rates), totals(wanted), loads(rates)
    sent = Counter()
    for (flow, _), mbps in rates.items():
        sent[flow] += mbps
    for number, step in enumerate(record["steps"]):
        changes = {(x["flow"], tuple(x["links"])): x for x in step["changes"]}
        assert len(changes) == len(step["changes"]) > 0
        worst = dict(rates)
        for route, change in changes.items():
            assert change["before_mbps"] == pytest.approx(rates.get(route, 0))
            assert change["before_mbps"] != change["rate_mbps"]
            if not rates.get(route):
                protocol[route] = protocols.get((after, *route)) or protocol[route]
            rates[route] = change["rate_mbps"]
            worst[route] = max(worst.get(route, 0), rates[route])
        assert min(rates.values()) >= 0
        peaks = loads(worst)
        for link in links.values():
            most_mbps = max(share * link.capacity_mbps, at_first[link.id] * (number == 0))
            assert peaks[link.id] <= most_mbps * (1 + 1e-6) + 1e-9
        busiest = max(peaks[link.id] / link.capacity_mbps for link in links.values())
        assert step["max_utilisation"] == pytest.approx(busiest)
        assert all(link in links for (_, path), mbps in rates.items() if mbps for link in path)
        said = {cut["flow"]: cut["mbps"] for cut in step["cut"]}
        for flow, mbps in totals(rates).items():
            assert mbps <= max(sent[flow], will_have[flow]) * (1 + 1e-6)
            if flow not in getattr(before, "report", {}).get("restarted", ()):
                cut_mbps = max(0, min(had[flow], will_have[flow]) - mbps)
                assert said.get(flow, 0) == pytest.approx(cut_mbps, abs=2e-6 * had[flow])
        deepest |= Counter(said)
    assert {route: mbps for route, mbps in rates.items() if mbps} == pytest.approx(wanted, rel=1e-6)
    return deepest


def filled(topology, flows, rng, share):
    """Random rates on random paths, each raised until a link on its way reaches the share."""
    room = {link.id: share * link.capacity_mbps for link in topology.links}
    rates = {flow: {} for flow in flows}
    for flow in [flows[n] for n in rng.permutation(len(flows))] * 2:
        if paths := simple_paths(topology, flow.source, flow.target):
            path = paths[rng.integers(len(paths))]
            use = dict.fromkeys(path, 1.0)
            if flow.protocol == "tcp":
                use |= {topology.link(link).reverse: 0.0458 for link in path}
            mbps = min(flow.demand_mbps / 2, *(room[link] / each for link, each in use.items()))
            if mbps > 1e-9 * flow.demand_mbps:
                rates[flow][path] = rates[flow].get(path, 0) + mbps
                room |= {link: room[link] - mbps * each for link, each in use.items()}
    return rates


@given(cases(max_flows=9), seeds)
def test_no_step_overloads_a_link_whatever_has_changed(case, seed):
    (topology, flows), rng = case, np.random.default_rng(seed)
    flows = tuple(replace(flow, priority=int(rng.integers(3))) for flow in flows)
    before = plan_of(
        topology, filled(topology, flows[rng.integers(2) :], rng, rng.choice([1, 1.4]))
    )
    if rng.random() < 0.4:
        topology = without(topology, [topology.links[0].id])
    # Flows with the same ends would be taken for one another, had one begun and the other ended.
    flows = flows[: len(flows) - (len(flows) > 2 and before.flows == flows)]
    share = float(rng.choice([1, 0.8]))
    after = plan_of(topology, filled(topology, flows, rng, share), max_utilisation=share)
    replay(steps_between(before, after), before, after, share)


@given(cases(max_flows=9), seeds, st.sampled_from([0.5, 0.3, 0.2, 0.1]))
def test_spare_room_cuts_no_flow_in_no_more_steps_than_swan_takes(case, seed, spare):
    (topology, flows), rng = case, np.random.default_rng(seed)
    before, after = (plan_of(topology, filled(topology, flows, rng, 1 - spare)) for _ in "ab")
    record = steps_between(before, after)
    assert not replay(record, before, after)
    assert len(record["steps"]) <= math.ceil(1 / spare) - 1


def swap(mbps, *others, priority=0, **settings):
    """Two flows change places on two links of 10 Mbps. Others are (flow, path, rate), and stay."""
    x, y = (udp(name, "A", "B", mbps, priority=priority) for name in "xy")
    staying = {flow: {path: own} for flow, path, own in others}
    return [
        plan_of(TWINS, {x: {first: mbps}, y: {second: mbps}} | staying, **settings)
        for first, second in ((ONE, OTHER), (OTHER, ONE))
    ]


@pytest.mark.parametrize(("mbps", "steps"), [(5, 1), (6, 2), (7.5, 3), (8, 4), (9, 9)])
def test_a_swap_takes_the_fewest_steps_that_cut_nothing(mbps, steps):
    record = steps_between(*swap(mbps))
    assert not replay(record, *swap(mbps))
    assert (len(record["steps"]), record["cautions"]) == (steps, [])


def test_on_full_links_falls_come_before_rises_and_the_cut_is_said():
    record = steps_between(*swap(10))
    assert replay(record, *swap(10)).total() == pytest.approx(20)
    assert len(record["steps"]) == 2
    assert (
        "up to 20 Mbps is cut, from 2 flows: x by 10 Mbps; y by 10 Mbps." in record["cautions"][0]
    )


def test_a_lower_class_gives_way_though_its_own_rates_stay():
    bulk = [(udp(f"bulk{n}", "A", "B", 6), path, 6) for n, path in enumerate((ONE, OTHER))]
    plans = swap(4, *bulk, priority=1)
    record = steps_between(*plans)
    assert replay(record, *plans).keys() <= {"bulk0", "bulk1"}
    assert "of priority 0" in record["cautions"][0]


def test_a_higher_class_does_not_give_way():
    voice = [(udp(f"v{n}", "A", "B", 6, priority=1), p, 6) for n, p in enumerate((ONE, OTHER))]
    assert replay(steps_between(*swap(4, *voice)), *swap(4, *voice)).keys() == {"x", "y"}


def test_the_headroom_is_kept_unless_the_steps_may_use_it():
    plans = swap(8, max_utilisation=0.8)
    kept = steps_between(*plans)
    assert replay(kept, *plans, share=0.8)
    assert "use the headroom" in kept["cautions"][1]
    assert not replay(steps_between(*plans, use_headroom=True), *plans)


def test_acknowledgements_hold_up_a_rise_the_other_way():
    out, back = Flow("out", "A", "B", 10), udp("back", "B", "A", 10)
    before = plan_of(TWINS, {out: {ONE: 10}, back: {("0r",): 5}})
    after = plan_of(TWINS, {out: {OTHER: 10}, back: {("0r",): 10}})
    record = steps_between(before, after)
    assert (replay(record, before, after), len(record["steps"])) == ({}, 2)


def test_a_flow_whose_link_has_failed_gets_the_spare_room_at_once():
    voice, bulk = udp("voice", "A", "B", 6, priority=1), udp("bulk", "A", "B", 7)
    before = plan_of(TWINS, {voice: {ONE: 6}, bulk: {OTHER: 7}})
    after = plan_of(without(TWINS, ONE), {voice: {OTHER: 6}, bulk: {OTHER: 4}})
    record = steps_between(before, after)
    assert not replay(record, before, after)
    assert [step["changes"][0]["rate_mbps"] for step in record["steps"]] == [3, 6]


def test_a_route_that_a_new_rule_bars_goes_in_the_first_step():
    before, after = swap(9)
    after = replace(after, flows=(replace(after.flows[0], avoid=("0",)), after.flows[1]))
    record = steps_between(before, after)
    replay(record, before, after)
    first = {(x["flow"], *x["links"]): x["rate_mbps"] for x in record["steps"][0]["changes"]}
    assert first["x", "0"] == 0


def test_a_flow_of_another_protocol_ends_before_it_starts_again():
    before = plan_of(TWINS, {Flow("x", "A", "B", 4): {ONE: 4}})
    before.report["restarted"] = ["x"]
    after = plan_of(TWINS, {udp("x", "A", "B", 4): {ONE: 4}})
    record = steps_between(before, after)
    replay(record, before, after)
    assert [step["changes"][0]["rate_mbps"] for step in record["steps"]] == [0, 4]


def test_a_recorded_state_gives_the_same_steps_and_names_what_is_gone_or_renumbered():
    before = plan_of(TRIANGLE, {udp("1", "A", "B", 20): {ONE: 10, ("1", "2"): 10}})
    left = network(("A", "C", 5, 2), ("C", "B", 10, 2))
    after = plan_of(left, {udp("7", "A", "B", 20): {("0", "1"): 5}})
    state = earlier_state(before, 0, left, after.flows).to_record()
    record = json.loads(steps_json(replace(after, report={"earlier": state}), 0))
    assert record == steps_between(before, after)
    ((kept, gone),) = (step["changes"] for step in record["steps"])
    assert (kept["links"], kept["was"]) == (["0", "1"], {"flow": "1", "links": ["1", "2"]})
    assert (gone["nodes"], gone["before_mbps"], gone["rate_mbps"]) == (["A", "B"], 10, 0)
    assert "over the limit on 1 link: A → C is at 200%" in record["cautions"][0]
    assert "removes 1 route over links that are gone, with 10 Mbps" in record["cautions"][1]
    state["links"] = {}
    with pytest.raises(InputError, match="report: earlier: flow 1: there is no link '2'"):
        steps_json(replace(after, report={"earlier": state}), 0)


def test_a_first_plan_starts_from_nothing_and_an_old_replan_must_be_told_its_start():
    plan, _ = swap(10)
    record = json.loads(steps_json(plan, 0))
    assert (replay(record, None, plan), len(record["steps"])) == ({}, 1)
    assert "start from an empty network" in record["cautions"][0]
    assert steps_between(plan, plan)["steps"] == []
    old = replace(plan, solutions=(replace(plan.solutions[0], churn_mbps=1.0),))
    with pytest.raises(InputError, match="does not record the rates"):
        steps_json(old, 0)


def test_what_cannot_be_made_safe_is_refused():
    flows = (udp("f", "A", "B", 15),)
    with pytest.raises(InputError, match="overloads 1 link: A → B gets 15 Mbps for its 10 Mbps"):
        steps_json(solve(TRIANGLE, flows, SolveSettings("ospf")), 0)
    with pytest.raises(InputError, match=r"of the network as it is now: A → B \(link 1\) gets"):
        steps_between(*swap(5), network=without(TWINS, ["1"]))
    plan = swap(5)[0]
    with pytest.raises(InputError, match="made of policies"):
        steps_json(replace(plan, solutions=(replace(plan.solutions[0], policies=()),)), 0)
