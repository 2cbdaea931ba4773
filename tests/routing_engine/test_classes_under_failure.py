"""Higher classes are the last to lose, against queues worked out path by path."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from routing_engine import Scenario, SolveSettings, assess, solve, sweep_failures
from routing_engine.whatif.impact import Event, Running
from tests.routing_engine.backbones import SCENARIOS, backbone, seeds
from tests.routing_engine.networks import loads_mbps, network, udp
from tests.routing_engine.walked import Walker, down_ids, planned_rates

WIDE = network(("A", "B", 100, 5), ("A", "C", 100, 25), ("C", "B", 100, 25))
PINNED = (udp("voice", "A", "B", 60, priority=1, k=1), udp("bulk", "A", "B", 95))


def queued_mbps(plan, sent):
    """`sent` are (flow, path, rate). Returns what each flow delivers under strict priority."""
    left = {link.id: link.capacity_mbps for link in plan.topology.links}
    delivered = Counter()
    for priority in sorted({flow.priority for flow in plan.flows}, reverse=True):
        own = [route for route in sent if route[0].priority == priority and route[2]]
        offered = loads_mbps(plan, own)
        for flow, path, mbps in own:
            delivered[flow.id] += mbps * min(1, *(left[link] / offered[link] for link in path))
        left = {link: max(0, mbps - offered[link]) for link, mbps in left.items()}
    return [delivered[flow.id] for flow in plan.flows]


@pytest.mark.parametrize("seed", seeds(12))
def test_each_class_gets_what_the_higher_ones_leave(seed):
    topology, flows = backbone(seed)
    flows = tuple(replace(flow, priority=n % 3 - 1) for n, flow in enumerate(flows))
    plan = solve(topology, flows, SolveSettings("lp", k=2))
    index, walker = len(plan.solutions) - 1, Walker(topology)
    running, rates = Running(plan, index), list(zip(flows, planned_rates(plan, index), strict=True))
    for scenario in SCENARIOS:
        event, scale = Event(plan, index, scenario, running=running), scenario.demand_scale
        down = down_ids(topology, scenario)
        frozen = [
            (flow, path, mbps * scale)
            for flow, own in rates
            for path, mbps in own.items()
            if down.isdisjoint(path)
        ]
        settled = [
            (flow, path, share * min(sum(own.values()), flow.demand_mbps * scale))
            for flow, own in rates
            for path, share in walker.by_paths(flow, own, down).items()
        ]
        for stage, sent in ((event.immediate(), frozen), (event.reconverged(), settled)):
            expected_mbps = np.array(queued_mbps(plan, sent))
            assert stage.flow_rates_mbps == pytest.approx(expected_mbps, abs=1e-3)
            assert [each.priority for each in stage.classes] == [1, 0, -1]
            for each in stage.classes:
                own = [flow.priority == each.priority for flow in flows]
                planned_mbps = np.array([sum(by_path.values()) for _, by_path in rates]) * scale
                lost_mbps = np.maximum(planned_mbps - expected_mbps, 0)
                assert (each.throughput_mbps, each.lost_mbps) == pytest.approx(
                    (expected_mbps[own].sum(), lost_mbps[own].sum()), abs=1e-3
                )


def test_voice_keeps_its_rate_and_the_note_says_what_that_rests_on():
    plan = solve(WIDE, PINNED, SolveSettings("lp"))
    impact = assess(plan, len(plan.solutions) - 1, Scenario(("1",)))
    for stage in (impact.immediate, impact.reconverged, impact.resplit, impact.reoptimised):
        assert stage.flow_rates_mbps == pytest.approx([60, 40])
        assert [each.lost_mbps for each in stage.classes] == pytest.approx([0, 55])
    assert "Without such queues, priority 1 gets 38.71 Mbps once reconverged" in impact.notes[0]
    harms = {harm.id: harm.classes for harm in sweep_failures(plan, len(plan.solutions) - 1)}
    assert [each.lost_immediate_mbps for each in harms["0"]] == pytest.approx([60, 40])
    for figure in ("lost_reconverged_mbps", "lost_reoptimised_mbps"):
        assert [getattr(each, figure) for each in harms["0"]] == pytest.approx([0, 55])


def test_the_igp_is_not_taken_to_have_priority_queues():
    impact = assess(solve(WIDE, PINNED, SolveSettings("ecmp")), 0, Scenario(("0",)))
    assert impact.reconverged.flow_rates_mbps == pytest.approx([6000 / 155, 9500 / 155])
    assert "With such queues, priority 0 gets 40 Mbps once reconverged" in impact.notes[0]


def test_a_lower_class_does_not_make_up_for_a_higher_one():
    """Voice loses its own link and can only half fit the other, which frees room for bulk."""
    topology = network(("A", "B", 10, 1), ("B", "C", 10, 1), ("B", "C", 5, 1))
    flows = (udp("voice", "A", "C", 10, priority=1), udp("bulk", "A", "B", 10))
    plan = solve(topology, flows, SolveSettings("lp"))
    stage = assess(plan, len(plan.solutions) - 1, Scenario(("1",))).reoptimised
    assert stage.flow_rates_mbps == pytest.approx([5, 5], abs=0.01)
    assert stage.lost_mbps == pytest.approx(5, abs=0.01)
