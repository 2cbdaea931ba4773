"""Whether the traffic fits. On the triangle, 10 Mbps go from A to B directly and 10 more by C."""

from dataclasses import replace

import pytest

from operator_ui.models import AuditEntry, FlowSet, Topology
from operator_ui.services.demo import create_demo_once
from operator_ui.services.networks import create_flow_set, create_topology
from routing_engine.goals.balance import fit as engine
from routing_engine.model.igp_metrics import has_igp_costs
from routing_engine.model.network import Flow
from tests.operator_ui.helpers import Api


def a_to_b(triangle, demand_mbps):
    flows = (Flow("only", "A", "B", demand_mbps, "udp"),)
    return create_flow_set(triangle, flows, user=None, name="One flow")


def fit(api, flow_set):
    return api.get(f"flow-sets/{flow_set.pk}/fit/")


@pytest.mark.parametrize(
    ("demand_mbps", "fits", "goal"),
    [(8.0, True, "balance"), (15.0, True, "balance"), (30.0, False, "throughput")],
)
def test_the_goal_follows_whether_any_routing_fits(viewer, triangle, demand_mbps, fits, goal):
    answer = fit(Api(viewer), a_to_b(triangle, demand_mbps))
    assert (answer["fits"], answer["recommended_goal"]) == (fits, goal)
    assert answer["igp_utilisation"] == pytest.approx(demand_mbps / 10)
    assert answer["at_least"] - 1e-6 <= demand_mbps / 20 <= answer["at_most"] + 1e-6


@pytest.mark.parametrize(
    ("igp_cost", "sids", "flow", "suits", "deployable"),
    [
        (None, "ABC", {}, "balance", "balance"),
        (10.0, "", {}, "balance", "tune"),
        (10.0, "AB", {}, "balance", "tune"),
        (10.0, "ABC", {}, "balance", "steer"),
        (10.0, "ABC", {"max_delay_ms": 500.0}, "balance", "balance"),
        (10.0, "ABC", {"demand_mbps": 30.0}, "throughput", "throughput"),
    ],
)
def test_routers_are_recommended_what_they_can_deploy(
    api, triangle, igp_cost, sids, flow, suits, deployable
):
    network = triangle.load()
    nodes = (replace(n, sid_index=sids.index(n.id)) if n.id in sids else n for n in network.nodes)
    links = (replace(link, igp_cost=igp_cost) for link in network.links)
    network = replace(network, nodes=tuple(nodes), links=tuple(links))
    topology = create_topology(network, user=None, name="Routers")
    flows = (replace(Flow("only", "A", "B", 15.0, "udp"), **flow),)
    answer = fit(api, create_flow_set(topology, flows, user=None, name="One flow"))
    assert (answer["recommended_goal"], answer["deployable_goal"]) == (suits, deployable)
    assert answer["has_segment_routing"] == (sids == "ABC")


def test_an_unsettled_fit_recommends_balance_and_is_worked_out_once(api, triangle, monkeypatch):
    calls = []

    def unsettled(topology, flows):
        calls.append(flows)
        return engine.Fit(2.0, 0.9, 1.1, None)

    monkeypatch.setattr(engine, "check_fit", unsettled)
    first, twin = (fit(api, a_to_b(triangle, 19.875)) for _ in range(2))
    assert (first["fits"], first["recommended_goal"]) == (None, "balance")
    assert first == twin
    assert len(calls) == 1


def test_edited_flows_are_checked_again(api, triangle):
    flow_set = a_to_b(triangle, 8.0)
    assert fit(api, flow_set)["fits"]
    api.call("patch", f"flow-sets/{flow_set.pk}/flows/", {"changes": {"only": {"demand_mbps": 25}}})
    assert fit(api, flow_set)["fits"] is False


def test_a_missing_flow_set_and_a_stranger_are_refused(api, triangle_flows):
    assert api.raw("get", f"flow-sets/{triangle_flows.pk + 1}/fit/").status_code == 404
    assert Api().raw("get", f"flow-sets/{triangle_flows.pk}/fit/").status_code == 401


def test_there_is_a_demo_for_each_goal(api):
    create_demo_once()
    congested, fitting, week = FlowSet.objects.all()
    assert fit(api, congested)["recommended_goal"] == "throughput"
    assert fit(api, fitting)["recommended_goal"] == "balance"
    assert (week.topology, week.sample_count, "generated" in week.name) == (
        fitting.topology,
        336,
        True,
    )
    assert has_igp_costs(fitting.topology.load())


def test_an_install_that_had_the_first_demo_gets_the_second_once(triangle):
    AuditEntry.objects.create(action="demo.created", subject="GÉANT 2012 (demo)")
    create_demo_once()
    create_demo_once()
    assert Topology.objects.get(is_demo=True).name == "Internet MCI (demo)"


def test_an_install_that_never_had_a_demo_gets_none(triangle):
    create_demo_once()
    assert list(Topology.objects.all()) == [triangle]
