"""Old samples go, and stay for whatever rests on them."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from operator_ui.jobs import periodic, watchdog
from operator_ui.models import AuditEntry, Blob, FlowSet, PrometheusSource, chunks, networks
from operator_ui.services import counters, findings, retention
from routing_engine.model.counters import Counters, Port
from tests.operator_ui.helpers import Api, run_queued_jobs

pytestmark = pytest.mark.usefixtures("small_chunks")

START = datetime(2025, 1, 1, tzinfo=UTC)


def day(number):
    return (START + timedelta(days=number)).isoformat().replace("+00:00", "Z")


def samples(*days):
    flow = {"source": "A", "target": "B"}
    return [{"time": day(n), "flows": [flow | {"demand_mbps": 1 + n / 16}]} for n in days]


@pytest.fixture
def route(api, triangle):
    made = api.post("flow-sets/", topology=triangle.pk, samples=samples(*range(12)))
    return f"flow-sets/{made['id']}/"


def span(answer):
    return answer["first_time"], answer["sample_count"]


def purge_and_forget():
    """As two days later, in another process."""
    Blob.objects.update(stored_at=START)
    watchdog.purge_unused()
    chunks.load_chunk.cache_clear()
    chunks.load_page.cache_clear()
    networks._latest_series.clear()
    networks._series_in_use.clear()


def test_every_sample_is_kept_until_a_number_of_days_is_set(api, route):
    retention.drop_due()
    assert (api.get(route)["keep_days"], *span(api.get(route))) == (None, day(0), 12)
    kept = api.call("patch", route, {"keep_days": 3})
    assert (kept["keep_days"], *span(kept)) == (3, day(8), 4)
    assert AuditEntry.objects.get(action="flow_set.retention_set").details["after"] == 3
    api.post(f"{route}samples/", samples=samples(12, 13))
    retention.drop_due()
    assert span(api.get(route)) == (day(10), 4)
    api.call("patch", route, {"keep_days": None})
    api.post(f"{route}samples/", samples=samples(30))
    retention.drop_due()
    assert span(api.get(route)) == (day(10), 5)
    assert f"{retention.__name__}.drop_due" in {each.function for each in periodic.PERIODIC_TASKS}


def test_a_sample_of_a_mistyped_year_does_not_cost_the_others(api, triangle):
    today = (datetime.now(UTC) - START).days
    given = samples(today - 9, today - 1, today + 36_500)
    made = api.post("flow-sets/", topology=triangle.pk, samples=given)
    kept = api.call("patch", f"flow-sets/{made['id']}/", {"keep_days": 5})
    assert span(kept) == (day(today - 1), 2)


def test_a_refused_setting_changes_nothing(api, administrator, triangle, triangle_flows, route):
    before = api.get(route)
    for days in (0, -1, 1.5, "a week", 10**9):
        assert "keep_days" in api.refusal("patch", route, {"keep_days": days})
    api.refusal("patch", route, {"keep_days": 1, "seen": {"name": "Another"}}, 409)
    FlowSet.objects.filter(pk=before["id"]).update(created_by=administrator)
    assert "administrator" in api.refusal("patch", route, {"keep_days": 1}, 403)
    assert api.get(route) == before | {"created_by": "admin"}
    single = f"flow-sets/{triangle_flows.pk}/"
    assert "single matrix" in api.refusal("patch", single, {"keep_days": 1}, 409)
    assert api.call("patch", single, api.get(single)) == api.get(single)


def rests_assessed(api, flow_set, **asked):
    made = api.finish("assessments/", flow_set=flow_set["id"], **asked)
    return lambda: api.get(f"assessments/{made['id']}/scenario/", failure=0, sample=1)


def rests_scaled(api, flow_set):
    edits = {"demand_scale": 2}
    asked = {"topology": flow_set["topology"], "version": 1, "name": "Twice", "edits": edits}
    return rests_assessed(api, flow_set, variant=api.post("variants/", **asked)["id"])


def solution_of(api, flow_set, **settings):
    run = api.finish("runs/", flow_set=flow_set["id"], settings=settings)
    return api.get(f"runs/{run['id']}/front/")["solutions"][0]


def rests_steered(api, flow_set):
    solution = solution_of(api, flow_set, goal="steer")
    return lambda: api.get(f"solutions/{solution['id']}/export/plan/")


def rests_approved(api, flow_set):
    """Its run is deleted, so only the history has the series."""
    solution = solution_of(api, flow_set, goal="steer")
    api.post(f"solutions/{solution['id']}/approval/")
    (state,) = api.get("states/")["results"]
    api.call("delete", f"runs/{state['run']}/?confirm=true")
    return lambda: api.get(f"states/{state['id']}/plan/")["steering"]


def rests_followed(api, flow_set):
    """It is still queued when its samples are dropped."""
    job = api.post(f"solutions/{solution_of(api, flow_set, algorithm='lp')['id']}/follow/")

    def followed():
        run_queued_jobs()
        return [each["time"] for each in api.get(f"followed-series/{job['id']}/result/")["samples"]]

    return followed


@pytest.mark.parametrize(
    "rests", [rests_assessed, rests_scaled, rests_steered, rests_approved, rests_followed]
)
def test_a_result_keeps_the_samples_that_it_rests_on(api, route, rests, monkeypatch):
    monkeypatch.setattr(findings, "_kept_evaluator", findings._kept_evaluator.__wrapped__)
    look = rests(api, api.get(route))
    expected = list(map(day, range(12))) if rests is rests_followed else look()
    api.post(f"{route}samples/", samples=samples(40))
    assert span(api.call("patch", route, {"keep_days": 1})) == (day(40), 1)
    purge_and_forget()
    assert look() == expected


def test_samples_that_nothing_rests_on_are_gone_from_the_database(api, route):
    assessment = api.finish("assessments/", flow_set=api.get(route)["id"])
    api.call("patch", route, {"keep_days": 1})
    api.call("delete", f"assessments/{assessment['id']}/")
    purge_and_forget()
    # The network, the flows, and a root with one page of one chunk.
    assert Blob.objects.count() == 5
    api.call("delete", route)
    purge_and_forget()
    assert Blob.objects.count() == 1


def add_counters(topology, days, user=None):
    ports = tuple(Port(link.source, link.target) for link in topology.load().links)
    times_s = START.timestamp() + 86_400 * np.array(days, float)
    found = Counters(ports, times_s, np.ones((len(times_s), len(ports))))
    counters.add(user, topology, found, source="counters.csv")
    run_queued_jobs()
    return f"topologies/{topology.pk}/counters/"


def test_counters_and_their_estimate_are_kept_alike(api, operator, viewer, triangle):
    route = add_counters(triangle, range(12), operator)
    estimate = f"flow-sets/{api.get(route)['flow_set']}/"
    Api(viewer).refusal("patch", f"{route}retention/", {"keep_days": 5}, 403)
    assert span(api.call("patch", f"{route}retention/", {"keep_days": 5})) == (day(6), 6)
    assert (api.get(estimate)["keep_days"], *span(api.get(estimate))) == (5, day(6), 6)
    assert span(api.call("patch", estimate, {"keep_days": 2})) == (day(9), 3)
    add_counters(triangle, [12, 13])
    retention.drop_due()
    for kept in (api.get(route), api.get(estimate)):
        assert (kept["keep_days"], *span(kept)) == (2, day(11), 3)
    assert all(flow["estimated"] for flow in api.get(f"{estimate}flows/")["flows"])


def test_only_collected_counters_make_room_at_the_limit(api, triangle, monkeypatch):
    monkeypatch.setattr("routing_engine.model.series.MAX_VALUES", 6 * 10)
    route = add_counters(triangle, range(10))
    retention.drop_due()
    assert span(api.get(route)) == (day(0), 10)
    PrometheusSource.objects.create(topology=triangle, step_s=300, delay_s=0, backfill_days=0)
    for number in range(10, 14):
        retention.drop_due()
        add_counters(triangle, [number])
    estimate = api.get(f"flow-sets/{api.get(route)['flow_set']}/")
    assert span(api.get(route)) == span(estimate) == (day(4), 10)
