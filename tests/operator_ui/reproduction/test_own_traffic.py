"""Which claims the user's traffic can test. A reaches B by 10 Mbps, and by 10 more through C."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

from operator_ui.reproduction.claims import CLAIMS
from operator_ui.reproduction.design import QUICK
from operator_ui.reproduction.evidence import Evidence
from operator_ui.reproduction.own_traffic import own_traffic
from operator_ui.reproduction.parts.own import with_buffers
from routing_engine.errors import InputError
from routing_engine.model.network import Flow, Node
from tests.routing_engine.networks import TRIANGLE, network


def evidence_of(*flows, topology=TRIANGLE):
    own, results = own_traffic(topology, flows, QUICK), {}
    runner = SimpleNamespace(
        results=results, run=lambda _, tasks: results.update({t: t.run() for t in tasks})
    )
    return Evidence.gathered(own, own.experiment, runner)


def unjudged(evidence):
    return {c.statement: why for c in CLAIMS if (why := evidence.obstacle(c))}


def test_traffic_that_fits_tests_no_claim():
    evidence = evidence_of(Flow("f", "A", "B", 4))
    assert evidence.summary.startswith("None of the paper’s 11")
    assert "the busiest being at 40%" in with_buffers(evidence, None).paragraphs[0]


def test_more_paths_are_tested_only_where_demand_is_left():
    assert list(unjudged(evidence_of(Flow("f", "A", "B", 15)))) == ["KSREDP carries more than KSP"]
    assert not unjudged(evidence_of(Flow("f", "A", "B", 25)))


def test_udp_tests_only_the_planners():
    reasons = unjudged(evidence_of(Flow("f", "A", "B", 25, "udp")))
    assert len(reasons) == 6 and all("most of this traffic is UDP" in x for x in reasons.values())


def test_flows_that_scaling_leaves_a_few_packets_say_nothing_of_delay():
    fast = network(("A", "B", 1e5, 1), ("A", "C", 1e5, 2), ("C", "B", 1e5, 2))
    small = (Flow(name, "B", "C", 1) for name in "xy")
    evidence = evidence_of(Flow("f", "A", "B", 3e5), *small, topology=fast)
    assert evidence.own.experiment.scale_down > 1
    assert "ERA over MPTCP has under half of OSPF’s delay" in unjudged(evidence)
    assert "ERA over MPTCP has 29% more goodput than OSPF" not in unjudged(evidence)


def test_flows_become_the_papers_and_are_told_apart_in_the_work_folder():
    flows = (Flow("f", "A", "B", 5, priority=1, avoid=("C",)), Flow("g", "B", "A", 1))
    own = own_traffic(TRIANGLE, (*flows, Flow("idle", "A", "C", 0)), QUICK)
    (case,) = own.experiment.heaviest_cases()
    assert case.build() == (TRIANGLE, (Flow("f", "A", "B", 5), flows[1]))
    assert own.set_aside[0].endswith("lose their priorities, rules on paths.")
    (other,) = own_traffic(
        TRIANGLE, (flows[0], replace(flows[1], demand_mbps=2)), QUICK
    ).experiment.heaviest_cases()
    assert repr(other) != repr(case)


def test_traffic_with_nothing_to_study_is_refused():
    with pytest.raises(InputError, match="no flow has any demand"):
        evidence_of(Flow("f", "A", "B", 0))
    with pytest.raises(InputError, match="no flow has a path"):
        evidence_of(
            Flow("f", "A", "Z", 1), topology=replace(TRIANGLE, nodes=(*TRIANGLE.nodes, Node("Z")))
        )
