"""Setting, pausing and removing a topology's Prometheus."""

from typing import Any

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from operator_ui.errors import ConflictError
from operator_ui.models import PrometheusSource, Topology, User
from operator_ui.services import audit, counters
from operator_ui.services.collecting import pages, secrets
from operator_ui.services.collecting.rounds import FIRST_PAGE_SAMPLES
from routing_engine.errors import InputError
from routing_engine.model.window import DAY_S

# A stored secret goes only where it went before, in the same way.
_RECIPIENT = ("address", "login", "username", "ca_certificate")
_AUDITED = ("address", "login", "reading", "in_query", "out_query", "step_s", "backfill_days")


def source_of(topology: Topology) -> PrometheusSource | None:
    return PrometheusSource.objects.filter(topology=topology).first()


def drafted(topology: Topology, secret: str = "", **settings: Any) -> PrometheusSource:
    """An unsaved source. With no secret it has the stored one, if that is for the same place."""
    draft, stored = PrometheusSource(topology=topology, **settings), source_of(topology)
    if draft.login == draft.Login.NONE:
        return draft
    noun = "password" if draft.login == draft.Login.BASIC else "token"
    if secret:
        draft.sealed_secret = secrets.seal(draft, secret)
    elif stored is None or not stored.sealed_secret:
        raise InputError(f"Enter the {noun}.")
    elif any(getattr(draft, name) != getattr(stored, name) for name in _RECIPIENT):
        raise InputError(
            f"Enter the {noun} again. A stored one is not used once the address, the login or "
            "the CA has changed."
        )
    else:
        draft.sealed_secret = stored.sealed_secret
    return draft


@transaction.atomic
def save(user: User, topology: Topology, **settings: Any) -> None:
    """The history is read again, since other queries may find more in it."""
    Topology.locked(topology.pk)
    source = drafted(topology, **settings)
    source.cursor_s = _before_history_s(source)
    source.created_by = user
    if stored := source_of(topology):
        kept = (
            "pk",
            "created_by_id",
            "created_at",
            "is_paused",
            "last_sample_s",
            "last_success_at",
        )
        for name in kept:
            setattr(source, name, getattr(stored, name))
        source.revision = stored.revision + 1
        # A change of the backfill is the way past history that Prometheus cannot give.
        if source.backfill_days == stored.backfill_days:
            source.cursor_s = min(source.cursor_s, pages.on_grid(source, stored.cursor_s))
    source.page_samples, source.due_at = FIRST_PAGE_SAMPLES, timezone.now()
    source.save()
    details = {name: getattr(source, name) for name in _AUDITED}
    audit.record(user, "collection.saved", topology, **details)


def read_history_again(topology: Topology) -> None:
    """Call it under the topology's lock, once its ports are matched in another way."""
    if source := source_of(topology):
        PrometheusSource.objects.filter(pk=source.pk).update(
            cursor_s=min(source.cursor_s, _before_history_s(source)),
            is_behind=True,
            due_at=timezone.now(),
            revision=F("revision") + 1,
        )


def _before_history_s(source: PrometheusSource) -> int:
    """The cursor for a backfill. That has a sample at least, and none too old to be kept."""
    counter_set, days = counters.counter_set_of(source.topology), source.backfill_days
    if counter_set and counter_set.keep_days:
        days = min(days, counter_set.keep_days)
    first_s = pages.on_grid(source, timezone.now().timestamp() - days * DAY_S)
    return min(first_s, pages.newest_complete_s(source)) - source.step_s


@transaction.atomic
def pause(user: User, topology: Topology, is_paused: bool) -> None:
    """What is missed meanwhile is collected afterwards."""
    Topology.locked(topology.pk)
    row = PrometheusSource.objects.filter(pk=_existing(topology).pk, is_paused=not is_paused)
    if row.update(
        is_paused=is_paused, is_behind=True, due_at=timezone.now(), revision=F("revision") + 1
    ):
        audit.record(user, "collection.paused" if is_paused else "collection.resumed", topology)


def collect_now(topology: Topology) -> None:
    source = _existing(topology)
    if source.is_paused:
        raise ConflictError("Collection is paused. An administrator can resume it.")
    now = timezone.now()
    PrometheusSource.objects.filter(pk=source.pk, due_at__gt=now).update(due_at=now)


@transaction.atomic
def remove(user: User, topology: Topology) -> None:
    """The counters that it has collected stay."""
    Topology.locked(topology.pk)
    if source := source_of(topology):
        source.delete()
        audit.record(user, "collection.removed", topology, address=source.address)


def _existing(topology: Topology) -> PrometheusSource:
    if (source := source_of(topology)) is None:
        raise ConflictError(f"“{topology}” is not collected from Prometheus.")
    return source
