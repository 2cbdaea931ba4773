"""What the README promises a new user, with no command after the first and no mouse."""

import pytest

from tests.browser import paths
from tests.browser.chromium import watched_page
from tests.support.servers import Server


@pytest.mark.parametrize(
    "path", [paths.from_a_router_to_an_exported_remedy, paths.along_the_papers_path]
)
def test_a_new_user_gets_to_the_end(browser, tmp_path, path):
    with (
        Server(tmp_path, FLOWFRONT_DEMO_COUNTERS="1") as server,
        watched_page(browser, server.url) as page,
    ):
        paths.create_the_administrator(page, server)
        path(page)
