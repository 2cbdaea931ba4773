"""JSON whose objects know their line numbers: one document, or one after another."""

import json
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from routing_engine.errors import InputError
from routing_engine.formats import limits
from routing_engine.formats.parsing.draft import Draft, shown

_STRING_OR_BRACE = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"|[{}\n]')
_NOT_SPACE = re.compile(r"\S")


class JsonObject(dict[str, Any]):
    """`line` is the one on which it opens."""

    __slots__ = ("line",)
    line: int


def parse_json(text: str, draft: Draft) -> list[Any]:
    """Return the documents in the text. JSON lines have one on each line."""
    limits.check_json_size(text, draft.file_name)
    lines = _opening_lines(text)

    def located(pairs: list[tuple[str, Any]]) -> JsonObject:
        item = JsonObject(pairs)
        item.line = next(lines)
        if len(item) < len(pairs):
            keys = sorted(key for key, _ in pairs)
            twice = next(key for key, after in pairwise(keys) if key == after)
            draft.problem(draft.line(item.line), f"the key {shown(twice)} is given twice")
        return item

    decoder = json.JSONDecoder(object_pairs_hook=located)
    documents, position = [], 0
    try:
        while start := _NOT_SPACE.search(text, position):
            if start[0] not in "{[":
                raise json.JSONDecodeError("Expecting an object or a list", text, start.start())
            document, position = decoder.raw_decode(text, start.start())
            documents.append(document)
    except json.JSONDecodeError as error:
        raise InputError(f"{draft.line(error.lineno)}: not valid JSON: {_fault(error)}") from error
    except (RecursionError, ValueError) as error:
        raise InputError(
            f"{draft.file_name}: nested too deeply, or a number is too long"
        ) from error
    return documents


def _fault(error: json.JSONDecodeError) -> str:
    # What is left may be the start of a number or of a word such as null.
    is_at_end = re.fullmatch(r"[\w.+-]{0,5}\s*", error.doc[error.pos :])
    if is_at_end or error.msg.startswith("Unterminated"):
        return "the file is cut short"
    return f"{error.msg} (column {error.colno})"


def _opening_lines(text: str) -> Iterator[int]:
    """Yield the line on which each object opens, in the order in which the objects close."""
    line, opened = 1, []
    for match in _STRING_OR_BRACE.finditer(text):
        if match[0] == "\n":
            line += 1
        elif match[0] == "{":
            opened.append(line)
        elif match[0] == "}":
            yield opened.pop()
