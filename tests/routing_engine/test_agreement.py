"""Measured against modelled, and the faults in a model that it finds."""

import json
from dataclasses import replace

import numpy as np
import pytest

from routing_engine import (
    Basis,
    Counters,
    Flow,
    InputError,
    Port,
    Scenario,
    Series,
    agreement,
    estimate,
)
from routing_engine.model.link_edits import as_decided
from tests.routing_engine.networks import TRIANGLE
from tests.support.counted import FIRST_S, counters_for, mesh

FLOW = Flow("f", "A", "B", 8)
either_traffic = pytest.mark.parametrize("is_estimated", [False, True])


def series(times_s, *demands_mbps):
    return Series((FLOW,), FIRST_S + np.array(times_s, float), np.array(demands_mbps)[:, None])


def counted(times_s, *rates_mbps):
    times_s = None if times_s is None else FIRST_S + np.array(times_s, float)
    return Counters((Port("A", "B"),), times_s, np.array(rates_mbps, float)[:, None])


def on_model(model, truth, is_estimated, lacking=()):
    """The agreement of a model of the network with the counters of the true one."""
    counters = counters_for(truth, 0.02)
    counters.rates_mbps[:, [counters.columns[port] for port in lacking]] = np.nan
    traffic = estimate(model, counters).traffic if is_estimated else truth.traffic
    return agreement(Basis(model, traffic), counters)


def test_a_port_is_compared_in_the_samples_that_both_have():
    traffic = series([0, 300, 600, 900], 4.0, 6, 8, 9)
    found = agreement(
        Basis(TRIANGLE, traffic), counted([10, 310, 610, 910, 5000], 4, 9, np.nan, 9, 1)
    )
    (port,) = found.ports
    assert (port.name, port.links, port.capacity_mbps, port.samples) == ("A → B", ("0",), 10, 3)
    assert (port.measured_mbps, port.modelled_mbps) == pytest.approx((22 / 3, 19 / 3))
    assert (port.difference_mbps, port.worst_difference_mbps) == pytest.approx((-1, -3))
    assert (port.beyond_noise, found.error) == pytest.approx((1 / 3, 3 / 22))
    assert found.compared.startswith("Compared over the 3 samples that both have")
    assert found.unseen_links == ("0r", "1", "1r", "2", "2r")
    assert json.loads(json.dumps(found.to_record(), allow_nan=False))["disagreeing"] == 1


@pytest.mark.parametrize(
    ("traffic", "counters", "loads_mbps", "words"),
    [
        ((FLOW,), counted(None, 5), (5, 8), "The single matrix is compared with the counters,"),
        ((FLOW,), counted([0, 300], 7, 5), (7, 8), "counters' busiest sample, at 2026-01-05 00:00"),
        (series([0, 300], 2.0, 3), counted(None, 5), (5, 3), "The traffic's busiest sample, at"),
        (series([0, 300], 2.0, 3), counted([9000, 9300], 7, 5), (7, 3), "no time in common"),
    ],
)
def test_without_times_in_common_the_busiest_are_compared(traffic, counters, loads_mbps, words):
    found = agreement(Basis(TRIANGLE, traffic), counters)
    assert (found.ports[0].measured_mbps, found.ports[0].modelled_mbps) == loads_mbps
    assert words in found.compared


def test_acknowledgements_count_on_links_and_at_the_edge():
    ports = Port("B", "A"), Port(None, "B"), Port("A", None), Port(None, "A")
    counters = Counters(ports, None, np.array([[0.8, 0.8, 0.8, 8]]))
    assert agreement(Basis(TRIANGLE, (FLOW,), 0.1), counters).error == pytest.approx(0)
    assert agreement(Basis(TRIANGLE, (FLOW,)), counters).disagreeing == 3


def test_counters_of_another_network_are_refused():
    with pytest.raises(InputError, match="No counter of this network"):
        agreement(Basis(TRIANGLE, (FLOW,)), Counters((Port("X", "Y"),), None, np.ones((1, 1))))


@either_traffic
def test_noise_alone_is_no_disagreement(is_estimated):
    truth = mesh(samples=30)
    found = on_model(truth.topology, truth, is_estimated)
    assert (found.disagreeing, found.hints) == (0, ())
    assert ["made to fit" in caution for caution in found.cautions] == [True] * is_estimated


@either_traffic
@pytest.mark.parametrize(("circuit", "metric"), [("DG", 60), ("BF", 45), ("AB", 30), ("AC", 1)])
def test_a_wrong_metric_is_found_and_the_one_suggested_mends_it(circuit, metric, is_estimated):
    truth, links = mesh(samples=3), (circuit, circuit[::-1])
    model = as_decided(truth.topology, {link: {"igp_cost": metric} for link in links})
    found = on_model(model, truth, is_estimated)
    hint = found.hints[0]
    assert (hint.kind, hint.links) == ("wrong_metric", links)
    suggested = float(hint.text.split("With about ")[1].split()[0])
    mended = as_decided(model, {link: {"igp_cost": suggested} for link in links})
    assert on_model(mended, truth, is_estimated).disagreeing == 0


@either_traffic
@pytest.mark.parametrize("circuit", ["BF", "DG"])
@pytest.mark.parametrize("is_counted", [False, True])
def test_a_forgotten_link_is_found(circuit, is_estimated, is_counted):
    truth = mesh(samples=3)
    links = tuple(x for x in truth.topology.links if circuit not in (x.id, x.reverse))
    lacking = () if is_counted else (Port(*circuit), Port(*circuit[::-1]))
    found = on_model(replace(truth.topology, links=links), truth, is_estimated, lacking)
    (hint,) = (hint for hint in found.hints if hint.kind == "missing_link")
    assert sorted(hint.nodes) == list(circuit)
    assert found.disagreeing


def test_a_link_with_traffic_on_one_side_only_is_named():
    truth, outage = mesh(), Scenario(failed_links=("DG",))
    down = replace(truth, outage=outage)
    for model, real, kind in ((truth, down, "silent"), (down, truth, "unmodelled")):
        hints = agreement(model, counters_for(real, 0.02)).hints
        (hint,) = (hint for hint in hints if hint.kind == kind)
        assert hint.text.startswith("D – G carries")
        assert sorted(hint.links) == ["DG", "GD"]


def test_flows_in_the_wrong_unit_are_not_blamed_on_a_metric():
    truth = mesh(samples=2)
    found = agreement(replace(truth, traffic=truth.traffic.scaled(1 / 8)), counters_for(truth))
    assert [hint.kind for hint in found.hints] == ["scale"]
    assert "The model has 12.5% of the counted traffic" in found.hints[0].text


def test_traffic_that_turns_round_in_a_router_is_told_from_a_wrong_counter():
    truth = mesh()
    counters = counters_for(truth, 0.02)
    for port in (Port(None, "C"), Port("C", None), Port(None, "G")):
        counters.rates_mbps[0, counters.columns[port]] += 600
    hints = agreement(truth, counters).hints
    assert [(hint.kind, hint.nodes) for hint in hints] == [
        ("unbalanced", ("G",)),
        ("turning", ("C",)),
    ]
