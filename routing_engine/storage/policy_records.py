"""Policies and their proofs as JSON data."""

import json
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, get_args

import numpy as np

from routing_engine.errors import InputError, UnsoundPlanError
from routing_engine.model.in_place import is_known
from routing_engine.model.link_edits import check_edits
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import Solution
from routing_engine.model.planned_series import with_series
from routing_engine.model.policies import (
    MAX_WEIGHT,
    CasePrice,
    Fork,
    Policy,
    Proof,
    ProofOf,
    SegmentList,
    Steering,
    Step,
)
from routing_engine.model.policy_records import segments_from_records, segments_to_records
from routing_engine.model.purchases import Purchase
from routing_engine.model.records import Record, is_number
from routing_engine.model.series import Series
from routing_engine.model.typed import type_problems
from routing_engine.storage import packing
from routing_engine.storage.named_series import is_named, name_to_record, with_name

# Values, and bytes.
_MOST_IN_PROOFS = 10_000_000, 128 * 2**20


def policies_to_records(policies: Iterable[Policy]) -> list[Record]:
    return [
        {
            "source": policy.source,
            "target": policy.target,
            "lists": list(map(_list_to_record, policy.lists)),
            "relieves": policy.relieves,
        }
        for policy in policies
    ]


def _list_to_record(each: SegmentList) -> Record:
    if isinstance(each.waypoint, tuple):
        first, segments = each.waypoint[0].end, segments_to_records(each.waypoint)
        return {"weight": each.weight, "waypoint": first, "segments": segments}
    return each._asdict()


def policies_from_records(entries: Any, topology: Topology, place: str) -> tuple[Policy, ...]:
    if not isinstance(entries, list):
        raise InputError(f"{place}: expected a list of policies")
    return tuple(_policy(entry, topology, f"{place}[{i}]") for i, entry in enumerate(entries))


def decided_to_record(solution: Solution) -> Record:
    """What a solution decides beside its rates: any policies, edits and purchases."""
    record: Record = {}
    if (policies := solution.policies) is not None:
        record["policies"] = policies_to_records(policies)
    if solution.edits:
        record["edits"] = {link: dict(values) for link, values in solution.edits.items()}
    if solution.purchases:
        record["purchases"] = [purchase._asdict() for purchase in solution.purchases]
    return record


def decided_from_record(record: Record, topology: Topology, place: str) -> Record:
    """The same, checked, as fields of a `Solution`."""
    fields: Record = {}
    if "policies" in record:
        fields["policies"] = policies_from_records(
            record["policies"], topology, f"{place}: policies"
        )
    if "edits" in record:
        check_edits(record["edits"], topology, f"{place}: edits")
        fields["edits"] = record["edits"]
    if "purchases" in record:
        fields["purchases"] = purchases_from_records(record["purchases"], topology, place)
    return fields


def purchases_from_records(entries: Any, topology: Topology, place: str) -> tuple[Purchase, ...]:
    if not isinstance(entries, list):
        raise InputError(f"{place}: purchases: expected a list")
    return tuple(_purchase(x, topology, f"{place}: purchases[{i}]") for i, x in enumerate(entries))


def _purchase(entry: Any, topology: Topology, place: str) -> Purchase:
    if not isinstance(entry, dict) or not entry.keys() >= set(Purchase._fields):
        raise InputError(f"{place}: expected {', '.join(Purchase._fields)}")
    if problems := [f"{place}: {problem}" for problem in type_problems(Purchase, entry)]:
        raise InputError(problems)
    if entry["link"] not in topology.link_index:
        raise InputError(f"{place}: there is no link {entry['link']!r}")
    return Purchase(*(entry[name] for name in Purchase._fields))


def steering_to_record(steering: Steering) -> Record:
    proofs = [[proof.proves, proof.count, proof.steps] for proof in steering.proofs]
    record: Record = {"proofs": packing.pack(json.dumps(proofs, separators=(",", ":")).encode())}
    if steering.times_s is not None and is_named(steering):
        record |= {"times_s": steering.times_s.tolist(), "series": name_to_record(steering)}
    elif steering.times_s is not None and steering.demands_mbps is not None:
        record["times_s"] = steering.times_s.tolist()
        record["demands_mbps"] = packing.pack_matrix(steering.demands_mbps)
    if steering.earlier is not None:
        record["earlier"] = policies_to_records(steering.earlier)
    if steering.keeps_routing:
        record["keeps_routing"] = True
    return record


def steering_from_record(record: Any, topology: Topology, flows: FlowSet) -> Steering:
    try:
        entries = packing.unpack_json(record["proofs"], "steering: proofs", *_MOST_IN_PROOFS)
        proofs = tuple(_proof(*entry) for entry in entries)
        steering = Steering(proofs, keeps_routing=record.get("keeps_routing") is True)
        if "demands_mbps" in record:
            demands_mbps = packing.unpack_matrix(record["demands_mbps"], "steering: demands_mbps")
            steering = with_series(steering, _series(flows, record["times_s"], demands_mbps))
        elif "series" in record:
            steering = with_name(steering, record, topology, flows)
    except (TypeError, KeyError, ValueError, OverflowError, RecursionError) as error:
        raise InputError(
            "steering: expected proofs, and perhaps times_s and demands_mbps"
        ) from error
    if "earlier" not in record:
        return steering
    earlier = policies_from_records(record["earlier"], topology, "steering: earlier")
    return replace(steering, earlier=earlier)


def _series(flows: FlowSet, times_s: Any, demands_mbps: np.ndarray) -> Series:
    try:
        return Series(flows, np.array(times_s, float), demands_mbps)
    except InputError as error:
        raise InputError(f"steering: {problem}" for problem in error.problems) from error


def _policy(entry: Any, topology: Topology, place: str) -> Policy:
    try:
        lists = tuple(_list(each, place) for each in entry["lists"])
        policy = Policy(entry["source"], entry["target"], lists, entry.get("relieves"))
    except (TypeError, KeyError) as error:
        raise InputError(
            f"{place}: expected a source, a target, and lists with a weight and a waypoint"
        ) from error
    for node in (*policy.ends, *(by for _, by in lists if not isinstance(by, tuple | None))):
        if not isinstance(node, str) or node not in topology.node_index:
            raise UnsoundPlanError(f"{place}: unknown node {node!r}")
    for segments in (by for _, by in lists if isinstance(by, tuple)):
        if not is_known(topology, policy.source, segments) or segments[-1].end != policy.target:
            raise UnsoundPlanError(f"{place}: a list's segments do not lead to the target")
    if (link := policy.relieves) is not None and not (
        isinstance(link, str) and link in topology.link_index
    ):
        raise UnsoundPlanError(f"{place}: unknown link {link!r}")
    if not lists or not all(type(n) is int and 0 < n <= MAX_WEIGHT for n, _ in lists):
        raise UnsoundPlanError(f"{place}: it needs a list, and each a whole weight above 0")
    if len(policy.as_segments().lists) < len(lists) or policy.source == policy.target:
        raise UnsoundPlanError(f"{place}: it names a waypoint twice, or ends where it starts")
    return policy


def _list(entry: Any, place: str) -> SegmentList:
    if "segments" in entry:
        return SegmentList(entry["weight"], segments_from_records(entry["segments"], place))
    return SegmentList(**entry)


def _proof(proves: Any, count: Any, steps: Any) -> Proof:
    if proves not in get_args(ProofOf) or not (count is None or type(count) is int):
        raise ValueError(proves)
    return Proof(proves, tuple(map(_step, steps)), count)


def _step(entry: Any) -> Step:
    if list(map(type, entry)) == [str, str]:
        return Fork(*entry)
    if not all(list(map(type, e[:4])) == [str, int, str, bool] and is_number(e[-1]) for e in entry):
        raise ValueError(entry)
    return tuple(CasePrice(*each) for each in entry)
