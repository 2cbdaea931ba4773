"""A replan starts from its run's whole basis. On the triangle, A sends 3 and then 16 Mbps to B."""

import pytest

from tests.operator_ui.helpers import Api

EARLY, LATE = "2025-01-01T00:00:00Z", "2025-01-01T01:00:00Z"
GOALS = {"throughput": {"algorithm": "lp"}, "balance": {}, "steer": {}}
every_goal = pytest.mark.parametrize("goal", GOALS)


@pytest.fixture
def week(api, triangle):
    samples = [
        {"time": time, "flows": [{"source": "A", "target": "B", "demand_mbps": mbps}]}
        for time, mbps in ((EARLY, 3), (LATE, 16))
    ]
    return api.post("flow-sets/", topology=triangle.pk, name="Week", samples=samples)["id"]


@pytest.fixture
def wider(api, triangle):
    edits = {"links": {"AB": {"capacity_mbps": 40}}, "demand_scale": 2}
    return api.post("variants/", topology=triangle.pk, name="Wider", edits=edits, version=1)["id"]


def solved(api, flow_set, goal="throughput", settings=None, **basis):
    settings = {"goal": goal, "count_acks": False, **GOALS[goal], **(settings or {})}
    run = api.finish("runs/", flow_set=flow_set, settings=settings, **basis)
    landmark = "max-throughput" if goal == "throughput" else "least-utilisation"
    return api.get(f"runs/{run['id']}/"), api.get(f"runs/{run['id']}/choose/", solution=landmark)


def replanned(api, solution, **changes):
    """The replan, and the solution that it recommends."""
    run = api.finish(f"solutions/{solution['id']}/replan/", **changes)
    run, front = (api.get(f"runs/{run['id']}/{view}") for view in ("", "front/"))
    return run, front["solutions"][front["report"]["replan"]["recommended"]]


def without(run):
    return {fact["heading"]: fact["text"] for fact in run["basis_facts"]}["Without"]


def link_ids(api, run):
    return {link["id"] for link in api.get(f"runs/{run['id']}/network/")["links"]}


@every_goal
@pytest.mark.parametrize("on", ["network", "variant", "sample", "both", "deleted variant"])
def test_with_nothing_changed_nothing_changes(api, week, wider, goal, on):
    basis = {"variant": wider} if "variant" in on or on == "both" else {}
    basis |= {"sample": EARLY} if on in ("sample", "both") else {}
    run, solution = solved(api, week, goal, **basis)
    if on == "deleted variant":
        api.call("delete", f"variants/{wider}/?confirm=true")
    latest = solution
    for named in ({"flow_set": week}, {}):  # and then a replan of the replan
        again, latest = replanned(api, latest, **named)
        assert (again["basis"], again["basis_facts"]) == (run["basis"], run["basis_facts"])
        assert latest["churn_mbps"] == pytest.approx(0, abs=1e-6)
        assert latest["throughput_mbps"] == pytest.approx(solution["throughput_mbps"])
        for part in ("network", "flows"):
            assert api.get(f"runs/{again['id']}/{part}/") == api.get(f"runs/{run['id']}/{part}/")


def test_a_variant_and_a_sample_can_be_changed_or_given_up(api, week, wider):
    _, solution = solved(api, week, variant=wider, sample=EARLY)
    assert solution["throughput_mbps"] == pytest.approx(6)
    assert replanned(api, solution, sample=LATE)[0]["total_demand_mbps"] == 32
    run, _ = replanned(api, solution, variant=None)
    assert (run["total_demand_mbps"], run["basis"].get("variant_name")) == (3, None)


@every_goal
@pytest.mark.parametrize(
    ("failure", "named"),
    [({"failed_nodes": ["C"]}, "node C"), ({"failed_risk_groups": ["duct"]}, "risk group duct")],
)
def test_a_failed_node_or_group_and_the_demand_are_planned_for(
    api, administrator, triangle, week, goal, failure, named
):
    groups = {"risk_groups": {"duct": ["AC", "CB"]}}
    Api(administrator).call("put", f"topologies/{triangle.pk}/risk-groups/", groups)
    _, solution = solved(api, week, goal)
    run, solution = replanned(api, solution, demand_scale=0.5, **failure)
    assert (link_ids(api, run), run["total_demand_mbps"]) == ({"AB", "BA"}, 8)
    assert without(run) == named and named in run["name"]
    assert f"Leaves out as failed: {named}." in cautions(api, solution)

    again, _ = replanned(api, solution)
    assert (link_ids(api, again), again["total_demand_mbps"]) == ({"AB", "BA"}, 8)
    mended, _ = replanned(api, solution, demand_scale=1, **dict.fromkeys(failure, ()))
    assert (len(link_ids(api, mended)), mended["total_demand_mbps"]) == (6, 16)


def cautions(api, solution):
    return api.get(f"solutions/{solution['id']}/cautions/")["cautions"]


def test_a_link_is_found_again_where_another_topology_numbers_it_otherwise(api, triangle, week):
    _, solution = solved(api, week)
    network = api.get(f"topologies/{triangle.pk}/network/")
    swapped = {"AB": "AC", "BA": "CA", "AC": "AB", "CA": "BA", "CB": "CB", "BC": "BC"}
    links = [
        x | {"id": swapped[x["id"]], "reverse": swapped[x["reverse"]]} for x in network["links"]
    ]
    record = {"nodes": network["nodes"], "links": links}
    other = Api(triangle.created_by).post("topologies/", name="Other", network=record)["id"]
    run, _ = replanned(api, solution, topology=other, removed_links=["AC"])
    assert without(run) == "A ↔ C"


def test_a_guarantee_that_no_longer_fits_is_lowered_on_the_broken_network(api, week):
    _, solution = solved(api, week, settings={"min_share": 0.9})
    route = f"solutions/{solution['id']}/replan/"
    failed = api.fail(route, removed_links=["AB"])
    assert failed["error_details"]["highest_share"] == pytest.approx(0.625, abs=1e-3)
    run, lowered = replanned(api, solution, removed_links=["AB"], min_share=0.6)
    assert "AB" not in link_ids(api, run)
    assert "The guaranteed share falls from 90% to 60%." in cautions(api, lowered)


def test_deleting_the_first_run_says_what_its_replan_loses(api, week):
    run, solution = solved(api, week)
    replanned(api, solution)
    refusal = api.refusal("delete", f"runs/{run['id']}/", status=409)
    assert "leaves 1 replan without the solution to list changes from" in refusal


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ({"failed_nodes": ["Z"]}, "failed_nodes: there is no node 'Z'"),
        ({"failed_risk_groups": ["Z"]}, "there is no shared-risk group 'Z'"),
        ({"removed_links": ["Z"]}, "removed_links: there is no link 'Z'"),
        ({"demand_scale": 0}, "demand_scale"),
        ({"min_share": 0.5}, "no meaning for the goal balance"),
    ],
)
def test_a_bad_change_is_refused_by_its_name(api, week, body, cause):
    _, solution = solved(api, week, "balance")
    assert cause in api.refusal("post", f"solutions/{solution['id']}/replan/", body)
