"""The time and memory that traffic over time takes to read, and how soon too much is refused."""

import io
import tempfile
import time
import zipfile
from collections.abc import Iterator
from itertools import permutations
from pathlib import Path

import numpy as np

from benchmarks import abilene
from benchmarks.support import flowfront, table
from routing_engine.errors import InputError
from routing_engine.formats import limits, parse_flows, read_network
from routing_engine.model.network import Topology
from routing_engine.model.series import MAX_SAMPLES, iso_time

WEEK_SAMPLES = 2016
START_S, STEP_S = 1_709_251_200, 300


def measure() -> str:
    network = abilene.network()
    topology = read_network(network).topology
    pairs = list(permutations(topology.node_index, 2))
    rows = [["The network alone", "", "", *_usage(network)]]
    with tempfile.TemporaryDirectory() as name:
        files = [("Abilene's first week, a zip", WEEK_SAMPLES, abilene.week_zip(1, Path(name)))]
        for kind, lines in (("Long", _long_lines), ("Wide", _wide_lines)):
            for samples in (WEEK_SAMPLES, 10 * WEEK_SAMPLES):
                path = Path(name, f"{kind}-{samples}.csv")
                with path.open("w", encoding="utf-8") as file:
                    file.writelines(lines(pairs, samples))
                files.append((f"{kind} table, generated", samples, path))
        for kind, samples, path in files:
            size_mb = f"{path.stat().st_size / 1e6:.1f}"
            rows.append([kind, f"{samples:,}", size_mb, *_usage(network, "--flows", path)])
    header = [f"{len(pairs)} flows as", "Samples", "MB", "`inspect`, s", "Peak memory, MB"]
    refusals = [[kind, f"{_refusal_seconds(data, topology):.2f}"] for kind, data in _oversized()]
    return f"{table(header, rows)}\n\n{table(['Refused file', 'Time to refuse, s'], refusals)}"


def _usage(*arguments: object) -> tuple[str, str]:
    usage = flowfront("inspect", *arguments)
    return f"{usage.seconds:.1f}", f"{usage.peak_memory_mb:,.0f}"


def _samples(flows: int, count: int) -> Iterator[tuple[int, list[str]]]:
    random = np.random.default_rng(1)
    for sample in range(count):
        yield START_S + STEP_S * sample, [f"{mbps:.4f}" for mbps in random.lognormal(3, 1, flows)]


def _long_lines(pairs: list[tuple[str, str]], samples: int) -> Iterator[str]:
    yield "time,source,target,demand_mbps\n"
    for time_s, cells in _samples(len(pairs), samples):
        stamp = iso_time(time_s)
        yield from (f"{stamp},{a},{b},{cell}\n" for (a, b), cell in zip(pairs, cells, strict=True))


def _wide_lines(pairs: list[tuple[str, str]], samples: int) -> Iterator[str]:
    yield ",".join(["Time", *(f"{a} -> {b} (Mbps)" for a, b in pairs)]) + "\n"
    for time_s, cells in _samples(len(pairs), samples):
        yield ",".join([iso_time(time_s), *cells]) + "\n"


def _oversized() -> Iterator[tuple[str, bytes]]:
    yield "A zip with one file too many", _zip(b"1", limits.MAX_FILES + 1)
    yield (
        "A zip that unpacks past the limit",
        _zip(b" " * 2**26, limits.MAX_ARCHIVE_BYTES // 2**26 + 1),
    )
    rows = "".join(f"{START_S + STEP_S * sample},1\n" for sample in range(MAX_SAMPLES + 1))
    yield "A wide table with one sample too many", f"time,ATLAng-CHINng\n{rows}".encode()
    flows = 1000
    rows = "".join(
        f"{START_S + STEP_S * sample},ATLAng,CHINng,{sample % flows},1\n"
        for sample in range(limits.MAX_SERIES_VALUES // flows + 1)
    )
    header = "time,source,target,priority,demand_mbps\n"
    yield "A sparse long table of too many values", (header + rows).encode()


def _zip(content: bytes, count: int) -> bytes:
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for number in range(count):
            archive.writestr(f"{number}.csv", content)
    return packed.getvalue()


def _refusal_seconds(data: bytes, topology: Topology) -> float:
    started = time.perf_counter()
    try:
        parse_flows(data, "oversized", topology)
    except InputError as error:
        if "limit" in str(error):
            return time.perf_counter() - started
        raise
    raise RuntimeError("the file was accepted")
