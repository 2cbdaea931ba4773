"""Windows and the hours of the week, held against a calendar that reads one sample at a time."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from routing_engine import InputError, Series, assess_network
from routing_engine.evaluation.verdict import judge
from routing_engine.evaluation.week import by_hour_of_week
from routing_engine.model.window import DAY_S, HOUR_S, WEEK_S, Window
from tests.routing_engine.backbones import seeds
from tests.routing_engine.by_hand import MONDAY_S
from tests.routing_engine.networks import network, udp

ZONES = (
    *("UTC", "Europe/Berlin", "America/St_Johns"),
    *("Asia/Kathmandu", "Australia/Lord_Howe", "America/Los_Angeles"),
)
# A to B has 10 Mbps, and 5 by C: so up to 4 is safe, and up to 8 while nothing fails.
TRIANGLE = network(("A", "B", 10, 1), ("A", "C", 5, 1), ("C", "B", 5, 1))
WEEK = MONDAY_S + 300.0 * np.arange(2016)


def unix_s(text):
    return datetime.fromisoformat(text).timestamp()


def clock(time_s, zone):
    moment = datetime.fromtimestamp(time_s, ZoneInfo(zone))
    return moment.weekday(), moment.hour, moment.minute


def assessed(times_s, mbps, window=None):
    series = Series((udp("f", "A", "B", 0),), times_s, np.array(mbps, float)[:, None])
    return assess_network(TRIANGLE, series, ["links"], window=window)


def some_samples(rng):
    """From three days to three weeks around a change of the clocks, with a gap."""
    start_s = unix_s(rng.choice(["2026-03-01", "2026-03-24", "2026-10-20"]) + "T00:00Z")
    times_s = start_s + np.arange(0, rng.integers(3, 22) * DAY_S, rng.choice([900, 3600, 10_800]))
    first = rng.integers(1, len(times_s) - 10)
    return np.delete(times_s, slice(first, first + rng.integers(9))).astype(float)


def test_both_ends_count_and_either_may_be_left_open():
    def chosen(start, end):
        return np.flatnonzero(Window.read(start, end).samples(WEEK)).tolist()

    assert chosen("2026-01-05T00:05", "2026-01-05T00:15") == [1, 2, 3]
    assert chosen("2026-01-05T00:05:01", "2026-01-05T00:14:59") == [2]
    assert chosen("2026-01-05T01:05+01:00", str(MONDAY_S + 300)) == [1]
    assert chosen(None, "2026-01-05T00:05Z") == [0, 1]
    assert chosen("2026-01-11T23:50", None) == [2014, 2015]
    assert chosen("2026-01-06", "2026-01-06") == list(range(288, 576))


def test_a_series_with_no_dates_stands_for_no_day():
    times_s = WEEK - MONDAY_S
    assert np.flatnonzero(Window.read("0", "600").samples(times_s)).tolist() == [0, 1, 2]
    with pytest.raises(InputError, match="has no dates"):
        Window.read("2026-01-08T01:00", "2026-01-08T02:00").samples(times_s)
    assert by_hour_of_week(assessed(times_s, [1] * len(times_s)), 0.8, "UTC", MONDAY_S).safest == ()


def test_an_hour_that_the_clocks_repeat_counts_both_times():
    window = Window.read("2026-10-25T02:15", "2026-10-25T02:45", "Europe/Berlin")
    assert (window.from_s, window.until_s) == (
        unix_s("2026-10-25T00:15Z"),
        unix_s("2026-10-25T01:45Z"),
    )


@pytest.mark.parametrize(
    ("start", "end", "zone", "words"),
    [
        (
            "2026-01-06",
            "2026-01-05",
            "UTC",
            "ends at Mon 2026-01-05 23:59:59 UTC, before it starts",
        ),
        ("Tuesday", None, "UTC", "start: expected a time such as"),
        (None, "2026-13-01", "UTC", "end: expected a time such as"),
        ("9999-01-01", None, "UTC", "between 1970 and 2200"),
        ("0001-01-01", None, "Asia/Tokyo", "between 1970 and 2200|expected a time"),
        ("2026-01-05", None, "Europe", "no time zone 'Europe'"),
        ("2026-01-05", None, "", "no time zone ''"),
        ("2026-02-01", None, "UTC", "needs an end"),
        ("2025-01-01", "2025-01-02", "UTC", "No sample lies in the window. The series runs from"),
        ("2026-01-05T00:01", "2026-01-05T00:04", "UTC", "No sample lies"),
    ],
)
def test_a_window_that_makes_no_sense_is_refused(start, end, zone, words):
    with pytest.raises(InputError, match=words):
        Window.read(start, end, zone).samples(WEEK)


@pytest.mark.parametrize(
    ("step_s", "missing", "unmeasured"),
    [
        (300, [], ""),
        (300, [5, 6, 20], ""),
        (300, range(12, 24), "1 h"),
        (300, range(12), "1 h"),
        (300, range(37, 49), "1 h"),
        (300, [n for n in range(48) if n % 3], "2.7 h"),
        (3600, [], ""),
        *((3600, [n], "1 h") for n in (0, 2)),
        (3600, [3, 4], "2 h"),
    ],
)
@pytest.mark.parametrize("weeks_later", [0, 3])
def test_a_gap_of_an_hour_or_of_half_the_window_is_named(step_s, missing, unmeasured, weeks_later):
    times_s = MONDAY_S + np.arange(0.0, WEEK_S, step_s)
    times_s = np.delete(times_s, [DAY_S // step_s + each for each in missing])
    from_s = MONDAY_S + DAY_S + weeks_later * WEEK_S
    said = Window(from_s, from_s + 4 * HOUR_S).coverage(times_s).unmeasured
    assert said == (unmeasured and f"No sample stands for {unmeasured} of the window.")


def test_a_window_that_has_begun_takes_its_rest_from_the_week_before():
    window = Window.read("2026-01-11T23:00", "2026-01-12T01:00")
    assert np.flatnonzero(window.samples(WEEK)).tolist() == [*range(13), *range(2004, 2016)]
    coverage = window.coverage(WEEK)
    assert coverage.text.endswith("12 samples, and 13 samples at the same hours of 1 past week")
    assert (coverage.uses_past_weeks, coverage.unmeasured) == (True, "")
    assert window.coverage(WEEK[288:]).unmeasured == "No sample stands for 1 h of the window."


@pytest.mark.parametrize("seed", seeds(18))
def test_a_future_window_has_the_samples_that_the_clocks_show_in_it(seed):
    rng, zone = np.random.default_rng(seed), ZONES[seed % len(ZONES)]
    times_s = some_samples(rng)
    clocks = [clock(time_s, zone) for time_s in times_s]
    for day in ("2027-01-10", "2027-07-06", "2027-03-13", "2027-03-27", "2027-10-30"):
        start = datetime.fromisoformat(day) + timedelta(minutes=15 * int(rng.integers(20, 96)))
        end = start + timedelta(minutes=15 * int(rng.integers(12, 200)))
        window = Window.read(start.isoformat(), end.isoformat(), zone)
        moments_s = np.arange(window.from_s, window.until_s + 1, 900)
        shown = {clock(time_s, zone) for time_s in moments_s}
        if not any(expected := [each in shown for each in clocks]):
            continue
        chosen = window.samples(times_s)
        if len({datetime.fromtimestamp(x, ZoneInfo(zone)).utcoffset() for x in moments_s}) == 1:
            assert chosen.tolist() == expected
        else:  # the clocks change, and an hour more may be taken
            assert chosen[expected].all()


@pytest.mark.parametrize("seed", seeds(12))
def test_each_hour_of_the_week_has_the_worst_of_its_samples(seed):
    rng, zone = np.random.default_rng(seed), ZONES[seed % len(ZONES)]
    times_s = some_samples(rng)
    mbps, by_hour = rng.choice([3, 4, 7, 9], len(times_s), p=[0.8, 0.1, 0.07, 0.03]), {}
    for time_s, each in zip(times_s, mbps, strict=True):
        by_hour.setdefault(clock(time_s, zone)[:2], []).append(each)
    found = assessed(times_s, mbps, Window(times_s[0], times_s[0]))
    hours = by_hour_of_week(found, 0.8, zone, 0).hours
    assert [(each.weekday, each.hour) for each in hours] == [divmod(n, 24) for n in range(168)]
    for hour in hours:
        own = by_hour.get((hour.weekday, hour.hour), [])
        most = max(own, default=None)
        safety = {None: "unknown", 3: "safe", 4: "safe", 7: "safe_unless", 9: "not_safe"}[most]
        assert (hour.samples, hour.safety) == (len(own), safety)
        loads = (most / 10, most / 5) if own else (None, None)
        assert (hour.busiest, hour.busiest_under_failure) == pytest.approx(loads)


@pytest.mark.parametrize("seed", seeds(12))
def test_a_suggested_window_gets_the_verdict_that_was_promised(seed):
    rng, zone = np.random.default_rng(seed), ZONES[seed % len(ZONES)]
    times_s, length = some_samples(rng), int(rng.integers(1, 9))
    mbps = rng.uniform(1, rng.choice([4.5, 9, 14]), len(times_s))
    week = by_hour_of_week(assessed(times_s, mbps), 0.8, zone, 0, length)
    assert len(week.safest) == 3
    for each in week.safest:
        window = Window.read(each.from_time, each.until_time, zone)
        found = assessed(times_s, mbps, window)
        assert window.from_s > times_s[-1]
        assert judge(found, TRIANGLE, 0.8).safety == each.hours.safety != "unknown"
        assert (len(found.times), found.peak_utilisation) == (
            each.hours.samples,
            each.hours.busiest,
        )


@pytest.mark.parametrize(
    ("today", "day"), [("03-23", "04-05"), ("10-19", "11-01"), ("06-01", "06-07")]
)
@pytest.mark.parametrize("hour", [0, 2])
def test_the_quietest_hours_are_suggested_for_a_night_on_which_the_clocks_stay(today, day, hour):
    zone = "Europe/Berlin"
    mbps = [1 if (6, hour, 0) <= clock(x, zone) <= (6, hour + 4, 0) else 9 for x in WEEK]
    after_s = datetime.fromisoformat(f"2026-{today}").replace(tzinfo=UTC).timestamp()
    best, *others = by_hour_of_week(assessed(WEEK, mbps), 0.8, zone, after_s).safest
    assert best.text == f"Sunday 0{hour}:00 to 0{hour + 4}:00"
    assert best.from_time.startswith(f"2026-{day}T0{hour}:00")
    assert [each.hours.safety for each in (best, *others)] == ["safe", "not_safe", "not_safe"]
    found = assessed(WEEK, mbps, Window.read(best.from_time, best.until_time, zone))
    assert judge(found, TRIANGLE, 0.8).safety == "safe"
