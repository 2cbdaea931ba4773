"""Launching: rules, refusals, per-flow settings, flow files and batches."""

import re

from playwright.sync_api import expect

from tests.browser.chromium import check_page
from tests.browser.locators import dialog, download, figure, follow, press, question, rows
from tests.browser.networks import stored_variant


def open_launcher(page, run):
    page.goto(f"/runs/new/?topology={run['topology']}&goal=throughput")
    expect(page.locator("#flow-set-summary")).to_contain_text("asking for")


def test_an_impossible_guarantee_offers_the_highest_that_fits(page, diamond):
    open_launcher(page, diamond)
    page.get_by_role("radio", name="LP").check()
    page.get_by_label("Guarantee for each flow").select_option("share")
    page.get_by_label("Guaranteed share").fill("90")
    page.get_by_label("Fill links to at most").fill("50")
    press(page, "Launch")
    expect(page.get_by_role("heading", name="This run failed")).to_be_visible()
    expect(page.locator(".arrow.overloaded").first).to_be_attached()
    check_page(page)
    page.get_by_role("link", name=re.compile(r"Guarantee 62\.[45]% instead")).click()
    expect(page.locator("#flow-set-summary")).to_contain_text("asking for")
    press(page, "Launch")
    expect(figure(page, "Throughput")).to_have_text("75 Mbps")
    expect(page.locator("#run-notes")).to_contain_text("No link is planned above 50%")
    expect(page.locator("#run-notes")).to_contain_text("5 paths a flow and guarantees cost no")


def test_the_third_objective_reaches_the_run(page, client, diamond):
    open_launcher(page, diamond)
    page.get_by_text("Advanced").click()
    page.get_by_label("Population").fill("12")
    page.get_by_label("Generations").fill("2")
    page.get_by_label("Third objective").check()
    press(page, "Launch")
    expect(page.get_by_text("Paler points split more flows")).to_be_visible()
    assert client.get("runs/")["results"][0]["settings"]["objectives"] == ["flows_split"]


def test_launch_stays_busy_while_the_next_page_loads(page, client, diamond):
    open_launcher(page, diamond)
    page.get_by_role("radio", name="LP").check()
    held = []
    page.route(re.compile(r"(?<!v1)/runs/\d+/$"), lambda route: held.append(route))
    # From inside, because Playwright does nothing in a page that is being left.
    page.evaluate("setInterval(() => document.getElementById('launch').click(), 50)")
    while not held:
        page.wait_for_timeout(20)
    page.wait_for_timeout(500)
    assert client.get(f"runs/?topology={diamond['topology']}")["count"] == 2
    held[0].continue_()
    expect(page.get_by_role("navigation", name="Views")).to_be_visible()


def test_any_paths_need_no_k(page, diamond):
    open_launcher(page, diamond)
    page.get_by_role("radio", name="LP").check()
    page.get_by_text("Advanced").click()
    page.get_by_role("radio", name="Any paths The solver").check()
    expect(page.get_by_label("Paths per flow")).to_be_hidden()
    press(page, "Launch")
    expect(page.locator("#solution-summary")).to_contain_text("over any paths carries 120 Mbps")
    expect(rows(page, "Flows")).to_have_count(1)
    expect(page.locator("#run-notes")).not_to_contain_text("Keeping to")


def hold_the_recommendation(page, run):
    """Open the launch form, and return the request for the fit, which has not been let through."""
    held = []
    page.route("**/fit/", lambda route: held.append(route))
    page.goto(f"/runs/new/?topology={run['topology']}")
    expect(page.locator("#fit")).to_contain_text("Checking")
    while not held:
        page.wait_for_timeout(20)
    return held[0]


def test_a_late_recommendation_leaves_the_users_choice_alone(page, diamond):
    request = hold_the_recommendation(page, diamond)
    question(page, "throughput").check()
    request.continue_()
    expect(page.locator("#fit")).to_contain_text("only if it is re-routed")
    expect(page.locator("[data-recommends=balance]")).to_be_visible()
    expect(question(page, "throughput")).to_be_checked()


def test_an_early_launch_waits_for_the_recommendation(page, diamond):
    request = hold_the_recommendation(page, diamond)
    press(page, "Launch")
    request.continue_()
    expect(figure(page, "Busiest link")).to_have_text("80%")


def test_without_a_recommendation_the_form_still_works(open_page, diamond):
    page = open_page(tolerated=["status of 500"])
    hold_the_recommendation(page, diamond).fulfill(status=500)
    expect(page.locator("#fit")).to_contain_text("could not be checked")
    expect(question(page, "throughput")).to_be_checked()


def test_the_goal_follows_the_flows_until_its_settings_are_touched(page, client):
    congested, fitting = (str(each["topology"]) for each in client.demo_flow_sets())
    page.goto(f"/runs/new/?topology={fitting}")
    expect(question(page, "balance")).to_be_checked()
    expect(page.get_by_label("Guarantee for each flow")).to_be_hidden()
    page.locator("[name=topology]").select_option(congested)
    expect(page.locator("#fit")).to_contain_text("cannot all fit")
    expect(page.get_by_role("radio", name="Hybrid")).to_be_checked()
    expect(page.get_by_label("No link above")).to_be_hidden()

    page.get_by_label("Fill links to at most").fill("80")
    page.locator("[name=topology]").select_option(fitting)
    expect(page.locator("#fit")).to_contain_text("Everything fits")
    expect(question(page, "throughput")).to_be_checked()

    question(page, "balance").check()
    with page.expect_request("**/api/v1/runs/") as launch:
        press(page, "Launch")
    assert launch.value.post_data_json["settings"] == {
        "goal": "balance",
        "algorithm": "lp",
        "count_acks": False,
        "target_utilisation": None,
        "set_aside": [],
        "min_gain_ms": 0,
    }


def test_a_flow_gets_its_own_settings_and_they_export(open_page, client, diamond):
    page = open_page(tolerated=["status of 409"])
    page.goto(f"/flow-sets/{diamond['flow_set']}/")
    press(page, "Edit flow main")
    theirs = {"changes": {"main": {"demand_mbps": 77, "k": 3}}}
    client.call("PATCH", f"flow-sets/{diamond['flow_set']}/flows/", theirs)
    dialog(page).get_by_label("Guaranteed share").fill("35")
    dialog(page).get_by_label("Paths (k)").fill("1")
    press(dialog(page), "Save")
    expect(dialog(page).get_by_role("alert")).to_contain_text("k of flow main to 3")
    press(dialog(page), "Save")
    expect(rows(page, "Flows")).to_contain_text(re.compile("77 Mbps.*35%1"))
    check_page(page)
    assert "0.35" in download(page, "CSV", role="link").read_text(encoding="utf-8-sig")


def test_a_bad_flow_file_is_refused_by_line(open_page, diamond, tmp_path):
    (tmp_path / "flows.csv").write_text("source,target,demand_mbps\nA,D,5\nA,Nowhere,5\n")
    page = open_page(tolerated=["status of 400"])
    page.goto(f"/topologies/{diamond['topology']}/")
    expect(rows(page, "Links")).to_have_count(10)
    check_page(page)
    press(page, "Upload flows")
    dialog(page).get_by_label("File").set_input_files(tmp_path / "flows.csv")
    press(dialog(page), "Upload")
    expect(dialog(page).get_by_role("alert")).to_contain_text(re.compile("line 3.*Nowhere"))
    press(dialog(page), "Cancel")
    expect(rows(page, "Flow sets")).to_have_count(1)


def test_loads_are_not_drawn_on_the_map_of_an_earlier_version(page, client, diamond_flows):
    topology = diamond_flows["topology"]
    page.goto(f"/topologies/{topology}/?flow_set=none")
    expect(rows(page, "Links")).to_have_count(10)
    variant = stored_variant(client, topology, "Without A-B", removed_links=["AB"])
    client.post(f"variants/{variant['id']}/promote/", revision=1)
    page.locator("#loads-flow-set").select_option(str(diamond_flows["id"]))
    expect(page.locator("#loads-headline")).to_contain_text("has changed since this map was drawn")
    press(page, "Reload the page")
    expect(page.locator("#loads-headline")).to_contain_text("240%")


def test_flows_are_uploaded_in_another_unit_or_generated_by_gravity(page, diamond, tmp_path):
    (tmp_path / "peak.csv").write_text("source,target,demand\nA,D,5\n")
    open_launcher(page, diamond)
    press(page, "Upload flows")
    dialog(page).get_by_label("File").set_input_files(tmp_path / "peak.csv")
    dialog(page).get_by_text("How to read it").click()
    dialog(page).get_by_label("Demand unit").select_option("Gbps")
    press(dialog(page), "Upload")
    expect(page.locator("#flow-set-summary")).to_contain_text("1 flow asking for 5 Gbps")

    press(page, "Generate flows")
    dialog(page).get_by_label("Traffic").select_option("gravity")
    dialog(page).get_by_label("Number of flows").fill("1")
    press(dialog(page), "Generate")
    expect(page.get_by_label("Flow set").first).to_contain_text("Gravity")
    expect(page.locator("#flow-set-summary")).not_to_contain_text("5 Gbps")


def test_deleting_a_topology_with_results_asks_twice(open_page, client, diamond):
    page = open_page(tolerated=["status of 409"])
    page.goto(f"/topologies/{diamond['topology']}/")
    expect(figure(page, "Nodes")).to_have_text("7")
    press(page, "Delete")
    press(dialog(page), "Delete")
    press(dialog(page), "Delete them all")
    expect(page).to_have_url("/topologies/")
    assert client.request("GET", f"runs/{diamond['id']}/").status_code == 404


def test_a_batch_is_compared_on_one_page(page, diamond):
    open_launcher(page, diamond)
    press(page, "A batch to compare")
    page.get_by_role("checkbox", name="Hybrid").uncheck()
    page.get_by_role("checkbox", name="LP One exact solution").check()
    page.get_by_label("Paths per flow").fill("1, 2")
    page.get_by_label("Name (optional)").first.fill("Which k?")
    press(page, "Launch the batch")
    expect(page.locator("#batch-state")).to_have_text("2 runs: 2 succeeded")
    expect(rows(page, "Runs")).to_contain_text(["100 Mbps", "120 Mbps"])
    expect(page.locator("#fronts .dot")).to_have_count(2)
    check_page(page)
    follow(page, "Overview")
    expect(rows(page, "Batches").first).to_contain_text("Which k?")
