"""From a draft's flows to checked flows on a topology."""

import re
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from typing import Any

from routing_engine.formats.building.avoided import AvoidedNames
from routing_engine.formats.building.tunnels import own_tunnels
from routing_engine.formats.building.unplaced import report_rows, sort_by_ends
from routing_engine.formats.limits import MAX_NAME_LENGTH, MAX_RATE_MBPS
from routing_engine.formats.parsing.draft import Draft, Stated, counted, examples
from routing_engine.formats.parsing.identifiers import stated_ids, unused_numbers
from routing_engine.formats.parsing.node_names import NodeFinder
from routing_engine.formats.parsing.steps import in_steps
from routing_engine.formats.parsing.values import Values, as_text
from routing_engine.model.naming import name_ends
from routing_engine.model.network import Flow, FlowSet, PathAlgorithm, Protocol, Topology
from routing_engine.model.rules import avoided_element, stated_rules
from routing_engine.model.run_settings import MAX_K

_PROTOCOLS: dict[str, Protocol] = {
    **dict.fromkeys(("tcp", "t", "6"), "tcp"),
    **dict.fromkeys(("udp", "u", "17"), "udp"),
}
_PATH_ALGORITHMS: dict[str, PathAlgorithm] = {"ksp": "ksp", "ksredp": "ksredp"}
_MAX_PRIORITY = 1_000_000
_MAX_PACKET_BYTES = 65_535
_OPTIONAL: dict[str, Callable[[Values, str], Any]] = {
    "protocol": lambda values, field: values.choice(field, _PROTOCOLS, "tcp or udp"),
    "priority": lambda values, field: values.whole_number(field, -_MAX_PRIORITY, _MAX_PRIORITY),
    "min_share": lambda values, field: values.number(field, 0, 1),
    "k": lambda values, field: values.whole_number(field, 1, MAX_K),
    "path_algorithm": lambda values, field: values.choice(field, _PATH_ALGORITHMS, "ksp or ksredp"),
    "start_s": lambda values, field: values.amount(field, per=1000),
    # An end of 0 is no end.
    "end_s": lambda values, field: values.amount(field, per=1000) or None,
    "packet_bytes": lambda values, field: values.whole_number(field, 1, _MAX_PACKET_BYTES),
    "estimated": lambda values, field: values.flag(field),
}
_PLAIN_NUMBER = re.compile(r"[0-9]{1,20}(?:\.[0-9]{1,20})?")
_RULES = {"max_delay": "max_delay_ms", "avoid": "avoid", "tunnels": "tunnels"}


def build_flows(draft: Draft, topology: Topology) -> FlowSet:
    placed, unplaced = sort_by_ends(draft.flows, topology, draft)
    entries = [Values(entry, draft) for entry in placed]
    ends = (entry.values.get(end) for entry in placed for end in ("source", "target"))
    used = set(map(as_text, {end if type(end) is str else as_text(end) for end in ends}))
    finder = NodeFinder(topology.nodes, used, draft, topology.links)
    # Copies: the ids lie among the file's other cells, and would keep all their memory in use.
    ids = [each.encode().decode() for each in stated_ids(entries, "flow")]
    numbers = unused_numbers(set(ids), start=1)
    rows = in_steps(zip(entries, ids, strict=True), len(ids), "Checking flows", (0.4, 1))
    avoided, reader = AvoidedNames(topology, finder, draft), _FlowReader(finder, draft)
    flows = [
        flow if _RULES.keys().isdisjoint(values.fields) else _ruled(flow, values, avoided, topology)
        for values, flow_id in rows
        if (flow := reader.flow(values, flow_id or next(numbers)))
    ]
    if unplaced:
        report_rows(unplaced, [flow.demand_mbps for flow in flows], draft)
    doubt_rules([flow for flow in flows if flow.has_rules], topology, draft)
    if local := [topology.node(flow.source).name for flow in flows if flow.source == flow.target]:
        draft.warn(
            f"Left out {counted(len(local), 'flow')} from a node to itself: {examples(local)}."
        )
    return tuple(flow for flow in flows if flow.source != flow.target)


def rules_given(draft: Draft, flows: FlowSet) -> frozenset[str]:
    """The rules that a file speaks for: an empty column says that there are none."""
    return stated_rules(flows) | {_RULES[field] for field in draft.flow_columns & _RULES.keys()}


class _FlowReader:
    """Rows repeat their ends, their unit and their options, so text that was sound is read once."""

    def __init__(self, finder: NodeFinder, draft: Draft) -> None:
        self._finder, self._draft = finder, draft
        self._nodes: dict[str, str] = {}
        self._factors: dict[str | None, Decimal | None] = {}
        self._options: dict[tuple[str, str], Any] = {}

    def flow(self, values: Values, flow_id: str) -> Flow | None:
        source, target = self._node(values, "source"), self._node(values, "target")
        fields, demand_mbps = values.fields, self._demand_mbps(values)
        if demand_mbps is None and not values.has("demand"):
            values.problem("the demand is missing")
        if demand_mbps and "sampling_rate" in fields:
            demand_mbps *= values.sampling_rate()
            if demand_mbps > MAX_RATE_MBPS:
                values.problem(
                    "the demand is impossibly large once multiplied by its sampling rate"
                )
        optional = {}
        for field in fields:
            if field in _OPTIONAL and (value := self._option(values, field)) is not None:
                optional[field] = value
        flow = Flow(flow_id, source or "", target or "", demand_mbps or 0.0, **optional)
        if flow.end_s is not None and flow.end_s <= flow.start_s:
            values.problem(f"the flow ends at {flow.end_s:g} s, which is not after its start")
        return flow if source and target else None

    def _node(self, values: Values, field: str) -> str | None:
        if type(raw := values.raw(field)) is str and raw in self._nodes:
            return self._nodes[raw]
        node = self._finder.find(values, field)
        if node and type(raw) is str and len(raw) <= MAX_NAME_LENGTH and raw.isascii():
            self._nodes[raw] = node
        return node

    def _demand_mbps(self, values: Values) -> float | None:
        raw = values.raw("demand")
        text, unit = raw if type(raw) is Stated else (raw, None)
        if type(text) is str and _PLAIN_NUMBER.fullmatch(text):
            if unit not in self._factors:
                self._factors[unit] = values.factor("demand")
                if self._factors[unit] is None:
                    return None
            factor = self._factors[unit]
            if factor and (demand_mbps := float(Decimal(text) * factor)) <= MAX_RATE_MBPS:
                return demand_mbps
        return values.amount("demand")

    def _option(self, values: Values, field: str) -> Any:
        if type(raw := values.raw(field)) is str and (field, raw) in self._options:
            return self._options[field, raw]
        value = _OPTIONAL[field](values, field)
        # A refusal may still give a value, and every row that has it is to be named.
        if type(raw) is str and not self._draft.problems:
            self._options[field, raw] = value
        return value


def _ruled(flow: Flow, values: Values, avoided: AvoidedNames, topology: Topology) -> Flow:
    return replace(
        flow,
        max_delay_ms=values.amount("max_delay"),
        avoid=avoided.read(values),
        tunnels=own_tunnels(values, flow, topology),
    )


def doubt_rules(flows: list[Flow], topology: Topology, draft: Draft) -> None:
    def avoids_an_end(flow: Flow) -> bool:
        ends = ("node", flow.source), ("node", flow.target)
        return any(avoided_element(topology, name) in ends for name in flow.avoid)

    if stuck := [name_ends(topology, flow) for flow in flows if avoids_an_end(flow)]:
        draft.doubt(f"A flow that avoids one of its own ends has no path: {examples(stuck)}.")
    if stuck := [name_ends(topology, flow) for flow in flows if flow.max_delay_ms == 0]:
        draft.doubt(
            f"A delay of 0 ms is read as a limit; for none, empty the cell: {examples(stuck)}."
        )
