"""A table with headings in another language is mapped, and the mapping is saved and used again."""

import json

from playwright.sync_api import expect

from tests.browser.chromium import NARROW, check_page
from tests.browser.locators import dialog, press
from tests.browser.test_admin_import import count, upload

HEADINGS = "Początek;Koniec;Łącze;<b>Uwagi</b>\n"


def test_an_administrator_maps_saves_and_reuses(page, client):
    page.goto("/admin/flowfront/topology/add/")
    upload(page, HEADINGS + "Gdańsk;Łódź;10;stare\nŁódź;Kraków;100;nowe\n")
    expect(page.get_by_text("These headings are not known")).to_be_visible()
    expect(page.get_by_role("alert")).to_have_count(0)
    expect(page.get_by_text("Gdańsk · Łódź")).to_be_visible()
    expect(page.get_by_label("Meaning of Początek")).to_have_value("source")
    expect(page.get_by_label("Meaning of <b>Uwagi</b>")).to_have_value("ignore")
    check_page(page)

    page.get_by_label("Meaning of <b>Uwagi</b>").select_option("Risk groups")
    page.get_by_label("Unit of Łącze").select_option("Gbps")
    page.get_by_label("Save this mapping as").fill("Ewidencja")
    press(page, "Apply the columns")
    expect(count(page, "Total capacity")).to_have_text("220,000 Mbps")
    page.get_by_label("Name", exact=True).fill("Mapped")
    press(page, "Import")
    expect(page.get_by_role("main")).to_contain_text("Imported “Mapped”")

    page.goto("/admin/flowfront/topology/add/")
    upload(page, HEADINGS + "Opole;Płock;400;\nPłock;Opole;400;\n")
    expect(page.get_by_text("The saved mapping “Ewidencja” is applied.")).to_be_visible()
    expect(count(page, "Total capacity")).to_have_text("1,600,000 Mbps")
    expect(page.locator("#doubts")).to_contain_text("Every link is listed twice")
    page.set_viewport_size(NARROW)
    check_page(page)
    page.get_by_label("Name", exact=True).fill("Mapped again")
    press(page, "Import")
    expect(page.get_by_role("main")).to_contain_text("Imported “Mapped again”")


def test_an_operator_maps_flows_in_the_dashboard(
    open_page, client, client_with_role, diamond_flows
):
    page = open_page(client=client_with_role("operator"))
    page.goto(f"/topologies/{diamond_flows['topology']}/?step=traffic")

    def choose(rows):
        page.locator("#open-upload").click()
        expect(page.get_by_label("Files")).to_have_value("")
        content = f"Fuente,Destino,Caudal\n{rows}".encode()
        page.get_by_label("Files").set_input_files(
            {"name": "flows.csv", "mimeType": "text/csv", "buffer": content}
        )

    def stored_mbps():
        expect(dialog(page)).to_be_hidden()
        newest = client.get(f"flow-sets/?topology={diamond_flows['topology']}")["results"][0]
        return newest["total_demand_mbps"]

    choose("A,D,2\nB,D,1\n")
    page.get_by_label("Unit of Caudal").select_option("MB/s")
    page.get_by_label("Save this mapping as").fill("Sonda")
    check_page(page)
    press(dialog(page), "Upload")
    assert stored_mbps() == 24

    choose("A,D,3000\n")
    expect(dialog(page)).to_contain_text("The saved mapping “Sonda” is applied.")
    page.get_by_text("How to read it").click()
    page.get_by_label("Demand unit").select_option("kbps")
    press(dialog(page), "Upload")
    assert stored_mbps() == 3

    # Only the whole of a long JSON answer has columns. Its label lsp stays the reader's.
    series = [
        {"metric": {"src": "A", "dst": "D", "lsp": lsp}, "values": [[1772359200, "250000"]]}
        for lsp in ("east", "west")
    ]
    answer = json.dumps({"data": {"resultType": "matrix", "result": series}}, indent=4000)
    assert len(answer) > 400_000
    page.locator("#open-upload").click()
    page.get_by_label("Files").set_input_files(
        {"name": "answer.json", "mimeType": "application/json", "buffer": answer.encode()}
    )
    page.get_by_label("Unit of value").select_option("B/s")
    press(dialog(page), "Upload")
    assert stored_mbps() == 4

    # Large enough for a worker, and Upload is pressed before the columns are shown.
    held = []
    page.route("**/column-mappings/preview/*", lambda route: held.append(route))
    choose(f"A,D,1{' ' * 600}\n" * 1000)
    press(dialog(page), "Upload")
    while not held:
        page.wait_for_timeout(20)
    with page.expect_response("**/uploads/*/result/"):
        held[0].continue_()
    assert stored_mbps() == 8000
    expect(page.get_by_text("by the saved mapping “Sonda”, with")).to_be_visible()
