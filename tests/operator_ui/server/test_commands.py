"""`serve`, `worker` and `manage` where they stop short of running a server."""

import socket
import stat
import subprocess

import pytest

from tests.support.environment import clean_environment
from tests.support.processes import free_port
from tests.support.servers import FLOWFRONT


@pytest.fixture
def flowfront(tmp_path):
    def run(*arguments, **variables):
        environment = clean_environment(FLOWFRONT_DATA_DIR=str(tmp_path / "data"), **variables)
        command = [*FLOWFRONT, *map(str, arguments)]
        return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)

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
