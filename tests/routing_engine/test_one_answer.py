"""Break, Assess, the report and the checker's own code agree, for every goal and scenario."""

import re
import runpy
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from routing_engine import (
    GOALS,
    Basis,
    ByPolicies,
    Decision,
    Scenario,
    Segment,
    SegmentPolicy,
    SolveSettings,
    assess,
    assess_network,
    evaluate,
    flow_rates_mbps,
    link_loads_mbps,
    solve,
    sweep_failures,
    verify,
)
from routing_engine.evaluation.report.html import Report, Side
from routing_engine.model.failures import PROTECTIONS, single_failures
from routing_engine.model.records import to_record, topology_to_record
from routing_engine.verification.ecmp import Ecmp
from routing_engine.verification.edits import edited_plan
from routing_engine.verification.facts import Facts
from routing_engine.verification.steering import Steered
from routing_engine.whatif.impact import Event, Running
from tests.routing_engine.backbones import SCENARIOS, SETTINGS, backbone, seeds
from tests.support.metric_goal import METRIC

FEW_METRICS = (("max_changes", 2), ("effort", 0.1))
EVERY_KIND = SETTINGS | {
    "metric": SolveSettings(goal="metric", count_acks=True),
    "tune": SolveSettings(goal="tune", count_acks=True, own=FEW_METRICS),
    "expand": SolveSettings(goal="expand", target_utilisation=0.7, own=FEW_METRICS),
    "metrics, then policies": SolveSettings(goal="steer", max_policies=2, own=FEW_METRICS),
}


def every_plan(test):
    """The kinds that search for metrics take longer, and have fewer seeds."""
    cases = [
        pytest.param(kind, *seed.values, marks=seed.marks)
        for kind, settings in EVERY_KIND.items()
        for seed in seeds(3 if settings.own else 9)
    ]
    return pytest.mark.parametrize(("kind", "seed"), cases)(test)


@pytest.fixture(autouse=True)
def metric_goal(monkeypatch):
    monkeypatch.setitem(GOALS, METRIC.name, METRIC)


@cache
def chosen(kind, seed):
    """A plan, and one of its solutions."""
    plan = solve(*backbone(seed), EVERY_KIND[kind])
    return plan, int(np.random.default_rng(seed).integers(len(plan.solutions)))


def checked_loads_mbps(plan, index, scenario):
    """The loads once reconverged and the flows with no path, by the checker's code alone."""
    plan = edited_plan(plan, plan.solutions[index])
    facts, (solution,) = Facts(plan), plan.solutions
    down, size = scenario.down_positions(plan.topology), len(facts.terminal)
    igp, legs = Ecmp(facts, down), facts.target * size + facts.source
    sent_mbps = facts.demand_mbps * scenario.demand_scale
    on_paths_mbps = np.zeros(len(facts.tail))
    stays = np.zeros(len(legs), dtype=bool)
    if solution.policies is None and plan.algorithm != "ecmp":
        if not facts.carries_all:
            planned_mbps = np.bincount(facts.owner, solution.rates_mbps, len(legs))
            sent_mbps = np.minimum(sent_mbps, planned_mbps)
        weights = solution.rates_mbps * (facts.crosses[:, list(down)].sum(axis=1) == 0)
        totals = np.bincount(facts.owner, weights, len(legs))
        stays = totals > 0
        shares = weights / np.where(stays, totals, 1)[facts.owner]
        on_paths_mbps = facts.loads_mbps(shares * sent_mbps[facts.owner])
    traffic_mbps = np.column_stack([sent_mbps, sent_mbps * facts.ack_ratio]) * ~stays[:, None]
    loads_mbps = igp.loads(legs, traffic_mbps)
    if solution.policies:
        steered = Steered(facts)
        lists = steered.lists(solution.policies)
        by_pair = np.zeros((len(steered.pair_legs), 2))
        np.add.at(by_pair, steered.pair_of_flow, traffic_mbps)
        moved_mbps = lists.shares(igp)[:, None] * by_pair[lists.pairs]
        moves = lists.moves().tocoo()
        loads_mbps += igp.loads(moves.col, moves.data[:, None] * moved_mbps[moves.row])
        loads_mbps += lists.on_links.T @ moved_mbps
    data_mbps, acks_mbps = loads_mbps.T
    return on_paths_mbps + data_mbps + acks_mbps[facts.reverse], ~igp.joined[legs]


def assessed(plan, index):
    options = {"count_acks": bool(plan.ack_ratio), "policed": Decision.of(plan, index).policed}
    return assess_network(plan.topology, plan.flows, PROTECTIONS, solution=(plan, index), **options)


def capacities_mbps(plan, index):
    links = edited_plan(plan, plan.solutions[index]).topology.links
    return np.array([link.capacity_mbps for link in links])


@every_plan
def test_a_front_has_the_evaluators_figures(kind, seed):
    plan, _ = chosen(kind, seed)
    assert verify(plan).faults == ()
    for index, solution in enumerate(plan.solutions):
        (found,) = evaluate(Basis.of_plan(plan), Decision.of(plan, index))
        assert found.loads_mbps[:, 0] == pytest.approx(link_loads_mbps(plan, solution), abs=1e-9)
        if busiest := solution.figures.get("busiest_utilisation"):
            assert found.utilisations.max() == pytest.approx(busiest)
        if found.utilisations.max() <= 1:
            rates_mbps, delays_ms = found.delivered()
            assert rates_mbps == pytest.approx(flow_rates_mbps(plan, solution), abs=1e-6)
            cost = solution.delay_ms * solution.throughput_mbps
            assert rates_mbps @ delays_ms == pytest.approx(cost)


@every_plan
def test_break_has_the_checkers_loads_in_any_scenario(kind, seed):
    plan, index = chosen(kind, seed)
    demands_mbps = np.array([flow.demand_mbps for flow in plan.flows])
    for scenario in SCENARIOS:
        impact = assess(plan, index, scenario)
        loads_mbps, cut_off = checked_loads_mbps(plan, index, scenario)
        assert impact.reconverged.link_loads_mbps == pytest.approx(loads_mbps, abs=1e-9)
        lost_mbps = demands_mbps[cut_off].sum() * scenario.demand_scale
        assert impact.cut_off.peak_mbps == pytest.approx(lost_mbps)
        assert any("no path" in caution for caution in impact.cautions[:1]) == cut_off.any()


@every_plan
def test_assess_the_sweep_and_the_report_have_breaks_loads(kind, seed):
    plan, index = chosen(kind, seed)
    found, running = assessed(plan, index), Running(plan, index)
    in_assess = {(each.kind, each.id): each for each in found.failures}
    in_sweep = {(each.kind, each.id): each for each in sweep_failures(plan, index, True)}
    worst = checked_loads_mbps(plan, index, Scenario())[0] / capacities_mbps(plan, index)
    assert [link.peak for link in found.links] == pytest.approx(worst, abs=1e-9)
    for failure in single_failures(plan.topology, PROTECTIONS):
        stage = Event(plan, index, failure.scenario, running=running).reconverged()
        loads_mbps, _ = checked_loads_mbps(plan, index, failure.scenario)
        assert stage.link_loads_mbps == pytest.approx(loads_mbps, abs=1e-9)
        assert in_assess[failure[:2]].max_utilisation == pytest.approx(stage.max_utilisation)
        worst = np.maximum(worst, loads_mbps / capacities_mbps(plan, index))
    assert [link.utilisation for link in found.links] == pytest.approx(worst, abs=1e-9)
    for key, swept in in_sweep.items():  # it leaves out the links of hosts
        assert swept.max_utilisation_reconverged == pytest.approx(in_assess[key].max_utilisation)
        assert swept.cut_off_mbps == pytest.approx(in_assess[key].cut_off.peak_mbps)
    cut_off_mbps = [harm.cut_off_mbps for harm in in_sweep.values()]
    assert cut_off_mbps == sorted(cut_off_mbps, reverse=True)

    page = Report("Report", Side("Solution", plan.topology, found)).html()
    shown = re.search(r"Busiest link under the worst failure.*?>([\d,.]+)%", page, re.DOTALL)
    assert float(shown[1].replace(",", "")) == pytest.approx(100 * worst.max(), abs=0.0501)


def random_policy(rng, topology, source, target):
    """Lists of up to three node and link segments, and then the target's."""

    def segment():
        link = topology.links[rng.integers(len(topology.links))]
        return Segment(link.target, (link.id,) * int(rng.random() < 0.5))

    lists = (
        (*(segment() for _ in range(rng.integers(4))), Segment(target))
        for _ in range(rng.integers(1, 4))
    )
    return SegmentPolicy(source, target, {each: int(rng.integers(1, 9)) for each in lists})


def for_the_reference(policy):
    def part(segment):
        return {"link": segment.links[0]} if segment.links else {"node": segment.end}

    lists = [{"weight": w, "segments": list(map(part, each))} for each, w in policy.lists.items()]
    return {"source": policy.source, "target": policy.target, "segment_lists": lists}


@pytest.mark.parametrize("seed", range(20))
def test_any_segment_lists_load_the_links_as_the_reference_says(shared, seed):
    reference, rng = (
        runpy.run_path(shared / "tools" / "check_policies.py"),
        np.random.default_rng(seed),
    )
    topology, flows = backbone(seed)
    topology = replace(topology, nodes=tuple(replace(n, terminal=False) for n in topology.nodes))
    pairs = sorted({(flow.source, flow.target) for flow in flows[:5]})
    policies = tuple(random_policy(rng, topology, *ends) for ends in pairs)
    network = reference["Network"](topology_to_record(topology)["links"])
    matrices = [network.matrix(list(map(to_record, flows)))]
    scenarios = [Scenario(), *(f.scenario for f in single_failures(topology, PROTECTIONS))]
    for found in evaluate(Basis(topology, flows), Decision(ByPolicies(policies)), scenarios):
        igp = reference["Igp"](network, tuple(found.down))
        expected = igp.peak_utilisation(list(map(for_the_reference, policies)), matrices)
        assert found.utilisations[:, 0] == pytest.approx(expected, abs=1e-9)
