"""An IGP's link-state database, pasted or saved from a router. docs/routers.md lists the forms."""

import re
from collections.abc import Iterable

from routing_engine.formats.parsing.draft import Draft
from routing_engine.formats.routers.areas import choose
from routing_engine.formats.routers.entries import add_entries
from routing_engine.formats.routers.isis import read_isis
from routing_engine.formats.routers.junos_ted import read_ted
from routing_engine.formats.routers.ospf import read_ospf
from routing_engine.formats.routers.screen import Line, lines_of
from routing_engine.formats.routers.stale import doubt_missing_entries, drop_unreachable

# The line with which each reader's part of a terminal's log begins.
_OPENINGS = {
    read_isis: re.compile(r"IS-IS |LSP ?ID |(Area|Tag) \S+:$|Level System ID|\S+\.00-00\b"),
    read_ospf: re.compile(r"OSPF\w* Router with ID|LS age:|.*Link States \(Area"),
    read_ted: re.compile(r"TED database: |NodeID: "),
}


def read(text: str, draft: Draft) -> None:
    read_outputs([(draft.file_name, text)], draft)


def read_outputs(outputs: Iterable[tuple[str, str]], draft: Draft) -> None:
    """Each is a file's name and its text. Together they make one database."""
    parts: dict[object, list[Line]] = {reader: [] for reader in _OPENINGS}
    for file_name, text in outputs:
        part: list[Line] = []
        for line in lines_of(text, file_name):
            opened = [reader for reader, start in _OPENINGS.items() if start.match(line.text)]
            part = parts[opened[0]] if opened else part
            part.append(line)
            if not opened and line.command is not None:
                # What follows a prompt is another command's, until a database opens again.
                part = []
    databases = [database for reader in _OPENINGS for database in reader(parts[reader])]
    database = choose(databases, draft.options.area, draft.file_name)
    draft.format = "Junos TED" if parts[read_ted] else f"{database.protocol} database"
    drop_unreachable(database, draft.file_name)
    doubt_missing_entries(database)
    add_entries(database, draft)
