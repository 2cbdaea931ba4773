"""How a message names the way on: by a flag in a command, and by its control on a page.

The name is chosen as the message is written, so no text is ever searched for flags, and
whatever it quotes from a file stays as it was.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# The label of each flag's control. The import forms take their labels from here.
CONTROLS = {
    "--area": "Area or level",
    "--capacity-scale": "Capacity scale",
    "--capacity-unit": "Capacity unit",
    "--column": "Columns",
    "--coordinates": "Coordinates",
    "--date-order": "Date order",
    "--decimal-mark": "Decimal mark",
    "--default-capacity": "Default capacity, Mbps",
    "--default-delay": "Default delay, ms",
    "--delay-unit": "Delay unit",
    "--demand-unit": "Demand unit",
    "--encoding": "Encoding",
    "--flows": "Flows file",
    "--links": "Links table",
    "--nodes": "Nodes table",
    "--one-way-links": "One-way links",
    "--sheet": "Sheet",
}

_is_for_page = ContextVar("is_for_page", default=False)


@contextmanager
def for_page() -> Iterator[None]:
    """Messages that are written inside the block name controls. It also decorates a function."""
    token = _is_for_page.set(True)
    try:
        yield
    finally:
        _is_for_page.reset(token)


def is_for_page() -> bool:
    """Whether the message that is being written will be read on a page."""
    return _is_for_page.get()


def option(flag: str, value: str = "") -> str:
    """Name an option, and perhaps its value: `--area 0`, or on a page `“Area or level”: 0`."""
    if not is_for_page():
        return f"{flag} {value}" if value else flag
    control = f"“{CONTROLS[flag]}”"
    return f"{control}: {value}" if value else control
