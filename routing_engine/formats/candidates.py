"""A table of the tunnels that flows may use: a row for each, with its flow and its hops."""

from dataclasses import replace

from routing_engine.errors import InputError
from routing_engine.formats.building.tunnels import TunnelError, by_links, by_nodes, passes
from routing_engine.formats.options import DEFAULT_OPTIONS, ReadOptions
from routing_engine.formats.parsing.draft import Draft, counted, examples, shown
from routing_engine.formats.parsing.name_lists import HOP
from routing_engine.formats.parsing.node_names import NodeFinder
from routing_engine.formats.readers.detection import sheets_in
from routing_engine.formats.reading import ImportedFlows
from routing_engine.formats.tables.named_columns import Rows, named_rows
from routing_engine.formats.tables.sheet import Sheet
from routing_engine.model.network import Flow, FlowSet, Topology
from routing_engine.model.path_table import LinkPath

_HEADINGS = {
    **dict.fromkeys(("flow", "flowid"), "flow"),
    **dict.fromkeys(("nodes", "hops"), "nodes"),
    **dict.fromkeys(("links", "linkids"), "links"),
}


def read_tunnels(text: str | bytes, name: str, topology: Topology, flows: FlowSet) -> FlowSet:
    """Return the flows with the tunnels of a table of `flow` and `nodes` or `links`.

    Those that it gives no path stay as they are. `name` is the file's, for messages.
    """
    data = text.encode(errors="replace") if isinstance(text, str) else text
    return parse_tunnels(data, name, topology, flows).flows


def parse_tunnels(
    data: bytes,
    file_name: str,
    topology: Topology,
    flows: FlowSet,
    options: ReadOptions = DEFAULT_OPTIONS,
) -> ImportedFlows:
    """As `read_tunnels`, with every assumption made."""
    draft = Draft(file_name, ReadOptions(encoding=options.encoding))
    finder = NodeFinder(topology.nodes, (), draft, topology.links)
    flow_of = {flow.id: flow for flow in flows}
    tunnels: dict[str, dict[LinkPath, None]] = {}
    for place, cells in _rows(sheets_in(data, draft), draft):
        if (flow := flow_of.get(cells["flow"])) is None:
            fault = f"unknown flow {shown(cells['flow'])}"
            draft.problem(place, fault if cells["flow"] else "the flow is missing")
            continue
        try:
            paths = _paths(cells, flow, topology, finder)
        except TunnelError as error:
            draft.problem(place, str(error))
            continue
        if len(paths) > 1:
            draft.warn("Where nodes are joined by parallel links, each of those makes a tunnel.")
        tunnels.setdefault(flow.id, {}).update(dict.fromkeys(paths))
    draft.raise_problems()
    if not any(tunnels.values()):
        raise InputError(f"{file_name}: the file holds no paths")
    if bare := [flow_id for flow_id, own in tunnels.items() if not own]:
        draft.doubt(
            f"{file_name} names {counted(len(bare), 'flow')} without giving a path, which sets no "
            f"rule: {examples(bare)}."
        )
    ruled = (replace(f, tunnels=tuple(own)) if (own := tunnels.get(f.id)) else f for f in flows)
    return ImportedFlows(tuple(ruled), tuple(draft.warnings), draft.format)


def _paths(
    cells: dict[str, str], flow: Flow, topology: Topology, finder: NodeFinder
) -> list[LinkPath]:
    nodes, links = cells.get("nodes"), cells.get("links")
    if not links:
        return by_nodes(nodes, flow, topology, finder) if nodes else []
    path = by_links(links, flow, topology)
    if nodes and not passes(path, nodes, topology, finder):
        raise TunnelError(
            f"the links {shown(links)} do not pass the nodes {shown(nodes)}; empty the wrong cell"
        )
    return [path]


def _rows(sheets: list[Sheet], draft: Draft) -> Rows:
    """The place and the cells of each row under the first header."""
    if table := named_rows(sheets, _HEADINGS, lambda own: "flow" in own and len(own) > 1, draft):
        return table[1]
    raise InputError(
        f"{draft.file_name}: expected a table with the columns flow and nodes or links, and rows "
        f"such as voice,A{HOP}C{HOP}B"
    )
