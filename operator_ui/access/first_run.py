"""The token that lets the first visitor create an administrator."""

from django.db import transaction
from django.utils.crypto import constant_time_compare, salted_hmac

from operator_ui.models import AuditEntry, Role, User
from operator_ui.services import audit

_DONE = "setup.completed"


def is_pending() -> bool:
    return not (
        User.objects.filter(role=Role.ADMINISTRATOR).exists()
        or AuditEntry.objects.filter(action=_DONE).exists()
    )


def token() -> str:
    # Derived from the secret key, so it survives a restart and every web process agrees on it.
    return salted_hmac(__name__, "first administrator", algorithm="sha256").hexdigest()[:32]


def accepts(candidate: str) -> bool:
    return constant_time_compare(candidate, token())


@transaction.atomic
def make_administrator(user: User) -> None:
    user.role = Role.ADMINISTRATOR
    user.save()
    audit.record(user, _DONE, user)
