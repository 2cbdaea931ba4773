"""From a draft's flows to checked flows on a topology."""

from routing_engine.formats.draft import Draft, counted, examples
from routing_engine.formats.identifiers import stated_ids, unused_numbers
from routing_engine.formats.node_names import NodeFinder
from routing_engine.formats.values import Values, as_text
from routing_engine.network import Flow, FlowSet, PathAlgorithm, Protocol, Topology
from routing_engine.settings import MAX_K

_PROTOCOLS: dict[str, Protocol] = {
    **dict.fromkeys(("tcp", "t", "6"), "tcp"),
    **dict.fromkeys(("udp", "u", "17"), "udp"),
}
_PATH_ALGORITHMS: dict[str, PathAlgorithm] = {"ksp": "ksp", "ksredp": "ksredp"}
_MAX_PRIORITY = 1_000_000
_MAX_PACKET_BYTES = 65_535


def build_flows(draft: Draft, topology: Topology) -> FlowSet:
    entries = [Values(entry, draft) for entry in draft.flows]
    used = {as_text(values.raw(end)) for values in entries for end in ("source", "target")}
    finder = NodeFinder(topology.nodes, used, draft)
    ids = stated_ids(entries, "flow")
    numbers = unused_numbers(set(ids), start=1)
    flows = [
        flow
        for values, flow_id in zip(entries, ids, strict=True)
        if (flow := _flow(values, flow_id or next(numbers), finder))
    ]
    if local := [topology.node(flow.source).name for flow in flows if flow.source == flow.target]:
        draft.warn(
            f"Left out {counted(len(local), 'flow')} from a node to itself: {examples(local)}."
        )
    return tuple(flow for flow in flows if flow.source != flow.target)


def _flow(values: Values, flow_id: str, finder: NodeFinder) -> Flow | None:
    source, target = finder.find(values, "source"), finder.find(values, "target")
    if not values.has("demand"):
        values.problem("the demand is missing")
    start_s = values.amount("start_s", per=1000) or 0.0
    end_s = values.amount("end_s", per=1000) or None
    if end_s is not None and end_s <= start_s:
        values.problem(f"the flow ends at {end_s:g} s, which is not after its start")
    flow = Flow(
        id=flow_id,
        source=source or "",
        target=target or "",
        demand_mbps=values.amount("demand") or 0.0,
        protocol=values.choice("protocol", _PROTOCOLS, "tcp or udp") or "tcp",
        priority=values.whole_number("priority", -_MAX_PRIORITY, _MAX_PRIORITY) or 0,
        min_share=values.number("min_share", 0, 1),
        k=values.whole_number("k", 1, MAX_K),
        path_algorithm=values.choice("path_algorithm", _PATH_ALGORITHMS, "ksp or ksredp"),
        start_s=start_s,
        end_s=end_s,
        packet_bytes=values.whole_number("packet_bytes", 1, _MAX_PACKET_BYTES),
    )
    return flow if source and target else None
