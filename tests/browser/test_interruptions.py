"""Pages that go on by themselves when an answer comes late, or not at all."""

from playwright.sync_api import expect

from tests.browser.chromium import check_page
from tests.browser.locators import arrow, figure, open_more, open_run

HOLD_REQUESTS = """{
  const [send, gate] = [fetch, new Promise((open) => (window.letThrough = open))];
  window.fetch = (...request) => gate.then(() => send(...request));
}"""


def test_a_front_that_is_stored_after_cancel_opens(page, diamond):
    def still_stopping(route):
        unstored = {"status": "cancelled", "has_result": False, "result_pending": True}
        route.fulfill(json=route.fetch().json() | unstored)

    page.route(f"**/api/v1/runs/{diamond['id']}/", still_stopping)
    page.goto(f"/runs/{diamond['id']}/")
    waiting = page.get_by_text("The run is still stopping")
    expect(waiting).to_be_visible()
    check_page(page)
    page.unroute_all(behavior="wait")
    expect(page.get_by_role("link", name="Break")).to_be_visible()
    expect(waiting).to_be_hidden()


def test_break_asks_again_once_the_server_is_back(open_page, diamond):
    page = open_page(tolerated=["ERR_CONNECTION_REFUSED", "502"])
    open_run(page, diamond, "view=break")
    page.wait_for_load_state("networkidle")
    # The route that is added last answers first.
    page.route("**/what-if/", lambda route: route.fulfill(status=502), times=1)
    page.route("**/what-if/", lambda route: route.abort("connectionrefused"), times=1)
    arrow(page, "AB").click()
    expect(page.get_by_text("The server cannot be reached. Check")).to_be_visible()
    expect(figure(page, "At once")).to_have_text("100 Mbps")


def test_a_button_cannot_be_pressed_until_its_data_is_in(open_page, diamond_flows):
    for path, names in (
        (f"/topologies/{diamond_flows['topology']}/?step=network", ("Delete", "Import policies")),
        (f"/flow-sets/{diamond_flows['id']}/", ("Upload tunnels",)),
    ):
        page = open_page()
        page.add_init_script(HOLD_REQUESTS)
        page.goto(path)
        open_more(page)
        buttons = [page.get_by_role("button", name=name, exact=True) for name in names]
        for button in buttons:
            expect(button).to_be_disabled()
        page.evaluate("letThrough()")
        for button in buttons:
            expect(button).to_be_enabled()
