"""Limits on a replan of the triangle, where "big" grows from 8 to 16 Mbps.

The direct link holds 10 Mbps of that, and the rest needs one new route, by way of C.
"""

import pytest

from operator_ui.models import Blob, Run

CALL = {"id": "call", "source": "C", "target": "B", "demand_mbps": 1, "protocol": "udp"}
DETOUR = ("AC", "CB")


@pytest.fixture
def flows_route(triangle_flows):
    return f"flow-sets/{triangle_flows.pk}/flows/"


@pytest.fixture
def outgrown(api, triangle_flows, flows_route):
    """The solution for 8 Mbps, when the flow set has 16."""
    api.call("patch", flows_route, {"changes": {"big": {"demand_mbps": 8}}})
    run = api.finish("runs/", flow_set=triangle_flows.pk, settings={"algorithm": "lp"})
    api.call("patch", flows_route, {"changes": {"big": {"demand_mbps": 16}}})
    return api.get(f"runs/{run['id']}/choose/", solution="max-throughput")


def replanned(api, solution, **changes):
    """The replan's recommendation, and its whole front."""
    run = api.finish(f"solutions/{solution['id']}/replan/", **changes)
    front = api.get(f"runs/{run['id']}/front/")
    recommended = api.get(f"runs/{run['id']}/choose/", solution="recommended")
    assert recommended["index"] == front["landmarks"]["recommended"]
    assert recommended["index"] == front["report"]["replan"]["recommended"]
    return recommended, front["solutions"]


def most_mbps(solutions):
    return max(each["throughput_mbps"] for each in solutions)


def test_the_limit_carries_on_until_it_is_changed_or_lifted(api, outgrown, flows_route):
    held, front = replanned(api, outgrown, max_new_routes=0)
    assert most_mbps(front) == pytest.approx(14)
    api.call("patch", flows_route, {"add": [CALL]})
    held, front = replanned(api, held)
    assert most_mbps(front) == pytest.approx(15)  # a new flow's first route is free
    assert {each["figures"]["new_routes"] for each in front} == {0}
    for limit in (1, None):
        freed, front = replanned(api, held, max_new_routes=limit)
        assert (most_mbps(front), freed["figures"]["new_routes"]) == (pytest.approx(21), 1)
        assert api.get(f"runs/{freed['run']}/")["parameters"].get("max_new_routes") == limit


def test_a_solution_is_chosen_within_limits(api, outgrown, flows_route):
    """New flows want both links of the detour. Each Mbps that "big" gives up there gains one."""
    _, front = replanned(api, outgrown)
    running = max(front, key=lambda each: each["throughput_mbps"])
    calls = [CALL | {"id": a + b, "source": a, "target": b, "demand_mbps": 10} for a, b in DETOUR]
    api.call("patch", flows_route, {"add": calls})
    recommended, front = replanned(api, running)
    route = f"runs/{recommended['run']}/choose/"
    for query, mbps in [
        ({"at_most_churn_mbps": 0}, 28),
        ({"at_most_churn_mbps": 6, "at_most_new_routes": 0}, 34),
    ]:
        assert api.get(route, **query)["throughput_mbps"] == pytest.approx(mbps)
    between = api.get(route, at_most_churn_mbps=5.5)
    assert 28 < between["throughput_mbps"] <= 33.5
    for query, cause in [
        ({"at_most_churn_mbps": 0, "at_least_mbps": 30}, "limits: No solution carries 30 Mbps"),
        ({"at_most_new_routes": -1}, "at_most_new_routes"),
        ({"at_most_new_routes": 1, "solution": "knee"}, "takes no limit"),
    ]:
        assert cause in api.refusal("get", route, query)
    first = f"runs/{outgrown['run']}/choose/"
    assert "is not a replan" in api.refusal("get", first, {"at_most_churn_mbps": 5})
    assert "only a replan" in api.refusal("get", first, {"solution": "recommended"})


def test_a_limit_that_no_solution_keeps_to_is_refused_with_the_least(api, outgrown):
    recommended, _ = replanned(api, outgrown, removed_links=["AB"])
    route = f"runs/{recommended['run']}/choose/"
    assert "the least is 2." in api.refusal("get", route, {"at_most_new_routes": 0})  # one each way


def test_a_replan_of_an_earlier_release_has_its_recommendation_named(api, outgrown):
    recommended, _ = replanned(api, outgrown)
    run = Run.objects.get(pk=recommended["run"])
    document = Blob.read(run.result_id)
    del document["landmarks"]["recommended"]
    Run.objects.filter(pk=run.pk).update(result=Blob.pack(document).store())
    assert api.get(f"runs/{run.pk}/front/")["landmarks"]["recommended"] == recommended["index"]


def test_era_replans_within_the_limit_and_the_next_replan_is_an_lp(
    api, triangle_flows, flows_route
):
    api.call("patch", flows_route, {"changes": {"big": {"demand_mbps": 8}}})
    settings = {"population": 12, "generations": 5}
    run = api.finish("runs/", flow_set=triangle_flows.pk, settings=settings)
    top = api.get(f"runs/{run['id']}/choose/", solution="max-throughput")
    api.call("patch", flows_route, {"changes": {"big": {"demand_mbps": 16}}})
    asked = {"algorithm": "era", "objectives": ["route_changes"]}
    recommended, front = replanned(api, top, max_new_routes=0, **asked)
    assert most_mbps(front) == pytest.approx(14)
    run = api.get(f"runs/{recommended['run']}/")
    assert (run["method"], run["settings"] | asked) == ("Replan, ERA", run["settings"])
    assert api.get(f"runs/{run['id']}/front/")["report"]["generations"] > 0
    assert api.post(f"solutions/{recommended['id']}/replan/")["settings"]["algorithm"] == "lp"


def test_a_rule_outlasts_traffic_that_is_silent_on_it(api, triangle, triangle_flows, flows_route):
    """Kept out of C, "big" has the direct link alone."""
    api.call("patch", flows_route, {"changes": {"big": {"avoid": ["C"], "priority": 1}}})
    run = api.finish("runs/", flow_set=triangle_flows.pk, settings={"algorithm": "lp"})
    start = latest = api.get(f"runs/{run['id']}/choose/", solution="max-throughput")
    measured = [{"source": "A", "target": "B", "demand_mbps": 16}]
    samples = [{"time": "2025-01-01T00:00:00Z", "flows": measured}]
    day = api.post("flow-sets/", topology=triangle.pk, samples=samples)["id"]
    for changes in ({"flow_set": day}, {}):  # and then a replan of the replan
        latest, front = replanned(api, latest, **changes)
        route = f"runs/{latest['run']}/"
        (flow,) = api.get(f"{route}flows/")["flows"]
        assert (flow["avoid"], flow["priority"], most_mbps(front)) == (["C"], 1, pytest.approx(10))
        assert "the plan's are kept" in " ".join(api.get(f"{route}plan/")["report"]["notes"])
        assert "edited" not in str(api.get(f"solutions/{latest['id']}/cautions/"))
    followed = api.finish(f"solutions/{start['id']}/follow/", flow_set=day)
    (sample,) = api.get(f"followed-series/{followed['id']}/result/")["samples"]
    assert sample["replanned"]["throughput_mbps"] == pytest.approx(10)

    api.call("patch", flows_route, {"changes": {"big": {"avoid": None}}})
    assert most_mbps(replanned(api, start)[1]) == pytest.approx(24)


def test_what_a_replan_cannot_follow_is_refused_at_launch(api, triangle_flows, outgrown):
    route = f"solutions/{outgrown['id']}/replan/"
    for body, cause in [
        ({"max_new_routes": -1}, "max_new_routes"),
        ({"algorithm": "ospf"}, "algorithm"),
        ({"objectives": ["route_changes"]}, "the LP takes none"),
        ({"algorithm": "era", "objectives": ["beauty"]}, "beauty"),
    ]:
        assert cause in api.refusal("post", route, body)
    run = api.finish("runs/", flow_set=triangle_flows.pk, settings={"goal": "balance"})
    balanced = api.get(f"runs/{run['id']}/choose/", solution="0")["id"]
    for route, body in (("replan", {"max_new_routes": 2}), ("follow", {})):
        refusal = api.refusal("post", f"solutions/{balanced}/{route}/", body)
        assert "needs the goal throughput" in refusal
