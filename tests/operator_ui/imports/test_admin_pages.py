"""Upload, preview and confirm, through Django's test client."""

import io
import zipfile
from urllib.parse import urlencode

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import override_settings
from django.urls import reverse

from operator_ui.imports import services
from operator_ui.models import ColumnMapping, FlowSet, Role, SourceFile, Topology, User
from routing_engine.errors import InputError
from routing_engine.formats import limits, parse_network
from tests.operator_ui.helpers import run_queued_jobs
from tests.routing_engine.formats.helpers import FLOWS, LINKS


@pytest.fixture
def browser(client, administrator):
    client.force_login(administrator)
    return client


@pytest.fixture
def topology(browser):
    confirm(browser, upload(browser, network=LINKS).url)
    return Topology.objects.get()


def file(text, name="file.csv"):
    return SimpleUploadedFile(name, text.encode())


def upload(browser, page="import-network", fields=None, **texts):
    files = {name: file(text, f"{name}.csv") for name, text in texts.items()}
    return browser.post(reverse(page), files | (fields or {}))


def filled_form(response):
    """What a browser would post from this preview."""
    fields = {field.name: field.value() for field in response.context["options"] if field.value()}
    return fields | {"previewed": response.context["previewed"]}


def confirm(browser, url, **changes):
    return browser.post(url, filled_form(browser.get(url)) | {"confirm": "Import"} | changes)


def stored():
    return [model.objects.count() for model in (Topology, FlowSet, SourceFile)]


def test_an_import_keeps_the_originals_and_who_imported_them(browser, administrator):
    url = upload(browser, network=LINKS, flows=FLOWS).url
    summary = browser.get(url).context["summary"]
    assert (summary["nodes"], summary["links"], summary["flows"]) == (3, 6, 2)
    assert stored()[:2] == [0, 0]

    confirm(browser, url, name="North")
    topology, flow_set = Topology.objects.get(), FlowSet.objects.get()
    assert (topology.name, topology.source_format, flow_set.topology) == ("North", "CSV", topology)
    assert topology.created_by == flow_set.created_by == administrator
    assert bytes(topology.source_file.content).decode() == LINKS
    assert bytes(flow_set.source_file.content).decode() == FLOWS


def test_only_what_was_previewed_can_be_confirmed(browser):
    url = upload(browser, fields={"capacity_unit": "Gbps"}, network="from,to,speed\nA,B,4\n").url
    again = confirm(browser, url, capacity_scale="10")
    assert again.context["summary"]["total_capacity_mbps"] == 80_000
    assert not Topology.objects.exists()

    browser.post(url, filled_form(again) | {"confirm": "Import"})
    topology = Topology.objects.get()
    assert topology.total_capacity_mbps == 80_000
    assert any("default of 1 ms" in warning for warning in topology.warnings)


def test_a_bad_setting_can_be_corrected(browser):
    url = upload(browser, network=LINKS).url
    page = confirm(browser, url, capacity_scale="-1").text
    assert "capacity scale: expected a number above 0" in page and 'name="confirm"' not in page
    assert confirm(browser, url).status_code == 302 and Topology.objects.exists()


def test_a_tables_faults_are_listed_beside_its_columns_and_nothing_is_imported(browser):
    url = upload(browser, network=LINKS, flows=FLOWS + "<b>,Köln,1\nKöln,Malmö,-1\n").url
    page = browser.get(url).text
    assert "line 4: unknown node &#x27;&lt;b&gt;" in page and "line 5: demand" in page
    assert 'id="columns"' in page and 'name="confirm"' not in page and "<b>," not in page
    browser.post(url, {"discard": "Discard"})
    assert stored() == [0, 0, 0]


def test_another_file_with_faults_is_not_stored(browser):
    assert "not valid JSON" in upload(browser, network='{"links": [').text
    assert stored() == [0, 0, 0]


def test_an_oversized_upload_is_refused(browser, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10)
    assert "larger than the limit" in upload(browser, network=LINKS).text
    assert stored() == [0, 0, 0]


def test_a_failure_while_storing_leaves_nothing_and_can_be_retried(browser, monkeypatch):
    def fail(*_, **__):
        raise RuntimeError("the disk is full")

    url = upload(browser, network=LINKS, flows=FLOWS).url
    with monkeypatch.context() as patch, pytest.raises(RuntimeError):
        patch.setattr(services, "create_flow_set", fail)
        confirm(browser, url)
    assert stored() == [0, 0, 2]
    confirm(browser, url)
    assert stored() == [1, 1, 2]


def test_a_finished_import_is_neither_repeated_nor_discarded(browser):
    url = upload(browser, network=LINKS).url
    form = filled_form(browser.get(url))
    for action in ("confirm", "confirm", "discard"):
        browser.post(url, form | {action: "1"})
    assert stored() == [1, 0, 1]


def test_discarding_removes_the_files(browser):
    browser.post(upload(browser, network=LINKS, flows=FLOWS).url, {"discard": "Discard"})
    assert stored() == [0, 0, 0]


def test_a_waiting_import_is_its_uploaders_alone(browser):
    url = upload(browser, network=LINKS).url
    browser.force_login(User.objects.create_user("second", role=Role.ADMINISTRATOR))
    assert "expired" in browser.get(url, follow=True).text


def test_a_nodes_table_is_kept_with_its_links(browser):
    nodes = "id,lon,lat\nMalmö,13,55.6\nÅrhus,10.2,56.2\nKöln,7,50.9\n"
    confirm(browser, upload(browser, network=LINKS, nodes=nodes).url)
    archive = zipfile.ZipFile(io.BytesIO(Topology.objects.get(geographic=True).source_file.content))
    assert [archive.read(name).decode() for name in archive.namelist()] == [LINKS, nodes]
    assert stored() == [1, 0, 1]


def test_flows_for_a_stored_topology(browser, topology):
    url = upload(browser, "import-flows", {"topology": topology.pk}, flows=FLOWS).url
    confirm(browser, url, name="Peak")
    assert [(s.name, s.total_demand_mbps) for s in topology.flow_sets.all()] == [("Peak", 1280.5)]


def messages_on(page):
    return [(message.level_tag, str(message)) for message in page.context["messages"]]


def test_a_re_import_says_what_was_read_and_what_changed(browser, topology):
    def import_again(text):
        again = reverse("import-version", args=[topology.pk])
        done = confirm(browser, browser.post(again, {"network": file(text)}).url)
        assert done.url == f"/topologies/{topology.pk}/?step=network"
        level, message = messages_on(browser.get(done.url))[-1]
        assert level == "success"
        return message.removeprefix("Imported file.csv. ")

    assert import_again(LINKS) == "Nothing has changed, so “network” stays at version 1."
    made = import_again(LINKS.replace("2500", "5000"))
    assert made.startswith("Made version 2 of “network”, with 2 changes: Århus → Köln: capacity")
    assert "with 6 changes. The first 3 are: " in import_again(
        LINKS.replace("4\n", "7\n").replace("1.5", "2")
    )


def test_the_pages_are_the_dashboards(browser, topology):
    addresses = [reverse(f"import-{name}") for name in ("network", "flows", "library")]
    addresses += [reverse("import-version", args=[topology.pk]), upload(browser, network=LINKS).url]
    for address in addresses:
        page = browser.get(address)
        assert "dashboard.html" in [template.name for template in page.templates]
        assert "/static/admin/" not in page.text
    assert browser.get(reverse("import-preview")).url == reverse("pages:topologies")


def test_a_library_network_is_found_and_imported(browser):
    [(entry, token)] = browser.get(reverse("import-library"), {"q": "abilene"}).context["rows"]
    confirm(browser, f"{reverse('import-preview')}?import={token}&default_capacity_mbps=40")
    topology = Topology.objects.get()
    assert (entry.name, topology.name) == ("topozoo/Abilene", "Abilene")
    assert topology.total_capacity_mbps == 28 * 40


def test_an_operator_uploads_flows_but_not_topologies(browser, topology, operator):
    with pytest.raises(InputError, match="line 4"):
        services.upload_flow_set(topology, file(FLOWS + "Oslo,Köln,1\n"), user=operator)
    assert stored() == [1, 0, 1]
    flow_set = services.upload_flow_set(topology, file(FLOWS, "may.csv"), user=operator)
    assert (flow_set.name, flow_set.created_by, flow_set.flow_count) == ("may", operator, 2)

    browser.force_login(operator)
    assert "/login/" in upload(browser, network=LINKS).url
    assert stored() == [1, 1, 2]


def test_a_mapping_is_replaced_only_when_that_is_ticked(browser):
    def import_in(unit, **more):
        url = upload(browser, network="Von,Nach,Rate\nA,B,4\n").url
        form = {"column": ["Von=source", "Nach=target", f"Rate=capacity:{unit}"]}
        form |= filled_form(browser.post(url, form))
        return browser.post(url, form | {"confirm": "Import", "save_mapping": "m", **more})

    import_in("Gbps")
    assert "already says links:Rate=capacity:Gbps" in import_in("Mbps").text
    assert Topology.objects.count() == 1
    import_in("Mbps", replace_mapping=["false", "true"])
    assert ColumnMapping.objects.get().columns[-1] == "links:Rate=capacity:Mbps"


def test_a_link_does_not_import(browser):
    url = upload(browser, network=LINKS).url
    query = urlencode(filled_form(browser.get(url)) | {"confirm": "Import", "posted": "true"})
    assert browser.get(f"{url}&{query}").status_code == 200
    assert not Topology.objects.exists()


def test_a_worker_reads_each_step_of_a_large_import(transactional_db, browser, make_large):
    def after_the_job(response):
        assert "a worker reads it" in browser.get(response.url).text
        # As on a host of its own, the worker does not have the secret key.
        with override_settings(SECRET_KEY="another"):
            run_queued_jobs()
        return browser.get(response.url)

    make_large()
    url = after_the_job(
        upload(browser, fields={"capacity_scale": "2"}, network=LINKS, flows=FLOWS)
    ).url
    preview = after_the_job(browser.get(url))
    assert (preview.context["summary"]["flows"], stored()) == (2, [0, 0, 2])
    form = filled_form(preview) | {"confirm": "Import", "name": "North"}

    waiting = browser.post(url, form).url
    cancelled = browser.post(waiting, {"cancel": "Cancel"}, follow=True)
    assert "The reading was cancelled" in cancelled.text and stored() == [0, 0, 2]

    done = after_the_job(browser.post(waiting, form))
    assert "Imported “North”" in browser.get(done.url).text and stored() == [1, 1, 2]
    capacity_mbps = parse_network(LINKS.encode(), "links.csv").topology.links[0].capacity_mbps
    assert Topology.objects.get().load().links[0].capacity_mbps == 2 * capacity_mbps

    again = reverse("import-version", args=[Topology.objects.get().pk])
    url = after_the_job(browser.post(again, {"network": file(LINKS)})).url
    form = filled_form(after_the_job(browser.get(url))) | {"confirm": "Import"}
    done = after_the_job(browser.post(url, form))
    assert "Made version 2 of “North”, with 6 changes" in browser.get(done.url).text
