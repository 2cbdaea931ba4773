"""A series that is worked through in blocks gives the answers of one that is held whole."""

import errno
import io
import os
import tracemalloc
from dataclasses import replace
from itertools import permutations
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from routing_engine import Flow, Link, Node, Series, SolveSettings, Topology, assess_network, solve
from routing_engine.errors import InputError
from routing_engine.evaluation import evaluator
from routing_engine.evaluation.inside import flows_on_link
from routing_engine.formats.building.traffic_doubts import series_doubts
from routing_engine.goals.balance.fit import check_fit
from routing_engine.model import blocks, planned_series
from routing_engine.model.basis import Basis
from routing_engine.model.decision import Decision
from routing_engine.model.scenario import INTACT
from routing_engine.model.window import Window
from routing_engine.whatif.edits import carried_series, edited, scaled
from routing_engine.whatif.new_demand import Growth, NewDemand
from tests.routing_engine.by_hand import MONDAY_S, awkward_network, routers_of, some_outage
from tests.support.small_blocks import small_blocks

SAMPLES = 23


def every_pair(routers):
    return tuple(Flow(f"{a}>{b}", a, b, 0.0) for a, b in permutations(routers, 2))


def ring(count):
    names, links = [f"r{n}" for n in range(count)], []
    for a, b in zip(names, names[1:] + names[:1], strict=True):
        link = Link(f"{a}-{b}", a, b, 1000, 1, f"{b}-{a}")
        links += link, link.turned(f"{b}-{a}")
    return Topology(tuple(map(Node, names)), tuple(links))


def hours(count):
    return MONDAY_S + 3600.0 * np.arange(count)


def gappy(rng, flows):
    """Whole numbers, whose sums are exact in any order, with a few spikes and runs of NaNs."""
    values = rng.integers(0, 9, (SAMPLES, len(flows))).astype(float)
    values[rng.random(values.shape) < 0.01] = 1e6
    for column in values.T:
        first = rng.choice([0, rng.integers(SAMPLES)])
        column[first : first + rng.integers(SAMPLES - 1)] = np.nan
    return values


def in_pieces(rng, flows, values):
    cuts = np.sort(rng.integers(0, len(values), 4))
    return Series.from_blocks(flows, hours(len(values)), np.split(values, cuts))


def filled_by_hand(values):
    columns = []
    for column in values.T.tolist():
        last = next(mbps for mbps in column if mbps == mbps)
        columns.append([last := mbps if mbps == mbps else last for mbps in column])
    return np.array(columns).T


@pytest.mark.parametrize("block", [1, 13, 40, 10_000])
def test_gaps_are_filled_and_matrices_chosen_across_the_blocks_edges(block):
    rng, flows = np.random.default_rng(block), every_pair("ABC")
    filled = filled_by_hand(values := gappy(rng, flows))
    chosen = (rng.random(SAMPLES) < 0.5) | (np.arange(SAMPLES) == 9)
    with small_blocks(block):
        series = in_pieces(rng, flows, values)
        busiest, p95 = ([f.demand_mbps for f in series.matrix(x)[0]] for x in ("busiest", "p95"))
        assert np.array_equal(series.demands_mbps, values, equal_nan=True)
        assert np.array_equal([series.sample_mbps(n) for n in range(SAMPLES)], filled)
        assert np.array_equal(series.only(chosen).demands_mbps, filled[chosen])
        assert np.array_equal(series.filled_mbps, filled)
        assert series.missing_count == np.isnan(values).sum()
    assert busiest == filled[filled.sum(axis=1).argmax()].tolist()
    assert p95 == np.nanpercentile(values, 95, axis=0, method="inverted_cdf").tolist()


@pytest.mark.parametrize(
    ("last", "cause"), [(-1, "0 or more"), (np.inf, "finite"), (np.nan, "never measured")]
)
def test_a_fault_in_the_last_block_is_found(last, cause):
    values = np.array([[1, np.nan], [1, np.nan], [1, last]])
    with small_blocks(1), pytest.raises(InputError, match=cause):
        Series.from_blocks(every_pair("AB"), hours(3), [values])


@pytest.mark.parametrize("shapes", [[(2, 2)], [(2, 2), (2, 2)], [(3, 1)]])
def test_blocks_must_fill_the_series_exactly(shapes):
    with pytest.raises(ValueError, match="block"):
        Series.from_blocks(every_pair("AB"), hours(3), map(np.ones, shapes))


def answers(seed):
    rng = np.random.default_rng(seed)
    topology = awkward_network(rng)
    a, b, c, *_ = routers = routers_of(topology)
    flows = tuple(replace(flow, max_delay_ms=4.0) for flow in every_pair(routers))
    series = in_pieces(rng, flows, gappy(rng, flows))
    growth = Growth(a, None, 2), Growth(None, b, added_mbps=8), Growth(a, None, added_mbps=3)
    grown = NewDemand((Flow("new", c, a, 2.0),), growth).added_to(series)
    smaller = carried_series(series, edited(topology, {"removed_nodes": [c]}), 2)
    assert len(smaller.flows) < len(flows)
    found = assess_network(
        topology,
        scaled(series, 2),
        ["links", "nodes"],
        count_acks=True,
        outage=some_outage(rng, topology),
        window=Window(*hours(SAMPLES)[[5, 17]]),
    )
    routed = evaluator.Evaluator.of(Basis(topology, series), Decision())
    return [
        found.to_record(),
        *(each.tobytes() for each in (found.worst_utilisations, found.delays.table)),
        *(each.demands_mbps.round(9).tobytes() for each in (grown, smaller)),
        flows_on_link(routed, INTACT, topology.links[0].id, None, 5),
        series_doubts(series, topology),
        check_fit(topology, series),
    ]


@pytest.mark.parametrize("seed", range(6))
def test_any_size_of_block_gives_the_answers_of_one(seed, monkeypatch):
    whole = answers(seed)
    monkeypatch.setattr(evaluator, "_SAMPLES_AT_ONCE", 2 + 3 * seed)
    with small_blocks(1 + 30 * seed):
        assert answers(seed) == whole


def test_nothing_holds_a_long_series_in_memory():
    topology, samples = ring(6), 1200
    pairs = every_pair(topology.node_index)
    flows = tuple(replace(flow, id=f"{flow.id} {n}") for flow in pairs for n in range(50))
    day = np.random.default_rng(1).uniform(1, 2, (20, len(flows)))
    day[3, ::2], day[5] = np.nan, 1e4
    assess_network(topology, flows, ["nodes"])  # loads the compiled code
    with small_blocks(day.size), pytest.MonkeyPatch.context() as patch:
        patch.setattr(evaluator, "_VALUES_AT_ONCE", day.size)
        patch.setattr(f"{series_doubts.__module__}._MOST_VALUES_EXAMINED", day.size)
        tracemalloc.start()
        try:
            series = Series.from_blocks(flows, hours(samples), [day] * (samples // len(day)))
            series = NewDemand(growth=(Growth(added_mbps=5),)).added_to(scaled(series, 2))
            assert series.matrix("p95") != series.matrix()
            assert series_doubts(series, topology)
            outage = replace(INTACT, failed_nodes=("r1", "r4"))
            found = assess_network(topology, series, outage=outage, window=Window(MONDAY_S + 1))
            peak_bytes = tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()
    assert found.unreachable.flow_count == 2 * 2 * 2 * 50
    assert peak_bytes < 0.3 * series.demands_mbps.nbytes


def test_the_temporary_file_has_no_name_and_goes_with_its_series(monkeypatch, tmp_path):
    def open_files():
        return sum(link.resolve().parent == tmp_path for link in Path("/proc/self/fd").iterdir())

    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setattr("tempfile.tempdir", None)
    with small_blocks(1):
        series = Series.from_blocks(every_pair("AB"), hours(3), [np.ones((3, 2))])
    assert (open_files(), list(tmp_path.iterdir())) == (1, [])
    del series
    assert open_files() == 0


def test_a_disk_without_room_is_said_before_any_block_is_made(monkeypatch):
    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=1e9))
    flows = every_pair(map(str, range(100)))
    with pytest.raises(blocks.NoRoomError, match=r"takes 2\.1 GB, and 1\.0 are free.* TMPDIR"):
        Series.from_blocks(flows, hours(26_500), iter(pytest.fail, None))


def test_a_disk_that_fills_is_said(monkeypatch):
    class Full(io.BytesIO):
        def write(self, _):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr("tempfile.TemporaryFile", lambda **_: Full())
    with small_blocks(1), pytest.raises(blocks.NoRoomError, match="No space left"):
        Series.from_blocks(every_pair("AB"), hours(3), [np.ones((3, 2))])


def test_only_the_goals_that_change_the_network_refuse_a_long_series(monkeypatch):
    topology = ring(3)
    series = Series(every_pair(topology.node_index), hours(4), np.ones((4, 6)))
    monkeypatch.setattr(planned_series, "MAX_PLANNED_VALUES", 23)
    with pytest.raises(InputError, match=r"up to 3 samples of 6 flows.* this series has 4"):
        solve(topology, series, SolveSettings(goal="tune"))
    assert solve(topology, series, SolveSettings(goal="steer")).solutions
    assert solve(topology, series, SolveSettings(goal="balance")).solutions
