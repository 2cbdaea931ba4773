"""A gain over OSPF, scaled down, against the same simulations at full size."""

import re
from dataclasses import replace
from functools import cache

import pytest

from routing_engine import library
from routing_engine.settings import SolveSettings
from routing_engine.solve import solve
from routing_engine.support.progress import Monitor
from routing_engine.traffic import gravity_flows
from simulation.gain import gain_over
from simulation.ranges import simulate_with_range
from simulation.settings import LinkFailure, SimulationSettings
from tests.simulation.plans import circuit, make_plan, one_link, run, two_paths


@cache
def lp_and_ospf(network, flow_count, utilisation):
    topology = library.load(network).topology
    links = tuple(replace(link, capacity_mbps=300) for link in topology.links)
    topology = replace(topology, links=links)
    flows = gravity_flows(topology, utilisation=utilisation, count=flow_count)
    return [solve(topology, flows, SolveSettings(algorithm=name)) for name in ("lp", "ospf")]


def gain_of(plans, **settings):
    chosen = SimulationSettings(seconds=5, **settings)
    return gain_over(*(simulate_with_range(plan, 0, chosen).to_record() for plan in plans))


@pytest.mark.parametrize("case", [("topozoo/Abilene", 12, 2.5), ("topozoo/Geant2012", 12, 2)])
def test_the_gain_holds_when_scaled_down(case):
    full, scaled = (gain_of(lp_and_ospf(*case), scale_down=scale) for scale in (1, 20))

    assert full.low == full.simulated == full.high > 0.1
    assert scaled.simulated == pytest.approx(full.simulated, abs=0.01)
    assert 0 < scaled.low < full.simulated < scaled.high < scaled.low + 0.2


def test_with_loss_the_gain_at_full_size_is_within_the_range():
    plans = lp_and_ospf("topozoo/Abilene", 12, 2.5)

    full, scaled = (gain_of(plans, buffer_packets=1000, scale_down=scale) for scale in (1, 20))

    assert 0 < scaled.low < full.simulated < scaled.high


def test_buffers_too_small_to_scale_give_no_range():
    gain = gain_of(lp_and_ospf("topozoo/Abilene", 12, 2.5), buffer_packets=1000, scale_down=100)

    assert (gain.low, gain.high) == (None, None)
    assert "does not tell the gain at full size" in gain.message


def test_results_of_earlier_releases_have_a_range_only_at_full_size():
    def gain(scale, ospf_mbps=2):
        return gain_over(*({"total_goodput_mbps": x, "scale_down": scale} for x in (3, ospf_mbps)))

    assert (gain(1).low, gain(1).message) == (0.5, "+50%")
    assert gain(100).low is None
    assert gain(1, ospf_mbps=0) is None


def test_progress_rises_through_the_coarser_runs():
    reports = []

    settings = SimulationSettings(seconds=1, scale_down=2)
    simulate_with_range(one_link(10, 5, 5), 0, settings, Monitor(reports.append))

    fractions = [round(report.fraction, 9) for report in reports]
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1


# Each cause of a wrong gain, alone.


@pytest.mark.parametrize("scale", [10, 100])
def test_slow_start_takes_as_long_as_at_full_size(scale):
    plan = one_link(1000, 25, 400)

    full, scaled = (run(plan, seconds=2, scale_down=s) for s in (1, scale))

    assert scaled.total_goodput_mbps == pytest.approx(full.total_goodput_mbps, rel=0.03)
    missed = 1 - full.flows[0].satisfaction
    said = re.search(r"slow start takes about (\d+)%", scaled.notes[1])
    assert int(said[1]) / 100 == pytest.approx(missed, abs=0.05)


@pytest.mark.parametrize("scale", [10, 50])
def test_recovery_from_a_burst_of_loss_takes_as_long_as_at_full_size(scale):
    plan = make_plan(circuit("AB", 1000, 20) + circuit("BC", 1000, 0), {"AB BC": 200})
    settings = {"seconds": 6, "time_bins": 6, "failures": (LinkFailure("BC", 2, 2.005),)}

    full, scaled = (run(plan, scale_down=s, **settings) for s in (1, scale))

    assert scaled.flows[0].timeouts == full.flows[0].timeouts == 1
    assert scaled.total_goodput_mbps == pytest.approx(full.total_goodput_mbps, rel=0.1)
    assert max(each.goodput_mbps_series[-1] for each in (full, scaled)) < 20


def test_a_flow_split_over_paths_loses_nothing_to_its_few_packets():
    plan = two_paths((100, 100), (2, 3), capacity_mbps=1000)

    full, scaled = (run(plan, seconds=2, scale_down=s).total_goodput_mbps for s in (1, 20))

    assert scaled == pytest.approx(full, rel=0.02)
