import json
from dataclasses import replace

import pytest
from hypothesis import given, settings

from routing_engine.errors import InputError
from routing_engine.model.scenario import Scenario
from routing_engine.settings import SolveSettings
from routing_engine.solve import solve
from routing_engine.whatif.impact import assess
from routing_engine.whatif.sweep import sweep_failures
from routing_engine.whatif.upgrades import upgrade_candidates
from tests.routing_engine.networks import TRIANGLE, cases, network, udp

LP = SolveSettings("lp")
THREE_WAYS = network(("A", "B", 10, 1), ("A", "B", 10, 2), ("A", "B", 10, 3))


def losses(impact):
    return [stage.lost_mbps for stage in (impact.immediate, impact.resplit, impact.reoptimised)]


def test_each_stage_wins_back_more_of_a_failed_links_traffic():
    plan = solve(THREE_WAYS, (udp("f", "A", "B", 15),), replace(LP, k=2))
    impact = assess(plan, 0, Scenario(failed_links=("0r",)))
    assert impact.down_links == ("0", "0r")
    assert losses(impact) == pytest.approx([10, 5, 0])
    assert impact.resplit.link_loads_mbps.tolist() == [0, 0, 15, 0, 0, 0]
    assert json.loads(json.dumps(impact.to_record()))["reoptimised"]["delay_ms"] == 3


@pytest.mark.parametrize("algorithm", ["lp", "ospf"])
def test_a_flow_that_loses_its_only_path_takes_the_next_quickest(algorithm):
    plan = solve(THREE_WAYS, (udp("f", "A", "B", 8),), SolveSettings(algorithm))
    impact = assess(plan, 0, Scenario(failed_links=("0",)))
    assert losses(impact) == [8, 0, 0]
    assert impact.resplit.delay_ms == 2


def test_a_failed_node_cuts_off_its_own_flows():
    plan = solve(TRIANGLE, (udp("f", "A", "B", 5), udp("g", "A", "C", 3)), LP)
    assert losses(assess(plan, 0, Scenario(failed_nodes=("C",)))) == [3, 3, 3]


def test_more_demand_overloads_the_old_routes():
    plan = solve(THREE_WAYS, (udp("f", "A", "B", 8),), LP)
    assert losses(assess(plan, 0, Scenario(demand_scale=4))) == pytest.approx([22, 22, 2])


def test_reoptimising_keeps_to_a_choice_of_low_delay():
    plan = solve(THREE_WAYS, (udp("f", "A", "B", 30),), SolveSettings(population=8))
    plan = replace(plan, solutions=plan.solutions[:1])
    impact = assess(plan, 0, Scenario(failed_links=("0",)))
    assert impact.before.throughput_mbps == pytest.approx(10)
    assert impact.reoptimised.throughput_mbps == pytest.approx(10)


@pytest.mark.parametrize(
    ("min_share", "note"), [(0.9, "highest feasible is 50%"), ("max", "from 100.00% to 50.00%")]
)
def test_a_guarantee_that_the_failure_breaks_is_noted(min_share, note):
    plan = solve(TRIANGLE, (udp("f", "A", "B", 20),), replace(LP, min_share=min_share))
    impact = assess(plan, 0, Scenario(failed_links=("0",)))
    assert impact.reoptimised.throughput_mbps == pytest.approx(10)
    assert note in impact.notes[0]


def test_unknown_names_are_refused_together():
    with pytest.raises(InputError, match=r"no link 'x'\n.*no node 'y'\n.*group 'z'"):
        Scenario(("x",), ("y",), ("z",)).down_links(TRIANGLE)


def test_the_sweep_ranks_links_groups_and_nodes_by_harm():
    links = tuple(replace(x, risk_groups=("duct",)) if x.id in "01" else x for x in TRIANGLE.links)
    plan = solve(replace(TRIANGLE, links=links), (udp("f", "A", "B", 12),), LP)
    harms = sweep_failures(plan, 0, include_nodes=True)
    assert [(h.id, h.lost_immediate_mbps, h.lost_reoptimised_mbps) for h in harms] == [
        ("duct", 12, 12),
        ("A", 12, 12),
        ("B", 12, 12),
        ("0", 10, 2),
        ("1", 2, 2),
        ("2", 2, 2),
        ("C", 2, 2),
    ]


@settings(max_examples=20)
@given(cases())
def test_reoptimising_is_feasible_and_never_worse_than_doing_nothing(case):
    plan = solve(*case, LP)
    impact = assess(plan, 0, Scenario(failed_links=("0",)))
    assert impact.reoptimised.throughput_mbps >= impact.immediate.throughput_mbps * (1 - 1e-6)
    for link, load in zip(plan.topology.links, impact.reoptimised.link_loads_mbps, strict=True):
        assert load <= (0 if link.id in impact.down_links else link.capacity_mbps * (1 + 1e-6))


@settings(max_examples=20)
@given(cases())
def test_an_upgrade_buys_what_solving_the_upgraded_network_shows(case):
    topology, flows = case
    plan = solve(*case, LP)
    for upgrade in upgrade_candidates(plan)[:2]:
        links = tuple(
            replace(
                x, capacity_mbps=x.capacity_mbps + upgrade.added_mbps * (x.id == upgrade.link_id)
            )
            for x in topology.links
        )
        (upgraded,) = solve(replace(topology, links=links), flows, LP).solutions
        expected_mbps = plan.solutions[0].throughput_mbps + upgrade.gain_mbps
        assert upgraded.throughput_mbps == pytest.approx(expected_mbps)
        assert upgrade.gain_mbps <= upgrade.gain_per_mbps * upgrade.added_mbps + 1e-6


def test_only_the_bottleneck_is_worth_upgrading():
    plan = solve(network(("A", "B", 50, 1), ("B", "C", 10, 1)), (udp("f", "A", "C", 99),), LP)
    assert [(u.link_id, u.gain_per_mbps, u.gain_mbps) for u in upgrade_candidates(plan)] == [
        ("1", 1, 1)
    ]
