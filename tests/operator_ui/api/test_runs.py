from collections import Counter

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from operator_ui.models import Job
from routing_engine.settings import SolveSettings
from routing_engine.solve import solve
from routing_engine.storage.plan_file import plan_from_record, plan_to_record
from tests.operator_ui.helpers import run_queued_jobs
from tests.operator_ui.triangle import FLOWS, NETWORK

SMALL_HYBRID = {"population": 12, "generations": 3, "seed": 5}


@pytest.fixture
def hybrid(api, triangle_flows):
    return api.finish("runs/", flow_set=triangle_flows.pk, settings=SMALL_HYBRID)


def test_the_stored_plan_is_the_one_the_library_gives(api, hybrid):
    stored = api.get(f"runs/{hybrid['id']}/plan/")
    direct = plan_to_record(solve(NETWORK, FLOWS, SolveSettings(**SMALL_HYBRID)))
    assert len(plan_from_record(stored).solutions) > 3
    for part in ("settings", "nodes", "links", "flows", "solutions"):
        assert stored[part] == direct[part]


def test_the_front_comes_with_every_solutions_utilisation(api, hybrid):
    front = api.get(f"runs/{hybrid['id']}/front/")
    matrix = api.get(f"runs/{hybrid['id']}/utilisation/")["utilisation"]
    assert front["solutions"][front["landmarks"]["max-throughput"]]["throughput_mbps"] == (
        pytest.approx(24)
    )
    for solution, row in zip(front["solutions"], matrix, strict=True):
        allocation = api.get(f"solutions/{solution['id']}/allocation/")
        assert row == pytest.approx(allocation["link_utilisations"], abs=1e-4)
        assert sum(allocation["flow_rates_mbps"]) == pytest.approx(solution["throughput_mbps"])


def test_choosing_by_a_floor_or_a_ceiling(api, hybrid):
    route = f"runs/{hybrid['id']}/choose/"
    front = api.get(f"runs/{hybrid['id']}/front/")["solutions"]
    assert api.get(route, at_least_mbps=15) == next(s for s in front if s["throughput_mbps"] >= 15)
    assert api.get(route, at_most_ms=2) == [s for s in front if s["delay_ms"] <= 2][-1]
    assert api.get(route, solution=0) == front[0]
    assert "the most is 24" in api.refusal("get", route, {"at_least_mbps": 25})
    assert "Give one of" in api.refusal("get", route)


def test_a_run_that_has_not_ended_has_no_front(api, triangle_flows):
    run = api.post("runs/", flow_set=triangle_flows.pk)
    for part in ("front/", "utilisation/", "plan/", "choose/?solution=knee"):
        assert "queued" in api.refusal("get", f"runs/{run['id']}/{part}", status=409)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ({"settings": {"k": 0}}, "k: expected"),
        ({"settings": {"algoritm": "lp"}}, "no setting 'algoritm'"),
        ({"settings": {"objectives": ["beauty"]}}, "beauty"),
        ({"settings": []}, "Expected an object"),
        ({"algorithm": "lp"}, "algorithm: Unknown field"),
        ({"flow_set": 10**30}, "does not exist"),
        ({"name": "x" * 201}, "200 characters"),
    ],
)
def test_a_bad_launch_is_refused(api, triangle_flows, body, cause):
    assert cause in api.refusal("post", "runs/", {"flow_set": triangle_flows.pk} | body)
    assert not Job.objects.exists()


def test_an_impossible_guarantee_fails_with_the_highest_possible(api, triangle_flows):
    settings = {"algorithm": "lp", "min_share": 0.9}
    run = api.post("runs/", flow_set=triangle_flows.pk, settings=settings)
    run_queued_jobs()
    run = api.get(f"runs/{run['id']}/")
    assert run["status"] == "failed"
    assert run["error_details"]["highest_share"] == pytest.approx(20 / 30, abs=1e-3)
    assert "AB" in run["error_details"]["limiting_links"]


def test_limits_on_size_and_number(api, triangle_flows, settings):
    settings.JOB_LIMITS = settings.JOB_LIMITS | {
        "active_jobs_per_user": 3,
        "batch_runs": 4,
        "run_paths": 10,
        "population_paths": 100,
    }
    run, batch = {"flow_set": triangle_flows.pk}, {"flow_sets": [triangle_flows.pk]}
    assert "12 candidate paths" in api.refusal("post", "runs/", run | {"settings": {"k": 6}})
    assert "limit is 10" in api.refusal("post", "runs/", run | {"settings": {"population": 11}})
    assert "5 runs" in api.refusal("post", "batches/", batch | {"seeds": [*range(5)]})
    assert "3 jobs" in api.refusal("post", "batches/", batch | {"seeds": [*range(4)]}, 429)
    assert api.get("jobs/")["count"] == api.get("batches/")["count"] == 0

    accepted = api.post("batches/", **batch, seeds=[1, 2, 3])
    api.refusal("post", "runs/", run, 429)
    assert api.post(f"batches/{accepted['id']}/cancel/")["counts"]["cancelled"] == 3
    api.post("runs/", **run)


def test_a_batch_is_the_cross_product(api, triangle_flows):
    batch = api.post(
        "batches/",
        flow_sets=[triangle_flows.pk],
        path_algorithms=["ksp", "ksredp"],
        k_values=[1, 2],
        settings={"algorithm": "lp"},
    )
    run_queued_jobs()
    best = {run["name"]: run["front"][0][0] for run in api.get(f"batches/{batch['id']}/")["runs"]}
    assert best == pytest.approx(
        {"LP, KSP k=1": 14, "LP, KSP k=2": 24, "LP, KSREDP k=1": 14, "LP, KSREDP k=2": 24}, abs=0.01
    )


@pytest.mark.parametrize(
    ("settings", "lists", "expected"),
    [
        (
            {},
            {"algorithms": ["era", "lp", "ospf", "ecmp"], "path_algorithms": ["ksp", "any"]},
            {"era": 6, "lp": 3, "ospf": 1, "ecmp": 1},
        ),
        ({"algorithm": "lp"}, {"path_algorithms": ["ksp", "any"]}, {"lp": 5}),
        ({"goal": "balance"}, {"algorithms": ["lp", "ecmp"]}, {"lp": 1, "ecmp": 1}),
        ({"goal": "steer"}, {}, {"lp": 1}),
        ({"goal": "steer", "max_changes": 1}, {}, {"lp": 2}),
        ({"goal": "tune"}, {"algorithms": ["lp", "ospf"]}, {"lp": 2, "ospf": 1}),
        ({"goal": "expand", "target_utilisation": 0.8, "max_changes": 0}, {}, {"lp": 1}),
    ],
)
def test_a_batch_repeats_no_run_for_what_it_ignores(api, triangle_flows, settings, lists, expected):
    asked = {"flow_sets": [triangle_flows.pk], "k_values": [1, 2], "seeds": [1, 2], **lists}
    batch = api.post("batches/", settings=settings, **asked)
    runs = api.get(f"batches/{batch['id']}/")["runs"]
    assert Counter(run["settings"]["algorithm"] for run in runs) == expected


def test_a_filter_refuses_what_it_cannot_read_and_applies_to_lists_alone(api, lp_solution):
    assert "named: That is not a valid boolean" in api.refusal("get", "solutions/?named=maybe")
    queries = ("named=no", "named=1", "named=", "run=0", f"run={lp_solution['run']}")
    assert [api.get(f"solutions/?{query}")["count"] for query in queries] == [1, 0, 1, 0, 1]
    assert api.get(f"solutions/{lp_solution['id']}/?named=true") == lp_solution


def test_lists_are_paged_and_filtered(api, triangle_flows):
    runs = [api.post("runs/", flow_set=triangle_flows.pk)["id"] for _ in range(3)]
    api.post(f"jobs/{runs[1]}/cancel/")
    page = api.get("runs/", limit=2, offset=1)
    assert (page["count"], [run["id"] for run in page["results"]]) == (3, runs[1::-1])
    assert [job["id"] for job in api.get("jobs/", active="false")["results"]] == [runs[1]]
    assert api.get("runs/", status="queued", topology=triangle_flows.topology_id)["count"] == 2
    assert api.get("runs/", offset=10**30)["results"] == []
    assert "not a valid integer" in api.refusal("get", "runs/", {"topology": "x"})


def test_lists_take_a_fixed_number_of_queries(api, lp_solution, triangle_flows):
    def add_one_of_everything(number):
        api.post("batches/", flow_sets=[triangle_flows.pk], settings={"algorithm": "ecmp"})
        api.post("simulations/", solution=lp_solution["id"], settings={"seconds": 0.01})
        api.post(f"solutions/{lp_solution['id']}/what-if/", demand_scale=number)
        api.post("flow-sets/generate/", topology=triangle_flows.topology_id, count=1)
        run_queued_jobs()

    def queries(route):
        with CaptureQueriesContext(connection) as captured:
            assert api.get(route)["results"]
        return len(captured)

    routes = ["runs/", "jobs/", "batches/", "solutions/", "simulations/", "analyses/", "flow-sets/"]
    add_one_of_everything(1)
    before = {route: queries(route) for route in routes}
    add_one_of_everything(2)
    assert {route: queries(route) for route in routes} == before
