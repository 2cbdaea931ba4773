"""Rounds of collection, against a mock that fails in every way."""

import itertools
import time

import pytest

from operator_ui.models import CounterSet, PrometheusSource
from operator_ui.services import counters
from operator_ui.services.collecting import client, rounds, sources
from routing_engine.model.counters import Port
from tests.support.mock_prometheus import (
    BY_THE_MINUTE,
    NOON_S,
    matrix,
    mock_prometheus,
    refusal,
    steady,
    steady_mbps,
)

STRANGER = b"<h1>Payroll</h1>"
TOKEN = "s3cr3t-t0ken"


def minutes(first, last, without=()):
    """What `steady` has, by minutes from noon."""
    wanted = [60 * minute for minute in range(first, last + 1) if minute not in without]
    return pytest.approx({time_s: steady_mbps(NOON_S + time_s) for time_s in wanted})


@pytest.fixture
def started(collecting, mock):
    collecting.save(mock.url, login="bearer", secret=TOKEN, **BY_THE_MINUTE)
    assert collecting.tick()["state"] == "collecting"
    return collecting


def test_a_sample_is_taken_once_its_scrapes_are_complete(started, mock):
    assert started.rates() == minutes(-60, -1)
    mock.asked.clear()
    started.tick(29)
    assert mock.asked == []
    status = started.tick(1)
    assert started.rates() == minutes(-60, 0)
    assert status["message"] == "The last sample is of 2026-01-05 12:00 UTC."
    assert not status["is_stale"]


def endless(head, piece, pause_s):
    yield head
    for each in itertools.repeat(piece):
        time.sleep(pause_s)
        yield each


OK = b"HTTP/1.0 200 OK\r\n"
FAULTS = {
    "400": (refusal(400, "bad_data", "1:5: parse error"), "refused the query (400): “1:5: parse"),
    "422": (refusal(422, "execution", "many-to-many"), "(422): “many-to-many”"),
    "503 timeout": (refusal(503, "timeout", "query timed out"), "(503): “query timed out”"),
    "503 starting": ((503, STRANGER), "not ready (503)"),
    "401": ((401, STRANGER), "refused the login"),
    "404": ((404, STRANGER), "no Prometheus at this address"),
    "418": ((418, {"status": "error", "errorType": "x", "error": "Payroll"}), "status 418"),
    "a page": ((200, STRANGER), "not Prometheus's"),
    "other JSON": ((200, {"status": "Payroll"}), "not Prometheus's"),
    "no data": ((200, {"status": "success"}), "not Prometheus's"),
    "no number": (matrix([({}, {NOON_S: "Payroll"})]), "not Prometheus's"),
    "other times": (matrix([({}, {NOON_S + 1: 5})]), "other times"),
    "not HTTP": ([b"SSH-2.0-Payroll\r\n"], "without a whole answer"),
    "cut short": ([OK + b"Content-Length: 99\r\n\r\nPayroll"], "without a whole answer"),
    "the token": (refusal(400, "bad_data", "x" * 235 + TOKEN), "x…”"),
    "warnings": (lambda asked: steady(asked, warnings=["store down"]), "not used: “store down”"),
    "partial": (lambda asked: steady(asked, isPartial=True), "may be incomplete"),
    "huge": (lambda _: endless(OK + b"\r\n", b" " * 2**16, 0), "is over 0.25 MB"),
}
SLOW = {
    "slow body": (lambda _: endless(OK + b"\r\n", b" ", 0.01), "did not answer within 0.2 s"),
    "slow headers": (lambda _: endless(OK, b"x", 0.01), "did not answer within 0.2 s"),
}


@pytest.mark.parametrize("fault", [*FAULTS, *SLOW])
def test_a_fault_is_named_and_loses_nothing(started, mock, monkeypatch, caplog, fault):
    answer, expected = (FAULTS | SLOW)[fault]
    mock.answer = answer if callable(answer) else lambda _: answer
    with monkeypatch.context() as patch:
        patch.setattr(client, "MAX_ANSWER_BYTES", 2**18)
        patch.setattr(client, "ANSWER_S", 0.2 if fault in SLOW else 30)
        status = started.tick(300)
    assert (status["state"], status["is_stale"]) == ("failing", True)
    assert expected in status["last_error"]
    stale = "The counters are stale: the last sample is of 2026-01-05 11:59 UTC."
    assert status["message"] == f"{stale} {status['last_error']}"
    assert status["last_success_at"] == "2026-01-05T12:00:00Z"
    for unsaid in ("Payroll", TOKEN[:4], "127.0.0.1"):
        assert unsaid not in str(status) + caplog.text
    assert started.rates() == minutes(-60, -1)

    mock.answer = steady
    assert started.tick(60)["state"] == "collecting"
    assert started.rates() == minutes(-60, 5)


def test_no_redirect_is_followed_and_no_proxy_or_netrc_used(
    collecting, mock, monkeypatch, tmp_path
):
    (tmp_path / ".netrc").write_text("default login me password mine")
    with mock_prometheus(steady) as other:
        for name in ("http_proxy", "HTTP_PROXY", "ALL_PROXY"):
            monkeypatch.setenv(name, other.url)
        monkeypatch.setenv("no_proxy", "")
        monkeypatch.setenv("NETRC", str(tmp_path / ".netrc"))
        mock.answer = lambda asked: (307, b"", f"Location: {other.url}{asked.path}")
        collecting.save(mock.url, **BY_THE_MINUTE)
        assert "redirects (307)" in collecting.tick()["message"]
    assert other.asked == []
    assert [asked.authorization for asked in mock.asked] == [None]


def test_a_remark_on_a_metrics_name_is_no_warning(started, mock):
    mock.answer = lambda asked: steady(asked, warnings=["PromQL info: might not be a counter"])
    assert started.tick(60)["state"] == "collecting"


def test_tries_grow_rarer_until_somebody_asks(started, mock):
    mock.answer = lambda _: (503, b"")
    started.tick(60)
    mock.asked.clear()
    for _ in range(15):
        started.tick(2)
    assert len(mock.asked) == 4
    started.api.call("post", f"{started.route}now/", status=202)
    started.tick()
    assert len(mock.asked) == 5


def test_a_long_history_comes_in_pages_that_shrink_to_fit(collecting, mock):
    too_many = refusal(422, "execution", "query processing would load too many samples")
    mock.answer = lambda asked: too_many if len(asked.times_s) > 500 else steady(asked)
    collecting.save(mock.url, **BY_THE_MINUTE | {"backfill_days": 1})
    while collecting.tick()["state"] == "catching_up":
        pass
    assert collecting.rates() == minutes(-1440, -1)
    assert 4 < len(mock.asked) < 20


def test_empty_weeks_take_turns_and_stay_under_prometheus_limit(collecting, mock, monkeypatch):
    monkeypatch.setattr(rounds, "TURN_S", 0)
    mock.answer = lambda asked: steady(asked, lambda time_s: time_s > NOON_S - 600)
    collecting.save(mock.url, **BY_THE_MINUTE | {"backfill_days": 30})
    status = collecting.tick()
    assert (status["state"], status["is_stale"], len(mock.asked)) == ("catching_up", True, 1)
    while collecting.tick()["state"] == "catching_up":
        pass
    assert collecting.rates() == minutes(-9, -1)
    assert 1000 < max(len(asked.times_s) for asked in mock.asked) < 11_000


def test_late_samples_are_taken_and_a_hole_stays_a_gap(started, mock):
    mock.answer = lambda asked: steady(asked, lambda time_s: time_s < NOON_S)
    status = started.tick(600)
    assert (status["state"], status["is_stale"]) == ("no_data", True)
    assert "Prometheus answers, but has no newer counters" in status["message"]
    mock.answer = lambda asked: steady(asked, lambda time_s: time_s != NOON_S + 120)
    assert started.tick(60)["state"] == "collecting"
    assert started.rates() == minutes(-60, 10, without=[2])


def test_values_that_are_no_rates_are_gaps(started, mock):
    values = dict(zip(range(NOON_S, NOON_S + 300, 60), ["NaN", "+Inf", -1, 0, 7e6], strict=True))
    mock.answer = lambda _: matrix([({"source": "A", "target": "B"}, values)])
    started.tick(300)
    assert {at: mbps for at, mbps in started.rates().items() if at >= 0} == {180: 0, 240: 7}
    assert "2 negative or infinite rates" in counters.counter_set_of(started.topology).warnings[0]


def test_an_edge_port_that_misses_a_step_does_not_lower_its_routers_traffic(collecting, mock):
    def answer(asked):
        return matrix(
            (
                {"instance": "A", "ifName": name, "ifAlias": "edge"},
                {time_s: 1e6 for time_s in asked.times_s if (name, time_s) != ("e2", NOON_S)},
            )
            for name in ("e1", "e2")
        )

    mock.answer = answer
    collecting.save(mock.url, **BY_THE_MINUTE)
    for _ in range(3):
        collecting.tick(40)
    rates = collecting.rates("A", None)
    assert (rates[-60], rates.get(0), rates[60]) == (2, None, 2)


def test_a_round_that_dies_between_storing_and_noting_doubles_nothing(started):
    cursor_s = started.source.cursor_s
    started.tick(300)
    series_id = counters.counter_set_of(started.topology).series_id
    PrometheusSource.objects.update(cursor_s=cursor_s)
    sources.collect_now(started.topology)
    started.tick()
    assert counters.counter_set_of(started.topology).series_id == series_id
    assert started.source.cursor_s == NOON_S + 240


def test_a_pause_is_caught_up_on(started, mock):
    started.api.call("patch", started.route, {"paused": True})
    status = started.tick(3600)
    assert (status["state"], status["is_stale"]) == ("paused", True)
    assert started.rates() == minutes(-60, -1)
    assert "paused" in started.api.refusal("post", f"{started.route}now/", status=409)
    started.api.call("patch", started.route, {"paused": False})
    assert started.tick()["state"] == "collecting"
    assert started.rates() == minutes(-60, 59)


def test_a_beat_that_does_not_run_is_noticed(started):
    started.now_s += 3600
    status = started.api.get(started.route)["status"]
    assert (status["state"], status["is_stale"]) == ("failing", True)
    assert "schedule is not running" in status["message"]


def test_saving_again_skips_nothing_unless_the_backfill_changes(started, mock):
    started.now_s += 7200
    started.save(mock.url, **BY_THE_MINUTE)
    started.tick()
    assert started.rates() == minutes(-60, 119)
    started.now_s += 7200
    started.save(mock.url, **BY_THE_MINUTE | {"backfill_days": 0})
    started.tick()
    assert started.rates() == minutes(-60, 239, without=range(120, 239))


@pytest.mark.parametrize("change", ["removed", "saved"])
def test_an_answer_to_settings_that_have_since_changed_is_dropped(
    started, mock, monkeypatch, change
):
    def query_range(*arguments, ask=client.Prometheus.query_range):
        if change == "removed":
            started.api.call("delete", started.route)
        else:
            started.save(mock.url, **BY_THE_MINUTE)
        return ask(*arguments)

    monkeypatch.setattr(client.Prometheus, "query_range", query_range)
    started.tick(300)
    assert started.rates() == minutes(-60, -1)
    assert started.stored().ports == (Port("A", "B"),)


def test_no_history_is_read_that_would_not_be_kept(started, mock):
    CounterSet.objects.update(keep_days=1)
    started.save(mock.url, **BY_THE_MINUTE | {"backfill_days": 30})
    assert started.source.cursor_s == NOON_S - 86_400 - 60


def test_the_history_is_read_again_once_its_ports_are_known(collecting, mock):
    port = {"instance": "A", "ifName": "xe-0/0/7"}
    mock.answer = lambda asked: matrix([(port, dict.fromkeys(asked.times_s, 3e6))])
    collecting.save(mock.url, **BY_THE_MINUTE | {"backfill_days": 0.125})
    assert collecting.tick()["state"] == "no_data"
    route = f"topologies/{collecting.topology.pk}/counters/"
    assert [each["interface"] for each in collecting.api.get(route)["unmatched"]] == ["xe-0/0/7"]
    rule = {"router": "A", "interface": "xe-0/0/7", "leads_to": "B"}
    collecting.api.call("post", f"{route}ports/", {"ports": [rule]})
    assert collecting.tick()["state"] == "collecting"
    assert collecting.rates() == dict.fromkeys(range(-3 * 3600, 0, 60), 3)
