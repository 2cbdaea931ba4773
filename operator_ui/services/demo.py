"""Two real backbones, so that the first visit has something to plan for either goal."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from django.db import transaction

from operator_ui.models import AuditEntry, Estimation, FlowSet, Job, Queue, Topology
from operator_ui.services import audit
from operator_ui.services.counters.record import locked
from operator_ui.services.demo_week import generated_week
from operator_ui.services.launching import launch_routine
from operator_ui.services.networks import create_flow_set, create_topology
from routing_engine import library, traffic
from routing_engine.formats import ReadOptions
from routing_engine.formats.reading import Imported
from routing_engine.model import network as engine
from routing_engine.model.series import Series

_CONGESTED_CREATED, _FITTING_CREATED = "demo.created", "demo.fitting_created"
_COUNTERS_QUEUED = "demo.counters_queued"
_CAPACITY_MBPS = 100
_OPTIONS = ReadOptions(default_capacity_mbps=_CAPACITY_MBPS)
_FLOW_COUNT = 150
_COST_PER_HOP, _COST_PER_MS = 10, 2
_LOWEST_DELAY_UTILISATION = 0.95
_BUNDLES, _MEMBERS = 2, 4


class _Traffic(NamedTuple):
    flows: engine.FlowSet | Series
    name: str
    description: str


@dataclass(frozen=True)
class _Demo:
    imported: Imported
    name: str
    description: str
    flow_sets: tuple[_Traffic, ...]


def create_demo_once() -> None:
    """Only a new install gets demos, or one that had the first. A deleted one does not return."""
    is_new = not _happened(_CONGESTED_CREATED)
    if _happened(_FITTING_CREATED) or (is_new and Topology.objects.exists()):
        return
    demos = {_FITTING_CREATED: _fitting()}
    if is_new:
        # Stored last, it heads every list, and so a first visit starts from it.
        demos[_CONGESTED_CREATED] = _congested()
    with transaction.atomic():
        for action, demo in demos.items():
            _store(demo, action)


@transaction.atomic
def queue_demo_counters_once() -> None:
    """A worker makes them from the generated week, as that needs compiled code."""
    week = FlowSet.objects.filter(is_demo=True, sample_count__gt=0).last()
    if week is None or _happened(_COUNTERS_QUEUED):
        return
    job = Estimation(kind=Job.Kind.ESTIMATE, queue=Queue.LONG, parameters={"demo_week": week.pk})
    job.counter_set = locked(week.topology)
    launch_routine(job)
    audit.record(None, _COUNTERS_QUEUED, week.topology)


def _happened(action: str) -> bool:
    return AuditEntry.objects.filter(action=action).exists()


def _congested() -> _Demo:
    imported = library.load("topozoo/Geant2012", _OPTIONS)
    streams = _Traffic(
        traffic.generate_flows(imported.topology, "high", _FLOW_COUNT, seed=1),
        f"High load, {_FLOW_COUNT} flows (demo)",
        "Generated streams of about 25 Mbps: more than the network can carry.",
    )
    return _Demo(
        imported,
        "GÉANT 2012 (demo)",
        "Europe's research backbone, from the Internet Topology Zoo by way of "
        f"TopoHub. The capacities are assumed: {_CAPACITY_MBPS} Mbps a link, far below the "
        "real ones, so that video streams congest it and simulations take seconds.",
        (streams,),
    )


def _fitting() -> _Demo:
    imported = library.load("topozoo/Internetmci", _OPTIONS)
    links = tuple(
        replace(link, igp_cost=float(_COST_PER_HOP + round(_COST_PER_MS * link.delay_ms)))
        for link in imported.topology.links
    )
    bundled_ms = sorted({link.delay_ms for link in links})[-_BUNDLES:]
    links = tuple(replace(x, members=_MEMBERS) if x.delay_ms in bundled_ms else x for x in links)
    network = replace(imported.topology, links=links)
    flows = traffic.gravity_flows(network, utilisation=_LOWEST_DELAY_UTILISATION)
    gravity = _Traffic(
        flows,
        f"Gravity, {len(flows)} flows (demo)",
        "Generated traffic between every pair of sites. It all fits, but the IGP runs links hot.",
    )
    week = _Traffic(
        generated_week(network, flows),
        "A generated week (demo)",
        "Made up, not measured: a sample every half hour, with nights, a weekend and one surge.",
    )
    return _Demo(
        replace(imported, topology=network),
        "Internet MCI (demo)",
        "A backbone across the United States, from the Internet Topology Zoo by way of TopoHub. "
        f"The capacities are made up: {_CAPACITY_MBPS} Mbps a link, so that simulations take "
        f"seconds. So are the IGP costs: {_COST_PER_HOP} a link, plus {_COST_PER_MS} for each ms. "
        f"The {_BUNDLES} longest circuits are bundles of {_MEMBERS} members.",
        (week, gravity),
    )


def _store(demo: _Demo, action: str) -> None:
    topology = create_topology(
        demo.imported.topology,
        user=None,
        name=demo.name,
        description=demo.description,
        warnings=demo.imported.warnings,
    )
    flow_sets = [
        create_flow_set(topology, user=None, origin=FlowSet.Origin.GENERATED, **each._asdict())
        for each in demo.flow_sets
    ]
    for dataset in (topology, *flow_sets):
        dataset.is_demo = True
        dataset.save(update_fields=["is_demo"])
    audit.record(None, action, topology)
