"""Two people decide at once: a decision rests on what its maker saw, and open pages follow."""

import pytest
from playwright.sync_api import expect

from tests.browser.chromium import check_every_look
from tests.browser.locators import dialog, open_run, press, rows
from tests.browser.networks import solved

REFUSED = ["409"]


@pytest.fixture
def rivals(client, diamond):
    """The diamond's solution and another of the same topology. Neither stays approved."""
    runs = diamond, solved(client, {"id": diamond["flow_set"]}, algorithm="ecmp")
    solutions = [client.get(f"runs/{run['id']}/choose/?solution=0")["id"] for run in runs]
    yield solutions
    for solution in solutions:
        client.call("DELETE", f"solutions/{solution}/approval/")


def approved(client, run):
    return client.get(f"topologies/{run['topology']}/")["approved_solution"]


@pytest.mark.parametrize("decision", ["Withdraw", "Approve"])
def test_a_decision_that_was_overtaken_is_refused(
    open_page, client, client_with_role, diamond, rivals, decision
):
    own, other = rivals
    if decision == "Withdraw":
        client.post(f"solutions/{own}/approval/")
    page = open_page(tolerated=REFUSED)
    open_run(page, diamond)
    press(page, decision)
    expect(dialog(page)).to_be_visible()
    client_with_role("operator").post(f"solutions/{other}/approval/")

    press(dialog(page), decision)
    expect(dialog(page).get_by_role("alert")).to_contain_text("operator has approved “ECMP")
    assert approved(client, diamond) == other
    check_every_look(page)
    press(dialog(page), "Cancel")
    expect(page.locator("#solution-summary")).to_contain_text("Approved instead, by operator")

    press(page, "Approve")
    expect(dialog(page)).to_contain_text("approved by operator")
    press(dialog(page), "Approve")
    expect(page.get_by_role("button", name="Withdraw")).to_be_visible()
    assert approved(client, diamond) == own


def test_open_pages_follow_approvals(open_page, client, diamond, rivals):
    own, other = rivals
    page, topology = open_page(), open_page()
    open_run(page, diamond)
    topology.goto(f"/topologies/{diamond['topology']}/?step=approve")
    expect(topology.get_by_text("No solution is approved")).to_be_visible()

    client.post(f"solutions/{own}/approval/")
    expect(page.get_by_role("button", name="Withdraw")).to_be_visible()
    client.post(f"solutions/{other}/approval/")
    expect(page.get_by_role("button", name="Withdraw")).to_be_hidden()
    expect(page.locator("#solution-summary")).to_contain_text("Approved instead")
    expect(rows(topology, "Approvals and deployments")).to_contain_text(["In force", "Replaced"])


def test_notes_written_meanwhile_are_shown_before_they_are_replaced(
    open_page, client, diamond, rivals
):
    page = open_page(tolerated=REFUSED)
    open_run(page, diamond)
    press(page, "Name")
    dialog(page).get_by_label("Notes").fill("Mine")
    client.call("PATCH", f"solutions/{rivals[0]}/", {"notes": "Theirs"})
    press(dialog(page), "Save")
    expect(dialog(page).get_by_role("alert")).to_contain_text("“Theirs”")
    press(dialog(page), "Save")
    expect(page.locator("#solution-summary")).to_contain_text("Mine")
