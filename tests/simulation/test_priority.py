"""Strict priority queues, against queueing theory and a queue written out plainly."""

import math
from dataclasses import replace

import numpy as np
import pytest

from routing_engine.model.network import Flow, Node, Topology
from routing_engine.settings import SolveSettings
from routing_engine.solve import solve
from simulation.settings import LinkFailure
from tests.simulation.plans import PACKET_BITS, TCP_SHARE, circuit, link_of, make_plan, run


def datagrams(mbps, priority, **options):
    return {"AB": mbps}, {"protocol": "udp", "priority": priority, **options}


def test_each_class_waits_as_cobhams_formula_says():
    # Many sources that drift past each other add up to a Poisson stream.
    random, capacity_mbps, count = np.random.default_rng(0), 100, 300
    classes = [(2, 0.2, 200), (1, 0.25, 1500), (0, 0.25, 800)]
    demands = []
    for priority, load, size in classes:
        shares = random.uniform(0.5, 1.5, count)
        for mbps in shares / shares.sum() * load * capacity_mbps:
            start_s = random.uniform(0, size * 8e-6 / mbps)
            demands.append(datagrams(mbps, priority, packet_bytes=size, start_s=start_s))

    result = run(
        make_plan(circuit("AB", capacity_mbps, 0), *demands),
        seconds=40,
        time_bins=1,
        queues="priority",
    )

    sending_ms = [size * 8e-3 / capacity_mbps for _, _, size in classes]
    residual_ms = sum(load * ms / 2 for (_, load, _), ms in zip(classes, sending_ms, strict=True))
    above = 0.0
    for (_, load, _), ms, found in zip(classes, sending_ms, result.classes, strict=True):
        wait_ms = residual_ms / (1 - above) / (1 - above - load)
        assert found.delay_ms - ms == pytest.approx(wait_ms, rel=0.04)
        above += load


def plain_queue(arrivals, capacity_mbps, buffer_packets):
    """From (time, priority, bytes) in order, each priority's delays and its count of drops."""
    waiting, idle_at = [], 0.0
    delays_s, drops = {p: [] for _, p, _ in arrivals}, dict.fromkeys(range(3), 0)
    for now, priority, size in [*arrivals, (math.inf, 0, 0)]:
        while waiting and idle_at < now:
            rank, came, sent_bytes = waiting.pop(0)
            idle_at = max(idle_at, came) + sent_bytes * 8e-6 / capacity_mbps
            delays_s[-rank].append(idle_at - came)
        waiting = sorted([*waiting, (-priority, now, size)])
        if len(waiting) > buffer_packets:
            drops[-waiting.pop()[0]] += 1
    return delays_s, drops


@pytest.mark.parametrize("seed", range(5))
def test_an_overloaded_link_agrees_with_a_plain_queue_packet_for_packet(seed):
    random = np.random.default_rng(seed)
    buffer_packets, demands, arrivals = int(random.integers(1, 12)), [], []
    for number in range(9):
        mbps, start_s = random.uniform(0.5, 3), random.uniform(0, 0.1)
        priority, size = number % 3, (1500, 300, 700)[number % 3]
        demands.append(datagrams(mbps, priority, packet_bytes=size, start_s=start_s, end_s=0.5))
        times = np.arange(start_s, 0.5, size * 8e-6 / mbps)
        arrivals += [(time, priority, size) for time in times.tolist()]

    plan = make_plan(circuit("AB", 10, 0), *demands)
    result = run(plan, seconds=1, buffer_packets=buffer_packets, queues="priority")

    delays_s, drops = plain_queue(sorted(arrivals), 10, buffer_packets)
    assert drops[0] > 0
    for found in result.classes:
        delays, lost = delays_s[found.priority], drops[found.priority]
        assert found.loss == pytest.approx(lost / (lost + len(delays)))
        assert found.delay_ms == (pytest.approx(np.mean(delays) * 1000) if delays else None)
    p99_ms = np.quantile(delays_s[1], 0.99) * 1000
    assert result.classes[1].delay_p99_ms == pytest.approx(p99_ms, rel=0.05)
    sent_bits = sum(len(delays_s[p]) * size * 8 for p, size in enumerate((1500, 300, 700)))
    assert link_of(result, "AB").utilisation == pytest.approx(sent_bits / 10e6)


def test_acknowledgements_travel_in_their_flows_class():
    flood = {"~AB": 30}, {"protocol": "udp"}
    plan = make_plan(circuit("AB", 20, 20), ({"AB": 5}, {"priority": 1}), flood)

    served, alike = (run(plan, buffer_packets=500, queues=kind) for kind in ("priority", "fifo"))

    assert served.classes[0].satisfaction > 0.97
    assert alike.classes[0].satisfaction < 0.5


def test_one_class_is_simulated_alike_by_both_kinds_of_queue():
    plan = make_plan(circuit("AB", 20, 5), *[({"AB": 15}, {"priority": 4})] * 2)

    chosen, default = (
        run(plan, seconds=3, buffer_packets=20, queues=q) for q in ("priority", "fifo")
    )

    assert replace(chosen, settings=default.settings) == default


def triangle(algorithm, *flows, **settings):
    """A direct circuit of 5 ms, and a detour of 50 ms."""
    links = circuit("AB", 100, 5) + circuit("AC", 100, 25) + circuit("CB", 100, 25)
    topology = Topology(tuple(map(Node, "ABC")), tuple(links))
    return solve(topology, flows, SolveSettings(algorithm=algorithm, **settings))


@pytest.mark.parametrize("buffer_packets", [None, 200])
@pytest.mark.parametrize("protocol", ["tcp", "udp"])
def test_the_higher_class_keeps_its_rate_and_its_path_on_an_overloaded_link(
    protocol, buffer_packets
):
    voice = Flow("voice", "A", "B", 60, priority=1)
    plan = triangle("ospf", voice, Flow("bulk", "A", "B", 95, protocol))

    served, alike = (
        run(plan, seconds=8, time_bins=2, buffer_packets=buffer_packets, queues=kind)
        for kind in ("priority", "fifo")
    )

    high, low = served.classes
    assert high.goodput_mbps == pytest.approx(60 * TCP_SHARE, rel=0.02)
    assert (high.loss, high.delay_ms) == (0, pytest.approx(5, abs=0.4))
    assert low.goodput_mbps < 41
    assert alike.classes[0].satisfaction < 0.8
    assert "higher priorities first" in served.notes[0]


def test_the_higher_class_keeps_its_rate_when_an_outage_moves_the_lower_onto_its_link():
    voice = Flow("voice", "A", "B", 60, priority=1)
    plan = triangle("lp", voice, Flow("bulk", "A", "B", 95))
    settings = {"seconds": 8, "socket_buffer_bdp": 4, "failures": (LinkFailure("AC", 1),)}

    served, alike = (run(plan, queues=kind, **settings) for kind in ("priority", "fifo"))

    assert link_of(served, "AB").utilisation_series[-1] == pytest.approx(1)
    assert served.classes[0].satisfaction > 0.98
    assert served.classes[0].delay_ms < 6
    assert alike.classes[0].delay_ms > 15


@pytest.mark.parametrize("transport", ["mptcp", "ppfs"])
@pytest.mark.parametrize("rule", [{"avoid": ("C",)}, {"max_delay_ms": 20}])
def test_an_outage_moves_no_flow_to_a_path_that_its_rules_forbid(rule, transport):
    plan = triangle("lp", Flow("voice", "A", "B", 120, **rule))

    result = run(plan, seconds=3, transport=transport, failures=(LinkFailure("AB", 0.5),))

    assert {link.id for link in result.links if link.utilisation} == {"AB", "~AB"}
    assert result.goodput_mbps_series[-1] == 0
    assert not any("forbid" in note for note in result.notes)


def test_a_routing_that_breaks_a_rule_says_so():
    plan = make_plan(circuit("AB", 10, 5), ({"AB": 1}, {"max_delay_ms": 4}), {"AB": 1})

    assert run(plan, seconds=0.1).notes == (
        "This routing sends 1 flow on a path that its rules forbid: 0.",
    )


def test_classes_share_one_queue_unless_asked_and_a_note_says_so():
    plan = make_plan(circuit("AB", 10, 0), datagrams(1, 1), datagrams(1, 0))
    result = run(plan, seconds=0.1)
    assert result.settings.queues == "fifo"
    assert "choose priority queues" in result.notes[0]


def test_a_class_with_no_rate_is_listed_without_figures():
    plan = make_plan(circuit("AB", 10, 5), datagrams(1, 1), datagrams(0, 0))

    high, low = run(plan, seconds=1).classes

    assert high.delay_ms == pytest.approx(5 + PACKET_BITS / 10e3)
    assert (low.flow_count, low.goodput_mbps, low.loss, low.delay_ms) == (1, 0, None, None)
