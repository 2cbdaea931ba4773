"""What the user says that a column is: "Von=source", "Rate=capacity:kbps", "links:#4=ignore"."""

import re
import shlex
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple, cast

from routing_engine.errors import InputError
from routing_engine.formats.options import RATE_UNITS, TIME_UNITS
from routing_engine.formats.parsing.draft import Kind, shown
from routing_engine.formats.parsing.fields import DIMENSIONS, Meaning, meaning
from routing_engine.formats.parsing.node_names import folded
from routing_engine.formats.parsing.units import is_unit_or_total, unit_factor
from routing_engine.formats.parsing.values import unit_fault
from routing_engine.formats.parsing.ways_on import elsewhere, is_for_page, option

IGNORE = "ignore"
# Stands in a message for a column that the user has to pick.
ANY_HEADING = "HEADING"
CHOSEN = -1
_ENDS = {"source": "Source", "target": "Target"}
# What a column of each kind of table may be, in the words that the import page uses.
MEANINGS: dict[Kind, dict[str, str]] = {
    "links": {
        **_ENDS,
        "capacity": "Capacity",
        "delay": "Delay, one way",
        "round_trip": "Round-trip time",
        "length": "Length",
        "igp_cost": "IGP cost",
        "risk_groups": "Risk groups",
        "members": "Members of the bundle",
        "min_members": "Minimum of members",
        "one_way": "Is one way",
        "id": "Link id",
        "reverse": "Id of the link back",
        "capacity_unit": "Unit of the capacity",
        "delay_unit": "Unit of the delay",
        "length_unit": "Unit of the length",
        "interface": "Interface at the source",
        "far_interface": "Interface at the target",
        "address": "Interface address",
        "adjacency_sid": "Adjacency SID",
        "label_depth": "Label depth",
    },
    "flows": {
        **_ENDS,
        "pair": "Source and target, as A -> B",
        "demand": "Demand",
        "time": "Time of the sample",
        "demand_unit": "Unit of the demand",
        "sampling_rate": "Sampling rate, to multiply by",
        "id": "Flow id",
        "protocol": "Protocol",
        "priority": "Priority",
        "min_share": "Guaranteed share",
        "max_delay": "Limit on delay, one way",
        "avoid": "Nodes, links or risk groups to avoid",
    },
    "nodes": {
        "id": "Node id",
        "label": "Name",
        "latitude": "Latitude",
        "longitude": "Longitude",
        "latitude_first": "Latitude, longitude",
        "position": "Longitude, latitude; or x, y",
        "x": "x",
        "y": "y",
        "terminal": "Is a terminal",
        "router_id": "Router id",
        "sid_index": "SID index",
        "sid_address": "Loopback with the SID",
        "label_ranges": "Label range",
        "label_depth": "Label depth",
    },
}
# What a column of counters may be, beside a source, a target, a time or an address.
_OF_COUNTERS = ("router", "interface", "description", "link", "bundle")
_COUNTED = ("in", "out", "rate")
_RATES = (*RATE_UNITS, "B/s", "kB/s", "MB/s", "GB/s")
# Those on offer. Any other that is understood may be typed.
UNITS = {
    "capacity": _RATES,
    "demand": (*_RATES, "bytes/min", "bytes/5min", "bytes/h", "bytes/day"),
    "delay": TIME_UNITS,
    "round_trip": TIME_UNITS,
    "max_delay": TIME_UNITS,
    "length": ("km", "m", "mi"),
}
_FORM = re.compile(r"(?:(links|flows|nodes):)?(.+)=\s*(\w+)\s*(?::\s*(.*?)\s*)?", re.DOTALL)
_MAX_CHOICES = 500


class Choice(NamedTuple):
    """`heading` is folded, or is "#3" for the third column. `text` is as it was given."""

    text: str
    table: Kind | None
    heading: str
    field: str
    unit: str

    def applies(self, heading: str, position: int | None, kind: Kind) -> bool:
        if self.table not in (None, kind) or self.field not in (IGNORE, *MEANINGS[kind]):
            return False
        return self.names(heading, position)

    def names(self, heading: str, position: int | None) -> bool:
        by_number = position is not None and self.heading == f"#{position + 1}"
        return by_number or self.heading == folded(heading)


@lru_cache(maxsize=16)
def read_choices(texts: tuple[str, ...]) -> tuple[Choice, ...]:
    if len(texts) > _MAX_CHOICES:
        raise InputError(f"column: more than the limit of {_MAX_CHOICES}")
    return tuple(map(_choice, texts))


def _choice(text: str) -> Choice:
    if not (match := _FORM.fullmatch(text.strip())):
        raise InputError(f"column {shown(text)}: expected HEADING=MEANING, such as Von=source")
    table, field, unit = cast(Kind | None, match[1]), match[3].lower(), match[4] or ""
    known = [name for kind, own in MEANINGS.items() if table in (None, kind) for name in own]
    known += () if table else (*_OF_COUNTERS, *_COUNTED)
    if field not in (IGNORE, *known):
        names = ", ".join(dict.fromkeys(known))
        raise InputError(f"column {shown(text)}: the meaning should be {IGNORE} or one of {names}")
    if field in _COUNTED:
        if unit not in ("", "octets") and not unit_factor(unit, "rate"):
            raise InputError(f"column {shown(text)}: {unit} {unit_fault(unit, 'rate')}")
    elif unit and field not in DIMENSIONS:
        raise InputError(f"column {shown(text)}: {field} has no unit")
    elif unit and not unit_factor(unit, DIMENSIONS[field]):
        raise InputError(f"column {shown(text)}: {unit} {unit_fault(unit, DIMENSIONS[field])}")
    return Choice(text, table, folded(match[2]), field, unit)


def choice_for(
    choices: Sequence[Choice], heading: str, position: int | None, kind: Kind
) -> Choice | None:
    """The last that applies, so that one given now amends a saved mapping."""
    return next((c for c in reversed(choices) if c.applies(heading, position, kind)), None)


def chosen_meaning(choice: Choice, heading: str) -> Meaning | None:
    """With no unit of its own, a choice keeps the one in the heading."""
    if choice.field == IGNORE:
        return None
    unit = choice.unit
    if not unit and choice.field in DIMENSIONS:
        unit = heading_unit(heading, choice.field)
    return Meaning(choice.field, CHOSEN, choice.field, unit)


def heading_unit(heading: str, field: str) -> str:
    """The unit in a heading of any language, such as "Bandbreite (Gbit/s)" or "retard_ms"."""
    dimension = DIMENSIONS[field]
    known = (meaning(heading, kind) for kind in ("links", "flows"))
    units = [each.unit for each in known if each and DIMENSIONS.get(each.field) == dimension]
    units += re.findall(r"[(\[]\s*(?:\w\w )?([^()\[\]]+?)\s*[)\]]", heading)
    units += re.findall(r"[\s_,]([^\s_,]{2,})$", heading)
    return next((unit for unit in units if is_unit_or_total(unit, dimension)), "")


def as_flag(heading: str, field: str, unit: str = "") -> str:
    """The choice as it would be typed, or on a page as it is made in the editor of columns."""
    if not is_for_page():
        return option("--column", shlex.quote(f"{heading}={field}" + f":{unit}" * bool(unit)))
    label = next((own[field] for own in MEANINGS.values() if field in own), "Not used")
    with_unit = f" and the unit “{unit}”" if unit else ""
    column = "its column" if heading == ANY_HEADING else f"the column {shown(heading)}"
    return f"the meaning “{label}”{with_unit} for {column}{elsewhere('--column')}"


def as_flags(fields: Mapping[str, str]) -> str:
    """Several choices, each a heading with its meaning. With none, the option by itself."""
    choices = [as_flag(heading, field) for heading, field in fields.items()]
    return (", " if is_for_page() else " ").join(choices) or option("--column")
