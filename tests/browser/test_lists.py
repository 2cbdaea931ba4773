"""Tables that the server pages, and that follow it over a websocket."""

from playwright.sync_api import expect

from tests.browser.locators import rows
from tests.support.aged import copy_run, database_of


def test_more_runs_than_one_answer_holds(page, site, client, diamond_flows):
    first = client.launch(diamond_flows["id"], algorithm="ospf")
    client.wait_for_success(first)
    client.call("PATCH", f"runs/{first['id']}/", {"name": "The oldest"})
    with database_of(site) as database:
        copy_run(database, first["id"], 1004)
    try:
        page.goto(f"/topologies/{diamond_flows['topology']}/?step=change")
        card, runs = page.locator("#runs"), rows(page, "Runs")
        expect(card).to_contain_text("1–10 of 1,005")
        card.get_by_label("Next page of Runs").click()
        expect(runs.first).to_contain_text("Copy 993")
        card.get_by_role("button", name="Run", exact=True).click()
        expect(runs.first).to_contain_text("Copy 0")
        with page.expect_download() as download:
            card.get_by_label("Download Runs as CSV").click()
        assert len(download.value.path().read_text().splitlines()) == 1 + 1005

        card.get_by_label("Filter Runs").fill("oldest")
        expect(runs).to_contain_text(["The oldest"])
        client.call("PATCH", f"runs/{first['id']}/", {"name": "Still the oldest"})
        expect(runs).to_contain_text(["Still the oldest"])

        page.goto("/compare/")
        page.get_by_label("Search for the candidate").fill("still oldest")
        expect(page.get_by_label("Candidate run").locator("option")).to_have_count(2)
    finally:
        page.goto("about:blank")
        client.call("DELETE", f"topologies/{diamond_flows['topology']}/?confirm=true")


def test_the_overview_follows_where_websockets_are_blocked(page, client, diamond_flows):
    page.route_web_socket("**/ws/**", lambda socket: socket.close())
    page.goto("/")
    expect(page.locator("#topologies .card").first).to_be_visible()
    client.post(
        "runs/", flow_set=diamond_flows["id"], name="Unheard", settings={"algorithm": "ospf"}
    )
    expect(rows(page, "Runs").filter(has_text="Unheard")).to_contain_text("Succeeded")
