"""Classes and rules on paths in each export. A and B are 5 ms apart, and 50 ms by way of C."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from routing_engine.errors import InputError
from routing_engine.export import Rollout, paths_csv, policies_json, router_files
from routing_engine.export.ovs import default_mapping, export_rules
from routing_engine.formats import read_tunnels
from routing_engine.model.network import Flow, Link
from tests.routing_engine.export.awkward_plan import awkward_plan
from tests.routing_engine.export.routed import triangle
from tests.routing_engine.export.rule_walker import Network
from tests.routing_engine.export.test_steps import filled, plan_of
from tests.routing_engine.networks import cases, network, udp

DIRECT, BY_C = ("0",), ("1", "2")
VOICE, BULK = udp("voice", "A", "B", 60, priority=1), udp("bulk", "A", "B", 95)
_ROUTERS = triangle(100, 100)
NETWORK = replace(
    _ROUTERS,
    links=tuple(replace(x, delay_ms=5 if x.id[0] == "0" else 25) for x in _ROUTERS.links),
)


def two_classes(voice=VOICE, bulk=BULK):
    return plan_of(NETWORK, {voice: {DIRECT: 60}, bulk: {DIRECT: 40, BY_C: 55}})


def loaded(plan, mapping=None):
    mapping = mapping or default_mapping(plan.topology, plan.flows)
    return Network(plan.topology, mapping, export_rules(plan, 0, mapping))


def shares(switches, flow, **packet):
    return {path: float(share) for (path, _), share in switches.routes(flow, **packet).items()}


def readme(files):
    return " ".join(files["README.txt"].split())


def cautions(plan, rollout=None):
    return " ".join(json.loads(policies_json(plan, 0, rollout))["cautions"])


@given(cases(max_flows=8), st.integers(0, 2**32))
def test_each_class_and_its_acknowledgements_keep_their_own_paths_and_queue(case, seed):
    (topology, flows), rng = case, np.random.default_rng(seed)
    classed = (
        replace(flow, priority=level)
        for flow in flows
        for level in rng.choice([-2, 0, 7], 2).tolist()
    )
    unlike = {(f.source, f.target, f.protocol, f.priority): f for f in classed}.values()
    rates = filled(topology, [replace(f, id=str(n)) for n, f in enumerate(unlike)], rng, 5)
    plan = plan_of(topology, rates)
    mapping, levels = default_mapping(topology, plan.flows), sorted({f.priority for f in rates})
    switches = loaded(plan)
    for flow, own in rates.items():
        dscp = mapping.get("classes", {}).get(str(flow.priority), {}).get("dscp")
        found = switches.routes(flow, ip_dscp=dscp)
        assert {path for path, _ in found} <= (own.keys() or {None})
        for path, mbps in own.items():
            back = tuple(topology.link(link).reverse for link in reversed(path))
            share = found[path, back if flow.protocol == "tcp" else None]
            assert float(share) == pytest.approx(mbps / sum(own.values()), abs=0.01)
        queue = levels.index(flow.priority)
        assert switches.queues_used <= {(queue if len(levels) > 1 else None, queue)}


def test_packets_without_the_mark_never_get_the_higher_queue():
    plan = plan_of(NETWORK, {VOICE: {BY_C: 60}, replace(BULK, source="C"): {("2",): 40}})
    switches = loaded(plan)
    assert (shares(switches, VOICE, ip_dscp=46), switches.queues_used) == ({BY_C: 1}, {(1, 1)})
    assert (shares(switches, VOICE, ip_dscp=12), switches.queues_used) == ({BY_C: 1}, {(0, 0)})


def test_a_mapping_names_each_dscp():
    plan = two_classes()
    mapping = default_mapping(NETWORK) | {"classes": {"1": {"dscp": 0}, "0": {"dscp": 8}}}
    switches = loaded(plan, mapping)
    assert shares(switches, VOICE, ip_dscp=0) == {DIRECT: 1}
    assert shares(switches, BULK, ip_dscp=8)[BY_C] == pytest.approx(55 / 95, abs=1 / 256)
    assert shares(switches, BULK, ip_dscp=46) == {"no rule": 1}
    assert "priority 1: queue 1, DSCP 0 priority 0" in readme(export_rules(plan, 0, mapping))


def test_a_mapping_without_classes_gives_the_rules_of_one_class_and_says_what_that_costs():
    files = export_rules(two_classes(), 0, default_mapping(NETWORK))
    said = readme(files)
    assert "no dscp to tell apart the priorities 1 and 0" in said
    assert re.search(
        r"21\.33 Mbps of priority 1 \(35\.5%\) leaves .* 50 ms for the planned 5", said
    )
    one_class = export_rules(two_classes(replace(VOICE, priority=0)), 0)
    assert files | {"README.txt": ""} == one_class | {"README.txt": ""}


def test_classes_beyond_the_queues_share_the_lowest():
    plan = plan_of(NETWORK, {replace(BULK, id=str(n), priority=n): {DIRECT: 1} for n in range(10)})
    assert "the priorities 2 and 1 and 0. They share a queue" in readme(export_rules(plan, 0))
    mapping = default_mapping(NETWORK) | {"classes": {str(n): {"dscp": n} for n in range(10)}}
    with pytest.raises(InputError, match="a port has 8 queues"):
        export_rules(plan, 0, mapping)


@pytest.mark.parametrize(
    ("classes", "fault"),
    [
        ({"1": {"dscp": 64}}, r"classes\['1'\]: dscp should be from 0 to 63, not 64"),
        ({"voice": {"dscp": 46}}, r"classes\['voice'\]: expected a priority"),
        ({"1": {"dscp": 46}}, r"classes\['2'\]: it has no dscp, like priority 0, but a class"),
        ([], "classes: expected an object"),
    ],
)
def test_faults_in_the_classes_are_named(classes, fault):
    plan = plan_of(NETWORK, {replace(BULK, id=str(n), priority=n): {DIRECT: 1} for n in range(3)})
    with pytest.raises(InputError, match=fault):
        export_rules(plan, 0, default_mapping(NETWORK) | {"classes": classes})


def test_switch_rules_that_would_break_a_rule_are_refused_until_the_flows_are_told_apart():
    plan = two_classes(replace(VOICE, priority=0, avoid=("C",)))
    with pytest.raises(InputError, match=r"1 flow past its rules: 35\.5% of flow voice\."):
        export_rules(plan, 0)
    mapping = default_mapping(NETWORK) | {"flows": {"voice": {"dst_port": 5060}}}
    assert shares(loaded(plan, mapping), VOICE, dst_port=5060) == {DIRECT: 1}


@pytest.mark.parametrize(("avoid", "back"), [((), ("0", "1")), (("C",), ("2", "3"))])
def test_the_way_back_past_a_one_way_link_keeps_off_what_is_avoided(avoid, back):
    ring = network(("B", "C", 9, 1), ("C", "A", 9, 1), ("B", "D", 9, 2), ("D", "A", 9, 2))
    ring = replace(ring, links=(*ring.links, Link("out", "A", "B", 9, 1)))
    flow = Flow("f", "A", "B", 1, avoid=avoid)
    assert loaded(plan_of(ring, {flow: {("out",): 1}})).routes(flow) == {(("out",), back): 1}


def test_policies_say_what_merging_classes_does():
    plan = two_classes(bulk=replace(BULK, demand_mbps=250))
    for said in (cautions(plan), readme(router_files(plan, 0, "junos"))):
        # The pair is split 100 to 55, and one policer would pass 155 of its 310 Mbps.
        assert "21.29 Mbps of priority 1 (35.5%) leaves its planned paths" in said
        assert "delay is 50 ms for the planned 5 ms. That is in 1 flow: voice." in said
        assert "would cut 30 Mbps from priority 1" in said
    assert "priorit" not in cautions(two_classes(replace(VOICE, priority=0)))


def test_policies_name_the_flows_that_merging_or_the_igp_takes_past_their_rules():
    ruled = replace(VOICE, max_delay_ms=10)
    merged = "With nothing failed, that takes 1 flow past its rules: flow voice takes 50 ms"
    assert merged in cautions(two_classes(ruled))
    alone = cautions(plan_of(NETWORK, {ruled: {DIRECT: 60}}))
    assert "nothing failed" not in alone
    assert "over its limit of 10 ms, with lon1 – ams1 down" in alone
    starved = plan_of(NETWORK, {replace(VOICE, avoid=("0",)): {BY_C: 0}})
    assert "nothing failed, that takes 1 flow past its rules: flow voice crosses" in cautions(
        starved
    )
    ids = {"0": "1", "0r": "1r", "1": "0", "1r": "0r", "2": "2", "2r": "2r"}
    links = (replace(x, id=ids[x.id], reverse=ids[x.reverse], igp_cost=2) for x in NETWORK.links)
    today = Rollout(network=replace(NETWORK, links=tuple(links)))
    assert "nothing failed, that takes 1 flow past its rules" in cautions(starved, today)


def test_the_table_of_paths_is_read_back_as_tunnels():
    plan = awkward_plan()
    plan = replace(plan, flows=tuple(replace(f, id=f.id.split("\n")[0]) for f in plan.flows))
    flows = read_tunnels(paths_csv(plan, 1), "paths.csv", plan.topology, plan.flows)
    rates = plan.rates_by_flow(plan.solutions[1])
    for flow, paths, own in zip(flows, plan.paths, rates, strict=True):
        assert flow.tunnels == tuple(path for path, mbps in zip(paths, own, strict=True) if mbps)
