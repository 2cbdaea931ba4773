"""What each of the API's uploads does. `imports/uploads.py` says what a reader is."""

from dataclasses import asdict

from operator_ui.api import querysets
from operator_ui.api.serializers import networks as serializers
from operator_ui.api.serializers.mappings import TableToDescribe
from operator_ui.api.serializers.network_uploads import UploadedNetwork, UploadedVersion
from operator_ui.api.serializers.policies import UploadedPolicies
from operator_ui.api.serializers.tunnels import UploadedTunnels
from operator_ui.api.uploads.counters import counter_ports, counters_file
from operator_ui.imports import appending, mappings, one_step, reviews, services
from operator_ui.imports.sources import Sources, source_file
from operator_ui.imports.uploads import Reader, Store, Upload
from operator_ui.models import FlowSet, Topology
from operator_ui.services import (
    flow_changes,
    networks,
    policies,
    samples,
    sources,
    states,
    versions,
)
from routing_engine.formats import ReadOptions, parse_policies, parse_tunnels
from routing_engine.formats.options import DEFAULT_OPTIONS
from routing_engine.formats.parsing.draft import doubts_first
from routing_engine.formats.parsing.steps import monitored
from routing_engine.formats.parsing.ways_on import for_page
from routing_engine.model import network as engine
from routing_engine.model.records import Record
from routing_engine.model.series import Series

_NETWORK_FILES = {"network": "file", "nodes": "nodes", "links": "links"}


def flows_file(upload: Upload) -> Store:
    data = serializers.UploadedFlows.read(upload.data)
    files = Sources(**upload.files(flows="file"), topology=data["topology"])
    prepared = one_step.prepare(files, data, upload.user, upload.monitor)
    return lambda: _flow_set(prepared.store()[1])


def posted_flows(upload: Upload) -> Store:
    data = serializers.PostedFlows.read(upload.data)
    topology, warnings = data["topology"], list[str]()
    traffic: engine.FlowSet | Series
    if "samples" in data:
        with monitored(upload.monitor):
            traffic = samples.posted_series(topology, data["samples"])
        warnings += samples.remarks(traffic, topology)
    else:
        upload.monitor.report("Checking flows", 0.2)
        traffic = sources.posted_flows(topology, data["flows"])
    upload.monitor.report("Packing", 0.8)
    packed = networks.pack_traffic(traffic)
    given = {"user": upload.user, "name": data["name"], "origin": FlowSet.Origin.POSTED}
    return lambda: _flow_set(networks.create_flow_set(topology, packed, warnings=warnings, **given))


def new_samples(upload: Upload) -> Store:
    data = serializers.NewSamples.read(upload.data)
    with monitored(upload.monitor):
        addition = samples.prepare(FlowSet.objects.get(pk=upload.pk or 0), **data)
    return lambda: _flow_set(samples.store(upload.user, addition))


def samples_file(upload: Upload) -> Store:
    data = serializers.UploadedSamples.read(upload.data)
    flow_set, file = FlowSet.objects.get(pk=upload.pk or 0), upload.files(flows="file")["flows"]
    with monitored(upload.monitor):
        addition, of_file = appending.prepare(flow_set, file, data)

    def store() -> Record:
        answer = _flow_set(samples.store(upload.user, addition))
        return {**answer, "warnings": list(doubts_first([*answer["warnings"], *of_file]))}

    return store


def tunnels_file(upload: Upload) -> Store:
    data = UploadedTunnels.read(upload.data)
    file, options = source_file(data["file"]), ReadOptions(encoding=data.get("encoding") or None)
    flow_set = FlowSet.objects.get(pk=upload.pk or 0)
    network, flows = flow_set.topology.load(), flow_set.load()
    with monitored(upload.monitor), for_page(["--encoding"]):
        read = parse_tunnels(bytes(file.content), file.name, network, flows, options)
    changes = {
        now.id: {"tunnels": now.tunnels}
        for then, now in zip(flows, read.flows, strict=True)
        if now.tunnels != then.tunnels
    }

    def store() -> Record:
        if changes:
            flow_changes.edit_flows(flow_set, changes=changes, user=upload.user)
        return {"flows_changed": len(changes), "warnings": list(read.warnings)}

    return store


def policies_file(upload: Upload) -> Store:
    data, topology = UploadedPolicies.read(upload.data), Topology.objects.get(pk=upload.pk or 0)
    file = source_file(data["file"])
    options = ReadOptions(encoding=data.get("encoding") or None, sheet=data.get("sheet") or None)
    with monitored(upload.monitor), for_page(["--encoding", "--sheet"]):
        read = parse_policies(bytes(file.content), file.name, topology.load(), options)
    return lambda: policies.describe(
        policies.set_policies(upload.user, topology, read.policies, file.name), read.warnings
    )


def columns(upload: Upload) -> Store:
    data = TableToDescribe.read(upload.data)
    file, topology = source_file(data["file"]), data.get("topology")
    files = Sources(flows=file, topology=topology) if topology else Sources(file)
    options, names = one_step.options_in(data, files), list[str]()
    if not options.columns:
        options, names = mappings.with_recognised(files, options)
    described = mappings.describe(mappings.tables_of(files, options), names)
    return lambda: described


def network_files(upload: Upload) -> Store:
    data, files = UploadedNetwork.read(upload.data), Sources(**upload.files(**_NETWORK_FILES))
    prepared = one_step.prepare(files, data, upload.user, upload.monitor)
    return lambda: _topology(prepared.store()[0])


def posted_network(upload: Upload) -> Store:
    data, user = serializers.NewTopology.read(upload.data), upload.user
    if "library" in data:
        chosen = data["library"], data["name"], data["default_capacity_mbps"]
        return lambda: _topology(sources.library_topology(user, *chosen))
    upload.monitor.report("Checking links", 0.2)
    network = sources.posted_network(data["network"])
    return lambda: _topology(networks.create_topology(network, user=user, name=data["name"]))


def next_version(upload: Upload) -> Store:
    data, topology = UploadedVersion.read(upload.data), Topology.objects.get(pk=upload.pk or 0)
    files = Sources(**upload.files(**_NETWORK_FILES), updates=topology)
    saving = {"save_mapping": ""} if data["dry_run"] else {}
    prepared = one_step.prepare(files, data | saving, upload.user, upload.monitor)
    imported, version = prepared.reading.network, prepared.reading.version
    assert version
    answer = {
        "changed": version.is_new,
        "differences": list(map(asdict, version.differences)),
        "warnings": [*version.plan_warnings, *imported.warnings],
        "in_force": [
            states.describe_today(*each) for each in states.in_force(topology, imported.topology)
        ],
    }
    return lambda: (
        answer | {"topology": _topology(topology if data["dry_run"] else prepared.store()[0])}
    )


def sid_tables(upload: Upload) -> Store:
    topology = Topology.objects.get(pk=upload.pk or 0)
    files = Sources(**upload.files(nodes="nodes", links="links"), updates=topology)
    with monitored(upload.monitor):
        whole = services.read(files, DEFAULT_OPTIONS, flags=()).version
    assert whole
    version = versions.with_sids_alone(whole)
    taken = set(version.differences)
    answer = {
        "differences": list(map(asdict, version.differences)),
        "left_out": [each.text for each in whole.differences if each not in taken],
    }
    return lambda: answer | {"version": versions.store(upload.user, version, None).version}


def _topology(topology: Topology) -> Record:
    return serializers.TopologySerializer(querysets.topologies().get(pk=topology.pk)).data


def _flow_set(flow_set: FlowSet | None) -> Record:
    return serializers.FlowSetSerializer(flow_set).data


# A job names its reader, and may outlive the release that queued it.
API_READERS: dict[str, Reader] = {
    reader.__name__: reader
    for reader in (
        *(flows_file, posted_flows, new_samples, samples_file, tunnels_file, columns),
        *(network_files, posted_network, next_version, sid_tables, policies_file),
        *(counters_file, counter_ports),
    )
}
READERS = API_READERS | reviews.READERS
