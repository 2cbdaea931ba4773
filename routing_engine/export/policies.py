"""One solution's policies in the `flowfront-policies` format."""

import json

from routing_engine.errors import InputError
from routing_engine.export.rollout import Rollout, changes, too_deep
from routing_engine.export.routers.labelling import with_sids_of
from routing_engine.model.plan import Plan
from routing_engine.model.policies import Segment, SegmentPolicy
from routing_engine.model.records import Record
from routing_engine.routings.segments import segment_policies

FORMAT, VERSION = "flowfront-policies", 1


def policies_json(plan: Plan, index: int, rollout: Rollout | None = None) -> str:
    """Return a file of the policies that route as the solution does, whatever its goal.

    Raises `InputError` if a path needs more labels than its head-end is known to push.
    """
    rollout, policies = rollout or Rollout(), segment_policies(plan, index)
    if problems := too_deep(policies, with_sids_of(plan.topology, rollout.network)):
        raise InputError(problems)
    record: Record = {"format": FORMAT, "version": VERSION, "policies": list(map(_entry, policies))}
    if rollout.earlier:
        earlier = segment_policies(rollout.earlier, rollout.earlier_index)
        found = list(changes(earlier, policies, lambda policy: (policy.source, policy.target)))
        record["remove"] = [_entry(before) for before, _ in found if before]
        record["add"] = [_entry(after) for _, after in found if after]
    return json.dumps(record, indent=1, ensure_ascii=False) + "\n"


def _entry(policy: SegmentPolicy) -> Record:
    lists = [
        {"weight": weight, "segments": [part for each in segments for part in _parts(each)]}
        for segments, weight in policy.lists.items()
    ]
    return {"source": policy.source, "target": policy.target, "segment_lists": lists}


def _parts(segment: Segment) -> list[Record]:
    return [{"link": link} for link in segment.links] or [{"node": segment.end}]
