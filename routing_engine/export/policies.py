"""One solution's policies in the `flowfront-policies` format."""

import json
from dataclasses import replace

import msgspec

from routing_engine.errors import InputError
from routing_engine.export.depths import too_deep
from routing_engine.export.metrics.changes import MetricChanges, metrics_of
from routing_engine.export.metrics.start import after_metrics, as_loaded
from routing_engine.export.rollout import Rollout, changes, kind_of_change
from routing_engine.export.rounding import Rounded, rounded
from routing_engine.export.routers.labelling import with_sids_of
from routing_engine.export.weights import WeightLimits
from routing_engine.export.written import Written
from routing_engine.model.plan import Plan
from routing_engine.model.policies import POLICIES_FORMAT, POLICIES_VERSION, Segment, SegmentPolicy
from routing_engine.model.records import Record
from routing_engine.routings.segments import FINEST_TOTAL_WEIGHT

FORMAT, VERSION = POLICIES_FORMAT, POLICIES_VERSION
# The format is for no one kind of router. Ten-thousandths, each rounded, can add up to a bit more.
_WEIGHTS = WeightLimits(FINEST_TOTAL_WEIGHT + 100, FINEST_TOTAL_WEIGHT)
_METRICS_FIRST = (
    "These policies are for the solution's new metrics, which the format edits lists. Load those "
    "first: the lists and the figures do not hold without them."
)


def policies_json(plan: Plan, index: int, rollout: Rollout | None = None) -> str:
    """Return a file of the policies that route as the solution does, whatever its goal.

    Raises `InputError` if a path needs more labels than its head-end is known to push, or uses
    what the rollout's network lacks.
    """
    return policies_text(policies_record(plan, index, rollout or Rollout()))


def policies_text(record: Record) -> str:
    # Python's own indenting is ten times slower than its writing.
    return (
        msgspec.json.format(json.dumps(record, ensure_ascii=False, allow_nan=False), indent=1)
        + "\n"
    )


def policies_record(plan: Plan, index: int, rollout: Rollout) -> Record:
    rollout = as_loaded(plan, rollout)
    if not plan.keeps_routing and metrics_of(plan, index):
        if problems := list(MetricChanges(plan, index, rollout.network).problems()):
            raise InputError(problems)
        rollout = replace(rollout, cautions=(_METRICS_FIRST, *rollout.cautions))
        plan, index, rollout = after_metrics(plan, index, rollout)
    written = Written(plan, index, _WEIGHTS, rollout.network)
    policies, topology = written.policies, with_sids_of(plan.topology, rollout.network)
    if problems := [*written.problems(), *too_deep(policies, topology)]:
        raise InputError(problems)
    earlier = rounded(rollout.earlier, rollout.earlier_index, _WEIGHTS) if rollout.earlier else None
    record: Record = {
        "format": FORMAT,
        "version": VERSION,
        "max_utilisation": written.max_utilisation,
        "cautions": [
            *rollout.cautions,
            *written.start_cautions(earlier.policies if earlier else None),
            *written.cautions(),
        ],
        "policies": list(map(policy_record, policies)),
    }
    if earlier:
        record |= _change(earlier, policies)
    elif written.today.in_place:
        record |= _change_in_place(written.from_in_place)
    return record


def _change_in_place(found: list[tuple[SegmentPolicy | None, SegmentPolicy | None]]) -> Record:
    return {
        "changes": [
            {"source": policy.source, "target": policy.target, "change": kind_of_change(*change)}
            for change in found
            if (policy := change[0] or change[1])
        ],
        "remove": [policy_record(before) for before, _ in found if before],
        "add": [policy_record(after) for _, after in found if after],
    }


def _change(earlier: Rounded, policies: list[SegmentPolicy]) -> Record:
    """A pair that earlier releases rounded otherwise is replaced, whichever form routers hold."""
    before, after = ({p.ends: p for p in each} for each in (earlier.policies, policies))
    found = changes(earlier.policies, policies, lambda policy: policy.ends)
    pairs = dict.fromkeys(policy.ends for change in found for policy in change if policy)
    unsure = earlier.altered()
    pairs |= dict.fromkeys(policy.ends for policy in unsure)
    return {
        "remove": [
            *(policy_record(before[pair]) for pair in pairs if pair in before),
            *(policy_record(p) | {"if_present": True} for p in unsure if p.ends not in before),
        ],
        "add": [policy_record(after[pair]) for pair in pairs if pair in after],
    }


def policy_record(policy: SegmentPolicy) -> Record:
    lists = [
        {"weight": weight, "segments": [part for each in segments for part in _parts(each)]}
        for segments, weight in policy.lists.items()
    ]
    return {"source": policy.source, "target": policy.target, "segment_lists": lists}


def _parts(segment: Segment) -> list[Record]:
    return [{"link": link} for link in segment.links] or [{"node": segment.end}]
