import pytest

from operator_ui.models import Role, User
from operator_ui.services.networks import create_flow_set, create_topology
from tests.operator_ui.helpers import Api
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
