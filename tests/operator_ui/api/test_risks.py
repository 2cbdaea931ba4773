"""The watch on a network: its figures, when it may be called safe, and what it leaves behind."""

import time
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from django.db.models import F

from operator_ui.jobs import handlers, watchdog
from operator_ui.models import Assessment, AuditEntry, Blob, Job, PrometheusSource, Reading
from operator_ui.services import counters
from operator_ui.services.networks import create_flow_set, create_topology
from operator_ui.services.watching import review, risks
from operator_ui.services.watching.review import review_watches
from routing_engine.errors import InputError
from routing_engine.model.basis import Basis
from routing_engine.model.network import Flow, Link, Node
from routing_engine.model.series import Series
from tests.operator_ui.helpers import Api, hours_from_a_to_b, run_queued_jobs
from tests.operator_ui.triangle import NETWORK
from tests.operator_ui.watching import Feed, settle
from tests.support.counted import counters_for

WEEK = 7 * 24
SAFE = ("safe", [])


@pytest.fixture
def feed(api, triangle):
    feed = Feed(api, triangle, {2: 3, 1: 5, 0.1: 4})
    settle()
    assert feed.verdict == SAFE
    return feed


def let_pass(**length):
    Reading.objects.update(kept_until=F("kept_until") - timedelta(**length))
    review_watches()


def approve(api, topology, mbps, **settings):
    flows = create_flow_set(topology, (Flow("f", "A", "B", mbps, "udp"),), user=None, name="Plan")
    run = api.finish("runs/", flow_set=flows.pk, settings=settings)
    solution = api.get(f"runs/{run['id']}/front/")["solutions"][0]
    api.post(f"solutions/{solution['id']}/approval/")
    return solution


def test_the_figures_are_those_of_the_latest_week_and_the_one_before(api, administrator):
    """The way round by C has half the capacity, and D hangs on one circuit."""
    narrow = (replace(x, capacity_mbps=5.0) if "C" in x.id else x for x in NETWORK.links)
    spur = (Link(a + b, a, b, 100.0, 1.0, reverse=b + a) for a, b in ("AD", "DA"))
    network = replace(NETWORK, nodes=(*NETWORK.nodes, Node("D")), links=(*narrow, *spur))
    topology = create_topology(network, user=administrator)
    feed = Feed(api, topology, {2 * WEEK: 99, WEEK + 1: 1, WEEK: 3, 3: 9, 2: 5, 1: 1, 0.5: 1})
    to_d = {"source": "A", "target": "D", "demand_mbps": 7}
    flows = [to_d, to_d | {"target": "B", "demand_mbps": 2}]
    api.post(f"flow-sets/{feed.id}/samples/", samples=[{"time": feed.now, "flows": flows}])
    settle()
    risk = feed.risk
    figures, before = risk["figures"], risk["week_before"]
    assert (risk["safety"], risk["is_recent"], risk["estimated"]) == ("not_safe", True, False)
    assert figures["latest"] == {
        "link": "AB",
        "link_name": "A → B",
        "utilisation": pytest.approx(0.2),
        "time": feed.now.timestamp(),
    }
    assert figures["latest_under_failure"] == pytest.approx(0.4)
    assert figures["peak"]["utilisation"] == pytest.approx(0.9)
    worst = figures["under_failure"]
    assert (worst["utilisation"], worst["failure_name"]) == (pytest.approx(1.8), "A – B")
    over = [figures[x] for x in ("samples", "samples_over", "samples_over_under_failure")]
    assert over == [5, 1, 2]
    cut = figures["cut_off"]
    assert (cut["peak_mbps"], cut["failure"], cut["cutting_failures"]) == (7, "link:AD", 1)
    assert (before["samples"], before["under_failure"]["utilisation"]) == (2, pytest.approx(0.6))
    behind = api.get(f"assessments/{figures['assessment']}/result/")
    assert behind["verdict"]["reasons"] == risk["reasons"]
    assert behind["max_utilisation"] == worst["utilisation"]


def test_only_a_flow_set_that_gets_samples_is_watched_unasked(api, triangle, triangle_flows):
    hours_from_a_to_b(api, triangle, [1, 2])
    settle()
    assert (api.get("risks/"), Job.objects.count()) == ([], 0)
    path = f"topologies/{triangle.pk}/watch/"
    assert api.get(path) == {"enabled": True, "flow_set": None, "threshold": 0.8}
    api.call("patch", path, {"flow_set": triangle_flows.pk})
    settle()
    (risk,) = api.get("risks/")
    assert (risk["safety"], risk["figures"]["latest"]["utilisation"]) == ("not_safe", 3)
    assert (risk["figures"]["last_time"], risk["week_before"]) == (None, None)
    api.call("patch", path, {"threshold": 3})
    settle()
    assert api.get("risks/")[0]["safety"] == "safe"
    api.call("patch", path, {"enabled": False})
    assert api.get("risks/") == []
    other = create_topology(NETWORK, user=None)
    refusal = api.refusal("patch", f"topologies/{other.pk}/watch/", {"flow_set": triangle_flows.pk})
    assert "is not a flow set of" in refusal


def test_figures_for_another_flow_set_are_never_shown(feed, triangle_flows):
    feed.set(flow_set=triangle_flows.pk)
    assert (feed.verdict, feed.risk["figures"]) == (("unknown", ["assessing"]), None)


def test_a_feed_that_was_abandoned_gives_way_to_a_later_one(api, triangle):
    first, _ = Feed(api, triangle, {50: 1, 49: 1}), Feed(api, triangle, {41: 1, 40: 1})
    assert first.risk["flow_set"] == first.id
    assert (third := Feed(api, triangle, {1: 1, 0: 1})).risk["flow_set"] == third.id


def test_the_worst_network_comes_first(api):
    for mbps in (2, 9, 5, 20):
        Feed(api, create_topology(NETWORK, user=None, name=str(mbps)), {1: 1, 0: mbps})
    review_watches()
    waiting = list(Job.objects.order_by("pk").values_list("pk", "waits_for"))
    assert [after for _, after in waiting] == [None, *(pk for pk, _ in waiting[:-1])]
    settle()
    assert [risk["topology_name"] for risk in api.get("risks/")] == ["20", "9", "5", "2"]


def test_nothing_is_called_safe_from_the_moment_that_it_changes(api, feed, triangle):
    groups = {"risk_groups": {"Duct": ["AB", "AC"]}}
    for change, cause, then in (
        (lambda: feed.append(0.04, 6), "assessing", "safe"),
        (lambda: feed.set(threshold=0.7), "assessing", "safe"),
        (lambda: approve(api, triangle, 6, algorithm="ospf"), "assessing", "safe"),
        (
            lambda: api.call("put", f"topologies/{triangle.pk}/risk-groups/", groups),
            "topology",
            "safe_unless",
        ),
        (lambda: feed.append(0.03, 9), "assessing", "not_safe"),
    ):
        change()
        assert feed.verdict == ("unknown", [cause])
        settle()
        assert feed.verdict == (then, [])
    feed.append(0.02, 1)
    assert feed.verdict == ("not_safe", ["assessing"])


def test_a_change_that_is_undone_leaves_no_mark(api, feed, triangle):
    path = f"topologies/{triangle.pk}/risk-groups/"
    feed.append(0.04, 6)
    review_watches()
    run_queued_jobs()
    api.call("put", path, {"risk_groups": {"Duct": ["AB", "AC"]}})
    review_watches()
    api.call("put", path, {"risk_groups": {}})
    settle()
    assert feed.verdict == SAFE


def test_samples_that_come_meanwhile_cause_one_more_assessment(feed):
    for minutes in range(5, 0, -1):
        feed.append(minutes / 60, 8 - minutes)
        review_watches()
    assert Job.objects.filter(status="queued").count() == 1
    settle()
    assert feed.risk["figures"]["latest"]["utilisation"] == pytest.approx(0.7)
    assert Job.objects.count() == 3


def test_the_week_before_is_assessed_again_once_it_has_moved_an_hour(api, triangle):
    feed, earlier = Feed(api, triangle, {WEEK + 3: 2, WEEK + 1: 6, 3: 1, 2: 1}), []
    for hours_ago in (1.9, 1.5, 0.5):
        feed.append(hours_ago, 1)
        settle()
        earlier.append(feed.risk["week_before"])
    assert earlier[0] == earlier[1]
    assert [each["peak"]["utilisation"] for each in earlier] == pytest.approx([0.2, 0.2, 0.6])


@pytest.mark.parametrize(("hours_on", "said"), [(4, "stopped arriving"), (-2, "still to come")])
def test_a_feed_that_falls_silent_is_not_safe(feed, monkeypatch, hours_on, said):
    monkeypatch.setattr(risks, "time", lambda: time.time() + 3600 * hours_on)
    assert (feed.verdict, feed.risk["is_recent"]) == (("unknown", ["silent"]), False)
    assert said in feed.risk["outdated"][0]["text"]


def test_a_long_gap_is_not_taken_for_the_usual_step(api, triangle):
    feed = Feed(api, triangle, {240: 1, 96: 1})
    settle()
    assert feed.verdict == ("unknown", ["silent"])


def test_counters_that_cannot_be_collected_are_not_safe(api, triangle):
    schedule = {"step_s": 300, "delay_s": 0, "backfill_days": 0}
    PrometheusSource.objects.create(topology=triangle, is_paused=True, **schedule)
    (risk,) = api.get("risks/")
    assert (risk["safety"], risk["figures"]) == ("unknown", None)
    assert "Collection is paused." in risk["outdated"][0]["text"]


def test_an_old_upload_has_its_date_and_is_not_now(api, triangle):
    flow_set = hours_from_a_to_b(api, triangle, [1, 2])
    api.call("patch", f"topologies/{triangle.pk}/watch/", {"flow_set": flow_set})
    settle()
    (risk,) = api.get("risks/")
    assert (risk["safety"], risk["is_recent"]) == ("safe", False)
    assert risk["figures"]["last_time"] == 1_767_574_800


def test_an_estimate_is_watched_with_its_ceiling(api, triangle):
    def add(minutes_ago, mbps):
        times_s = time.time() // 60 * 60 - 60 * np.array(minutes_ago, float)
        series = Series((Flow("f", "A", "B", 0, "udp"),), times_s, np.array([mbps], float).T)
        counters.add(None, triangle, counters_for(Basis(NETWORK, series)), source="a test")
        (risk,) = api.get("risks/")
        assert risk["safety"] == "unknown"
        assert [each["cause"] for each in risk["outdated"]] == ["estimating"]
        settle()
        return api.get("risks/")[0]

    assert add([10, 5], [2, 3])["safety"] == "safe"
    risk = add([0], [5])
    worst = risk["figures"]["under_failure"]
    assert (risk["safety"], risk["estimated"]) == ("safe", True)
    assert worst["utilisation"] == pytest.approx(0.5, rel=0.03)
    assert 0.5 <= worst["ceiling"] < 0.55


@pytest.mark.parametrize("failing", [(handlers, "assess_decision"), (review, "unsaved_assessment")])
def test_a_failure_is_said_and_is_not_repeated(feed, monkeypatch, failing):
    def refuse(*_):
        raise InputError("It is too large.")

    with monkeypatch.context() as patch:
        patch.setattr(*failing, refuse)
        for hours_ago in (0.04, 0.03):
            feed.append(hours_ago, 6)
            settle()
            assert feed.verdict == ("unknown", ["failed"])
        assert "It is too large." in feed.risk["outdated"][0]["text"]
        failed = Job.objects.filter(status="failed")
        assert failed.count() == 1
        for _ in range(2):
            failed.update(finished_at=F("finished_at") - timedelta(hours=1))
            settle()
        assert failed.count() == 2
    feed.set()
    settle()
    assert feed.verdict == SAFE


def test_a_plan_is_held_to_the_watched_traffic(api, feed, triangle):
    """It splits evenly over the two ways, and is planned for 20%."""
    flows = (Flow("f", "A", "B", 4, "udp"),)
    planned_for = create_flow_set(triangle, flows, user=None, name="Plan")
    run = api.finish("runs/", flow_set=planned_for.pk, settings={"goal": "balance"})
    solutions = api.get(f"runs/{run['id']}/front/")["solutions"]
    solution = min(solutions, key=lambda each: each["max_utilisation"])
    api.post(f"solutions/{solution['id']}/approval/")
    assert feed.risk["plans"] is None
    settle()
    (plan,) = feed.risk["plans"]
    assert (plan["kind"], plan["holds"], plan["run"]) == ("approved", True, run["id"])
    assert plan["max_utilisation"] == pytest.approx(0.25, rel=1e-3)
    api.post("states/", topology=triangle.pk, deployed=solution["id"])
    settle()
    assert feed.verdict == ("safe_unless", [])
    assert "only under the failures that it was planned for" in feed.risk["reasons"][0]
    api.post("states/", topology=triangle.pk, deployed="none")
    settle()
    assert feed.verdict == SAFE
    feed.append(0.04, 18)
    assert feed.risk["plans"][0]["holds"] is None
    settle()
    (plan,) = feed.risk["plans"]
    assert (plan["holds"], plan["max_utilisation"]) == (False, pytest.approx(0.9, rel=1e-3))


def test_a_deployed_plan_that_polices_traffic_away_is_not_safe(api, feed, triangle):
    solution = approve(api, triangle, 2, algorithm="lp")
    settle()
    assert feed.verdict == SAFE
    api.post("states/", topology=triangle.pk, deployed=solution["id"])
    settle()
    risk = feed.risk
    assert [plan["holds"] for plan in risk["plans"]] == [False, False]
    assert "holds back up to 3 Mbps" in risk["plans"][1]["cautions"][0]
    assert risk["safety"] == "unknown"
    assert risk["reasons"][0].startswith("The deployed solution does not hold.")


def test_its_jobs_are_nobodys_work(api, feed, triangle, administrator):
    entries = AuditEntry.objects.count()
    review_watches()
    feed.append(0.04, 6)
    review_watches()
    assert AuditEntry.objects.count() <= entries + 1
    assert api.get("jobs/")["count"] == api.get("assessments/")["count"] == 0
    assert api.get("status/")["jobs"] == {"queued": 0, "running": 0}
    # Its author is not told of other people's work, nor asked to confirm.
    api.call("delete", f"flow-sets/{feed.id}/")
    assert (api.get("risks/"), Job.objects.count()) == ([], 0)
    Feed(api, triangle, {1: 1, 0: 1}).set(threshold=0.5)
    settle()
    Api(administrator).call("delete", f"topologies/{triangle.pk}/?confirm=true")
    assert (api.get("risks/"), Job.objects.count()) == ([], 0)


def test_superseded_assessments_go_unless_somebody_uses_them(api, feed, viewer):
    ids = [feed.risk["figures"]["assessment"]]
    for minutes in range(4, 0, -1):
        feed.append(minutes / 60, 1)
        settle()
        ids.append(feed.risk["figures"]["assessment"])
    unused, opened, compared, saved, current = ids
    result = Job.objects.get(pk=unused).result_id
    Api(viewer).get(f"assessments/{opened}/")
    Api(viewer).get(f"assessments/{current}/compare/{compared}/")
    api.call("patch", f"assessments/{saved}/", {"name": "CHG-1"})
    for length, left in (
        ({"minutes": 9}, ids),
        ({"minutes": 2}, ids[1:]),
        ({"days": 1}, ids[2:]),
        ({"days": 30}, ids[3:]),
    ):
        let_pass(**length)
        assert sorted(Assessment.objects.values_list("pk", flat=True)) == left
    (listed,) = api.get("assessments/")["results"]
    assert (listed["id"], listed["created_by"]) == (saved, "operator")
    Blob.objects.update(stored_at=F("stored_at") - timedelta(minutes=11))
    watchdog.purge_unused()
    assert not Blob.objects.filter(pk=result).exists()
    assert api.get(f"assessments/{saved}/flows/", link="AB")
