"""A message names a flag in a command, and on a page a control that the page has."""

import ast
import html
import re
from dataclasses import fields
from pathlib import Path

import pytest
from django.urls import reverse

import routing_engine
from operator_ui.api.serializers.network_uploads import UploadedNetwork
from operator_ui.api.serializers.networks import TableOptions
from operator_ui.cli import main
from operator_ui.imports import forms
from operator_ui.imports.sources import Sources
from operator_ui.models import Topology
from routing_engine.formats import ReadOptions
from routing_engine.formats.parsing.ways_on import CONTROLS, COUNTERS_DIALOG, OF_COUNTERS
from tests.operator_ui.api.test_routers import upload as upload_by_api
from tests.operator_ui.helpers import run_queued_jobs
from tests.operator_ui.imports.test_admin_pages import browser, confirm, file, topology, upload
from tests.routing_engine.formats.helpers import LINKS, network, warned
from tests.routing_engine.formats.routers.test_databases import OSPF

__all__ = ["browser", "topology"]

ENGINE = Path(routing_engine.__file__).parent
FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]+")
# These write other programs' commands, and this is the table of flags itself.
WITH_OTHER_FLAGS = ("export/ovs/", "parsing/ways_on.py")
MIRRORED = "from,to,capacity\n(--area),--one-way-links,1\n--one-way-links,(--area),1\nA,B,1\n"


def flags_in_the_engine():
    """Each with its place, and whether it goes through `ways_on`."""
    for path in ENGINE.rglob("*.py"):
        if any(part in path.as_posix() for part in WITH_OTHER_FLAGS):
            continue
        source = path.read_text(encoding="utf-8")
        nodes = list(ast.walk(ast.parse(source))) if FLAG.search(source) else []
        docstrings = [node.value for node in nodes if isinstance(node, ast.Expr)]
        calls = [node for node in nodes if isinstance(node, ast.Call)]
        named = [c.args[0] for c in calls if getattr(c.func, "id", "") in ("option", "elsewhere")]
        for node in nodes:
            if isinstance(node, ast.Constant) and node not in docstrings:
                # Another program's command is in backticks.
                for flag in FLAG.findall(re.sub("`.*?`", "", str(node.value))):
                    yield flag, f"{path.name}:{node.lineno}", node in named


def test_no_message_names_a_flag_but_through_its_control():
    found = list(flags_in_the_engine())
    assert len(found) > 15
    assert [(flag, at) for flag, at, is_named in found if not (is_named and flag in CONTROLS)] == []


def test_each_flag_is_a_commands(capsys):
    for command in ("inspect", "export", "estimate"):
        with pytest.raises(SystemExit):
            main([command, "--help"])
    assert set(CONTROLS) <= set(FLAG.findall(capsys.readouterr().out))


def labels_on(page):
    texts = re.findall(r"<(?:label|legend|h2)\b[^>]*>([^<]+)", page)
    return {html.unescape(text).partition(":")[0].strip() for text in texts}


def test_each_control_is_on_its_page(browser, topology):
    def labels_of(flags):
        return {CONTROLS[flag] for flag in flags}

    export = (ENGINE.parent / "templates/workspace/export.html").read_text(encoding="utf-8")
    assert labels_of(["--since-color", "--igp"]) <= labels_on(export)
    of_networks = CONTROLS.keys() - {"--since-color", "--igp", *OF_COUNTERS}
    page = browser.get(reverse("pages:topology", args=[topology.pk])).text
    texts = {text.strip() for text in re.findall(r">([^<]+)<", page)}
    assert {COUNTERS_DIALOG, *labels_of(OF_COUNTERS)} <= texts
    form = browser.get(reverse("import-network")).text
    assert labels_of(of_networks - {"--column"}) <= labels_on(form)
    preview = browser.get(upload(browser, network=LINKS).url).text
    assert labels_of(of_networks - {"--flows"}) <= labels_on(preview)
    # The editor of columns is drawn once a file is chosen.
    of_flows = forms.flags_offered(Sources(topology=topology)) - {"--column"}
    assert "--demand-unit" in of_flows
    for address in (reverse("import-flows"), reverse("pages:topology", args=[topology.pk])):
        assert labels_of(of_flows) <= labels_on(browser.get(address).text)


def test_every_option_is_on_the_form_and_in_the_api():
    names = {field.name for field in fields(ReadOptions)} - {"columns"}
    assert names == set(forms.NetworkOptionsForm.base_fields)
    assert names <= set(UploadedNetwork().fields)
    assert set(forms.FlowOptionsForm.base_fields) <= set(TableOptions().fields)


def test_a_warning_names_the_control_and_leaves_the_files_own_words(browser):
    assert warned(network(MIRRORED), "choose one-way links (--one-way-links).")
    confirm(browser, upload(browser, network=MIRRORED).url)
    doubt = Topology.objects.get().warnings[0]
    assert "(--area) – --one-way-links." in doubt
    assert doubt.endswith("choose one-way links (“One-way links”).")


def test_a_worker_names_controls_too(api, triangle, make_large):
    make_large()
    given = {"file": file("De;Vers;Débit\nA;B;2,5\nB;C;1\n"), "topology": triangle.pk}
    job = api.raw("post", "flow-sets/upload/?wait=false", given, format="multipart").json()
    run_queued_jobs()
    refusal = api.raw("get", f"uploads/{job['id']}/result/").json()["detail"]
    assert "the meaning “Source” for the column 'De'" in refusal


def test_a_control_that_the_page_lacks_is_said_to_be_elsewhere(api, triangle):
    table = 'source,target,adjacency_sid,delay\nA,B,15001,"1,200"\n'
    refusal = upload_by_api(api, f"topologies/{triangle.pk}/sids/", 400, links=table)["detail"]
    assert "(“Decimal mark” on the page that imports the topology)" in refusal


def test_a_table_that_a_warning_asks_for_is_added_in_the_preview(browser):
    url = upload(browser, network=OSPF["router"]).url
    summary = browser.get(url).context["summary"]
    assert any("(“Links table”)" in warning for warning in summary["warnings"])
    link = network(OSPF["router"]).topology.links[0]
    table = file(f"source,target,Tempo\n{link.source},{link.target},40\n")
    chosen = {"links": table, "capacity_unit": "Gbps", "column": ["links:Tempo=capacity"]}
    again = browser.post(url, chosen, follow=True).context
    assert again["summary"]["assumed_capacities"] < summary["assumed_capacities"]
    assert again["links"][0][2]["capacity_mbps"] == 40_000
    assert not Topology.objects.exists()


def test_a_graphs_attribute_that_a_doubt_names_is_in_the_editor_of_columns(browser):
    graph = "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 Kapazitaet 400 ] ]"
    url = upload(browser, network=graph).url
    page = browser.get(url).context
    assert "“Capacity” for the column 'Kapazitaet'" in page["summary"]["doubts"][0]
    [column] = page["described"]["tables"][0]["columns"]
    assert (column["name"], column["samples"], column["meaning"]) == (
        "Kapazitaet",
        ["400"],
        "ignore",
    )
    page = browser.post(url, {"column": "links:Kapazitaet=capacity:Gbps"}).context
    assert page["summary"]["total_capacity_mbps"] == 800_000
    [column] = page["described"]["tables"][0]["columns"]
    assert (column["meaning"], column["unit"]) == ("capacity", "Gbps")
