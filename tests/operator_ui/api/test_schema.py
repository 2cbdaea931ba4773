import re

import pytest
from django.core.management import call_command
from jsonschema import ValidationError

from tests.operator_ui.helpers import Api
from tests.releases import describe
from tests.support.openapi import check_documented


def test_the_openapi_document_is_valid_and_complete(tmp_path):
    call_command("spectacular", validate=True, fail_on_warn=True, file=tmp_path / "schema.yaml")


def test_every_json_answer_names_its_fields():
    for path, operations in describe.openapi()["paths"].items():
        for operation in operations.values():
            for response in operation["responses"].values():
                if content := response.get("content", {}).get("application/json"):
                    assert "$ref" in content["schema"].get("items", content["schema"]), path


@pytest.mark.parametrize("answer", [{}, {"utilisation": [["0.5"]]}, {"utilisation": [], "more": 1}])
def test_an_answer_that_differs_from_the_document_fails_any_test(answer):
    with pytest.raises(ValidationError):
        check_documented("get", "runs/1/utilisation/", 200, answer)


def test_the_api_page_needs_no_other_host(viewer):
    api = Api(viewer)
    assert "/api/v1/topologies/{id}/approved-plan/" in api.raw("get", "schema/").json()["paths"]
    page = api.client.get("/api/docs/").content.decode()
    addresses = re.findall(r'(?:src|href)="([^"]*)"', page)
    assert addresses
    for address in addresses:
        assert api.client.get(address).status_code == 200, address
        assert "//" not in address
