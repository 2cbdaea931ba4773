import os
from itertools import islice

import pytest
from websockets.exceptions import InvalidStatus

from tests.support.client import Client
from tests.support.main_job import do_main_job
from tests.system.conftest import ENDLESS

NICEST = 19


def generations(messages):
    for message in messages:
        if message["type"] == "job" and message["progress"].get("generation"):
            assert message["progress"]["front"]
            yield message["progress"]["generation"]


def test_main_job(site):
    do_main_job(site.client)


def test_the_front_moves_and_a_reload_loses_nothing(site):
    run = site.client.launch(**ENDLESS)
    before = list(islice(generations(site.client.watch(run)), 3))
    assert before == sorted(set(before))

    after_reload = next(site.client.watch(run))["progress"]
    assert after_reload["generation"] >= before[-1]
    assert after_reload["convergence"][0]["generation"] <= 1


def test_a_cancelled_run_keeps_its_front(site):
    client = site.client
    run = client.launch(**ENDLESS)
    next(generations(client.watch(run)))
    client.post(f"jobs/{run['id']}/cancel/")
    assert client.wait_for_job(run)["status"] == "cancelled"
    site.server.wait_for(lambda: client.get(f"runs/{run['id']}/")["has_result"], "the front")
    assert client.get(f"runs/{run['id']}/front/")["report"]["cancelled"]


def test_short_jobs_pass_long_ones(site):
    client = site.client
    long_runs = [client.launch(**ENDLESS) for _ in range(3)]
    for run in long_runs[:2]:
        client.wait_for_job(run, lambda job: job["status"] == "running")
    client.wait_for_success(client.launch(algorithm="lp"))
    statuses = [client.get(f"jobs/{run['id']}/")["status"] for run in long_runs]
    assert statuses == ["running", "running", "queued"]


def test_workers_give_way_to_the_server(embedded):
    server_pid, workers = embedded.server.process.pid, embedded.server.descendants()
    # Linux compares nice values only within a session.
    assert {os.getsid(worker.pid) for worker in workers} == {os.getsid(server_pid)}
    nicer = min(os.getpriority(os.PRIO_PROCESS, server_pid) + 1, NICEST)
    assert min(worker.nice() for worker in workers) >= nicer


def test_a_batch_fans_out(site):
    client = site.client
    flow_set = client.demo_flow_set()["id"]
    batch = client.post("batches/", flow_sets=[flow_set], algorithms=["lp"], k_values=[1, 2, 5])
    for run in client.get(f"batches/{batch['id']}/")["runs"]:
        client.wait_for_success(run)
    best = [run["front"][-1][0] for run in client.get(f"batches/{batch['id']}/")["runs"]]
    assert best[0] < best[1] <= best[2]


def test_a_websocket_needs_a_login(embedded):
    run = embedded.client.launch(algorithm="ospf")
    with pytest.raises(InvalidStatus, match="403"):
        next(Client(embedded.server.url).watch(run))
