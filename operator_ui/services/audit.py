"""The audit trail."""

from typing import Any

from django.db.models import Model

from operator_ui.models import AuditEntry, User


def record(user: User | None, action: str, subject: Model, **details: Any) -> None:
    AuditEntry.objects.create(
        username=user.username if user else "",
        action=action,
        subject=str(subject),
        details={"type": subject._meta.model_name, "id": subject.pk, **details},
    )
