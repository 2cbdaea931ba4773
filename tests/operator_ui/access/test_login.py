import pytest
from django.test import Client

from operator_ui.access import first_run
from operator_ui.models import User

pytestmark = pytest.mark.django_db
NEW_ADMINISTRATOR = {"username": "ada", "password1": "fibre-and-fog", "password2": "fibre-and-fog"}


def test_the_first_visit_needs_the_printed_token(client):
    assert client.get("/", follow=True).redirect_chain[-1][0] == "/setup/"
    for query in ("", "?token=", "?token=wrong", "?token=é"):
        assert client.get(f"/setup/{query}").context["form"] is None
        assert client.post(f"/setup/{query}", NEW_ADMINISTRATOR).status_code == 403
    assert not User.objects.exists()


def test_the_token_works_once(client):
    address = f"/setup/?token={first_run.token()}"
    weak = NEW_ADMINISTRATOR | {"password1": "password", "password2": "password"}
    assert client.post(address, weak).context["form"].errors
    client.post(address, NEW_ADMINISTRATOR)
    assert client.get("/admin/").status_code == 200

    User.objects.all().delete()
    Client().post(address, NEW_ADMINISTRATOR)
    assert not User.objects.exists()


def test_repeated_wrong_passwords_lock_one_user_at_one_address(operator, viewer):
    def log_in(username, password, address="127.0.0.1"):
        form = {"username": username, "password": password}
        return Client().post("/login/", form, REMOTE_ADDR=address).status_code

    assert [log_in("operator", "mistyped") for _ in range(5)] == [200] * 4 + [429]
    assert log_in("operator", "operator-secret") == 429
    assert log_in("operator", "operator-secret", "127.0.0.2") == 302
    assert log_in("viewer", "viewer-secret") == 302


def test_a_session_needs_the_csrf_token_to_write(operator):
    client = Client(enforce_csrf_checks=True)
    client.force_login(operator)
    client.get("/")

    def post(headers):
        return client.post("/api/v1/tokens/", {"name": "x"}, "application/json", headers=headers)

    token = {"X-CSRFToken": client.cookies["csrftoken"].value}
    assert post({}).status_code == 403
    assert post(token | {"Origin": "http://elsewhere.example"}).status_code == 403
    assert post(token).status_code == 201


@pytest.mark.parametrize("path", ["/login/", "/", "/admin/", "/api/docs/"])
def test_pages_run_only_their_own_scripts(client, administrator, path):
    client.force_login(administrator)
    policy = client.get(path)["Content-Security-Policy"].split("; ")
    assert {"default-src 'self'", "frame-ancestors 'none'"} <= set(policy)
    assert not any(rule.startswith("script-src") for rule in policy)


def test_changing_a_password(client, viewer):
    client.force_login(viewer)
    new = dict.fromkeys(("new_password1", "new_password2"), "fibre-and-fog")
    assert client.post("/password/", {"old_password": "viewer-secret", **new}).url == "/"
    assert User.objects.get().check_password("fibre-and-fog")
