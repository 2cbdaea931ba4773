"""Adding to a topology's counters, and reading them."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
from django.db import transaction

from operator_ui.errors import ConflictError
from operator_ui.models import Blob, CounterSet, Estimation, FlowSet, Topology, User
from operator_ui.models.counters import NO_TIME_S, load_counters, port_key
from operator_ui.models.sample_table import Clash, Merged, SampleTable
from operator_ui.services import audit
from operator_ui.services.counters import queueing, remarks
from routing_engine.errors import InputError
from routing_engine.formats.counters import PortRule, Unmatched
from routing_engine.formats.parsing.draft import doubts_among
from routing_engine.model.counters import Counters
from routing_engine.model.plan import Floats
from routing_engine.model.series import check_size

MOST_UNMATCHED = 2000


@dataclass(frozen=True)
class Addition:
    """What `counters` make of the table `earlier_id`. Packing is slow, and needs no lock."""

    counters: Counters
    withdrawn: Collection[str]
    earlier_id: str | None
    merged: Merged
    root: Blob


@dataclass(frozen=True)
class Added:
    """How many samples were `new`, and how many of those that were there have `changed`."""

    counter_set: CounterSet
    new: int
    changed: int
    job: Estimation | None


def counter_set_of(topology: Topology) -> CounterSet | None:
    """As it is now. It may have settings, and no samples yet."""
    return CounterSet.objects.filter(topology=topology).first()


def locked(topology: Topology, user: User | None = None) -> CounterSet:
    """Held as it is until the transaction ends. A topology that had none gets an empty one."""
    topology = Topology.locked(topology.pk)
    counter_set, _ = CounterSet.objects.get_or_create({"created_by": user}, topology=topology)
    counter_set.topology = topology
    return counter_set


def port_table_of(topology: Topology) -> tuple[PortRule, ...]:
    counter_set = counter_set_of(topology)
    return tuple(PortRule(*row) for row in counter_set.port_table) if counter_set else ()


def refuse_if_estimate(flow_set: FlowSet) -> None:
    """Traffic that was put there by hand would be lost, and have no counters behind it."""
    if CounterSet.objects.filter(flow_set=flow_set).exists():
        raise ConflictError(
            f"The traffic of “{flow_set}” follows its topology's counters. Add to those; or "
            "download it, and upload it as a flow set of its own."
        )


def read(
    counter_set: CounterSet, first_s: float = -math.inf, last_s: float = math.inf
) -> Counters | None:
    """None if there are none from one time to the other."""
    return load_counters(counter_set.series_id, first_s, last_s)


def add(
    user: User | None,
    topology: Topology,
    counters: Counters,
    *,
    source: str,
    warnings: Iterable[str] = (),
    unmatched: Sequence[Unmatched] = (),
) -> Added:
    """A rate takes the place of any that was stored for its port and time, so it can be repeated.

    Call it outside any transaction. With no user it is routine, and is not audited.
    """
    earlier = counter_set_of(topology)
    addition = prepare(earlier.series_id if earlier else None, counters)
    with transaction.atomic():
        counter_set = locked(topology, user)
        note_reading(counter_set, source, warnings, unmatched)
        return store(user, counter_set, addition)


def prepare(
    earlier_id: str | None, counters: Counters, withdrawn: Collection[str] = ()
) -> Addition:
    """The ports whose keys are `withdrawn` lose their rates at these times."""
    table, times_s = SampleTable.open(earlier_id), counters.times_s
    if table.pages and (table.times_s.tolist() == [NO_TIME_S]) != (times_s is None):
        these, those = ("no time", "times") if times_s is None else ("times", "no time")
        raise ConflictError(
            f"These counters have {these}, and those that are stored have {those}. Replace the "
            "stored ones, or delete them first."
        )
    if times_s is not None and times_s[0] <= NO_TIME_S:
        raise InputError("The counters begin on 1 January 1970, which suggests a missing time.")
    # Two readings of no stated time may be of different moments, so they are not mixed.
    clash = Clash.REPLACE if times_s is None else Clash.UPDATE
    times_s = np.array([NO_TIME_S]) if times_s is None else times_s
    rates_mbps = counters.rates_mbps
    if not (is_measured := ~np.isnan(rates_mbps).all(axis=1)).all():
        times_s, rates_mbps = times_s[is_measured], rates_mbps[is_measured]
    merged = table.merged(times_s, rates_mbps, clash, list(map(port_key, counters.ports)))
    if withdrawn:
        merged = _without(merged, withdrawn, times_s)
    check_size(len(merged.table.times_s), 1, "The counters")
    return Addition(counters, withdrawn, earlier_id, merged, merged.table.pack())


def _without(merged: Merged, keys: Collection[str], times_s: Floats) -> Merged:
    table = merged.table
    rates_mbps = table.read(np.isin(table.times_s, times_s))
    rates_mbps[:, [key in keys for key in table.keys or ()]] = np.nan
    table, _, changed_s = table.merged(times_s, rates_mbps, Clash.REPLACE, table.keys)
    changed_s = np.setdiff1d(np.union1d(merged.changed_s, changed_s), merged.added_s)
    return Merged(table, merged.added_s, changed_s)


def store(user: User | None, counter_set: CounterSet, addition: Addition) -> Added:
    """Call it with the counter set `locked`, after `note_reading`."""
    if counter_set.series_id != addition.earlier_id:
        addition = prepare(counter_set.series_id, addition.counters, addition.withdrawn)
    table, new_s, changed_s = addition.merged
    if len(new_s) or len(changed_s):
        if counter_set.series_id is None:
            counter_set.created_by = user
        set_table(counter_set, table, addition.root)
        if len(new_s) + len(changed_s) == counter_set.sample_count:
            queueing.start_over(counter_set)
        else:
            queueing.mark(counter_set, np.union1d(new_s, changed_s))
    _keep_doubts(counter_set, addition.counters, table.times_s)
    counter_set.save()
    counts = {"new": len(new_s), "changed": len(changed_s)}
    if user:
        audit.record(user, "counters.added", counter_set, file=counter_set.source, **counts)
    return Added(counter_set, job=queueing.queue(user, counter_set), **counts)


def _keep_doubts(counter_set: CounterSet, counters: Counters, all_s: Floats) -> None:
    earlier, doubts = remarks.on_the_estimate(counter_set), doubts_among(counter_set.warnings)
    read_s = all_s if counters.times_s is None else counters.times_s
    if len(all_s):
        kept = remarks.gathered(counter_set.reading_doubts, doubts, read_s, all_s)
        counter_set.reading_doubts = kept
    if remarks.on_the_estimate(counter_set) != earlier:
        remarks.pass_on(counter_set, earlier)


def note_reading(
    counter_set: CounterSet, source: str, warnings: Iterable[str], unmatched: Sequence[Unmatched]
) -> None:
    """What was said as the last counters were read. It is not saved."""
    counter_set.source = storable(source)
    counter_set.warnings = list(map(storable, warnings))
    counter_set.unmatched = [
        {name: storable(x) if isinstance(x, str) else x for name, x in port._asdict().items()}
        for port in unmatched[:MOST_UNMATCHED]
    ]
    counter_set.held_file, counter_set.held_options = None, {}


def drop_before(topology: Topology, time_s: float) -> int:
    """Forget earlier samples, and say how many. The last one always stays."""
    found = counter_set_of(topology)
    if not (found and found.first_time) or found.first_time.timestamp() >= time_s:
        return 0
    with transaction.atomic():
        counter_set = locked(topology)
        table = SampleTable.open(counter_set.series_id)
        kept = table.since(min([time_s, *table.times_s[-1:]]))
        set_table(counter_set, kept)
        counter_set.save()
    return len(table.times_s) - len(kept.times_s)


def set_table(counter_set: CounterSet, table: SampleTable, root: Blob | None = None) -> None:
    earlier_id, times_s = counter_set.series_id, table.times_s
    counter_set.series = (root or table.pack()).store() if len(times_s) else None
    Blob.supersede(earlier_id, counter_set.series_id)
    counter_set.sample_count, counter_set.port_count = len(times_s), table.width
    counter_set.first_time = counter_set.last_time = None
    if len(times_s) and times_s[0] != NO_TIME_S:
        first, last = (datetime.fromtimestamp(time_s, UTC) for time_s in times_s[[0, -1]])
        counter_set.first_time, counter_set.last_time = first, last


def storable(text: str) -> str:
    """Text from a file may hold NUL, which PostgreSQL does not store."""
    return text.replace("\0", "")
