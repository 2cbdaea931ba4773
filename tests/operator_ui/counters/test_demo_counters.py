from operator_ui.models import FlowSet, Job, Topology
from operator_ui.services import demo_counters
from operator_ui.services.demo import create_demo_once, queue_demo_counters_once
from tests.operator_ui.helpers import run_queued_jobs


def test_the_demo_gets_synthetic_counters_once_and_still_opens_as_it_did(api, monkeypatch):
    monkeypatch.setattr(demo_counters, "_STEP_S", 12 * 3600)
    create_demo_once()
    listed, week = api.get("flow-sets/")["results"], FlowSet.objects.get(sample_count__gt=0)
    queue_demo_counters_once()
    # One job makes the counters, and queues the one that estimates them.
    run_queued_jobs()
    run_queued_jobs()
    route = f"topologies/{week.topology_id}/counters/"
    state = api.get(route)
    assert (state["is_synthetic"], state["estimated_sample_count"]) == (True, 28)
    assert "made up" in state["warnings"][0]
    found = api.get(f"flow-sets/{week.pk}/agreement/")
    assert (found["samples"], found["disagreeing"]) == (14, 0)
    assert 0.005 < found["error"] < 0.015
    *others, estimate = api.get("flow-sets/")["results"]
    assert (others, estimate["is_demo"], "synthetic" in estimate["name"]) == (listed, True, True)
    assert api.get("jobs/")["count"] == 0

    Topology.objects.get(pk=week.topology_id).counter_set.delete()
    queue_demo_counters_once()
    assert not Job.objects.exists()
