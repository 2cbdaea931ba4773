"""From bytes to text: the one place that deals with encodings and line ends."""

import codecs
import re

from routing_engine.errors import InputError
from routing_engine.formats.parsing.code_pages import likely_code_page
from routing_engine.formats.parsing.draft import Draft
from routing_engine.formats.parsing.terminal import without_controls
from routing_engine.formats.parsing.ways_on import option

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_XML_ENCODING = re.compile(rb"\s*<\?xml[^>]{0,100}encoding\s*=\s*[\"']([\w.-]+)")
_UTF8_LETTER = re.compile(rb"[\xc3-\xc5][\x80-\xbf]|[\xe2-\xe9][\x80-\xbf]{2}")
# Western European words do not run to four accented letters, or hold signs such as ³ and ¹.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}|[A-Za-z][£¥³¹¼¾¿][A-Za-z]|\ufffd")


def decode(data: bytes, draft: Draft) -> str:
    """Return the text with plain line ends and no byte-order mark."""
    encoding = _marked_encoding(data) or draft.options.encoding or _declared_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        place = draft.line(data.count(b"\n", 0, error.start) + 1)
        if b"\0" in data and not encoding:
            raise InputError(f"{draft.file_name}: neither text nor an xlsx workbook") from error
        if "end of data" in error.reason or "truncated" in error.reason:
            if encoding or _UTF8_LETTER.search(data):
                raise InputError(f"{place}: the file is cut short inside a character") from error
        elif encoding or _UTF8_LETTER.search(data):
            raise InputError(f"{place}: not valid {encoding or 'UTF-8'}; {_fix()}") from error
        text = _decode_code_page(data, place, draft)
    except (LookupError, ValueError) as error:
        raise InputError(f"{draft.file_name}: cannot be read as {encoding!r}; {_fix()}") from error
    text = without_controls(text.rstrip("\0\x1a").replace("\ufeff", ""))
    if "\0" in text:
        place = draft.line(text.count("\n", 0, text.index("\0")) + 1)
        raise InputError(f"{place}: holds a zero byte; the file is damaged, or is not text")
    return re.sub(r"\r\r?\n|\r", "\n", text) if "\r" in text else text


def _fix() -> str:
    return f"save the file as UTF-8, or give its encoding ({option('--encoding')})"


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark shows as a zero in every other byte.
    even, odd = data[0:200:2], data[1:200:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and letters.count(0) < len(letters) / 10:
            return encoding
    return None


def _declared_encoding(data: bytes) -> str | None:
    # A declaration readable as ASCII is not in UTF-16, and editors that re-save a file leave it
    # unchanged: so it counts only where the bytes are not UTF-8.
    declared = _XML_ENCODING.match(data)
    if not declared or declared[1].lower().startswith(b"utf"):
        return None
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return declared[1].decode()
    return None


def _decode_code_page(data: bytes, place: str, draft: Draft) -> str:
    text = data.decode("cp1252", errors="replace")
    if _NOT_WESTERN.search(text):
        hint = f", which may be {guess}" if (guess := likely_code_page(data)) else ""
        raise InputError(f"{place}: neither UTF-8 nor Windows-1252; {_fix()}{hint}")
    word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
    draft.warn(
        f"{draft.file_name} is not UTF-8 and was read as Windows-1252. "
        f"If {word[0] if word else ''!r} looks wrong, give the encoding ({option('--encoding')})."
    )
    return text
