import multiprocessing
import os
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import pytest

from operator_ui.reproduction.runner import Runner
from operator_ui.reproduction.store import Store
from operator_ui.reproduction.workers import worker_pool
from routing_engine.errors import FlowfrontError


@dataclass(frozen=True)
class Add:
    amount: int
    log: list = field(compare=False, repr=False)
    needs: "Add | None" = None
    effort = 1.0

    def run(self, *needed):
        if self.amount < 0:
            time.sleep(0.2)
            raise KeyboardInterrupt
        self.log.append(self.amount)
        return {"total": self.amount + sum(result["total"] for result in needed)}


def run(folder, tasks):
    with ThreadPoolExecutor(1) as pool:
        runner = Runner(Store(folder), pool, lambda line: None)
        runner.run("Sums", tasks)
    return runner


def test_a_stopped_study_goes_on_where_it_was(tmp_path):
    log = []
    first = Add(1, log)
    with pytest.raises(KeyboardInterrupt):
        run(tmp_path, [Add(-1, log, first)])
    tasks = [Add(10, log, first), Add(20, log, first)]
    runner = run(tmp_path, tasks)
    assert [runner.results[task]["total"] for task in tasks] == [11, 21]
    assert run(tmp_path, tasks).wall_seconds() == runner.wall_seconds() > 0
    assert log == [1, 10, 20]


@pytest.mark.parametrize(
    "damage", [lambda text: text[:30], lambda text: text.replace(": 7,", ": 8,"), lambda text: "[]"]
)
def test_a_damaged_result_is_measured_again(tmp_path, damage):
    task = Add(7, [])
    run(tmp_path, [task])
    (path,) = (tmp_path / "measurements").iterdir()
    path.write_text(damage(path.read_text()))
    assert run(tmp_path, [task]).results[task]["total"] == 7
    assert task.log == [7, 7]


def test_leaving_the_pool_abandons_work_in_hand():
    with worker_pool(1) as pool:
        worker = pool.submit(os.getpid).result()
        endless = pool.submit(time.sleep, 3600)
        while not endless.running():
            time.sleep(0.01)
    assert worker not in [child.pid for child in multiprocessing.active_children()]


def test_a_dead_worker_is_a_readable_failure(tmp_path):
    with worker_pool(1) as pool:
        pool.submit(os._exit, 1).exception()
        with pytest.raises(FlowfrontError, match="A worker process died"):
            Runner(Store(tmp_path), pool, print).run("Sums", [Add(1, [])])
