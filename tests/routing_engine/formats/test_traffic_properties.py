"""Random traffic, written as collectors write it, is read back as it was or else doubted."""

from datetime import UTC, datetime
from itertools import permutations
from zoneinfo import ZoneInfo

import networkx as nx
import numpy as np
import pytest

from routing_engine.model.series import time_text
from tests.routing_engine.formats.helpers import doubts, flows, over_time, workbook, zipped

NODES = "ABCDE"
MESH = "source,target,capacity_mbps\n" + "".join(
    f"{a},{b},10000\n" for a, b in permutations(NODES, 2) if a < b
)
START_S = 1_709_251_200
# Each zone, and a moment at which its clocks went back. Lord Howe's go by half an hour.
AUTUMNS = {
    "Europe/Lisbon": datetime(2022, 10, 30, 1, tzinfo=UTC),
    "America/Chicago": datetime(2023, 11, 5, 7, tzinfo=UTC),
    "Australia/Lord_Howe": datetime(2024, 4, 6, 15, tzinfo=UTC),
    "Atlantic/Azores": datetime(2021, 10, 31, 1, tzinfo=UTC),
}
pytestmark = pytest.mark.parametrize("seed", range(20))


def random_traffic(random, sample_count):
    """Return some pairs, and their whole Mbps with a row for each sample."""
    pairs = random.permutation(list(permutations(NODES, 2)))[: random.integers(2, 6)].tolist()
    return pairs, random.integers(100, 900, (sample_count, len(pairs)))


def long_rows(stamps, pairs, values, by_flow=False):
    cells = sorted(np.ndindex(values.shape), key=lambda cell: cell[::-1] if by_flow else cell)
    return [[stamps[i], *pairs[j], values[i, j].item()] for i, j in cells]


def wide_rows(stamps, values):
    return [[stamp, *row] for stamp, row in zip(stamps, values.tolist(), strict=True)]


def saved(random, header, rows):
    """As text or as a workbook."""
    if random.random() < 0.25:
        return workbook(Traffic=[header, *rows])
    return "".join(";".join(map(str, row)) + "\n" for row in (header, *rows))


def assert_reads_as(imported, times_s, pairs, mbps):
    assert imported.series.times_s.tolist() == list(times_s)
    found = over_time(imported)
    assert np.allclose([found[f"{a}>{b}"] for a, b in pairs], mbps.T)
    assert len(found) == len(pairs)
    assert not doubts(imported)


def test_unix_times_under_an_unknown_heading(seed):
    random = np.random.default_rng(seed)
    times_s = START_S + int(random.choice([60, 300, 3600])) * np.arange(random.integers(3, 30))
    pairs, mbps = random_traffic(random, len(times_s))
    stamps = [str(time_s) + "000" * (seed % 4) for time_s in times_s]
    rows = long_rows(stamps, pairs, mbps)
    random.shuffle(rows)
    imported = flows(saved(random, ["aika", "src", "dst", "Mbps"], rows), MESH)
    assert_reads_as(imported, times_s, pairs, mbps)


def test_the_night_when_clocks_go_back(seed):
    random = np.random.default_rng(seed)
    zone, change = list(AUTUMNS.items())[seed % len(AUTUMNS)]
    step_s = int(random.choice([300, 900, 1800]))
    reach = 7200 // step_s
    steps = np.arange(-random.integers(reach, 2 * reach), random.integers(reach, 2 * reach))
    times_s = change.timestamp() + step_s * steps
    pairs, mbps = random_traffic(random, len(times_s))
    form = random.choice(["%Y-%m-%d %H:%M:%S", "%d %b %Y %I:%M %p"])
    stamps = [datetime.fromtimestamp(time_s, ZoneInfo(zone)).strftime(form) for time_s in times_s]
    long_header = [f"Time ({zone})", "src", "dst", "Mbps"]
    for header, rows in (
        ([long_header[0], *(f"{a}-{b} (Mbps)" for a, b in pairs)], wide_rows(stamps, mbps)),
        (long_header, long_rows(stamps, pairs, mbps)),
        (long_header, long_rows(stamps, pairs, mbps, by_flow=True)),
    ):
        content = saved(random, header, rows[:: random.choice([1, -1])])
        assert_reads_as(flows(content, MESH), times_s, pairs, mbps)


def test_traffic_split_among_tunnels_and_overlapping_files(seed):
    random = np.random.default_rng(seed)
    times_s = (START_S + 300 * np.arange(6)).tolist()
    pairs, mbps = random_traffic(random, len(times_s))
    rows = [
        [*row[:3], f"lsp{lsp}", int(share)]
        for row in long_rows(times_s, pairs, mbps)
        for lsp, share in enumerate(random.multinomial(row[3], [1 / 3] * 3))
    ]
    random.shuffle(rows)
    header, cut = ["time", "src", "dst", "LSP name", "Mbps"], len(rows) // 2
    files = {"a": saved(random, header, rows[: cut + 5]), "b": saved(random, header, rows[cut:])}
    assert_reads_as(flows(zipped(files), MESH), times_s, pairs, mbps)


def test_counters_are_differenced_if_named_and_otherwise_doubted(seed):
    random = np.random.default_rng(seed)
    steps_s = random.integers(280, 320, random.integers(15, 40))
    times_s = (START_S + steps_s.cumsum()).tolist()
    pairs, mbps = random_traffic(random, len(times_s))
    totals = (mbps * steps_s[:, None] * 125_000).cumsum(axis=0) + random.integers(10**14)
    header = ["Time", *(f"te_octets_total{{from={a},to={b}}}" for a, b in pairs)]
    rows, cut = wide_rows(times_s, totals), len(times_s) // 2
    files = {"a": saved(random, header, rows[: cut + 1]), "b": saved(random, header, rows[cut:])}
    assert_reads_as(flows(zipped(files), MESH), times_s[1:], pairs, mbps[1:])
    unnamed = saved(random, ["time", "src", "dst", "bps"], long_rows(times_s, pairs, totals))
    assert "counter's running total" in doubts(flows(unnamed, MESH))


def test_a_reset_in_any_of_the_matrices_is_named(seed):
    random = np.random.default_rng(seed)
    times_s = (START_S + 300 * np.arange(random.integers(3, 9))).tolist()
    pairs, mbps = random_traffic(random, len(times_s))
    sample = random.integers(len(times_s))
    mbps[sample, random.integers(len(pairs))] = random.integers(40_001, 10**6)
    files = {
        f"{time_s}.csv": saved(random, ["src", "dst", "Mbps"], [[*p, v] for p, v in cells])
        for time_s, row in zip(times_s, mbps.tolist(), strict=True)
        for cells in [zip(pairs, row, strict=True)]
    }
    assert f"1 value, at {time_text(times_s[sample])}." in doubts(flows(zipped(files), MESH))


def test_link_loads_are_doubted_and_the_matrix_behind_them_is_not(seed):
    graph = nx.connected_watts_strogatz_graph(8 + seed, 4, 0.3, seed=seed)
    links = "source,target,capacity_gbps\n" + "".join(f"r{a},r{b},100\n" for a, b in graph.edges)
    chosen = np.random.default_rng(seed).permutation(list(permutations(graph, 2)))[: 4 + 3 * seed]

    def doubts_of(pairs):
        rows = "".join(f"r{a},r{b},10\n" for a, b in pairs)
        return doubts(flows(f"src,dst,Mbps\n{rows}", links))

    assert "link counters" in doubts_of(graph.to_directed().edges)
    assert not doubts_of(chosen)
