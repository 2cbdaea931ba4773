"""The store of samples, against a plain dict."""

import math
import random

import numpy as np
import pytest

from operator_ui.errors import ConflictError
from operator_ui.models import Blob, BlobPart, chunks
from operator_ui.models.sample_table import Clash, SampleTable

pytestmark = pytest.mark.usefixtures("db", "small_chunks")


def filled(rows):
    """Each gap gets its column's last number, or else its first."""
    columns = []
    for column in zip(*rows, strict=True):
        last, values = next((v for v in column if not math.isnan(v)), math.nan), []
        for value in column:
            values.append(last := last if math.isnan(value) else value)
        columns.append(values)
    return np.array(columns).T


def reopened(table):
    digest = table.store().digest
    chunks.load_chunk.cache_clear()
    chunks.load_page.cache_clear()
    return SampleTable.open(digest)


def random_rows(rng, times_s, width, gaps):
    def value(column):
        return math.nan if rng.random() < gaps[column] else float(rng.randrange(1000))

    return {time_s: [value(column) for column in range(width)] for time_s in times_s}


def arrays(rows):
    return np.array(sorted(rows), float), np.array([rows[time_s] for time_s in sorted(rows)])


def assert_holds(table, rows):
    times_s, values = arrays(rows)
    np.testing.assert_array_equal(table.times_s, times_s)
    np.testing.assert_array_equal(table.read(), values)
    peaks = list(table.peaks())
    known = np.nan_to_num(values)
    np.testing.assert_array_equal(np.max([each for each, _ in peaks], axis=0), known.max(axis=0))
    for highest, at in peaks:
        assert (known[at, np.arange(table.width)] == highest)[highest > 0].all()
    if table.fills:
        measured = ~np.isnan(values).all(axis=0)
        assert table.measured_columns.tolist() == measured.tolist()
        assert table.missing_count == np.isnan(values).sum()
        stand_ins = table.read(filled=True)
        np.testing.assert_array_equal(stand_ins[:, measured], filled(values)[:, measured])
        np.testing.assert_array_equal(table.totals, stand_ins.sum(axis=1))


@pytest.mark.parametrize("seed", range(40))
def test_any_order_of_additions_and_drops_gives_what_a_dict_does(seed):
    rng, fills = random.Random(seed), seed % 4 > 0
    gaps, width = [rng.choice([0, 0.3, 0.9, 0.97]) for _ in range(40)], rng.randint(1, 3)
    rows = random_rows(rng, rng.sample(range(60), rng.randint(1, 30)), width, gaps)
    times_s, values = arrays(rows)
    if fills:
        table = SampleTable.filling(times_s, values.__getitem__)
    else:
        table = SampleTable().merged(times_s, values, Clash.REFUSE).table
    for _ in range(14):
        if rng.random() < 0.25:
            first_s = rng.choice(sorted(rows)[:12])
            table, rows = table.since(first_s), {t: row for t, row in rows.items() if t >= first_s}
        else:
            width += rng.random() < 0.2
            absent = 0.0 if fills else math.nan
            rows = {t: row + [absent] * (width - len(row)) for t, row in rows.items()}
            start = rng.choice([max(rows) + 1, max(min(rows) - 5, 0), min(rows)])
            given = random_rows(
                rng, rng.sample(range(start, start + 40), rng.choice([1, 2, 15])), width, gaps
            )
            if (clash := rng.choice([Clash.UPDATE, Clash.REPLACE])) is Clash.UPDATE:
                new = {
                    t: np.where(np.isnan(r), rows.get(t, r), r).tolist() for t, r in given.items()
                }
            else:
                new = given
            table, added_s, changed_s = table.merged(*arrays(given), clash)
            assert added_s.tolist() == sorted(new.keys() - rows.keys())
            assert changed_s.tolist() == [
                t for t in sorted(new) if t in rows and str(rows[t]) != str(new[t])
            ]
            rows |= new
        assert_holds(table := reopened(table) if rng.random() < 0.5 else table, rows)
        start = rng.randrange(len(rows))
        some = slice(start, rng.randint(start + 1, len(rows)))
        span = table.scaled(3).span(some)
        np.testing.assert_array_equal(span.times_s, table.times_s[some])
        np.testing.assert_array_equal(span.read(filled=True), 3 * table.read(some, filled=True))
        np.testing.assert_array_equal(span.read()[1:], 3 * table.read(some)[1:])


def test_columns_are_found_by_their_keys():
    table = SampleTable().merged(np.array([5.0]), np.array([[1.0, 2]]), Clash.UPDATE, "ab").table
    later = reopened(table).merged(
        np.array([0.0, 5]), np.array([[3.0, 4], [5, 6]]), Clash.UPDATE, "ca"
    )
    table = reopened(later.table)
    assert table.keys == ("a", "b", "c")
    np.testing.assert_array_equal(table.read(), [[4, np.nan, 3], [6, 2, 5]])


def counting(samples):
    times_s = np.arange(samples, dtype=float)
    return reopened(SampleTable.filling(times_s, np.outer(times_s, [1, 2]).__getitem__))


def test_another_row_at_a_time_is_refused_and_the_same_one_is_not():
    table = counting(10)
    again = table.merged(np.array([4.0]), np.array([[4.0, 8]]), Clash.REFUSE)
    assert again.table.pack().digest == table.pack().digest
    with pytest.raises(ConflictError, match="1970-01-01T00:00:04Z"):
        table.merged(np.array([4.0]), np.array([[4.0, np.nan]]), Clash.REFUSE)


@pytest.mark.parametrize("time_s", [-1, 300.5, 601])
def test_a_row_costs_a_few_chunks_wherever_it_goes(time_s):
    table, stored = counting(601), Blob.objects.count()
    table.merged(np.array([time_s]), np.array([[np.nan, 1]]), Clash.REFUSE).table.since(2).store()
    assert chunks.load_chunk.cache_info().misses <= 8
    assert Blob.objects.count() - stored <= 7


def test_a_span_reads_and_keeps_only_its_own_chunks():
    span = counting(600).span(slice(301, 320))
    assert chunks.load_chunk.cache_info().misses <= 7
    pages = BlobPart.objects.filter(whole=span.store()).values("part")
    assert BlobPart.objects.filter(whole__in=pages).count() == 7


def test_rows_that_come_in_reverse_leave_no_crumbs():
    table = counting(3)
    for time_s in range(-1, -60, -1):
        table = table.merged(np.array([float(time_s)]), np.ones((1, 2)), Clash.REFUSE).table
    assert sum(len(page.entries) for page in table.pages) <= 31
