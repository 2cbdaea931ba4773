"""What the server says is fit for a page: no model's name, field or flag."""

import pytest
from django.test import Client

from operator_ui.jobs import handlers
from operator_ui.services.networks import create_topology
from routing_engine.errors import InputError
from tests.support import ring


@pytest.mark.parametrize(("route", "what"), [("solutions", "solution"), ("flow-sets", "flow set")])
def test_what_is_not_there_is_named_in_plain_words(api, route, what):
    text = f"There is no such {what}. It may have been deleted."
    refusal = api.call("get", f"{route}/999999/", status=404)
    assert refusal == {"detail": text, "problems": [text], "fields": {}}


def test_a_failed_job_spells_out_its_setting(api, triangle_flows, monkeypatch):
    def refuse(*_):
        raise InputError(["metric_step: no multiple fits", "set_aside: that is every link"])

    monkeypatch.setattr(handlers, "solve", refuse)
    failed = api.fail("runs/", flow_set=triangle_flows.pk)
    assert failed["error"] == "Metric step: no multiple fits\nExempt links: that is every link"


def test_the_doubts_of_posted_samples_name_a_control_and_no_flag(api, operator):
    flows = [{"source": x.source, "target": x.target, "demand_mbps": 1} for x in ring.NETWORK.links]
    first, second = ([{"time": f"2026-01-05T0{hour}:00Z", "flows": flows}] for hour in (0, 1))
    topology = create_topology(ring.NETWORK, user=operator)
    posted = api.post("flow-sets/", topology=topology.pk, samples=first)
    longer = api.post(f"flow-sets/{posted['id']}/samples/", samples=second)
    for [doubt] in (posted["warnings"], longer["warnings"]):
        assert "“Upload counters”" in doubt and "--" not in doubt


def test_a_form_of_an_earlier_login_is_refused_with_the_way_on(administrator):
    browser = Client(enforce_csrf_checks=True)
    browser.force_login(administrator)
    page = browser.post("/admin/import/")
    assert page.status_code == 403 and "reload it and try again" in page.text
