"""/metrics, as Prometheus and its own checker read it."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from prometheus_client.parser import text_string_to_metric_families

from operator_ui.access.tokens import issue_token
from operator_ui.services.networks import create_topology
from tests.operator_ui.helpers import Api
from tests.operator_ui.triangle import NETWORK
from tests.operator_ui.watching import Feed, settle

MANUAL = Path(__file__).parents[3] / "docs" / "reference" / "api.md"
AWKWARD = 'Köln "core"\\ }\nup 1'


@pytest.fixture
def scrape(viewer):
    _, secret = issue_token(viewer, name="Prometheus", read_only=True)

    def scrape():
        headers = {"Authorization": f"Bearer {secret}", "Accept": "application/openmetrics-text"}
        response = Client().get("/metrics", headers=headers)
        assert response["Content-Type"].startswith("text/plain; version=0.0.4")
        return response.content.decode()

    return scrape


def values(text, name, **labels):
    return [
        sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
        if sample.name == f"flowfront_risk_{name}" and labels.items() <= sample.labels.items()
    ]


def promtool(*arguments, text=None):
    if not shutil.which("promtool"):
        pytest.skip("promtool is not on the PATH")
    done = subprocess.run(["promtool", *arguments], input=text, text=True, capture_output=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_it_takes_a_token_and_no_session(administrator, scrape):
    assert scrape() == ""
    assert Api(administrator).client.get("/metrics").status_code == 401
    assert Client().get("/metrics", headers={"Authorization": "Bearer ff_x"}).status_code == 401


def test_it_has_the_figures_that_are_known(api, scrape):
    topology = create_topology(NETWORK, user=None, name=AWKWARD)
    feed = Feed(api, topology, {200: 1, 2: 9, 1: 2, 0: 4})
    text = scrape()
    assert values(text, "verdict", topology=AWKWARD, verdict="unknown") == [1]
    assert values(text, "outdated", cause="assessing") == [1]
    assert "utilisation_ratio" not in text
    settle()
    text = scrape()
    assert (values(text, "verdict", verdict="not_safe"), sum(values(text, "verdict"))) == ([1], 1)
    assert not any(values(text, "outdated"))
    assert values(text, "latest_utilisation_ratio") == pytest.approx([0.4, 0.4])
    assert values(text, "peak_utilisation_ratio", failure="worst") == pytest.approx([0.9, 0.1])
    assert values(text, "over_threshold_ratio", week="latest") == pytest.approx([1 / 3, 1 / 3])
    assert values(text, "sample_timestamp_seconds") == [feed.now.timestamp()]
    assert values(text, "peak_ceiling_ratio") == values(text, "plan_holds") == []
    promtool("check", "metrics", text=text)
    groups = {"risk_groups": {"Duct": ["AB", "AC"]}}
    api.call("put", f"topologies/{topology.pk}/risk-groups/", groups)
    settle()
    assert values(scrape(), "cut_off_bytes_per_second", week="latest") == [0, 9e6 / 8]


def test_a_scrape_reads_no_result_and_no_more_for_more_networks(api, scrape):
    counts = []
    for _ in range(2):
        Feed(api, create_topology(NETWORK, user=None), {1: 1, 0: 2})
        settle()
        scrape()
        with CaptureQueriesContext(connection) as queries:
            scrape()
        assert not any("flowfront_blob" in query["sql"] for query in queries)
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_the_manuals_configuration_and_rules_are_valid(api, triangle, scrape, tmp_path):
    config, rules = re.findall(r"```yaml\n(.*?)```", MANUAL.read_text(), re.DOTALL)
    (tmp_path / "prometheus.yml").write_text(config)
    (tmp_path / "flowfront.rules.yml").write_text(rules)
    (tmp_path / "flowfront.token").write_text("ff_secret")
    promtool("check", "config", str(tmp_path / "prometheus.yml"))
    Feed(api, triangle, {1: 1, 0: 2})
    settle()
    text = scrape()
    assert [x for x in re.findall(r"flowfront_\w+", rules) if f"\n{x}{{" not in text] == []
