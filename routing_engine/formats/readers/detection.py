"""Recognising a format from a file's content, and handing the file to its reader."""

import re
from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module

from routing_engine.errors import InputError
from routing_engine.formats import limits
from routing_engine.formats.archive import Member, contents
from routing_engine.formats.parsing.draft import Draft, examples
from routing_engine.formats.parsing.text import decode

# A module here with `read(text, draft)`, and how its files begin once comments are removed.
# Anything else is taken for a table.
_SIGNATURES = {
    "xml_formats": r"\A<[?!A-Za-z][^>]*>\s*(<|\Z)|\A<(\?xml|graphml|network)\b",
    "node_link": r"\A(\{\s*(\"|\}|\Z)|\[\s*[{\[])",
    "lgf": r"\A@(nodes|arcs|edges|attributes|flows)\b",
    "sndlib_native": r"\A(\?SNDlib|(META|NODES|LINKS|DEMANDS)\s*\(\s*$)",
    "repetita": r"\A(NODES|DEMANDS)[ \t]+\d+[ \t]*$",
    "pyntm": r"^\"?(INTERFACES|NODES|DEMANDS)_TABLE\b",
    "gml": r"(\A|^[ \t]*)graph\s*\[",
    "link_state": r"^[ \t]*(IS-IS .{0,80}[Ll]ink.[Ss]tate [Dd]atabase|LSP ?ID  |TED database: "
    r"|Level +System ID|NodeID: |LS age: "
    r"|OSPF\w* (Router with ID|database, Area|Process \d+ with Router ID)"
    r"|\S+\.00-00[ *]+(\d+ +)?0x)",
}
_HEAD_CHARACTERS = 200_000
_OTHER_FILES = {
    b"\xd0\xcf\x11\xe0": "an old .xls or password-protected workbook; save it as plain .xlsx",
    b"\x1f\x8b": "a gzip archive; unpack it first",
    b"%PDF-": "a PDF document, not a network or flows file",
}


def fill(draft: Draft, data: bytes) -> Draft:
    """Read the file into the draft. Only the reader that is needed gets imported."""
    limits.check_file_size(len(data), draft.file_name)
    for signature, description in _OTHER_FILES.items():
        if data.startswith(signature):
            raise InputError(f"{draft.file_name}: this is {description}")
    if data.startswith(b"PK\x03\x04"):
        import_module(f"{__package__}.xlsx").read(data, draft)
        return draft
    text = _text_of(data, draft)
    import_module(f"{__package__}.{_reader_of(text)}").read(text, draft)
    return draft


def fill_from_outputs(draft: Draft, members: Sequence[Member]) -> Draft:
    """Read several files as one network. Only a router's database comes in parts."""
    limits.check_file_size(sum(member.size_bytes for member in members), draft.file_name)
    outputs, unused = [], []
    for member, data in contents(members, draft.file_name):
        is_text = not data.startswith((*_OTHER_FILES, b"PK\x03\x04")) and data.strip()
        text = _text_of(data, replace(draft, file_name=member.place)) if is_text else ""
        if _reader_of(text) == "link_state":
            outputs.append((member.place, text))
        else:
            unused.append(member.name)
    if not outputs:
        raise InputError(
            f"{draft.file_name}: several files make a network only if they are a router's "
            "link-state database; give the network's own file, unpacked"
        )
    if unused:
        draft.warn(f"Not used, as they hold no link-state database: {examples(unused)}.")
    import_module(f"{__package__}.link_state").read_outputs(outputs, draft)
    return draft


def _text_of(data: bytes, draft: Draft) -> str:
    text = decode(data, draft)
    if not text.strip():
        raise InputError(f"{draft.file_name}: the file is empty")
    limits.check_count(text.count("\n"), limits.MAX_LINES, "lines", draft.file_name)
    return text


def _reader_of(text: str) -> str:
    head = re.sub(r"(?m)^[ \t]*(#|//).*", "", text[:_HEAD_CHARACTERS]).lstrip()
    return next(
        (name for name, pattern in _SIGNATURES.items() if re.search(pattern, head, re.MULTILINE)),
        "delimited",
    )
