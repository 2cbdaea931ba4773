"""Each series was one JSON document. It becomes a table in chunks, with the same numbers."""

import json
from functools import partial
from typing import Any

import numpy as np
from django.db import migrations

from operator_ui.models.blobs import Blob, store_blobs
from operator_ui.models.sample_table import SampleTable
from operator_ui.models.sample_writer import Shelf
from routing_engine.storage.packing import unpack_matrix

_HOLDERS = ("FlowSet", "Run", "Assessment", "FollowedSeries", "KeptSolution")


def put_series_in_chunks(apps: Any, _: Any) -> None:
    blobs, parts, flow_sets, assessments = (
        apps.get_model("flowfront", name) for name in ("Blob", "BlobPart", "FlowSet", "Assessment")
    )
    holders = [apps.get_model("flowfront", name).objects for name in _HOLDERS]
    save = partial(store_blobs, model=blobs, part_model=parts)

    def stored(table: SampleTable) -> str:
        root = table.pack()
        save([*root.unsaved, root])
        return root.digest

    used = {digest for rows in holders for digest in rows.values_list("series", flat=True)}
    own = set(flow_sets.objects.values_list("series", flat=True)) - {None}
    for digest in (*sorted(own), *sorted(used - own - {None})):
        resting = [rows.filter(series=digest) for rows in holders]
        if not any(rows.exists() for rows in resting) or not (old := _document(blobs, digest)):
            continue
        times_s, demands_mbps = old
        table = SampleTable.filling(times_s, demands_mbps.__getitem__, Shelf(save))
        # A scaled series is now its flow set's with a factor. An assessment of one must have that
        # digest, to be found again as the answer to its question.
        asked = assessments.objects.filter(flow_set__series=digest).exclude(series=None)
        for pk, its_digest, labels in list(asked.values_list("pk", "series", "basis")):
            scale = labels.get("demand_scale") or 1
            if scale != 1 and not labels.get("demand_edits"):
                its = _document(blobs, its_digest)
                if its and all(map(_are_same, its, (times_s, demands_mbps * scale))):
                    assessments.objects.filter(pk=pk).update(series=stored(table.scaled(scale)))
        converted = stored(table)
        for rows in resting:
            rows.update(series=converted)


def _document(blobs: Any, digest: str) -> tuple[np.ndarray, np.ndarray] | None:
    """The times and the demands, or None if it is in chunks already."""
    content = Blob(gzipped=blobs.objects.get(pk=digest).gzipped).content()
    if not content.startswith(b"{"):
        return None
    record = json.loads(content)
    return np.array(record["times_s"], float), unpack_matrix(record["demands_mbps"], "series")


def _are_same(first: np.ndarray, second: np.ndarray) -> bool:
    return np.array_equal(first, second, equal_nan=True)


class Migration(migrations.Migration):
    dependencies = [("flowfront", "0014_counters")]

    # The documents are left unused, so the next purge takes them.
    operations = [migrations.RunPython(put_series_in_chunks, migrations.RunPython.noop)]
