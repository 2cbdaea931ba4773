"""`serve`, `worker`, `backup` and `manage` where they stop short of running a server."""

import resource
import socket
import sqlite3
import stat
import subprocess
from contextlib import closing

import pytest

from operator_ui.server.startup import listen
from tests.support.environment import clean_environment
from tests.support.processes import free_port
from tests.support.servers import FLOWFRONT


@pytest.fixture
def flowfront(tmp_path):
    def run(*arguments, before=None, **variables):
        environment = clean_environment(FLOWFRONT_DATA_DIR=str(tmp_path / "data"), **variables)
        command = [*FLOWFRONT, *map(str, arguments)]
        return subprocess.run(
            command, env=environment, capture_output=True, text=True, timeout=120, preexec_fn=before
        )

    return run


def assert_refused(result, cause):
    assert result.returncode == 2, result.stderr
    assert cause in result.stderr
    assert "Traceback" not in result.stderr


def test_production_settings_pass_the_deployment_check(flowfront, tmp_path):
    result = flowfront(
        *("manage", "check", "--deploy", "--fail-level", "WARNING"),
        FLOWFRONT_PUBLIC_URL="https://flowfront.example.net",
        DATABASE_URL=f"postgresql://flowfront@127.0.0.1:{free_port()}/flowfront",
        REDIS_URL=f"redis://127.0.0.1:{free_port()}/0",
    )
    assert "no issues (0 silenced)" in result.stdout, result.stderr
    for private in (tmp_path / "data", tmp_path / "data" / "secret-key"):
        assert not private.stat().st_mode & (stat.S_IRWXG | stat.S_IRWXO)


def test_a_port_in_use(flowfront):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert_refused(flowfront("serve", "--port", taken.getsockname()[1]), "--port")


def test_a_database_that_is_down(flowfront):
    url = f"postgresql://flowfront:hunter2@127.0.0.1:{free_port()}/flowfront"
    result = flowfront("serve", "--port", 0, DATABASE_URL=url)
    assert_refused(result, "cannot open the database")
    assert "hunter2" not in result.stderr


def test_a_data_folder_that_is_a_file(flowfront, tmp_path):
    (tmp_path / "data").touch()
    assert_refused(flowfront("serve"), "cannot use it as the data folder")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("FLOWFRONT_MAX_JOB_SECONDS", "an hour"),
        ("FLOWFRONT_DEBUG", "maybe"),
        ("FLOWFRONT_PUBLIC_URL", "flowfront.example.net"),
        ("REDIS_URL", "redis://127.0.0.1/0?colour=red"),
        ("DATABASE_URL", "mysql://127.0.0.1/flowfront"),
        ("DATABASE_URL", "postgresql://127.0.0.1:port/flowfront"),
    ],
)
def test_a_bad_setting_is_named(flowfront, name, value):
    assert_refused(flowfront("manage", "check", **{name: value}), name)


def test_a_worker_needs_the_shared_services(flowfront):
    assert_refused(flowfront("worker"), "DATABASE_URL and REDIS_URL")


@pytest.fixture
def database(tmp_path):
    """Open, with a row that is in its log alone and another that is not committed."""
    (tmp_path / "data").mkdir()
    with closing(sqlite3.connect(tmp_path / "data" / "flowfront.sqlite3")) as database:
        database.executescript(
            "PRAGMA journal_mode=WAL; CREATE TABLE kept (bytes);"
            "INSERT INTO kept VALUES (zeroblob(200000));"
        )
        database.execute("INSERT INTO kept VALUES ('unfinished')")
        yield tmp_path / "data" / "flowfront.sqlite3"


def test_a_backup_is_private_and_a_failed_one_leaves_the_last(flowfront, database, tmp_path):
    backup = tmp_path / "backup"
    assert flowfront("backup", backup).returncode == 0
    assert stat.S_IMODE(backup.stat().st_mode) == 0o600

    def fill_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    assert_refused(flowfront("backup", backup, before=fill_the_disk), "cannot copy")
    assert {path.name for path in tmp_path.iterdir()} == {"backup", "data"}
    with closing(sqlite3.connect(backup)) as copy:
        assert copy.execute("SELECT length(bytes) FROM kept").fetchall() == [(200_000,)]


def test_what_cannot_be_backed_up(flowfront, database, tmp_path):
    assert_refused(flowfront("backup", database), "the database itself")
    backup, typo = tmp_path / "backup", tmp_path / "typo"
    assert_refused(flowfront("backup", backup, "--data-dir", typo), "there is no database")
    url = f"postgresql://flowfront:hunter2@127.0.0.1:{free_port()}/flowfront"
    result = flowfront("backup", backup, DATABASE_URL=url)
    assert_refused(result, "pg_dump")
    assert "hunter2" not in result.stderr
    assert not backup.exists() and not typo.exists()


def test_a_connection_sends_small_answers_without_waiting():
    with listen("127.0.0.1", 0) as listener, socket.create_connection(listener.getsockname()):
        accepted, _ = listener.accept()
        with accepted:
            assert accepted.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
