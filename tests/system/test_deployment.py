"""The server as a TLS proxy sees it, and what it refuses."""

import subprocess
import sys

import httpx
import pytest

from tests.support import strict_terminal
from tests.support.servers import FLOWFRONT, PASSWORD, USERNAME, Server

PUBLIC_URL = "https://flowfront.example.net"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    slots = ("--no-demo", "--long-slots", "1", "--short-slots", "1")
    variables = {"FLOWFRONT_PUBLIC_URL": PUBLIC_URL, "FLOWFRONT_MAX_REQUEST_MB": "1"}
    with Server(tmp_path_factory.mktemp("proxied"), *slots, **variables) as server:
        yield server


@pytest.fixture
def proxy(server):
    """Requests to the loopback port, with the headers that a proxy would pass on."""
    headers = {"Host": "flowfront.example.net", "X-Forwarded-Proto": "https"}
    with httpx.Client(base_url=server.url, headers=headers, trust_env=False, timeout=60) as client:
        yield client


def test_a_first_visit_through_the_proxy(server, proxy):
    assert server.setup_url.startswith(PUBLIC_URL)
    path = server.setup_url.removeprefix(PUBLIC_URL)
    page = proxy.get(path)
    assert "max-age" in page.headers["Strict-Transport-Security"]
    token = page.cookies["csrftoken"]
    form = {"username": USERNAME, "password1": PASSWORD, "password2": PASSWORD}
    headers = {"Origin": PUBLIC_URL, "Cookie": f"csrftoken={token}", "X-CSRFToken": token}
    done = proxy.post(path, data=form, headers=headers)
    assert done.status_code == 302
    assert {cookie.name: cookie.secure for cookie in done.cookies.jar}["sessionid"]


def test_plain_http_and_other_hosts_get_only_the_health_check(proxy):
    plain, other_host = {"X-Forwarded-Proto": "http"}, {"Host": "other.example.net"}
    assert proxy.get("/login/", headers=plain).headers["Location"] == f"{PUBLIC_URL}/login/"
    assert proxy.get("/login/", headers=other_host).status_code == 400
    assert proxy.get("/healthz", headers=plain | other_host).status_code == 200


def test_an_oversized_request_is_refused(proxy):
    body = b" " * (2**20 + 1)
    for content in (body, iter([body])):
        response = proxy.post("/api/v1/flow-sets/", content=content)
        assert (response.status_code, "1 MB" in response.json()["detail"]) == (413, True)


def test_a_second_server_cannot_share_the_data_folder(server):
    command = [*server.command, "--port", "0"]
    second = subprocess.run(command, capture_output=True, text=True, timeout=120, **server.options)
    assert second.returncode == 2
    assert "another `flowfront serve`" in second.stderr


def test_workers_can_log_to_a_terminal_that_stops_background_writers(tmp_path):
    program = (sys.executable, "-P", strict_terminal.__file__, *FLOWFRONT)
    with Server(tmp_path, program=program) as server:
        client = server.create_administrator()
        client.wait_for_success(client.launch(algorithm="ospf"))
