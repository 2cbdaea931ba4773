"""One solution's policies in the `flowfront-policies` format."""

import json

from routing_engine.plan import Plan

FORMAT, VERSION = "flowfront-policies", 1


def policies_json(plan: Plan, index: int) -> str:
    """Return a file of the solution's policies. Raises `InputError` unless it is made of them."""
    entries = [
        {
            "source": policy.source,
            "target": policy.target,
            "segment_lists": [
                {
                    "weight": n,
                    "segments": [{"node": at} for at in (by, policy.target) if at is not None],
                }
                for n, by in policy.lists
            ],
        }
        for policy in plan.policies(index)
    ]
    record = {"format": FORMAT, "version": VERSION, "policies": entries}
    return json.dumps(record, indent=1, ensure_ascii=False) + "\n"
