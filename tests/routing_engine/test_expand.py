"""The goal `expand`: its schedules against the evaluator, and its bound against a plain MILP."""

from collections import Counter
from dataclasses import replace
from itertools import product

import networkx as nx
import numpy as np
import pulp
import pytest

from routing_engine import (
    Basis,
    Decision,
    InputError,
    Monitor,
    Scenario,
    SolveSettings,
    evaluate,
    solve,
    verify,
)
from routing_engine.evaluation.cautions import solution_cautions
from routing_engine.export.ports import schedule_csv
from routing_engine.goals.expand.circuits import Circuits
from routing_engine.goals.expand.terms import ExpandSettings
from routing_engine.model.failures import single_failures
from routing_engine.model.growth import Growth
from routing_engine.model.link_edits import as_decided
from routing_engine.model.port_schedule import port_schedule
from routing_engine.routings.carry_over import edits_on
from routing_engine.storage.plan_file import plan_from_record, plan_to_record
from routing_engine.whatif.remedy import for_outage
from tests.routing_engine.backbones import backbone, seeds
from tests.routing_engine.edited_by_hand import remedy_case
from tests.routing_engine.networks import network, udp

LINE = network(("A", "B", 100, 1))
TRIANGLE = network(("A", "B", 100, 1), ("A", "C", 100, 2), ("C", "B", 100, 2))


def settings(**given):
    usual = {"goal": "expand", "target_utilisation": 0.8, "max_changes": 0}
    return SolveSettings.from_record(usual | given)


def expanded(topology, mbps, **given):
    """For one flow from A to B, or for these flows."""
    flows = mbps if isinstance(mbps, tuple) else (udp("f", "A", "B", mbps),)
    plan = solve(topology, flows, settings(**given))
    assert verify(plan).faults == ()
    return plan


def with_fields(topology, ids, **values):
    links = (replace(x, **values) if x.id in ids else x for x in topology.links)
    return replace(topology, links=tuple(links))


def bought(plan, index=0):
    return [(each.quarter, each.link, each.ports) for each in plan.solutions[index].purchases]


def busiest(plan, index, traffic, quarter, ports):
    """By the evaluator, with so many ports on each circuit, of the links that are not set aside."""
    topology, own = plan.topology, ExpandSettings.from_record(plan.settings)
    circuits = Circuits(topology, own)
    edits = circuits.edits(np.array([ports[link] for link in circuits.ids]))
    for link, values in plan.solutions[index].edits.items():
        if "igp_cost" in values:
            edits.setdefault(link, {})["igp_cost"] = values["igp_cost"]
    failures = single_failures(as_decided(topology, edits), own.protect)
    basis = Basis(topology, Growth.of(plan.settings).grown(traffic, quarter), plan.ack_ratio)
    found = evaluate(basis, Decision(edits=edits), [Scenario(), *(x.scenario for x in failures)])
    counted = [link.id not in own.set_aside for link in topology.links]
    return max(each.utilisations[counted].max() for each in found)


@pytest.mark.parametrize("seed", seeds(15))
def test_every_quarter_holds_and_no_port_can_be_left_out_or_put_off(seed):
    topology, traffic, asked = remedy_case(seed + 100, "expand")
    asked = replace(asked, protect=("members", *asked.protect[:1])) if seed % 2 else asked
    plan, threshold = solve(topology, traffic, asked), asked.target_utilisation * (1 + 1e-9)
    is_exact = "members" not in asked.protect or plan.solutions[0].figures["proven"]
    for index, solution in enumerate(plan.solutions[: 1 if "members" in asked.protect else None]):
        ports = Counter()
        for quarter in range(plan.settings["quarters"] + 1):
            due = {x.link: x.ports for x in solution.purchases if x.quarter == quarter and x.ports}
            ports += due
            assert busiest(plan, index, traffic, quarter, ports) <= threshold
            for link in list(due)[: 2 * bool(is_exact)]:
                assert busiest(plan, index, traffic, quarter, ports - Counter([link])) > threshold


def least_cost_of_any_routing(plan, whole):
    """Each flow is a commodity on each link, in the last quarter and under every failure."""
    topology, own = plan.topology, plan.settings
    model, kind = pulp.LpProblem(), pulp.LpInteger if whole else pulp.LpContinuous
    circuit = {link.id: link.id.removesuffix("r") for link in topology.links}
    ports = {name: model.add_variable(f"p{name}", 0, cat=kind) for name in set(circuit.values())}
    prices = {row["link"]: row["port_cost"] for row in own["link_ports"]}
    model += pulp.lpSum(prices.get(name, 1) * count for name, count in ports.items())
    for case, down in enumerate([(), *(x.down for x in single_failures(topology, own["protect"]))]):
        up = [link for at, link in enumerate(topology.links) if at not in down]
        loads = {link.id: 0 for link in topology.links}
        for flow in plan.flows:
            may_use = [
                x for x in up if x.source == flow.source or not topology.node(x.source).terminal
            ]
            graph = nx.DiGraph([(x.source, x.target) for x in may_use])
            graph.add_nodes_from(topology.node_index)
            if not nx.has_path(graph, flow.source, flow.target):
                continue
            sent = {x: model.add_variable(f"s{case}_{flow.id}_{x.id}", 0) for x in may_use}
            for node in topology.node_index.keys() - {flow.target}:
                out = (((x.source == node) - (x.target == node)) * y for x, y in sent.items())
                model += pulp.lpSum(out) == (node == flow.source) * flow.demand_mbps * 1.5
            for link, mbps in sent.items():
                loads[link.id] += mbps
                loads[link.reverse] += mbps * plan.ack_ratio * (flow.protocol == "tcp")
        for link in up:
            model += loads[link.id] <= 0.5 * (link.capacity_mbps + 10 * ports[circuit[link.id]])
    assert model.solve(pulp.HiGHS(msg=False)) == pulp.LpStatusOptimal
    return model.objective.value()


@pytest.mark.parametrize("seed", seeds(3))
def test_the_bound_is_the_lps_for_one_matrix_and_never_passes_the_optimum(seed):
    topology, flows = backbone(seed)
    given = {
        "target_utilisation": 0.5,
        "port_gbps": 0.01,
        "growth": 0.5,
        "count_acks": seed % 2 > 0,
    }
    plan = expanded(topology, flows, **given, link_ports=[{"link": "1", "port_cost": 2.5}])
    bound = plan.solutions[0].figures["cost_bound"]
    assert 0 < bound == pytest.approx(least_cost_of_any_routing(plan, whole=False), rel=2e-3)
    plan = expanded(topology, flows, **given, protect=["links"])
    assert 0 < plan.solutions[0].figures["cost_bound"] <= least_cost_of_any_routing(plan, True)


def test_ports_fall_due_as_the_traffic_grows():
    # It doubles each year: 80 Mbps is just within the threshold today, and 160 after one port.
    plan = expanded(LINE, 80, growth=1, quarters=8, port_cost=0.1)
    assert bought(plan) == [(1, "0", 1), (5, "0", 1), (7, "0", 1)]
    assert [row.capacity_mbps for row in port_schedule(plan, 0)] == [200, 300, 400]
    assert plan.solutions[0].edits == {link: {"capacity_mbps": 400} for link in ("0", "0r")}
    assert schedule_csv(plan, 0) == "quarter,link,ports,cost\n1,0,1,0.1\n5,0,1,0.1\n7,0,1,0.1\n"


def test_a_flow_grows_by_the_geometric_mean_of_its_routers_and_today_may_be_the_worst():
    rates = [{"node": "A", "growth": 3}, {"node": "C", "growth": -0.75}]
    flows = udp("up", "A", "B", 41), udp("down", "C", "B", 150), udp("level", "A", "C", 80)
    plan = expanded(TRIANGLE, flows, router_growth=rates)
    assert bought(plan) == [(0, "2", 1), (4, "0", 1)]
    assert plan.solutions[0].peaks[::2] == pytest.approx([82 / 200, 0.8, 150 / 200])


def test_a_metric_saves_a_port():
    costed = with_fields(TRIANGLE, TRIANGLE.link_index, igp_cost=10.0)
    plan = expanded(costed, 120, max_changes=2)
    points = [(x.figures["metric_changes"], x.figures["cost"]) for x in plan.solutions]
    assert points == [(0, 1), (1, 0)]
    assert all(solution.figures["proven"] for solution in plan.solutions)
    assert "Change any metrics at the start" in plan.report["notes"][0]


def test_the_worse_direction_decides_and_a_one_way_link_has_no_other():
    uneven = with_fields(LINE, ["0r"], capacity_mbps=10)
    flows = udp("out", "A", "B", 90), udp("back", "B", "A", 30)
    edits = expanded(uneven, flows, port_gbps=0.01).solutions[0].edits
    assert edits == {"0": {"capacity_mbps": 130}, "0r": {"capacity_mbps": 40}}
    one_way = replace(LINE, links=(replace(LINE.links[0], reverse=None),))
    assert expanded(one_way, 90).solutions[0].edits == {"0": {"capacity_mbps": 200}}


@pytest.mark.parametrize(
    ("members", "mbps", "edits"),
    [
        (2, 40, {}),
        (2, 120, {"capacity_mbps": 200, "members": 4}),
        (None, 80, {}),
        # The port makes it a bundle, whose members can fail too.
        (None, 90, {"capacity_mbps": 300, "members": 3}),
    ],
)
def test_ports_are_members_and_one_of_them_may_fail(members, mbps, edits):
    plan = expanded(with_fields(LINE, ["0", "0r"], members=members), mbps, protect=["members"])
    assert plan.solutions[0].edits.get("0", {}) == edits
    assert plan.solutions[0].figures["proven"]


def test_with_mixed_speeds_the_largest_part_may_be_lost():
    for members, port_mbps, mbps in product((None, 2, 4), (7, 40, 100, 400), (90, 500)):
        bundled = with_fields(LINE, ["0", "0r"], members=members)
        asked = settings(protect=["members"], port_gbps=port_mbps / 1000)
        plan = solve(bundled, (udp("f", "A", "B", mbps),), asked)
        parts = [100 / (members or 1)] * (members or 1)
        parts += [port_mbps] * plan.solutions[0].figures["ports"]
        left_mbps = sum(parts) - max(parts) * (len(parts) > 1)
        assert mbps / left_mbps <= plan.solutions[0].peaks[0] * (1 + 1e-9) <= 0.8 + 1e-8


def test_a_bundle_at_its_minimum_gets_a_spare_or_is_made_up_for():
    fragile = {"members": 2, "min_members": 2}
    spared = expanded(with_fields(LINE, ["0", "0r"], **fragile), 10, protect=["members"])
    assert (bought(spared), spared.report["cut_off"]) == ([(0, "0", 1)], [])
    thin = with_fields(TRIANGLE, ["1", "1r"], capacity_mbps=50)
    thin = with_fields(thin, ["0", "0r"], **fragile)
    detoured = expanded(thin, 70, protect=["members"])
    assert bought(detoured) == [(0, "1", 1)]
    assert not detoured.solutions[0].figures["proven"]
    assert bought(expanded(thin, 81, protect=["members"])) == [(0, "0", 2)]


def test_an_outage_is_planned_on_what_it_leaves():
    real = with_fields(LINE, ["0", "0r"], members=2)
    left, asked = for_outage(real, Scenario(failed_members=("0",)), settings(protect=["members"]))
    plan = solve(left, (udp("f", "A", "B", 70),), asked)
    assert bought(plan) == [(0, "0", 2)]
    assert edits_on(real, Decision.of(plan, 0))["0"] == {"capacity_mbps": 200, "members": 4}


def test_what_no_port_mends_leads_the_cautions():
    spur = network(("A", "B", 100, 1), ("A", "B", 100, 1), ("B", "S", 100, 1), ("X", "Y", 1, 1))
    flows = udp("f", "A", "B", 90), udp("spur", "A", "S", 5), udp("island", "A", "X", 2)
    plan = expanded(spur, flows, protect=["links"], set_aside=["0"])
    assert bought(plan) == [(0, "1", 1)]
    lost, cut, aside = solution_cautions(plan, 0)[:3]
    assert lost.startswith("There is no path for 1 flow, of 2 Mbps")
    assert (
        "1 failure that cuts traffic off, which no port or metric can mend: B – S (5 Mbps today)"
        in cut
    )
    assert aside == "Exempt links get no ports, and pass 80%: A → B (link 0) at 95%."


def test_a_port_does_not_make_an_assumed_capacity_known():
    plan = expanded(with_fields(TRIANGLE, ["0", "0r"], capacity_assumed=True), 90)
    assert plan.applied(0)[0].topology.link("0").capacity_assumed
    wanted = "The ports needed rest on capacities that are assumed, not stated: A – B."
    assert wanted in solution_cautions(plan, 0)


def test_flows_with_rules_get_ports_as_long_as_no_route_changes():
    flows = (udp("f", "A", "B", 90, max_delay_ms=5),)
    plan = expanded(TRIANGLE, flows)
    assert bought(plan) == [(0, "0", 1)]
    assert "does not check the rules on the paths of 1 flow" in solution_cautions(plan, 0)[0]
    with pytest.raises(InputError, match="let it change no metric"):
        expanded(TRIANGLE, flows, max_changes=1)


def test_a_stopped_run_keeps_the_exact_point():
    seen = []
    monitor = Monitor(seen.append, lambda: any(progress.front for progress in seen))
    plan = solve(TRIANGLE, (udp("f", "A", "B", 250),), settings(max_changes=3), monitor)
    assert plan.report["cancelled"]
    assert bought(plan) == [(0, "0", 3)]
    assert verify(plan).faults == ()


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"target_utilisation": None}, "give the share that no link may pass"),
        ({"target_utilisation": 80}, "expected a fraction"),
        ({"growth": -1}, "growth: expected a fraction above -1"),
        ({"port_gbps": 0}, "port_gbps: expected a rate"),
        ({"quarters": 2.5}, "quarters: expected a whole number"),
        ({"growth": 10, "quarters": 40}, r"Link 0 \(A → B\) would need over 1,000,000 ports"),
        ({"router_growth": [{"node": "Z", "growth": 0}]}, "there is no node 'Z'"),
        ({"router_growth": [{"node": "A"}]}, "router_growth: .*growth"),
        ({"link_ports": [{"link": "9"}]}, "there is no link '9'"),
        ({"link_ports": [{"link": "0"}, {"link": "0r"}]}, "is given twice"),
        ({"link_ports": [{"link": "0", "price": 3}]}, "'price' has no meaning"),
        ({"link_ports": [{"link": "0", "port_cost": -1}]}, "link_ports: .*port_cost"),
    ],
)
def test_bad_settings_are_refused(given, cause):
    with pytest.raises(InputError, match=cause):
        expanded(LINE, 90, **given)


@pytest.mark.parametrize("wrong", [{"link": "9"}, {"ports": -1}, {"cost": "1"}, {"quarter": None}])
def test_a_plan_with_a_bad_purchase_is_refused(wrong):
    record = plan_to_record(expanded(LINE, 90))
    record["solutions"][0]["purchases"][0] |= wrong
    with pytest.raises(InputError, match=r"purchases\[0\]"):
        plan_from_record(record)
