"""Tests are shared out by file, so each mode has one file, whose tests all use one site."""

import pytest

_SHARED = ("collection", "deletion_races", "either_mode", "held_runs", "live_database", "races")
pytest.register_assert_rewrite(*(f"tests.system.{name}" for name in _SHARED))
_LOG_LINES_SHOWN = 12


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """A race may not happen twice, so a failure shows what each process logged last."""
    report = yield
    if report.failed and (site := item.funcargs.get("site")):
        for daemon in (site.server, *site.workers):
            last_lines = daemon.log.splitlines()[-_LOG_LINES_SHOWN:]
            report.sections.append((f"End of {daemon.log_path}", "\n".join(last_lines)))
    return report


@pytest.fixture(scope="module")
def gate(tmp_path_factory):
    from tests.system.held_runs import Gate

    return Gate(tmp_path_factory.mktemp("gate") / "closed")


@pytest.fixture
def leave_site_idle(site, gate):
    """The site is shared, so no test may leave a job or a crash behind."""
    yield
    gate.open()
    jobs = site.client.get("jobs/?active=true")["results"]
    for job in jobs:
        site.client.post(f"jobs/{job['id']}/cancel/")
    for job in jobs:
        site.client.wait_for_job(job)
    assert "database is locked" not in site.logs
    assert "crashed" not in site.logs
