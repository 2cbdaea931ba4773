import pytest

from tests.operator_ui.helpers import Api

WIDER = {"links": {"AB": {"capacity_mbps": 40}}}
SLOWER = {"links": {"AB": {"capacity_mbps": 20}, "BA": {"delay_ms": 9}}}


@pytest.fixture
def admin(api, administrator):
    return Api(administrator)


@pytest.fixture
def save(api, triangle):
    return lambda edits, name="Wider", version=1: api.post(
        "variants/", topology=triangle.pk, name=name, edits=edits, version=version
    )


def plan_on(api, flow_set, **options):
    run = api.finish("runs/", flow_set=flow_set.pk, settings={"algorithm": "lp"}, **options)
    return run, api.get(f"runs/{run['id']}/front/")["solutions"][0]


def test_a_variant_shows_what_differs_and_leaves_its_topology_alone(api, triangle, save):
    preview, variant = api.post("variants/preview/", topology=triangle.pk, edits=WIDER), save(WIDER)
    (difference,) = variant["differences"]
    assert (difference["id"], difference["before"], difference["after"]) == ("AB", 10, 40)
    assert preview == {
        "network": api.get(f"variants/{variant['id']}/network/"),
        "differences": [difference],
    }
    assert api.get("variants/", topology=triangle.pk)["results"] == [variant]
    assert api.get(f"topologies/{triangle.pk}/network/")["links"][0]["capacity_mbps"] == 10


@pytest.mark.parametrize(
    ("edits", "cause"),
    [
        ({"links": {"AB": {"capacity": 1}}}, "edits.links.AB.capacity: Unknown field"),
        ({"links": {"AB": {"capacity_mbps": -1}}}, "edits.links.AB.capacity_mbps"),
        (
            {"added_links": [{"source": "A", "target": "B"}]},
            "capacity_mbps: This field is required",
        ),
        ({"added_nodes": [{"id": "a\nb"}]}, "printable"),
        ({"removed_links": ["XY"]}, "there is no link 'XY'"),
        ({"links": {"AB": {"members": 0}}}, "edits.links.AB.members"),
        ({"links": {"AB": {"members": 2.5}}}, "edits.links.AB.members"),
        ({"links": {"AB": {"members": 2, "min_members": 3}}}, "(A → B) needs 3 members"),
        ({"links": {"AB": {"members": 2}, "BA": {"members": 3}}}, "the way back has 3"),
        ({"growth": [{"factor": 2}]}, "Give a source, a target or both"),
        ({"growth": [{"source": "A", "factor": 2, "added_mbps": 1}]}, "either a factor or"),
        ({"growth": [{"source": "C", "factor": 2}], "removed_nodes": ["C"]}, "no node 'C'"),
        ({"added_flows": [{"source": "A", "target": "A", "demand_mbps": 1}]}, "two different"),
        ({"demand_scale": 0}, "edits.demand_scale"),
    ],
)
def test_bad_edits_are_refused_by_their_place(api, triangle, edits, cause):
    body = {"topology": triangle.pk, "name": "Bad", "edits": edits, "version": 1}
    assert cause in api.refusal("post", "variants/", body)
    assert api.get("variants/")["count"] == 0


def test_a_second_editors_stale_save_is_refused(api, admin, save):
    route = f"variants/{save(WIDER)['id']}/"
    seen = {"name": "Wider", "version": 1, "revision": 1}
    assert admin.call("put", route, {**seen, "edits": {"demand_scale": 2}})["revision"] == 2
    assert "admin has saved “Wider” since" in api.refusal("put", route, {**seen, "edits": {}}, 409)
    assert "has saved" in admin.refusal("post", f"{route}promote/", {"revision": 1}, 409)
    assert api.get(route)["edits"] == {"demand_scale": 2}


def test_flow_sets_carry_over_and_a_comparison_marks_the_links(api, triangle_flows, save):
    added = [{"source": "B", "target": "C", "capacity_mbps": 5, "delay_ms": 1}]
    variant = save({**WIDER, "removed_links": ["AC"], "added_links": added, "demand_scale": 1.2})
    (_, before), (run, after) = (
        plan_on(api, triangle_flows, variant=v) for v in (None, variant["id"])
    )
    assert (run["basis"]["variant_name"], run["total_demand_mbps"]) == (
        "Wider",
        pytest.approx(40.8),
    )
    assert after["throughput_mbps"] == pytest.approx(40.8)
    links = api.get(f"solutions/{before['id']}/compare/{after['id']}/")["links"]
    assert {link["id"]: link["change"] for link in links if link["change"]} == {
        "AB": "resized",
        **dict.fromkeys(("AC", "CA"), "removed"),
        **dict.fromkeys(("B-C", "C-B"), "added"),
    }
    fits = (
        api.get(f"flow-sets/{triangle_flows.pk}/fit/", **query)["fits"]
        for query in ({}, {"variant": variant["id"]})
    )
    assert list(fits) == [False, True]


def test_a_promotion_changes_the_topology_and_no_old_result(
    api, admin, triangle, triangle_flows, save
):
    variant, other = save(WIDER), save(SLOWER, "Slower")
    old_run, _ = plan_on(api, triangle_flows)
    old_plan = api.get(f"runs/{old_run['id']}/plan/")
    approval = f"solutions/{plan_on(api, triangle_flows, variant=variant['id'])[1]['id']}/approval/"
    assert "planned on the variant “Wider”" in api.refusal("post", approval, status=409)

    route = f"variants/{variant['id']}/"
    api.refusal("post", f"{route}promote/", {"revision": 1}, 403)
    assert admin.post(f"{route}promote/", revision=1)["promoted_by"] == "admin"
    topology = api.get(f"topologies/{triangle.pk}/")
    assert (topology["version"], topology["total_capacity_mbps"]) == (2, 90)
    assert api.post(approval)["approval"]["by"] == "operator"
    assert plan_on(api, triangle_flows)[1]["throughput_mbps"] == pytest.approx(34)
    assert api.get(f"runs/{old_run['id']}/plan/") == old_plan
    assert "record of a version" in admin.refusal("delete", route, status=409)

    route, again = (
        f"variants/{other['id']}/",
        {"name": "Slower", "edits": other["edits"], "revision": 1},
    )
    assert api.get(route)["stale"]
    launch = {"flow_set": triangle_flows.pk, "variant": other["id"]}
    refusal = api.refusal("post", "runs/", launch, 409)
    assert "capacity from 10 Mbps to 40 Mbps. Check its edits and save it again" in refusal
    assert "now at version 2" in api.refusal("put", route, {**again, "version": 1}, 409)
    assert not api.call("put", route, {**again, "version": 2})["stale"]
    links = api.get(f"{route}network/")["links"]
    assert (links[0]["capacity_mbps"], links[1]["delay_ms"]) == (20, 9)


def test_what_a_promotion_would_lose_has_to_be_confirmed(api, admin, triangle, lp_solution, save):
    def sample(minute, mbps):
        flows = [{"source": "A", "target": end, "demand_mbps": mbps} for end in "CB"]
        return {"time": f"2025-01-01T00:0{minute}", "flows": flows}

    week = api.post(
        "flow-sets/", topology=triangle.pk, name="Week", samples=[sample(0, 1), sample(5, 2)]
    )
    api.post(approval := f"solutions/{lp_solution['id']}/approval/")
    route = f"variants/{save({'removed_nodes': ['C'], 'demand_scale': 2})['id']}/promote/"
    *losses, busier, broken = admin.call("post", route, {"revision": 1}, 409)["dependants"]
    assert "A → B to 200%" in busier and "no longer works" in broken
    assert losses == [
        "1 flow of “Week” would go with a removed node",
        "the stored traffic would not be scaled",
        "the approved solution would stay approved, though it was planned on another version",
    ]
    admin.post(route, revision=1, confirm=True)
    assert api.get(f"flow-sets/{week['id']}/loads/")["total_mbps"] == [1, 2]
    assert (
        "removed the ends of 1 of its flows" in api.get(f"flow-sets/{week['id']}/")["warnings"][-1]
    )
    api.call("delete", approval)
    assert "A → C has been removed" in api.refusal("post", approval, status=409)


def test_a_variant_that_leaves_no_flow_is_neither_run_nor_promoted(
    api, admin, triangle_flows, save
):
    variant = save({"removed_nodes": ["A"]})["id"]
    assert "No flow of" in api.refusal(
        "post", "runs/", {"flow_set": triangle_flows.pk, "variant": variant}
    )
    body = {"revision": 1, "confirm": True}
    assert "Delete it first" in admin.refusal("post", f"variants/{variant}/promote/", body, 409)
