import pytest
from django.utils import timezone

from operator_ui.models import ApiToken, AuditEntry, User
from tests.operator_ui.helpers import Api


def status_with(secret):
    return Api().raw("get", "status/", headers={"Authorization": f"Bearer {secret}"})


@pytest.fixture
def token(viewer):
    return Api(viewer).post("tokens/", name="Controller")


def test_a_token_is_shown_once_and_never_stored(viewer, token):
    assert status_with(token["token"]).json()["user"]["username"] == "viewer"
    listed = Api(viewer).get("tokens/")
    assert listed["results"][0]["last_used_at"]
    everything = [listed, list(ApiToken.objects.values()), list(AuditEntry.objects.values())]
    assert token["token"] not in str(everything)


def test_only_its_owner_sees_and_revokes_a_token(viewer, operator, token):
    assert Api(operator).get("tokens/")["count"] == 0
    Api(operator).refusal("delete", f"tokens/{token['id']}/", status=404)
    assert status_with(token["token"]).status_code == 200
    Api(viewer).call("delete", f"tokens/{token['id']}/")
    assert status_with(token["token"]).status_code == 401


def test_a_token_ends_when_it_expires(token):
    ApiToken.objects.update(expires_at=timezone.now())
    assert status_with(token["token"]).status_code == 401


def test_a_token_ends_with_its_user(token):
    User.objects.update(is_active=False)
    assert status_with(token["token"]).status_code == 401
