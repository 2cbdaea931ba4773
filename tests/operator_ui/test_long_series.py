"""A flow set's series in many chunks: what appending gives, and how little anything reads."""

import io
import json
import math
import random
import zipfile
from datetime import UTC, datetime, timedelta
from importlib import import_module
from itertools import permutations

import numpy as np
import pytest
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction
from django.utils import timezone

from operator_ui.errors import ConflictError
from operator_ui.jobs import watchdog
from operator_ui.models import Assessment, Blob, FlowSet, Run, chunks, sample_writer
from operator_ui.models.jobs import seconds_ago
from operator_ui.models.networks import load_series
from operator_ui.models.sample_table import SampleTable
from operator_ui.services import findings, samples, stored_series, variants
from operator_ui.services.networks import create_flow_set
from operator_ui.services.snapshots import network_snapshot, some_samples
from operator_ui.services.staleness import stale_cautions
from routing_engine.formats.building import traffic_doubts
from routing_engine.model.network import Flow
from routing_engine.model.series import Series, iso_time
from routing_engine.storage.packing import pack_matrix
from tests.operator_ui.helpers import Api, run_queued_jobs

pytestmark = pytest.mark.usefixtures("small_chunks")

PAIRS = list(permutations("ABC", 2))
START_S, STEP_S = 1_735_689_600, 300


def at(number):
    return datetime.fromtimestamp(START_S + STEP_S * number, UTC)


def records(rows):
    def flows(row):
        return [{"source": a, "target": b, "demand_mbps": mbps} for (a, b), mbps in row.items()]

    return [{"time": at(number), "flows": flows(row)} for number, row in rows.items()]


def series_of(count, first=0, **fields):
    flows = tuple(Flow(a + b, a, b, 0.0, **fields) for a, b in PAIRS)
    demands_mbps = np.random.default_rng(first).random((count, len(flows)))
    return Series(flows, START_S + STEP_S * np.arange(first, first + count, 1.0), demands_mbps)


def stored(topology, series):
    return create_flow_set(topology, series, user=None, name="Long")


@pytest.fixture
def chunks_read(monkeypatch):
    read, load = set(), chunks.load_chunk
    monkeypatch.setattr(chunks, "load_chunk", lambda digest: read.add(digest) or load(digest))
    monkeypatch.setattr(traffic_doubts, "_MOST_VALUES_EXAMINED", 0)  # so the latest 24 samples
    return read


@pytest.mark.parametrize("seed", range(12))
def test_any_order_of_appends_and_drops_gives_the_series_of_a_dict(operator, triangle, seed):
    rng = random.Random(seed)
    gaps = {pair: rng.choice([0, 0.5, 0.97]) for pair in PAIRS} | {PAIRS[0]: 0}

    def row(width):
        named = [PAIRS[0], *(pair for pair in PAIRS[1:width] if rng.random() < 0.97)]
        return {p: None if rng.random() < gaps[p] else rng.randrange(64) / 8 for p in named}

    rows, pairs = {20: {PAIRS[0]: 1.0}}, [PAIRS[0]]
    flow_set = stored(triangle, samples.posted_series(triangle, records(rows)))
    for step in range(20):
        free = sorted(set(range(min(rows) - 3, max(rows) + 9)) - rows.keys())
        new = {number: row(2 + step // 3) for number in rng.sample(free, rng.choice([0, 1, 5]))}
        first = rng.choice(sorted(rows)) if rng.random() < 0.3 else -100
        flow_set = samples.append(operator, flow_set, records(new), at(first))
        if rows.keys() != {number for number in rows | new if number >= first}:
            pairs = list(dict.fromkeys([*pairs, *(pair for each in new.values() for pair in each)]))
        rows = {number: each for number, each in sorted((rows | new).items()) if number >= first}
        pairs = [p for p in pairs if any(each.get(p, 0) is not None for each in rows.values())]
        rows = {n: {p: each[p] for p in pairs if p in each} for n, each in rows.items()}
        table = np.array([[each.get(p, 0) for p in pairs] for each in rows.values()], float)
        found = flow_set.load_series()
        assert [(flow.source, flow.target) for flow in found.flows] == pairs
        assert found.times_s.tolist() == [at(number).timestamp() for number in rows]
        np.testing.assert_array_equal(found.demands_mbps, table)
        assert flow_set.load() == found.matrix()[0]
        assert flow_set.warnings == samples.remarks(found, triangle)
        assert (flow_set.sample_count, flow_set.first_time) == (len(rows), at(min(rows)))


def test_an_append_reads_the_same_few_chunks_at_any_length(operator, triangle, chunks_read):
    counts = []
    for length in (30, 600):
        flow_set = stored(triangle, series_of(length))
        chunks_read.clear()
        samples.append(operator, flow_set, records({length: {("A", "B"): 9}}), at(1))
        counts.append(len(chunks_read))
    assert counts[1] <= counts[0] + 2 < 15


def test_a_reset_far_back_is_doubted_until_it_is_dropped(operator, triangle, chunks_read):
    series = series_of(300)
    series.demands_mbps[40, 2] = 1e6
    flow_set = stored(triangle, series)
    late = {100.5: dict.fromkeys(PAIRS, 0.5) | {("C", "A"): 5000}}
    for rows, first, times in (
        (late, 0, "2 values, at 2025-01-01 03:20 UTC"),
        ({}, 41, "1 value, at 2025-01-01 08:22:30 UTC"),
    ):
        flow_set = samples.append(operator, flow_set, records(rows), at(first))
        assert times in flow_set.warnings[0]
        assert "There may be more" in flow_set.warnings[0]
    assert samples.append(operator, flow_set, [], at(101)).warnings == []
    assert len(chunks_read) < 25


def test_arrays_replace_samples_and_estimated_flows_stay_so(operator, triangle):
    flow_set = stored(triangle, series_of(10, estimated=True))
    later = series_of(4, first=8)
    backwards = Series(later.flows[:0:-1], later.times_s, later.demands_mbps[:, :0:-1])
    flow_set = samples.store(None, samples.prepare_series(flow_set, backwards))
    found = samples.append(operator, flow_set, records({12: {("A", "B"): 9}}), None).load_series()
    np.testing.assert_array_equal(found.demands_mbps[8:12], later.demands_mbps * [0, 1, 1, 1, 1, 1])
    assert [flow.estimated for flow in found.flows] == [True] * 6


def test_a_flow_is_estimated_once_a_file_adds_an_estimate_of_it(api, triangle):
    route = f"flow-sets/{stored(triangle, series_of(3)).pk}/"
    rows = (f"{iso_time(at(number).timestamp())},B,C,2,true\n" for number in (3, 4))
    table = "time,source,target,demand_mbps,demand_estimated\n" + "".join(rows)
    form = {"file": SimpleUploadedFile("later.csv", table.encode())}
    assert api.raw("post", f"{route}samples/", form, format="multipart").status_code == 200
    flows = api.get(f"{route}flows/")["flows"]
    assert [flow["id"] for flow in flows if flow.get("estimated")] == ["BC"]


def test_a_long_series_is_written_in_short_transactions(transactional_db, triangle, monkeypatch):
    monkeypatch.setattr(sample_writer, "_BATCH_BYTES", 2000)
    sizes, create = [], type(Blob.objects).bulk_create

    def noted(manager, rows, **options):
        if manager.model is Blob:
            sizes.append(sum(len(row.gzipped) for row in rows))
            assert len(connection.atomic_blocks) == 1
        return create(manager, rows, **options)

    monkeypatch.setattr(type(Blob.objects), "bulk_create", noted)
    flow_set = stored(triangle, series := series_of(300))
    assert max(sizes) < 5000 < sum(sizes) / 5
    chunks.load_chunk.cache_clear()
    np.testing.assert_array_equal(flow_set.load_series().demands_mbps, series.demands_mbps)


@pytest.fixture
def purge_in_an_hour(monkeypatch):
    def purge():
        monkeypatch.setattr(watchdog, "seconds_ago", lambda seconds: seconds_ago(seconds - 3600))
        watchdog.purge_unused()

    return purge


def test_appending_one_by_one_leaves_nothing_behind(operator, triangle, purge_in_an_hour):
    whole = series_of(40)
    flow_set = stored(triangle, whole.only(np.arange(40) < 1))
    for number in range(1, 40):
        one = whole.only(np.arange(40) == number)
        flow_set = samples.store(None, samples.prepare_series(flow_set, one))
    purge_in_an_hour()
    # The network and the flows; a root, 7 pages and 14 chunks, as if it were stored at once.
    assert Blob.objects.count() == 2 + 1 + 7 + 14
    assert stored(triangle, whole).series_id == flow_set.series_id


def test_a_purge_spares_what_is_about_to_be_used(operator, triangle, purge_in_an_hour):
    flow_set = stored(triangle, series_of(10))
    Blob.objects.update(stored_at=timezone.now() - timedelta(days=30))
    waiting = samples.prepare_series(flow_set, series_of(5, first=20))
    last = samples.store(None, samples.prepare_series(flow_set, series_of(1, first=10))).series_id
    snapshot = some_samples(flow_set, *network_snapshot(triangle, None), START_S, math.inf)
    flow_set = samples.store(None, waiting)
    watchdog.purge_unused()
    assert Blob.objects.filter(pk=last).exists()
    purge_in_an_hour()
    assert not Blob.objects.filter(pk=last).exists()
    chunks.load_chunk.cache_clear()
    digests = snapshot.series_id, flow_set.series_id
    assert [len(SampleTable.open(digest).read()) for digest in digests] == [9, 16]


def test_a_span_has_its_own_busiest_and_its_stand_ins(triangle, chunks_read):
    series = series_of(300)
    series.demands_mbps[50:, 0] = np.nan
    flow_set, network = stored(triangle, series), network_snapshot(triangle, None)
    span = some_samples(flow_set, *network, at(99).timestamp(), at(120).timestamp())
    assert len(chunks_read) <= 8
    found = load_series(span.series_id, span.flows_id, span.network_id)
    np.testing.assert_array_equal(found.filled_mbps, series.filled_mbps[100:121])
    assert (span.flows, span.basis["samples"]) == (found.matrix()[0], 21)
    assert some_samples(flow_set, *network, at(299).timestamp(), math.inf) is None


def variant(api, topology, **edits):
    return api.post("variants/", topology=topology.pk, version=1, name="Other", edits=edits)["id"]


def test_launching_reads_only_the_sample_that_it_needs(api, triangle, chunks_read):
    flow_set, twice = stored(triangle, series_of(300)), variant(api, triangle, demand_scale=2)
    chunks_read.clear()
    window = {"from_time": "2025-01-01T02:00Z", "until_time": "2025-01-01T03:00Z"}
    asked = api.post("assessments/", flow_set=flow_set.pk, variant=twice, **window)
    assert (len(chunks_read), asked["basis"]["window"][-10:]) == (0, "13 samples")
    for sample in ("busiest", "2025-01-01T12:00Z"):
        api.post("runs/", flow_set=flow_set.pk, variant=twice, sample=sample)
    assert len(chunks_read) == 2
    asked = Assessment.objects.get(pk=asked["id"])
    scaled = load_series(asked.series_id, asked.flows_id, None)
    np.testing.assert_array_equal(scaled.demands_mbps, series_of(300).demands_mbps * 2)


def test_the_quick_loads_of_a_long_series_say_what_they_leave_out(api, triangle, monkeypatch):
    monkeypatch.setattr(findings, "_MOST_VALUES_AT_ONCE", 60)
    series = series_of(25, first=7)
    loads = api.get(f"flow-sets/{stored(triangle, series).pk}/loads/")
    assert loads["total_mbps"] == pytest.approx(series.demands_mbps[15:].sum(axis=1))
    assert "latest 10 of 25 samples, from 2025-01-01 01:50" in loads["cautions"][-1]
    assert "latest 10 of 25" in json.dumps(loads["verdict"])


def test_a_long_series_loses_flows_outside_the_transaction(
    api, administrator, triangle, monkeypatch
):
    for module in (stored_series, variants):
        monkeypatch.setattr(module, "QUICK_VALUES", 100)
    flow_set = stored(triangle, series := series_of(50))
    with pytest.raises(ConflictError), transaction.atomic():
        stored_series.StoredSeries.of(flow_set).with_flows(np.arange(6) > 0)
    Api(administrator).post(
        f"variants/{variant(api, triangle, removed_nodes=['C'])}/promote/", revision=1, confirm=True
    )
    found = FlowSet.objects.get().load_series()
    np.testing.assert_array_equal(found.demands_mbps, series.demands_mbps[:, [0, 2]])


def test_a_series_too_long_for_one_table_is_a_zip(api, triangle, triangle_flows, monkeypatch):
    route = f"flow-sets/{stored(triangle, series_of(50)).pk}/export/"
    whole = api.raw("get", f"{route}csv/").content
    monkeypatch.setattr("routing_engine.formats.writers.csv.MAX_LINES", 100)
    assert "as a zip" in api.refusal("get", f"{route}csv/")
    with zipfile.ZipFile(io.BytesIO(api.raw("get", f"{route}zip/").getvalue())) as archive:
        assert list(map(archive.read, archive.namelist())) == [whole]
    assert "as CSV" in api.refusal("get", f"flow-sets/{triangle_flows.pk}/export/zip/")


def test_released_series_are_converted_exactly_and_their_answers_stand(api, triangle):
    series = series_of(20)
    series.demands_mbps[:7, 1] = series.demands_mbps[12, 3] = np.nan
    series.demands_mbps[3, 4:] = -0.0, 5e-324
    flow_set = stored(triangle, series)
    grown = {"demand_scale": 1.3, "growth": [{"source": "A", "added_mbps": 1}]}
    questions = [
        {"flow_set": flow_set.pk, "variant": variant(api, triangle, **edits)}
        for edits in ({"demand_scale": 1.1}, grown)
    ]
    answers = [api.post("assessments/", **each)["id"] for each in questions]
    api.post("runs/", flow_set=flow_set.pk, settings={"goal": "steer"})
    run_queued_jobs()
    released = {}
    for row in (row for model in (FlowSet, Assessment, Run) for row in model.objects.all()):
        table = SampleTable.open(row.series_id)
        record = {"times_s": table.times_s.tolist(), "demands_mbps": pack_matrix(table.read())}
        type(row).objects.filter(pk=row.pk).update(series=Blob.pack(record).store())
        released[row] = table.read().tobytes()
    assert released[flow_set] == series.demands_mbps.tobytes()
    Blob.objects.update(stored_at=timezone.now() - timedelta(days=2))
    watchdog.purge_unused()
    import_module("operator_ui.migrations.0015_series_in_chunks").put_series_in_chunks(apps, None)
    chunks.load_chunk.cache_clear()
    for row, numbers in released.items():
        row.refresh_from_db()
        assert SampleTable.open(row.series_id).read().tobytes() == numbers
    assert [api.post("assessments/", **each)["id"] for each in questions] == answers
    assert [list(stale_cautions(row)) for row in released if row != flow_set] == [[]] * 4
