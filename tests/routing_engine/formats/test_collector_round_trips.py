"""One random series reads back the same from every collector, and no damage to it is a crash."""

import json
import random
from contextlib import suppress
from itertools import permutations

import pytest

from routing_engine.errors import InputError
from routing_engine.formats.described_tables import describe_tables
from tests.routing_engine.formats.helpers import flows, over_time, problems
from tests.routing_engine.formats.saving import OF_ANY_TEXT
from tests.support import collector_text as text_of

NODES = ("Oslo", "new-york", "Köln_1")
LINKS = "source,target,capacity_mbps\nOslo,new-york,1e5\nnew-york,Köln_1,1e5\nKöln_1,Rome,1e5\n"
IN_BITS, IN_BYTES = {"demand_unit": "bps"}, {"columns": ("bytes=demand:bytes/5min",)}
# These have an end, so that a cut shows.
CLOSED = {
    text_of.prometheus: IN_BITS,
    text_of.akvorado: IN_BITS,
    text_of.rrd_xml: IN_BITS,
    text_of.rrd_json: IN_BITS,
    text_of.pmacct_json: IN_BYTES,
}
WRITERS = CLOSED | {
    text_of.pmacct_sql: IN_BYTES,
    text_of.grafana_rows: IN_BITS,
    text_of.grafana_joined: IN_BITS,
}
ODD_VALUES = (None, True, -1, 1e308, 10**400, "", "x", "\ud800", [], [[]], {}, {"a": {}}, "NaN")


def each(writers):
    return pytest.mark.parametrize("write", writers, ids=lambda write: write.__name__)


def random_series(seed, with_gaps=False):
    """The first pair and the first sample are complete."""
    chance = random.Random(seed)
    first_s = 1_700_000_100 + 300 * chance.randrange(10_000)
    times_s = [first_s + 300 * step for step in range(chance.randint(2, 4))]
    pairs = chance.sample(list(permutations(NODES, 2)), chance.randint(2, 5))
    rates = {pair: [8 * chance.randint(1, 10**8) for _ in times_s] for pair in pairs}
    for pair in pairs[1:] if with_gaps else ():
        rates[pair][chance.randrange(1, len(times_s))] = chance.choice((None, 0))
    return times_s, rates


def assert_same(imported, times_s, rates):
    assert imported.series.times_s.tolist() == times_s
    assert over_time(imported) == {
        f"{source}>{target}": pytest.approx([bps and bps / 1e6 for bps in values], abs=1e-10)
        for (source, target), values in rates.items()
    }


@each(WRITERS)
def test_a_random_series_reads_back_the_same(write):
    for seed in range(12):
        series = random_series(seed, with_gaps=write is not text_of.akvorado)
        assert_same(flows(write(*series), LINKS, **WRITERS[write]), *series)


@each(WRITERS)
def test_however_it_was_saved(write):
    series = random_series(1)
    for save in OF_ANY_TEXT:
        content = save(write(*series).replace("\r\n", "\n"))
        assert_same(flows(content, LINKS, **WRITERS[write]), *series)


@each(CLOSED)
def test_a_file_that_is_cut_short_is_refused(write):
    text = write(*random_series(2)).rstrip()
    line_ends = [i for i, character in enumerate(text) if character == "\n"]
    for length in {*line_ends, *range(60, len(text), 23)}:
        assert "cut short" in problems(flows, text[:length], LINKS, **WRITERS[write])[0]


@each(WRITERS)
def test_no_cut_is_a_crash(write):
    text = write(*random_series(3))
    for length in range(1, len(text), 29):
        with suppress(InputError):
            flows(text[:length], LINKS, **WRITERS[write])


def with_one_value_changed(node, chance):
    if not isinstance(node, dict | list) or not node or chance.random() < 0.15:
        return chance.choice(ODD_VALUES)
    key = chance.choice(list(node) if isinstance(node, dict) else range(len(node)))
    node[key] = with_one_value_changed(node[key], chance)
    return node


@each([text_of.prometheus, text_of.akvorado, text_of.rrd_json, text_of.pmacct_json])
def test_no_value_of_another_type_is_a_crash(write):
    text = write(*random_series(4))
    documents = text.splitlines() if write is text_of.pmacct_json else [text]
    for seed in range(80):
        chance, damaged = random.Random(seed), list(documents)
        line = chance.randrange(len(damaged))
        damaged[line] = json.dumps(with_one_value_changed(json.loads(damaged[line]), chance))
        content = "\n".join(damaged).encode()
        describe_tables(content, "flows", "flows")
        with suppress(InputError):
            flows(content, LINKS, **WRITERS[write])
