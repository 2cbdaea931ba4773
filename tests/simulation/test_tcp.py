"""TCP, against what theory says of its window."""

import math

import pytest

from simulation.settings import LinkFailure
from tests.simulation.plans import (
    PACKET_BITS,
    TCP_SHARE,
    circuit,
    link_of,
    make_plan,
    one_link,
    run,
)


def packets_per_bin(result, bin_s):
    return [round(mbps * 1e6 * bin_s / (536 * 8)) for mbps in result.goodput_mbps_series]


def test_a_window_limited_connection_gets_window_over_rtt():
    result = run(one_link(10_000, 20, 40), seconds=20, time_bins=2, socket_buffer_bdp=0.25)

    window_bytes = 536 * math.ceil(0.25 * 40e6 / 8 * 0.04 / 536)
    assert result.goodput_mbps_series[1] == pytest.approx(window_bytes * 8e-6 / 0.04, rel=0.01)


def test_an_unhindered_connection_gets_its_rate_less_headers():
    result = run(one_link(100, 2, 20), seconds=10)

    assert result.total_goodput_mbps == pytest.approx(20 * TCP_SHARE, rel=0.005)
    assert result.flows[0].satisfaction == pytest.approx(1, abs=0.005)
    assert result.flows[0].retransmissions == 0


def test_acknowledgements_use_capacity_on_the_way_back():
    result = run(one_link(100, 2, 20), seconds=10)

    ratio = link_of(result, "~AB").utilisation / link_of(result, "AB").utilisation
    assert ratio == pytest.approx(54 / (2 * 590), rel=0.005)


@pytest.mark.parametrize(
    ("initial_window", "rounds"),
    # The first segment is acknowledged at once; after it, each pair releases three more.
    [(1, [0, 1, 2, 3, 3, 6, 9]), (10, [0, 10, 14, 21, 33, 48, 72])],
)
def test_slow_start_follows_a_handshake(initial_window, rounds):
    result = run(one_link(10_000, 50, 50), seconds=0.7, time_bins=7, initial_window=initial_window)

    assert packets_per_bin(result, 0.1) == rounds


def test_one_loss_is_repaired_by_one_fast_retransmit():
    gap_s = PACKET_BITS / 2e6
    links = circuit("AB", 1000, 20) + circuit("BC", 1000, 0)
    failures = (LinkFailure("BC", 2, 2 + gap_s),)

    flow = run(make_plan(links, {"AB BC": 2}), seconds=4, failures=failures).flows[0]

    assert (flow.retransmissions, flow.timeouts) == (1, 0)


def test_congestion_avoidance_follows_the_sawtooth():
    # With next to no buffer the window swings between W/2 and W, for 3/4 of the link. It grows
    # half a segment per round trip, so a cycle is W round trips.
    plan = one_link(10, 20, 20)

    result = run(plan, seconds=120, time_bins=4, buffer_packets=6, socket_buffer_bdp=4)

    link = link_of(result, "AB")
    assert 0.72 < link.utilisation < 0.85
    window = 10e6 * 0.04 / PACKET_BITS + 6
    assert sum(link.drops_series[1:]) == pytest.approx(90 / (window * 0.041), rel=0.2)


def test_a_buffer_of_one_bandwidth_delay_product_keeps_the_link_full():
    plan = one_link(10, 20, 20)

    result = run(plan, seconds=40, time_bins=2, buffer_packets=90, socket_buffer_bdp=4)

    assert link_of(result, "AB").drops_series[1] > 0
    assert link_of(result, "AB").utilisation_series[1] > 0.99


@pytest.mark.parametrize(
    ("min_rto_ms", "timeouts", "resumes_s"), [(1000, 3, 2 + 7), (300, 4, 2 + 4.5)]
)
def test_timeouts_back_off_through_an_outage(min_rto_ms, timeouts, resumes_s):
    failures = (LinkFailure("AB", 2, 5.5),)

    result = run(one_link(100, 5, 5), seconds=10, min_rto_ms=min_rto_ms, failures=failures)

    assert result.flows[0].timeouts == timeouts
    first_bin = next(i for i in range(21, 100) if result.goodput_mbps_series[i] > 0)
    assert first_bin * 0.1 == pytest.approx(resumes_s, abs=0.11)


def test_a_lost_handshake_is_tried_again():
    result = run(one_link(100, 5, 5), seconds=5, time_bins=5, failures=(LinkFailure("AB", 0, 1),))

    assert result.goodput_mbps_series[:3] == [0, 0, 0]
    assert result.goodput_mbps_series[4] == pytest.approx(5 * TCP_SHARE, rel=0.01)


def test_flows_keep_to_their_own_times_and_packet_size():
    plan = one_link(100, 1, 8, start_s=1, end_s=3, packet_bytes=1500)

    result = run(plan, seconds=5, time_bins=5)

    rate = 8 * (1500 - 54) / 1500
    assert result.goodput_mbps_series == pytest.approx([0, rate, rate, 0, 0], abs=0.1)
    assert result.total_goodput_mbps == pytest.approx(rate * 2 / 5, rel=0.01)
    assert result.flows[0].satisfaction == pytest.approx(1, abs=0.01)
