"""How counters are read and estimated: the table of ports, the noise and any measured pairs."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from django.db import transaction

from operator_ui.errors import ConflictError
from operator_ui.models import CounterSet, FlowSet, Topology, User
from operator_ui.services import audit
from operator_ui.services.collecting.sources import read_history_again
from operator_ui.services.counters import queueing
from operator_ui.services.counters.record import locked, storable
from routing_engine.errors import InputError
from routing_engine.estimation.tolerance import check_noise
from routing_engine.formats.counters import PortRule

MOST_PORT_RULES = 100_000

# A port's router, interface and where it leads. None for that takes the port out of the table.
PortChange = tuple[str, str, str | None]


def with_ports(table: Iterable[PortRule], changes: Iterable[PortChange]) -> tuple[PortRule, ...]:
    leads: dict[tuple[str, str], str | None] = {}
    for router, interface, leads_to in (*table, *changes):
        leads[storable(router), storable(interface)] = leads_to
    rules = tuple(PortRule(*port, storable(to)) for port, to in leads.items() if to)
    if len(rules) > MOST_PORT_RULES:
        raise InputError(f"The table of ports would have more than {MOST_PORT_RULES:,} rows.")
    return rules


def change_ports(user: User, counter_set: CounterSet, changes: Iterable[PortChange]) -> None:
    """Call it with the counter set locked."""
    before = tuple(PortRule(*row) for row in counter_set.port_table)
    if (after := with_ports(before, changes)) != before:
        counter_set.port_table = list(map(list, after))
        counter_set.save(update_fields=["port_table"])
        read_history_again(counter_set.topology)
        audit.record(user, "counters.ports_set", counter_set, rows=len(after))


@transaction.atomic
def request_estimate(
    user: User,
    topology: Topology,
    again: bool = False,
    from_time: datetime | None = None,
    **settings: Any,
) -> CounterSet:
    """Go on with what is pending; or estimate every sample `again`, or those from a time on.

    `settings` may have `noise` and `measured`. All samples are estimated with the same, so a
    change of those has them all estimated again.
    """
    counter_set = locked(topology, user)
    changed = {name: x for name, x in settings.items() if x != getattr(counter_set, name)}
    check_noise(changed.get("noise", 0))
    _check_measured(topology, changed.get("measured"))
    if from_time and changed:
        raise InputError(
            "Another noise or other measured pairs hold for every sample. Give no time to start at."
        )
    if from_time and not (counter_set.last_time and from_time <= counter_set.last_time):
        raise InputError("There are no counters from that time on.")
    if not counter_set.series_id and not settings:
        raise ConflictError(f"“{topology}” has no counters to estimate from.")
    for name, value in changed.items():
        setattr(counter_set, name, value)
    counter_set.save()
    queueing.restart_if_deleted(counter_set)
    if from_time and counter_set.flow_set_id:
        queueing.mark_again(counter_set, from_time.timestamp())
    elif again or changed or not counter_set.flow_set_id:
        queueing.start_over(counter_set)
    queueing.queue(user, counter_set)
    details = {"noise": counter_set.noise, "measured": counter_set.measured_id}
    samples = queueing.pending_count(counter_set)
    audit.record(user, "counters.estimate_requested", counter_set, samples=samples, **details)
    return counter_set


def _check_measured(topology: Topology, measured: FlowSet | None) -> None:
    if measured and measured.topology_id != topology.pk:
        raise InputError(f"“{measured}” is not a flow set of “{topology}”.")
    if measured and CounterSet.objects.filter(flow_set=measured).exists():
        raise InputError(f"“{measured}” is the estimate itself, so none of its pairs is measured.")
