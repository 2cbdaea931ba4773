"""Ordered steps through the API. On the triangle, "big" has 10 Mbps on each of its two ways."""

from pytest import approx


def test_steps_start_from_what_a_replan_started_from_unless_told_otherwise(
    api, lp_solution, triangle
):
    def rates(solution, **query):
        record = api.get(f"solutions/{solution['id']}/export/steps/", **query)
        changes = [change for step in record["steps"] for change in step["changes"]]
        found = {" ".join(x["links"]): x["rate_mbps"] - x["before_mbps"] for x in changes}
        return found, " ".join(record["cautions"])

    found, cautions = rates(lp_solution)
    assert found == approx({"AB": 10, "AC CB": 10, "BA": 4})
    assert "from an empty network" in cautions
    run = api.finish(f"solutions/{lp_solution['id']}/replan/", removed_links=["AB"])
    replanned = api.get(f"runs/{run['id']}/choose/", solution="max-throughput")
    update = approx({"AB": -10, "BA": -4, "BC CA": 4})
    assert rates(replanned)[0] == rates(replanned, since=lp_solution["id"])[0] == update
    assert rates(replanned, since="none")[0] == approx({"AC CB": 10, "BC CA": 4})

    api.post("states/", topology=triangle.pk, deployed=lp_solution["id"])
    assert "as deployed" not in rates(replanned)[1]
    assert "as deployed, and the steps do not start from it" in rates(replanned, since="none")[1]
    assert rates(lp_solution, since="deployed")[0] == {}
    api.call("delete", f"runs/{lp_solution['run']}/?confirm=true")
    assert rates(replanned)[0] == update
