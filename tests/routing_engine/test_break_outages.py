"""Break and replanning honour drains and lost members, for every goal."""

from dataclasses import replace
from itertools import permutations

import networkx as nx
import numpy as np
import pytest

from routing_engine import (
    Basis,
    Decision,
    Scenario,
    SolveSettings,
    assess,
    evaluate,
    link_loads_mbps,
    replan,
    solve,
    verify,
)
from routing_engine.model.basis import BasisLabels
from routing_engine.storage.plan_file import plan_to_json
from routing_engine.whatif.edits import without_failed
from routing_engine.whatif.outages import UnplannableDrainError, for_planning
from tests.routing_engine.backbones import SETTINGS, backbone, seeds
from tests.routing_engine.networks import TRIANGLE, network, udp
from tests.support.command_line import flowfront, read

GOALS = {
    "throughput": SolveSettings(algorithm="lp", count_acks=False),
    "balance": SolveSettings(goal="balance"),
    "steer": SolveSettings(goal="steer"),
}
OUTAGES = (
    Scenario(drained_links=("0r",), failed_members=("2", "2r")),
    Scenario(drained_nodes=("C",), failed_members=("0",)),
    Scenario(drained_links=("1",), failed_links=("4",), failed_members=("3",) * 3),
)


def bundled(topology, members=4, least=2):
    links = (replace(link, members=members, min_members=least) for link in topology.links)
    return replace(topology, links=tuple(links))


def graph_for(topology, source, closed=()):
    """The links that traffic from this source may take."""
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(topology.node_index)
    for link in topology.links:
        relays = link.source == source or not topology.node(link.source).terminal
        if relays and link.capacity_mbps and link.id not in closed:
            graph.add_edge(link.source, link.target, link.id)
    return graph


def check_loads(topology, flows, outage, loads_mbps):
    """A drained link or router carries no more than the flows that cannot do without it."""
    left = outage.degraded(topology)
    drained = {topology.links[link].id for link in outage.drained_positions(topology)}
    stuck_mbps = sum(
        flow.demand_mbps
        for flow in flows
        if not nx.has_path(graph_for(left, flow.source, drained), flow.source, flow.target)
    )
    for link in drained:
        assert loads_mbps.get(link, 0) <= stuck_mbps + 1e-6
    for node in outage.drained_nodes:
        sent_mbps = sum(loads_mbps.get(x.id, 0) for x in topology.links if x.source == node)
        assert sent_mbps <= sum(f.demand_mbps for f in flows if f.source == node) + 1e-6


@pytest.mark.parametrize("seed", seeds(6))
@pytest.mark.parametrize("kind", SETTINGS)
def test_break_agrees_with_an_assessment_and_keeps_off_what_is_drained(kind, seed):
    topology, flows = backbone(seed)
    topology, flows = bundled(topology), tuple(replace(flow, protocol="udp") for flow in flows)
    plan, outage = solve(topology, flows, SETTINGS[kind]), OUTAGES[seed % len(OUTAGES)]
    impact = assess(plan, 0, outage)
    (assessed,) = evaluate(replace(Basis.of_plan(plan), outage=outage), Decision.of(plan, 0))
    assert impact.reconverged.link_loads_mbps == pytest.approx(assessed.loads_mbps[:, 0])
    assert impact.cut_off.flow_count == assessed.cut_off.sum()

    left_mbps = np.array([link.capacity_mbps for link in outage.degraded(topology).links])
    for stage in (impact.immediate, impact.reconverged, impact.resplit, impact.reoptimised):
        shares = stage.link_loads_mbps[left_mbps > 0] / left_mbps[left_mbps > 0]
        assert stage.max_utilisation == pytest.approx(shares.max())
    for stage in (impact.reconverged, impact.reoptimised):
        by_link = dict(zip(topology.link_index, stage.link_loads_mbps, strict=True))
        check_loads(topology, flows, outage, by_link)

    if not plan.is_baseline:
        left, _ = without_failed(topology, BasisLabels(), outage)
        again = replan(plan, 0, left, flows)
        assert verify(again).faults == ()
        for solution in again.solutions:
            by_link = dict(zip(left.link_index, link_loads_mbps(again, solution), strict=True))
            check_loads(topology, flows, outage, by_link)


@pytest.mark.parametrize("seed", range(60))
def test_a_planner_can_use_a_drained_link_only_where_there_is_no_other_way(seed):
    topology, _ = backbone(seed)
    ids = [link.id for link in topology.links]
    drained = tuple(np.random.default_rng(seed).choice(ids, 1 + seed % 4).tolist())
    closed = {each for link in drained for each in (link, topology.link(link).reverse)}
    try:
        left = for_planning(topology, Scenario(drained_links=drained)).degraded(topology)
    except UnplannableDrainError:
        ends = ((link.source, link.target) for link in map(topology.link, closed))
        assert not all(nx.has_path(graph_for(topology, a, closed), a, b) for a, b in ends)
        return
    for ends in permutations(topology.node_index, 2):
        paths = list(nx.all_simple_edge_paths(graph_for(left, ends[0]), *ends))
        assert bool(paths) == nx.has_path(graph_for(topology, ends[0]), *ends)
        if nx.has_path(graph_for(topology, ends[0], closed), *ends):
            assert closed.isdisjoint(link for path in paths for *_, link in path)


@pytest.mark.parametrize("goal", GOALS)
def test_a_router_with_only_drained_links_keeps_its_own_traffic_and_carries_no_other(goal):
    flows = (udp("big", "A", "B", 16), udp("own", "C", "B", 3))
    impact = assess(solve(TRIANGLE, flows, GOALS[goal]), 0, Scenario(drained_links=("1", "2")))
    loads_mbps = dict(zip(TRIANGLE.link_index, impact.reoptimised.link_loads_mbps, strict=True))
    assert loads_mbps["1"] == 0 and impact.reoptimised.flow_rates_mbps[1] == pytest.approx(3)


def test_break_says_that_it_takes_paths_over_a_drain_to_be_withdrawn():
    plan = solve(TRIANGLE, (udp("f", "A", "B", 16),), GOALS["throughput"])
    (note,) = assess(plan, 0, Scenario(drained_nodes=("C",))).notes
    assert "planned path over what is drained: 1." in note


def test_drains_that_no_plan_can_honour_are_refused_and_not_passed_over():
    square = network(*((a, b, 10, 1) for a, b in ("AB", "BC", "CD", "DA")))
    halves = Scenario(drained_links=("0", "2"))
    with pytest.raises(UnplannableDrainError, match="A ↔ B; C ↔ D"):
        without_failed(square, BasisLabels(), halves)
    impact = assess(solve(square, (udp("f", "A", "D", 15),), GOALS["balance"]), 0, halves)
    assert impact.reoptimised.max_utilisation == impact.reconverged.max_utilisation == 1.5
    assert "No new plan was made" in impact.notes[-1]


def test_the_commands_take_members_and_drains(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plan = solve(bundled(TRIANGLE), (udp("f", "A", "B", 8),), GOALS["balance"])
    (tmp_path / "plan").write_text(plan_to_json(plan))
    assert flowfront("failures plan --fail-member 0 --drain-node C -o impact") == 0
    for stage in ("immediate", "reconverged", "reoptimised"):
        assert read("impact")[stage]["max_utilisation"] == pytest.approx(8 / 7.5)

    assert flowfront("replan plan --fail-member 0 --drain-link 2 -o first") == 0
    assert flowfront("replan first --fail-member 0 -o second") == 0
    assert flowfront("verify second") == 0
    second = read("second")
    assert second["report"]["basis"]["without"] == ["C ↔ B (drained)", "2 members of A ↔ B"]
    assert second["solutions"][0]["figures"]["busiest_utilisation"] == pytest.approx(8 / 5)
