"""A file of interface counters, added to those of a topology."""

from collections.abc import Sequence
from dataclasses import dataclass

from operator_ui.imports.forms import FlowOptionsForm
from operator_ui.models import CounterSet, SourceFile, Topology, User
from operator_ui.models.counters import port_key
from operator_ui.services.counters import record, removing, settings
from operator_ui.services.counters.settings import PortChange
from routing_engine.formats import ReadOptions
from routing_engine.formats.counters import Unmatched, parse_counters, parse_ports
from routing_engine.formats.counters.results import NothingMatchedError
from routing_engine.formats.parsing.steps import monitored
from routing_engine.formats.parsing.ways_on import OF_COUNTERS, for_page
from routing_engine.model.records import Record
from routing_engine.support.progress import Monitor

# What is kept with a file, to read it again in the same way.
OPTIONS = ("unit", "decimal_mark", "date_order", "encoding", "sheet", "replace")
_FLAGS = (*OF_COUNTERS, "--decimal-mark", "--date-order", "--encoding", "--sheet")


@dataclass(frozen=True)
class CountersFile:
    """A file that has been read and packed. It has no `addition` if no port could be matched."""

    topology: Topology
    file: SourceFile
    options: Record
    port_changes: Sequence[PortChange]
    addition: record.Addition | None
    warnings: Sequence[str]
    unmatched: Sequence[Unmatched]

    def store(self, user: User) -> record.Added:
        """Call it in a transaction."""
        counter_set, options = record.locked(self.topology, user), self.options
        settings.change_ports(user, counter_set, self.port_changes)
        if self.addition and options.get("replace"):
            removing.clear(user, counter_set)
        if self.addition:
            ports = list(map(port_key, self.addition.counters.ports))
            options = options | {"replace": False, "ports": ports}
        record.note_reading(counter_set, self.file.name, self.warnings, self.unmatched)
        if self.unmatched or counter_set.port_table:
            if not self.file.pk:
                self.file.save()
            counter_set.held_file, counter_set.held_options = self.file, options
        if self.addition:
            return record.store(user, counter_set, self.addition)
        counter_set.save()
        return record.Added(counter_set, 0, 0, None)


def ports_in(file: SourceFile) -> Sequence[PortChange]:
    with for_page(()):
        return parse_ports(bytes(file.content), file.name, ReadOptions())


def read(
    topology: Topology,
    file: SourceFile,
    options: Record,
    port_changes: Sequence[PortChange],
    monitor: Monitor,
    hold_unmatched: bool = True,
) -> CountersFile:
    """With `hold_unmatched`, a file of which nothing matches is no fault."""
    rules = settings.with_ports(record.port_table_of(topology), port_changes)
    given = topology, file, options, port_changes
    read_options, unit = FlowOptionsForm(options).read_options(), options.get("unit") or None
    try:
        with monitored(monitor.part(0, 0.8)), for_page(_FLAGS):
            content, network = bytes(file.content), topology.load()
            found = parse_counters(content, file.name, network, read_options, rules, unit)
    except NothingMatchedError as error:
        if not (hold_unmatched and error.unmatched):
            raise
        refusal = f"No port of {file.name} could be matched, so none of it has been added yet."
        return CountersFile(*given, None, [refusal], error.unmatched)
    monitor.report("Packing", 0.8)
    earlier = None if options.get("replace") else record.counter_set_of(topology)
    # Where the last reading of this file put its rates, by a table of ports that has changed since.
    withdrawn = set(options.get("ports", ())) - set(map(port_key, found.counters.ports))
    addition = record.prepare(earlier.series_id if earlier else None, found.counters, withdrawn)
    return CountersFile(*given, addition, found.warnings, found.unmatched)


def read_again(
    counter_set: CounterSet | None, port_changes: Sequence[PortChange], monitor: Monitor
) -> CountersFile | None:
    """The file that is held, if one is."""
    if counter_set is None or counter_set.held_file is None:
        return None
    file, options = counter_set.held_file, counter_set.held_options
    return read(counter_set.topology, file, options, port_changes, monitor)
