"""Links, against arithmetic and queueing theory."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from simulation.settings import TRANSPORTS, LinkFailure
from tests.simulation.plans import PACKET_BITS, circuit, link_of, make_plan, one_link, run

PATHS = (("AB BD", "AC CD", "AB BC CD"), ("BC", "BD ~CD"), ("~BD ~AB", "~CD ~AC"))


@st.composite
def busy_networks(draw):
    links = [
        link
        for name in ("AB", "AC", "BC", "BD", "CD")
        for link in circuit(
            name, draw(st.sampled_from([0, 0.5, 3, 10, 40])), draw(st.sampled_from([0, 0.3, 8]))
        )
    ]
    rates = st.sampled_from([0, 1e-7, 0.3, 4, 12])
    options = st.fixed_dictionaries(
        {
            "protocol": st.sampled_from(["tcp", "tcp", "udp"]),
            "packet_bytes": st.sampled_from([None, 200, 1500]),
            "start_s": st.sampled_from([0, 0.4]),
            "priority": st.sampled_from([0, 0, 1, -3]),
        }
    )
    demands = [({path: draw(rates) for path in paths}, draw(options)) for paths in PATHS]
    return make_plan(links, *demands)


@given(
    busy_networks(),
    st.sampled_from(TRANSPORTS),
    st.sampled_from([None, 1, 20]),
    st.sampled_from([(), (LinkFailure("AB", 0.5, 0.9),), (LinkFailure("~CD", 0),)]),
    st.sampled_from([1, 1, 3]),
)
def test_packets_are_conserved_and_no_link_exceeds_its_rate(
    plan, transport, buffer, failures, scale
):
    result = run(
        plan,
        seconds=2,
        transport=transport,
        buffer_packets=buffer,
        failures=failures,
        min_rto_ms=250,
        scale_down=scale,
    )

    packets = result.packets
    assert packets.sent == packets.arrived + packets.dropped + packets.in_flight
    assert packets.dropped * scale == sum(sum(link.drops_series) for link in result.links)
    capacity = {link.id: link.capacity_mbps for link in plan.topology.links}
    for flow, paths in zip(result.flows, plan.paths, strict=True):
        assert flow.goodput_mbps <= sum(min(capacity[link] for link in path) for path in paths)
        assert flow.satisfaction is None or flow.satisfaction <= 1
    for link in result.links:
        assert max(link.utilisation_series) <= 1
        assert buffer is None or link.max_queue_packets <= buffer * scale
    assert sum(each.goodput_mbps for each in result.classes) == pytest.approx(
        result.total_goodput_mbps
    )
    assert all(0 <= (each.loss or 0) <= 1 for each in result.classes)


@pytest.mark.parametrize("scale", [1, 20])
def test_an_idle_path_takes_propagation_plus_serialisation(scale):
    links = circuit("AB", 10, 3) + circuit("BC", 2, 7.5) + circuit("CD", 100, 0)
    plan = make_plan(links, ({"AB BC CD": 1}, {"protocol": "udp", "packet_bytes": 1000}))

    flow = run(plan, seconds=5, scale_down=scale).flows[0]

    expected_ms = 3 + 7.5 + 8000 / 10e3 + 8000 / 2e3 + 8000 / 100e3
    assert flow.delay_ms == pytest.approx(expected_ms, rel=1e-9)
    assert flow.delay_p99_ms == pytest.approx(expected_ms, rel=1e-9)


def test_an_overloaded_link_carries_its_rate_and_queues_the_rest():
    result = run(one_link(10, 0, 15, protocol="udp"), seconds=2, time_bins=4)

    link = link_of(result, "AB")
    assert result.total_goodput_mbps == pytest.approx(10 * 560 / 590, rel=1e-3)
    assert link.utilisation_series == [1, 1, 1, 1]
    # Half a second of backlog builds up every second.
    assert link.queue_ms_series == pytest.approx([125, 375, 625, 875], rel=0.01)
    assert link.max_queue_packets == pytest.approx(2 * 5e6 / PACKET_BITS, abs=2)
    # What arrives at time t was written at 2t/3, so delays are uniform up to 2/3 s.
    assert result.flows[0].delay_ms == pytest.approx(2000 / 6, rel=0.01)
    assert result.flows[0].delay_p99_ms == pytest.approx(0.99 * 2000 / 3, rel=0.01)


def test_a_full_buffer_drops_the_excess_and_bounds_the_delay():
    result = run(one_link(10, 1, 15, protocol="udp"), seconds=4, buffer_packets=50)

    link = link_of(result, "AB")
    assert link.max_queue_packets == 50
    assert link.drops == pytest.approx(4 * 5e6 / PACKET_BITS - 50, abs=2)
    assert result.flows[0].delay_p99_ms == pytest.approx(1 + 51 * PACKET_BITS / 10e3, rel=0.02)


def test_randomly_thinned_traffic_waits_as_in_an_m_d_1_queue():
    # One packet in a hundred takes the slow link, which makes its arrivals nearly Poisson.
    links = circuit("AB", 1, 0) + circuit("AB2", 1000, 0)
    plan = make_plan(links, ({"AB": 0.6, "AB2": 59.4}, {"protocol": "udp"}))

    link = link_of(run(plan, seconds=200), "AB")

    service_ms = PACKET_BITS / 1e3
    assert link.utilisation == pytest.approx(0.6, rel=0.02)
    assert link.queue_ms == pytest.approx(0.6 * service_ms / (2 * (1 - 0.6)), rel=0.08)


def test_a_failed_link_loses_what_it_holds_and_what_comes_until_repaired():
    failures = (LinkFailure("~AB", 1, 1.7), LinkFailure("AB", 1.5, 2), LinkFailure("AB", 3))

    result = run(one_link(10, 100, 5, protocol="udp"), seconds=4, time_bins=4, failures=failures)

    link = link_of(result, "AB")
    assert link.down_s == link_of(result, "~AB").down_s == [[1, 2], [3, 4]]
    assert link.utilisation_series == pytest.approx([0.5, 0, 0.5, 0], abs=0.001)
    lost = 1.1 * 5e6 / PACKET_BITS
    assert link.drops_series == pytest.approx([0, lost, 0, lost], abs=2)
    assert result.goodput_mbps_series[1::2] == [0, 0]


def test_a_failure_discards_the_queue_without_counting_it_as_sent():
    failures = (LinkFailure("AB", 1),)

    result = run(one_link(10, 0, 30, protocol="udp"), seconds=2, time_bins=2, failures=failures)

    assert link_of(result, "AB").utilisation_series == [1, 0]
    assert link_of(result, "AB").queue_ms_series[1] == 0
