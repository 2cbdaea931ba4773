"""Moving between the six steps, and the next step that each page offers."""

from playwright.sync_api import expect

from tests.browser.chromium import check_page
from tests.browser.locators import dialog, follow, go_to_step, press, rows


def expect_step(page, name):
    expect(page.locator("#steps [aria-current]")).to_contain_text(name)


def test_the_steps_lead_from_a_run_to_its_deployment(page, diamond):
    page.goto(f"/topologies/{diamond['topology']}/?step=risk&open=assess")
    press(dialog(page), "Cancel")
    expect(page).not_to_have_url(f"/topologies/{diamond['topology']}/?step=risk&open=assess")
    for empty in ("#assessments", "#variants", "#approvals", "#risk-groups"):
        expect(page.locator(empty)).to_have_attribute("hidden", "")

    go_to_step(page, "Export")
    follow(page, "Go to Approve")
    page.go_back()
    expect_step(page, "Export")
    follow(page, "Assess")
    press(dialog(page), "Cancel")
    expect_step(page, "Risk")

    go_to_step(page, "Approve")
    expect(page.locator("#map")).to_be_hidden()
    rows(page, "Runs").get_by_role("link").click()
    press(page, "Next: Approve")
    press(dialog(page), "Approve")
    expect(page.get_by_role("link", name="Next: Export")).to_be_visible()
    expect_step(page, "Approve")

    go_to_step(page, "Export")
    expect(page.locator("#approved")).to_contain_text("Approved by")
    check_page(page)
    follow(page, "Export the approved solution")
    press(page, "Next: Mark as deployed")
    press(dialog(page), "Mark as deployed")
    follow(page, "Next: Update the network")
    expect_step(page, "Network")
    expect(page.get_by_role("link", name="Import again")).to_be_visible()
