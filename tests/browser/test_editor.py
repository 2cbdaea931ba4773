"""Editing the diamond: variants, two editors at once, promotion, and planning on a variant."""

import re

from playwright.sync_api import expect

from tests.browser.chromium import NARROW, check_page
from tests.browser.locators import (
    arrow,
    changes,
    dialog,
    download_table,
    figure,
    follow,
    marks,
    node,
    press,
    question,
    rows,
    shade,
)
from tests.browser.networks import stored_variant

WIDER = {"AB": {"capacity_mbps": 200}, "ABr": {"capacity_mbps": 200}}


def open_editor(page, topology, variant=None):
    page.goto(f"/topologies/{topology}/edit/" + (f"?variant={variant['id']}" if variant else ""))
    expect(rows(page, "Links").first).to_be_visible()
    return page


def submit(page, action, **fields):
    for label, value in fields.items():
        dialog(page).get_by_label(label).fill(str(value))
    press(dialog(page), action)
    expect(dialog(page)).to_have_count(0)


def save(page, name):
    page.get_by_label("Name of the variant").fill(name)
    press(page, "Save")


def stored_edits(client, topology):
    variants = client.get(f"variants/?topology={topology}")["results"]
    return {variant["name"]: variant["edits"] for variant in variants}


def test_every_kind_of_edit_is_listed_undone_and_saved(open_page, client, diamond_flows):
    topology = diamond_flows["topology"]
    page = open_editor(open_page(tolerated=["status of 400"]), topology)
    place = node(page, "B").bounding_box()
    arrow(page, "AB").click()
    check_page(page)
    submit(page, "Apply", Capacity=200)
    press(rows(page, "Links"), "C → D")
    dialog(page).get_by_label("both directions").uncheck()
    submit(page, "Apply", Delay=7)
    arrow(page, "BD").click()
    submit(page, "Remove the link")
    expect(arrow(page, "BDr")).to_have_class(shade("removed"))
    assert node(page, "B").bounding_box()["x"] == place["x"]
    node(page, "F").click()
    submit(page, "Remove the node")
    press(page, "Add a node")
    submit(page, "Add", Name="G")
    press(rows(page, "Nodes"), "G")
    press(dialog(page), "Add a link from here")
    dialog(page).locator("[name=target]").select_option("G")
    dialog(page).get_by_label("Delay").fill("2")
    press(dialog(page), "Add")
    expect(dialog(page).get_by_role("alert")).to_contain_text("two different nodes")
    dialog(page).locator("[name=target]").select_option("B")
    submit(page, "Add", Capacity=30)
    press(rows(page, "Links"), "B → G")
    submit(page, "Apply", Capacity=40)
    press(page, "Scale traffic")
    submit(page, "Apply", Multiply=1.5)
    expect(changes(page).locator("span")).to_have_text(
        [
            "A ↔ B: capacity from 100 Mbps to 200 Mbps",
            "C → D: delay from 5 ms to 7 ms",
            "Add the node G",
            "Add the link G ↔ B, 40 Mbps",
            "Remove the link B ↔ D",
            "Remove the node =1+1 and its links",
            "Multiply all traffic by 1.5",
        ]
    )
    check_page(page)

    press(page, "Undo: Remove the link B ↔ D")
    expect(arrow(page, "BD")).to_have_class(shade("unchanged"))
    with page.expect_event("dialog") as warning:
        page.once("dialog", lambda asked: asked.dismiss())
        page.get_by_role("link", name="Overview").click(no_wait_after=True)
    assert warning.value.type == "beforeunload"
    save(page, "Everything")
    expect(page.locator("#saved")).to_contain_text("Saved by admin")
    edits = stored_edits(client, topology)["Everything"]
    assert {key: value for key, value in edits.items() if value} == {
        "links": WIDER | {"CD": {"delay_ms": 7}},
        "added_nodes": [{"id": "G"}],
        "added_links": [{"source": "G", "target": "B", "capacity_mbps": 40, "delay_ms": 2}],
        "removed_nodes": ["F"],
        "demand_scale": 1.5,
    }
    press(page, "Assess")
    press(dialog(page), "Assess")
    expect(figure(page, "Busiest link")).to_have_text("180%")


def test_a_second_editors_stale_save_is_refused(open_page, client, client_with_role, diamond_flows):
    topology = diamond_flows["topology"]
    operator = client_with_role("operator")
    variant = stored_variant(operator, topology, "Shared", links=WIDER)
    first = open_editor(open_page(), topology, variant)
    second = open_page(client=operator, tolerated=["status of 409"], viewport=NARROW)
    open_editor(second, topology, variant)
    expect(second.get_by_role("button", name="Make current")).to_have_count(0)
    for page, scale in ((first, 2), (second, 3)):
        press(page, "Scale traffic")
        submit(page, "Apply", Multiply=scale)
    press(first, "Save")
    expect(first.locator("#saved")).to_contain_text("Saved by admin")

    press(second, "Save")
    expect(second.get_by_role("alert")).to_contain_text("Your edits are still here")
    expect(changes(second).last).to_contain_text("Multiply all traffic by 3")
    check_page(second)
    second.get_by_label("Name of the variant").fill("Mine")
    press(second, "Save as a new variant")
    expect(second.locator("#saved")).to_contain_text("Saved by operator")
    scales = {name: edits["demand_scale"] for name, edits in stored_edits(client, topology).items()}
    assert scales == {"Shared": 2, "Mine": 3}


def test_a_variant_is_made_current_and_the_others_must_catch_up(open_page, client, diamond_flows):
    topology = diamond_flows["topology"]
    edits = {"links": WIDER, "removed_links": ["EF"], "demand_scale": 2}
    variant = stored_variant(client, topology, "Wider", **edits)
    other = stored_variant(
        client, topology, "Other", links={"EF": {"delay_ms": 9}}, removed_links=["AC"]
    )
    late = open_editor(open_page(tolerated=["status of 409", "status of 400"]), topology, other)

    page = open_editor(open_page(tolerated=["status of 409"]), topology, variant)
    press(page, "Make current")
    press(dialog(page), "Make current")
    press(dialog(page), "Make current anyway")
    expect(page.get_by_role("heading", level=1)).to_contain_text("Version 2")
    expect(arrow(page, "AB")).to_have_class(shade("load-3"))
    expect(rows(page, "Variants").filter(has_text="Other")).to_contain_text("For an older version")
    check_page(page)
    follow(page, "Wider")
    expect(page.locator("#history")).to_contain_text("admin made this the current network")
    expect(page.locator("#history")).to_contain_text("A → B")
    expect(page.get_by_role("button", name=re.compile("Undo|^Save$|Make current"))).to_have_count(0)

    press(late, "Save")
    expect(late.get_by_role("alert")).to_contain_text("now shown on version 2")
    expect(late.locator("#problem")).to_contain_text("There is no link 'EF'.")
    changes(late).first.get_by_role("button").click()
    expect(late.locator("#problem")).to_be_hidden()
    press(late, "Save")
    expect(late.get_by_role("button", name="Assess", exact=True)).to_be_visible()
    assert not client.get(f"variants/{other['id']}/")["stale"]


def test_a_run_on_a_variant_names_it_and_compare_marks_its_links(page, client, diamond):
    added = {"source": "B", "target": "C", "capacity_mbps": 30, "delay_ms": 1}
    edits = {"links": WIDER, "added_links": [added], "removed_nodes": ["F"]}
    variant = stored_variant(client, diamond["topology"], "Rebuilt", **edits)
    open_editor(page, diamond["topology"], variant)
    follow(page, "Plan")
    expect(page.locator("[name=variant]")).to_have_value(str(variant["id"]))
    question(page, "balance").check()
    press(page, "Launch")
    expect(page.locator("#run-context")).to_contain_text("Variant “Rebuilt”")
    page.locator("#compare").click()
    page.get_by_label("Reference run").select_option(str(diamond["id"]))

    for sign in ("added", "removed", "changed"):
        expect(marks(page, sign)).to_have_count(1)
    expect(arrow(page, "EF")).to_have_class(shade("removed"))
    marked = {row["Link"]: row["Change"] for row in download_table(page, "Links") if row["Change"]}
    assert sorted(marked.values()) == ["added"] * 2 + ["removed"] * 2 + ["resized"] * 2
    assert (marked["A → B"], marked["C → B"]) == ("resized", "added")
    expect(rows(page, "Links").filter(has_text="A → B")).to_contain_text("100 Mbps → 200 Mbps")
    check_page(page)
    follow(page, "Overview")
    expect(rows(page, "Runs").first).to_contain_text("Rebuilt")


def test_members_and_new_demand_are_edited_and_mended(open_page, client, diamond_flows):
    topology = diamond_flows["topology"]
    page = open_editor(open_page(tolerated=["status of 400"]), topology)
    arrow(page, "AB").click()
    dialog(page).get_by_label("Members").fill("2")
    expect(dialog(page).get_by_label("Capacity")).to_have_value("200")
    check_page(page)
    submit(page, "Apply", Minimum=2)
    arrow(page, "BD").click()
    submit(page, "Apply", Members=4, Capacity=100)
    press(page, "Add a customer")
    dialog(page).locator("[name=source]").select_option("A")
    dialog(page).locator("[name=target]").select_option("B")
    check_page(page)
    submit(page, "Add", Rate=30, Name="Acme")
    press(page, "Grow some traffic")
    dialog(page).get_by_label("Figure").fill("1.5")
    press(dialog(page), "Apply")
    expect(dialog(page).get_by_role("alert")).to_contain_text("Choose a node")
    dialog(page).locator("[name=target]").select_option("D")
    check_page(page)
    submit(page, "Apply")
    expect(changes(page).locator("span")).to_have_text(
        [
            "A ↔ B: members from 1 to 2, of 100 Mbps each",
            "A ↔ B: minimum of members from 1 to 2",
            "B ↔ D: members from 1 to 4, of 25 Mbps each",
            "Multiply the traffic to D by 1.5",
            "Add “Acme”, A → B, 30 Mbps",
            "Add “Acme”, B → A, 30 Mbps",
        ]
    )
    save(page, "Acme")
    expect(page.locator("#saved")).to_contain_text("Saved by admin")

    other = stored_variant(client, topology, "Other", links={"AB": {"capacity_mbps": 150}})
    client.post(f"variants/{other['id']}/promote/", revision=1)
    page.set_viewport_size(NARROW)
    page.reload()
    expect(page.locator("#conflicts")).to_contain_text("changed: capacity from 100 Mbps to 150")
    expect(page.get_by_role("button", name="Assess")).to_have_count(0)
    check_page(page)
    page.locator("#conflicts").get_by_role("button").click()
    expect(page.locator("#conflicts")).to_be_hidden()
    press(page, "Save")
    press(page, "Assess")
    press(dialog(page), "Assess")
    expect(figure(page, "Busiest link")).to_have_text("180%")
    expect(page.get_by_text("Acme, A → B: 30 Mbps")).to_be_attached()
