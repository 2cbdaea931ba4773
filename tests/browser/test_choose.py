"""Choose: targets, the proof, names and approvals, comparisons and convergence."""

import re

from playwright.sync_api import expect

from tests.browser.chromium import check_page
from tests.browser.locators import (
    arrow,
    dialog,
    figure,
    follow,
    front,
    open_run,
    press,
    rows,
    shade,
)


def test_a_target_picks_the_best_solution_that_meets_it(open_page, demo_run):
    page, solutions = open_page(tolerated=["status of 400"]), demo_run["solutions"]
    open_run(page, demo_run)

    def ask(kind, amount):
        page.get_by_label("Kind of target").select_option(label=kind)
        page.get_by_label("Target", exact=True).fill(str(amount))
        press(page, "Find")

    ask("Carry at least", 1.5)
    enough = min(each["index"] for each in solutions if each["throughput_mbps"] >= 1500)
    expect(front(page)).to_have_attribute("aria-valuenow", str(enough))
    ask("Delay at most", 2.5)
    quick = max(each["index"] for each in solutions if each["delay_ms"] <= 2.5)
    expect(front(page)).to_have_attribute("aria-valuenow", str(quick))
    ask("Delay at most", solutions[0]["delay_ms"] - 1e-5)
    expect(front(page)).to_have_attribute("aria-valuenow", "0")
    expect(page.locator("#target-form")).to_contain_text("which rounds to that")
    ask("Carry at least", 99)
    expect(page.locator("#target-form")).to_contain_text("No solution carries")


def test_the_gap_is_worded_plainly_and_refining_is_offered(page, client, demo_run):
    widest = max(demo_run["solutions"], key=lambda solution: solution["gap"])
    open_run(page, demo_run, f"solution={widest['index']}")
    summary = page.locator("#solution-summary")
    expect(summary).to_contain_text("No routing over the candidate paths")
    stated = float(re.search(r"Within ([\d.]+)%", summary.inner_text())[1])
    assert 0 <= stated - 100 * widest["gap"] <= 0.1
    expect(page.locator("#run-notes")).to_contain_text(
        re.compile("5 paths a flow costs .*Any paths")
    )

    def shorten(route):
        route.continue_(post_data='{"time_limit_s": 1}')

    page.route("**/refine/", shorten)
    press(page, "Refine this solution")
    follow(page, "Open it")
    expect(page.get_by_role("link", name="The run it started from")).to_be_visible()
    expect(summary).to_contain_text("No routing over the candidate paths")


def test_naming_and_approving_record_who_and_when(page, client, diamond):
    open_run(page, diamond)
    press(page, "Name")
    dialog(page).get_by_label("Name", exact=True).fill("Night <b>plan</b>")
    dialog(page).get_by_label("Notes").fill("Agreed for the change window.")
    press(dialog(page), "Save")
    press(page, "Approve")
    check_page(page)
    press(dialog(page), "Approve")
    expect(page.locator("#solution")).to_contain_text(re.compile(r"Approved by admin, .*20\d\d"))
    approval = client.get(f"topologies/{diamond['topology']}/approved-plan/")["approval"]
    assert approval["name"] == "Night <b>plan</b>"

    follow(page, "Overview")
    follow(page, "Night <b>plan</b>")
    expect(page.locator("#solution")).to_contain_text("Agreed for the change window.")
    press(page, "Withdraw")
    press(dialog(page), "Withdraw")
    expect(page.locator("#approve")).to_be_visible()
    assert client.get(f"topologies/{diamond['topology']}/")["approved_solution"] is None


def test_comparing_with_a_baseline_maps_the_difference(page, diamond):
    open_run(page, diamond)
    page.locator("#solution").get_by_role("link", name="Compare").click()
    press(page, "Against OSPF")
    expect(figure(page, "Busiest link")).to_have_text("−20 points")
    expect(arrow(page, "AB")).to_have_class(shade("less-[12]"))
    expect(arrow(page, "AC")).to_have_class(shade("more-2"))
    check_page(page)
    press(page, "Swap")
    expect(arrow(page, "AC")).to_have_class(shade("less-2"))
    follow(page, "Open the candidate")
    expect(arrow(page, "AB")).to_have_class(shade("overloaded"))
    expect(page.locator(".map-marks .overloaded")).to_have_count(2)


def test_comparing_two_solutions_lists_the_flows_that_gain(page, client, demo_run):
    low, high = demo_run["solutions"][5], demo_run["solutions"][-1]
    before, after = (
        client.get(f"solutions/{each['id']}/allocation/")["flow_rates_mbps"] for each in (low, high)
    )
    page.goto("/compare/")
    for side, solution in (("Reference", low), ("Candidate", high)):
        page.get_by_label(f"{side} run").select_option(str(demo_run["id"]))
        expect(page.get_by_role("link", name=f"Open the {side.lower()}")).to_be_visible()
        page.get_by_label(f"{side} solution").select_option(str(solution["id"]))
    gaining = sum(new > old + 1e-4 for old, new in zip(before, after, strict=True))
    expect(figure(page, "Flows")).to_have_text(f"{gaining} gain")
    expect(rows(page, "Flows that gain and lose").first).to_contain_text("Gains")


def test_details_show_convergence_and_every_solution(page, demo_run):
    open_run(page, demo_run, "view=details")
    for chart in ("Hypervolume", "Front movement"):
        line = page.get_by_role("img", name=chart).locator(".line")
        expect(line).to_have_attribute("d", re.compile(r"^M[^L]+(L[^L]+){5,}$"))
    rows(page, "Solutions").nth(2).click()
    expect(front(page)).to_have_attribute("aria-valuenow", str(len(demo_run["solutions"]) - 3))
    check_page(page)
