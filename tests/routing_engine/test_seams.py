"""Small networks, with answers known by hand, on which two features could disagree."""

from dataclasses import replace

import pytest

from routing_engine import (
    InputError,
    Link,
    Node,
    Scenario,
    SolveSettings,
    Topology,
    assess,
    assess_network,
    meeting,
    select,
    solve,
    starved_flows,
    sweep_failures,
    verify,
)
from routing_engine.evaluation.cautions import solution_cautions
from routing_engine.model.network import Flow
from tests.routing_engine.networks import TRIANGLE, network, udp


def with_costs(topology, *costs):
    """One cost for each circuit."""
    links = (replace(x, igp_cost=costs[int(x.id.rstrip("r"))]) for x in topology.links)
    return replace(topology, links=tuple(links))


def three_ways(by_c_mbps, by_c_cost):
    """From A to B: directly, quickly by C, and slowly by D, which costs 6."""
    by_c = ("A", "C", by_c_mbps, 1), ("C", "B", by_c_mbps, 1)
    topology = network(("A", "B", 80, 1), *by_c, ("A", "D", 80, 7), ("D", "B", 80, 7))
    return with_costs(topology, 1, by_c_cost, by_c_cost, 3, 3)


DIRECT_DOWN = Scenario(failed_links=("0",))


def test_a_flow_that_loses_its_path_follows_the_igp_and_not_the_quickest_candidate():
    topology, flows = three_ways(8, 20), (udp("f", "A", "B", 32),)
    plan = solve(topology, flows, SolveSettings(goal="balance"))
    index = select(plan, "lowest-delay")
    impact = assess(plan, index, DIRECT_DOWN)
    found = assess_network(topology, flows, ["links"], solution=(plan, index))
    assert (impact.reconverged.max_utilisation, found.max_utilisation) == (0.4, 0.4)
    assert impact.resplit.max_utilisation == 4


def test_ospf_is_spread_alike_in_break_and_assess_and_both_say_what_one_path_gives():
    topology, flows = three_ways(80, 3), (udp("f", "A", "B", 32),)
    topology = replace(
        topology, links=(replace(topology.links[0], capacity_mbps=800), *topology.links[1:])
    )
    plan = solve(topology, flows, SolveSettings("ospf"))
    impact = assess(plan, 0, DIRECT_DOWN)
    found = assess_network(topology, flows, ["links"], solution=(plan, 0))
    assert (impact.reconverged.max_utilisation, found.max_utilisation) == (0.2, 0.2)
    assert (impact.resplit.max_utilisation, found.single_path_utilisation) == (0.4, 0.4)
    assert impact.cautions == found.cautions and "reaches 40%" in found.cautions[0]


def test_a_plan_that_drops_traffic_fills_its_links_only_if_it_is_policed():
    flows = (udp("f", "A", "B", 90),)
    plan = solve(TRIANGLE, flows, SolveSettings("lp"))
    sent, policed = (
        assess_network(TRIANGLE, flows, solution=(plan, select(plan)), policed=each)
        for each in (False, True)
    )
    assert (sent.max_utilisation, policed.max_utilisation) == pytest.approx((4.5, 1))
    assert policed.held_back_mbps == pytest.approx(70)
    assert "Policing holds back 70 Mbps" in policed.cautions[0]
    assert policed.growth(0.8) is None


def test_other_flows_cannot_make_up_for_a_site_that_is_cut_off():
    topology = network(("A", "B", 30, 1), ("B", "S", 30, 1), ("A", "C", 5, 9), ("C", "B", 5, 9))
    flows = (udp("site", "A", "S", 8), udp("bulk", "A", "B", 60))
    plan = solve(topology, flows, SolveSettings("lp", min_share=0.25))
    index = select(plan)
    planned_mbps = sum(plan.rates_by_flow(plan.solutions[index])[0])
    impact = assess(plan, index, Scenario(failed_links=("1",)))
    assert impact.reoptimised.throughput_mbps == pytest.approx(impact.before.throughput_mbps)
    assert impact.reoptimised.lost_mbps == pytest.approx(planned_mbps) and planned_mbps >= 2
    assert impact.cautions == ("There is no path for 1 flow, of 8 Mbps: A → S.",)
    worst, second, *_ = sweep_failures(plan, index)
    assert (worst.name, worst.cut_off_mbps, second.name) == ("B – S", 8, "A – B")


def test_a_trickle_does_not_count_as_served():
    flows = (udp("f", "A", "B", 9), udp("g", "A", "B", 9), udp("h", "A", "B", 9))
    plan = solve(TRIANGLE, flows, SolveSettings("lp", k=1))
    trickle = replace(
        plan.solutions[0], rates_mbps=plan.solutions[0].rates_mbps * 0 + [9, 1e-6, 0.01]
    )
    plan = replace(plan, solutions=(trickle,))
    assert starved_flows(plan, trickle) == assess(plan, 0, Scenario()).before.starved_flows == 1
    assert "1 of 3 flows gets nothing, or under 0.1%" in solution_cautions(plan, 0)[0]


def test_the_delay_at_once_is_that_of_the_traffic_which_still_arrives():
    plan = solve(TRIANGLE, (udp("f", "A", "B", 8),), SolveSettings(goal="steer"))
    impact = assess(plan, select(plan), Scenario(failed_links=("1",)))
    assert (impact.before.delay_ms, impact.immediate.delay_ms) == (4, 1)
    assert impact.immediate.lost_mbps == pytest.approx(4)


def two_detours():
    detours = (("A", "C", 80, 1), ("C", "B", 80, 1), ("A", "D", 80, 1), ("D", "B", 80, 1))
    return network(("A", "B", 10, 1), *detours)


@pytest.mark.parametrize("back_mbps", [0, 15, 32])
def test_two_waypoints_back_each_other_up_when_a_node_fails(back_mbps):
    flows = (udp("out", "A", "B", 32), udp("back", "B", "A", back_mbps))
    settings = SolveSettings(goal="steer", protect=("nodes",), target_utilisation=0.5)
    plan = solve(two_detours(), flows, settings)
    index = meeting(plan, "at_most_utilisation", 0.5)
    found = assess_network(plan.topology, flows, ["nodes"], solution=(plan, index))
    assert found.max_utilisation <= 0.4 * (1 + 1e-9)
    assert verify(plan).faults == ()
    assert not any("No solution" in n or "0.00%" in n for n in plan.report.get("notes", ()))


def test_a_target_is_called_out_of_reach_only_where_that_is_proven():
    flows = (udp("f", "A", "B", 32),)
    plan = solve(two_detours(), flows, SolveSettings(goal="steer", protect=("nodes",)))
    floor, least = plan.report["any_path_bound"], plan.solutions[0].figures["busiest_utilisation"]
    floor = max(floor or 0, plan.report["utilisation_bound"] or 0)
    assert floor < least
    with pytest.raises(InputError, match=r"No solution was found within .* none is ruled out"):
        meeting(plan, "at_most_utilisation", (floor + least) / 2)
    intact = solve(two_detours(), flows, SolveSettings(goal="steer"))
    with pytest.raises(InputError, match=r"No solution keeps every link within 10\.00%"):
        meeting(intact, "at_most_utilisation", 0.1)


def test_setting_every_link_aside_is_refused_or_holds():
    one, flows = network(("A", "B", 10, 1)), (udp("f", "A", "B", 5),)
    with pytest.raises(InputError, match="set_aside"):
        solve(one, flows, SolveSettings(goal="steer", set_aside=("0", "0r")))


@pytest.mark.parametrize("aside", [("2r", "4", "5r"), ("2r",), ("2r", "4")])
def test_links_of_very_different_sizes_can_be_set_aside(aside):
    sizes = {"AB": 2e6, "AC": 0.002, "AD": 20, "AE": 2e6, "BF": 3e4, "CE": 3, "CF": 5e5}
    topology = network(*((*ends, mbps, 1 + n % 4) for n, (ends, mbps) in enumerate(sizes.items())))
    plan = solve(
        topology, (udp("f", "D", "F", 900),), SolveSettings(goal="balance", set_aside=aside)
    )
    assert verify(plan).faults == ()
    assert plan.solutions[0].throughput_mbps == pytest.approx(900)


@pytest.mark.parametrize("algorithm", ["ospf", "ecmp"])
def test_a_baseline_with_no_way_back_holds_and_says_so(algorithm):
    links = (Link("out", "A", "B", 10, 1, "back"), Link("back", "B", "A", 0, 1, "out"))
    topology = Topology((Node("A"), Node("B")), links)
    plan = solve(topology, (Flow("f", "A", "B", 5),), SolveSettings(algorithm))
    assert verify(plan).faults == ()
    assert "acknowledgements find no capacity" in solution_cautions(plan, 0)[-1]
