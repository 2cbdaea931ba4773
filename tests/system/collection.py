"""Collecting from Prometheus, by the beat of a real `serve`."""

import csv
import time
from contextlib import suppress
from datetime import datetime

import psutil
import pytest

from operator_ui.jobs.periodic import lock_of
from routing_engine.model.records import topology_to_record
from tests.operator_ui.triangle import NETWORK
from tests.support.aged import database_of
from tests.support.mock_prometheus import BY_THE_MINUTE, mock_prometheus, steady
from tests.support.prometheus import Prometheus, needs_prometheus, scraped, snmp_labels

STEP_S = 2
MBPS = {"AB": 6, "AC": 2, "BA": 3, "BC": 1, "CA": 1, "CB": 3}


def scrapes(times_s):
    for (router, other), mbps in MBPS.items():
        labels = snmp_labels(router, f"eth{'ABC'.index(other)}", f"to {other}")
        totals = [(time_s, mbps * 125_000 * (time_s - times_s[0])) for time_s in times_s]
        yield from scraped("ifHCOutOctets", labels, totals)


def beat_of(server):
    for process in server.descendants():
        with suppress(psutil.NoSuchProcess):
            if "operator_ui.server.beat" in process.cmdline():
                return process
    raise AssertionError("there is no beat")


def unix_s(text):
    return datetime.fromisoformat(text).timestamp() if text else 0


class WithTriangle:
    @pytest.fixture
    def route(self, site):
        added = site.client.post("topologies/", name="Counted", network=topology_to_record(NETWORK))
        yield f"topologies/{added['id']}/"
        site.client.call("DELETE", f"topologies/{added['id']}/?confirm=true")


class Collection(WithTriangle):
    @needs_prometheus
    def test_no_sample_is_lost_while_prometheus_and_the_beat_are_away(self, site, route, tmp_path):
        client, wait_for = site.client, site.server.wait_for

        def status():
            return client.get(f"{route}collection/")["status"]

        def collect_until(time_s):
            client.post(f"{route}collection/now/")
            wait_for(lambda: unix_s(status()["last_sample_time"]) >= time_s, "a new sample")

        def estimated():
            counters = client.get(f"{route}counters/")
            return not counters["pending_sample_count"] and counters

        now_s = int(time.time())
        with Prometheus(tmp_path, scrapes(range(now_s - 120, now_s + 900))) as prometheus:
            settings = {"step_s": STEP_S, "delay_s": 0, "backfill_days": 60 / 86_400}
            client.call("PUT", f"{route}collection/", {"address": prometheus.url, **settings})
            saved_s = time.time()
            collect_until(now_s - STEP_S)

            prometheus.stop()
            stopped_s = time.time()
            wait_for(lambda: "cannot be reached" in status()["message"], "the failure")
            beat_of(site.server).kill()
            wait_for(lambda: time.time() > stopped_s + 2 * STEP_S, "samples to be missed")
            prometheus.start()
            collect_until(back_s := time.time() - STEP_S)
            assert status()["state"] in ("collecting", "catching_up")
            client.call("PATCH", f"{route}collection/", {"paused": True})

        # A page that was on its way may still be stored, after the samples that are checked.
        counters = wait_for(estimated, "the estimate")
        table = csv.DictReader(client.request("GET", f"{route}counters/export/").text.splitlines())
        rows = [row for row in table if unix_s(row["time"]) < back_s + STEP_S]
        first_s = int(unix_s(rows[0]["time"]))
        assert first_s <= saved_s - 60
        times_s = [each for each in range(first_s, now_s + 900, STEP_S) if each < back_s + STEP_S]
        assert sorted(
            (unix_s(row["time"]), row["source"] + row["target"], float(row["mbps"])) for row in rows
        ) == [
            (time_s, ends, pytest.approx(mbps)) for time_s in times_s for ends, mbps in MBPS.items()
        ]

        flow_set = client.get(f"flow-sets/{counters['flow_set']}/")
        assert flow_set["sample_count"] >= len(times_s)
        job = client.wait_for_success(client.post("assessments/", flow_set=flow_set["id"]))
        summary = client.get(f"assessments/{job['id']}/")["summary"]
        # A to B has 6 of 10 Mbps. With that circuit down, A to C has 8 and C to B 9.
        assert summary["peak_utilisation"] == pytest.approx(0.6, abs=0.03)
        assert summary["max_utilisation"] == pytest.approx(0.9, abs=0.04)


class OneCollector(WithTriangle):
    def test_a_server_does_not_collect_while_another_does(self, site, route):
        lock = lock_of("operator_ui.services.collecting.rounds.collect_due")
        with mock_prometheus(steady) as mock:
            with database_of(site) as other_server:
                other_server.execute("SELECT pg_advisory_lock(%s, %s)", lock)
                settings = {"address": mock.url, **BY_THE_MINUTE, "backfill_days": 0}
                site.client.call("PUT", f"{route}collection/", settings)
                time.sleep(3)
                assert mock.asked == []
            site.server.wait_for(lambda: mock.asked, "its turn")
