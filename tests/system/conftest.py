import pytest

from tests.support.backing import missing_programs
from tests.support.servers import embedded_site, production_site

ENDLESS = {"algorithm": "era", "population": 40, "generations": 100_000}
HEARTBEAT_TIMEOUT_S = 6
QUICK_TO_NOTICE = {"FLOWFRONT_HEARTBEAT_TIMEOUT_SECONDS": str(HEARTBEAT_TIMEOUT_S)}


@pytest.fixture(scope="session")
def embedded(tmp_path_factory):
    with embedded_site(tmp_path_factory.mktemp("embedded"), **QUICK_TO_NOTICE) as site:
        yield site


@pytest.fixture(scope="session")
def production(tmp_path_factory):
    if missing := missing_programs():
        pytest.skip(f"production mode needs {', '.join(missing)}")
    with production_site(tmp_path_factory.mktemp("production"), **QUICK_TO_NOTICE) as site:
        yield site


@pytest.fixture(params=["embedded", "production"])
def site(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(autouse=True)
def leave_sites_idle(request):
    """The sites are shared, so no test may leave a job or a crash behind."""
    names = {"site", "embedded", "production"} & set(request.fixturenames)
    sites = [request.getfixturevalue(name) for name in names]
    yield
    for site in sites:
        for job in site.client.get("jobs/?active=true")["results"]:
            site.client.post(f"jobs/{job['id']}/cancel/")
            site.client.wait_for_job(job)
        assert "database is locked" not in site.logs
        assert "crashed" not in site.logs
