"""A real backbone with congested flows, so that the first visit has something to plan."""

from django.db import transaction

from operator_ui.models import AuditEntry, FlowSet, Topology
from operator_ui.services import audit
from operator_ui.services.networks import create_flow_set, create_topology
from routing_engine import library, traffic
from routing_engine.formats import ReadOptions

_CREATED = "demo.created"
_CAPACITY_MBPS = 100
_FLOW_COUNT = 150


def create_demo_once() -> None:
    """A demo that has been deleted does not come back."""
    if AuditEntry.objects.filter(action=_CREATED).exists() or Topology.objects.exists():
        return
    imported = library.load("topozoo/Geant2012", ReadOptions(default_capacity_mbps=_CAPACITY_MBPS))
    flows = traffic.generate_flows(imported.topology, "high", _FLOW_COUNT, seed=1)
    with transaction.atomic():
        topology = create_topology(
            imported.topology,
            user=None,
            name="GÉANT 2012 (demo)",
            description="Europe's research backbone, from the Internet Topology Zoo by way of "
            f"TopoHub. The capacities are assumed: {_CAPACITY_MBPS} Mbps a link, far below the "
            "real ones, so that video streams congest it and simulations take seconds.",
            warnings=imported.warnings,
        )
        flow_set = create_flow_set(
            topology,
            flows,
            user=None,
            name=f"High load, {_FLOW_COUNT} flows (demo)",
            origin=FlowSet.Origin.GENERATED,
            description="Generated streams of about 25 Mbps: more than the network can carry.",
        )
        for dataset in (topology, flow_set):
            dataset.is_demo = True
            dataset.save(update_fields=["is_demo"])
        audit.record(None, _CREATED, topology)
