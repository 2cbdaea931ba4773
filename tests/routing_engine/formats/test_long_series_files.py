"""Reading and writing a series that is too long to hold, and the limits on its files."""

import io
import random
import zipfile
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from operator_ui.cli import main
from routing_engine import Flow, Series
from routing_engine.errors import InputError
from routing_engine.formats import limits, read_flows
from routing_engine.formats.writers import csv, series_zip
from routing_engine.model.series import iso_time
from tests.routing_engine.formats.helpers import ABC, flows, network, problems, zipped
from tests.support.small_blocks import small_blocks

TOPOLOGY = network(ABC).topology
PAIRS = ["A,B", "B,C", "C,A", "B,A"]
# Two hours before the clocks go back in Oslo.
START_S = 1_729_983_600


def untidy_files(seed):
    """Files by time or by flow, with a few of the things that are settled across all of them."""
    rng = random.Random(seed)
    has = {what for what in ("lsps", "polls", "totals", "sampled", "lost") if rng.random() < 0.3}
    by_flow, rows = rng.random() < 0.3, {}
    heading = "Time (Europe/Oslo),source,target,lsp,sampling_rate,"
    heading += "demand (bytes_counter)" if "totals" in has else "demand_mbps"
    for sample in range(10):
        is_blank = rng.random() < 0.1
        for number, pair in enumerate(PAIRS + ["A,unknown"] * ("lost" in has)):
            time_s = START_S + 1800 * sample + 2 * number * ("polls" in has)
            time = f"{datetime.fromtimestamp(time_s, ZoneInfo('Europe/Oslo')):%Y-%m-%d %H:%M:%S}"
            for lsp in ("north", "south")[: 1 + ("lsps" in has)]:
                value = rng.randrange(9) + 1000 * sample * ("totals" in has)
                cell = "" if is_blank or rng.random() < 0.15 else value
                row = f"{time},{pair},{lsp},{1 + number * ('sampled' in has)},{cell}"
                if rng.random() < 0.9:
                    rows.setdefault(number if by_flow else (sample + 3) // 5, []).append(row)
    if rng.random() < 0.5:
        rows["again"] = [row + rng.choice(["", "1"]) for row in rows[0][:6]]
    return {f"{name}.csv": "\n".join([heading, *own, ""]) for name, own in rows.items()}


def outcome(data):
    try:
        found = flows(data, ABC)
    except InputError as error:
        return error.problems
    series = found.series
    return series.flows, series.times_s.tolist(), repr(series.demands_mbps.tolist()), found.warnings


def test_any_size_of_block_reads_the_same():
    said = ""
    for seed in range(40):
        whole = outcome(data := zipped(untidy_files(seed)))
        with small_blocks(1 + seed % 6 * 7):
            assert outcome(data) == whole, seed
        said += str(whole)
    for words in (
        *("clocks went back", "were merged into", "counters of bytes", "could not be placed"),
        *("with different values", "with the same values", "was added up", "lacks the rest"),
        *("with no row", "empty sample"),
    ):
        assert words in said


def days(count, samples=2):
    def day(first):
        times = (iso_time(START_S + 300 * n) for n in range(first, first + samples))
        return "time,A -> B,B -> C\n" + "".join(f"{time},1,2\n" for time in times)

    return {f"{number}.csv": day(number * samples) for number in range(count)}


def folder_of(files, folder):
    folder.mkdir()
    for name, text in files.items():
        (folder / name).write_text(text)
    return folder


@pytest.mark.parametrize(
    ("limit", "most"),
    [("MAX_SERIES_VALUES", 30), ("MAX_ARCHIVE_LINES", 9), ("MAX_ARCHIVE_BYTES", 200)],
)
def test_limits_grow_only_with_what_lies_on_disk(limit, most, monkeypatch, tmp_path):
    files = days(10)
    (tmp_path / "days.zip").write_bytes(data := zipped(files))
    paths = folder_of(files, tmp_path / "days"), tmp_path / "days.zip"
    monkeypatch.setattr(limits, limit, most)
    for path in paths:
        assert "the limit of" in problems(read_flows, path, TOPOLOGY)[0]
    monkeypatch.setattr(limits, "_BYTES_FOR_A_MULTIPLE", 100)
    for path in paths:
        assert read_flows(path, TOPOLOGY).series.demands_mbps.tolist() == [[1, 2]] * 20
    assert "the limit of" in problems(flows, data, ABC)[0]


def test_a_small_file_cannot_claim_a_long_series(tmp_path):
    rows = "".join(f"{START_S + 300 * n},A,B,{n % 1000},1\n" for n in range(20_001))
    table = f"time,source,target,priority,demand_mbps\n{rows}"
    folder = folder_of({"1.csv": table, "2.csv": ""}, tmp_path / "sparse")
    for path in (folder, folder / "1.csv"):
        assert "the limit of 20,000,000 values" in problems(read_flows, path, TOPOLOGY)[0]


def test_a_zip_that_is_larger_than_a_file_may_be_is_read_in_place(monkeypatch, tmp_path):
    (path := tmp_path / "days.zip").write_bytes(data := zipped(days(10)))
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", len(data) // 2)
    assert len(read_flows(path, TOPOLOGY).series.times_s) == 20
    monkeypatch.setattr(limits, "MAX_FILES", 2)
    assert "the limit of 2 files" in problems(read_flows, path, TOPOLOGY)[0]
    path.write_bytes(data[:-30])
    assert "cut short" in problems(read_flows, path, TOPOLOGY)[0]


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        (
            {n: text.replace("A -> B", "A -> B (bytes_counter)") for n, text in days(4).items()},
            "rates",
        ),
        (
            dict.fromkeys("abcde", "source,target,demand,time\n" + f"A,B,1,{START_S}\n" * 3),
            "one sample",
        ),
    ],
)
def test_what_would_have_to_be_held_whole_is_refused(files, cause, monkeypatch, tmp_path):
    monkeypatch.setattr(limits, "MAX_SERIES_VALUES", 10)
    monkeypatch.setattr(limits, "_BYTES_FOR_A_MULTIPLE", 1)
    assert cause in problems(read_flows, folder_of(files, tmp_path / "days"), TOPOLOGY)[0]


AWKWARD = Series(
    (Flow("=1;0", "A", "B", 0, "udp", estimated=True), Flow('"ö",1', "C", "A", 0, priority=2)),
    START_S + 300.0 * np.arange(7),
    np.array(
        [[np.nan, 0], [1.125, 1e-9], [np.nan, 3], [np.nan, 1 / 3], [5, 6], [0, 7], [8, np.nan]]
    ),
)


@pytest.mark.parametrize(("lines", "tables"), [(1, 7), (4, 4), (6, 3), (99, 1)])
def test_a_zip_of_tables_reads_back_the_same(lines, tables, monkeypatch):
    monkeypatch.setattr(series_zip, "_LINES_IN_A_TABLE", lines)
    with small_blocks(5):
        data = b"".join(series_zip.series_zip(AWKWARD, TOPOLOGY))
    assert len(zipfile.ZipFile(io.BytesIO(data)).namelist()) == tables
    series = flows(data, ABC).series
    assert (series.flows, series.times_s.tolist()) == (AWKWARD.flows, AWKWARD.times_s.tolist())
    assert np.array_equal(series.demands_mbps, AWKWARD.demands_mbps, equal_nan=True)


def test_no_table_in_the_zip_is_too_large_to_read(monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 500)
    archive = zipfile.ZipFile(io.BytesIO(b"".join(series_zip.series_zip(AWKWARD, TOPOLOGY))))
    assert max(entry.file_size for entry in archive.infolist()) <= 500


def test_convert_says_how_to_write_what_one_table_cannot_hold(monkeypatch, tmp_path, capsys):
    (links := tmp_path / "links.csv").write_text(ABC)
    given = [str(links), "--flows", str(folder_of(days(3), tmp_path / "days")), "--table", "flows"]
    monkeypatch.setattr(csv, "MAX_LINES", 12)
    assert main(["convert", *given, "-o", str(tmp_path / "all.csv")])
    assert "--output traffic.zip" in capsys.readouterr().err
    assert not main(["convert", *given, "-o", str(tmp_path / "all.zip")])
    assert read_flows(tmp_path / "all.zip", TOPOLOGY).series.demands_mbps.tolist() == [[1, 2]] * 6
