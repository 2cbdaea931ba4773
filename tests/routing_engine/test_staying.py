"""Balanced flows stay on the IGP, or on their policy in place, where moving gains too little."""

import json
from collections import Counter
from dataclasses import replace
from functools import cache

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.two_planes import two_plane_backbone, with_parallel_links
from routing_engine import GOALS, InputError, Monitor, SolveSettings, select, solve, verify
from routing_engine.export.policies import policies_json
from routing_engine.goals.balance.staying import stay_on_igp
from routing_engine.goals.balance.terms import BalanceSettings
from routing_engine.model.policies import Segment, SegmentPolicy
from routing_engine.model.problem import Problem
from routing_engine.routings.segments import segment_policies
from routing_engine.storage import plan_file
from routing_engine.support.progress import SILENT
from routing_engine.whatif.replan import replan
from tests.routing_engine.networks import cases, loads_mbps, network, path_delay_ms, routes_of, udp
from tests.routing_engine.textbook import Textbook

BALANCE = BalanceSettings()
FLOW = udp("f", "S", "B", 50)


def with_costs(topology, **costs):
    """Circuit n costs 1, unless `cn` is given."""
    links = (replace(x, igp_cost=costs.get(f"c{x.id.rstrip('r')}", 1)) for x in topology.links)
    return replace(topology, links=tuple(links))


def diamond(by_c_ms=1, by_c_mbps=1000, **costs):
    """S's one circuit to A sets the limit. From there B is reached by way of C, or of D in 2 ms."""
    by_c = ("A", "C", by_c_mbps, by_c_ms), ("C", "B", 1000, 1)
    return with_costs(
        network(("S", "A", 100, 1), *by_c, *[(*x, 1000, 1) for x in ("AD", "DB")]), **costs
    )


def outcome(plan, index=0):
    assert verify(plan).faults == ()
    solution, policies = plan.solutions[index], segment_policies(plan, index)
    assert solution.figures["policies_needed"] == len(policies)
    return pytest.approx(
        (solution.figures["busiest_utilisation"], solution.delay_ms, len(policies))
    )


def igp_split(topology, source, target):
    """Every equal-cost path and its share, by NetworkX."""
    graph = nx.MultiDiGraph()
    for x in topology.links:
        if x.source == source or not topology.node(x.source).terminal:
            graph.add_edge(x.target, x.source, weight=x.igp_cost)
    far = nx.single_source_dijkstra_path_length(graph, target)

    @cache
    def onward(node):
        if node == target:
            return {(): 1.0}
        out = (x for x in topology.links if x.source == node and x.target in far)
        out = [x for x in out if x.target == target or not topology.node(x.target).terminal]
        hops = [x for x in out if far[node] == far[x.target] + x.igp_cost]
        return {(x.id, *p): s / len(hops) for x in hops for p, s in onward(x.target).items()}

    return onward(source)


def test_a_tie_needs_no_policy():
    assert outcome(solve(diamond(), (FLOW,), BALANCE)) == (0.5, 3, 0)
    for costs in ({"c1": 2}, {"c3": 2}):
        assert outcome(solve(diamond(**costs), (FLOW,), BALANCE)) == (0.5, 3, 0)


@pytest.mark.parametrize(("min_gain_ms", "expected"), [(0, (3, 1)), (2, (3, 1)), (2.1, (5, 0))])
def test_a_flow_leaves_only_for_the_least_gain(min_gain_ms, expected):
    plan = solve(diamond(by_c_ms=3), (FLOW,), BalanceSettings(min_gain_ms=min_gain_ms))
    assert outcome(plan) == (0.5, *expected)
    assert plan.solutions[0].delay_bound_ms == pytest.approx(3)


def test_the_fewest_flows_leave_for_the_busiest_link():
    """The IGP takes all 50 Mbps by way of C, where there is room for 30."""
    flows = (udp("large", "S", "B", 20), *(udp(f"{n}", f"S{n}", "B", 5) for n in range(6)))
    spurs = [(f"S{n}", "S", 1000, 0) for n in range(6)]
    by_c, by_d = [("A", "C", 60, 3), ("C", "B", 1000, 1)], [(*x, 1000, 1) for x in ("AD", "DB")]
    topology = with_costs(network(("S", "A", 100, 1), *by_c, *by_d, *spurs), c3=2)
    assert outcome(solve(topology, flows, BALANCE)) == (0.5, 3, 7)
    assert outcome(solve(topology, flows, BalanceSettings(min_gain_ms=10))) == (0.5, 4.2, 1)


def test_flows_that_fit_at_home_only_together_go_there_unless_the_run_is_stopped():
    topology = network(
        ("A", "B", 10, 1), ("A", "B", 10, 1), ("A", "B", 10, 5), *[(x, "A", 99, 1) for x in "CD"]
    )
    flows = tuple(udp(source, source, "B", 5) for source in "ACD")
    problem = Problem(
        topology, flows, ((("0",),), (("3", "1"),), (("4", "2"),)), 0.0, carries_all=True
    )
    for monitor, policies in ((SILENT, 1), (Monitor(should_stop=lambda: True), 3)):
        rates, held = [np.full(3, 5.0)], np.full(10, np.nan)
        _, (point,) = stay_on_igp(problem, rates, held, BalanceSettings(min_gain_ms=1), monitor)
        assert (point.utilisation, point.routing.figures["policies_needed"]) == (0.5, policies)


@pytest.mark.parametrize(
    "rule",
    [{"avoid": ("C",)}, {"max_delay_ms": 4}, {"tunnels": (("0", "3", "4"),)}],
    ids=lambda rule: next(iter(rule)),
)
def test_no_flow_stays_past_its_rules(rule):
    topology, lax = diamond(by_c_ms=3), BalanceSettings(min_gain_ms=10)
    plan = solve(topology, (replace(FLOW, **rule),), lax)
    assert outcome(plan) == (0.5, 3, 1)
    assert outcome(replan(plan, 0, topology, plan.flows)) == (0.5, 3, 1)
    within = replace(FLOW, max_delay_ms=5, tunnels=(("0", "3", "4"), ("0", "1", "2")))
    assert outcome(solve(topology, (within,), lax)) == (0.5, 5, 0)


@pytest.mark.parametrize("back_mbps", [0, 1])
def test_no_flow_stays_where_its_acknowledgements_have_no_room(back_mbps):
    links = (replace(x, capacity_mbps=back_mbps) if x.id == "1r" else x for x in diamond().links)
    topology, flows = replace(diamond(), links=tuple(links)), (replace(FLOW, protocol="tcp"),)
    assert outcome(solve(topology, flows, BalanceSettings(count_acks=True))) == (0.5, 3, 1)
    assert outcome(solve(topology, flows, BALANCE)) == (0.5, 3, 0)


def test_a_link_that_is_set_aside_keeps_its_limit():
    plan = solve(diamond(by_c_mbps=10), (FLOW,), BalanceSettings(set_aside=("1",)))
    assert outcome(plan) == (0.5, 3, 1)


def test_a_policy_in_place_stays_as_it_is_written_or_goes():
    by_c = SegmentPolicy("S", "B", {(Segment("A"), Segment("C"), Segment("B")): 1})
    plan = solve(replace(diamond(), policies=(by_c,)), (FLOW,), BALANCE)
    assert outcome(plan) == (0.5, 3, 1)
    assert json.loads(policies_json(plan, 0))["changes"] == []
    slower = solve(replace(diamond(by_c_ms=3, c1=2), policies=(by_c,)), (FLOW,), BALANCE)
    assert outcome(slower) == (0.5, 3, 0)
    too_small = solve(replace(diamond(by_c_mbps=50), policies=(by_c,)), (FLOW,), BALANCE)
    assert by_c not in segment_policies(too_small, 0)
    assert too_small.solutions[0].figures["busiest_utilisation"] == pytest.approx(0.5)


def chain(hops):
    circuits = [(f"N{n}", f"N{n + 1}", 1000, 1) for n in range(hops) for _ in range(2 + n % 2)]
    return network(("S", "N0", 100, 1), *circuits, (f"N{hops}", "B", 1000, 1))


def test_billions_of_equal_paths_are_held_as_a_few():
    plan = solve(chain(30), (FLOW,), BALANCE)
    assert outcome(plan) == (0.5, 32, 0)
    assert len(plan.paths[0]) <= 4
    loads = loads_mbps(plan, routes_of(plan, plan.solutions[0]))
    assert Counter(round(mbps, 9) for mbps in loads.values()) == {50: 2, 25: 30, 16.666666667: 45}


def test_after_a_failure_flows_are_left_to_the_igp():
    plan = solve(chain(2), (FLOW,), BALANCE)
    broken = replace(plan.topology, links=tuple(x for x in plan.topology.links if x.id[0] != "3"))
    assert outcome(again := replan(plan, 0, broken, (FLOW,))) == (0.5, 4, 0)
    assert again.solutions[0].churn_mbps == pytest.approx(50 / 3)
    rerouted = GOALS["balance"].reroute(plan, 0, broken, (FLOW,), SILENT)
    assert segment_policies(rerouted, 0) == []


def test_a_replan_moves_no_traffic_for_the_igps_sake():
    plan = solve(diamond(c1=2), (FLOW,), BALANCE)
    assert outcome(again := replan(plan, 0, diamond(), (FLOW,))) == (0.5, 3, 1)
    assert again.solutions[0].churn_mbps == 0


@given(cases(max_nodes=7, max_flows=10), st.booleans(), st.sampled_from([0, 0, 3, 100]))
def test_no_flow_that_is_away_would_fit_on_the_igp(case, count_acks, min_gain_ms):
    topology, flows = case
    topology = with_costs(topology, c0=2, c3=2)
    plan = solve(topology, flows, BalanceSettings(count_acks=count_acks, min_gain_ms=min_gain_ms))
    assert verify(plan).faults == verify(plan).unchecked == ()
    if not (book := Textbook(topology, flows, plan.ack_ratio)).flows:
        return
    least = plan.solutions[0].figures["busiest_utilisation"]
    assert least == pytest.approx(book.least_utilisation(), rel=1e-5)
    for solution in plan.solutions[::4]:
        routes = [route for route in routes_of(plan, solution) if route[2]]
        for flow in book.flows:
            split = igp_split(topology, flow.source, flow.target)
            home = [(flow, path, share * flow.demand_mbps) for path, share in split.items()]
            own = [route for route in routes if route[0] is flow]
            delays = (max(path_delay_ms(plan, x[1]) for x in each) for each in (home, own))
            gain_ms = next(delays) - next(delays)
            if (gain_ms <= 0 or gain_ms < min_gain_ms) and loads_mbps(plan, own) != pytest.approx(
                loads_mbps(plan, home)
            ):
                loads = loads_mbps(plan, [x for x in routes if x[0] is not flow] + home)
                busiest = max(mbps / topology.link(x).capacity_mbps for x, mbps in loads.items())
                assert busiest > solution.figures["busiest_utilisation"]


@pytest.fixture(scope="module")
def planes():
    topology, flows = two_plane_backbone(9)
    return solve(with_parallel_links(topology), flows, BalanceSettings(target_utilisation=0.2))


def test_two_planes_need_no_policy_at_the_lowest_delay_and_keep_their_target(planes):
    counts = [solution.figures["policies_needed"] for solution in planes.solutions]
    assert counts[::6] == [len(segment_policies(planes, x)) for x in range(0, len(counts), 6)]
    assert counts[-1] == 0
    assert planes.solutions[-1].figures["busiest_utilisation"] == pytest.approx(
        planes.report["igp"][0]
    )
    assert 0.199 < planes.solutions[select(planes)].figures["busiest_utilisation"] <= 0.2 + 1e-13


@pytest.mark.parametrize("error", [-1, 1])
def test_verify_counts_the_policies_again(error):
    plan = solve(diamond(by_c_ms=3), (FLOW,), BALANCE)
    plan.solutions[0].figures["policies_needed"] += error
    assert "its rates take 1 pairs off the IGP" in verify(plan).faults[0]


def test_many_even_splits_are_packed_in_a_version_of_their_own(planes, monkeypatch):
    listed = plan_file.plan_to_record(planes, packed=True)
    monkeypatch.setattr(plan_file, "_MOST_RATES_LISTED", 10)
    in_parts = plan_file.plan_to_record(planes, packed=True)
    assert (listed["version"], in_parts["version"]) == (2, 7)
    assert len(str(in_parts["solutions"])) < len(str(listed["solutions"]))
    for record in (listed, in_parts):
        read = plan_file.plan_from_record(json.loads(json.dumps(record)))
        for found, solution in zip(read.solutions, planes.solutions, strict=True):
            assert np.array_equal(found.rates_mbps, solution.rates_mbps)


def test_only_balance_takes_a_least_gain_and_none_below_0():
    with pytest.raises(InputError, match="min_gain_ms: expected a number, 0 or more"):
        BalanceSettings(min_gain_ms=-1)
    with pytest.raises(InputError, match="the goal steer has no such setting"):
        SolveSettings(goal="steer", own=(("min_gain_ms", 1),))
