"""The map of a network that circles the globe, has parallel links, or is lightly loaded."""

import re
from datetime import date
from itertools import pairwise
from xml.etree import ElementTree

from playwright.sync_api import expect

from tests.browser.chromium import check_every_look
from tests.browser.locators import arrow, node, press, shade, shades
from tests.browser.networks import FLOW, stored_diamond, stored_flow_set

CITIES = {"London": (0, 51), "Singapore": (104, 1), "Tokyo": (140, 36), "Seattle": (-122, 48)}
CITIES |= {"New York": (-74, 41)}
EASTWARDS = list(pairwise([*CITIES, "London"]))

# The names whose letters lie on an overloaded arrow, probed every two pixels.
COVERING = """() => {
  const arrows = [...document.querySelectorAll(".arrow.overloaded:not(.covered)")];
  return [...document.querySelectorAll(".map-label")].filter((label) => {
    const { x, y, width, height } = label.getBBox();
    const points = d3.cross(d3.range(x, x + width, 2), d3.range(y + 2, y + height - 2, 2));
    return points.some(([x, y]) => arrows.some((arrow) => arrow.isPointInFill({ x, y })));
  }).map((label) => label.textContent);
}"""


def open_topology(page, flow_set):
    page.goto(f"/topologies/{flow_set['topology']}/")
    expect(page.locator("#map h2")).to_have_text("Load")


def stored_ring(client):
    """Round the world, with eight circuits from Seattle to New York. The last is thin."""
    ends = [*EASTWARDS, *[("Seattle", "New York")] * 7]
    lines = [f"{a},{b},{10 if number == 11 else 100},5" for number, (a, b) in enumerate(ends)]
    files = {
        "file": ("ring.csv", "\n".join(["source,target,capacity_mbps,delay_ms", *lines])),
        "nodes": (
            "nodes.csv",
            "\n".join(["id,longitude,latitude", *(f"{n},{x},{y}" for n, (x, y) in CITIES.items())]),
        ),
    }
    topology = client.call("POST", "topologies/upload/", data={"name": "A ring"}, files=files)
    flow = FLOW | {"source": "Seattle", "target": "New York", "demand_mbps": 96}
    return client.post("flow-sets/", topology=topology["id"], flows=[flow])


def links_between(client, flow_set, source, target):
    links = client.get(f"topologies/{flow_set['topology']}/network/")["links"]
    return [link["id"] for link in links if (link["source"], link["target"]) == (source, target)]


def test_every_link_takes_the_short_way_round(page, client):
    ring = stored_ring(client)
    open_topology(page, ring)
    x = {city: node(page, city).bounding_box()["x"] for city in CITIES}
    px_per_degree = abs(x["Tokyo"] - x["Singapore"]) / 36
    for a, b in EASTWARDS:
        halves = [links_between(client, ring, *ends)[0] for ends in ((a, b), (b, a))]
        drawn_px = sum(arrow(page, half).evaluate("(a) => a.getBBox().width") for half in halves)
        degrees = (CITIES[b][0] - CITIES[a][0]) % 360
        assert drawn_px < degrees * px_per_degree + 20, (a, b)
    expect(page.locator(".map-label.exit")).to_have_text([re.compile("^to ")] * 2)
    check_every_look(page)


def test_parallel_links_show_their_count_and_their_worst_until_zoomed(page, client):
    ring = stored_ring(client)
    open_topology(page, ring)
    *wide, thin = links_between(client, ring, "Seattle", "New York")
    expect(page.locator(".bundle-count")).to_have_text(["×8"])
    expect(arrow(page, thin)).to_have_class("arrow overloaded")
    assert not any(arrow(page, link).is_visible() for link in wide)
    for _ in range(4):
        press(page, "Zoom in")
    expect(page.locator(".bundle-count")).to_have_count(0)
    assert all(arrow(page, link).is_visible() for link in wide)
    assert len({arrow(page, link).get_attribute("d") for link in wide}) == 7


def test_hubs_are_named_and_no_name_covers_an_overloaded_link(page, client, shared):
    path = shared / "samples" / "zoo" / "Cogentco.graphml"
    topology = stored_flow_set(client, path, 1)["topology"]
    flows = client.post("flow-sets/generate/", topology=topology, model="gravity", utilisation=3)
    open_topology(page, flows)
    assert list(shades(page).values()).count("overloaded") > 20
    assert {"London", "New York"} <= set(page.locator(".map-label").all_text_contents())
    for _ in range(3):
        assert page.evaluate(COVERING) == []
        press(page, "Zoom in")


def test_the_finer_scale_tells_light_loads_apart(page, client):
    light = [
        FLOW | {"id": "three", "source": "A", "target": "B", "demand_mbps": 3},
        FLOW | {"id": "twenty-two", "source": "B", "target": "D", "demand_mbps": 22},
    ]
    open_topology(page, stored_diamond(client, flows=light))

    def fills():
        return {arrow(page, k).evaluate("(a) => getComputedStyle(a).fill") for k in ("AB", "BD")}

    assert len(fills()) == 1
    page.get_by_label("Finer scale").check()
    assert len(fills()) == 2
    page.reload()
    expect(arrow(page, "AB")).to_have_class(shade("fine-2"))
    expect(arrow(page, "BD")).to_have_class(shade("fine-5"))
    expect(page.locator(".map-legend")).to_contain_text("< 2%< 5%< 10%< 20%< 40%")


def test_a_saved_picture_has_the_networks_name_and_the_date(page, client):
    open_topology(page, stored_ring(client))
    days = [date.today()]
    with page.expect_download() as saved:
        press(page, "Save the map as SVG")
    days.append(date.today())
    assert saved.value.suggested_filename in [f"A-ring-{day}.svg" for day in days]
    picture = ElementTree.parse(saved.value.path()).getroot()
    assert {"A ring", "×8"} <= set(picture.itertext())
    assert {f"Saved {day}" for day in days} & set(picture.itertext())
    assert len(picture.findall(".//*[@display='none']")) == 14
