"""The presets and the preview, against Prometheus itself.

A sends 6 Mbps to B and 2 to C, and B 3 to A. Routers are scraped every minute, at different
seconds, for the three hours up to noon.
"""

import numpy as np
import pytest

from operator_ui.services.collecting.queries import PRESETS
from tests.support.mock_prometheus import NOON_S
from tests.support.prometheus import Prometheus, needs_prometheus, scraped, snmp_labels

pytestmark = [needs_prometheus, pytest.mark.slow]

MBPS = {"AB": 6, "AC": 2, "BA": 3, "BC": 0, "CA": 0, "CB": 0}
SCRAPE_SECOND = {"A": 7, "B": 23, "C": 51}
START_S = NOON_S - 3 * 3600
RECENT = {"backfill_days": 2 / 24, "delay_s": 0}


def minutes_to_noon(time_s):
    return (NOON_S - time_s) / 60


def totals(mbps, times_s, zero_at_s=START_S - 10**7):
    return [(time_s, mbps * 125_000 * (time_s - zero_at_s)) for time_s in times_s]


def router_lines(job, instance=str, every_s=60):
    for router, second in SCRAPE_SECOND.items():
        times_s = range(START_S + second, NOON_S, every_s)
        for number, other in enumerate("ABC".replace(router, "")):
            labels = snmp_labels(instance(router), f"et-0/0/{number}", f"to {other}") | {"job": job}
            yield from scraped("ifHCOutOctets", labels, totals(MBPS[router + other], times_s))
            yield from scraped("ifHCInOctets", labels, totals(MBPS[other + router], times_s))
        named = {"instance": instance(router), "job": job, "sysName": router}
        yield from scraped("sysName", named, [(time_s, 1) for time_s in times_s])


def troubled_lines():
    """A's port to B has a hole, then a reset, and then a new description."""
    labels = snmp_labels("A", "et-0/0/0", "to B") | {"job": "troubled"}
    times_s = range(START_S + 7, NOON_S, 60)

    def between(first, last):
        return [time_s for time_s in times_s if first > minutes_to_noon(time_s) > last]

    reset_s = NOON_S - 48 * 60
    before = totals(6, between(180, 98) + between(72, 48)) + totals(6, between(48, 22), reset_s)
    yield from scraped("ifHCOutOctets", labels, before)
    renamed = labels | {"ifAlias": "to B, new fibre"}
    yield from scraped("ifHCOutOctets", renamed, totals(6, between(22, 0), reset_s))


@pytest.fixture(scope="module")
def prometheus(tmp_path_factory):
    stranger = snmp_labels("branch7", "Gi0/1", "office") | {"job": "core"}
    lines = [
        *router_lines("core"),
        *scraped("ifHCOutOctets", stranger, totals(1, range(START_S, NOON_S, 60))),
        *router_lines("slow", every_s=300),
        *router_lines("by address", lambda router: f"192.0.2.{ord(router)}"),
        *troubled_lines(),
    ]
    folder = tmp_path_factory.mktemp("prometheus")
    with Prometheus(folder, lines, "--query.max-samples=1500") as server:
        yield server


def of_job(job):
    return {f"{way}_query": f'ifHC{way.title()}Octets{{job="{job}"}}' for way in ("in", "out")}


def rates_in(preview):
    return {port["source"] + port["target"]: port["mbps"] for port in preview["ports"]}


def test_the_preview_has_the_rates_and_names_what_is_not_matched(collecting, prometheus):
    preview = collecting.preview(prometheus.url, **of_job("core"))
    assert rates_in(preview) == pytest.approx(MBPS)
    assert (preview["series_count"], preview["time"]) == (13, "2026-01-05T11:55:00Z")
    assert [(each["router"], each["mbps"]) for each in preview["unmatched"]] == [("branch7", 1)]
    assert len(preview["matched"]) == 6
    assert preview["uncounted_links"] == []
    assert collecting.stored() is None


def test_the_preview_says_why_it_has_nothing(collecting, prometheus):
    preview = collecting.preview(prometheus.url, **of_job("misspelt"))
    assert "find no values in the last 15 min" in preview["warnings"][0]
    assert len(preview["uncounted_links"]) == 6
    preview = collecting.preview(prometheus.url, **of_job("by address"))
    assert (preview["ports"], preview["unmatched"][0]["router"][:8]) == ([], "192.0.2.")

    def refusal(address, **settings):
        body = {"address": address, **settings}
        return collecting.api.refusal("post", f"{collecting.route}preview/", body)

    assert "parse error" in refusal(prometheus.url, reading="bps", in_query="rate(")
    assert "(404)" in refusal(prometheus.url.removesuffix("/prom"))


def test_routers_are_known_by_their_system_name(collecting, prometheus):
    preset = PRESETS[1]
    queries = {
        name: getattr(preset, name).replace("Octets", 'Octets{job="by address"}')
        for name in ("in_query", "out_query")
    }
    preview = collecting.preview(prometheus.url, reading=preset.reading, **queries)
    assert rates_in(preview) == pytest.approx(MBPS)


def test_ports_that_two_jobs_scrape_count_once(collecting, prometheus):
    twice = {name: query.replace('="', '=~"slow|') for name, query in of_job("core").items()}
    assert rates_in(collecting.preview(prometheus.url, **twice)) == pytest.approx(MBPS)


def test_one_scrape_in_a_step_is_enough(collecting, prometheus):
    collecting.save(prometheus.url, **of_job("slow"), **RECENT)
    collecting.tick()
    assert collecting.rates() == pytest.approx(dict.fromkeys(range(-7200, 1, 300), 6))


def test_a_history_that_is_too_much_for_one_query_is_collected_whole(collecting, prometheus):
    collecting.save(prometheus.url, **of_job("core"), **RECENT, step_s=60)
    while collecting.tick()["state"] == "catching_up":
        pass
    assert collecting.rates() == pytest.approx(dict.fromkeys(range(-7200, 1, 60), 6))
    assert collecting.source.page_samples < 100


def test_a_hole_and_a_reset_are_gaps_and_no_rate_beside_them_is_low(collecting, prometheus):
    collecting.save(prometheus.url, **of_job("troubled"), **RECENT)
    assert collecting.tick()["state"] == "collecting"
    rates = collecting.rates()
    assert np.allclose(list(rates.values()), 6)
    missing = [-time_s // 60 for time_s in range(-7200, 1, 300) if time_s not in rates]
    assert missing == [90, 85, 80, 75, 45]
