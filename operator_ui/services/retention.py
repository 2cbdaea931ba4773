"""How long the samples of a flow set, or a topology's counters and their estimate, are kept.

Dropping samples makes another series. A stored result names the one that it rests on, and that
keeps its chunks.
"""

import logging
import math
import time
from datetime import UTC, datetime

from django.core.exceptions import ObjectDoesNotExist, PermissionDenied
from django.db import transaction
from django.db.models import Q

from operator_ui.errors import ConflictError
from operator_ui.models import CounterSet, FlowSet, PrometheusSource, Topology, User
from operator_ui.models.sample_table import SampleTable
from operator_ui.services import audit, counters, samples
from routing_engine.errors import FlowfrontError
from routing_engine.model import series as limits
from routing_engine.model.window import DAY_S, HOUR_S

logger = logging.getLogger(__name__)

Kept = FlowSet | CounterSet

# Collected counters are held to this share of the limit, which leaves room to catch up.
_SHARE_OF_THE_LIMIT = 0.9


@transaction.atomic
def set_days(user: User, item: Kept, days: int | None) -> Kept:
    """None keeps every sample. Returns what has the setting, for `drop_old`."""
    Topology.locked(item.topology_id)
    item = _holder(item)
    if days == item.keep_days:
        return item
    if isinstance(item, FlowSet) and not item.series_id:
        raise ConflictError(f"“{item}” is a single matrix, so it has no samples to drop.")
    if not (user.is_administrator or item.created_by_id == user.pk):
        raise PermissionDenied(
            "Only an administrator may say how long other people's work is kept."
        )
    noun = "flow_set" if isinstance(item, FlowSet) else "counters"
    audit.record(user, f"{noun}.retention_set", item, before=item.keep_days, after=days)
    item.keep_days = days
    item.save(update_fields=["keep_days"])
    return item


def drop_old(item: Kept, slack_s: float = 0) -> None:
    """Call it outside any transaction. Nothing goes until some sample is `slack_s` too old."""
    if not (item.first_time and item.last_time):
        return
    first_s = -math.inf
    if item.keep_days:
        # Not from today, or a series that has ended would dwindle; nor from a mistyped year.
        first_s = min(item.last_time.timestamp(), time.time()) - item.keep_days * DAY_S
    flow_set = item if isinstance(item, FlowSet) else item.flow_set
    if isinstance(item, CounterSet):
        first_s = max(first_s, _first_with_room_s(item))
        if item.first_time.timestamp() < first_s - slack_s:
            counters.drop_before(item.topology, first_s)
    if flow_set and flow_set.first_time and flow_set.last_time:
        first_s = min(first_s, flow_set.last_time.timestamp())
        if flow_set.first_time.timestamp() < first_s - slack_s:
            samples.store(None, samples.prepare(flow_set, [], datetime.fromtimestamp(first_s, UTC)))


def drop_due() -> None:
    """A periodic task. It drops an hour at a time, as each drop has the risk assessed again."""
    limited = Q(keep_days__isnull=False)
    flow_sets = FlowSet.objects.filter(limited, estimated_from=None)
    collected = Q(topology__in=PrometheusSource.objects.values("topology"))
    for rows in (flow_sets, CounterSet.objects.filter(limited | collected)):
        for pk in list(rows.values_list("pk", flat=True)):
            try:
                drop_old(rows.get(pk=pk), slack_s=HOUR_S)
            except (ObjectDoesNotExist, FlowfrontError) as error:
                logger.warning("Old samples stay until the next round: %s", error)


def _holder(item: Kept) -> Kept:
    if isinstance(item, FlowSet) and (found := CounterSet.objects.filter(flow_set=item).first()):
        return found
    return type(item).objects.get(pk=item.pk)


def _first_with_room_s(counter_set: CounterSet) -> float:
    """Collection must not stop at the limit on a series, so there the oldest samples give way."""
    flows = counter_set.flow_set.flow_count if counter_set.flow_set else 1
    room = int(_SHARE_OF_THE_LIMIT * min(limits.MAX_SAMPLES, limits.MAX_VALUES // flows))
    is_collected = PrometheusSource.objects.filter(topology=counter_set.topology_id).exists()
    if counter_set.sample_count <= room or not is_collected:
        return -math.inf
    return float(SampleTable.open(counter_set.series_id).times_s[-room])
