"""The work estimate, and simulating at a smaller scale."""

import math

import pytest

from routing_engine.errors import InputError
from simulation.settings import SimulationSettings
from simulation.workload import BUDGET_HOPS, estimate
from tests.simulation.plans import PACKET_BITS, TCP_SHARE, circuit, make_plan, one_link, run


@pytest.mark.parametrize("rate_mbps", [10, 60])
def test_the_estimate_is_near_the_work_done(rate_mbps):
    plan = make_plan(circuit("AB", 20, 2) + circuit("BC", 100, 2), {"AB BC": rate_mbps})

    work = estimate(plan, 0)

    writes = rate_mbps * 1e6 * 20 / PACKET_BITS
    assert work.hops == pytest.approx(run(plan).packets.hops + writes, rel=0.02)
    assert (work.over_budget, work.suggested_scale_down) == (False, 1)


def test_past_the_budget_a_scale_that_fits_is_suggested():
    plan = one_link(400_000, 5, 300_000)

    work = estimate(plan, 0)
    scaled = estimate(plan, 0, SimulationSettings(scale_down=work.suggested_scale_down))

    assert work.over_budget
    assert work.hops > BUDGET_HOPS >= scaled.hops
    assert f"divided by {work.suggested_scale_down}" in work.message
    assert not scaled.over_budget
    assert scaled.seconds == work.suggested_seconds


def test_memory_alone_can_be_over_budget_and_is_refused_past_its_limit():
    short = estimate(one_link(400_000, 100, 300_000), 0, SimulationSettings(seconds=0.5))

    assert short.over_budget
    assert "packets in memory" in short.message
    with pytest.raises(InputError, match="the limit is 50 million"):
        estimate(one_link(4e6, 100, 3e6), 0, SimulationSettings(scale_down=1))
    with pytest.raises(InputError, match="too high"):
        estimate(one_link(1e200, 1, 1e200), 0)


def test_auto_applies_the_suggestion_and_reports_at_the_real_scale(monkeypatch):
    monkeypatch.setattr("simulation.workload._QUICK_HOPS", 1_000_000)
    plan = make_plan(circuit("AB", 400_000, 5), {"AB": 300_000}, {"AB": 0.01})

    result = run(plan)

    assert result.settings.scale_down == estimate(plan, 0).suggested_scale_down > 1
    assert result.flows[0].allocated_mbps == 300_000
    # The real window takes this much of the run to grow, by half in each round trip of 10 ms.
    sending = 1 - math.log(300e9 * 0.01 / PACKET_BITS, 1.5) * 0.01 / 20
    assert result.flows[0].goodput_mbps == pytest.approx(300_000 * TCP_SHARE * sending, rel=0.002)
    assert result.flows[1].goodput_mbps == pytest.approx(0.01 * TCP_SHARE, rel=0.03)
    assert result.links[0].utilisation == pytest.approx(0.75 * sending, rel=0.002)
    assert f"divided by {result.settings.scale_down:,}" in result.notes[0]


def test_scaling_keeps_loss_and_the_wait_in_a_full_buffer():
    plan = one_link(100, 5, 150, protocol="udp")

    full, scaled = (run(plan, seconds=5, buffer_packets=1000, scale_down=s) for s in (1, 10))

    for figure in ("utilisation", "drops", "queue_ms", "max_queue_packets"):
        assert getattr(scaled.links[0], figure) == pytest.approx(
            getattr(full.links[0], figure), 0.02
        )
    assert scaled.mean_delay_ms == pytest.approx(full.mean_delay_ms, rel=0.02)
    assert full.notes == ()


def test_auto_spends_its_whole_budget_before_it_distorts_the_buffers():
    plan = one_link(400_000, 5, 300_000)

    deep, shallow = (estimate(plan, 0, SimulationSettings(buffer_packets=n)) for n in (10**6, 200))

    assert (deep.suggested_scale_down, shallow.suggested_scale_down) == (20, 10)


def test_a_scale_too_coarse_for_the_buffers_or_the_flows_says_so():
    notes = " ".join(run(one_link(100, 5, 50), buffer_packets=100, scale_down=100).notes)

    assert "behaved like buffers of 1,600" in notes
    assert "A scale-down of 6 or less keeps them" in notes
    assert "fewer than 8 packets per round trip" in notes
