"""Every route the site has, with every method, as nobody and as each role."""

import re

import pytest
from django.contrib.admindocs.views import extract_views_from_urlpatterns, simplify_regex
from django.db import transaction
from django.urls import get_resolver, resolve

from operator_ui.access.tokens import issue_token
from operator_ui.models import User
from tests.operator_ui.helpers import Api

RANKS = ["anonymous", "viewer", "operator", "administrator"]
PUBLIC = ("/login/", "/setup/")
PREVIEW = "/api/v1/variants/preview/"
WRITES = ("post", "put", "patch", "delete")
SAMPLE_VALUES = {"file_format": "csv", "app_label": "flowfront", "url": "anything"}


def every_path():
    for _, pattern, *_ in extract_views_from_urlpatterns(get_resolver().url_patterns):
        path = re.sub(
            r"<(?:\w+:)?(\w+)>",
            lambda match: SAMPLE_VALUES.get(match[1], "987654"),
            simplify_regex(pattern),
        )
        yield path.replace("csv", "plan") if "solutions" in path else path


def least_role(method, path):
    """The policy, stated apart from the code that enforces it."""
    if path in PUBLIC:
        return "anonymous"
    if path.startswith(("/admin/", "/api/v1/audit/")):
        return "administrator"
    if path == "/runs/new/" and method == "get":
        return "operator"
    if method == "get" or not path.startswith("/api/v1/"):
        return "viewer"
    if path.startswith(("/api/v1/tokens/", "/api/v1/schema/", PREVIEW)):
        return "viewer"
    if re.fullmatch(
        r"/api/v1/topologies/(upload/|\d+/(network/|export/csv/|approved-plan/|versions/)?)?", path
    ):
        return "administrator"
    is_import = re.fullmatch(
        r"/api/v1/topologies/\d+/(policies|collection|collection/preview)/", path
    )
    return "administrator" if is_import or path.endswith("/promote/") else "operator"


def is_refused(response):
    to_login = response.status_code == 302 and "login/" in response["Location"]
    return to_login or response.status_code in (401, 403)


def wrong_answers(client, role, paths, may_write=True):
    for path in paths:
        resolve(path)
        for method in ("get", *WRITES):
            with transaction.atomic():
                response = getattr(client, method)(path, content_type="application/json")
                transaction.set_rollback(True)
            allowed = RANKS.index(role) >= RANKS.index(least_role(method, path))
            if is_refused(response) == (
                allowed and (may_write or method == "get" or path == PREVIEW)
            ):
                yield f"{method} {path}: {response.status_code}"


@pytest.mark.parametrize("role", RANKS)
def test_with_a_session(role, viewer, operator, administrator):
    # Left out: logging out, what takes only a token, and pages that refuse even an administrator.
    paths = [path for path in every_path() if not re.search("logout|metrics", path)]
    if role == "administrator":
        paths = [path for path in paths if not re.search("/admin/.+/.+/|login|autocomplete", path)]
    assert len(paths) > 60
    client = Api(User.objects.filter(role=role).first()).client
    assert list(wrong_answers(client, role, paths)) == []


@pytest.mark.parametrize("read_only", [False, True])
@pytest.mark.parametrize("role", RANKS[1:])
def test_with_a_token(role, read_only, viewer, operator, administrator):
    _, secret = issue_token(User.objects.get(role=role), name="walk", read_only=read_only)
    client = Api().client
    client.credentials(HTTP_AUTHORIZATION=f"Bearer {secret}")
    paths = [path for path in every_path() if re.match("/api/v1/(?!tokens|schema)", path)]
    assert client.get("/metrics").status_code == 200
    assert list(wrong_answers(client, role, paths, may_write=not read_only)) == []
    for path in ("/", "/admin/", "/api/v1/tokens/"):
        assert is_refused(client.get(path))
