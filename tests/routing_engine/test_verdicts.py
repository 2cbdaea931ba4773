"""A verdict's four values, the gate, and what each takes on trust."""

from dataclasses import replace

import numpy as np
import pytest

from routing_engine import (
    Node,
    Scenario,
    Segment,
    SegmentPolicy,
    Series,
    SolveSettings,
    assess_network,
    solve,
)
from routing_engine.evaluation.result import Assessment
from routing_engine.evaluation.verdict import gate_faults, judge
from routing_engine.model.window import HOUR_S, WEEK_S, Window
from tests.routing_engine.by_hand import MONDAY_S
from tests.routing_engine.networks import network, udp

# From A to B: directly, by C, and by D. E hangs on B.
_UNCOSTED = network(
    *(("A", "B", 10, 1), ("A", "C", 10, 1), ("C", "B", 10, 1)),
    *(("A", "D", 5, 2), ("D", "B", 5, 2), ("B", "E", 10, 1)),
)
NETWORK = replace(_UNCOSTED, links=tuple(replace(x, igp_cost=x.delay_ms) for x in _UNCOSTED.links))
DIRECT, SPUR = "0", "5"
TO_B, TO_E = udp("b", "A", "B", 6), udp("e", "A", "E", 1)


def assessed(traffic=(TO_B,), protect=("links",), topology=NETWORK, window=None, **out):
    options = {name: out.pop(name) for name in ("policies", "solution") if name in out}
    outage = Scenario.from_record(out)
    return assess_network(topology, traffic, protect, outage=outage, window=window, **options)


def hourly(*flows_and_mbps, step_s=HOUR_S):
    flows, columns = zip(*flows_and_mbps, strict=True)
    return Series(
        flows,
        MONDAY_S + step_s * np.arange(len(columns[0]), dtype=float),
        np.array(columns, float).T,
    )


def loads_of(found):
    return {link.id: round(link.peak, 9) for link in found.links if link.peak}


def reservations_of(found, topology=NETWORK):
    return " ".join(judge(found, topology, 0.8).reservations)


def test_safe_then_safe_unless_then_not_safe_as_more_is_taken_out():
    before = assessed()
    assert judge(before, NETWORK, 0.8).safety == "safe"
    assert judge(before, NETWORK, 0.8).reservations == ()
    verdict = judge(assessed(failed_links=[DIRECT]), NETWORK, 0.8, before)
    assert verdict.safety == "safe_unless"
    assert [(danger.text, danger.is_new) for danger in verdict.dangers] == [
        ("With A – C down, A → D reaches 120%, over 80%.", True),
        ("With C – B down, A → D reaches 120%, over 80%.", True),
    ]
    verdict = judge(assessed(failed_links=[DIRECT], drained_nodes=["C"]), NETWORK, 0.8, before)
    assert verdict.safety == "not_safe"
    assert verdict.reasons == ("A → D reaches 120%, over 80%. In all, 2 links are over it.",)


def test_a_link_at_the_threshold_is_not_over_it():
    assert judge(assessed(), NETWORK, 0.6).safety == "safe"
    assert gate_faults(assessed(), 0.6) == []
    assert judge(assessed(), NETWORK, 0.59999).safety == "not_safe"
    assert gate_faults(assessed(), 0.59999) == ["The busiest link reaches just over 60%."]


@pytest.mark.parametrize("protect", [[], ["nodes"], ["groups"], ["members"]])
def test_nothing_is_safe_unless_circuits_were_tried(protect):
    verdict = judge(assessed(protect=protect), NETWORK, 0.8)
    assert verdict.safety == "safe_unless"
    assert verdict.reasons[-1].endswith("failure was tried.")


def test_a_window_with_an_unmeasured_hour_is_not_known_unless_it_is_not_safe():
    window = Window(MONDAY_S - 2 * HOUR_S, MONDAY_S + HOUR_S)
    found = assessed(hourly((TO_B, [6, 7, 9])), window=window)
    assert [judge(found, NETWORK, share).safety for share in (0.8, 0.65)] == ["unknown", "not_safe"]
    assert judge(found, NETWORK, 0.8).reasons[0] == "No sample stands for 2 h of the window."


def test_a_failed_routers_own_traffic_passes_the_gate_and_what_lies_behind_it_does_not():
    own = assessed((TO_B, TO_E), failed_nodes=["E"])
    assert gate_faults(own, 0.8) == []
    assert "taken down stops: 1 Mbps, in 1 flow" in reservations_of(own)
    behind = assessed((TO_B, TO_E), failed_nodes=["B"])
    assert gate_faults(behind, 0.8) == ["There is no path for 1 flow."]
    assert judge(behind, NETWORK, 0.8).safety == "not_safe"
    # What only a further failure cuts off does not close the gate.
    assert gate_faults(assessed((TO_B, TO_E)), 0.8) == []


def test_a_flow_with_no_path_closes_the_gate_even_if_it_is_silent_in_the_window():
    series, window = hourly((TO_B, [6, 6, 6]), (TO_E, [0, 0, 2])), Window(None, MONDAY_S + HOUR_S)
    found = assessed(series, window=window, failed_links=[SPUR])
    (fault,) = gate_faults(found, 0.8)
    assert "send nothing in the window, and up to 2 Mbps at other times" in fault
    assert fault in reservations_of(found)


def test_a_drained_router_sends_and_receives_and_carries_no_transit():
    found = assessed((TO_B, TO_E, udp("own", "B", "E", 3)), drained_nodes=["B"])
    assert loads_of(found) == {DIRECT: 0.6, SPUR: 0.3}
    assert [flow.id for flow in found.unreachable.flows] == ["e"]


def test_a_drained_link_is_the_last_resort_and_the_verdict_says_what_is_left_on_it():
    found = assessed((TO_B, TO_E), drained_links=[DIRECT, f"{SPUR}r"])
    assert loads_of(found) == {"1": 0.7, "2": 0.7, SPUR: 0.1}
    assert found.reservations == (
        "B → E is drained, and still carries 1 Mbps that has no other way.",
    )
    only_way = assessed(drained_links=[DIRECT], failed_nodes=["C", "D"])
    assert loads_of(only_way) == {DIRECT: 0.6}


@pytest.mark.parametrize(
    ("segment", "out", "words"),
    [
        (Segment("D"), {"drained_nodes": ["D"]}, "Policies that go by a drained router: 1."),
        (
            Segment("D", ("3",)),
            {"drained_nodes": ["D"]},
            "Policies that go by a drained router: 1.",
        ),
        (Segment("D", ("3",)), {"drained_links": ["3r"]}, "policy names a drained link: 1."),
    ],
)
def test_a_list_by_what_is_drained_is_withdrawn_and_the_verdict_says_so(segment, out, words):
    policies = (SegmentPolicy("A", "B", {(segment, Segment("B")): 1}),)
    assert loads_of(assessed(policies=policies)) == {"3": 1.2, "4": 1.2}
    found = assessed(policies=policies, **out)
    assert loads_of(found) == {DIRECT: 0.6}
    assert words in reservations_of(found)
    assert assessed(policies=policies, drained_nodes=["A", "B", "C"]).reservations == ()


@pytest.mark.parametrize("out", [{"drained_nodes": ["C"]}, {"drained_links": ["1"]}])
def test_a_planned_path_over_what_is_drained_is_withdrawn_and_the_verdict_says_so(out):
    flows = (replace(TO_B, demand_mbps=15),)
    plan = solve(NETWORK, flows, SolveSettings(algorithm="lp"))
    assert "1" in loads_of(assessed(flows, solution=(plan, 0)))
    found = assessed(flows, solution=(plan, 0), **out)
    assert "1" not in loads_of(found)
    assert "planned path over what is drained: 1." in reservations_of(found)


def test_what_is_guessed_of_the_network_is_said_even_of_an_earlier_releases_result():
    links = (replace(_UNCOSTED.links[0], capacity_assumed=True), *_UNCOSTED.links[1:])
    topology = replace(_UNCOSTED, links=links)
    found = assessed(topology=topology)
    earlier = Assessment.from_record(found.to_record() | {"reservations": []})
    for each in (found, earlier):
        assert judge(each, topology, 0.8).reservations == (
            "The capacity of 1 of 12 links is assumed.",
            "There is no IGP cost for 12 of 12 links, so the IGP is taken to follow the delays.",
        )


def test_what_is_guessed_of_the_traffic_is_said():
    holed = hourly((TO_B, [6, np.nan, 6, 6]))
    assert "Of the 4 values of traffic that it rests on, 1 was not" in reservations_of(
        assessed(holed)
    )
    assert reservations_of(assessed(holed, window=Window(MONDAY_S + 2 * HOUR_S))) == ""
    daily = hourly((TO_B, [6, 6, 6]), step_s=24 * HOUR_S)
    assert "samples are 24 h apart" in reservations_of(assessed(daily))
    later_s = MONDAY_S + 10 * WEEK_S
    found = assessed(hourly((TO_B, [6, 6])), window=Window(later_s, later_s + HOUR_S))
    assert (
        "not to have grown since the last sample, of Mon 2026-01-05 01:00 UTC"
        in reservations_of(found)
    )


def test_a_lans_port_and_a_threshold_over_capacity_are_said():
    nodes = tuple(Node("C", lan=True) if node.id == "C" else node for node in NETWORK.nodes)
    found = assessed(topology=replace(NETWORK, nodes=nodes), drained_links=["1"])
    assert "drains only what its router sends" in reservations_of(found)
    verdict = judge(assessed(failed_links=[DIRECT]), NETWORK, 1.5)
    assert verdict.reservations == (
        "The threshold lets a link pass its capacity, where it drops traffic.",
    )
