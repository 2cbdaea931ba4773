"""A collector's later export, or any file with times, is appended to a series."""

import pytest

from tests.operator_ui.api.test_routers import upload
from tests.support import collector_text

START_S = 1_735_689_600
CLASSES = "time,source,target,priority,mbps\n{0},A,B,{1},1\n{0},A,B,{2},2\n"


def export(minutes, rates_bps):
    return collector_text.prometheus([START_S + 60 * minute for minute in minutes], rates_bps)


@pytest.fixture
def route(api, triangle):
    first = export([0, 5], {("A", "B"): [8e6, 4e6], ("B", "C"): [1e6, 1e6]})
    given = {"file": first, "topology": triangle.pk, "demand_unit": "bps"}
    return f"flow-sets/{upload(api, 'flow-sets/upload/', 201, **given)['id']}/"


@pytest.mark.parametrize("is_large", [False, True])
def test_an_export_is_appended_by_its_flows_ends(api, route, make_large, is_large):
    if is_large:
        make_large()
    rates_bps = {("C", "A"): [2e6, 2e6], ("A", "B"): [5e6, 6e6], ("A", "0.0.0.0"): [1, 1]}
    given = {"file": export([10, 15], rates_bps), "demand_unit": "bps"}
    for _ in range(2):
        answer = upload(api, f"{route}samples/", **given, drop_before="2025-01-01T00:05")
    assert api.get(f"{route}loads/")["total_mbps"] == pytest.approx([5, 7, 8])
    assert answer["flow_count"] == 3
    assert any("could not be placed" in warning for warning in answer["warnings"])
    assert not any("could not be placed" in warning for warning in api.get(route)["warnings"])


def test_its_doubts_are_kept_once(api, route):
    for minute in (10, 15):
        upload(api, f"{route}samples/", file=export([minute], {("A", "B"): [5e6]}))
    [doubt] = [each for each in api.get(route)["warnings"] if each.startswith("Check: ")]
    assert "“Demand unit”" in doubt


def test_a_new_flows_class_is_not_lost_unseen(api, route):
    upload(api, f"{route}samples/", file=f"time,from,to,priority,mbps\n{START_S + 600},C,A,2,1\n")
    assert "new flows lack their class" in api.get(route)["warnings"][0]


def test_what_does_not_fit_is_refused(api, route):
    def refusal(status, text):
        return upload(api, f"{route}samples/", status, file=text)["detail"]

    assert "single matrix" in refusal(400, "source,target,mbps\nA,B,1\n")
    assert "already another sample" in refusal(409, export([5], {("A", "B"): [9e6]}))
    assert api.get(route)["sample_count"] == 2


def test_classes_of_one_pair_are_never_swapped(api, triangle):
    given = {"file": CLASSES.format(START_S, 1, 2), "topology": triangle.pk}
    route = f"flow-sets/{upload(api, 'flow-sets/upload/', 201, **given)['id']}/samples/"
    swapped = upload(api, route, 400, file=CLASSES.format(START_S + 300, 2, 1))
    assert "give each the id" in swapped["detail"]
    assert upload(api, route, file=CLASSES.format(START_S + 300, 1, 2))["sample_count"] == 2
