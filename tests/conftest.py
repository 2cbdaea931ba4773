import gc
import os
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

from routing_engine.support.garbage import collect_seldom

SHARED = Path(__file__).resolve().parents[2] / "shared"
NO_SHARED = "the reference cases and samples are not in ../shared"

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.register_profile("quick", settings.get_profile("seeded"), max_examples=10)
settings.load_profile("seeded")
# Hypothesis also draws constants from whichever of our modules a process has loaded so far. That
# would give a seeded test other cases in each run, and it has no setting against it.
mock.patch.object(providers, "is_local_module_file", lambda _: False).start()

# Their tests start browsers, servers or routers.
SLOW_FOLDERS = ("browser", "lab", "system")
# The libraries compile their kernels first. A folder's servers then start once in each process,
# and the many short tests come last, so that the processes end together.
FOLDER_ORDER = ("routing_engine", "simulation", "system", "browser", "releases")


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="without a path, leave out slow tests")


def is_quick(config):
    return config.getoption("quick") and not config.getoption("file_or_dir")


def pytest_configure(config):
    collect_seldom()
    if is_quick(config):
        settings.load_profile("quick")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    for item in items:
        if item.path.parent.name in SLOW_FOLDERS:
            item.add_marker(pytest.mark.slow)
        if item.path.parent.name == "lab":
            item.add_marker(pytest.mark.alone)
    if is_quick(config):
        config.hook.pytest_deselected(items=[x for x in items if x.get_closest_marker("slow")])
        items[:] = [item for item in items if not item.get_closest_marker("slow")]
    items.sort(key=_turn)


def pytest_collection_finish():
    """Hypothesis and pytest ask for whole collections, which need not scan every module again."""
    gc.freeze()


def _turn(item):
    folder = item.path.relative_to(Path(__file__).parent).parts[0]
    return FOLDER_ORDER.index(folder) if folder in FOLDER_ORDER else len(FOLDER_ORDER)


def pytest_terminal_summary(terminalreporter, config):
    if is_quick(config):
        terminalreporter.write_line(
            "Left out: the browser, whole servers, the router labs and the longest checks. "
            "scripts/test --all runs them, and property tests on more cases."
        )


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip(NO_SHARED)
    return SHARED


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """In CI everything is installed, so a skip is a failure. Only ../shared is not distributed."""
    report = yield
    if report.skipped and os.environ.get("CI") and NO_SHARED not in str(report.longrepr):
        report.outcome = "failed"
        report.longrepr = f"skipped in CI: {report.longrepr}"
    return report
