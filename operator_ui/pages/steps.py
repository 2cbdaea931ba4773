"""Where a page stands on the operator's path: which topology it is about, and at which step."""

from typing import Any

from django.db.models import Model

from operator_ui.models import Batch, CounterSet, FlowSet, Relief, Topology

STEPS = ("network", "traffic", "risk", "change", "approve", "export")


def in_hand(subject: Model | None) -> dict[str, Any]:
    """The topology and the flow set that a page's links carry on to the other steps."""
    about: Any = subject
    if isinstance(subject, Relief):
        about = subject.assessment
    elif isinstance(subject, Batch):
        topologies = Topology.objects.filter(runs__batch=subject).distinct()[:2]
        about = topologies[0] if len(topologies) == 1 else None
    if about is None or isinstance(about, Topology):
        return {"in_hand": about}
    flow_set_id = about.pk if isinstance(about, FlowSet) else about.flow_set_id
    return {"in_hand": about.topology, "flow_set_in_hand": flow_set_id}


def opening_step(topology: Topology, asked: str | None) -> str:
    """Unless one is asked for, the topology's page opens as far on as its traffic allows."""
    if asked in STEPS:
        return asked
    if FlowSet.objects.filter(topology=topology).exists():
        return "risk"
    has_counters = CounterSet.objects.filter(topology=topology, series__isnull=False).exists()
    return "traffic" if has_counters else "network"
