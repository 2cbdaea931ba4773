"""How a message names the way on: by a flag in a command, and by its control on a page.

The name is chosen as the message is written, so no text is ever searched for flags, and
whatever it quotes from a file stays as it was.
"""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# The label of each flag's control. A test holds the pages to these.
CONTROLS = {
    "--area": "Area or level",
    "--capacity-scale": "Capacity scale",
    "--capacity-unit": "Capacity unit",
    "--column": "Columns",
    "--coordinates": "Coordinates",
    "--counter-unit": "Unit of the counters",
    "--counters": "Counters file",
    "--date-order": "Date order",
    "--decimal-mark": "Decimal mark",
    "--default-capacity": "Default capacity, Mbps",
    "--default-delay": "Default delay, ms",
    "--delay-unit": "Delay unit",
    "--demand-unit": "Demand unit",
    "--encoding": "Encoding",
    "--flows": "Flows file",
    "--igp": "IGP",
    "--links": "Links table",
    "--nodes": "Nodes table",
    "--one-way-links": "One-way links",
    "--ports": "Ports table",
    "--sheet": "Sheet",
    "--since-color": "Their color",
}
# Those on the dialog that takes counters, and its name.
OF_COUNTERS, COUNTERS_DIALOG = ("--counters", "--counter-unit", "--ports"), "Upload counters"

# The flags whose controls are on the page that a message is for. None in a command.
_on_page: ContextVar[Collection[str] | None] = ContextVar("on_page", default=None)


@contextmanager
def for_page(flags: Collection[str] = CONTROLS) -> Iterator[None]:
    """Messages that are written inside the block name controls. The page has those of `flags`."""
    token = _on_page.set(flags)
    try:
        yield
    finally:
        _on_page.reset(token)


def is_for_page() -> bool:
    """Whether the message that is being written will be read on a page."""
    return _on_page.get() is not None


def option(flag: str, value: str = "") -> str:
    """Name an option, and perhaps its value: `--area 0`, or on a page `“Area or level”: 0`."""
    if not is_for_page():
        return f"{flag} {value}" if value else flag
    control = f"“{CONTROLS[flag]}”"
    return (f"{control}: {value}" if value else control) + elsewhere(flag)


def elsewhere(flag: str) -> str:
    """Words that say where a control is, if this page lacks it."""
    flags = _on_page.get()
    if flags is None or flag in flags:
        return ""
    if flag in OF_COUNTERS:
        return f" under “{COUNTERS_DIALOG}”"
    return " on the page that imports the topology"


def as_counters() -> str:
    """Words that say how to give a file as interface counters."""
    if is_for_page():
        return f"with “{COUNTERS_DIALOG}”, on the topology’s page"
    return "with flowfront estimate NETWORK --counters FILE"
