"""A topology's next version, from its file imported again."""

from dataclasses import dataclass, replace
from functools import cached_property

from django.db import transaction
from django.utils.text import capfirst

from operator_ui.errors import ConflictError
from operator_ui.models import SourceFile, Topology, User
from operator_ui.services import (
    audit,
    carried_variants,
    flow_rules,
    import_warnings,
    networks,
    states,
)
from routing_engine.export.routers.labelling import with_sids_of
from routing_engine.formats import Imported, ReadOptions, cures
from routing_engine.formats.parsing.draft import doubts_first
from routing_engine.formats.versions import as_next_version
from routing_engine.model import network as engine
from routing_engine.model.differences import Difference, version_differences
from routing_engine.model.records import Record, topology_from_record, topology_to_record

_DIFFERENCES_AUDITED = 100


@dataclass(frozen=True)
class NextVersion:
    """`topology` is as it was when `imported` was compared with it."""

    topology: Topology
    imported: Imported
    differences: list[Difference]

    @cached_property
    def is_new(self) -> bool:
        """The order in which a router lists its links is no change."""
        then, now = self.topology.load(), self.imported.topology
        return (set(then.nodes), set(then.links)) != (set(now.nodes), set(now.links))

    @cached_property
    def plan_warnings(self) -> list[str]:
        """What the solutions in force would do worse on it, and what rules and variants lose."""
        network = self.imported.topology
        losses = (f"{capfirst(loss)}." for loss in flow_rules.losses(self.topology, network))
        stale = carried_variants.warnings_for(self.topology, network)
        return [*states.warnings_for(self.topology, network), *losses, *stale]


def next_version(topology: Topology, imported: Imported, options: ReadOptions) -> NextVersion:
    current = topology.load()
    needed = _flow_ends(topology, imported.topology)
    imported = as_next_version(imported, _with_absent(topology), options, needed)
    of_values = cures.of_kept_values(topology.warnings, imported.warnings)
    carried = cures.uncured(of_values, current, imported.topology)
    imported = replace(imported, warnings=doubts_first((*imported.warnings, *carried)))
    return NextVersion(topology, imported, version_differences(current, imported.topology))


@transaction.atomic
def store(user: User, version: NextVersion, source: SourceFile | None) -> Topology:
    """Runs keep the network that they were launched on. Flow sets lose nothing."""
    topology, network = Topology.locked(version.topology.pk), version.imported.topology
    if topology.network_id != version.topology.network_id or (
        _flow_ends(topology, network) - network.node_index.keys()
    ):
        raise ConflictError(f"“{topology}” has just been changed by someone else. Import again.")
    topology.warnings = [warning.replace("\0", "") for warning in version.imported.warnings]
    if not version.is_new:
        # The same network may have been read with fewer doubts, or more.
        topology.save(update_fields=["warnings"])
        return topology
    positions = topology.absent.get("positions", {}) | topology.positions
    topology.absent = _absent(_with_absent(topology), network, positions)
    topology.positions = positions
    if source:
        topology.source_file, topology.source_format = source, source.format
    networks.save_version(topology, network)
    import_warnings.follow_version(topology)
    texts = [difference.text for difference in version.differences]
    audit.record(
        user,
        "topology.imported_again",
        topology,
        version=topology.version,
        differences=len(texts),
        first_differences=texts[:_DIFFERENCES_AUDITED],
    )
    return topology


def with_sids_alone(version: NextVersion) -> NextVersion:
    """The current network, with only the router ids, SIDs and label limits of the imported one."""
    current, imported = version.topology.load(), version.imported
    network = with_sids_of(current, imported.topology)
    # Whatever else the tables would have cured is left out, so its warnings stay.
    imported = replace(imported, topology=network, warnings=tuple(version.topology.warnings))
    return NextVersion(version.topology, imported, version_differences(current, network))


def _flow_ends(topology: Topology, network: engine.Topology) -> set[str]:
    """None are looked for unless the network lacks a node, as flow sets can be large."""
    if topology.load().node_index.keys() <= network.node_index.keys():
        return set()
    flows = (flow for flow_set in topology.flow_sets.all() for flow in flow_set.load())
    return {end for flow in flows for end in (flow.source, flow.target)}


def _with_absent(topology: Topology) -> engine.Topology:
    """A circuit that was down at the last import returns with its risk groups and capacity."""
    current = topology.load()
    if not topology.absent:
        return current
    absent = topology_from_record(topology.absent)
    nodes = (node for node in absent.nodes if node.id not in current.node_index)
    links = (link for link in absent.links if link.id not in current.link_index)
    return replace(current, nodes=(*current.nodes, *nodes), links=(*current.links, *links))


def _absent(known: engine.Topology, network: engine.Topology, positions: Record) -> Record:
    """What the network now lacks, with the nodes at the ends of those links."""
    links = [replace(x, reverse=None) for x in known.links if x.id not in network.link_index]
    ends = {end for link in links for end in (link.source, link.target)}
    nodes = [n for n in known.nodes if n.id in ends or n.id not in network.node_index]
    places = {node: at for node, at in positions.items() if node not in network.node_index}
    return topology_to_record(engine.Topology(tuple(nodes), tuple(links))) | {"positions": places}
