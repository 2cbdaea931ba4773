"""The exported files: two or three for each switch, and a note on how to load them."""

import io
import textwrap
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from routing_engine import analysis
from routing_engine.errors import InputError
from routing_engine.evaluation.against_plan import busiest
from routing_engine.evaluation.cautions import solution_cautions
from routing_engine.export.figures import excesses
from routing_engine.export.merging import barred_paths, merged_classes
from routing_engine.export.ovs.mapping import default_mapping
from routing_engine.export.ovs.queues import queue_lines
from routing_engine.export.ovs.rules import COOKIE, RuleSet, quoted, quoted_list
from routing_engine.export.ovs.traffic_classes import (
    HASH_SLOTS,
    Selector,
    TrafficClass,
    share_out_slots,
    traffic_classes,
    unmarked,
)
from routing_engine.export.ovs.wiring import Wiring, check_mapping
from routing_engine.goals import goal_of
from routing_engine.model.plan import Plan
from routing_engine.routings.explicit import as_deployed
from routing_engine.support.wording import padded_percent

HASHING_NOTE = (
    "Switches hash per connection, unlike the paper's per-packet split: one connection stays on "
    "one path, and a flow approaches its planned split only when it has many connections."
)
_INSTRUCTIONS = f"""\
Load each switch's two files, groups first, with your bridge's name in place of BRIDGE:

    ovs-ofctl -O OpenFlow15 --may-create mod-group BRIDGE - < SWITCH.groups
    ovs-ofctl -O OpenFlow15 del-flows BRIDGE cookie={COOKIE}/-1
    ovs-ofctl -O OpenFlow15 --bundle add-flows BRIDGE SWITCH.flows"""
_LIMITS = (
    "The rules choose paths and do not limit rates: senders must keep to their allocations. "
    "They carry only the planned TCP and UDP traffic, not ARP, neighbour discovery or ICMP. "
    "Links between switches need 4 more bytes of MTU for the label."
)


def export_rules(plan: Plan, index: int, mapping: Any = None) -> dict[str, str]:
    """Return each file's text by its name. Without a mapping, the default one is used."""
    return rules_and_cautions(plan, index, mapping)[0]


def rules_and_cautions(plan: Plan, index: int, mapping: Any) -> tuple[dict[str, str], list[str]]:
    if mapping is None:
        mapping = default_mapping(plan.topology, plan.flows)
    wiring = check_mapping(mapping, plan.topology, plan.flows)
    deployed, own = as_deployed(plan, index)
    # Switches keep to paths, and give the loads of the plan's one matrix with nothing failed.
    on_paths = replace(deployed.solutions[own], policies=None, peaks=None)
    deployed, network = replace(deployed, solutions=(on_paths,)), deployed.topology
    classes = traffic_classes(deployed, 0, wiring.flow_ports, wiring.marks)
    written = share_out_slots(deployed, 0, classes.values())
    planned, peaks = analysis.link_utilisations(deployed, on_paths), plan.solutions[index].peaks
    warnings = [
        *_merging(deployed, wiring, classes),
        *solution_cautions(plan, index, written if peaks is None else np.maximum(written, peaks)),
        *excesses(deployed, planned, network, written, "With the weights that can be written"),
    ]
    rules = RuleSet(plan.topology, wiring, classes | unmarked(classes, wiring.marks))

    fate = "dropped at the ingress" if wiring.drop_starved else "left to the switch's other rules"
    cautions = {
        f"These flows have no allocation, and their traffic is {fate}": [
            traffic for traffic in classes.values() if not traffic.rates_mbps
        ],
        "The flow opposite to each of these has no allocation. Their receivers can connect and "
        f"acknowledge, but requests and answers are {fate}": _with_starved_opposite(classes),
        "The flows on each line look alike to a switch, so they share one split; "
        "give them a dst_port in the mapping to tell them apart": [
            traffic
            for traffic in classes.values()
            if traffic.rates_mbps and len(traffic.flow_ids) > 1
        ],
        "No route leads back for the acknowledgements of these flows": [
            traffic for selector, traffic in classes.items() if selector in rules.without_way_back
        ],
        f"Weights are in {HASH_SLOTS}ths, so these flows leave out a path of a smaller share": [
            traffic for traffic in classes.values() if len(traffic.slots) < len(traffic.rates_mbps)
        ],
    }
    paragraphs = [
        "Open vSwitch rules for a Flowfront solution of "
        f"{goal_of(plan).describe(plan.solutions[index])}.",
        _wrapped(
            f"As they are written here, the rules give "
            f"{padded_percent(busiest(plan, network, written))} on the busiest link"
            f"{' that is not exempt' * bool(plan.report.get('held'))}"
            f"{', in one matrix with nothing failed' * (peaks is not None)}."
        ),
        *map(_wrapped, warnings),
        _INSTRUCTIONS,
        *_about_queues(wiring),
        _wrapped(HASHING_NOTE),
        _wrapped(_LIMITS),
        *(
            _wrapped(f"{caution}:") + "".join(f"\n    {quoted_list(t.flow_ids)}" for t in affected)
            for caution, affected in cautions.items()
            if affected
        ),
    ]
    files = {"README.txt": "\n\n".join(paragraphs) + "\n"}
    for node_id, name in wiring.switch_names.items():
        title = f"# Switch {name}: node {quoted(plan.topology.node(node_id).name)}"
        files[f"{name}.groups"] = "\n".join([title, *rules.groups[node_id], ""])
        files[f"{name}.flows"] = "\n".join([title, *rules.flows[node_id], ""])
        if wiring.marks:
            links = (network.links[link] for link in network.links_at_node[node_id])
            leaving = (x for x in links if x.source == node_id and x.id in wiring.link_ports)
            capacities_mbps = {wiring.link_ports[link.id]: link.capacity_mbps for link in leaving}
            lines = queue_lines(wiring.queue_count, capacities_mbps)
            files[f"{name}.queues.sh"] = "\n".join([title, *lines, ""])
    return files, warnings


def zip_archive(files: dict[str, str]) -> bytes:
    """Pack the files; the same files always give the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, text in files.items():
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o644 << 16
            archive.writestr(member, text, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def _merging(plan: Plan, wiring: Wiring, classes: dict[Selector, TrafficClass]) -> Iterator[str]:
    """What it costs a class. A rule on paths is not to be broken, so that is refused."""
    flows = {flow.id: flow for flow in plan.flows}
    shared = [
        ([flows[flow_id] for flow_id in traffic.flow_ids], traffic.slots)
        for traffic in classes.values()
        if len(traffic.flow_ids) > 1
    ]
    if barred := barred_paths(plan.topology, shared):
        raise InputError(
            f"Flows that look alike to a switch share one split, which would take {barred} Tell "
            "them apart in the mapping, by a dst_port or their classes' dscp."
        )
    levels = sorted({flow.priority for flow in plan.flows}, reverse=True)
    runs = (list(map(str, run)) for _, run in groupby(levels, wiring.marks.get))
    if alike := [" and ".join(run) for run in runs if len(run) > 1]:
        yield (
            f"The mapping's classes give no dscp to tell apart the priorities {'; '.join(alike)}. "
            "They share a queue, so lose alike on an overloaded link."
        )
        yield from merged_classes(plan, 0, shared)


def _about_queues(wiring: Wiring) -> Iterator[str]:
    if not wiring.marks:
        return
    yield _wrapped(
        "Then, as root, give its links to other switches strict priority queues. This shapes each "
        "to its planned capacity, and replaces any QoS that its port has:"
    )
    yield "    sh SWITCH.queues.sh BRIDGE"
    yield _wrapped(
        "Hosts must mark each class's packets, and TCP's receivers their acknowledgements. The "
        "rules trust the marks. A higher queue is served first:"
    ) + "".join(
        f"\n    priority {level}: queue {queue}, "
        + ("any other DSCP" if dscp is None else f"DSCP {dscp}")
        for level, (dscp, queue) in reversed(wiring.marks.items())
    )


def _with_starved_opposite(classes: dict[Selector, TrafficClass]) -> list[TrafficClass]:
    starved = {selector for selector, traffic in classes.items() if not traffic.rates_mbps}
    return [
        traffic
        for selector, traffic in classes.items()
        if selector.protocol == "tcp"
        and selector not in starved
        and selector.opposite_among(classes) in starved
    ]


def _wrapped(text: str) -> str:
    return textwrap.fill(text, width=88)
