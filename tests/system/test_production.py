"""PostgreSQL, Redis and two workers. Whatever fails, a run ends with exactly one result."""

import signal
import time

import pytest

from tests.support.aged import database_of
from tests.support.backing import missing_programs
from tests.support.servers import production_site
from tests.system.collection import Collection, OneCollector
from tests.system.deletion_races import DeletionRaces
from tests.system.either_mode import EitherMode
from tests.system.held_runs import (
    HEARTBEAT_TIMEOUT_S,
    assert_cancel_keeps_front,
    assert_one_result,
    process_of,
)
from tests.system.live_database import Backups, BoundedConnections
from tests.system.races import Races

pytestmark = pytest.mark.usefixtures("leave_site_idle")
ALL_SLOTS = {"long": 2, "short": 1}


@pytest.fixture(scope="module")
def site(tmp_path_factory, gate):
    if missing := missing_programs():
        pytest.skip(f"production mode needs {', '.join(missing)}")
    folder = tmp_path_factory.mktemp("production")
    with production_site(folder, for_faults=True, **gate.variables) as site:
        yield site


def wait_for_slots(site, slots):
    site.server.wait_for(lambda: site.client.get("status/")["workers"] == slots, f"slots {slots}")


def health_of(site):
    response = site.client.http.get("/healthz")
    return response.status_code, response.json()["status"]


class TestProduction(EitherMode, Races, DeletionRaces, BoundedConnections, Backups):
    pass


class TestCollection(Collection, OneCollector):
    pass


def test_the_watchdog_passes_over_rows_that_another_holds(site, gate):
    """It neither blames a run whose heartbeat is kept waiting, nor waits for a queued one."""
    client = site.client
    running = [gate.hold_run(client) for _ in range(2)]
    queued = [gate.launch(client)["id"] for _ in range(2)]
    with database_of(site) as holder, database_of(site) as other:
        other.autocommit = True
        lock = "SELECT 1 FROM flowfront_job WHERE id = ANY(%s) FOR NO KEY UPDATE"
        holder.execute("UPDATE flowfront_job SET dispatched_at = NULL WHERE id = ANY(%s)", [queued])
        holder.commit()
        holder.execute(lock, [[running[0]["id"], queued[0]]])
        time.sleep(HEARTBEAT_TIMEOUT_S + 2)
        is_sent = "SELECT dispatched_at IS NOT NULL FROM flowfront_job WHERE id = %s"
        site.server.wait_for(lambda: other.execute(is_sent, queued[1:]).fetchone()[0], "a message")
    gate.open()
    for run in running:
        assert_one_result(client, run, attempts=1)


def test_a_server_restart_does_not_disturb_a_run(site, gate):
    run = gate.hold_run(site.client)
    assert site.server.stop() == 0
    site.server.start()
    messages = site.client.watch(run)
    assert next(messages)["progress"] == run["progress"]
    gate.open()
    assert list(messages)[-1]["job"]["status"] == "succeeded"
    assert_one_result(site.client, run, attempts=1)


def test_redis_can_go_away_and_come_back_empty(site, gate):
    client = site.client
    running, in_other_slot = gate.hold_run(client), gate.hold_run(client)
    message_lost = gate.launch(client)
    site.redis.stop(signal.SIGKILL)
    try:
        held_back = client.launch(algorithm="lp")
        assert "broker" in held_back["stage"]
        assert health_of(site) == (503, "no broker")
        assert_cancel_keeps_front(client, in_other_slot)
        gate.open()
        assert list(client.watch(running))[-1]["job"]["status"] == "succeeded"
        assert client.get(f"jobs/{held_back['id']}/")["status"] == "queued"
    finally:
        site.redis.start()
    for run in (running, message_lost, held_back):
        assert_one_result(client, run, attempts=1)
    wait_for_slots(site, ALL_SLOTS)


def test_redis_can_fall_silent(site, gate):
    client = site.client
    running = gate.hold_run(client)
    with site.relay.silent():
        assert health_of(site) == (503, "no broker")
        held_back = client.launch(algorithm="lp")
        assert "broker" in held_back["stage"]
        gate.open()
        assert list(client.watch(running))[-1]["job"]["status"] == "succeeded"
        wait_for_slots(site, {"long": 1, "short": 0})  # the second worker still hears Redis
    for run in (running, held_back):
        assert_one_result(client, run, attempts=1)
    wait_for_slots(site, ALL_SLOTS)
    assert health_of(site) == (200, "ok")


def test_a_run_that_ends_while_postgresql_restarts_is_stored(site, gate):
    run = gate.hold_run(site.client)
    site.postgres.stop()
    try:
        gate.open()
        assert health_of(site) == (503, "no database")
        site.server.wait_for(lambda: f"{run['id']} cannot be stored yet" in site.logs, "its end")
    finally:
        site.postgres.start()
    site.server.wait_for(lambda: site.server.health() == 200, "a healthy site")
    assert_one_result(site.client, run, attempts=1)


def test_hosts_go_one_by_one_and_come_back(site, gate):
    client = site.client
    run = gate.hold_run(client)
    killed, _ = process_of(run, site)
    (other,) = set(site.workers) - {killed}
    try:
        killed.stop(signal.SIGKILL)
        gate.open()
        assert_one_result(client, run, attempts=2)

        handed_back = gate.hold_run(client)
        assert other.stop() == 0
        job = client.get(f"jobs/{handed_back['id']}/")
        assert (job["status"], job["has_result"]) == ("queued", False)
        assert job["progress"]["front"] == handed_back["progress"]["front"]
        assert_cancel_keeps_front(client, handed_back)

        site.server.wait_for(lambda: health_of(site) == (503, "no worker"), "an unhealthy site")
        waiting = client.launch(algorithm="lp")
        status = next(each for each in client.watch(waiting) if each["type"] == "status")
        assert status["workers_alive"] is False
    finally:
        for worker in site.workers:
            worker.stop()
            worker.start()
    assert_one_result(client, waiting, attempts=1)
    wait_for_slots(site, ALL_SLOTS)
