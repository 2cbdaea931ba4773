"""Reading a network or a flow set, whatever its format."""

from dataclasses import dataclass, replace
from pathlib import Path

from routing_engine.errors import InputError
from routing_engine.formats import limits
from routing_engine.formats.building.flows import build_flows
from routing_engine.formats.building.review import review_flows, review_topology
from routing_engine.formats.building.topology import build_topology
from routing_engine.formats.options import DEFAULT_OPTIONS, ReadOptions
from routing_engine.formats.parsing.draft import Draft
from routing_engine.formats.readers.detection import fill
from routing_engine.network import FlowSet, Topology
from routing_engine.series import Series


@dataclass(frozen=True)
class ImportedFlows:
    """Flows read from a file of their own, and every assumption made in reading them.

    Where the file is a `series`, `flows` are those of its busiest sample.
    """

    flows: FlowSet
    warnings: tuple[str, ...]
    format: str
    series: Series | None = None


@dataclass(frozen=True)
class Imported:
    """A network, the flows that came with it, and every assumption made in reading them."""

    topology: Topology
    flows: FlowSet
    warnings: tuple[str, ...]
    format: str
    series: Series | None = None

    def with_flows(self, found: ImportedFlows) -> "Imported":
        """Return this network with other flows, and the warnings of both."""
        warnings = tuple(dict.fromkeys(self.warnings + found.warnings))
        return replace(self, flows=found.flows, warnings=warnings, series=found.series)


def read_network(
    path: Path | str,
    options: ReadOptions = DEFAULT_OPTIONS,
    nodes_path: Path | str | None = None,
    *,
    with_flows: bool = True,
) -> Imported:
    """Read a network file. `nodes_path` is a nodes table to go with a links table."""
    nodes_file = None if nodes_path is None else (_file_bytes(nodes_path), str(nodes_path))
    return parse_network(_file_bytes(path), str(path), options, nodes_file, with_flows=with_flows)


def read_flows(
    path: Path | str, topology: Topology, options: ReadOptions = DEFAULT_OPTIONS
) -> ImportedFlows:
    """Read flows between the topology's nodes, named by id or by label."""
    return parse_flows(_file_bytes(path), str(path), topology, options)


def parse_network(
    data: bytes,
    file_name: str,
    options: ReadOptions = DEFAULT_OPTIONS,
    nodes_file: tuple[bytes, str] | None = None,
    *,
    with_flows: bool = True,
) -> Imported:
    """As `read_network`, from content. A name is used in messages, never to tell the format."""
    draft = fill(Draft(file_name, options), data)
    if not draft.links and not draft.problems:
        found = "only flows; give it as the flows file of a network" if draft.flows else "no links"
        raise InputError(f"{file_name}: the file holds {found}")
    if nodes_file is not None:
        _add_nodes(draft, *nodes_file)
    if not with_flows:
        draft.flows.clear()
    return build_network(draft)


def parse_flows(
    data: bytes, file_name: str, topology: Topology, options: ReadOptions = DEFAULT_OPTIONS
) -> ImportedFlows:
    """As `read_flows`, from content."""
    draft = fill(Draft(file_name, options, "flows", tuple(topology.node_index)), data)
    flows = build_flows(draft, topology)
    draft.raise_problems()
    if not flows:
        found = "links, but no flows" if draft.links else "no flows"
        raise InputError(f"{file_name}: the file holds {found} between different nodes")
    return ImportedFlows(flows, (*draft.warnings, *review_flows(flows, topology)), draft.format)


def build_network(draft: Draft) -> Imported:
    topology = build_topology(draft)
    flows = build_flows(draft, topology)
    draft.raise_problems()
    if not topology.links:
        raise InputError(f"{draft.file_name}: no link joins two different nodes")
    warnings = (*draft.warnings, *review_topology(topology), *review_flows(flows, topology))
    return Imported(topology, flows, warnings, draft.format)


def _add_nodes(draft: Draft, data: bytes, file_name: str) -> None:
    if draft.nodes:
        raise InputError(f"{file_name}: not needed, as {draft.file_name} lists its own nodes")
    listed = fill(Draft(file_name, draft.options, "nodes"), data)
    if not listed.nodes:
        listed.problem(file_name, "the file holds no nodes")
    draft.nodes, draft.geographic = listed.nodes, listed.geographic
    draft.problems += listed.problems
    draft.warnings |= listed.warnings


def _file_bytes(path: Path | str) -> bytes:
    try:
        with Path(path).open("rb") as file:
            return file.read(limits.MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
