from dataclasses import replace

from pytest import approx

from operator_ui.models import Job
from operator_ui.services.networks import create_flow_set, create_topology
from tests.operator_ui.helpers import run_queued_jobs
from tests.operator_ui.triangle import FLOWS, NETWORK

ONE_SECOND = {"seconds": 1, "buffer_packets": 50}


def test_ospf_is_simulated_on_the_same_flows(api, lp_solution):
    launched = api.finish("simulations/", solution=lp_solution["id"], settings=ONE_SECOND)
    planned = api.get(f"simulations/{launched['id']}/")
    ospf = api.get(f"simulations/{planned['baseline']}/")
    assert (ospf["algorithm"], ospf["flow_set"]) == ("ospf", planned["flow_set"])
    # 24 and 14 Mbps on the wire, less headers.
    assert 21 < planned["summary"]["total_goodput_mbps"] < 24
    assert 12 < ospf["summary"]["total_goodput_mbps"] < 14
    assert api.get("simulations/", solution=ospf["solution"])["results"] == [ospf]
    gain = planned["summary"]["total_goodput_mbps"] / ospf["summary"]["total_goodput_mbps"] - 1
    assert [planned["gain"][name] for name in ("low", "simulated", "high")] == [gain] * 3
    assert ospf["gain"] is None

    again = api.post("simulations/", solution=lp_solution["id"], settings=ONE_SECOND)
    assert again["baseline"] == ospf["id"]


def test_both_sides_serve_classes_and_a_scaled_gain_has_a_range(api, operator):
    topology = create_topology(NETWORK, user=operator)
    flows = tuple(replace(flow, priority=number) for number, flow in enumerate(FLOWS))
    flow_set = create_flow_set(topology, flows, user=operator, name="Classes")
    run = api.finish("runs/", flow_set=flow_set.pk, settings={"algorithm": "lp"})
    solution = api.get(f"runs/{run['id']}/choose/", solution=0)["id"]

    settings = {"scale_down": 3, "queues": "priority"}
    launched = api.finish("simulations/", solution=solution, settings=settings)

    planned = api.get(f"simulations/{launched['id']}/")
    assert planned["gain"]["low"] < planned["gain"]["simulated"] < planned["gain"]["high"]
    for side in (planned["id"], planned["baseline"]):
        result = api.get(f"simulations/{side}/result/")
        assert result["settings"]["queues"] == "priority"
        assert [each["priority"] for each in result["classes"]] == [*range(len(FLOWS))][::-1]


def test_the_twin_ends_if_its_run_is_cancelled(api, lp_solution):
    launched = api.post("simulations/", solution=lp_solution["id"], settings=ONE_SECOND)
    twin = api.get(f"simulations/{launched['baseline']}/")
    assert twin["solution"] is None
    assert Job.objects.get(pk=twin["id"]).dispatched_at is None
    api.post(f"jobs/{twin['run']}/cancel/")
    assert Job.objects.get(pk=twin["id"]).dispatched_at
    run_queued_jobs()
    assert "nothing to simulate" in api.get(f"simulations/{twin['id']}/")["error"]


def test_fast_links_are_scaled_down_only_by_consent(api, operator):
    links = tuple(replace(link, capacity_mbps=1e7) for link in NETWORK.links)
    topology = create_topology(replace(NETWORK, links=links), user=operator)
    flows = tuple(replace(flow, demand_mbps=flow.demand_mbps * 1e6) for flow in FLOWS)
    flow_set = create_flow_set(topology, flows, user=operator, name="Terabits")
    run = api.finish("runs/", flow_set=flow_set.pk, settings={"algorithm": "lp"})
    wish = {"solution": api.get(f"runs/{run['id']}/choose/", solution=0)["id"]}

    estimate = api.post("simulations/estimate/", **wish, with_ospf=True)
    assert estimate["over_budget"]
    assert api.call("post", "simulations/", wish, status=409)["estimate"] == estimate
    full_scale = wish | {"settings": {"scale_down": 1}}
    assert "time limit" in api.refusal("post", "simulations/", full_scale)

    simulation = api.post("simulations/", **wish, scale_down=True)
    twin = api.get(f"simulations/{simulation['baseline']}/")
    scales = {each["settings"]["scale_down"] for each in (simulation, twin)}
    assert scales == {estimate["suggested_scale_down"]} != {1}


def test_the_estimate_and_the_scale_can_cover_ospf(api, operator):
    # The solution carries a trickle, while OSPF sends terabits.
    topology = create_topology(NETWORK, user=operator)
    flows = tuple(replace(flow, demand_mbps=flow.demand_mbps * 1e5) for flow in FLOWS)
    flow_set = create_flow_set(topology, flows, user=operator, name="Terabits")
    run = api.finish("runs/", flow_set=flow_set.pk, settings={"algorithm": "lp"})
    wish = {"solution": api.get(f"runs/{run['id']}/choose/", solution=0)["id"]}
    ospf_run = api.finish(f"solutions/{wish['solution']}/baseline/")
    ospf = api.get(f"runs/{ospf_run['id']}/choose/", solution=0)

    alone, both = (api.post("simulations/estimate/", **wish, with_ospf=w) for w in (False, True))
    twin = api.post("simulations/estimate/", solution=ospf["id"], with_ospf=True)
    assert both["seconds"] == approx(alone["seconds"] + twin["seconds"])
    assert (alone["over_budget"], both["over_budget"]) == (False, True)
    assert "OSPF included" in both["message"]
    launched = api.post("simulations/", **wish, scale_down=True)
    assert launched["settings"]["scale_down"] == twin["suggested_scale_down"] > 1


def test_the_twin_is_held_to_the_budget_by_its_own_work(api, operator, settings):
    # Whatever the demand, the solution carries 30 Mbps. OSPF sends it all.
    topology = create_topology(NETWORK, user=operator)
    flows = tuple(replace(flow, demand_mbps=flow.demand_mbps * 1e5) for flow in FLOWS)
    flow_set = create_flow_set(topology, flows, user=operator, name="Terabits")
    run = api.finish("runs/", flow_set=flow_set.pk, settings={"algorithm": "lp"})
    wish = {"solution": api.get(f"runs/{run['id']}/choose/", solution=0)["id"]}
    refusal = api.call("post", "simulations/", wish, status=409)
    assert refusal["estimate"] == api.post("simulations/estimate/", **wish, with_ospf=True)

    full_scale, limits = wish | {"settings": {"scale_down": 1}}, settings.JOB_LIMITS
    settings.JOB_LIMITS = limits | {"job_seconds": 30}
    assert "OSPF on the same flows would pass" in api.refusal("post", "simulations/", full_scale)
    # The simulation, OSPF's run and the twin make three.
    settings.JOB_LIMITS = limits | {"active_jobs_per_user": 2}
    api.refusal("post", "simulations/", full_scale, status=429)
    assert Job.objects.count() == 1

    settings.JOB_LIMITS = limits
    launched = api.post("simulations/", **full_scale)
    queues = [Job.objects.get(pk=launched[name]).queue for name in ("id", "baseline")]
    assert queues == ["short", "long"]
    assert api.post("simulations/", **wish, with_ospf=False)["settings"]["scale_down"] == 1


def test_an_unknown_failed_link_is_refused_at_launch(api, lp_solution):
    wish = {"solution": lp_solution["id"], "settings": {"failures": [{"link": "XY", "at_s": 1}]}}
    assert "XY" in api.refusal("post", "simulations/", wish)
