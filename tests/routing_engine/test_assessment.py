"""Assessments, against NetworkX's paths and against the independent audit of policies."""

import json
import runpy
from collections import Counter
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from routing_engine import (
    Assessment,
    CancelledError,
    InputError,
    Monitor,
    Scenario,
    Series,
    SolveSettings,
    assess_network,
    link_utilisations,
    solve,
)
from routing_engine.model.records import to_record
from routing_engine.whatif.edits import edited
from tests.routing_engine.networks import TRIANGLE, cases, network, routes_of, udp

EVERYTHING = ("links", "nodes", "groups")


@st.composite
def weeks(draw):
    """Small metrics that differ each way, two risk groups, and a few samples."""
    topology, flows = draw(cases(max_nodes=7, max_flows=8))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    links = tuple(
        replace(
            link,
            igp_cost=float(rng.integers(1, 4)),
            risk_groups=tuple(name for name in ("duct", "bridge") if rng.random() < 0.15),
        )
        for link in topology.links
    )
    demands_mbps = rng.random((4, len(flows))) * [flow.demand_mbps for flow in flows]
    return replace(topology, links=links), Series(flows, 300.0 * np.arange(4), demands_mbps)


def igp_shares(topology, flow, down):
    """Each link's share of the flow, from all its cheapest paths; None if it has none."""
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(topology.node_index)
    for link in topology.links:
        if link.id not in down and (
            link.source == flow.source or not topology.node(link.source).terminal
        ):
            graph.add_edge(link.source, link.target, link.id)
    paths = [
        [key for *_, key in edges]
        for edges in nx.all_simple_edge_paths(graph, flow.source, flow.target)
    ]
    if not paths:
        return None
    costs = [sum(topology.link(i).igp_cost for i in path) for path in paths]
    paths = [path for path, cost in zip(paths, costs, strict=True) if cost == min(costs)]
    choices = Counter(topology.link(i).source for i in {i for path in paths for i in path})
    shares = Counter()
    for path in paths:
        shares.update(
            dict.fromkeys(path, 1 / np.prod([choices[topology.link(i).source] for i in path]))
        )
    return shares


def assert_as_worked_out(found, topology, series, shares_of):
    def outcome(down):
        shares = [shares_of(flow, down) for flow in series.flows]
        per_mbps = [
            [(own or {}).get(x.id, 0) / x.capacity_mbps for x in topology.links] for own in shares
        ]
        return series.demands_mbps @ per_mbps, np.array([own is None for own in shares])

    intact, unreachable = outcome(set())
    assert found.utilisations == pytest.approx(intact.T)
    assert found.unreachable.flow_count == unreachable.sum()
    outcomes = []
    for failure in found.failures:
        mask = Scenario(**{f"failed_{failure.kind}s": (failure.id,)}).down_links(topology)
        assert failure.links == tuple(np.array(list(topology.link_index))[mask])
        loads, cut_off = outcome(set(failure.links))
        outcomes.append(loads)
        own = [failure.kind == "node" and failure.id in (f.source, f.target) for f in series.flows]
        for reported_mbps, flows in (
            (failure.cut_off.peak_mbps, np.invert(own)),
            (failure.own_mbps, own),
        ):
            lost_mbps = series.demands_mbps @ (cut_off & ~unreachable & flows)
            assert reported_mbps == pytest.approx(lost_mbps.max())
        assert failure.max_utilisation == pytest.approx(loads.max())
        assert loads[failure.sample, topology.link_index[failure.link]] == pytest.approx(
            loads.max()
        )
    for column, link in enumerate(found.links):
        assert (link.now, link.peak) == pytest.approx((intact[-1, column], intact[:, column].max()))
        assert intact[link.peak_sample, column] == pytest.approx(link.peak)
        assert link.utilisation == pytest.approx(
            max(x[:, column].max() for x in (intact, *outcomes))
        )
        cause = intact if link.failure is None else outcomes[link.failure]
        assert cause[link.worst_sample, column] == pytest.approx(link.utilisation)
        assert link.failure is None or link.utilisation > link.peak


@given(case=weeks())
def test_the_igps_loads_are_those_of_every_cheapest_path(case):
    topology, series = case
    found = assess_network(topology, series, EVERYTHING)
    groups = {group for link in topology.links for group in link.risk_groups}
    relays = sum(not node.terminal for node in topology.nodes)
    assert len(found.failures) == len(topology.links) // 2 + len(groups) + relays
    assert_as_worked_out(found, topology, series, lambda *asked: igp_shares(topology, *asked))


@given(case=weeks(), algorithm=st.sampled_from(["lp", "ospf"]))
def test_a_solution_keeps_its_split_over_the_paths_that_survive(case, algorithm):
    topology, series = case
    plan = solve(topology, series.flows, SolveSettings(algorithm, k=3))
    routes = routes_of(plan, plan.solutions[0])

    def shares_of(flow, down):
        left = [(p, mbps) for f, p, mbps in routes if f == flow and mbps and down.isdisjoint(p)]
        shares = Counter()
        for path, mbps in left:
            shares.update(dict.fromkeys(path, mbps / sum(mbps for _, mbps in left)))
        return shares or igp_shares(topology, flow, down)

    found = assess_network(topology, series, EVERYTHING, solution=(plan, 0))
    assert_as_worked_out(found, topology, series, shares_of)


@given(case=weeks())
def test_loads_agree_with_the_audit_of_policies(case, shared):
    tool = runpy.run_path(str(shared / "tools" / "check_policies.py"))
    topology, series = case
    topology = replace(topology, nodes=tuple(replace(n, terminal=False) for n in topology.nodes))
    theirs = tool["Network"](list(map(to_record, topology.links)))
    matrices = [
        theirs.matrix(
            [to_record(f) | {"demand_mbps": x} for f, x in zip(series.flows, row, strict=True)]
        )
        for row in series.demands_mbps
    ]
    peaks = [
        tool["Igp"](theirs, down).peak_utilisation([], matrices) for down in ((), *theirs.circuits)
    ]
    links = assess_network(topology, series, ["links"]).links
    assert [link.peak for link in links] == pytest.approx(peaks[0], abs=1e-9)
    assert [link.utilisation for link in links] == pytest.approx(np.max(peaks, axis=0), abs=1e-9)


@given(case=cases())
def test_a_balanced_solution_has_its_planned_loads_with_acknowledgements(case):
    plan = solve(*case, SolveSettings(goal="balance", count_acks=True))
    found = assess_network(*case, solution=(plan, 0), count_acks=True)
    assert [link.peak for link in found.links] == pytest.approx(
        link_utilisations(plan, plan.solutions[0])
    )


def test_samples_in_several_blocks_and_failures_on_several_threads(monkeypatch):
    demands_mbps = np.random.default_rng(0).permutation(np.arange(1.0, 601))[:, None]
    series = Series((udp("f", "A", "B", 0),), np.arange(600.0), demands_mbps)
    monkeypatch.setattr("routing_engine.evaluation.evaluator.thread_count", lambda _: 2)
    found = assess_network(TRIANGLE, series, ["links"])
    direct, detour, top = found.links[0], found.links[2], demands_mbps.argmax()
    assert (direct.p95, direct.peak, direct.peak_sample, direct.failure) == (57, 60, top, None)
    assert (detour.peak, detour.utilisation, detour.worst_sample) == (0, 60, top)
    assert found.failures[detour.failure].name == "A – B"


def test_traffic_can_grow_until_a_link_reaches_the_threshold():
    flows = (udp("1", "A", "B", 2), udp("2", "A", "C", 3))
    found = assess_network(TRIANGLE, flows, ["links"])
    normal, protected = found.growth(0.6), found.growth(0.6, under_failure=True)
    assert (normal.factor, normal.link, protected.factor) == (
        pytest.approx(2),
        "1",
        pytest.approx(1.2),
    )
    assert assess_network(TRIANGLE, flows).growth(0.6, under_failure=True) is None
    assert assess_network(TRIANGLE, (udp("1", "A", "B", 0),)).growth(0.6) is None
    stored = json.loads(json.dumps(found.to_record()))
    assert Assessment.from_record(stored).to_record() == found.to_record()


def test_a_solution_is_found_again_on_a_changed_network_with_other_flows():
    plan = solve(TRIANGLE, (udp("old", "A", "B", 16),), SolveSettings(goal="balance"))
    flows = (udp("new", "C", "B", 1), udp("renamed", "A", "B", 4))
    found = assess_network(TRIANGLE, flows, solution=(plan, 0))
    assert [link.peak for link in found.links[::2]] == pytest.approx([0.2, 0.2, 0.3])
    assert "Flows with no path in the solution, which follow the IGP: 1." in found.notes
    smaller = assess_network(edited(TRIANGLE, {"removed_links": ["0"]}), flows, solution=(plan, 0))
    assert [link.peak for link in smaller.links[::2]] == pytest.approx([0.4, 0.5])


def test_a_solution_that_drops_traffic_says_that_all_is_sent():
    flows = (udp("f", "A", "B", 40),)
    found = assess_network(
        TRIANGLE, flows, solution=(solve(TRIANGLE, flows, SolveSettings("lp")), 0)
    )
    assert found.peak_utilisation == pytest.approx(2)
    assert any("carries 50.00% of its demand" in note for note in found.notes)


def test_a_node_whose_only_way_out_fails_is_no_longer_a_next_hop():
    topology = network(("A", "B", 10, 1), ("B", "D", 10, 1), ("A", "C", 10, 1), ("C", "D", 10, 1))
    one_way = tuple(replace(link, reverse=None) for link in topology.links[::2])
    found = assess_network(replace(topology, links=one_way), (udp("f", "A", "D", 8),), ["links"])
    assert [failure.max_utilisation for failure in found.failures] == [0.8] * 4


def test_refusals_and_stopping(monkeypatch):
    flows = (udp("f", "A", "B", 1),)
    with pytest.raises(InputError, match="expected links, nodes, groups, members, not 'sites'"):
        assess_network(TRIANGLE, flows, ["sites"])
    with pytest.raises(CancelledError):
        assess_network(TRIANGLE, flows, ["links"], monitor=Monitor(should_stop=lambda: True))
    monkeypatch.setattr("routing_engine.evaluation.result.MAX_LOADS", 5)
    with pytest.raises(InputError, match="more than the limit of 5 loads"):
        assess_network(TRIANGLE, flows)
