"""Deleting a topology's counters, such as those of a wrong file."""

from contextlib import suppress
from functools import partial

from django.core.exceptions import PermissionDenied
from django.db import transaction

from operator_ui.errors import ConflictError
from operator_ui.jobs import state
from operator_ui.models import CounterSet, FlowSet, Job, User
from operator_ui.models.networks import NAME_LENGTH
from operator_ui.models.sample_table import SampleTable
from operator_ui.services import audit, deleting
from operator_ui.services.counters.record import note_reading, set_table
from routing_engine.formats.parsing.draft import DOUBT

_ORPHANED = " (counters deleted)"
_ORPHAN_DOUBT = f"{DOUBT}the counters that this traffic was estimated from have been deleted."


def clear(user: User, counter_set: CounterSet) -> None:
    """Call it with the counter set locked. Its table of ports and its settings stay.

    The estimate goes too. If results rest on it, it stays and says what has become of its counters.
    """
    samples = counter_set.sample_count
    if samples and not (user.is_administrator or counter_set.created_by_id == user.pk):
        raise PermissionDenied("Only an administrator may delete other people's work.")
    state.cancel(Job.objects.filter(as_estimation__counter_set=counter_set))
    counter_set.pending.all().delete()
    counter_set.stretches.all().delete()
    if flow_set := counter_set.flow_set:
        flow_set.name = flow_set.name[: NAME_LENGTH - len(_ORPHANED)] + _ORPHANED
        flow_set.warnings, flow_set.description = [_ORPHAN_DOUBT, *flow_set.warnings], ""
        flow_set.is_fed = False
        flow_set.save(update_fields=["name", "description", "warnings", "is_fed"])
        transaction.on_commit(partial(_delete_if_unused, user, flow_set), robust=True)
    counter_set.flow_set, counter_set.is_synthetic = None, False
    counter_set.reading_doubts, counter_set.estimate_warnings = [], []
    set_table(counter_set, SampleTable())
    note_reading(counter_set, "", (), ())
    counter_set.save()
    if samples:
        audit.record(user, "counters.deleted", counter_set, samples=samples)


def _delete_if_unused(user: User, flow_set: FlowSet) -> None:
    with suppress(ConflictError, PermissionDenied):
        deleting.delete(user, flow_set, confirmed=False)
