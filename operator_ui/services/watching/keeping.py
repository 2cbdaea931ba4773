"""How long a routine assessment stays once a later one has taken its place."""

from contextlib import suppress
from datetime import timedelta

from django.db import OperationalError, transaction
from django.db.models import Value
from django.db.models.functions import Greatest
from django.utils import timezone

from operator_ui.jobs import state
from operator_ui.models import Assessment, Blob, Job, Reading
from operator_ui.services import cascade

# An Overview may still link to it.
SUPERSEDED = timedelta(minutes=10)
# Its page asks for it again every hour.
OPENED = timedelta(days=1)
COMPARED = timedelta(days=30)
_PRECISION = timedelta(minutes=1)
_DROPPED_AT_ONCE = 10


def keep(assessment: Assessment, length: timedelta) -> None:
    if not assessment.is_routine:
        return
    until = timezone.now() + length
    row = Reading.objects.filter(pk=assessment.pk, kept_until__lt=until - _PRECISION)
    # With a full disk it can still be read.
    with suppress(OperationalError):
        if row.exists():
            row.update(kept_until=until)


def supersede_all_but(reading_ids: list[int]) -> None:
    others = Reading.objects.filter(is_superseded=False).exclude(pk__in=reading_ids)
    if ids := list(others.values_list("pk", flat=True)):
        state.cancel(Job.objects.filter(pk__in=ids, is_routine=True))
        until = Greatest("kept_until", Value(timezone.now() + SUPERSEDED))
        Reading.objects.filter(pk__in=ids).update(is_superseded=True, kept_until=until)


def drop_expired() -> None:
    """One that somebody has saved loses only its reading."""
    expired = Reading.objects.filter(is_superseded=True, kept_until__lt=timezone.now())
    if not expired.exists():
        return
    with transaction.atomic():
        # Whoever opens or saves one at this moment holds its row, and so keeps it.
        free = expired.select_related("assessment").select_for_update(skip_locked=True)
        ids = [reading.pk for reading in free[:_DROPPED_AT_ONCE]]
        unsaved = Assessment.objects.filter(pk__in=ids, is_routine=True)
        rows = list(unsaved.values_list("pk", "result", "loads", "flows", "series", "evidence"))
        cascade.erase(Assessment.objects.filter(pk__in=[pk for pk, *_ in rows]))
        Reading.objects.filter(pk__in=ids).delete()
        for digest in {digest for _, *digests in rows for digest in digests}:
            Blob.supersede(digest)
