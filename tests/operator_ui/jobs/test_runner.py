"""A job's life, with work that the test controls in place of a solver."""

import threading
from unittest.mock import Mock

import pytest
from django.db import OperationalError, connection

from operator_ui.jobs import runner, state
from operator_ui.jobs.handlers import HANDLERS
from operator_ui.jobs.runner import Handler, Result
from operator_ui.jobs.tasks import run_job
from operator_ui.models import Blob, Job
from routing_engine.errors import InputError
from routing_engine.support.compiling import announce
from routing_engine.support.progress import Progress
from tests.support.processes import wait_until


@pytest.fixture
def job(transactional_db):
    return Job.objects.create(kind="upgrades", queue="short")


@pytest.fixture
def run(job, monkeypatch):
    """Run the job with this work, and return it as it ended."""
    monkeypatch.setattr(runner, "TICK_S", 0.02)

    def run_with(compute, package=lambda job, value: Result(Blob.pack(value))):
        monkeypatch.setitem(HANDLERS, "upgrades", Handler(compute, package))
        run_job(job.pk)
        return Job.objects.filter(pk=job.pk).first()

    return run_with


def row(job):
    return Job.objects.filter(pk=job.pk)


def wait_for_stop(monitor):
    wait_until(monitor.should_stop, "the request to stop", interval_s=0.01)


def test_two_deliveries_run_it_once(job, run):
    calls = []

    def compute(job, monitor):
        calls.append(job.attempt)
        run_job(job.pk)
        return "answer"

    run(compute)
    ended = run(compute)
    assert (ended.status, Blob.read(ended.result_id), calls) == ("succeeded", "answer", [1])


def test_its_stage_says_so_while_it_waits_for_the_compiler(job, run):
    def compute(job, monitor):
        monitor.report("Routing", 0.5)
        for is_compiling, note in ((True, " (compiling, once after an install)"), (False, "")):
            announce(is_compiling)
            shown = row(job).filter(stage=f"Routing{note}", fraction=0.5)
            wait_until(shown.exists, "the stage", interval_s=0.01)

    assert run(compute).status == "succeeded"


def test_racing_workers_claim_it_once(job):
    claims, start = [], threading.Barrier(6)

    def claim(name):
        start.wait()
        claims.append(state.claim(job.pk, name))
        connection.close()

    threads = [threading.Thread(target=claim, args=[str(number)]) for number in range(6)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert (len(claims), sum(map(bool, claims))) == (6, 1)


@pytest.mark.parametrize(
    ("error", "reason"),
    [
        (InputError("k is too large"), "k is too large"),
        (MemoryError(), "out of memory"),
        (KeyError("a private detail"), "bug (KeyError)"),
    ],
)
def test_a_failure_has_a_readable_reason(run, error, reason):
    def compute(job, monitor):
        raise error

    ended = run(compute)
    assert ended.status == "failed"
    assert reason in ended.error
    assert "private" not in ended.error


def test_a_result_is_stored_whole_or_not_at_all(run):
    ended = run(lambda *_: 1, lambda job, value: Result(Blob.pack(value), {}, lambda: 1 / 0))
    assert (ended.status, ended.result_id, Blob.objects.count()) == ("failed", None, 0)


def test_a_result_waits_for_a_locked_database(run, monkeypatch):
    monkeypatch.setattr(runner, "HEARTBEAT_S", 0.01)
    save = Mock(side_effect=[OperationalError("database is locked")] * 2 + [None])
    ended = run(lambda *_: "answer", lambda job, value: Result(Blob.pack(value), {}, save))
    assert (ended.status, ended.attempt, Blob.read(ended.result_id)) == ("succeeded", 1, "answer")


def test_work_that_loses_the_database_is_blamed_only_if_it_always_does(run):
    compute = Mock(side_effect=OperationalError("the connection is closed"))
    ends = [run(compute) for _ in range(13)]
    assert [each.lost_attempts for each in ends[:10]] == [0] * 10
    assert [each.status for each in ends] == ["queued"] * 12 + ["failed"]


def test_progress_keeps_the_last_front_and_every_generation(run):
    def compute(job, monitor):
        monitor.on_progress(Progress("Bound", 0.1, bound=[[1, 2]]))
        for generation in range(1000):
            figures = {"hypervolume": generation}
            monitor.on_progress(Progress("ERA", 0.5, generation, [[generation, 1]], None, figures))
        monitor.report("Finishing", 0.9)
        return wait_until(lambda: row(job).filter(stage="Finishing").exists(), "a report")

    progress = run(compute).progress
    assert (progress["bound"], progress["front"]) == ([[1, 2]], [[999, 1]])
    generations = [point["generation"] for point in progress["convergence"]]
    assert (generations[0], generations[-1], len(generations)) == (0, 999, 200)


def test_heartbeats_go_on_while_the_work_is_silent(run):
    def compute(job, monitor):
        first = row(job).get().heartbeat_at
        return wait_until(lambda: row(job).get().heartbeat_at > first, "a heartbeat", timeout_s=30)

    assert run(compute).status == "succeeded"


def test_work_that_ignores_a_cancel_is_not_waited_for(run, monkeypatch):
    monkeypatch.setattr(runner, "STOP_GRACE_S", 0.05)

    def compute(job, monitor):
        state.cancel(row(job))
        wait_until(lambda: row(job).get().status == "cancelled", "the job to end", timeout_s=30)
        assert row(job).get().stage == state.STILL_STOPPING
        return "late front"

    ended = run(compute)
    assert ended.stage == "Cancelled"
    assert (ended.status, Blob.read(ended.result_id)) == ("cancelled", "late front")


def test_the_time_limit_ends_a_job(run, settings):
    settings.JOB_LIMITS = settings.JOB_LIMITS | {"job_seconds": 0}

    def compute(job, monitor):
        wait_for_stop(monitor)
        monitor.check()

    ended = run(compute)
    assert (ended.status, ended.error) == (
        "failed",
        "The job was stopped at the time limit of 0 s.",
    )


def test_a_worker_given_up_for_dead_cannot_write(run):
    def compute(job, monitor):
        state.take_back(row(job), worker_died=True)
        state.claim(job.pk, "another worker")
        wait_for_stop(monitor)
        return "stale"

    ended = run(compute)
    assert (ended.status, ended.attempt, ended.result_id) == ("running", 2, None)
    assert not Blob.objects.exists()


def test_deleting_a_job_stops_it(run):
    def compute(job, monitor):
        row(job).delete()
        wait_for_stop(monitor)
        stopped.append(True)

    stopped = []
    assert run(compute) is None
    assert stopped
