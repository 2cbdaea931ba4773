import pytest
from django.utils import timezone

from operator_ui.api.uploads import requests
from operator_ui.imports import parcels
from operator_ui.models import Role, User, WorkerSlot, chunks
from operator_ui.services.networks import create_flow_set, create_topology
from tests.operator_ui.helpers import Api, run_queued_jobs
from tests.operator_ui.triangle import FLOWS, NETWORK


@pytest.fixture
def viewer(db):
    return User.objects.create_user("viewer", password="viewer-secret", role=Role.VIEWER)


@pytest.fixture
def operator(db):
    return User.objects.create_user("operator", password="operator-secret", role=Role.OPERATOR)


@pytest.fixture
def administrator(db):
    return User.objects.create_user("admin", password="admin-secret", role=Role.ADMINISTRATOR)


@pytest.fixture
def api(transactional_db, operator):
    """The operator's client. Its changes are committed, since jobs read them from a thread."""
    return Api(operator)


@pytest.fixture
def triangle(administrator):
    return create_topology(NETWORK, user=administrator)


@pytest.fixture
def triangle_flows(triangle, operator):
    return create_flow_set(triangle, FLOWS, user=operator, name="Two flows")


@pytest.fixture
def lp_solution(api, triangle_flows):
    run = api.finish("runs/", flow_set=triangle_flows.pk, settings={"algorithm": "lp"})
    (solution,) = api.get(f"runs/{run['id']}/front/")["solutions"]
    return solution


@pytest.fixture
def small_chunks(monkeypatch):
    """Three samples to a chunk and two chunks to a page, so that a short series has many."""
    monkeypatch.setattr(chunks, "CHUNK_ROWS", 3)
    monkeypatch.setattr(chunks, "PAGE_CHUNKS", 2)


@pytest.fixture
def make_large(monkeypatch):
    """Once this is called every upload is large, and a worker runs while its request waits."""

    def make():
        monkeypatch.setattr(parcels, "SMALL_BYTES", 10)
        monkeypatch.setattr(parcels, "_PIECE_BYTES", 16)
        monkeypatch.setattr(requests, "sleep", lambda _: run_queued_jobs())
        WorkerSlot.objects.create(name="slot", queue="short", seen_at=timezone.now())

    return make
