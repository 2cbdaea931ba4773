"""An import's tables column by column, and saving what the user says of them for next time."""

from collections.abc import Sequence
from dataclasses import asdict, replace

from django.db import transaction

from operator_ui.imports.sources import Sources
from operator_ui.models import ColumnMapping, SourceFile, User
from operator_ui.services import audit
from routing_engine.errors import InputError
from routing_engine.formats import ReadOptions
from routing_engine.formats.described_tables import Table, describe_tables
from routing_engine.formats.parsing.column_choices import IGNORE, MEANINGS, UNITS
from routing_engine.formats.parsing.draft import Kind
from routing_engine.model.records import Record


def tables_of(sources: Sources, options: ReadOptions) -> list[Table]:
    files: list[tuple[SourceFile | None, Kind]] = [
        (sources.network, "links"),
        (sources.nodes, "nodes"),
        (sources.links, "links"),
        (sources.flows, "flows"),
    ]
    network = sources.topology.load() if sources.topology else None
    return [
        table
        for file, kind in files
        if file
        for table in describe_tables(bytes(file.content), file.name, kind, options, network)
    ]


def with_recognised(sources: Sources, options: ReadOptions) -> tuple[ReadOptions, list[str]]:
    """Add the choices that were saved for a table with these headings. Also returns their names."""
    saved = [(each.name, table) for each in ColumnMapping.objects.all() for table in each.tables]
    columns: list[str] = []
    names = []
    for table in tables_of(sources, options) if saved else ():
        headings = {column.name for column in table.columns}
        for name, known in saved:
            if headings >= set(known["headings"]) and (table.sheet or known["kind"] == table.kind):
                columns += known["columns"]
                names.append(name)
                break
    return replace(options, columns=tuple(columns)), list(dict.fromkeys(names))


def with_chosen(options: ReadOptions, columns: Sequence[str], mapping: str = "") -> ReadOptions:
    """The columns that are given now amend the saved mapping."""
    saved = ColumnMapping.objects.filter(name=mapping).first() if mapping else None
    if mapping and not saved:
        raise InputError(f"mapping: none is saved as {mapping!r}")
    return replace(options, columns=(*(saved.columns if saved else ()), *columns))


def describe(tables: Sequence[Table], mappings: Sequence[str] = ()) -> Record:
    """All that the editor of columns needs."""
    described = list(map(asdict, tables))
    return {"tables": described, "mappings": list(mappings), "meanings": MEANINGS, "units": UNITS}


@transaction.atomic
def save(user: User, name: str, tables: Sequence[Table]) -> None:
    """It replaces any of that name."""
    records = [
        {
            "kind": table.kind,
            "headings": [column.name for column in table.columns],
            "columns": [
                f"{table.kind}:{column.name}={column.meaning}"
                + f":{column.unit}" * bool(column.unit)
                for column in table.columns
                if column.meaning in (IGNORE, *MEANINGS[table.kind])
            ],
        }
        for table in tables
        if table.understood and any(column.chosen for column in table.columns)
    ]
    if not records:
        raise InputError("There is no mapping to save, as no column's meaning has been chosen.")
    mapping, is_new = ColumnMapping.objects.select_for_update().get_or_create(
        name=name, defaults={"tables": records, "created_by": user}
    )
    if not is_new:
        if not user.is_administrator and mapping.created_by_id != user.pk:
            raise InputError(f"The mapping “{name}” is someone else's; choose another name.")
        mapping.tables = records
        mapping.save(update_fields=["tables"])
    audit.record(user, "column_mapping.saved", mapping)
