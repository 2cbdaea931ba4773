"""A text saved again as Windows, a spreadsheet or a terminal's log would. Each gives bytes."""

import csv
import io
import re

_DECIMAL = re.compile(r"-?\d+\.\d+(?: ?[A-Za-z/%]+)?")
_PAGE_LINES = 7
_PROMPT = "noc@jump:~$ "


def _lines(text):
    return text.replace("\r\n", "\n").removeprefix("\ufeff").removesuffix("\n").split("\n")


def _joined(lines, encoding="utf-8"):
    return "".join(f"{line}\r\n" for line in lines).encode(encoding)


def notepad(text):
    return _joined(_lines(text), "utf-8-sig")


def powershell(text):
    """Its redirection writes UTF-16, and pads the lines."""
    return _joined(["", *(f"{line}   " for line in _lines(text)), "", ""], "utf-16")


def german_spreadsheet(text):
    """For a table with commas: semicolons, and decimal commas."""
    rows = [
        [cell.replace(".", ",") if _DECIMAL.fullmatch(cell) else cell for cell in row]
        for row in csv.reader(_lines(text))
    ]
    return _written(rows, delimiter=";").encode("utf-8-sig")


def quoting_spreadsheet(text):
    """For a table with commas: every cell in quotes, an empty column and empty rows."""
    rows = list(csv.reader(_lines(text)))
    width = max(map(len, rows)) + 1
    padded = [row + [""] * (width - len(row)) for row in (*rows, [], [])]
    return _written(padded, quoting=csv.QUOTE_ALL).encode()


def unicode_spreadsheet(text):
    """For a table with commas: tabs, in UTF-16."""
    return _written(csv.reader(_lines(text)), delimiter="\t").encode("utf-16")


def _written(rows, **dialect):
    csv.writer(output := io.StringIO(), **dialect).writerows(rows)
    return output.getvalue()


def putty_log(text):
    """A banner, coloured prompts that set the window's title, and a pager."""
    prompt = f"\x1b[?2004h\x1b]0;noc@jump: ~\a\x1b[01;32m{_PROMPT[:-2]}\x1b[00m$ "
    marks = (
        " --More-- " + "\b" * 10 + " " * 10 + "\b" * 10,
        "---(more 12%)---\r" + " " * 40 + "\r",
        "  ---- More ----\x1b[16D" + " " * 16 + "\x1b[16D",
        "Press any key to continue (Q to quit)\r" + " " * 38 + "\r",
        "\x1b[7m--More--(40%)\x1b[27m\r\x1b[K",
    )
    paged = [
        line if number % _PAGE_LINES else marks[number // _PAGE_LINES % len(marks)] + line
        for number, line in enumerate(_lines(text), 1)
    ]
    banner = "=~=~=~=~=~=~=~=~=~=~=~= PuTTY log 2026.03.04 14:05:00 =~=~=~=~=~=~=~=~=~=~=~="
    return _joined([banner, f"{prompt}more today", *paged, f"{prompt}exit", "logout"])


def _stamped_log(text, stamp):
    lines = [f"{_PROMPT}cat today", *_lines(text), _PROMPT]
    return _joined(stamp.format(f"14:05:{n // 50 % 60:02}") + line for n, line in enumerate(lines))


def log_with_times_in_brackets(text):
    return _stamped_log(text, "[Wed Mar 04 {}.123 2026] ")


def log_with_bare_times(text):
    return _stamped_log(text, "2026-03-04 {} ")


OF_ANY_TEXT = (notepad, powershell, putty_log, log_with_times_in_brackets, log_with_bare_times)
OF_TABLES = (german_spreadsheet, quoting_spreadsheet, unicode_spreadsheet)
