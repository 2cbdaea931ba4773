"""A small plan of every kind, and each way to alter one field of it."""

import json
from dataclasses import replace
from functools import cache

import numpy as np

from routing_engine import Flow, Series, SolveSettings, refine, replan, solution_json, solve
from routing_engine.evaluation.edited import plan_of_edits
from routing_engine.goals.steer import STEER
from routing_engine.storage import packing
from routing_engine.storage.plan_file import plan_to_json
from tests.routing_engine.networks import network

CIRCUITS = (
    *(("A", "B", 10, 1), ("A", "C", 12, 2), ("C", "B", 11, 3), ("A", "D", 9, 4)),
    *(("D", "B", 14, 5), ("C", "D", 8, 2), ("E", "A", 5, 1), ("Y", "Z", 1, 1)),
)
NETWORK = network(*CIRCUITS)
WITHOUT_D = network(*CIRCUITS[:3], CIRCUITS[6])
FLOWS = (
    Flow("ab", "A", "B", 27),
    Flow("cb", "C", "B", 9, "udp"),
    Flow("ed", "E", "D", 3),
    Flow("lost", "A", "Z", 2),
)
MORE = (replace(FLOWS[0], demand_mbps=9), replace(FLOWS[1], demand_mbps=33), *FLOWS[2:])
CLASSES = (FLOWS[0], replace(FLOWS[1], priority=1), replace(FLOWS[2], priority=2), FLOWS[3])
RULED = (
    replace(FLOWS[0], max_delay_ms=5.0),
    replace(FLOWS[1], avoid=("D",)),
    replace(FLOWS[2], tunnels=(("6", "1", "5"),)),
    Flow("hasty", "E", "B", 1, max_delay_ms=1.5),
)
SERIES = Series(
    FLOWS, np.arange(4.0), np.array([[27, 9, 3, 2], [9, 20, 1, 1], [5, 5, 4, 1], [20, 9, 2, 1.0]])
)
FEW = {"population": 6, "generations": 2, "k": 3}
FEW_METRICS = (("max_changes", 1), ("max_metric", 6), ("metric_step", 1), ("effort", 0.1))
PORTS = (*FEW_METRICS, ("port_gbps", 0.004), ("growth", 0.5), ("quarters", 2))
_MISSING = object()


@cache
def _solved(traffic=FLOWS, **settings):
    return solve(NETWORK, traffic, SolveSettings(**settings))


def _alone(plan, index=0):
    return solution_json(plan, index)


def _edited():
    settings = SolveSettings(goal="steer", algorithm="lp").to_record()
    return STEER.measured(plan_of_edits(NETWORK, FLOWS, settings, [{"0": {"igp_cost": 5}}]))


_PLANS = {
    "lp": lambda: _solved(algorithm="lp", k=2),
    "guaranteed": lambda: _solved(CLASSES, algorithm="lp", min_share=0.2, max_utilisation=0.9),
    "era": lambda: _solved(algorithm="era", **FEW),
    "hybrid": lambda: _solved(**FEW),
    "any paths": lambda: _solved(path_algorithm="any", **FEW),
    "ruled": lambda: _solved(RULED, algorithm="lp", path_algorithm="any"),
    "ruled ospf": lambda: _solved(RULED, algorithm="ospf"),
    "fair": lambda: _solved(algorithm="lp", k=2, fair=True),
    "fair front": lambda: _solved(
        CLASSES, fair=True, min_share=0.2, path_algorithm="any", population=4, generations=1
    ),
    "fair replan": lambda: replan(_solved(algorithm="lp", k=2, fair=True), 0, NETWORK, MORE),
    "ospf": lambda: _solved(algorithm="ospf"),
    "ecmp": lambda: _solved(goal="balance", algorithm="ecmp"),
    "refined": lambda: refine(_solved(**FEW), 3),
    "replan": lambda: replan(_solved(algorithm="lp", k=2), 0, NETWORK, MORE),
    "exported": lambda: _alone(_solved(**FEW), 1),
    "balance": lambda: _solved(goal="balance", count_acks=True),
    "set aside": lambda: _solved(goal="balance", set_aside=("6",)),
    "packed": lambda: plan_to_json(_solved(goal="balance", count_acks=True), packed=True),
    "balance replan": lambda: replan(_solved(goal="balance", count_acks=True), 0, NETWORK, MORE),
    "steer": lambda: _solved(goal="steer", set_aside=("6",), count_acks=True),
    "protected": lambda: _solved(goal="steer", protect=("links",)),
    "series": lambda: _solved(SERIES, goal="steer", hold_out=0.25),
    "steer replan": lambda: replan(_solved(goal="steer"), 0, WITHOUT_D, MORE[:2]),
    "exported policies": lambda: _alone(_solved(goal="steer")),
    "edits": _edited,
    "tune": lambda: _solved(SERIES, goal="tune", set_aside=("6",), own=FEW_METRICS),
    "expand": lambda: _solved(
        goal="expand", protect=("links",), set_aside=("6",), target_utilisation=0.5, own=PORTS
    ),
    "metrics, then policies": lambda: _solved(MORE, goal="steer", own=FEW_METRICS),
}
KINDS = tuple(_PLANS)


@cache
def plan_text(kind):
    plan = _PLANS[kind]()
    return plan if isinstance(plan, str) else plan_to_json(plan)


def fields(value, place=(), most=1):
    """Yield each field's place and value. Of a list, take only the first few items and the last."""
    if place:
        yield place, value
    if isinstance(value, dict):
        for name, each in value.items():
            yield from fields(each, (*place, name), most)
    elif isinstance(value, list):
        for index in sorted({*range(min(most, len(value))), *range(len(value))[-1:]}):
            yield from fields(value[index], (*place, index), most)


def other_values(value):
    """Well-formed values that say something else."""
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, int | float):
        return [value * 2, value // 2 if isinstance(value, int) else value / 2] if value else [1]
    if isinstance(value, str):
        for names in (("C", "E"), ("5r", "6r"), ("ab", "cb"), ("delay", "utilisation")):
            if value in _ALIKE[names[0]]:
                return [name for name in names if name != value][:1]
        other = packing.pack(b"[]") if len(value) > 12 and " " not in value else "other"
        return [other] * (other != value)
    return []


_ALIKE = {
    "C": NETWORK.node_index,
    "5r": NETWORK.link_index,
    "ab": [flow.id for flow in FLOWS],
    "delay": ("delay", "utilisation", "throughput", "unconstrained_throughput"),
}


def altered(text, place, value=_MISSING):
    """The plan's record with this field changed or, with no value, left out."""
    parent = record = json.loads(text)
    for step in place[:-1]:
        parent = parent[step]
    if value is _MISSING:
        del parent[place[-1]]
    else:
        parent[place[-1]] = value
    return record
