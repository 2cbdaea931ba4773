from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.utils import timezone

from operator_ui.jobs import broker, state, watchdog
from operator_ui.models import Blob, Job, SourceFile, WorkerSlot

pytestmark = pytest.mark.django_db
LONG_AGO = timezone.now() - timedelta(days=2)
UNBROKEN = SimpleNamespace(has_lasted=lambda now_s: True)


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
def test_silence_counts_only_after_a_whole_timeout_of_watching(settings, resumed_s):
    settings.HEARTBEAT_TIMEOUT_S = 30
    vigil = watchdog.Vigil()
    for start_s in (0, resumed_s):
        verdicts = [vigil.has_lasted(start_s + elapsed_s) for elapsed_s in range(0, 50, 10)]
        assert verdicts == [False, False, False, True, True]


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
    watchdog.purge_unused()
    kept = {fresh.pk, triangle_flows.flows_id, triangle_flows.topology.network_id}
    assert set(Blob.objects.values_list("pk", flat=True)) == kept
    assert not SourceFile.objects.exists()


def test_task_messages_are_json_only():
    assert (broker.app.conf.accept_content, broker.app.conf.task_serializer) == (["json"], "json")
