from contextlib import ExitStack
from functools import partial

import pytest

from tests.browser import chromium
from tests.browser.networks import solved_diamond
from tests.support.servers import embedded_site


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
