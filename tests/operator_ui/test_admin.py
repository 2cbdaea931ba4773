import pytest
from django.core.management import call_command

from operator_ui.access.tokens import issue_token
from operator_ui.models import ApiToken, AuditEntry, FlowSet, Job, SourceFile, Topology, User
from operator_ui.services.demo import create_demo_once
from operator_ui.services.networks import create_topology
from tests.operator_ui.helpers import Api
from tests.operator_ui.triangle import NETWORK

ADMIN = "/admin/flowfront"


@pytest.fixture
def browser(client, administrator):
    client.force_login(administrator)
    return client


def test_every_list_and_detail_page_opens(browser, triangle_flows, viewer):
    issue_token(viewer, name="Controller")
    for model in (Topology, FlowSet, User, ApiToken, AuditEntry):
        page = f"{ADMIN}/{model._meta.model_name}/"
        assert browser.get(page).status_code == 200
        assert browser.get(f"{page}{model.objects.first().pk}/change/").status_code == 200
    for page in ("topology", "flowset"):
        assert browser.get(f"{ADMIN}/{page}/add/", follow=True).status_code == 200


def test_the_original_file_is_kept_and_its_text_stays_text(browser, administrator):
    source = SourceFile(name='<b>"net".lgf', content=b"\xff@nodes")
    topology = create_topology(NETWORK, user=administrator, source=source, warnings=["<script>"])
    page = browser.get(f"{ADMIN}/topology/{topology.pk}/change/").content.decode()
    assert "&lt;b&gt;" in page
    assert "&lt;script&gt;" in page
    assert browser.get(f"{ADMIN}/topology/{topology.pk}/original/").content == b"\xff@nodes"


def test_deleting_a_topology_says_what_goes_with_it(browser, operator, triangle_flows):
    Api(operator).post("runs/", flow_set=triangle_flows.pk)
    page = f"{ADMIN}/topology/{triangle_flows.topology_id}/delete/"
    assert "1 run" in browser.get(page).content.decode()
    browser.post(page, {"post": "yes"})
    assert not Topology.objects.exists()
    assert not Job.objects.exists()


def test_roles_are_set_in_the_admin_but_not_ones_own(browser, administrator):
    passwords = dict.fromkeys(("password1", "password2"), "fibre-and-fog")
    browser.post(f"{ADMIN}/user/add/", {"username": "ada", "role": "administrator", **passwords})
    ada = User.objects.get(username="ada")
    assert ada.is_staff
    for user in (ada, administrator):
        form = {"username": user.username, "role": "viewer", "is_active": "on"}
        browser.post(f"{ADMIN}/user/{user.pk}/change/", form)
    assert list(User.objects.filter(is_staff=True)) == [administrator]


def test_the_audit_trail_has_imports_launches_and_approvals(api, administrator, lp_solution):
    api.post(f"solutions/{lp_solution['id']}/approval/")
    User.objects.filter(username="operator").delete()
    trail = Api(administrator).get("audit/")["results"]
    assert [(entry["username"], entry["action"]) for entry in reversed(trail)] == [
        ("admin", "topology.imported"),
        ("operator", "flow_set.uploaded"),
        ("operator", "solve.launched"),
        ("operator", "solution.approved"),
    ]


@pytest.mark.django_db
def test_a_deleted_demo_stays_deleted():
    create_demo_once()
    first, second = Topology.objects.filter(is_demo=True)
    assert first.assumed_capacity_count == first.link_count
    second.delete()
    create_demo_once()
    assert list(Topology.objects.all()) == [first]
    first.delete()
    create_demo_once()
    assert not Topology.objects.exists()


@pytest.mark.django_db
def test_the_migrations_match_the_models():
    call_command("makemigrations", check=True, dry_run=True)
