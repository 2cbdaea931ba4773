"""An assessment of estimated traffic shows its ceilings beside the loads."""

import math

from playwright.sync_api import expect

from routing_engine.model.records import topology_to_record
from tests.browser.chromium import check_page
from tests.browser.locators import download_table, percent, rows
from tests.support import ring


def test_the_tile_the_table_and_a_links_panel_have_the_ceilings(page, client, tmp_path):
    topology = client.post("topologies/", name="Ring", network=topology_to_record(ring.NETWORK))
    (path := tmp_path / "counters.csv").write_text(ring.counters_csv({0: 0.5, 1: 1}))
    route = f"topologies/{topology['id']}/counters/"
    client.wait_for_success(client.upload(route, path)["job"])
    (flow_set,) = client.get(f"flow-sets/?topology={topology['id']}")["results"]
    assessment = client.post("assessments/", flow_set=flow_set["id"], protect=["links"])
    client.wait_for_success(assessment)
    worst = client.get(f"assessments/{assessment['id']}/result/")["ceilings"]["worst"]

    page.goto(f"/assessments/{assessment['id']}/")
    expect(page.locator("#reasons")).to_contain_text("no link can pass")
    shown = percent(page, "Ceiling under failure")
    assert ring.worst_mbps() < shown == math.ceil(worst["utilisation"] * 1000) / 10
    for row in download_table(page, "Links"):
        assert float(row["Worst (fraction)"]) < float(row["Ceiling (fraction)"])
    rows(page, "Links").first.click()
    expect(page.get_by_text("takes it past its ceiling")).to_be_visible()
    expect(page.locator("#link-flows")).to_contain_text("Single pairs are estimated")
    check_page(page)
