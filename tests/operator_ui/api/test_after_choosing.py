"""Solutions with new metrics or ports, from their assessment to the import that shows them.

A sends 160 Mbps to B, on a direct circuit of 100. The way round by C is as wide.
"""

import pytest

from operator_ui.api.metrics import _Risks
from operator_ui.models import Topology
from tests.operator_ui.api.test_routers import upload
from tests.operator_ui.helpers import Api, run_queued_jobs
from tests.operator_ui.watching import Feed, settle

TUNE = {"goal": "tune", "max_changes": 1, "effort": 0.1, "locked_links": ["ac", "cb"]}
# In a year there is 240 Mbps, which needs 300.
EXPAND = {"goal": "expand", "target_utilisation": 0.8, "port_gbps": 0.05, "growth": 0.5}
EXPAND |= {"max_changes": 0}
PORTS, METRIC = "A – B: capacity from 100 Mbps to 300 Mbps", "A – B: metric from 1 to 2"


def links(mbps=100, cost=1, more=""):
    direct = f"ab,A,B,{mbps},1,{cost}\n" if mbps else ""
    head = "id,source,target,capacity_mbps,delay_ms,igp_cost\n"
    return f"{head}{direct}ac,A,C,100,1,1\ncb,C,B,100,1,1\n{more}"


class Network:
    def __init__(self, api, admin, file):
        self.api, self.admin = api, admin
        self.id = upload(admin, "topologies/upload/", 201, file=file)["id"]
        flow = {"source": "A", "target": "B", "demand_mbps": 160}
        self.flows = api.post("flow-sets/", topology=self.id, flows=[flow])["id"]

    def plan(self, settings, **question):
        asked = question if "assessment" in question else {"flow_set": self.flows} | question
        run = self.api.finish("runs/", settings=settings, **asked)
        front = self.api.get(f"runs/{run['id']}/front/")["solutions"]
        best = min(front, key=lambda solution: solution["max_utilisation"])
        return best | {"route": f"solutions/{best['id']}/"}

    def import_again(self, file):
        return upload(self.admin, f"topologies/{self.id}/versions/", file=file)

    def assess(self, **question):
        launched = self.api.finish("assessments/", protect=[], **question)
        return self.api.get(f"assessments/{launched['id']}/result/") | {"id": launched["id"]}

    def busiest(self, **question):
        return pytest.approx(self.assess(**question)["max_utilisation"])

    def variant(self, **edits):
        version = Topology.objects.get(pk=self.id).version
        given = {"topology": self.id, "version": version, "name": "Next"}
        return self.api.post("variants/", edits=edits, **given)["id"]

    def cautions(self, solution):
        return self.api.get(f"{solution['route']}cautions/")["cautions"]

    def mark(self, solution, **fields):
        return self.api.post("states/", topology=self.id, deployed=solution["id"], **fields)


@pytest.fixture
def network(api, administrator):
    return Network(api, Api(administrator), links())


def test_an_assessment_says_which_traffic_it_has_and_what_it_counts_on(api, network):
    solution = network.plan(EXPAND)
    for grown, busiest, words in ((True, 0.8, "of quarter 4"), (False, 160 / 300, "today’s")):
        found = network.assess(solution=solution["id"], grown=grown)
        assert found["max_utilisation"] == pytest.approx(busiest)
        assert all(x in " ".join(found["verdict"]["reservations"]) for x in (words, PORTS))
        assert PORTS in api.raw("get", f"assessments/{found['id']}/report/").content.decode()
        baseline = api.get(f"assessments/{found['id']}/")["baseline"]
        before = api.get(f"assessments/{baseline}/result/")
        assert before["max_utilisation"] == pytest.approx(busiest * 3)
        assert not (found["verdict"]["is_outdated"] or before["verdict"]["is_outdated"])


def test_growth_by_router_reaches_a_variants_own_traffic(network):
    added = [{"source": "A", "target": "B", "demand_mbps": 20}]
    variant = network.variant(added_flows=added, demand_scale=2)
    # The flows grow by the geometric mean of 6 and 1.5, from 360 Mbps to 1,080.
    settings = EXPAND | {"router_growth": [{"node": "A", "growth": 5}]}
    solution = network.plan(settings, variant=variant)
    found = network.assess(solution=solution["id"])
    assert found["total_mbps"] == pytest.approx([1080])
    assert found["max_utilisation"] == pytest.approx(0.8)
    assert not found["verdict"]["is_outdated"]


@pytest.mark.parametrize(
    ("mbps", "planned_mbps", "is_pending"),
    [(200, 300, True), (300, 300, False), (400, 400, False), (50, 250, True)],
)
def test_ports_are_neither_counted_twice_nor_taken_away(
    api, network, mbps, planned_mbps, is_pending
):
    solution = network.plan(EXPAND)
    assert api.post(f"{solution['route']}approval/")["today"]["pending"] == [PORTS]
    (today,) = network.import_again(links(mbps))["in_force"]
    assert today["max_utilisation"] == pytest.approx(240 / planned_mbps)
    assert (bool(today["pending"]), bool(today["cautions"])) == (is_pending, planned_mbps < 300)
    assert network.busiest(solution=solution["id"], current_network=True) == 240 / planned_mbps
    said = " ".join(network.cautions(solution))
    assert ("hold only once" in said, "changed since" in said) == (is_pending, planned_mbps != 300)


def test_metrics_that_are_loaded_outdate_nothing_and_other_metrics_do(api, network):
    solution = network.plan(TUNE)
    assessment = network.assess(solution=solution["id"])["id"]
    api.post(f"{solution['route']}approval/")
    assert network.import_again(links(cost=2))["in_force"][0]["pending"] == []
    assert network.cautions(solution) == []
    assert not api.get(f"assessments/{assessment}/result/")["verdict"]["is_outdated"]
    assert "already has" in api.refusal("post", f"{solution['route']}variant/", status=409)

    (today,) = network.import_again(links(cost=5))["in_force"]
    assert (today["max_utilisation"], today["pending"]) == (pytest.approx(1.6), [])
    assert api.get(f"assessments/{assessment}/result/")["verdict"]["is_outdated"]

    network.import_again(links(mbps=0))
    found = network.assess(solution=solution["id"], current_network=True)
    assert any(x.endswith("lacks or has down: A – B.") for x in found["cautions"])
    assert "A – B" in api.refusal("post", f"{solution['route']}variant/", status=409)


def test_todays_risk_counts_no_port_until_an_import_shows_it(api, network):
    def gauge(name):
        (family,) = (x for x in _Risks().collect() if x.name == f"flowfront_risk_{name}")
        return [sample.value for sample in family.samples]

    feed = Feed(api, Topology.objects.get(pk=network.id), {1: 150, 0.1: 160})
    solution = network.plan(EXPAND, flow_set=feed.id)
    api.post(f"{solution['route']}approval/")
    network.mark(solution)
    api.call("delete", f"runs/{solution['run']}/?confirm=true")
    settle()
    risk = feed.risk
    assert (risk["safety"], risk["figures"]["peak"]["utilisation"]) == ("not_safe", 1.6)
    assert [(plan["holds"], plan["pending"]) for plan in risk["plans"]] == [(True, [PORTS])]
    assert PORTS in " ".join(risk["reservations"]) and gauge("plan_pending_changes") == [1]

    # What the routers show is believed over what was marked.
    network.import_again(links(250))
    settle()
    (plan,) = feed.risk["plans"]
    assert (plan["max_utilisation"], plan["pending"]) == (pytest.approx(160 / 250), [])
    assert gauge("plan_pending_changes") == [0]


def test_what_is_deployed_adds_up_and_what_is_approved_does_not(api, network):
    policies, metric, ports = map(network.plan, ({"goal": "steer"}, TUNE, EXPAND))
    for solution, pending in ((metric, METRIC), (ports, PORTS)):
        assert api.post(f"{solution['route']}approval/")["today"]["pending"] == [pending]
    network.mark(policies, color=7)
    network.mark(metric)
    before_approval = api.get(f"{ports['route']}cautions/")["before_approval"]
    assert any("planned without" in each and METRIC in each for each in before_approval)
    state = network.mark(ports)
    assert state["edits"]["ab"] == {"igp_cost": 2, "capacity_mbps": 300}
    assert (state["color"], bool(state["routing_name"])) == (7, True)
    said = network.assess(flow_set=network.flows)["cautions"]
    assert any("marked changes as deployed" in each for each in said)


def test_metrics_are_tried_under_the_policies_that_are_now_in_place(api, network):
    approved = api.post(f"{network.plan(TUNE)['route']}approval/")["today"]
    assert approved["max_utilisation"] == pytest.approx(0.8)
    for waypoint, busiest in (("B", 0.8), ("C", 1.6)):
        table = f"source,target,segments\nA,B,{waypoint}\n"
        upload(network.admin, f"topologies/{network.id}/policies/", file=table)
        today = api.get(f"states/{approved['state']}/today/")
        assert today["max_utilisation"] == pytest.approx(busiest)


def test_ports_for_an_outage_are_added_to_the_whole_bundle(api, administrator):
    file = "id,source,target,capacity_mbps,delay_ms,members\nab,A,B,200,1,2\n"
    network = Network(api, Api(administrator), file)
    case = network.assess(flow_set=network.flows, failed_members=["ab"])["id"]
    settings = {"goal": "expand", "target_utilisation": 0.8, "max_changes": 0}
    solution = network.plan(settings, assessment=case)
    assert network.busiest(solution=solution["id"]) == 0.8
    assert network.busiest(solution=solution["id"], failed_members=[]) == 160 / 300
    today = api.post(f"{solution['route']}approval/")["today"]
    assert today["max_utilisation"] == pytest.approx(0.8)
    assert today["pending"] == ["A – B: capacity from 200 Mbps to 300 Mbps, members from 2 to 3"]


def test_a_variant_gives_the_solutions_figures(api, network, viewer):
    earlier = network.variant(links={"ac": {"capacity_mbps": 50}}, demand_scale=0.75)
    solution = network.plan(TUNE | {"locked_links": []}, flow_set=network.flows, variant=earlier)
    assert solution["edits"] == {}
    assert "no variant" in api.refusal("post", f"{solution['route']}variant/")

    earlier = network.variant(links={"ac": {"capacity_mbps": 90}}, demand_scale=2)
    route = f"{network.plan(TUNE, variant=earlier)['route']}variant/"
    assert Api(viewer).raw("post", route).status_code == 403
    saved = api.post(route, name="Tuned")
    assert network.busiest(flow_set=network.flows, variant=saved["id"]) == 160 / 90
    api.call("delete", f"variants/{earlier}/?confirm=true")
    assert "has been deleted" in api.refusal("post", route, status=409)


def test_a_variant_states_no_more_than_is_known(api, administrator):
    network = Network(api, Api(administrator), "source,target,delay_ms\nA,B,1\nA,C,1\nC,B,1\n")
    variant = network.variant(demand_scale=1000)
    for settings in (TUNE | {"locked_links": []}, EXPAND | {"growth": 0, "port_gbps": 100}):
        solution = network.plan(settings, variant=variant)
        saved = api.post(f"{solution['route']}variant/")["id"]
        assert network.busiest(flow_set=network.flows, variant=saved) == solution["max_utilisation"]
        assert all(x["capacity_assumed"] for x in api.get(f"variants/{saved}/network/")["links"])


def test_a_comparison_lists_the_edits_and_tells_parallel_links_apart(api, administrator):
    network = Network(api, Api(administrator), links(more="ab2,A,B,100,1,9\n"))
    metric = network.plan(TUNE | {"locked_links": ["ab", "ac", "cb"]})
    found = api.get(f"{metric['route']}compare/{network.plan(EXPAND)['id']}/")
    assert found["a_edits"] == ["A – B (link ab2): metric from 9 to 1"]
    assert found["b_edits"] == [PORTS.replace(":", " (link ab):")]
    assert any("The traffic here is today’s" in each for each in found["cautions"])


def test_every_kind_is_simulated_beside_ospf(api, network):
    for settings in (EXPAND, TUNE | {"goal": "steer"}):
        solution = network.plan(settings)["id"]
        launched = api.post("simulations/", solution=solution, settings={"seconds": 0.1})
        run_queued_jobs()
        notes = api.get(f"simulations/{launched['id']}/result/")["notes"]
        assert notes[0].startswith("Its figures hold only once")
