"""Classes, rules on paths and fair shares, on the triangle: A to B directly, or by way of C."""

from dataclasses import replace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from operator_ui.services.networks import create_topology
from routing_engine import verify
from routing_engine.model.network import Link, Node, Topology
from routing_engine.storage.plan_file import plan_from_record
from tests.operator_ui.helpers import Api
from tests.operator_ui.triangle import LINK_IDS, NETWORK

BIG = {"id": "big", "source": "A", "target": "B", "demand_mbps": 30, "protocol": "udp"}
VOICE = BIG | {"id": "voice", "demand_mbps": 6, "priority": 2}
LINKS = "id,source,target,capacity_mbps,delay_ms,reverse,one_way\n"


@pytest.fixture
def admin(api, administrator):
    return Api(administrator)


def stored(api, topology, *flows):
    return api.post("flow-sets/", topology=topology.pk, flows=list(flows))["id"]


def flows_of(api, flow_set):
    return api.get(f"flow-sets/{flow_set}/flows/")["flows"]


def edit(api, flow_set, changes, status=200, **more):
    return api.call("patch", f"flow-sets/{flow_set}/flows/", {"changes": changes, **more}, status)


def solved(api, flow_set, settings=None, **options):
    settings = {"algorithm": "lp", **(settings or {})}
    run = api.finish("runs/", flow_set=flow_set, settings=settings, **options)
    return api.get(f"runs/{run['id']}/choose/", solution="max-throughput")


def upload(api, route, text, status=200, **fields):
    file = SimpleUploadedFile("table.csv", text if isinstance(text, bytes) else text.encode())
    response = api.raw("post", route, {"file": file, **fields}, format="multipart")
    assert response.status_code == status, response.content
    return response.json()


def links_table(links):
    rows = (f"{x.id},{x.source},{x.target},10,{x.delay_ms},{x.reverse},true\n" for x in links)
    return LINKS + "".join(rows)


def cautions(api, solution):
    return " ".join(api.get(f"solutions/{solution['id']}/cautions/")["cautions"])


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ({"avoid": ["Z"]}, "flow big: there is no node, link or risk group 'Z' to avoid"),
        ({"avoid": ["group:C"]}, "no node, link or risk group 'group:C'"),
        ({"avoid": "C"}, "avoid should be a list of names"),
        ({"max_delay_ms": -1}, "max_delay_ms should be a number, 0 or more"),
        ({"tunnels": [["AB"], ["AZ"]]}, "flow big: tunnel 2: there is no link 'AZ'"),
        ({"tunnels": [["CB"]]}, "link CB (C → B) does not start at 'A'"),
        ({"tunnels": [["AC"]]}, "does not end at 'B'"),
        ({"tunnels": [["AC", "CA", "AB"]]}, "comes back to 'A'"),
    ],
)
def test_a_bad_rule_is_refused_whether_posted_or_edited(api, triangle, triangle_flows, rule, cause):
    posted = {"topology": triangle.pk, "flows": [BIG | rule]}
    assert cause in api.refusal("post", "flow-sets/", posted)
    assert cause in edit(api, triangle_flows.pk, {"big": rule}, 400)["detail"]
    assert flows_of(api, triangle_flows.pk)[0] == BIG


def test_rules_are_set_and_lifted_by_one_who_has_seen_them(api, triangle):
    flow_set = stored(api, triangle, BIG)
    edit(api, flow_set, {"big": {"avoid": ["C"]}}, seen={"big": {"avoid": []}})
    refusal = edit(api, flow_set, {"big": {"avoid": ["AB"]}}, 409, seen={"big": {"avoid": None}})
    assert refusal["flows"] == {"big": BIG | {"avoid": ["C"]}}
    edit(api, flow_set, {"big": {"avoid": None}}, seen={"big": {"avoid": ["C"]}})
    assert flows_of(api, flow_set) == [BIG]


@pytest.mark.parametrize("settings", [{}, {"path_algorithm": "any"}, {"fair": True}])
def test_a_run_says_what_rules_cost_and_its_download_verifies(api, triangle, settings):
    hasty = BIG | {"id": "hasty", "demand_mbps": 1, "max_delay_ms": 0.5}
    back = BIG | {"id": "back", "source": "B", "target": "A", "tunnels": [["BC", "CA"]]}
    flow_set = stored(api, triangle, BIG | {"avoid": ["C"]}, hasty, back)
    solution = solved(api, flow_set, settings)
    assert (solution["throughput_mbps"], solution["delay_ms"]) == pytest.approx((20, 2.5))
    rules = api.get(f"runs/{solution['run']}/front/")["report"]["rules"]
    assert (rules["flow_count"], rules["without_path"]) == (3, ["hasty"])
    assert rules["throughput_cost_mbps"] == pytest.approx(20)
    for route in ("plan", "packed-plan"):
        record = api.get(f"runs/{solution['run']}/{route}/")
        plan = plan_from_record(record)
        assert record["version"] == 5 and verify(plan).faults == ()
        assert [(f.avoid, f.max_delay_ms, f.tunnels) for f in plan.flows] == [
            (("C",), None, ()),
            ((), 0.5, ()),
            ((), None, (("BC", "CA"),)),
        ]


def test_fair_shares_feed_the_flow_that_the_most_throughput_starves(api, operator):
    line = create_topology(replace(NETWORK, links=NETWORK.links[2:]), user=operator)
    flows = [BIG | {"id": a + b, "source": a, "target": b} for a, b in ("AC", "CB", "AB")]
    flow_set = stored(api, line, *flows)
    most, fair = (solved(api, flow_set, {"fair": fair}) for fair in (False, True))
    assert (most["starved_flows"], fair["starved_flows"]) == (1, 0)
    report = api.get(f"runs/{fair['run']}/front/")["report"]["fair"]
    assert report["least_share"] == pytest.approx(5 / 30, rel=1e-3)
    assert report["throughput_cost_mbps"] == pytest.approx(20 - 15, rel=1e-3)
    run = api.get(f"runs/{fair['run']}/")
    assert "fair shares" in run["name"] and "fair shares" in run["method"]
    assert verify(plan_from_record(api.get(f"runs/{run['id']}/plan/"))).faults == ()


def test_an_allocation_is_read_by_class(api, triangle):
    solution = solved(api, stored(api, triangle, BIG, VOICE))
    route = f"solutions/{solution['id']}/allocation/"
    high, low = api.get(route)["classes"]
    figures = ("priority", "demand_mbps", "throughput_mbps", "delay_ms")
    assert [high[name] for name in figures] == pytest.approx([2, 6, 6, 1])
    assert [low[name] for name in figures] == pytest.approx([0, 30, 14, 4])
    for priority, loads in ((2, {"AB": 6}), (0, {"AB": 4, "AC": 10, "CB": 10})):
        alone = api.get(route, priority=priority)
        assert alone["link_loads_mbps"] == pytest.approx([loads.get(x, 0) for x in LINK_IDS])
        assert alone["link_utilisations"] == pytest.approx([loads.get(x, 0) / 10 for x in LINK_IDS])
    assert "no flow of this run has the priority 1" in api.refusal("get", route, {"priority": 1})
    assert verify(plan_from_record(api.get(f"runs/{solution['run']}/plan/"))).faults == ()


def test_policies_are_read_by_class_too(api, triangle):
    flow_set = stored(api, triangle, BIG | {"demand_mbps": 12}, VOICE)
    run = api.finish("runs/", flow_set=flow_set, settings={"goal": "steer"})
    best = min(api.get(f"runs/{run['id']}/front/")["solutions"], key=lambda x: x["max_utilisation"])
    alone = api.get(f"solutions/{best['id']}/allocation/", priority=2)
    assert alone["link_loads_mbps"] == pytest.approx([3, 0, 3, 0, 3, 0])


def test_tunnels_are_uploaded_for_the_flows_that_the_table_names(api, triangle, make_large):
    flow_set = stored(api, triangle, BIG, VOICE | {"tunnels": [["AB"]]})
    route = f"flow-sets/{flow_set}/tunnels/"
    assert "line 3" in upload(api, route, "flow,nodes\nbig,A>B\nbig,A>Z>B\n", 400)["detail"]
    assert "tunnels" not in flows_of(api, flow_set)[0]
    make_large()
    assert upload(api, route, "flow,nodes\nbig,A>C>B\n") == {"flows_changed": 1, "warnings": []}
    assert [flow["tunnels"] for flow in flows_of(api, flow_set)] == [[["AC", "CB"]], [["AB"]]]
    assert solved(api, flow_set)["throughput_mbps"] == pytest.approx(10 + 6)


@pytest.mark.parametrize("file_format", ["csv", "graphml", "lgf"])
def test_a_download_reads_back_with_its_rules(api, triangle, file_format):
    rules = {"max_delay_ms": 4.5, "avoid": ["BC"], "tunnels": [["AB"], ["AC", "CB"]]}
    flows = [BIG | rules, VOICE]
    text = api.raw("get", f"flow-sets/{stored(api, triangle, *flows)}/export/{file_format}/")
    file = SimpleUploadedFile(f"flows.{file_format}", text.content)
    form = {"file": file, "topology": triangle.pk}
    copy = api.raw("post", "flow-sets/upload/", form, format="multipart").json()
    assert flows_of(api, copy["id"]) == flows


def test_a_series_keeps_its_rules_through_new_samples_and_a_forecast(api, triangle):
    def sample(hour, **demands_mbps):
        ends = {"source": "A", "target": "B"}
        flows = [{"id": id_, "demand_mbps": mbps, **ends} for id_, mbps in demands_mbps.items()]
        return {"time": f"2026-03-01T0{hour}:00:00Z", "flows": flows}

    flow_set = api.post("flow-sets/", topology=triangle.pk, samples=[sample(1, big=2, old=1)])["id"]
    edit(api, flow_set, {"big": {"avoid": ["C"]}, "old": {"max_delay_ms": 1}})
    later = sample(2, big=8, old=None)
    route = f"flow-sets/{flow_set}/samples/"
    answer = api.post(route, samples=[later], drop_before=later["time"])
    assert "class and rules: 1 flow (old)" in answer["warnings"][-1]
    edits = {"demand_scale": 2}
    variant = api.post("variants/", topology=triangle.pk, name="Growth", edits=edits, version=1)
    solution = solved(api, flow_set, {"count_acks": False}, variant=variant["id"])
    assert solution["throughput_mbps"] == pytest.approx(10)


def test_a_rule_waits_for_a_node_that_an_import_removes(api, admin, triangle):
    flow_set = stored(api, triangle, BIG | {"avoid": ["C"]}, VOICE | {"tunnels": [["AC", "CB"]]})
    route = f"topologies/{triangle.pk}/versions/"
    warnings = " ".join(upload(admin, route, links_table(NETWORK.links[:2]))["warnings"])
    assert "no longer have (node C)" in warnings and "a link that is gone (voice)" in warnings
    edit(api, flow_set, {"big": {"avoid": ["C"], "demand_mbps": 25}, "voice": {"priority": 3}})
    solution = solved(api, flow_set)
    assert api.get(f"solutions/{solution['id']}/allocation/")["flow_rates_mbps"] == [10, 0]
    assert verify(plan_from_record(api.get(f"runs/{solution['run']}/plan/"))).faults == ()

    renamed = [replace(x, id=f"new{x.id}", reverse=f"new{x.reverse}") for x in NETWORK.links]
    upload(admin, route, links_table(renamed))
    solution = solved(api, flow_set)
    assert api.get(f"solutions/{solution['id']}/allocation/")["flow_rates_mbps"] == [10, 6]


def test_a_removed_node_does_not_hand_its_rule_to_a_link_of_that_name(api, admin, operator):
    links = (Link("C", "A", "B", 10.0, 1.0), *NETWORK.links[2:])
    topology = create_topology(Topology(tuple(map(Node, "ABC")), links), user=operator)
    flow_set = stored(api, topology, BIG | {"avoid": ["C"]})
    edits = {"removed_nodes": ["C"]}
    variant = api.post("variants/", topology=topology.pk, name="Less", edits=edits, version=1)
    solution = solved(api, flow_set, variant=variant["id"])
    assert solution["throughput_mbps"] == pytest.approx(10)
    assert "edited" not in cautions(api, solution)

    route, request = f"variants/{variant['id']}/promote/", {"revision": variant["revision"]}
    assert "no longer have (node C)" in admin.refusal("post", route, request, 409)
    admin.call("post", route, request | {"confirm": True})
    assert flows_of(api, flow_set)[0]["avoid"] == ["node:C"]
    assert "edited" not in cautions(api, solution)
    edit(api, flow_set, {"big": {"avoid": ["link:C"]}})
    assert "has been edited since" in cautions(api, solution)


def test_a_replan_on_another_topology_follows_links_and_not_their_ids(api, triangle, operator):
    swapped = {"AB": "AC", "BA": "CA", "AC": "AB", "CA": "BA", "CB": "CB", "BC": "BC"}
    links = (replace(x, id=swapped[x.id], reverse=swapped[x.reverse]) for x in NETWORK.links)
    other = create_topology(replace(NETWORK, links=tuple(links)), user=operator)
    flow_set = stored(api, triangle, BIG | {"avoid": ["AB"]}, VOICE | {"tunnels": [["AB"]]})
    replan = api.finish(f"solutions/{solved(api, flow_set)['id']}/replan/", topology=other.pk)
    solution = api.get(f"runs/{replan['id']}/choose/", solution="max-throughput")
    allocation = api.get(f"solutions/{solution['id']}/allocation/")
    assert (allocation["flow_rates_mbps"], allocation["flow_delays_ms"]) == ([10, 6], [4, 1])


def test_an_avoided_risk_group_cannot_vanish_and_its_growth_is_noticed(api, triangle):
    route = f"topologies/{triangle.pk}/risk-groups/"
    api.call("put", route, {"risk_groups": {"duct": ["CB"], "spare": ["AC"]}})
    solution = solved(api, stored(api, triangle, BIG | {"avoid": ["duct"]}))
    assert solution["throughput_mbps"] == pytest.approx(10)
    assert "avoid the risk group “duct”" in api.refusal("put", route, {"risk_groups": {}}, 409)
    api.call("patch", route, {"risk_groups": {"spare": None, "duct": ["CB", "AB"]}})
    assert "The network has changed since" in cautions(api, solution)


def test_the_recommended_goal_can_keep_to_the_rules(api, triangle):
    flow_set = stored(api, triangle, BIG | {"demand_mbps": 15})
    assert api.get(f"flow-sets/{flow_set}/fit/")["fits"] is True
    edit(api, flow_set, {"big": {"avoid": ["C"]}})
    fit = api.get(f"flow-sets/{flow_set}/fit/")
    assert (fit["fits"], fit["recommended_goal"]) == (False, "throughput")


def test_what_cannot_keep_to_rules_or_fair_shares_is_refused_at_launch(api, triangle):
    flow_set = stored(api, triangle, BIG | {"avoid": ["C"]}, VOICE)
    steer = {"flow_set": flow_set, "settings": {"goal": "steer"}}
    assert "cannot keep to rules on paths" in api.refusal("post", "runs/", steer)
    route = f"solutions/{solved(api, flow_set, {'fair': True})['id']}/"
    assert "Fair shares cannot be refined" in api.refusal("post", f"{route}refine/", {})
    assert "fair shares do not aim at" in api.refusal("post", f"{route}upgrades/", {})


def test_an_approved_plan_keeps_its_rules_and_a_baseline_names_those_it_breaks(api, triangle):
    flow_set = stored(api, triangle, BIG | {"avoid": ["AB"]}, VOICE)
    route = f"solutions/{solved(api, flow_set, {'fair': True})['id']}/"
    api.post(f"{route}approval/")
    plan = plan_from_record(api.get(f"topologies/{triangle.pk}/approved-plan/"))
    assert plan.flows[0].avoid == ("AB",) and verify(plan).faults == ()
    ospf = api.finish(f"{route}baseline/")
    assert api.get(f"runs/{ospf['id']}/front/")["report"]["rules"]["past_rules"] == ["big"]


def test_a_variant_leaves_a_rule_on_its_own_of_two_parallel_links(api, operator):
    links = (Link("thin", "A", "B", 10.0, 1.0), Link("wide", "A", "B", 20.0, 1.0))
    topology = create_topology(Topology(tuple(map(Node, "AB")), links), user=operator)
    flow_set = stored(api, topology, BIG | {"avoid": ["wide"]})
    edits = {"links": {"thin": {"capacity_mbps": 20}, "wide": {"capacity_mbps": 40}}}
    variant = api.post("variants/", topology=topology.pk, name="Doubled", edits=edits, version=1)
    assert solved(api, flow_set, variant=variant["id"])["throughput_mbps"] == pytest.approx(20)
