"""Reading an import's files, and storing the result all at once or not at all."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from operator_ui.imports.forms import flags_offered
from operator_ui.imports.sources import Sources, source_file
from operator_ui.models import FlowSet, SourceFile, Topology, User
from operator_ui.services import versions
from operator_ui.services.networks import (
    PackedTraffic,
    create_flow_set,
    create_topology,
    pack_traffic,
)
from routing_engine import library
from routing_engine.formats import Imported, ImportedFlows, ReadOptions, parse_flows, parse_network
from routing_engine.formats.options import DEFAULT_OPTIONS
from routing_engine.formats.parsing.ways_on import for_page

# Of the time that an import takes. Packing takes the rest.
READING_SHARE = 0.8


@dataclass(frozen=True)
class Reading:
    """What an import would store. `flows` is from a flows file, and replaces the network's own.

    Where a topology is imported again, `version` compares the network with it.
    """

    network: Imported
    flows: ImportedFlows | None
    version: versions.NextVersion | None = None
    packed: PackedTraffic | None = None

    @property
    def whole(self) -> Imported:
        return self.network.with_flows(self.flows) if self.flows else self.network


def read(sources: Sources, options: ReadOptions, flags: Collection[str] | None = None) -> Reading:
    """Raise InputError, with every problem found, if anything is wrong.

    Messages name controls, whoever asks, as the warnings are stored and then shown on pages.
    `flags` are those whose controls the page has, if it is not one of the import pages.
    """
    with for_page(flags_offered(sources) if flags is None else flags):
        return _read(sources, options)


def _read(sources: Sources, options: ReadOptions) -> Reading:
    nodes_file, links_file = (
        _content(file) if file else None for file in (sources.nodes, sources.links)
    )
    if sources.topology:
        network = Imported(sources.topology.load(), (), (), sources.topology.source_format)
    elif sources.network:
        with_flows = not (sources.flows or sources.updates)
        network = parse_network(
            *_content(sources.network),
            options,
            nodes_file,
            with_flows=with_flows,
            links_file=links_file,
        )
    elif stored := sources.updates:
        network = Imported(stored.load(), (), tuple(stored.warnings), stored.source_format)
        network = network.filled_in(nodes_file, links_file, options)
    else:
        network = library.load(sources.library, options)
    if sources.updates:
        version = versions.next_version(sources.updates, network, options)
        return Reading(version.imported, None, version)
    if not sources.flows:
        return Reading(network, None)
    return Reading(network, parse_flows(*_content(sources.flows), network.topology, options))


def pack(reading: Reading) -> Reading:
    """Do the slow part of `store` beforehand, so that its transaction holds up nobody."""
    traffic = reading.flows or reading.network
    if reading.version or not traffic.flows:
        return reading
    return replace(reading, packed=pack_traffic(traffic.series or traffic.flows))


@transaction.atomic
def store(
    sources: Sources, reading: Reading, *, user: User, name: str = "", description: str = ""
) -> tuple[Topology, FlowSet | None]:
    """`name` and `description` are for the topology or, if that exists already, the flow set."""
    sources = sources.claim()
    network, flows = reading.network, reading.flows
    original = _in_format(sources.network, network.format)
    if reading.version:
        topology = versions.store(user, reading.version, original)
        # Whatever the topology has not taken as its original.
        sources.discard()
        return topology, None
    topology = sources.topology or create_topology(
        network.topology,
        user=user,
        name=name,
        description=description,
        warnings=network.warnings,
        source=original,
    )
    if flows:
        original = _in_format(sources.flows, flows.format)
    elif not network.flows:
        return topology, None
    if not sources.topology:
        name = description = ""
    return topology, create_flow_set(
        topology,
        reading.packed or (flows or network).series or (flows or network).flows,
        user=user,
        name=name or (PurePath(original.name).stem if original else ""),
        description=description,
        warnings=(flows or network).warnings,
        source=original,
    )


def upload_flow_set(
    topology: Topology,
    upload: UploadedFile | Sequence[UploadedFile],
    *,
    user: User,
    name: str = "",
    options: ReadOptions = DEFAULT_OPTIONS,
) -> FlowSet:
    """Store an operator's flows file in one step, with its warnings and the original."""
    sources = Sources(flows=source_file(upload), topology=topology)
    _, flow_set = store(sources, pack(read(sources, options)), user=user, name=name)
    assert flow_set is not None
    return flow_set


def _content(file: SourceFile) -> tuple[bytes, str]:
    return bytes(file.content), file.name


def _in_format(file: SourceFile | None, format_name: str) -> SourceFile | None:
    if file:
        file.format = format_name
        file.save(update_fields=["format"] if file.pk else None)
    return file
