"""Cells that stand where a name should be, and name nothing."""

import re
from functools import lru_cache

# What a workbook's reader puts in place of such cells. No field accepts them.
DATE_CELL = "a date or time"
UNCALCULATED_CELL = "a formula that was never calculated"

_MONTH = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
_FAULTS = {
    "a spreadsheet's error": re.compile(
        r"#(N/A|NV|(?:REF|VALUE|NAME|DIV/0|NULL|NUM|SPILL)[!?])|#{3,}"
    ),
    "a placeholder": re.compile(
        r"[-–—−_=.?*/\\ ]+|(?i:n/a|n\.a\.|<na>|\(?(null|blank)\)?)|NaN|nan"
    ),
    "a date, as when a spreadsheet takes a name for one": re.compile(
        r"\d{4}-\d\d-\d\d([ T][\d:.]+Z?)?|\d\d?([/.])\d\d?\2(19|20)\d\d( [\d:]+)?"
        rf"|\d\d?-{_MONTH}(-\d\d(\d\d)?)?"
    ),
}
# Each could be a real name: NA is also Naples, and Mar-01 a router in Marseille.
_DOUBTFUL = re.compile(rf"(?i:na|nan|none|nil|unknown|undefined|tbd|tbc|tba)|{_MONTH}-\d\d")
# What collectors write for an end that they could not find, or for the rest beyond a top few.
_UNPLACED = re.compile(
    r"(0\.0\.0\.0|::|::ffff:0\.0\.0\.0|::ffff:0:0)(/\d+)?|\\N|"
    r"[(<\[]?(others?|unknown|unresolved|undefined|none|null|nil)[)>\]]?|",
    re.IGNORECASE,
)


def is_unplaced(name: str) -> bool:
    """Whether a flow's end, if no node has this name, is one that its collector could not place."""
    return bool(_UNPLACED.fullmatch(name))


@lru_cache(maxsize=4096)
def name_fault(name: str) -> str | None:
    """Say what it is, if it is no name."""
    if name == DATE_CELL:
        return "a date or time, as when a spreadsheet takes a name for one"
    if name == UNCALCULATED_CELL:
        return f"{name}; open the workbook and save it"
    return next(
        (f"{name!r}, {fault}" for fault, form in _FAULTS.items() if form.fullmatch(name)), None
    )


def may_be_placeholder(name: str) -> bool:
    return bool(_DOUBTFUL.fullmatch(name) or name_fault(name))
