"""Adding files of counters to a topology, and taking them away again."""

import csv
import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from operator_ui.models import AuditEntry, CounterSet, FlowSet, Job
from operator_ui.services import counters
from tests.operator_ui.helpers import Api, run_queued_jobs
from tests.support import ring


def exported(counted, **query):
    text = counted.api.raw("get", f"{counted.route}export/", query).content.decode()
    rows = csv.DictReader(io.StringIO(text))
    return {(x["time"], x["source"], x["target"]): float(x["mbps"]) for x in rows if x["mbps"]}


def test_files_fill_gaps_and_only_what_differs_is_estimated(counted):
    assert counted.api.get(counted.route)["sample_count"] == 0
    state = counted.estimated({0: 1, 1: 2, 2: 1, 5: 3})
    assert (state["step_s"], state["gap_count"], state["first_time"]) == (3600, 1, ring.time_of(0))
    assert state["gaps"][0]["until_s"] - state["gaps"][0]["from_s"] == 3 * 3600
    assert (state["links_counted"], state["edges_counted"]) == (10, 5)
    again = counted.add({0: 1, 1: 2})
    assert (again["added"], again["job"]["id"]) == ({"new": 0, "changed": 0}, state["job"]["id"])

    more = counted.add({1: 2, 2: 1.5, 3: 4, 4: 2})
    assert (more["added"], more["pending_sample_count"]) == ({"new": 2, "changed": 1}, 3)
    assert counted.settled()["gap_count"] == 0
    assert counted.scales() == {0: 1, 1: 2, 2: 1.5, 3: 4, 4: 2, 5: 3}
    assert FlowSet.objects.get().pk == state["flow_set"]
    assert all(flow.estimated for flow in counted.flow_set.load())
    entry = AuditEntry.objects.filter(action="counters.added").first()
    assert (entry.username, entry.details["file"], entry.details["new"]) == (
        "operator",
        "counters.csv",
        2,
    )


def test_the_download_has_what_was_uploaded(counted):
    assert "no counters" in counted.api.refusal("get", f"{counted.route}export/", status=409)
    counted.add({0: 1, 1: 2})
    assert exported(counted)[ring.time_of(1), "A", "B"] == 2 * ring.loads_mbps()["AB"]
    assert {time for time, *_ in exported(counted, from_time=ring.time_of(1))} == {ring.time_of(1)}
    whole = counted.api.raw("get", f"{counted.route}export/").content.decode()
    assert counted.upload(whole)["added"] == {"new": 0, "changed": 0}


def test_counters_of_no_time_give_one_matrix_which_keeps_its_classes(counted):
    state = counted.estimated({None: 1})
    assert (state["first_time"], counted.flow_set.sample_count) == (None, 0)
    flows = f"flow-sets/{state['flow_set']}/flows/"
    counted.api.call("patch", flows, {"changes": {"A>C": {"priority": 3}}})
    for edit in ({"changes": {"A>C": {"demand_mbps": 1}}}, {"end": ["A>C"]}):
        assert "follows its topology's counters" in counted.api.refusal("patch", flows, edit, 409)
    counted.estimated({None: 2})
    [flow] = [flow for flow in counted.flow_set.load() if flow.id == "A>C"]
    assert (flow.priority, flow.demand_mbps) == (3, pytest.approx(40, rel=0.1))

    assert "have times, and those that are stored" in counted.add({0: 1}, status=409)["detail"]
    counted.estimated({0: 1}, replace=True)
    assert counted.scales() == {0: 1}
    assert "have no time, and those" in counted.add({None: 1}, status=409)["detail"]


def test_nothing_is_appended_to_the_estimate_by_hand(counted):
    route = f"flow-sets/{counted.estimated({0: 1})['flow_set']}/samples/"
    sample = {"time": ring.time_of(1), "flows": [{"source": "A", "target": "B", "demand_mbps": 1}]}
    assert "Add to those" in counted.api.refusal("post", route, {"samples": [sample]}, 409)
    assert counted.scales() == {0: 1}


def test_a_wrong_file_is_replaced_and_results_keep_their_traffic(counted):
    wrong = counted.estimated({0: 9, 1: 9})["flow_set"]
    counted.upload("source,target,mbps\nA,B,many\n", 400, replace=True)
    assert counted.scales() == {0: 9, 1: 9}
    right = counted.estimated({1: 1}, replace=True)["flow_set"]
    assert counted.scales() == {1: 1}
    assert not FlowSet.objects.filter(pk=wrong).exists()

    assessment = counted.api.finish("assessments/", flow_set=right)
    emptied = counted.api.call("delete", counted.route)
    assert (emptied["sample_count"], emptied["flow_set"], emptied["job"]) == (0, None, None)
    kept = counted.api.get(f"flow-sets/{right}/")
    assert "counters deleted" in kept["name"]
    assert kept["warnings"][0].startswith("Check: the counters that this traffic")
    assert counted.api.get(f"assessments/{assessment['id']}/result/")["links"]
    assert counters.behind(FlowSet.objects.get(pk=right)) is None


def test_only_an_administrator_deletes_the_counters_of_others(counted, viewer):
    counted.api, operator = counted.admin, counted.api
    counted.add({0: 1})
    counted.api = operator
    operator.refusal("delete", counted.route, status=403)
    counted.add({1: 1}, status=403, replace=True)
    assert counted.add({1: 1})["sample_count"] == 2
    assert Api(viewer).get(counted.route)["sample_count"] == 2
    route = f"topologies/{counted.topology.pk}/"
    assert "the interface counters" in counted.admin.refusal("delete", route, status=409)
    counted.admin.call("delete", f"{route}?confirm=true")
    assert not (CounterSet.objects.exists() or Job.objects.exists())


def test_a_file_is_read_again_when_its_ports_are_placed(counted):
    state = counted.upload(ring.interfaces_csv({0: 1, 1: 2}, unnamed=("AB", "BA")))
    unmatched = {(port["router"], port["interface"]) for port in state["unmatched"]}
    assert unmatched == {("A", "xe-0/0/2"), ("B", "xe-0/0/1")}
    at_one = ring.time_of(1)
    assert (at_one, "A", "B") not in exported(counted)
    counted.settled()
    assert "xe-0/0/2" in str(counted.flow_set.warnings)

    def place(**leads):
        ports = [{"router": r, "interface": i, "leads_to": leads[r]} for r, i in unmatched]
        return counted.api.post(f"{counted.route}ports/", ports=ports)

    state = place(A="B", B="A")
    assert (state["unmatched"], state["added"]) == ([], {"new": 0, "changed": 2})
    assert exported(counted)[at_one, "A", "B"] == 2 * ring.loads_mbps()["AB"]
    counted.settled()
    assert counted.scales() == {0: 1, 1: 2}
    assert "Check:" not in str(counted.flow_set.warnings)
    # A mistake in the table can be taken back, with the rates that it placed.
    assert place(A=None, B=None)["ports"] == []
    assert (at_one, "A", "B") not in exported(counted)


def test_the_doubts_of_a_file_outlast_the_next_file(counted):
    counted.upload(ring.interfaces_csv({0: 1}, unnamed=("AB", "BA")))
    assert counted.estimated({1: 1})["unmatched"] == []
    assert "xe-0/0/2" in str(counted.flow_set.warnings)


def test_a_file_of_which_nothing_matches_is_refused_or_held(counted):
    text = "time,router,interface,in_mbps,out_mbps\n2026-01-05T00:00Z,A,xe-0/0/2,3,4\n"
    counted.upload(text, 400)
    held = counted.upload(text, hold_unmatched=True)
    assert (held["sample_count"], len(held["unmatched"])) == (0, 1)
    rule = {"router": "A", "interface": "xe-0/0/2", "leads_to": "B"}
    assert counted.api.post(f"{counted.route}ports/", ports=[rule])["added"]["new"] == 1
    assert exported(counted) == {(ring.time_of(0), "A", "B"): 4, (ring.time_of(0), "B", "A"): 3}

    counted.api.call("delete", counted.route)
    ports = SimpleUploadedFile("ports.csv", b"router,interface,leads_to\nA,xe-0/0/2,E\n")
    assert counted.upload(text, ports=ports)["ports"] == [rule | {"leads_to": "E"}]
    assert exported(counted)[ring.time_of(0), "A", "E"] == 4


def test_a_large_file_is_read_by_a_worker(counted, make_large):
    make_large()
    assert counted.add({0: 1, 1: 2})["added"] == {"new": 2, "changed": 0}
    run_queued_jobs()
    assert list(Job.objects.values_list("kind", flat=True)) == ["estimate", "upload"]
    assert counted.scales() == {0: 1, 1: 2}


def test_counters_are_doubted_until_the_capacities_fit_them(counted):
    def doubts():
        warnings = [*counted.api.get(counted.route)["warnings"], *counted.flow_set.warnings]
        return sum("more than their capacity" in warning for warning in warnings)

    def widen(factor):
        links = ring.NETWORK.links
        counted.change(links={x.id: {"capacity_mbps": factor * x.capacity_mbps} for x in links})

    counted.estimated({0: 100, 1: 200})
    widen(2)
    assert doubts() == 2
    widen(1000)
    assert doubts() == 0
