"""The operator's path through a running server, from the demo backbone to an approved plan."""

import re

import numpy as np

from routing_engine.analysis import link_utilisations
from routing_engine.storage.plan_file import plan_from_record


def do_main_job(client):
    _check_pages_and_their_assets(client)
    topology = client.demo_flow_set()["topology"]
    flow_set = client.post("flow-sets/generate/", topology=topology, load="high", count=80, seed=3)

    run = client.launch(flow_set["id"], population=40, generations=30)
    messages = [message for message in client.watch(run) if message["type"] == "job"]
    assert messages[-1]["job"]["status"] == "succeeded", messages[-1]["job"]
    assert messages[-1]["progress"]["front"]
    revisions = [message["revision"] for message in messages]
    assert revisions == sorted(set(revisions))

    solution = client.get(f"runs/{run['id']}/choose/?solution=max-throughput")
    assert 0 < solution["throughput_mbps"] < flow_set["total_demand_mbps"]
    planned = client.get(f"solutions/{solution['id']}/allocation/")["link_utilisations"]
    assert 0.99 < max(planned) < 1.000001

    simulation = client.post("simulations/", solution=solution["id"], settings={"seconds": 2})
    for job_id in (simulation["id"], simulation["baseline"]):
        last = list(client.watch({"id": job_id}))[-1]["job"]
        assert last["status"] == "succeeded", last
        result = client.get(f"simulations/{job_id}/result/")
        assert 0.3 < result["total_goodput_mbps"] / solution["throughput_mbps"] < 1
        assert len(result["links"]) == len(planned)

    client.post(f"solutions/{solution['id']}/approval/")
    plan = plan_from_record(client.get(f"topologies/{topology}/approved-plan/"))
    np.testing.assert_allclose(link_utilisations(plan, *plan.solutions), planned, atol=1e-6)


def _check_pages_and_their_assets(client):
    assets = {"/static/vendor/d3.min.js"}
    for path in ("/", "/admin/", "/api/docs/"):
        page = client.http.get(path)
        assert page.status_code == 200, path
        assets.update(re.findall(r'(?:src|href)="(/static/[^"]+)"', page.text))
    assert len(assets) > 5
    for path in assets:
        assert client.http.get(path).status_code == 200, path
