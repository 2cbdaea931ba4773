"""Any series reads back the same in every layout, and no damage to one is a crash."""

from datetime import UTC, datetime
from itertools import permutations

from hypothesis import given, settings
from hypothesis import strategies as st

from routing_engine.errors import InputError
from tests.routing_engine.formats.helpers import flows, over_time, zipped

NODES = ("Oslo", "new-york", "Köln_1")
LINKS = "source,target\nOslo,new-york\nnew-york,Köln_1\n"
QUICK = settings(max_examples=40, derandomize=True, deadline=None, database=None)
TIME_FORMATS = ("%Y-%m-%dT%H:%M:%SZ", "%Y%m%d-%H%M", "%d/%m/%Y %I:%M %p", "%d %b %Y %H:%M")
PIECES = [*',;"\n :/-.0T', "", "1e999", "null", "9" * 25, "Total", "->", "{", "PM", "time", "²"]


@st.composite
def any_series(draw):
    """Return times and each pair's values. The first pair and the first sample are complete."""
    steps = draw(st.lists(st.integers(0, 10**6), min_size=2, max_size=6, unique=True))
    pairs = draw(st.lists(st.sampled_from([*permutations(NODES, 2)]), min_size=1, unique=True))
    rate = st.integers(1, 10**9).map(lambda kbps: kbps / 1000) | st.floats(1e-9, 1e9)
    values = {
        pair: [draw(rate | st.just(0) | st.none() if i and j else rate) for i in range(len(steps))]
        for j, pair in enumerate(pairs)
    }
    return [1_500_000_000 + 300 * step for step in sorted(steps)], values


def cell(mbps):
    return "" if mbps is None else repr(mbps)


def layouts(times_s, values, time_format):
    moments = [datetime.fromtimestamp(time_s, UTC) for time_s in times_s]
    long = ["time,source,target,demand_mbps"]
    wide = [",".join(["Time", *(f"{a}-{b} (Mbps)" for a, b in values)])]
    files = {}
    for i, moment in reversed([*enumerate(moments)]):
        time = moment.strftime(time_format)
        rows = [f"{a},{b},{cell(mbps[i])}" for (a, b), mbps in values.items() if mbps[i] != 0]
        long += [f"{time},{row}" for row in rows]
        wide.append(",".join([time, *(cell(mbps[i]) for mbps in values.values())]))
        files[f"tm-{moment:%Y%m%d-%H%M}.csv"] = "\n".join(["source,target,Mbps", *rows, ""])
    return "\n".join(long), "\n".join(wide), zipped(files)


@QUICK
@given(any_series(), st.sampled_from(TIME_FORMATS))
def test_long_wide_and_zipped_read_back_the_same(drawn, time_format):
    times_s, values = drawn
    for content in layouts(times_s, values, time_format):
        imported = flows(content, LINKS, date_order="dmy")
        assert imported.series.times_s.tolist() == times_s
        assert over_time(imported) == {f"{a}>{b}": mbps for (a, b), mbps in values.items()}
        assert imported.flows == imported.series.matrix()[0]


@settings(QUICK, max_examples=200)
@given(any_series(), st.sampled_from(TIME_FORMATS), st.integers(0, 1), st.data())
def test_a_damaged_table_is_read_or_refused_by_name(drawn, time_format, layout, data):
    text = layouts(*drawn, time_format)[layout]
    for piece in data.draw(st.lists(st.sampled_from(PIECES), min_size=1, max_size=3)):
        start = data.draw(st.integers(0, len(text)))
        text = text[:start] + piece + text[start + data.draw(st.integers(0, 12)) :]
    try:
        imported = flows(text, LINKS, date_order="dmy")
    except InputError as error:
        assert all(problem.startswith("flows") for problem in error.problems)
    else:
        assert imported.flows
