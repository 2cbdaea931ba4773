"""Which traffic of each topology is watched, and what an assessment of it has to rest on."""

import math
from collections import defaultdict
from dataclasses import dataclass
from datetime import timedelta

from django.db import transaction
from django.db.models import Exists, OuterRef, Q

from operator_ui.models import (
    CounterSet,
    FlowSet,
    Job,
    PendingSamples,
    PrometheusSource,
    Reading,
    State,
    Topology,
    User,
    Watch,
)
from operator_ui.services import audit
from routing_engine.errors import InputError
from routing_engine.evaluation.result import EVALUATOR_REVISION
from routing_engine.model.records import Record

# Of two feeds, the later one takes over only once the first has fallen this far behind it.
_ABANDONED_AFTER = timedelta(days=1)
_OF_ONE_WEEK = {"traffic", "until_s", "plans"}


@dataclass(frozen=True)
class Watched:
    """There is no `flow_set` until the first counters have their estimate.

    `inputs` change whenever the figures could. `readings` are those not superseded, newest first.
    """

    topology: Topology
    flow_set: FlowSet | None
    threshold: float
    is_counted: bool
    waits_for_estimate: bool
    source: PrometheusSource | None
    inputs: Record
    readings: list[Reading]

    def shown(self, week_before: bool = False) -> Reading | None:
        return next((each for each in self._of(week_before) if each.figures), None)

    def failed(self, week_before: bool = False) -> Reading | None:
        """The last to end, if it gave no figures."""
        ended = (x for x in self._of(week_before) if x.assessment.status not in Job.ACTIVE)
        last = next(ended, None)
        return last if last and last.assessment.status != Job.Status.SUCCEEDED else None

    def week_before_lag_s(self) -> float:
        """How far its figures lag the latest week's. Infinite if more than traffic differs."""
        shown, before = self.shown(), self.shown(week_before=True)
        if not (shown and before) or changed(before.inputs, shown.inputs) - _OF_ONE_WEEK:
            return math.inf
        return abs(shown.inputs["until_s"] - before.inputs["until_s"])

    def _of(self, week_before: bool) -> list[Reading]:
        """Figures for another flow set say nothing of this one."""
        return [
            each
            for each in self.readings
            if each.is_week_before == week_before
            and each.inputs["flow_set"] == self.inputs["flow_set"]
        ]


def changed(then: Record, now: Record) -> set[str]:
    """The names of the inputs that differ."""
    return {name for name in now if then.get(name) != now[name]}


def all_watched() -> list[Watched]:
    """It reads no blob, and makes the same few queries for any number of networks."""
    watches = {watch.pk: watch for watch in Watch.objects.all()}
    sources = {source.topology_id: source for source in PrometheusSource.objects.all()}
    is_pending = Exists(PendingSamples.objects.filter(counter_set=OuterRef("pk")))
    counted = list(CounterSet.objects.values_list("topology", "flow_set", is_pending))
    estimates = {flow_set for _, flow_set, _ in counted if flow_set}
    waiting = {topology for topology, _, waits in counted if waits}
    candidates = defaultdict[int, list[FlowSet]](list)
    chosen = [watch.flow_set_id for watch in watches.values() if watch.flow_set_id]
    wanted = Q(is_fed=True) | Q(pk__in=[*estimates, *chosen])
    for each in FlowSet.objects.filter(wanted).defer("warnings").order_by("pk"):
        candidates[each.topology_id].append(each)
    turned_off = {pk for pk, watch in watches.items() if not watch.enabled}
    if not (ids := {*candidates, *waiting, *sources} - turned_off):
        return []
    readings, plans, found = _readings(ids), _plans(ids), []
    for topology in Topology.objects.filter(pk__in=ids).only("name", "network", "is_demo"):
        pk = topology.pk
        watch = watches.get(pk) or Watch()
        flow_set = _choose(candidates[pk], watch.flow_set_id)
        is_counted = not flow_set or flow_set.pk in estimates
        waits, source = (pk in waiting, sources.get(pk)) if is_counted else (False, None)
        inputs = {
            "flow_set": flow_set and flow_set.pk,
            "network": topology.network_id,
            "threshold": watch.threshold,
            "evaluator": EVALUATOR_REVISION,
            "plans": [[state, approval] for state, approval, _ in plans[pk]],
            "traffic": flow_set
            and [flow_set.flows_id, flow_set.series_id, *(flows for *_, flows in plans[pk])],
        }
        found.append(
            Watched(
                topology, flow_set, watch.threshold, is_counted, waits, source, inputs, readings[pk]
            )
        )
    return found


def setting_of(topology: Topology) -> Watch:
    return Watch.objects.filter(pk=topology.pk).first() or Watch(topology=topology)


@transaction.atomic
def change_setting(user: User, topology: Topology, **fields: object) -> Watch:
    """Even with nothing changed, an assessment that failed is then tried again."""
    watch = setting_of(Topology.locked(topology.pk))
    before = _in_words(watch)
    for name, value in fields.items():
        setattr(watch, name, value)
    if watch.flow_set and watch.flow_set.topology_id != topology.pk:
        raise InputError(f"flow_set: “{watch.flow_set}” is not a flow set of “{topology}”")
    watch.save()
    if (after := _in_words(watch)) != before:
        audit.record(user, "topology.watch_changed", topology, before=before, after=after)
    failed = Reading.objects.filter(assessment__topology=topology, is_superseded=False)
    failed.exclude(assessment__status__in=Job.PROMISING).update(is_superseded=True)
    return watch


def _in_words(watch: Watch) -> Record:
    return {"enabled": watch.enabled, "flow_set": watch.flow_set_id, "threshold": watch.threshold}


def _choose(candidates: list[FlowSet], chosen_id: int | None) -> FlowSet | None:
    if chosen := [each for each in candidates if each.pk == chosen_id]:
        return chosen[0]
    if not (dated := [(each, each.last_time) for each in candidates if each.last_time]):
        return candidates[0] if candidates else None
    newest = max(last for _, last in dated)
    return next(each for each, last in dated if newest - last <= _ABANDONED_AFTER)


def _readings(topology_ids: set[int]) -> dict[int, list[Reading]]:
    rows = Reading.objects.filter(is_superseded=False, assessment__topology__in=topology_ids)
    unread = (f"assessment__{name}" for name in ("progress", "warnings", "basis"))
    found = defaultdict[int, list[Reading]](list)
    for reading in rows.select_related("assessment").defer(*unread).order_by("-pk"):
        found[reading.assessment.topology_id].append(reading)
    return found


def _plans(topology_ids: set[int]) -> dict[int, list[list[object]]]:
    """Each current state, its approval and the flows that it is for."""
    current = State.objects.filter(topology__in=topology_ids, ending="").order_by("pk")
    columns = ("topology", "pk", "approval", "chosen__solution__run__flow_set__flows")
    found = defaultdict[int, list[list[object]]](list)
    for topology_id, *facts in current.values_list(*columns):
        found[topology_id].append(facts)
    return found
