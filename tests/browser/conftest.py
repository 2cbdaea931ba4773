from contextlib import ExitStack
from functools import cache, partial

import pytest

from tests.browser import chromium
from tests.browser.networks import solved_diamond, stored_diamond
from tests.support.client import Client
from tests.support.servers import PASSWORD, embedded_site


@pytest.fixture(scope="package")
def browser():
    if not chromium.executable():
        pytest.skip("chromium is not on the PATH")
    if not chromium.AXE.exists():
        pytest.skip("axe-core is not installed; run npm ci")
    with chromium.running_chromium() as browser:
        yield browser


@pytest.fixture(scope="package")
def site(browser, tmp_path_factory):
    with embedded_site(tmp_path_factory.mktemp("dashboard")) as site:
        yield site


@pytest.fixture(scope="package")
def client(site):
    return site.client


@pytest.fixture
def open_page(browser, site):
    """Open watched pages, as the administrator unless another client is given."""
    with ExitStack() as pages:
        watched = partial(chromium.watched_page, browser, site.server.url, client=site.client)
        yield lambda **options: pages.enter_context(watched(**options))


@pytest.fixture
def page(open_page):
    return open_page()


@pytest.fixture(scope="package")
def demo_run(client):
    """A small hybrid front on the demo backbone. Tests must leave it as it is."""
    run = client.launch(population=40, generations=10)
    client.wait_for_success(run)
    return run | client.get(f"runs/{run['id']}/front/")


@pytest.fixture
def diamond(client):
    return solved_diamond(client)


@pytest.fixture
def diamond_flows(client):
    """The flow set of a diamond on which nothing has been run."""
    return stored_diamond(client)


@pytest.fixture(scope="package")
def client_with_role(client):
    """A logged-in "viewer" or "operator", made when it is first asked for."""

    @cache
    def logged_in(role):
        passwords = {"password1": PASSWORD, "password2": PASSWORD}
        client.submit_form("/admin/flowfront/user/add/", username=role, role=role, **passwords)
        return Client(client.url).log_in(role, PASSWORD)

    return logged_in
