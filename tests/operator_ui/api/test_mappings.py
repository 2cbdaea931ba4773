"""Column mappings through the API: asked for, given, saved and used again."""

from operator_ui.models import ColumnMapping, FlowSet, User
from tests.operator_ui.api.test_routers import upload
from tests.operator_ui.helpers import Api

FRENCH = "De;Vers;Débit\nA;B;2,5\nB;C;1\n"
COLUMNS = ["De=source", "Vers=target", "Débit=demand:kbps"]


def test_a_mapping_is_suggested_saved_recognised_and_named(api, triangle):
    given = {"file": FRENCH, "topology": triangle.pk}
    assert "--column De=source" in upload(api, "flow-sets/upload/", 400, **given)["detail"]
    (table,) = upload(api, "column-mappings/preview/", **given)["tables"]
    assert [(c["meaning"], c["suggested"]) for c in table["columns"]] == [
        (meaning, True) for meaning in ("source", "target", "demand")
    ]
    first = upload(api, "flow-sets/upload/", 201, **given, column=COLUMNS, save_mapping="Sonde")
    again = upload(api, "flow-sets/upload/", 201, **given, mapping="Sonde")
    assert first["total_demand_mbps"] == again["total_demand_mbps"] == 0.0035
    assert upload(api, "column-mappings/preview/", **given)["mappings"] == ["Sonde"]
    amended = upload(
        api, "flow-sets/upload/", 201, **given, mapping="Sonde", column="Débit=demand:Mbps"
    )
    assert amended["total_demand_mbps"] == 3.5
    (saved,) = api.get("column-mappings/")["results"]
    assert saved["columns"] == [f"flows:{choice}" for choice in COLUMNS]


def test_a_refused_upload_saves_nothing(api, triangle):
    given = {"topology": triangle.pk, "save_mapping": "Sonde"}
    for fields, cause in (
        ({"file": FRENCH + "A;Z;1\n", "column": COLUMNS}, "unknown node"),
        ({"file": FRENCH, "column": [*COLUMNS, "Débits=id"]}, "no table has such a column"),
        ({"file": FRENCH, "mapping": "Other"}, "none is saved as 'Other'"),
        ({"file": "source,target,demand_mbps\nA,B,1\n"}, "no mapping to save"),
    ):
        assert cause in upload(api, "flow-sets/upload/", 400, **given, **fields)["detail"]
    assert not ColumnMapping.objects.exists() and not FlowSet.objects.exists()


def test_only_its_author_or_an_administrator_changes_a_mapping(api, triangle, administrator):
    given = {"file": FRENCH, "topology": triangle.pk, "column": COLUMNS, "save_mapping": "Sonde"}
    upload(api, "flow-sets/upload/", 201, **given)
    other = Api(User.objects.create_user("other", role="operator"))
    route = f"column-mappings/{ColumnMapping.objects.get().pk}/"
    assert "someone else's" in upload(other, "flow-sets/upload/", 400, **given)["detail"]
    other.call("delete", route, status=403)
    Api(administrator).call("delete", route, status=204)
