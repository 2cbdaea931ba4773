"""A table with headings in another language is mapped, and the mapping is saved and used again."""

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
    for name, cell in (("first", "2"), ("second", "3")):
        page.goto(f"/topologies/{diamond_flows['topology']}/")
        page.locator("#open-upload").click()
        content = f"Fuente,Destino,Caudal\nA,D,{cell}\nB,D,1\n".encode()
        page.get_by_label("Files").set_input_files(
            {"name": f"{name}.csv", "mimeType": "text/csv", "buffer": content}
        )
        if name == "first":
            page.get_by_label("Unit of Caudal").select_option("MB/s")
            page.get_by_label("Save this mapping as").fill("Sonda")
            check_page(page)
        else:
            expect(dialog(page)).to_contain_text("The saved mapping “Sonda” is applied.")
        press(dialog(page), "Upload")
        expect(dialog(page)).to_be_hidden()
    stored = client.get(f"flow-sets/?topology={diamond_flows['topology']}")["results"]
    assert [each["total_demand_mbps"] for each in stored[:2]] == [32, 24]
