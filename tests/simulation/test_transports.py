import pytest

from simulation.settings import LinkFailure
from tests.simulation.plans import TCP_SHARE, circuit, link_of, make_plan, one_link, run, two_paths

MPTCP_SHARE = 528 / 590


@pytest.mark.parametrize("transport", ["mptcp", "udp"])
def test_packets_follow_the_planned_split(transport):
    result = run(two_paths(rates_mbps=(15, 5)), transport=transport, socket_buffer_bdp=3)

    assert link_of(result, "AB").utilisation == pytest.approx(0.15, rel=0.03)
    assert link_of(result, "AB2").utilisation == pytest.approx(0.05, rel=0.03)


def test_mptcp_delivers_its_rate_at_the_delay_of_its_slowest_path():
    result = run(two_paths(), time_bins=2, socket_buffer_bdp=3, initial_window=200)

    assert result.goodput_mbps_series[1] == pytest.approx(10 * MPTCP_SHARE, rel=0.005)
    assert result.mean_delay_ms == pytest.approx(25, abs=1)


def test_udp_waits_for_no_other_packet_and_is_not_acknowledged():
    result = run(two_paths(protocol="udp"))

    assert result.mean_delay_ms == pytest.approx((5 + 25) / 2, rel=0.02)
    assert link_of(result, "~AB").utilisation == 0


def test_reordering_hurts_ppfs_and_not_mptcp():
    plan = two_paths(rates_mbps=(10, 10), capacity_mbps=10)

    ppfs, mptcp = (run(plan, transport=name) for name in ("ppfs", "mptcp"))

    assert mptcp.flows[0].retransmissions == ppfs.packets.dropped == 0
    assert ppfs.flows[0].retransmissions > 1000
    assert ppfs.total_goodput_mbps < 0.8 * mptcp.total_goodput_mbps
    assert ppfs.mean_delay_ms > 2 * mptcp.mean_delay_ms
    assert "reordering" in ppfs.notes[0]


def test_ppfs_acknowledges_over_the_shortest_path():
    result = run(two_paths(delays_ms=(25, 5)), transport="ppfs", seconds=2)

    assert link_of(result, "~AB").utilisation == 0 < link_of(result, "~AB2").utilisation


def test_on_one_path_every_reliable_transport_is_plain_tcp():
    plan = one_link(10, 5, 12)

    tcp, mptcp, ppfs = (run(plan, transport=name, seconds=2) for name in ("tcp", "mptcp", "ppfs"))

    assert tcp.flows == mptcp.flows == ppfs.flows


def test_a_baseline_hashes_each_flow_whole_onto_one_path_by_weight():
    links = circuit("AB", 1000, 1) + circuit("AB2", 1000, 20)
    plan = make_plan(links, *[{"AB": 0.3, "AB2": 0.1}] * 400, algorithm="ecmp")

    result = run(plan, seconds=5)

    assert result.settings.transport == "tcp"
    assert result.total_goodput_mbps == pytest.approx(160 * TCP_SHARE, rel=0.02)
    assert sum(flow.delay_ms < 5 for flow in result.flows) == pytest.approx(300, abs=30)
    assert all(flow.delay_ms < 5 or flow.delay_ms > 20 for flow in result.flows)


@pytest.mark.parametrize("at_s", [0, 2])
def test_mptcp_carries_on_over_the_surviving_path(at_s):
    failures = (LinkFailure("AB", at_s),)

    result = run(two_paths(), seconds=10, time_bins=2, failures=failures, socket_buffer_bdp=3)

    assert result.goodput_mbps_series[1] == pytest.approx(10 * MPTCP_SHARE, rel=0.01)


def test_mptcp_returns_to_a_repaired_path():
    failures = (LinkFailure("AB", 2, 4),)

    result = run(two_paths(), time_bins=4, failures=failures, socket_buffer_bdp=3)

    assert link_of(result, "AB").utilisation_series[3] == pytest.approx(0.05, rel=0.03)
