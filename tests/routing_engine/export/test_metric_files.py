"""Changed metrics as edits, and as configuration for IOS XR, Junos and FRR."""

import csv
import io
import json
from collections import defaultdict
from dataclasses import replace

import pytest

from routing_engine import Scenario, solve
from routing_engine.errors import InputError
from routing_engine.evaluation.edited import plan_of_edits
from routing_engine.export import Rollout, edits_json, policies_json, router_files
from routing_engine.model.maintenance import under_maintenance
from routing_engine.model.policies import Policy, SegmentList
from tests.routing_engine.export.configured import Router, forwarded_mbps, load_folder
from tests.routing_engine.export.routed import RUNS
from tests.routing_engine.export.test_metric_order import FLOWS, TRIANGLE, tuned, with_costs
from tests.routing_engine.export.test_router_files import HOSTILE, KINDS
from tests.routing_engine.networks import network

NAMED = replace(
    TRIANGLE,
    nodes=tuple(
        replace(node, router_id=f"192.0.2.{n}", sid_index=n, label_ranges="16000-16999")
        for n, node in enumerate(TRIANGLE.nodes, 1)
    ),
    links=tuple(replace(x, interface=f"to-{x.target}.0") for x in TRIANGLE.links),
)
COMMANDS = {
    ("iosxr", "isis:2:core"): "router isis core| interface to-B.0|  address-family ipv4 unicast|"
    "   metric {} level 2|  exit| exit|exit",
    ("iosxr", "OSPF:0.0.0.1:7"): "router ospf 7| area 0.0.0.1|  interface to-B.0|   cost {}|"
    "  exit| exit|exit",
    ("junos", "IS-IS:level-1"): "set protocols isis interface to-B.0 level 1 metric {}",
    ("junos", "ospf:0"): "set protocols ospf area 0 interface to-B.0 metric {}",
    ("linux", "isis:2"): "interface to-B.0| isis metric level-2 {}|exit",
    ("linux", "ospf"): "interface to-B.0| ip ospf cost {}|exit",
}


def exported(plan, kind="junos", igp="isis:2", **rollout):
    return router_files(plan, 0, kind, Rollout(igp=igp, **rollout))


def commands(files, start):
    (text,) = (text for name, text in files.items() if name.startswith(start))
    return [line for line in text.splitlines() if line[0] not in "#!"]


def readme(files):
    return " ".join(files["README.txt"].split())


def test_edits_list_only_what_changes():
    edits = {"0": {"igp_cost": 35.0}, "0r": {"igp_cost": 10.0}}
    edits["1"] = {"capacity_mbps": 200.0, "members": 2}
    plan = plan_of_edits(TRIANGLE, FLOWS, {"ack_ratio": 0}, [edits, {}])
    links = {"0": {"igp_cost": 35}, "1": {"capacity_mbps": 200, "members": 2}}
    for index, own in enumerate((links, {})):
        expected = {"format": "flowfront-edits", "version": 1, "links": own}
        assert edits_json(plan, index) == json.dumps(expected, indent=1) + "\n"


@pytest.mark.parametrize(("kind", "igp"), COMMANDS)
def test_each_router_gets_its_command_and_the_rollback_is_the_reverse(kind, igp):
    files = exported(tuned(NAMED, FLOWS, {"0": 20}), kind, igp)
    assert [name.rpartition(".")[0] for name in files] == [
        *("README", "metrics/01a-A", "metrics/01b-B"),
        *("metrics-rollback/01a-B", "metrics-rollback/01b-A", "metrics"),
    ]
    assert commands(files, "metrics/01a") == COMMANDS[kind, igp].format(20).split("|")
    assert commands(files, "metrics-rollback/01b") == COMMANDS[kind, igp].format(10).split("|")
    assert "starts at 120.0%, ends at 60.0%" in readme(files) and "Micro-loops" in readme(files)
    rows = list(csv.DictReader(io.StringIO(files["metrics.csv"].lstrip("\ufeff"))))
    assert [(row["router"], row["new_metric"]) for row in rows] == [("A", "20"), ("B", "20")]


@pytest.mark.parametrize(
    ("topology", "kind", "igp", "blanks"),
    [
        (TRIANGLE, "linux", "ospf", "<INTERFACE>"),
        (NAMED, "junos", "isis", "<LEVEL>"),
        (NAMED, "iosxr", "ospf", "<PROCESS> and <AREA>"),
    ],
)
def test_a_file_with_a_blank_says_so_and_has_no_command(topology, kind, igp, blanks):
    files = exported(tuned(topology, FLOWS, {"0": 20}), kind, igp)
    for folder in ("metrics/01a", "metrics-rollback/01a"):
        (line,) = commands(files, folder)
        assert line.startswith(f"UNFINISHED: fill in {blanks} below")
    assert "LEFT TO YOU" in readme(files)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", [HOSTILE, "all", "ae1\n", "ae1 disable", "{metric}", "\u212a1"])
def test_users_text_is_never_a_command(kind, name):
    nodes = tuple(replace(node, label=HOSTILE + node.id) for node in TRIANGLE.nodes)
    links = tuple(replace(x, interface=name, address=HOSTILE) for x in TRIANGLE.links)
    slow = replace(links[2], capacity_mbps=10)
    topology = replace(TRIANGLE, nodes=nodes, links=(*links[:2], slow, *links[3:]))
    files = exported(tuned(topology, FLOWS, {"0": 20}), kind, "isis:2:core")
    scripts = {path: text for path, text in files.items() if "/" in path}
    assert len(scripts) == 4 and any("WARNING" in text for text in scripts.values())
    for path, text in scripts.items():
        assert text.isascii() and "?" not in text and path.count("/") == 1
        assert [line[:10] for line in commands(files, path)] == ["UNFINISHED"]


@pytest.mark.parametrize(
    ("topology", "cost", "igp", "refusal"),
    [
        (NAMED, 20, "", "Say whether the routers run IS-IS or OSPF, with --igp"),
        (NAMED, 20, "rip", "isis or ospf, not 'rip'"),
        (NAMED, 20, "isis:3", "level is 1 or 2"),
        (NAMED, 20, "ospf:4294967296", "An OSPF area is such as"),
        (NAMED, 20, "ospf:0:1\nend", "A process's name"),
        (NAMED, 20.5, "ospf", "whole metrics from 1 to 65,535, not 20.5 on A → B"),
        (NAMED, 65_536, "ospf", "not 65,536 on A → B"),
        (NAMED, 16_777_215, "isis", "from 1 to 16,777,214"),
        (with_costs(NAMED, {"0": 0}), 20, "isis", "not 0 on A → B"),
        (with_costs(NAMED, {"1": 2.5}), 20, "isis", "not 2.5 on A → C"),
        (with_costs(NAMED, {"1": None}), 20, "isis", "planned from delays"),
        (under_maintenance(NAMED, Scenario(drained_links=("0",))), 20, "isis", "is drained"),
    ],
)
def test_what_a_router_cannot_take_is_refused(topology, cost, igp, refusal):
    with pytest.raises(InputError, match=refusal):
        exported(tuned(topology, FLOWS, {"0": cost}), igp=igp)


def test_metrics_above_63_need_wide_ones_unless_the_network_shows_that_it_has_them():
    def asks(topology, cost, igp="isis:2"):
        return "wide-metrics-only" in readme(exported(tuned(topology, FLOWS, {"0": cost}), igp=igp))

    assert asks(NAMED, 64)
    assert not (
        asks(NAMED, 63) or asks(NAMED, 64, "ospf") or asks(with_costs(NAMED, {"1r": 64}), 99)
    )


def test_the_export_holds_against_todays_network():
    plan = tuned(TRIANGLE, FLOWS, {"0": 20})
    files = exported(plan, network=with_costs(NAMED, {"0": 12}))
    assert commands(files, "metrics-rollback/01b")[0].endswith("to-B.0 level 2 metric 12")
    with pytest.raises(InputError, match="The network now lacks A – B"):
        exported(plan, network=replace(NAMED, links=NAMED.links[2:]))
    with pytest.raises(InputError, match="what is drained: A – B"):
        exported(plan, network=with_costs(NAMED, {"0": 65_535}))


def test_the_routers_have_an_earlier_solutions_metrics_or_policies():
    plan = tuned(NAMED, FLOWS, {"0": 20})
    files = exported(plan, earlier=tuned(NAMED, FLOWS, {"0": 30}))
    assert commands(files, "metrics-rollback/01b")[0].endswith("metric 30")

    steered = solve(NAMED, FLOWS, RUNS["steer"])
    index = next(n for n, solution in enumerate(steered.solutions) if solution.policies)
    files = exported(plan, earlier=steered, earlier_index=index)
    # Half goes by C under the policy, and then so does half of the rest.
    assert "starts at 60.0%, ends at 90.0%" in readme(files)
    assert not any(name.startswith(("change", "rollback")) for name in files)


def test_ports_give_no_configuration_and_policies_in_place_stay():
    policy = Policy("A", "B", (SegmentList(1, "C"),)).as_segments()
    edits = {"0": {"capacity_mbps": 200.0}}
    plan = plan_of_edits(replace(NAMED, policies=(policy,)), FLOWS, {"ack_ratio": 0}, [edits, {}])
    for index in range(2):
        with pytest.raises(InputError, match="nothing to load"):
            router_files(plan, index, "junos")


def test_policies_follow_the_metrics_and_are_written_for_them():
    """At a cost of 30, A reaches B by C. Half of the traffic goes by D instead."""
    circuits = [(a, b, 100, 1) for a, b in ("AB", "AC", "CB", "AD", "DB")]
    topology = with_costs(network(*circuits), {"4": 15, "4r": 15}, usual=10)
    nodes = (
        replace(node, router_id=f"192.0.2.{n}", sid_index=n, label_ranges="16000-16999")
        for n, node in enumerate(topology.nodes, 1)
    )
    topology = replace(topology, nodes=tuple(nodes))
    edited = with_costs(topology, {"0": 30, "0r": 30})
    steered = solve(edited, FLOWS, RUNS["steer"])
    solution = next(each for each in steered.solutions if each.policies)
    edits = {link: {"igp_cost": 30.0} for link in ("0", "0r")}
    plan = replace(steered, topology=topology, solutions=(replace(solution, edits=edits),))

    files = exported(plan)
    policies = load_folder(defaultdict(Router), "junos", files, "policies")
    found = forwarded_mbps(edited, policies, {("A", "B"): 120})
    assert [found[link] for link in "013"] == pytest.approx([0, 60, 60])
    assert "metrics/01a-A.set" in files or "metrics/01a-B.set" in files
    assert "the busiest link is at 120.0%. To go back, roll back the policies first" in readme(
        files
    )
    assert "they give 60.0%" in readme(files) and "now differs" not in readme(files)
    record = json.loads(policies_json(plan, 0))
    assert record["max_utilisation"] == pytest.approx(0.6)
    assert "Load those first" in record["cautions"][0]
