import threading

from celery import Celery
from django.utils.module_loading import import_string

from operator_ui.jobs import periodic
from operator_ui.server.beat import ThreadScheduler
from tests.support.processes import wait_until


def test_every_periodic_task_exists():
    assert all(callable(import_string(task.function)) for task in periodic.PERIODIC_TASKS)


def test_tasks_start_at_once_and_a_slow_one_neither_piles_up_nor_holds_others(monkeypatch, caplog):
    started, release = [], threading.Event()

    def work(name):
        started.append(name)
        if name == "slow":
            release.wait()
        if name == "quick":
            raise ValueError("a bug")

    intervals_s = {"slow": 0.001, "quick": 0.001, "daily": 86_400}
    tasks = [periodic.PeriodicTask(*each) for each in intervals_s.items()]
    monkeypatch.setattr(periodic, "PERIODIC_TASKS", tasks)
    monkeypatch.setattr(periodic, "import_string", lambda name: lambda: work(name))
    scheduler = ThreadScheduler(Celery(set_as_current=False))

    def tick_until(**least):
        def tick():
            scheduler.tick()
            return all(started.count(name) >= count for name, count in least.items())

        wait_until(tick, least, interval_s=0.002)

    tick_until(quick=5, slow=1, daily=1)
    assert started.count("slow") == 1
    release.set()
    tick_until(slow=2)
    assert started.count("daily") == 1
    assert "quick crashed" in caplog.text
