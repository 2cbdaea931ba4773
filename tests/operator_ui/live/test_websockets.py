import json
from itertools import pairwise

import pytest
from asgiref.sync import async_to_sync, sync_to_async
from asgiref.testing import ApplicationCommunicator
from channels.routing import URLRouter
from django.contrib.sessions.models import Session
from django.test import Client

from operator_ui.access.tokens import issue_token
from operator_ui.jobs import state
from operator_ui.live import changes, consumers
from operator_ui.live.routing import websocket_routes
from operator_ui.models import Blob, Job
from operator_ui.services import audit

OWN_PAGE = {"host": "localhost:8000", "origin": "http://localhost:8000"}


@pytest.fixture
def job(transactional_db):
    return Job.objects.create(kind="solve", queue="long")


def session_of(user):
    client = Client()
    client.force_login(user)
    return OWN_PAGE | {"cookie": f"sessionid={client.cookies['sessionid'].value}"}


@async_to_sync
async def watch(path, headers, on_message):
    """Return the jobs or changes that were sent and the close code; None for no handshake."""
    encoded = [(name.encode(), value.encode()) for name, value in headers.items()]
    scope = {"type": "websocket", "path": path, "headers": encoded}
    socket = ApplicationCommunicator(URLRouter(websocket_routes), scope)
    await socket.send_input({"type": "websocket.connect"})
    try:
        if (await socket.receive_output(30))["type"] != "websocket.accept":
            return None
        jobs = []
        while (event := await socket.receive_output(30))["type"] != "websocket.close":
            if (message := json.loads(event["text"]))["type"] != "status":
                jobs.append(message.get("job", message))
                await sync_to_async(on_message)()
        return jobs, event["code"]
    finally:
        await socket.send_input({"type": "websocket.disconnect", "code": 1000})
        await socket.wait(30)


def watch_cancellation(job, headers):
    return watch(f"/ws/jobs/{job.pk}/", headers, lambda: state.cancel(Job.objects.all()))


@pytest.mark.parametrize("role", ["viewer", "operator", "administrator"])
@pytest.mark.parametrize("way_in", ["session", "token"])
def test_every_role_can_watch(job, role, way_in, request):
    user = request.getfixturevalue(role)
    token = {"authorization": f"Bearer {issue_token(user, name='watch')[1]}"}
    jobs, code = watch_cancellation(job, session_of(user) if way_in == "session" else token)
    assert ([each["status"] for each in jobs], code) == (["queued", "cancelled"], 1000)


@pytest.mark.parametrize(
    "change",
    [
        {"cookie": ""},
        {"cookie": "sessionid=0123456789abcdef"},
        {"authorization": "Bearer ff_unknown"},
        {"authorization": "Bearer ff_unknown", "origin": ""},
    ],
)
def test_an_unknown_login_is_told_so_and_nothing_else(job, viewer, change):
    for path in (f"/ws/jobs/{job.pk}/", "/ws/jobs/999/", "/ws/changes/"):
        assert watch(path, session_of(viewer) | change, None) == ([], 4401)


@pytest.mark.parametrize(
    "change",
    [
        {"origin": "http://elsewhere.example"},
        {"origin": "http://localhost:9000"},
        {"origin": "null"},
        {"origin": ""},
        {"origin": "http://elsewhere.example", "host": "elsewhere.example"},
    ],
)
def test_other_origins_are_refused(job, viewer, change):
    for path in (f"/ws/jobs/{job.pk}/", "/ws/changes/"):
        assert watch(path, session_of(viewer) | change, None) is None


def test_logging_out_closes_an_open_socket(job, viewer, monkeypatch):
    monkeypatch.setattr(consumers, "RECHECK_LOGIN_S", 0)

    def log_out():
        Session.objects.all().delete()
        state.cancel(Job.objects.all())

    jobs, code = watch(f"/ws/jobs/{job.pk}/", session_of(viewer), log_out)
    assert (len(jobs), code) == (1, 4401)


def test_a_deleted_job_and_an_unknown_route(job, viewer):
    jobs, code = watch(f"/ws/jobs/{job.pk}/", session_of(viewer), job.delete)
    assert (len(jobs), code) == (1, 4404)
    assert watch("/ws/other/", session_of(viewer), None) is None


def test_lists_are_marked_as_changed_only_when_they_have(job, viewer, monkeypatch):
    monkeypatch.setattr(changes, "POLL_S", 0.01)
    monkeypatch.setattr(consumers, "RECHECK_LOGIN_S", 0)
    row = Job.objects.all()

    def log_out():
        Session.objects.all().delete()
        audit.record(viewer, "run.renamed", job)

    steps = iter(
        [
            lambda: state.claim(job.pk, "worker"),
            lambda: state.change(row, fraction=0.5),
            lambda: state.end(row, Job.Status.CANCELLED),
            lambda: state.change(row, result=Blob.pack({}).store()),
            lambda: audit.record(viewer, "run.renamed", job),
            log_out,
        ]
    )
    sent, code = watch("/ws/changes/", session_of(viewer), lambda: next(steps)())
    changed = [[key for key in a if a[key] != b[key]] for a, b in pairwise(sent)]
    assert changed == [
        ["jobs", "running"],
        ["running"],
        ["jobs", "running"],
        ["jobs"],
        ["records", "jobs", "risk", "counters"],
    ]
    assert (sent[2]["running"], code) == ({str(job.pk): 0.5}, 4401)
