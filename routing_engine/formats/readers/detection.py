"""Recognising a format from a file's content, and handing the file to its reader."""

import re
from importlib import import_module

from routing_engine.errors import InputError
from routing_engine.formats import limits
from routing_engine.formats.parsing.draft import Draft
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
    text = decode(data, draft)
    if not text.strip():
        raise InputError(f"{draft.file_name}: the file is empty")
    limits.check_count(text.count("\n"), limits.MAX_LINES, "lines", draft.file_name)
    head = re.sub(r"(?m)^[ \t]*(#|//).*", "", text[:_HEAD_CHARACTERS]).lstrip()
    reader = next(
        (name for name, pattern in _SIGNATURES.items() if re.search(pattern, head, re.MULTILINE)),
        "delimited",
    )
    import_module(f"{__package__}.{reader}").read(text, draft)
    return draft
