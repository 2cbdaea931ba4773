"""Running it for a team: logging in, roles, tokens, and a service that comes and goes."""

import re

import httpx
from playwright.sync_api import expect

from tests.browser.chromium import check_page, watched_page
from tests.browser.locators import arrow, dialog, figure, follow, open_run, press, rows
from tests.support.servers import PASSWORD, Server, workers_suspended


def test_a_viewer_logs_in_and_can_look_but_not_act(open_page, client, diamond):
    account = {"username": "vera", "role": "viewer", "password1": PASSWORD, "password2": PASSWORD}
    client.submit_form("/admin/flowfront/user/add/", **account)
    solution = client.get(f"runs/{diamond['id']}/choose/?solution=0")
    client.wait_for_success(
        client.post(f"solutions/{solution['id']}/what-if/", failed_links=["AB"])
    )

    # A request that is under way as she logs out is rightly refused. None before that may be.
    page, statuses = open_page(client=None, tolerated=["status of 401"]), set()
    page.on("response", lambda response: statuses.add(response.status))
    page.goto(f"/runs/{diamond['id']}/?view=break&fail_link=AB")
    page.get_by_label("Username").fill("vera")
    page.get_by_label("Password").fill("not the password")
    press(page, "Log in")
    expect(page.get_by_role("alert")).to_be_visible()
    check_page(page)
    page.get_by_label("Password").fill(PASSWORD)
    press(page, "Log in")

    expect(figure(page, "At once")).to_have_text("100 Mbps")
    arrow(page, "AC").click()
    assert "AC" not in page.url
    for view in ("Simulate", "Replan", "Export", "Details", "Routes"):
        follow(page, view)
        for action in ("Approve", "Simulate this", "Replan", "Save the mapping", "Delete"):
            assert page.get_by_role("button", name=action).count() == 0
    assert page.get_by_role("link", name="Plan a routing").count() == 0
    assert page.request.get("/runs/new/").status == 403
    assert page.request.get("/runs/999999/").status == 404
    assert 200 in statuses and 401 not in statuses
    press(page, "Log out")
    expect(page.get_by_role("heading", name="Log in")).to_be_visible()


def test_a_token_is_shown_once_and_can_be_revoked(page, site):
    page.goto("/account/")
    expect(page.locator("#tokens")).to_be_hidden()
    page.get_by_label("What it is for").fill("Controller")
    press(page, "Create the token")
    headers = {"Authorization": f"Bearer {page.locator('#token-text').inner_text()}"}

    def answer():
        url = f"{site.server.url}/api/v1/status/"
        return httpx.get(url, headers=headers, trust_env=False).status_code

    assert answer() == 200
    check_page(page)
    press(page, "Revoke")
    press(dialog(page), "Revoke")
    expect(rows(page, "Your tokens")).to_contain_text("Revoked")
    assert answer() == 401


def test_a_scenario_that_is_passed_over_does_not_wait_in_the_queue(page, site, diamond):
    open_run(page, diamond, "view=break")
    with workers_suspended(site.server):
        for link in ("AB", "AC"):
            with page.expect_websocket(lambda socket: "/jobs/" in socket.url):
                arrow(page, link).click()
        analyses = site.client.get(f"analyses/?run={diamond['id']}")["results"]
    assert [analysis["status"] for analysis in analyses] == ["queued", "cancelled"]
    expect(figure(page, "At once")).to_have_text("120 Mbps lost")


def test_the_page_outlives_a_missing_worker_and_a_restart(browser, tmp_path):
    unreachable = ["ERR_CONNECTION", "ERR_EMPTY_RESPONSE", "WebSocket connection"]
    with Server(tmp_path, FLOWFRONT_HEARTBEAT_TIMEOUT_SECONDS="4") as server:
        client = server.create_administrator()
        with watched_page(browser, server.url, client, unreachable) as page:
            notice, progress = page.locator("#service-notice"), page.locator("#run-progress")
            with workers_suspended(server):
                run = client.launch(population=40, generations=100_000)
                page.goto(f"/runs/{run['id']}/")
                expect(progress).to_contain_text("Waiting for a worker")
                expect(notice).to_contain_text("No worker is running")
            expect(progress).to_contain_text("generation")

            server.stop()
            expect(progress).to_contain_text("Connection lost; reconnecting")
            server.start()
            expect(progress).to_contain_text(re.compile(r"generation \d+"))
            press(page, "Cancel")
            expect(progress).to_be_hidden()
            expect(notice).to_be_hidden()


def test_progress_arrives_where_websockets_are_blocked(page, diamond):
    page.route_web_socket("**/ws/**", lambda socket: socket.close())
    open_run(page, diamond, "view=break&fail_node=B")
    expect(figure(page, "At once")).to_have_text("100 Mbps")
