import pytest

from operator_ui.models import Role, User


@pytest.fixture
def viewer(db):
    return User.objects.create_user("viewer", password="viewer-secret", role=Role.VIEWER)


@pytest.fixture
def operator(db):
    return User.objects.create_user("operator", password="operator-secret", role=Role.OPERATOR)


@pytest.fixture
def administrator(db):
    return User.objects.create_user("admin", password="admin-secret", role=Role.ADMINISTRATOR)
