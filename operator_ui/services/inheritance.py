"""What a replan's flows keep from the earlier run's: rules, and in a series, classes.

Tomorrow's matrix or a measured series seldom repeats them, and silence must not lift a rule.
"""

from dataclasses import replace

from operator_ui import stored_plans
from operator_ui.models import FlowSet, Job, Run
from operator_ui.models.networks import pack_flows
from operator_ui.services.snapshots import Snapshot
from routing_engine.model import network as engine
from routing_engine.model.plan import Plan
from routing_engine.model.records import Record
from routing_engine.model.rules import RULE_FIELDS
from routing_engine.routings.carried_rules import with_earlier_rules
from routing_engine.whatif.replan import with_earlier_classes

_CLASS_FIELDS = ("priority", "min_share")
_PLAIN = engine.Flow("", "", "", 0.0)


def with_inherited(earlier: Run, flow_set: FlowSet, inputs: Snapshot) -> tuple[Snapshot, Record]:
    """The snapshot, and the job's parameters that say what its flows have inherited."""
    plan, given = Plan(*stored_plans.inputs_of(earlier), (), (), {}, {}), inputs.flows
    unsaid = _stated(plan.flows) - _stated(given)
    if not flow_set.series_id:
        unsaid -= set(_CLASS_FIELDS)
    if flow_set.pk == earlier.flow_set_id:  # what it once had, someone has removed
        unsaid &= set(earlier.parameters.get("inherited", {}).get("fields", ()))
    flows, notes = with_earlier_rules(plan, inputs.network, given, set(RULE_FIELDS) - unsaid)
    if classes := [name for name in _CLASS_FIELDS if name in unsaid]:
        flows = tuple(
            replace(flow, **{name: getattr(classed, name) for name in classes})
            for flow, classed in zip(flows, with_earlier_classes(plan, flows), strict=True)
        )
        notes.append("Priorities and guarantees that the series does not give are the plan's.")
    if flows != given:
        inputs = replace(inputs, flows_id=pack_flows(flows).store().digest)
    inherited = {"fields": sorted(unsaid), "notes": notes}
    return inputs, {"inherited": inherited} if unsaid or notes else {}


def less_inherited(job: Job, flows: engine.FlowSet) -> engine.FlowSet:
    """The job's flows as their flow set had them."""
    names = job.parameters.get("inherited", {}).get("fields", ())
    plain = {name: getattr(_PLAIN, name) for name in names}
    return tuple(replace(flow, **plain) for flow in flows) if plain else flows


def _stated(flows: engine.FlowSet) -> set[str]:
    return {
        name
        for name in (*RULE_FIELDS, *_CLASS_FIELDS)
        if any(getattr(flow, name) != getattr(_PLAIN, name) for flow in flows)
    }
