"""What has to be true before the server takes its first request."""

import fcntl
import shutil
import socket
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.core.management import call_command
from django.db import Error as DatabaseError
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from operator_ui.jobs import watchdog
from operator_ui.jobs.broker import MESSAGE_FOLDER
from operator_ui.models import Job
from routing_engine.errors import FlowfrontError, InputError

_SETUP_LOCK = 0x466C6F77


def listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0][0]
        listener = socket.create_server((host, port), family=family, backlog=1024)
    except OSError as error:
        raise InputError(
            f"cannot listen on {host} port {port}: {error.strerror}. Try another --host or --port."
        ) from error
    # Asyncio does not set this on a socket made so. Without it, an answer's body waits 40 ms for
    # the acknowledgement of its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def connect_to_database() -> None:
    try:
        connection.ensure_connection()
    except DatabaseError as error:
        raise FlowfrontError(f"cannot open the database: {error}") from error


@contextmanager
def sole_use_of_data_folder() -> Iterator[None]:
    with (settings.DATA_DIR / "serve.lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError as error:
            raise InputError(
                f"{settings.DATA_DIR}: another `flowfront serve` is using this data folder"
            ) from error
        yield


@contextmanager
def one_server_at_a_time() -> Iterator[None]:
    """Servers that share a PostgreSQL database may start together; they set it up in turn."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [_SETUP_LOCK])
    try:
        yield
    finally:
        connection.close()


def is_migrated() -> bool:
    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def migrate() -> None:
    if not is_migrated():
        call_command("migrate", interactive=False, verbosity=0)


def reset_embedded_queues() -> None:
    """No worker of an earlier `serve` is left, so its jobs need not wait for a heartbeat."""
    shutil.rmtree(MESSAGE_FOLDER, ignore_errors=True)
    MESSAGE_FOLDER.mkdir()
    Job.objects.filter(status=Job.Status.QUEUED).update(dispatched_at=None)
    watchdog.release("", worker_died=True)
