"""Reading many cells, rows or files at once gives what reading each by itself does."""

import io
import random
import zipfile
from itertools import permutations

import numpy as np
import pytest

from routing_engine.errors import InputError
from routing_engine.formats import ReadOptions, parse_flows
from routing_engine.formats.tables import like_files, plain_numbers, wide_series
from tests.routing_engine.networks import network

NAMES = ["Oslo", "Rome", "Bern", "Riga", "Kyiv"]
TOPOLOGY = network(*((a, b, 1e6, 1) for a, b in zip(NAMES, [*NAMES[1:], "Oslo"], strict=True)))
PAIRS = list(permutations(NAMES, 2))
TIMES = [f"2026-01-05T{hour:02}:00Z" for hour in range(14)]
HARMLESS = ["", "null", "NaN", "0", "1.250", "1e-3", "007", "5.", "n/a", " 4 ", "2 Gbps", '"3"']
HARMFUL = ["-1", "1e99", "many", "1.2.3", "e", "+", '"1,5"', '"1,250"', "1,2"]


class Table:
    """Mostly plain numbers, in one of several styles, with a few odd cells and lines."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.delimiter, self.mark = rng.choice([",.", ",.", ",.", ";,", "\t."])
        self.unit = rng.choice(["Mbps", "kbps", "Gbps", "bytes/s", "GB/day"])
        self.odd, self.digits = HARMLESS + HARMFUL * (seed % 4 == 3), rng.choice([0, 2, 3, 12])
        self.options = ReadOptions(decimal_mark=rng.choice([None, None, None, ".", ","]))

    def rate(self):
        rng = self.rng
        plain = f"{rng.lognormvariate(3, 3):.{self.digits}f}"
        return (rng.choice(self.odd) if rng.random() < 0.01 else plain).replace(".", self.mark)

    def text(self, heading, rows):
        lines = [self.delimiter.join(row) for row in rows]
        for _ in range(self.rng.choice([0, 0, 3]) * (len(lines) > len(NAMES))):
            at = self.rng.randrange(len(lines))
            lines.insert(at, self.rng.choice(["", "# a remark", f"#{lines[at]}", lines[at]]))
        return "\n".join([self.delimiter.join(heading), *lines, ""]).encode()

    def wide(self):
        heading = ["time", *(f"{a} -> {b} ({self.unit})" for a, b in PAIRS)]
        return self.text(heading, ([time, *(self.rate() for _ in PAIRS)] for time in TIMES))

    def long(self):
        cells = [(time, pair) for time in TIMES for pair in PAIRS]
        if self.rng.random() < 0.4:
            cells.sort(key=lambda cell: cell[1])
        heading = ["time", "source", "target", f"demand ({self.unit})"]
        rows = [[time, *pair, self.rate()] for time, pair in cells]
        if self.rng.random() < 0.3:
            heading, rows = ["date", *heading], [[*x[0][:-1].split("T"), *x[1:]] for x in rows]
        if extra := self.rng.choice(["", "", "id", "lsp", "poller"]):
            heading, rows = [*heading, extra], [[*x, self.rng.choice("xxxxy")] for x in rows]
        return self.text(heading, rows)

    def matrices(self):
        def matrix():
            rows = ([a, *("0" if a == b else self.rate() for b in NAMES)] for a in NAMES)
            return self.text(["", *NAMES], rows)

        return self.zipped(matrix)

    def lists(self):
        heading = ["source", "target", f"demand ({self.unit})"]
        return self.zipped(lambda: self.text(heading, ([*x, self.rate()] for x in PAIRS)))

    def zipped(self, sample):
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            for time in TIMES[:4]:
                archive.writestr(f"traffic-{time.replace(':', '')}.csv", sample())
        return packed.getvalue()


def outcome(data, options):
    try:
        found = parse_flows(data, "traffic", TOPOLOGY, options)
    except InputError as error:
        # Of the cells that could be read in two ways, either reading may name any.
        return sorted("unclear" if "could be" in x else x for x in error.problems), np.empty(0)
    series = found.series
    return (found.warnings, series.flows, series.times_s.tolist()), series.demands_mbps


@pytest.mark.parametrize("layout", ["wide", "long", "matrices", "lists"])
def test_the_values_warnings_and_faults_are_the_same(layout, monkeypatch):
    at_once, rates_mbps, read = [], plain_numbers.rates_mbps, 0

    def counted(text, factor):
        at_once.extend([] if (found := rates_mbps(text, factor)) is None else found)
        return found

    for seed in range(16):
        data = getattr(table := Table(seed), layout)()
        with monkeypatch.context() as patch:
            patch.setattr(plain_numbers, "rates_mbps", counted)
            patch.setattr(wide_series, "MANY_PAIRS", 10)
            said, mbps = outcome(data, table.options)
        with monkeypatch.context() as patch:
            patch.setattr(plain_numbers, "listed", lambda *_: None)
            patch.setattr(like_files.LikeFiles, "of", lambda *_: None)
            expected, expected_mbps = outcome(data, table.options)
        assert said == expected, seed
        np.testing.assert_allclose(mbps, expected_mbps, 1e-15, err_msg=str(seed))
        read += mbps.size
    assert len(at_once) > read / 20 > 20
