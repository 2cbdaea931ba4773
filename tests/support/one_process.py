"""The command line, except that `serve` runs its jobs and its beat on threads.

Starting workers is most of what a short test of a whole server costs.
"""

import sys
import threading
from contextlib import contextmanager

from operator_ui.cli import main, serve
from operator_ui.environment import start_django


@contextmanager
def _working_on_a_thread(_slots, with_beat):
    from operator_ui.jobs.tasks import run_job
    from operator_ui.models import Job
    from operator_ui.server.beat import keep_time

    def work():
        while not stop.wait(0.05):
            for job in Job.objects.filter(status="queued").order_by("pk"):
                run_job(job.pk)

    stop = threading.Event()
    threading.Thread(target=work, daemon=True).start()
    threading.Thread(target=keep_time, daemon=True).start()
    yield
    stop.set()


def _start_without_workers(data_dir):
    start_django(data_dir)
    from operator_ui.server import web

    web.supervising = _working_on_a_thread


if __name__ == "__main__":
    serve.start_django = _start_without_workers
    sys.exit(main(sys.argv[1:]))
