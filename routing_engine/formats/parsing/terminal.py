"""What a terminal and its log add to a command's output, whatever the output's format.

Lines are emptied and never removed, so that messages give the file's own line numbers.
"""

import re

# Colours and movements of the cursor, a window's title, and modes of the keypad and the font.
_ESCAPE = re.compile(r"\x1b(?:\[[0-9;?]{0,40}[A-Za-z]|\][^\a\x1b\n]{0,300}(?:\a|\x1b\\)|[=>]|\(B)")
_PAGER_MARK = (
    r"<?-{2,4} ?\(?[Mm]ore(?: \d{1,3}%)?\)? ?-{2,4}>?(?:\(\d{1,3}%\))?"
    r"|Press any key to continue \(Q to quit\)"
)
_PAGER_WORDS = ("-More", "- More", "-more", "-(more", "Q to quit")
# The pager goes back over its mark, prints blanks and goes back again.
_BACK = r"(?:\x1b\[\d{1,3}D|\x08{1,200}|(?:\^H){1,200}|\r(?![\r\n]))"
_PAGER = re.compile(
    rf" {{0,2}}(?:{_PAGER_MARK})(?:\x1b\[\d*m)?(?: ?{_BACK}(?: {{1,200}}{_BACK})?)?"
)

# Such as "r1#", "RP/0/RP0/CPU0:r1#", "me@r1>", "*A:r1#", "<r1>", "[~r1]" or "me@r1:~$".
PROMPT = (
    r"[*!]?[A-Za-z0-9][\w./:@()~>-]*(?<!-)[#>$]|<[\w.-]+>|\[[~*]?[A-Za-z][\w.-]*\]|\[\S+@.+\][#$]"
)
# A table's row may look like a prompt, so one of these must follow the first.
_COMMANDS = (
    "cat|zcat|type|more|less|Get-Content|show|sh|display|terminal|set cli|vtysh|"
    "sudo|ssh|docker|curl|wget|jq|promtool|rrdtool|pmacct|psql|mysql|sqlite3"
)
_FIRST_PROMPT = re.compile(
    rf"^({PROMPT}|(?:PS )?[A-Z]:\\[^>\n]*>|\S+@\S+ \S+ [%$]|\$) ?(?:{_COMMANDS}) +[^\s,;|]",
    re.MULTILINE,
)
# Those of PuTTY, of `script` and of a login, and the fence around an output in a ticket.
_BANNER = re.compile(r"(?m)^(?:=~=~=.*|Script (?:started|done) on .*|Last login: .*|```\w*)$")
_FAREWELL = re.compile(r"\n(?:exit|logout)\s*\Z")

_MONTH_AND_DAY = r"(?:[A-Z][a-z]{2} )?[A-Z][a-z]{2} [ \d]\d"
_DATE = rf"(?:\d{{1,4}}[-/.]\d\d?[-/.]\d{{1,4}}|{_MONTH_AND_DAY})"
_CLOCK = r"\d\d?:\d\d:\d\d(?:[.,:]\d{1,9})?(?:Z|[+-]\d\d:?\d\d| [AP]M)?"
_TIME = rf"(?:{_DATE}[ T_])?{_CLOCK}"
_STAMP = re.compile(rf"^(?:\[{_TIME}(?: \d{{4}})?\]:? ?|{_TIME}(?::? |:?$))", re.MULTILINE)
_VALUE = re.compile(r"(?<![^\s,;|\"])(?:[-+]?\.?\d\S*|nan|null|none|n/a)(?![^\s,;|\"])", re.I)
# Room for a login's banner. A series may be thousands of small files, so no more is searched.
_HEAD_CHARACTERS = 4000


def without_controls(text: str) -> str:
    """Take out escape codes and a pager's marks. Line ends must still be as they were saved."""
    if any(word in text for word in _PAGER_WORDS):
        text = _PAGER.sub("", text)
    return _ESCAPE.sub("", text) if "\x1b" in text else text


def may_be_stamped(text: str) -> bool:
    """Whether most lines begin with a time, as those of a log do, and those of a series too."""
    lines = _first_lines(text)
    return 2 * sum(bool(_STAMP.match(line)) for line in lines) > len(lines)


def is_stamped_table(text: str) -> bool:
    """Whether the times are a log's, and no column: in brackets, or before the headings too."""
    lines = _first_lines(text)
    if not all(_STAMP.match(line) for line in lines):
        return False
    first = next(filter(None, (without_stamps(line).strip() for line in lines)), "")
    is_bracketed = all(line.startswith("[") for line in lines)
    return is_bracketed or bool(_FIRST_PROMPT.match(first)) or not _VALUE.search(first)


def without_stamps(text: str) -> str:
    """Take off the time that a log puts before each line."""
    return _STAMP.sub("", text)


def without_prompts(text: str) -> str:
    """Empty the prompts and the log's own banners. What any command printed stays."""
    head = text[:_HEAD_CHARACTERS]
    if _BANNER.search(head):
        text = _BANNER.sub("", text)
    first = _FIRST_PROMPT.search(head)
    if not first:
        return text
    prompt = re.escape(first[1])
    text = re.sub(rf"(?m)^{prompt} ?(?:[A-Za-z-]+(?: .*)?)? *$", "", text)
    # After an output with no last line end, the prompt is on the same line.
    return re.sub(rf"{prompt} ?(?:exit)?\s*\Z", "\n", _FAREWELL.sub("\n", text))


def _first_lines(text: str) -> list[str]:
    """The last of a long file's head is left out, as it may be cut inside its time."""
    lines = _BANNER.sub("", text[:_HEAD_CHARACTERS]).split("\n")
    if len(text) > _HEAD_CHARACTERS and len(lines) > 1:
        lines.pop()
    return [line for line in lines if line.strip()]
