"""Policies for Cisco IOS XR, as commands and as YANG JSON."""

import json
from collections.abc import Iterator, Sequence

from routing_engine.export.routers.dialect import UNTRIED, Change, Dialect, dropped_lists, quoted
from routing_engine.export.routers.labelling import LabelList, LabelPolicy
from routing_engine.model.records import Record

_PREFERENCE = 100
_INDEX_STEP = 10
_ENABLED = {"enable": [None]}


def _commands(changes: Sequence[Change], color: int) -> Iterator[str]:
    """A policy is amended and not replaced, so what an operator added to it stays."""
    yield from ("segment-routing", " traffic-eng")
    for before, after in changes:
        dropped = dropped_lists(before, after)
        if after:
            yield from _policy(after, dropped, color)
        elif before:
            yield from (f"  ! To {quoted(before.target_name)}", f"  no policy {before.name}")
        yield from (f"  no segment-list {each.name}" for each in dropped)
    yield from (" exit", "exit")


def _policy(policy: LabelPolicy, dropped: list[LabelList], color: int) -> Iterator[str]:
    for each in policy.lists:
        yield f"  ! {quoted(each.route)}"
        yield f"  segment-list {each.name}"
        for place, label in enumerate(each.labels, 1):
            yield f"   index {place * _INDEX_STEP} mpls label {label}"
        yield "  exit"
    yield f"  ! To {quoted(policy.target_name)}"
    yield f"  policy {policy.name}"
    yield f"   color {color} end-point ipv4 {policy.endpoint}"
    yield from ("   candidate-paths", f"    preference {_PREFERENCE}")
    for each in policy.lists:
        yield f"     explicit segment-list {each.name}"
        yield from (f"      weight {each.weight}", "     exit")
    yield from (f"     no explicit segment-list {each.name}" for each in dropped)
    yield from ("    exit", "   exit", "  exit")


def _model(policies: Sequence[LabelPolicy], color: int) -> str:
    lists = [_list_node(each) for policy in policies for each in policy.lists]
    engineering = _ENABLED | {
        "segments": {"segment": lists},
        "policies": {"policy": [_policy_node(policy, color) for policy in policies]},
    }
    routing = _ENABLED | {"Cisco-IOS-XR-infra-xtc-agent-cfg:traffic-engineering": engineering}
    return json.dumps({"Cisco-IOS-XR-segment-routing-ms-cfg:sr": routing}, indent=1) + "\n"


def _list_node(each: LabelList) -> Record:
    segments = [
        {"segment-index": place * _INDEX_STEP, "segment-type": "mpls-label", "mpls-label": label}
        for place, label in enumerate(each.labels, 1)
    ]
    return {"path-name": each.name, "segments": {"segment": segments}, **_ENABLED}


def _policy_node(policy: LabelPolicy, color: int) -> Record:
    explicit = {"type": "explicit", "hop-type": "mpls", **_ENABLED}
    paths = [explicit | {"segment-list-name": x.name, "weight": x.weight} for x in policy.lists]
    preference = {"path-index": _PREFERENCE, "path-infos": {"path-info": paths}, **_ENABLED}
    return {
        "policy-name": policy.name,
        "policy-color-endpoint": {
            "color": color,
            "end-point-type": "end-point-type-ipv4",
            "end-point-address": str(policy.endpoint),
        },
        "candidate-paths": {"preferences": {"preference": [preference]}, **_ENABLED},
        **_ENABLED,
    }


IOS_XR = Dialect(
    title="IOS XR",
    extension="cfg",
    comment="!",
    label_depth=10,
    most_lists=None,
    commands=_commands,
    loading="On each router: configure, load its file, and commit confirmed. yang/ has all of "
    "each router's policies as JSON for Cisco-IOS-XR-infra-xtc-agent-cfg, as of release 6.6.3.",
    steering="Give the BGP routes behind each endpoint the color {color}, or add autoroute to its "
    "policy.",
    cautions=(
        UNTRIED,
        "A head-end checks only the first label of a list. For a list that a failure breaks "
        "further on to give up its share, turn on the policy's liveness detection.",
    ),
    model=_model,
)
