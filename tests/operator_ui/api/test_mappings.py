"""Column mappings through the API: asked for, given, saved and used again."""

import pytest

from operator_ui.models import AuditEntry, ColumnMapping, FlowSet, User
from tests.operator_ui.api.test_routers import upload
from tests.operator_ui.helpers import Api

FRENCH = "De;Vers;Débit\nA;B;2,5\nB;C;1\n"
COLUMNS = ["De=source", "Vers=target", "Débit=demand:kbps"]


@pytest.mark.parametrize(
    ("heading", "cells", "shown", "samples", "total_mbps"),
    [
        ("Date", ["2026-03-01", "2026-03-02"], "time_if_it_varies", 2, 3),
        ("stamp", ["2026-03-01 10:00", "2026-03-01 10:05"], "time_if_it_varies", 2, 3),
        ("time,lsp", ["2026-03-01 10:00,east", "2026-03-01 10:00,west"], "separate_traffic", 1, 5),
        ("SamplingRate", ["100", "100"], "not_yet_chosen", 0, 5),
    ],
)
def test_a_choice_for_one_column_leaves_the_others_to_the_reader(
    api, triangle, heading, cells, shown, samples, total_mbps
):
    table = f"source,target,Débit,{heading}\nA,B,2,{cells[0]}\nA,B,3,{cells[1]}\n"
    given = {"file": table, "topology": triangle.pk}
    chosen = {"column": "Débit=demand:Mbps"}
    (described,) = upload(api, "column-mappings/preview/", **given, **chosen)["tables"]
    assert (described["columns"][-1]["meaning"], described["columns"][-1]["is_open"]) == (
        shown,
        True,
    )
    first = upload(api, "flow-sets/upload/", 201, **given, **chosen, save_mapping="Sonde")
    again = upload(api, "flow-sets/upload/", 201, **given, mapping="Sonde")
    assert (again["sample_count"], again["total_demand_mbps"]) == (samples, total_mbps)
    assert again["warnings"] == first["warnings"]


def test_a_total_is_offered_over_time_in_its_own_unit(api, triangle):
    given = {"file": "source,target,Traffic (GB)\nA,B,2\n", "topology": triangle.pk}
    assert "“GB/5min”" in upload(api, "flow-sets/upload/", 400, **given)["detail"]
    assert "GB/5min" in upload(api, "column-mappings/preview/", **given)["units"]["demand"]


def test_a_mapping_is_suggested_saved_recognised_and_named(api, triangle):
    given = {"file": FRENCH, "topology": triangle.pk}
    refusal = upload(api, "flow-sets/upload/", 400, **given)["detail"]
    assert "“Source” for the column 'De'" in refusal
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


def test_saving_under_a_name_in_use_keeps_the_other_tables(administrator):
    admin = Api(administrator)
    links = {"file": "Von,Nach,Bandbreite\nA,B,10\n"}
    ends = ["Von=source", "Nach=target"]
    made = upload(
        admin,
        "topologies/upload/",
        201,
        **links,
        column=[*ends, "Bandbreite=capacity:Gbps"],
        save_mapping="m",
    )
    flows = {"file": "Von,Nach,Menge\nA,B,5\n", "topology": made["id"]}
    upload(
        admin, "flow-sets/upload/", 201, **flows, column=[*ends, "Menge=demand"], save_mapping="m"
    )
    other = {"file": "De,Vers,Débit\nA,B,5\n", "topology": made["id"]}
    upload(admin, "flow-sets/upload/", 201, **other, column=COLUMNS, save_mapping="m")
    again = upload(admin, "topologies/upload/", 201, **links, mapping="m")
    assert again["total_capacity_mbps"] == 20_000
    for given, mbps in ((flows, 5), (other, 0.005)):
        stored = upload(admin, "flow-sets/upload/", 201, **given, mapping="m")
        assert stored["total_demand_mbps"] == mbps


def test_a_saved_choice_is_replaced_only_knowingly(api, triangle, administrator):
    given = {"file": FRENCH, "topology": triangle.pk, "save_mapping": "Sonde"}

    def save(client, status, unit, **more):
        column = [*COLUMNS[:2], f"Débit=demand:{unit}"]
        return upload(client, "flow-sets/upload/", status, **given, column=column, **more)

    save(api, 201, "kbps", replace_mapping=False)
    save(api, 201, "kbps", replace_mapping=False)
    assert "Débit=demand:kbps" in save(api, 409, "Gbps", replace_mapping=False)["detail"]
    save(Api(administrator), 409, "Gbps")
    assert FlowSet.objects.count() == 2
    save(Api(administrator), 201, "Gbps", replace_mapping=True)
    save(api, 201, "Mbps")
    assert ColumnMapping.objects.get().columns[2:] == ["flows:Débit=demand:Mbps"]
    entry = AuditEntry.objects.filter(action="column_mapping.saved").first()
    assert entry.details["replaced"] == ["flows:Débit=demand:Gbps"]


@pytest.mark.parametrize(
    ("heading", "units_row_then", "units_row_now", "asked", "mbps"),
    [
        ("demand", "", "", "", 5000),
        ("demand", "", "", "kbps", 0.005),
        ("demand", "", ",,Mbps\n", "", 5),
        ("demand", ",,Gbps\n", ",,kbps\n", "", 0.005),
        ("demand (Gbps)", "", "", "kbps", 5000),
        # The mapping corrects what these files state.
        ("demand (Mbps)", "", "", "", 5000),
        ("demand (Mbps)", "", "", "kbps", 0.005),
        ("demand", ",,Mbps\n", ",,Mbps\n", "", 5000),
    ],
)
def test_a_saved_unit_yields_to_a_stated_one(
    operator, triangle, heading, units_row_then, units_row_now, asked, mbps
):
    api = Api(operator)

    def send(route, status, units_row, **fields):
        file = f"source,target,{heading}\n{units_row}A,B,5\n"
        return upload(api, route, status, file=file, topology=triangle.pk, **fields)

    choice = f"{heading}=demand:Gbps"
    send("flow-sets/upload/", 201, units_row_then, column=choice, save_mapping="m")
    (table,) = send("column-mappings/preview/", 200, units_row_now, demand_unit=asked)["tables"]
    shown = f"{heading}=demand:{table['columns'][2]['unit']}"
    for fields in ({"mapping": "m"}, {"column": shown}):
        stored = send("flow-sets/upload/", 201, units_row_now, demand_unit=asked, **fields)
        assert stored["total_demand_mbps"] == mbps


def test_a_unit_that_the_user_chose_is_not_blamed_on_the_file(operator, triangle):
    given = {"file": "source,target,demand\nA,B,5\n", "topology": triangle.pk}
    fields = {"column": "demand=demand:Gbps", "demand_unit": "kbps"}
    warnings = upload(Api(operator), "flow-sets/upload/", 201, **given, **fields)["warnings"]
    assert "Check: The column of each demand is set to Gbps, so kbps is not used." in warnings
    assert not any("The file gives" in warning for warning in warnings)
