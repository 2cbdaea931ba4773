"""The network under which each sample was estimated."""

from dataclasses import dataclass

import numpy as np

from operator_ui.models import CounterSet, EstimatedStretch, FlowSet
from operator_ui.models.networks import load_network
from operator_ui.models.sample_table import SampleTable
from operator_ui.services.drift import changes_to_loads
from routing_engine.formats.parsing.draft import DOUBT
from routing_engine.model.igp_metrics import has_igp_costs
from routing_engine.model.network import Topology
from routing_engine.model.plan import Floats
from routing_engine.support.wording import listed, plural


@dataclass(frozen=True)
class Behind:
    """What an estimated flow set rests on. `series_id` is for `load_counters`.

    Each stretch is its first and last time and its network's digest. A sample that is in none has
    no counters behind it.
    """

    series_id: str
    noise: float
    measured: FlowSet | None
    stretches: list[tuple[float, float, str]]


@dataclass(frozen=True)
class Outdated:
    """Samples that were estimated under another routing than today's, and what has changed."""

    sample_count: int
    changes: list[str]


def behind(flow_set: FlowSet) -> Behind | None:
    counter_set = CounterSet.objects.filter(flow_set=flow_set).first()
    if counter_set is None or counter_set.series_id is None:
        return None
    stretches = list(counter_set.stretches.values_list("first_s", "last_s", "network"))
    return Behind(counter_set.series_id, counter_set.noise, counter_set.measured, stretches)


def record(counter_set: CounterSet, all_s: Floats, estimated_s: Floats) -> None:
    """Of `all_s`, these were estimated under today's network. Call it with the set locked."""
    topology, earlier = counter_set.topology, list(counter_set.stretches.all())
    networks = list(dict.fromkeys((each.network_id, each.version) for each in earlier))
    networks.append((topology.network_id, topology.version))
    under = np.full(len(all_s), -1)
    for each in earlier:
        under[_within(all_s, each)] = networks.index((each.network_id, each.version))
    under[np.isin(all_s, estimated_s)] = networks.index(networks[-1])
    times_s, under = all_s[under >= 0], under[under >= 0]
    firsts = np.flatnonzero(np.diff(under, prepend=-1))
    lasts = np.flatnonzero(np.diff(under, append=-1))
    counter_set.stretches.all().delete()
    EstimatedStretch.objects.bulk_create(
        EstimatedStretch(
            counter_set=counter_set,
            first_s=times_s[first],
            last_s=times_s[last],
            network_id=networks[under[first]][0],
            version=networks[under[first]][1],
        )
        for first, last in zip(firsts, lasts, strict=True)
    )


def outdated(counter_set: CounterSet, times_s: Floats) -> Outdated | None:
    """The changes are those since the latest such sample."""
    if counter_set.flow_set_id is None:
        return None
    now, count, latest = counter_set.topology.load(), 0, list[str]()
    for stretch in counter_set.stretches.exclude(network=counter_set.topology.network_id):
        samples = int(_within(times_s, stretch).sum())
        if samples and (changes := _changes_to_routing(load_network(stretch.network_id), now)):
            count, latest = count + samples, changes
    return Outdated(count, latest) if count else None


def outdated_doubts(flow_set: FlowSet) -> list[str]:
    """For a new result on these samples of an estimate. Any other flow set has none."""
    counter_set = CounterSet.objects.filter(flow_set=flow_set.pk).first()
    if counter_set is None:
        return []
    times_s = SampleTable.open(flow_set.series_id or counter_set.series_id).times_s
    if not (found := outdated(counter_set, times_s)):
        return []
    changes = listed([change.removesuffix(".") for change in found.changes])
    return [
        f"{DOUBT}the routing has changed since the estimate of "
        f"{plural(found.sample_count, 'sample')} ({changes}). If that corrected the model, use "
        "“Estimate again” on the topology’s page."
    ]


def _within(times_s: Floats, stretch: EstimatedStretch) -> np.ndarray:
    return (times_s >= stretch.first_s) & (times_s <= stretch.last_s)


def _changes_to_routing(then: Topology, now: Topology) -> list[str]:
    """A capacity moves no traffic unless it is none, nor a delay where there are IGP costs."""
    by_cost = has_igp_costs(then) and has_igp_costs(now)
    return [
        change.text
        for change in changes_to_loads(then, now, ())
        if not (change.field == "capacity_mbps" and change.before and change.after)
        and not (change.field == "delay_ms" and by_cost)
    ]
