"""Whatever is killed or restarted, an accepted run ends with exactly one result."""

import re
import signal
import time

import psutil
import pytest

from tests.support.processes import still_running, wait_until
from tests.support.servers import workers_suspended
from tests.system.conftest import ENDLESS, HEARTBEAT_TIMEOUT_S

# Long enough to be caught running, and for a server to stop, on a much faster machine too.
SOME_SECONDS = {"algorithm": "era", "population": 100, "generations": 3000}


def launch_and_catch_running(client):
    run = client.launch(**SOME_SECONDS)
    client.wait_for_job(run, lambda job: job["progress"].get("generation"))
    return run


def assert_one_result(client, run, attempts):
    assert client.wait_for_success(run)["attempt"] == attempts
    indexes = [each["index"] for each in client.get(f"runs/{run['id']}/front/")["solutions"]]
    assert indexes == list(range(client.get(f"runs/{run['id']}/")["summary"]["solution_count"]))


def process_of(run, site):
    """Return the daemon that runs the job, and its process that does."""
    pid = int(re.search(rf"Solve {run['id']}: attempt 1 starts in process (\d+)", site.logs)[1])
    return next(
        (daemon, process)
        for daemon in (site.server, *site.workers)
        for process in daemon.descendants()
        if process.pid == pid
    )


def test_a_killed_worker_process_is_noticed_by_its_heartbeat(site):
    run = launch_and_catch_running(site.client)
    process_of(run, site)[1].kill()
    assert_one_result(site.client, run, attempts=2)


def test_a_killed_celery_worker_is_replaced(embedded):
    run = launch_and_catch_running(embedded.client)
    process_of(run, embedded)[1].parent().kill()
    assert_one_result(embedded.client, run, attempts=2)


@pytest.mark.parametrize(
    ("signal_number", "exit_status"),
    [(signal.SIGINT, 0), (signal.SIGTERM, 0), (signal.SIGKILL, -signal.SIGKILL)],
    ids=["ctrl-c", "terminate", "kill"],
)
def test_serve_leaves_no_process_and_resumes_on_restart(embedded, signal_number, exit_status):
    server, client = embedded.server, embedded.client
    run = launch_and_catch_running(client)
    started = server.descendants()
    assert len(started) >= 6
    try:
        assert server.stop(signal_number) == exit_status
        wait_until(lambda: not still_running(started), "the workers to end", timeout_s=10)
    finally:
        server.start()
    assert_one_result(client, run, attempts=2)
    assert client.get("topologies/")["count"] == 2  # the demos, once each


def test_a_run_goes_on_after_its_host_has_slept(embedded):
    client = embedded.client
    run = client.launch(**ENDLESS)
    client.wait_for_job(run, lambda job: job["progress"].get("generation"))
    server = psutil.Process(embedded.server.process.pid)
    with workers_suspended(embedded.server):
        server.suspend()
        try:
            time.sleep(HEARTBEAT_TIMEOUT_S + 1)
        finally:
            server.resume()
        # The worst order to wake in: the watchdog gets a round before any heartbeat.
        time.sleep(1.5)
    job = client.get(f"jobs/{run['id']}/")
    assert (job["status"], job["attempt"]) == ("running", 1)


def test_another_host_takes_over_from_a_killed_one(production):
    run = launch_and_catch_running(production.client)
    worker, _ = process_of(run, production)
    worker.stop(signal.SIGKILL)
    try:
        assert_one_result(production.client, run, attempts=2)
    finally:
        worker.start()


def test_a_server_restart_does_not_disturb_a_run(production):
    run = launch_and_catch_running(production.client)
    assert production.server.stop() == 0
    production.server.start()
    assert list(production.client.watch(run))[-1]["job"]["status"] == "succeeded"
    assert_one_result(production.client, run, attempts=1)


def test_redis_can_go_away_and_come_back_empty(production):
    client = production.client
    running = launch_and_catch_running(client)
    in_other_slot = client.launch(algorithm="era", population=4, generations=100_000)
    client.wait_for_job(in_other_slot, lambda job: job["status"] == "running")
    message_lost = client.launch(algorithm="era", population=8, generations=2)
    production.redis.stop(signal.SIGKILL)
    try:
        held_back = client.launch(algorithm="lp")
        assert "broker" in held_back["stage"]
        client.post(f"jobs/{in_other_slot['id']}/cancel/")
        assert list(client.watch(running))[-1]["job"]["status"] == "succeeded"
        assert client.get(f"jobs/{held_back['id']}/")["status"] == "queued"
    finally:
        production.redis.start()
    for run in (running, message_lost, held_back):
        assert_one_result(client, run, attempts=1)


def test_postgresql_can_restart_under_a_run(production):
    run = launch_and_catch_running(production.client)
    production.postgres.stop()
    try:
        assert production.server.health() == 503
    finally:
        production.postgres.start()
    # A run that ends during the outage cannot store its result, and is run again.
    attempts = production.client.wait_for_success(run)["attempt"]
    assert_one_result(production.client, run, attempts)


def test_with_no_worker_a_job_waits_and_the_page_is_told(production):
    client = production.client
    for worker in production.workers:
        assert worker.stop() == 0
    try:
        production.server.wait_for(lambda: production.server.health() == 503, "an unhealthy site")
        run = client.launch(algorithm="lp")
        status = next(each for each in client.watch(run) if each["type"] == "status")
        assert status["workers_alive"] is False
    finally:
        for worker in production.workers:
            worker.start()
    assert_one_result(client, run, attempts=1)
    expected = {"long": 2, "short": 2}
    production.server.wait_for(lambda: client.get("status/")["workers"] == expected, "the workers")
