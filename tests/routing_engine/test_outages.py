"""With elements out, in a window, under policies and one more failure: as worked out by hand."""

from dataclasses import replace
from functools import cache
from math import ceil

import numpy as np
import pytest

from routing_engine import Basis, Decision, Scenario, assess_network, evaluate
from routing_engine.evaluation.answer import answer_record
from routing_engine.evaluation.evaluator import Evaluator
from routing_engine.evaluation.headroom import HeadroomFinder
from routing_engine.evaluation.inside import flows_on_link, scenario_loads
from routing_engine.model.failures import FAILURE_KINDS
from routing_engine.model.plan import ACK_RATIO
from routing_engine.model.window import Window
from tests.routing_engine.backbones import seeds
from tests.routing_engine.by_hand import (
    MONDAY_S,
    ByHand,
    awkward_network,
    further_failures,
    routers_of,
    some_outage,
    some_policies,
    some_series,
)
from tests.routing_engine.networks import network, udp

STEP_S = 300
every_case = pytest.mark.parametrize("seed", seeds(45))


class Case:
    """`states` and `loads` are by hand, for each failure's kind and id, and for None."""

    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        self.topology = topology = awkward_network(rng)
        series = some_series(rng, topology, MONDAY_S + STEP_S * np.arange(40))
        first, last = int(rng.integers(10)), int(rng.integers(15, 40))
        self.flows, self.demands_mbps = series.flows, series.demands_mbps[first : last + 1]
        self.outage, self.ack_ratio = some_outage(rng, topology), ACK_RATIO * (seed % 3 == 0)
        policies = some_policies(rng, topology, series.flows)
        window = Window(MONDAY_S + STEP_S * first, MONDAY_S + STEP_S * last)
        asked = {"outage": self.outage, "window": window, "policies": policies}
        self.basis = Basis(topology, series, self.ack_ratio, **asked)
        self.found = assess_network(
            topology, series, FAILURE_KINDS, count_acks=bool(self.ack_ratio), **asked
        )
        self.evaluator = Evaluator.of(self.basis, Decision())
        self.scenarios = {None: Scenario()} | further_failures(topology)
        self.states = {
            key: ByHand(topology, self.outage, scenario, policies=policies)
            for key, scenario in self.scenarios.items()
        }
        self.loads = {
            key: state.utilisations(self.flows, self.demands_mbps, self.ack_ratio)
            for key, state in self.states.items()
        }
        self.keys = [(failure.kind, failure.id) for failure in self.found.failures]
        self.worst = np.max(list(self.loads.values()), axis=0)


case_of = cache(Case)


def billed(values, percentile):
    return sorted(values)[ceil(percentile * len(values) / 100) - 1]


@every_case
def test_loads_and_lost_traffic(seed):
    case = case_of(seed)
    found, lost = case.found, case.states[None].cut_off(case.flows)
    assert found.utilisations == pytest.approx(case.loads[None])
    # By hand, every failure is tried. Those that the engine leaves out can make nothing worse.
    assert found.worst_utilisations == pytest.approx(case.worst)
    assert [link.utilisation for link in found.links] == pytest.approx(case.worst.max(axis=1))
    assert {flow.id for flow in found.unreachable.flows} == lost
    cut_off = {key: state.cut_off(case.flows) - lost for key, state in case.states.items()}
    assert {key for key, flows in cut_off.items() if flows} <= set(case.keys)
    for key, failure in zip(case.keys, found.failures, strict=True):
        assert failure.max_utilisation == pytest.approx(case.loads[key].max())
        assert {flow.id for flow in failure.cut_off.flows} == cut_off[key]


@every_case
def test_an_outage_as_a_scenario_and_as_a_degraded_network_has_the_same_loads(seed):
    case = case_of(seed)
    untouched = replace(case.basis, outage=Scenario())
    (found,) = evaluate(untouched, scenarios=[case.outage])
    assert found.utilisations == pytest.approx(case.loads[None])
    (found,) = evaluate(
        replace(untouched, topology=case.outage.degraded(case.topology), policies=())
    )
    by_igp = ByHand(case.topology, case.outage)
    expected = by_igp.utilisations(case.flows, case.demands_mbps, case.ack_ratio)
    assert found.utilisations == pytest.approx(expected)


@every_case
def test_the_verdict_the_gate_and_how_often(seed):
    case = case_of(seed)
    is_cut = {key: bool(state.cut_off(case.flows)) for key, state in case.states.items()}
    busiest, worst = case.loads[None].max(axis=0), case.worst.max(axis=0)
    for threshold in (float(x) + 1e-4 for x in (np.median(busiest), busiest.max(), worst.max())):
        answer = answer_record(case.found, case.topology, threshold, fail_above=threshold)
        harmful = {key for key, x in case.loads.items() if is_cut[key] or x.max() > threshold}
        expected = "not_safe" if None in harmful else "safe_unless" if harmful else "safe"
        assert answer["verdict"]["safety"] == expected
        if expected != "not_safe":
            assert {case.keys[each["failure"]] for each in answer["verdict"]["dangers"]} == harmful
        assert answer["gate"]["passed"] == (worst.max() <= threshold and not is_cut[None])
        for name, values in (("normal", busiest), ("under_failure", worst)):
            over = int((values > threshold).sum())
            assert answer["how_often"][name] == pytest.approx(
                {f"p{each}": billed(values, each) for each in (50, 95, 99)}
                | {"peak": values.max(), "samples_over": over, "seconds_over": over * STEP_S}
            )
        for link, normal, failed in zip(answer["links"], case.loads[None], case.worst, strict=True):
            assert link["samples_over"] == (normal > threshold).sum()
            assert link["samples_over_under_failure"] == (failed > threshold).sum()
            assert link["p95_under_failure"] == pytest.approx(billed(failed, 95))


@every_case
def test_delays(seed):
    case = case_of(seed)
    rows = case.found.delays.rows(case.flows, range(len(case.flows)))
    for flow, row in zip(case.flows, rows, strict=True):
        routes = {key: state.route(flow.source, flow.target) for key, state in case.states.items()}
        if not routes[None]:
            assert (row.delay_ms, row.worst_ms) == (None, None)
            continue
        worst_ms = max(route[1] for route in routes.values() if route)
        assert (row.delay_ms, row.worst_ms) == (routes[None][1], worst_ms)
        assert routes[None if row.failure is None else case.keys[row.failure]][1] == worst_ms
        assert row.cut_off_by == sum(bool(state.cut_off([flow])) for state in case.states.values())


@every_case
def test_one_failure_in_full_and_the_flows_on_a_link(seed):
    case = case_of(seed)
    for key in [None, *case.keys[:2]]:
        scenario, state, loads = case.scenarios[key], case.states[key], case.loads[key]
        whole = scenario_loads(case.evaluator, scenario, 3)
        assert whole.utilisations == pytest.approx(loads[:, 3])
        assert set(whole.links_down) == state.links.keys() - state.capacities_mbps.keys()
        assert {flow.id for flow in whole.cut_off.flows} == state.cut_off(case.flows)
        for row in np.argsort(-loads.max(axis=1))[:3]:
            link = case.topology.links[row].id
            on_it = flows_on_link(case.evaluator, scenario, link, None, 100)
            sent = list(zip(case.flows, case.demands_mbps[on_it.sample], strict=True))
            now, before = (
                {f.id: mbps * each.shares(f, case.ack_ratio)[link] for f, mbps in sent}
                for each in (state, case.states[None])
            )
            listed = {flow.id: flow.mbps for flow in on_it.flows}
            assert listed == pytest.approx({name: mbps for name, mbps in now.items() if mbps})
            assert sum(listed.values()) == pytest.approx(on_it.load_mbps)
            assert on_it.utilisation == pytest.approx(loads[row].max())
            for flow in on_it.flows:
                assert flow.moved_mbps == pytest.approx(now[flow.id] - before[flow.id], abs=1e-9)


@every_case
def test_the_room_between_two_routers_takes_a_link_exactly_to_the_threshold(seed):
    case, rng = case_of(seed), np.random.default_rng(seed)
    finder = HeadroomFinder(case.basis, Decision(), case.evaluator, case.found)
    threshold = float(case.worst.max()) + 0.1
    any_pair = rng.choice(routers_of(case.topology), 2, replace=False)
    for source, target in ((case.flows[0].source, case.flows[0].target), any_pair.tolist()):
        room = finder.between(source, target, threshold)
        new = replace(case.flows[0], source=source, target=target, protocol="tcp")
        if not case.states[None].route(source, target):
            assert (room.normal, room.under_failure) == (None, None)
            continue
        for fit, keys in ((room.normal, [None]), (room.under_failure, case.states)):
            added_mbps = np.full((1, 1), fit.mbps)
            added = {
                k: case.states[k].utilisations([new], added_mbps, case.ack_ratio) for k in keys
            }
            highest = max((case.loads[key] + added[key]).max() for key in keys)
            assert highest == pytest.approx(threshold)
        cutting = {key for key, state in case.states.items() if state.cut_off([new])}
        assert {case.keys[index] for index in room.cut_off_by} == cutting


@pytest.mark.parametrize("costs", [(None, None, None, None), (2, 0, 1, 1), (2, 0, 2, 1)])
@pytest.mark.parametrize("drained", [("4",), ("0", "2"), ("1", "3")])
def test_a_drain_keeps_a_tie_between_a_lan_and_two_circuits(costs, drained):
    topology = network(*((a, b, 10, 1) for a, b in ("AL", "LB", "AC", "CB", "BD")))
    by_id = dict(zip(("0", "1", "2", "3"), costs, strict=True))
    topology = replace(
        topology,
        nodes=tuple(replace(node, lan=node.id == "L") for node in topology.nodes),
        links=tuple(replace(link, igp_cost=by_id.get(link.id, 1)) for link in topology.links),
    )
    flows, outage = (udp("f", "A", "B", 4),), Scenario(drained_links=drained)
    (found,) = evaluate(Basis(topology, flows, outage=outage))
    expected = ByHand(topology, outage).utilisations(flows, np.array([[4.0]]))
    assert found.utilisations == pytest.approx(expected)


def test_the_cases_have_what_they_are_there_for():
    cases = [case_of(seed) for seed in range(20)]
    outages = [case.outage.to_record() for case in cases]
    assert len({field for outage in outages for field in outage}) == 6
    assert any(case.found.unreachable.flow_count for case in cases)
    assert any("by a drained router" in each for case in cases for each in case.found.reservations)
