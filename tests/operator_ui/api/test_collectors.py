"""A collector's file through the API: its columns, its upload, and later samples."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.support import collector_text

TIMES_S = [1_735_689_600, 1_735_689_900]
RATES = {("A", "B"): [8_000_000, 4_000_000], ("B", "0.0.0.0"): [8000, 8000]}


@pytest.mark.parametrize(
    ("write", "column"),
    [
        (collector_text.prometheus, "value=demand:bps"),
        (collector_text.rrd_xml, "value=demand:bps"),
        (collector_text.pmacct_json, "bytes=demand:bytes/5min"),
    ],
)
def test_it_is_previewed_uploaded_and_appended_to(api, triangle, write, column):
    def send(route):
        file = SimpleUploadedFile("export", write(TIMES_S, RATES).encode())
        form = {"topology": triangle.pk, "file": file, "column": column}
        return api.raw("post", route, form, format="multipart").json()

    (table,) = send("column-mappings/preview/")["tables"]
    assert {"time", "demand"} < {each["meaning"] for each in table["columns"]}
    flow_set = send("flow-sets/upload/")
    assert any("2 values that could not be placed" in each for each in flow_set["warnings"])
    route = f"flow-sets/{flow_set['id']}/"
    later = {"source": "A", "target": "B", "demand_mbps": 6}
    api.post(f"{route}samples/", samples=[{"time": "2025-01-01T00:10:00Z", "flows": [later]}])
    assert api.get(f"{route}loads/")["total_mbps"] == pytest.approx([8, 4, 6])
