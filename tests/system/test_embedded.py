"""One `flowfront serve`. Whatever is killed or restarted, a run ends with exactly one result."""

import os
import re
import signal
import subprocess
import sys
import time
from itertools import pairwise
from pathlib import Path

import psutil
import pytest
from websockets.exceptions import ConnectionClosedError

from tests.support.client import Client
from tests.support.environment import clean_environment
from tests.support.processes import still_running, wait_until
from tests.support.servers import embedded_site, workers_suspended
from tests.system.collection import Collection
from tests.system.either_mode import EitherMode
from tests.system.held_runs import (
    HEARTBEAT_TIMEOUT_S,
    assert_cancel_keeps_front,
    assert_one_result,
    process_of,
)
from tests.system.live_database import Backups
from tests.system.races import Races

pytestmark = pytest.mark.usefixtures("leave_site_idle")
DOCS = Path(__file__).parents[2] / "docs"
NICEST = 19


@pytest.fixture(scope="module")
def site(tmp_path_factory, gate):
    folder = tmp_path_factory.mktemp("embedded")
    with embedded_site(folder, "--short-slots", "1", **gate.variables) as site:
        yield site


class TestEmbedded(EitherMode, Races, Backups, Collection):
    pass


def output_of_example(site, page_name):
    page = (DOCS / page_name).read_text(encoding="utf-8")
    (example,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    token = site.client.post("tokens/", name="Controller")["token"]
    environment = clean_environment(
        FLOWFRONT_URL=site.server.url, FLOWFRONT_TOKEN=token, no_proxy="127.0.0.1"
    )
    return subprocess.check_output([sys.executable, "-c", example], env=environment, text=True)


def test_the_controller_example_runs(site):
    output = output_of_example(site, "reference/api.md")
    rates_mbps = [float(rate) for rate in re.findall(r"flow 1: ([\d.]+) Mbps", output)]
    assert len(rates_mbps) > 1
    assert sum(rates_mbps) == pytest.approx(180, abs=0.3)


def test_the_script_for_changing_traffic_runs(site):
    """Its printed steps are played back, as switches would take them."""
    rates_mbps, states = {}, []
    for update in output_of_example(site, "tasks/controller.md").split("Update:")[1:]:
        for flow, route, mbps in re.findall(r"(\w+): set (.+) to ([\d.]+) Mbps", update):
            rates_mbps[flow, route] = float(mbps)
        states.append({route: mbps for route, mbps in rates_mbps.items() if mbps})
    carried_mbps = [
        [
            sum(mbps for (flow, _), mbps in state.items() if flow == name)
            for name in ("bulk", "video")
        ]
        for state in states
    ]
    assert [video for _, video in carried_mbps] == pytest.approx([0, 80, 0], abs=0.2)
    assert [carried_mbps[update][0] for update in (0, 2)] == pytest.approx([180, 180], abs=0.3)
    for before, after in pairwise(states):
        assert sum(flow == "bulk" for flow, _ in after.keys() - before.keys()) <= 1


def test_workers_give_way_to_the_server(site):
    server_pid, workers = site.server.process.pid, site.server.descendants()
    # Linux compares nice values only within a session.
    assert {os.getsid(worker.pid) for worker in workers} == {os.getsid(server_pid)}
    nicer = min(os.getpriority(os.PRIO_PROCESS, server_pid) + 1, NICEST)
    assert min(worker.nice() for worker in workers) >= nicer


def test_a_websocket_needs_a_login(site):
    run = site.client.launch(algorithm="ospf")
    with pytest.raises(ConnectionClosedError, match="4401"):
        next(Client(site.server.url).watch(run))


def test_a_run_goes_on_after_its_host_has_slept(site, gate):
    run = gate.hold_run(site.client)
    server = psutil.Process(site.server.process.pid)
    with workers_suspended(site.server):
        server.suspend()
        try:
            time.sleep(HEARTBEAT_TIMEOUT_S + 0.5)
        finally:
            server.resume()
        # The worst order to wake in: the watchdog gets a round before any heartbeat.
        time.sleep(1.5)
    gate.open()
    assert_one_result(site.client, run, attempts=1)


def test_a_killed_celery_worker_is_replaced(site, gate):
    run = gate.hold_run(site.client)
    process_of(run, site)[1].parent().kill()
    gate.open()
    assert_one_result(site.client, run, attempts=2)


@pytest.mark.parametrize(
    ("signal_number", "exit_status", "then_cancel"),
    [
        (signal.SIGKILL, -signal.SIGKILL, False),
        (signal.SIGINT, 0, False),
        (signal.SIGTERM, 0, True),
    ],
    ids=["kill", "ctrl-c", "terminate-then-cancel"],
)
def test_serve_leaves_no_process_and_resumes_on_restart(
    site, gate, signal_number, exit_status, then_cancel
):
    server, client = site.server, site.client
    topologies = client.get("topologies/")["results"]
    assert sum(each["is_demo"] for each in topologies) == 2
    run = gate.hold_run(client)
    to_cancel = gate.hold_run(client) if then_cancel else None
    started = server.descendants()
    assert len(started) >= 5
    try:
        assert server.stop(signal_number) == exit_status
        wait_until(lambda: not still_running(started), "the workers to end", timeout_s=10)
    finally:
        server.start()
    if to_cancel:
        assert_cancel_keeps_front(client, to_cancel)
    gate.open()
    assert_one_result(client, run, attempts=2)
    assert client.get("topologies/")["count"] == len(topologies)  # no demo is added again
