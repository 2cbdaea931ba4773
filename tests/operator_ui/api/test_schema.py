import re

from django.core.management import call_command

from tests.operator_ui.helpers import Api


def test_the_openapi_document_is_valid_and_complete(tmp_path):
    call_command("spectacular", validate=True, fail_on_warn=True, file=tmp_path / "schema.yaml")


def test_the_api_page_needs_no_other_host(viewer):
    api = Api(viewer)
    assert "/api/v1/topologies/{id}/approved-plan/" in api.get("schema/")["paths"]
    page = api.client.get("/api/docs/").content.decode()
    addresses = re.findall(r'(?:src|href)="([^"]*)"', page)
    assert addresses
    for address in addresses:
        assert api.client.get(address).status_code == 200, address
        assert "//" not in address
