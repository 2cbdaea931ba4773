"""An IGP's link-state database, pasted or saved from a router.

docs/reference/routers.md lists the forms.
"""

import re
from collections.abc import Iterable

from routing_engine.formats.parsing.draft import Draft
from routing_engine.formats.readers.detection import is_router_json
from routing_engine.formats.routers import ospf_lsas
from routing_engine.formats.routers.areas import choose
from routing_engine.formats.routers.bgp_ls import read_bgp_ls
from routing_engine.formats.routers.database import Database
from routing_engine.formats.routers.entries import add_entries
from routing_engine.formats.routers.frr_ted import read_frr_ted
from routing_engine.formats.routers.isis import read_isis
from routing_engine.formats.routers.isis_listings import OPENING as ISIS_OPENING
from routing_engine.formats.routers.json_output import documents_in
from routing_engine.formats.routers.junos_ted import read_ted
from routing_engine.formats.routers.ospf import read_ospf
from routing_engine.formats.routers.screen import Line, lines_of
from routing_engine.formats.routers.stale import doubt_missing_entries, drop_unreachable
from routing_engine.formats.routers.te_databases import databases_of

# The line with which each reader's part of a terminal's log begins.
_OPENINGS = {
    read_isis: ISIS_OPENING,
    read_ospf: ospf_lsas.OPENING,
    read_ted: re.compile(r"TED database: |NodeID: "),
}
# These come before a database, and say whose it is. Other commands print them too.
_INSTANCE = re.compile(r"(VRF Name|(OSPF )?Instance): \S+$")


def read(text: str, draft: Draft) -> None:
    read_outputs([(draft.file_name, text)], draft)


def read_outputs(outputs: Iterable[tuple[str, str]], draft: Draft) -> None:
    """Each is a file's name and its text. Together they make one database."""
    parts: dict[object, list[Line]] = {reader: [] for reader in _OPENINGS}
    json_outputs = []
    for file_name, text in outputs:
        if is_router_json(text):
            json_outputs.append((file_name, text))
        _deal_out(lines_of(text, file_name), parts)
    of_igps = [*read_isis(parts[read_isis]), *read_ospf(parts[read_ospf])]
    copies = {"Junos TED": list(read_ted(parts[read_ted])), **_read_json(json_outputs)}
    databases = _told_apart(of_igps, copies)
    database = choose(databases, draft.options.area, draft.file_name)
    forms = (form for form, listed in copies.items() if any(each is database for each in listed))
    draft.format = next(forms, f"{database.protocol} database")
    drop_unreachable(database, draft.file_name)
    doubt_missing_entries(database)
    add_entries(database, draft)


def _deal_out(lines: Iterable[Line], parts: dict[object, list[Line]]) -> None:
    """Give each reader its outputs, with the prompts before and after them."""
    part: list[Line] = []
    lead_in: list[Line] = []
    for line in lines:
        opened = [reader for reader, start in _OPENINGS.items() if start.match(line.text)]
        if opened and part is not parts[opened[0]]:
            part = parts[opened[0]]
            given = set(part[-len(lead_in) :]) if lead_in else set()
            part += [each for each in lead_in if each not in given]
        part.append(line)
        if opened:
            lead_in = []
        elif line.command is not None:
            # What follows a prompt is another command's, until a database opens again.
            part, lead_in = [], [line]
        elif _INSTANCE.match(line.text):
            lead_in.append(line)
        else:
            lead_in = [each for each in lead_in if each.command is not None]


def _read_json(outputs: list[tuple[str, str]]) -> dict[str, list[Database]]:
    """The databases of each form."""
    of_teds, of_bgp = [], []
    for file_name, text in outputs:
        for document in documents_in(text, file_name):
            if "ted" in document:
                of_teds += read_frr_ted(document, file_name)
            elif "routes" in document:
                of_bgp += read_bgp_ls(document, file_name)
    return {"FRR TED": list(databases_of(of_teds)), "BGP-LS": list(databases_of(of_bgp))}


def _told_apart(of_igps: list[Database], copies: dict[str, list[Database]]) -> list[Database]:
    """All of them. Beside another form, a copy is named by its own, so that it can be chosen."""
    forms = [listed for listed in (of_igps, *copies.values()) if listed]
    if len(forms) > 1:
        for form, listed in copies.items():
            for database in listed:
                database.instance = f"{form} {database.instance}".strip()
    return [database for listed in forms for database in listed]
