import sqlite3
import threading
from contextlib import closing
from datetime import timedelta
from itertools import count, cycle
from types import SimpleNamespace

import pytest
from django.db import connection
from django.utils import timezone

from operator_ui.jobs import broker, respite, state, watchdog
from operator_ui.models import Blob, Job, SourceFile, WorkerSlot

pytestmark = pytest.mark.django_db
LONG_AGO = timezone.now() - timedelta(days=2)
UNBROKEN = SimpleNamespace(silent_jobs=lambda: Job.objects.values("pk"))


@pytest.fixture
def sent(monkeypatch):
    job_ids = []
    monkeypatch.setattr(broker, "_send", lambda jobs: job_ids.extend(pk for pk, _ in jobs))
    return job_ids


def new_job(**fields):
    return Job.objects.create(kind="solve", queue="long", **fields)


def test_a_job_that_kills_its_workers_is_given_up(sent):
    job, statuses = new_job(), []
    for _ in range(3):
        state.claim(job.pk, "worker")
        watchdog.recover(UNBROKEN)
        statuses.append(Job.objects.get().status)
        Job.objects.update(heartbeat_at=LONG_AGO)
        watchdog.recover(UNBROKEN)
        statuses.append(Job.objects.get().status)
    assert statuses == ["running", "queued", "running", "queued", "running", "failed"]
    assert sent == [job.pk, job.pk]
    assert "worker died" in Job.objects.get().error


@pytest.mark.parametrize("resumed_s", [1000, -1000], ids=["slept", "clock-set-back"])
def test_silence_counts_only_after_a_whole_timeout_of_watching(settings, monkeypatch, resumed_s):
    settings.HEARTBEAT_TIMEOUT_S = 5
    job, vigil = new_job(status="running", heartbeat_at=LONG_AGO), watchdog.Vigil()
    for start_s in (0, resumed_s):
        clock = iter(range(start_s, start_s + 7))
        monkeypatch.setattr(watchdog, "time", SimpleNamespace(time=clock.__next__))
        assert [vigil.silent_jobs() for _ in range(7)] == [[]] * 5 + [[job.pk]] * 2


def test_rounds_that_wait_for_the_lock_count_as_one_second_each(settings, monkeypatch, sent):
    """Another writer lets go every 14 s, and it is the watchdog that gets the lock each time."""
    settings.HEARTBEAT_TIMEOUT_S = 30
    job, vigil = new_job(status="running", heartbeat_at=LONG_AGO), watchdog.Vigil()
    monkeypatch.setattr(watchdog, "time", SimpleNamespace(time=iter(range(0, 999, 14)).__next__))
    for _ in range(20):
        watchdog.recover(vigil)
    Job.objects.update(heartbeat_at=LONG_AGO + timedelta(seconds=1))
    for _ in range(20):
        watchdog.recover(vigil)
    job.refresh_from_db()
    assert (job.status, job.lost_attempts) == ("running", 0)


def test_a_round_in_which_another_holds_the_row_is_left_out_of_the_count(settings, monkeypatch):
    """On PostgreSQL, watchdogs that look at the same moment pass over each other's rows."""
    settings.HEARTBEAT_TIMEOUT_S = 3
    job, vigil = new_job(status="running", heartbeat_at=LONG_AGO), watchdog.Vigil()
    in_turn = cycle([[(job.pk, LONG_AGO)], []])
    monkeypatch.setattr(watchdog, "_writable_heartbeats", lambda running: next(in_turn))
    monkeypatch.setattr(watchdog, "time", SimpleNamespace(time=count().__next__))
    assert [vigil.silent_jobs() for _ in range(9)] == [[]] * 6 + [[job.pk], [], [job.pk]]


@pytest.mark.django_db(transaction=True)
def test_no_round_passes_while_no_heartbeat_can_be_written():
    new_job(status="running", heartbeat_at=LONG_AGO)
    passed = threading.Event()

    def watch():
        watchdog.Vigil().silent_jobs()
        passed.set()
        connection.close()

    with closing(sqlite3.connect(connection.settings_dict["NAME"])) as other_writer:
        other_writer.execute("BEGIN IMMEDIATE")
        (watcher := threading.Thread(target=watch)).start()
        assert not passed.wait(0.3)
    watcher.join()
    assert passed.is_set()


def test_a_result_is_not_expected_for_ever(sent):
    stopping = {"status": "cancelled", "stage": state.STILL_STOPPING}
    new_job(**stopping, finished_at=LONG_AGO)
    new_job(**stopping, finished_at=timezone.now(), worker="host/long-1/99")
    stages = Job.objects.order_by("pk").values_list("stage", flat=True)
    watchdog.recover(UNBROKEN)
    assert list(stages.all()) == ["Cancelled", state.STILL_STOPPING]
    watchdog.release("host/long-1", worker_died=False)
    assert list(stages.all()) == ["Cancelled", "Cancelled"]


def test_a_silent_broker_is_waited_for_once_and_then_tried_again(monkeypatch):
    def time_out(jobs):
        tries.append(list(jobs))
        raise TimeoutError

    tries, jobs = [], [new_job() for _ in range(3)]
    monkeypatch.setattr(broker, "_send", time_out)
    monkeypatch.setattr(broker, "_respite", respite.Respite())
    monkeypatch.setattr(respite, "time", SimpleNamespace(monotonic=lambda: 0))
    for job in jobs:
        broker.dispatch(Job.objects.filter(pk=job.pk))
    assert Job.objects.filter(stage=broker.WAITING_FOR_BROKER).count() == 3
    monkeypatch.setattr(respite, "time", SimpleNamespace(monotonic=lambda: 60))
    watchdog.recover(UNBROKEN)
    assert list(map(len, tries)) == [1, 3]


def test_orderly_restarts_cost_no_attempt(sent):
    job = new_job()
    for _ in range(5):
        assert state.claim(job.pk, "host/long-1/99")
        watchdog.release("host/long-2", worker_died=False)
        assert Job.objects.get().status == "running"
        watchdog.release("host/long-1", worker_died=False)
    assert Job.objects.get().status == "queued"


def test_a_cancelled_job_whose_worker_dies_is_not_retried(sent):
    new_job(status="running", cancel_requested=True, heartbeat_at=LONG_AGO)
    watchdog.recover(UNBROKEN)
    assert (Job.objects.get().status, sent) == ("cancelled", [])


def test_a_lost_message_is_sent_again_only_for_an_idle_worker(sent):
    first, _ = (new_job(dispatched_at=LONG_AGO) for _ in range(2))
    busy = new_job(status="running", heartbeat_at=timezone.now())
    WorkerSlot.objects.create(name="slot", queue="long", seen_at=timezone.now())
    watchdog.recover(UNBROKEN)
    assert sent == []
    busy.delete()
    watchdog.recover(UNBROKEN)
    assert sent == [first.pk]


def test_only_old_unused_data_is_purged(triangle_flows):
    Blob.pack("unused").store()
    SourceFile.objects.create(name="never confirmed", content=b"")
    Blob.objects.update(stored_at=LONG_AGO)
    SourceFile.objects.update(stored_at=LONG_AGO)
    fresh = Blob.pack("about to be used").store()
    for kind, age_days in (("upload", 2), ("upload", 0), ("upgrades", 2)):
        ended_at = timezone.now() - timedelta(days=age_days)
        Job.objects.create(kind=kind, queue="short", status="failed", finished_at=ended_at)
    watchdog.purge_unused()
    assert sorted(Job.objects.values_list("kind", flat=True)) == ["upgrades", "upload"]
    kept = {fresh.pk, triangle_flows.flows_id, triangle_flows.topology.network_id}
    assert set(Blob.objects.values_list("pk", flat=True)) == kept
    assert not SourceFile.objects.exists()


def test_task_messages_are_json_only():
    assert (broker.app.conf.accept_content, broker.app.conf.task_serializer) == (["json"], "json")
