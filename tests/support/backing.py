"""A private PostgreSQL and Redis, each on a free loopback port."""

import os
import pwd
import shutil
import signal
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import psycopg
import redis

from tests.support.processes import Daemon, free_port


def postgres_program(name):
    on_debian = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"))
    return str(on_debian[-1]) if on_debian else shutil.which(name)


def missing_programs():
    found = {name: postgres_program(name) for name in ("initdb", "postgres")}
    found["redis-server"] = shutil.which("redis-server")
    return [name for name, path in found.items() if not path]


class Postgres(Daemon):
    stop_signal = signal.SIGINT  # the fast shutdown

    def __init__(self, folder):
        # PostgreSQL refuses to run as root.
        options = {"cwd": folder}
        if os.geteuid() == 0:
            account = pwd.getpwnam("nobody")
            os.chown(folder, account.pw_uid, account.pw_gid)
            options |= {"user": account.pw_uid, "group": account.pw_gid, "extra_groups": []}
        data = folder / "data"
        initdb = [postgres_program("initdb"), "-U", "flowfront", "-A", "trust", "-E", "UTF8"]
        subprocess.run([*initdb, "--no-sync", data], check=True, capture_output=True, **options)
        self.port = free_port()
        command = [postgres_program("postgres"), "-D", data, "-h", "127.0.0.1", "-p", self.port]
        super().__init__([*command, "-k", folder, "-F"], folder / "log", **options)
        self.url = f"postgresql://flowfront@127.0.0.1:{self.port}/postgres"

    def is_ready(self):
        with suppress(psycopg.OperationalError), psycopg.connect(self.url):
            return True


class Redis(Daemon):
    """It saves nothing, so a restart loses every message."""

    def __init__(self, folder):
        self.port = free_port()
        command = ["redis-server", "--bind", "127.0.0.1", "--port", self.port, "--save", ""]
        super().__init__(command, folder / "redis.log", cwd=folder)
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def is_ready(self):
        with suppress(redis.ConnectionError), redis.Redis.from_url(self.url) as client:
            return client.ping()


@contextmanager
def running_postgres():
    # Not under pytest's folder, which another user may not enter.
    with (
        tempfile.TemporaryDirectory(prefix="flowfront-pg-") as name,
        Postgres(Path(name)) as server,
    ):
        yield server
