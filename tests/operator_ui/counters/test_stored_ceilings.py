"""Assessments of the flow set that follows a topology's counters."""

import pytest

from operator_ui.jobs import watchdog
from operator_ui.models import Assessment
from operator_ui.services import counters
from tests.operator_ui.helpers import run_queued_jobs
from tests.support import ring


def launched(counted, **question):
    question = {"flow_set": counted.flow_set.pk, "protect": ["links"]} | question
    return counted.api.post("assessments/", **question)["id"]


def result(counted, assessment, **query):
    run_queued_jobs()
    return counted.api.get(f"assessments/{assessment}/result/", **query)


def assert_bounds(found, true_mbps):
    assert 1 <= found["ceilings"]["worst"]["utilisation"] * ring.CAPACITY_MBPS / true_mbps < 1.5


def test_the_verdict_rests_on_the_ceiling(counted):
    counted.estimated({0: 0.5, 1: 1})
    found = result(counted, assessment := launched(counted))
    assert_bounds(found, ring.worst_mbps())
    ceiling = found["ceilings"]["worst"]["utilisation"]
    assert Assessment.objects.get(pk=assessment).summary["ceiling"] == ceiling
    assert result(counted, assessment, threshold=ceiling)["verdict"]["safety"] == "safe"
    doubted = result(counted, assessment, threshold=ceiling - 0.005, fail_above=ceiling - 0.005)
    assert (doubted["verdict"]["safety"], doubted["gate"]["passed"]) == ("safe_unless", True)
    assert doubted["gate"]["doubts"]
    assert launched(counted) == assessment


def test_a_variant_has_the_ceiling_of_its_own_traffic(counted):
    counted.estimated({0: 0.5, 1: 1})
    before = result(counted, launched(counted))["ceilings"]["links"]
    added = [{"source": "A", "target": "B", "demand_mbps": 7}]
    variant = counted.api.post(
        "variants/",
        name="Growth",
        topology=counted.topology.pk,
        version=counted.topology.version,
        edits={"demand_scale": 2, "added_flows": added},
    )
    after = result(counted, launched(counted, variant=variant["id"]))["ceilings"]["links"]
    for was, now in zip(before, after, strict=True):
        more = 0.07 * (now["id"] == "AB")
        assert now["normal"] == pytest.approx(2 * (was["normal"] + more), rel=0.011)


def test_samples_counted_under_an_earlier_metric_still_fit(counted):
    counted.estimated({0: 1.5})
    counted.set_cost("AB", 25)
    counted.upload(ring.counters_csv({1: 1}, costs={"AB": 25}))
    counted.settled()
    found = result(counted, launched(counted, protect=[]))
    assert_bounds(found, max(ring.loads_mbps(1.5, costs={"AB": 25}).values()))


def test_counters_of_no_stated_time_give_a_ceiling(counted):
    counted.estimated({None: 1})
    assert_bounds(result(counted, launched(counted)), ring.worst_mbps())


def test_an_assessment_keeps_its_counters_once_they_are_deleted(counted, monkeypatch):
    counted.estimated({0: 1.5, 1: 1})
    flow_set, assessment = counted.flow_set, launched(counted)
    assert counters.drop_before(counted.topology, 1_767_574_800) == 1
    counted.admin.call("delete", counted.route)
    monkeypatch.setattr(watchdog, "UNUSED_KEPT_S", -60)
    watchdog.purge_unused()
    assert_bounds(result(counted, assessment), ring.worst_mbps(1.5))

    later = counted.api.post("assessments/", flow_set=flow_set.pk, protect=["links"])["id"]
    verdict = result(counted, later, threshold=5)["verdict"]
    assert verdict["safety"] == "unknown"
    assert "no ceiling" in verdict["reasons"][0]


def test_a_solution_has_the_ceiling_of_its_own_metrics_ports_and_quarter(counted):
    counted.set_cost("AB", 25)
    counted.upload(ring.counters_csv({0: 1}, costs={"AB": 25}))
    counted.settled()
    api, flow_set = counted.api, counted.flow_set.pk
    growing = {"goal": "expand", "target_utilisation": 0.5, "growth": 1, "max_changes": 0}
    # These metrics make no ties.
    tuning = {"goal": "tune", "max_changes": 1, "effort": 0.1, "metric_step": 7, "max_metric": 28}
    for settings, scale in ((tuning, 1), (growing, 2)):
        run = api.finish("runs/", flow_set=flow_set, settings=settings)
        solution = api.get(f"runs/{run['id']}/front/")["solutions"][0]
        edits = solution["edits"]
        assert edits
        costs = {link: each["igp_cost"] for link, each in edits.items() if "igp_cost" in each}
        true_mbps = ring.loads_mbps(scale, costs={"AB": 25} | costs)
        found = result(counted, launched(counted, solution=solution["id"], protect=[]))
        for link in found["ceilings"]["links"]:
            mbps = edits.get(link["id"], {}).get("capacity_mbps", ring.CAPACITY_MBPS)
            assert link["normal"] >= true_mbps[link["id"]] / mbps - 1e-9
