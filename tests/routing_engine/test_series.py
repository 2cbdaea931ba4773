import numpy as np
import pytest

from routing_engine import InputError, Series
from tests.routing_engine.networks import udp

FLOWS = (udp("1", "A", "B", 0), udp("2", "B", "A", 0))
NAN = np.nan


def series(times_s, *rows):
    return Series(FLOWS, np.array(times_s, float), np.array(rows, float))


def demands(flows):
    return [flow.demand_mbps for flow in flows]


def test_one_matrix_is_the_busiest_a_chosen_one_or_the_percentile_and_says_which():
    rising = series(300 * np.arange(40), *([n + 1, 80 - 2 * n] for n in range(40)))
    for sample, expected, words in (
        ("busiest", [1, 80], "that of 1970-01-01 00:00 UTC, the most in all of the 40 samples"),
        ("1970-01-01T01:10+01:00", [3, 76], "that of 1970-01-01 00:10 UTC, chosen"),
        ("p95", [38, 76], "each flow's 95th percentile"),
    ):
        flows, which = rising.matrix(sample)
        assert demands(flows) == expected
        assert words in which


def test_a_value_that_was_not_measured_is_not_zero():
    patchy = series([0, 60, 120, 180], [NAN, 1], [5, NAN], [NAN, NAN], [2, 3])
    assert patchy.filled_mbps.tolist() == [[5, 1], [5, 1], [5, 1], [2, 3]]
    assert demands(patchy.matrix("p95")[0]) == [5, 3]
    assert list(patchy.remarks()) == [
        "Values that were not measured: 4 of 8. "
        "In their place a flow keeps its last measured value, or else its first."
    ]


def test_gaps_are_reported():
    (remark,) = series([0, 300, 600, 1800, 2100], *[[1, 1]] * 5).remarks()
    assert "1, in place of 3 samples at one every 300 s" in remark
    assert "1970-01-01 00:10 UTC to 1970-01-01 00:30 UTC" in remark


@pytest.mark.parametrize(
    ("sample", "cause"),
    [("peak", "expected busiest, p95 or a time"), ("1970-01-01T00:04", "nearest is at 1970")],
)
def test_a_sample_that_is_not_there_is_refused(sample, cause):
    with pytest.raises(InputError, match=cause):
        series([0, 300], [1, 1], [2, 2]).matrix(sample)


@pytest.mark.parametrize(
    ("times_s", "rows", "cause"),
    [
        ([5, 5], [[1, 1], [1, 1]], "should rise"),
        ([-5], [[1, 1]], "between 1970"),
        ([0], [[1, -1]], "0 or more"),
        ([0], [[1, NAN]], "flow 2: it is never measured"),
        ([0, 1], [[1, 1]], "a row for each time"),
    ],
)
def test_what_is_no_series_is_refused(times_s, rows, cause):
    with pytest.raises(InputError, match=cause):
        series(times_s, *rows)
