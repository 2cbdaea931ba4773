"""The uploads that add to a topology's counters."""

from operator_ui.api.serializers.counters import CountersSerializer, PortChanges, UploadedCounters
from operator_ui.imports import counters
from operator_ui.imports.sources import source_file
from operator_ui.imports.uploads import Store, Upload
from operator_ui.models import Topology
from operator_ui.services.counters import overview, record, settings
from routing_engine.model.records import Record


def counters_file(upload: Upload) -> Store:
    data, topology = UploadedCounters.read(upload.data), Topology.objects.get(pk=upload.pk or 0)
    file = upload.files(counters="file")["counters"]
    options = {name: data[name] for name in counters.OPTIONS if name in data}
    ports = counters.ports_in(source_file(data["ports"])) if "ports" in data else ()
    found = counters.read(topology, file, options, ports, upload.monitor, data["hold_unmatched"])
    return lambda: answer_of(topology, found.store(upload.user))


def counter_ports(upload: Upload) -> Store:
    rows, topology = PortChanges.read(upload.data)["ports"], Topology.objects.get(pk=upload.pk or 0)
    changes = [(row["router"], row["interface"], row["leads_to"]) for row in rows]
    found = counters.read_again(record.counter_set_of(topology), changes, upload.monitor)

    def store() -> Record:
        counter_set = record.locked(topology, upload.user)
        # Counters that have been deleted or replaced meanwhile must not come back.
        if found and counter_set.held_file_id == found.file.pk:
            return answer_of(topology, found.store(upload.user))
        settings.change_ports(upload.user, counter_set, changes)
        return answer_of(topology)

    return store


def answer_of(topology: Topology, added: record.Added | None = None) -> Record:
    counts = {"new": added.new, "changed": added.changed} if added else None
    return CountersSerializer(overview.describe(topology) | {"added": counts}).data
