"""An administrator imports a topology: upload, preview, adjust, confirm."""

from playwright.sync_api import expect

from tests.browser.chromium import NARROW, check_page
from tests.routing_engine.formats.helpers import network
from tests.routing_engine.formats.routers.test_databases import OSPF
from tests.routing_engine.formats.saving import putty_log

HOSTILE = "<script>alert()</script>"
LGF = f"""\
@nodes
label coordinates type name
0 (0,0) S "{HOSTILE}"
1 (9,4) S "=1+1"
2 (9,-4) S Porto
3 (0,0) T ""
4 (9,-4) T ""
@edges
    label capacity delay
0 1 a 10 2
0 1 b 10 2
1 2 c 20 3
0 3 d 100 1
2 4 e 100 1
@flows
1 3 4 12.5 590 100 T 0 0
"""


def upload(page, text):
    file = {"name": "ring.txt", "mimeType": "text/plain", "buffer": text.encode()}
    page.get_by_label("Network file").set_input_files(file)
    page.get_by_role("button", name="Preview").click()


def count(page, term):
    return page.locator(".counts div", has_text=term).locator("dd")


def test_an_lgf_file_is_previewed_scaled_and_imported(page, client):
    alerts, stored = [], client.get("topologies/")["count"]
    page.on("dialog", lambda dialog: (alerts.append(dialog.message), dialog.dismiss()))
    page.goto("/admin/flowfront/topology/add/")
    upload(page, LGF.replace("1 3 4 12.5", f"1 3 {HOSTILE}x -12.5"))
    expect(page.get_by_role("alert")).to_contain_text(f"the nearest name is '{HOSTILE}'")
    expect(page.get_by_role("alert")).to_contain_text("line 16: demand '-12.5' is negative")
    check_page(page)

    upload(page, LGF)
    expect(count(page, "One-way links")).to_have_text("10")
    expect(page.locator("#preview-map .site")).to_have_count(3)
    expect(page.locator("#preview-map .circuit")).to_have_count(2)
    expect(page.locator("#preview-map .bundle-count")).to_have_text(["×2"])
    expect(page.locator("#preview-map text", has_text=HOSTILE)).to_be_visible()
    page.get_by_label("Capacity scale").fill("30")
    page.get_by_role("button", name="Update preview").click()
    expect(count(page, "Total capacity")).to_have_text("14,400 Mbps")
    check_page(page)
    assert client.get("topologies/")["count"] == stored

    page.get_by_label("Name", exact=True).fill(f"{HOSTILE} ring")
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.get_by_role("main")).to_contain_text(f"{HOSTILE} ring”: 5 nodes, 10 links and 1")
    expect(page.locator("svg text", has_text=HOSTILE)).to_be_visible()
    [topology] = client.get("topologies/?search=ring")["results"]
    assert topology["total_capacity_mbps"] == 14_400
    assert ",'=1+1," in client.request("GET", f"topologies/{topology['id']}/export/nodes/").text
    expect(page).to_have_url(f"/topologies/{topology['id']}/?step=network")

    page.goto(f"/admin/flowfront/topology/{topology['id']}/change/")
    with page.expect_download() as download:
        page.get_by_role("link", name="ring.txt").click()
    assert download.value.path().read_text(encoding="utf-8") == LGF
    assert not alerts


def test_several_matrices_are_previewed_as_a_series(page):
    def matrix(hour):
        text = f"time,source,target,demand_mbps\n2026-03-01T{hour}:00:00Z,3,4,{hour}\n"
        return {"name": f"{hour}.csv", "mimeType": "text/csv", "buffer": text.encode()}

    page.goto("/admin/flowfront/topology/add/")
    page.get_by_label("Flows file").set_input_files([matrix(10), matrix(11)])
    upload(page, LGF)
    expect(count(page, "Samples")).to_have_text("2")
    expect(page.locator("#series")).to_contain_text("2026-03-01T10:00:00Z to 2026-03-01T11:00:00Z")


def test_a_log_of_two_vrfs_is_imported_by_the_controls_that_its_messages_name(open_page):
    page = open_page(viewport=NARROW)
    page.goto("/admin/flowfront/topology/add/")
    expect(page.get_by_text("show isis database verbose")).to_be_visible()
    check_page(page)
    outputs = (f"VRF Name: {name}\n{OSPF['router']}" for name in ("default", "guest"))
    upload(page, putty_log("\n".join(outputs)).decode())
    expect(page.get_by_role("alert")).to_contain_text("choose it (“Area or level”)")
    check_page(page)
    page.get_by_label("Area or level").select_option("OSPF VRF guest 0.0.0.0")
    page.get_by_role("button", name="Update preview").click()
    expect(page.locator(".assumptions")).to_contain_text("(“Links table”)")

    link = network(OSPF["router"]).topology.links[0]
    table = f"source,target,capacity_gbps\n{link.source},{link.target},400\n".encode()
    file = {"name": "speeds.csv", "mimeType": "text/csv", "buffer": table}
    page.get_by_label("Links table").set_input_files(file)
    page.get_by_role("button", name="Update preview").click()
    expect(page.get_by_role("cell", name="400,000").first).to_be_visible()
    expect(page.get_by_label("Area or level")).to_have_value("OSPF VRF guest 0.0.0.0")


def test_the_library_is_searched_and_previewed_on_a_phone(open_page):
    page = open_page(viewport=NARROW)
    page.goto("/admin/import/library/")
    check_page(page)
    page.get_by_label("Name or collection").fill("abilene")
    page.get_by_role("button", name="Search").click()
    page.get_by_role("link", name="topozoo/Abilene").click()
    expect(page.locator("#preview-map .land[d]")).to_be_attached()
    expect(page.locator(".assumptions")).to_contain_text("the default of 1,000 Mbps")
    check_page(page)
