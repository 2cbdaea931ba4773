"""The estimate follows the counters, whatever happens while its job runs."""

from datetime import datetime

import numpy as np
import pytest

from operator_ui.models import CounterSet, Estimation, Job
from operator_ui.models.counters import load_counters
from operator_ui.services import counters
from operator_ui.services.counters import estimating, queueing, remarks
from routing_engine.errors import FlowfrontError
from routing_engine.formats.counters import parse_counters
from tests.operator_ui.helpers import run_queued_jobs
from tests.support import ring


def unix_s(hour):
    return datetime.fromisoformat(ring.time_of(hour)).timestamp()


def collect(counted, scales):
    found = parse_counters(ring.counters_csv(scales).encode(), "x.csv", ring.NETWORK)
    return counters.add(None, counted.topology, found.counters, source="A poller")


@pytest.fixture
def meanwhile(monkeypatch):
    """Batches of two samples. Each step is called while one of them is being estimated."""
    steps, estimate = [], estimating.estimate
    monkeypatch.setattr(queueing, "_BATCH_SAMPLES", 2)

    def interrupted(*arguments):
        found = estimate(*arguments)
        if steps and (step := steps.pop(0)):
            step()
        return found

    monkeypatch.setattr(estimating, "estimate", interrupted)
    return steps


def test_additions_share_the_job_that_waits(counted):
    jobs = {collect(counted, {hour: 1}).job for hour in range(3)}
    assert [job.is_routine for job in jobs] == [True]
    counted.settled()
    assert counted.scales() == {0: 1, 1: 1, 2: 1}


def test_counters_that_arrive_while_it_runs_get_the_next_job(counted, meanwhile):
    first = counted.add({0: 1, 1: 1})["job"]["id"]
    meanwhile.append(lambda: [collect(counted, {1: 3}), collect(counted, {2: 2})])
    run_queued_jobs()
    assert counted.scales() == {0: 1, 1: 1}
    assert Estimation.objects.get(status="queued").waits_for_id == first
    counted.settled()
    assert counted.scales() == {0: 1, 1: 3, 2: 2}


def test_a_job_is_stopped_when_all_that_it_estimates_has_changed(counted, meanwhile):
    first = counted.add({0: 1, 1: 1})["job"]["id"]
    meanwhile.append(lambda: collect(counted, {0: 2, 1: 3}))
    run_queued_jobs()
    assert Job.objects.get(pk=first).cancel_requested
    assert not counted.topology.flow_sets.exists()
    counted.settled()
    assert counted.scales() == {0: 2, 1: 3}


def test_a_job_that_fails_keeps_its_batches_and_the_next_does_the_rest(counted, meanwhile):
    def die():
        raise FlowfrontError("No room.")

    counted.add(dict.fromkeys(range(5), 1))
    meanwhile += [None, die]
    run_queued_jobs()
    state = counted.api.get(counted.route)
    assert (state["job"]["error"], state["pending_sample_count"]) == ("No room.", 3)
    assert counted.scales() == {0: 1, 1: 1}

    job = counted.api.post(f"{counted.route}estimate/")["job"]
    counted.api.post(f"jobs/{job['id']}/cancel/")
    assert counted.api.get(counted.route)["pending_sample_count"] == 3
    counted.estimated({5: 1})
    assert counted.scales() == dict.fromkeys(range(6), 1)


def test_a_batch_is_not_stored_under_a_network_that_has_changed_meanwhile(counted, meanwhile):
    counted.add({0: 1})
    meanwhile.append(lambda: counted.change(removed_nodes=["D"]))
    state = counted.settled()
    assert "D" not in {flow.source for flow in counted.flow_set.load()}
    assert (state["outdated"], state["lost_port_count"]) == (None, 6)


def test_counters_that_are_deleted_meanwhile_leave_no_estimate(counted, meanwhile):
    counted.add({0: 1})
    meanwhile.append(lambda: counted.api.call("delete", counted.route))
    run_queued_jobs()
    assert not counted.topology.flow_sets.exists()


def test_a_deleted_estimate_is_made_again_whole(counted):
    counted.api.call("delete", f"flow-sets/{counted.estimated({0: 1, 1: 2})['flow_set']}/")
    assert counted.api.get(counted.route)["flow_set"] is None
    counted.estimated({2: 3})
    assert counted.scales() == {0: 1, 1: 2, 2: 3}


def test_each_stretch_keeps_its_network_until_it_is_estimated_again(counted):
    counted.estimated({0: 1, 1: 1, 2: 1})
    counted.change(links={"AB": {"capacity_mbps": 400}})
    assert counted.api.get(counted.route)["outdated"] is None
    earlier = counters.behind(counted.flow_set).stretches[0][2]
    counted.set_cost("AB", 25)
    now = counted.topology.network_id
    outdated = counted.estimated({1: 2, 3: 1})["outdated"]
    assert (outdated["sample_count"], "IGP cost" in outdated["changes"][0]) == (2, True)
    assessment = counted.api.post("assessments/", flow_set=counted.flow_set.pk)
    assert "changed since the estimate of 2 samples" in str(assessment["basis"]["doubts"])
    counted.api.post(f"jobs/{assessment['id']}/cancel/")
    found = counters.behind(counted.flow_set)
    under = [earlier, now, earlier, now]
    assert found.stretches == [(unix_s(hour), unix_s(hour), under[hour]) for hour in range(4)]
    assert load_counters(found.series_id, unix_s(1)).times_s.tolist() == [*map(unix_s, (1, 2, 3))]

    route = f"{counted.route}estimate/"
    assert counted.api.post(route, from_time=ring.time_of(2))["pending_sample_count"] == 2
    assert counted.settled()["outdated"]["sample_count"] == 1
    counted.api.post(route, again=True)
    assert counted.settled()["outdated"] is None
    assert counters.behind(counted.flow_set).stretches == [(unix_s(0), unix_s(3), now)]


def test_a_wrong_metric_is_doubted_on_the_flow_set_until_it_is_corrected(counted):
    counted.add({0: 1, 1: 2})
    counted.set_cost("CD", 200)
    assert counted.settled()["estimate_warnings"][0].startswith("Check: no traffic matrix fits")
    assert counted.flow_set.warnings[0].startswith("Check: no traffic matrix fits")
    counted.set_cost("CD", 10)
    counted.api.post(f"{counted.route}estimate/", again=True)
    assert not any("Check" in text for text in counted.settled()["estimate_warnings"])
    assert not any("Check" in text for text in counted.flow_set.warnings)


def test_an_assessment_says_when_its_samples_are_estimated_again(counted):
    flow_set = counted.estimated({0: 1, 1: 1})["flow_set"]
    route = f"assessments/{counted.api.finish('assessments/', flow_set=flow_set)['id']}/result/"
    counted.estimated({2: 1})
    assert "made again" not in str(counted.api.get(route)["cautions"])
    counted.estimated({1: 2})
    assert "made again for 1 sample." in str(counted.api.get(route)["cautions"])


def test_warnings_do_not_pile_up_and_a_good_batch_clears_only_its_own():
    all_s, kept = np.arange(1.0, 5.0), []
    for time_s, warnings in enumerate([["Check: off at 1: A."], ["Check: off at 2: B."], []], 1):
        kept = remarks.gathered(kept, warnings, np.array([time_s]), all_s)
    [text] = remarks.texts(kept)
    assert text.startswith("Check: off at 2: B. The like was found in other samples")
    kept = remarks.gathered(kept, [], all_s[1:], all_s)
    assert len(kept) == 1
    assert remarks.gathered(kept, [], all_s[:1], all_s) == []


def test_measured_pairs_and_noise_hold_for_every_sample(counted, triangle_flows):
    estimate, route = counted.estimated({0: 1, 1: 1})["flow_set"], f"{counted.route}estimate/"
    for refused in ({"measured": estimate}, {"measured": triangle_flows.pk}, {"noise": 0.9}):
        counted.api.refusal("post", route, refused)
    counted.api.refusal("post", route, {"noise": 0.1, "from_time": ring.time_of(1)})
    # The second has the first one's id, for other ends.
    for source, target, mbps in (("A", "C", 19.5), ("E", "B", 6.5)):
        flows = [{"id": "1", "source": source, "target": target, "demand_mbps": mbps}]
        measured = counted.api.post("flow-sets/", topology=counted.topology.pk, flows=flows)
        assert counted.api.post(route, measured=measured["id"])["pending_sample_count"] == 2
        counted.settled()
        refusal = counted.api.refusal("delete", f"flow-sets/{measured['id']}/", status=409)
        assert "without their measured pairs" in refusal
        series = counted.flow_set.load_series()
        is_pair = [(flow.source, flow.target) == (source, target) for flow in series.flows]
        assert series.demands_mbps[:, is_pair].sum(axis=1).tolist() == [mbps, mbps]
        assert counted.scales() == {0: 1, 1: 1}


def test_samples_that_are_forgotten_while_they_wait_are_passed_over(counted):
    counted.add({0: 1, 1: 2, 2: 3})
    assert counters.drop_before(counted.topology, unix_s(9)) == 2
    counted.settled()
    assert counted.scales() == {2: 3}


def test_silent_counters_end_the_job_with_no_estimate(counted):
    state = counted.estimated({0: 0})
    assert state["flow_set"] is None
    assert "nothing to estimate from" in state["estimate_warnings"][0]
    assert not Job.objects.filter(status__in=Job.ACTIVE).exists()
    assert not CounterSet.objects.get().stretches.exists()
