"""Whole runs: the result format, awkward plans, progress and cancelling."""

import json

import pytest

from routing_engine.errors import CancelledError, InputError
from routing_engine.support.progress import Monitor
from simulation import layout
from simulation.run import simulate
from simulation.settings import LinkFailure, SimulationSettings
from tests.simulation.plans import (
    TCP_SHARE,
    circuit,
    link_of,
    make_plan,
    one_link,
    run,
    two_paths,
    without_reverse,
)


def test_the_record_is_plain_json_in_the_plans_order():
    plan = make_plan(circuit("AB", 30, 4), {"AB": 20}, {}, {"AB": 0}, {"~AB": 1})

    record = run(plan, seconds=2, time_bins=8).to_record()

    assert json.loads(json.dumps(record, allow_nan=False)) == record
    assert (record["format"], record["version"]) == ("flowfront-simulation", 1)
    flows = record["flows"]
    assert [flow["id"] for flow in flows] == ["0", "1", "2", "3"]
    assert [flow["delay_ms"] is None for flow in flows] == [False, True, True, False]
    assert [flow["satisfaction"] is None for flow in flows] == [False, True, True, False]
    assert record["mean_delay_ms"] == pytest.approx(
        (flows[0]["delay_ms"] + flows[3]["delay_ms"]) / 2
    )
    megabit_ms = sum(flows[at]["delay_ms"] * flows[at]["goodput_mbps"] for at in (0, 3))
    assert record["weighted_delay_ms"] == pytest.approx(megabit_ms / record["total_goodput_mbps"])
    assert record["weighted_delay_ms"] != pytest.approx(record["mean_delay_ms"])
    assert sum(record["goodput_mbps_series"]) / 8 == pytest.approx(
        record["total_goodput_mbps"], 1e-4
    )
    assert record["bin_seconds"] == 0.25
    assert [len(link["queue_ms_series"]) for link in record["links"]] == [8, 8]
    assert record["notes"][0].startswith("2 of 4 flows sent nothing")


def test_the_seed_decides_the_result():
    first, again, other = (run(two_paths(), seconds=1, seed=seed) for seed in (7, 7, 8))

    assert first == again
    assert first.flows != other.flows


@pytest.mark.parametrize(
    "plan",
    [
        make_plan([]),
        make_plan(circuit("AB", 10, 1)),
        one_link(10, 1, 5, start_s=30),
        one_link(10, 1, 5, start_s=1, end_s=0.5),
        one_link(0, 1, 5),
        one_link(1e-300, 1, 5),
        one_link(10, 1e200, 5),
    ],
)
def test_a_plan_in_which_nothing_can_arrive(plan):
    record = run(plan, seconds=2).to_record()

    assert (record["total_goodput_mbps"], record["mean_delay_ms"]) == (0, None)
    json.dumps(record, allow_nan=False)


@pytest.mark.parametrize("rate_mbps", [5e-324, 1e-12, 1e-3])
def test_a_trickle_sends_a_single_packet(rate_mbps):
    flow = run(one_link(10, 1, rate_mbps), seconds=2).flows[0]

    assert flow.satisfaction == 1
    assert flow.goodput_mbps == pytest.approx(536 * 8e-6 / 2)


@pytest.mark.parametrize("packet_bytes", [64, 590, 9000, 65_535])
def test_zero_delay_does_not_starve_a_connection(packet_bytes):
    flow = run(one_link(100, 0, 50), seconds=2, packet_bytes=packet_bytes).flows[0]

    assert flow.satisfaction == pytest.approx(1, abs=0.01)


def test_acknowledgements_cross_a_one_way_link_for_free():
    plan = make_plan(without_reverse(circuit("AB", 10, 5)), {"AB": 8})

    result = run(plan, seconds=10)

    assert result.total_goodput_mbps == pytest.approx(8 * TCP_SHARE, rel=0.02)
    assert [link.id for link in result.links] == ["AB"]
    assert "no reverse" in result.notes[0]
    cut = run(plan, seconds=2, time_bins=2, failures=(LinkFailure("AB", 1),))
    assert link_of(cut, "AB").utilisation_series[1] == 0


def test_progress_rises_to_one():
    reports = []

    simulate(two_paths(), 0, SimulationSettings(seconds=1), Monitor(reports.append))

    fractions = [report.fraction for report in reports]
    assert fractions == sorted(fractions)
    assert (fractions[0], fractions[-1]) == (0, 1)
    assert len(set(fractions)) > 50


def test_a_long_run_can_be_cancelled_inside_its_first_time_bin():
    reports = []
    monitor = Monitor(reports.append, lambda: reports[-1].fraction > 0 if reports else False)
    settings = SimulationSettings(seconds=3600, time_bins=1, scale_down=1)

    with pytest.raises(CancelledError):
        simulate(one_link(1000, 1, 900), 0, settings, monitor)

    assert reports[-1].fraction < 0.01


def test_an_endless_udp_queue_is_stopped_with_advice(monkeypatch):
    monkeypatch.setattr(layout, "SPARE_RECORDS", 1000)

    with pytest.raises(InputError, match="set a buffer size"):
        run(one_link(1, 1, 10, protocol="udp"))


def test_what_cannot_be_simulated_is_named():
    with pytest.raises(InputError) as raised:
        run(one_link(10, 1, 5, packet_bytes=20), failures=(LinkFailure("XY", 1),))

    assert "no link 'XY'" in raised.value.problems[0]
    assert "flow 0: packet_bytes" in raised.value.problems[1]
    with pytest.raises(InputError, match="an index from 0 to 0"):
        simulate(two_paths(), 1)
