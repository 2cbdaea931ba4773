"""Recognising a format from a file's content, and handing the file to its reader."""

import re
from importlib import import_module

from routing_engine.errors import InputError
from routing_engine.formats import limits
from routing_engine.formats.archive import unpacked
from routing_engine.formats.parsing import terminal
from routing_engine.formats.parsing.column_choices import read_choices
from routing_engine.formats.parsing.draft import Draft
from routing_engine.formats.parsing.text import decode
from routing_engine.formats.tables.sheet import Sheet

# A module here with `read(text, draft)`, and how its files begin once comments are removed.
# Anything else is taken for a table.
_SIGNATURES = {
    "xml_formats": r"\A<[?!A-Za-z][^>]*>\s*(<|\Z)|\A<(\?xml|graphml|network)\b",
    "json_formats": r"\A(\{\s*(\"|\}|\Z)|\[\s*[{\[])",
    "lgf": r"\A@(nodes|arcs|edges|attributes|flows)\b",
    "sndlib_native": r"\A(\?SNDlib|(META|NODES|LINKS|DEMANDS)\s*\(\s*$)",
    "repetita": r"\A(NODES|DEMANDS)[ \t]+\d+[ \t]*$",
    "pyntm": r"^\"?(INTERFACES|NODES|DEMANDS)_TABLE\b",
    "gml": r"(\A|^[ \t]*)graph\s*\[",
    "link_state": r"^[ \t]*(IS-IS .{0,80}[Ll]ink.[Ss]tate [Dd]atabase|LSP ?ID  |TED database: "
    r"|Level +System ID|NodeID: |LS [Aa]ge: |(Rtr \S+ )?OSPF.{0,20} Link State Database"
    r"|OSPF\w* (Router with ID|database, Area|Process \d+ with Router ID)"
    r"|\S+\.00-00[ *]+((\d+ +|Sequence: )?0x|(\d+ +){3,4}L[12] ))",
}
# FRR's traffic-engineering database and its table of BGP-LS, which `link_state` reads too.
_ROUTER_JSON = re.compile(
    r'\{\s*"ted"\s*:\s*\{\s*(\}|"(name|key|vertices|edges))'
    r'|"routes"\s*:\s*\{\s*"\[[A-Z]\]\[|"nlriType"\s*:'
)
_HEAD_CHARACTERS = 200_000
_SAVE_AS = "save it as plain .xlsx or as CSV"
_OTHER_FILES = {
    re.compile(pattern, re.DOTALL): description
    for pattern, description in {
        rb"\xd0\xcf\x11\xe0": f"an old .xls or password-protected workbook; {_SAVE_AS}",
        rb"PK.{28}mimetypeapplication/vnd.oasis": f"an OpenDocument file; {_SAVE_AS}",
        rb"\x1f\x8b": "a gzip file inside another; unpack it first",
        rb".{257}ustar[\0 ]": "a tar archive; unpack it, or make it a zip",
        rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\(\xb5/\xfd": "packed, but not by zip or gzip",
        rb"%PDF-": "a PDF document, not a network or flows file",
    }.items()
}
_WORKBOOK_MARK = b"PK\x03\x04"


def fill(draft: Draft, data: bytes | str) -> Draft:
    """Read a file, or its `decoded` text, into the draft. Only its own reader gets imported."""
    reader, content = _recognise(data, draft)
    import_module(f"{__package__}.{reader}").read(content, draft)
    return draft


def sheets_in(data: bytes | str, draft: Draft) -> list[Sheet]:
    """Those of a workbook, a text table or a collector's file. Other formats have none."""
    reader, content = _recognise(data, draft)
    is_collected = reader in ("json_formats", "xml_formats") and draft.wanted == "flows"
    is_table = is_collected or reader in ("xlsx", "delimited")
    return import_module(f"{__package__}.{reader}").sheets(content, draft) if is_table else []


def decoded(data: bytes, draft: Draft) -> str:
    """The file's text, or "" if it is empty or of another kind."""
    is_text = data.strip() and not (_other_file(data) or data.startswith(_WORKBOOK_MARK))
    return _text_of(data, draft) if is_text else ""


def is_router_output(text: str) -> bool:
    """Whether this is a link-state database, or part of one."""
    return _reader_of(text) == "link_state"


def may_be_graph(text: str) -> bool:
    """Whether this is GML, or XML or JSON, whose edges may have attributes of any name."""
    return _reader_of(text) == "gml" or text.lstrip().startswith(("<", "{", "["))


def is_router_json(text: str) -> bool:
    """Whether this holds a link-state database as JSON."""
    return bool(_ROUTER_JSON.search(text, endpos=_HEAD_CHARACTERS))


def _recognise(data: bytes | str, draft: Draft) -> tuple[str, bytes | str]:
    limits.check_file_size(len(data), draft.file_name)
    read_choices(draft.options.columns)
    if isinstance(data, str):
        return _reader_of(data), data
    if description := _other_file(data := unpacked(data, draft.file_name)):
        raise InputError(f"{draft.file_name}: this is {description}")
    if data.startswith(_WORKBOOK_MARK):
        return "xlsx", data
    text = _text_of(data, draft)
    return _reader_of(text), text


def _other_file(data: bytes) -> str | None:
    return next((words for mark, words in _OTHER_FILES.items() if mark.match(data)), None)


def _text_of(data: bytes, draft: Draft) -> str:
    text = decode(data, draft)
    if not text.strip():
        raise InputError(f"{draft.file_name}: the file is empty")
    limits.check_count(text.count("\n"), limits.MAX_LINES, "lines", draft.file_name)
    return _out_of_log(text)


def _out_of_log(text: str) -> str:
    """If this is a terminal's log, what was printed in it."""
    if terminal.may_be_stamped(text):
        bare = terminal.without_stamps(text)
        is_table = _reader_of(terminal.without_prompts(bare)) == "delimited"
        if not is_table or terminal.is_stamped_table(text):
            text = bare
    printed = terminal.without_prompts(text)
    # A router's reader needs the prompts, to know where each output ends.
    return text if printed == text or is_router_output(text) else printed


def _reader_of(text: str) -> str:
    if is_router_json(text):
        return "link_state"
    head = re.sub(r"(?m)^[ \t]*(#|//).*", "", text[:_HEAD_CHARACTERS]).lstrip()
    return next(
        (name for name, pattern in _SIGNATURES.items() if re.search(pattern, head, re.MULTILINE)),
        "delimited",
    )
