"""Turning an entry's raw values into checked ones. A bad value is noted, and reads as None."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from decimal import Decimal
from functools import lru_cache
from typing import Any, TypeVar

from routing_engine.formats.limits import MAX_DELAY_MS, MAX_NAME_LENGTH, MAX_RATE_MBPS
from routing_engine.formats.parsing import units
from routing_engine.formats.parsing.draft import Draft, Entry, Stated, shown
from routing_engine.formats.parsing.fields import DIMENSIONS
from routing_engine.formats.parsing.speeds import named_speed_mbps

Choice = TypeVar("Choice")

_LARGEST = {"rate": MAX_RATE_MBPS, "time": MAX_DELAY_MS, "length": MAX_DELAY_MS}
UNIT_OPTIONS = {
    "capacity": "capacity_unit",
    "demand": "demand_unit",
    "delay": "delay_unit",
    "round_trip": "delay_unit",
    "max_delay": "delay_unit",
}
_FLAGS = {
    **dict.fromkeys(("true", "yes", "y", "1", "x"), True),
    **dict.fromkeys(("false", "no", "n", "0"), False),
}
DIRECTIONS = {
    **dict.fromkeys(("directed", "unidirectional", "one-way", "one way", "simplex"), True),
    **dict.fromkeys(("undirected", "bidirectional", "two-way", "two way", "mutual", "both"), False),
}
_HEMISPHERES = {
    ("latitude", "N"): 1,
    ("latitude", "S"): -1,
    ("longitude", "E"): 1,
    ("longitude", "W"): -1,
}
_NO_VALUE = frozenset(("", "-", "–", "—", "n/a", "na", "none", "null", "nan", "unknown", "?"))
_ONE_IN = re.compile(r"(?:1 ?(?::|/|in) ?)?(\d{1,9})(?:\.0)?", re.ASCII)
_INVISIBLE = re.compile(r"[\u200b\u200e\u200f\u2060\xad]")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def as_text(value: Any) -> str:
    """Return a value as one line of text. A spreadsheet's 7.0 is the name "7"."""
    if isinstance(value, str) and value.isascii() and value.isprintable():
        return value.strip()
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    text = "" if value is None else str(value)
    if not text.isprintable():
        text = " ".join(_CONTROL.sub(" ", _INVISIBLE.sub("", text)).split())
    return unicodedata.normalize("NFC", text.strip())


def is_given(value: Any) -> bool:
    raw = value.value if isinstance(value, Stated) else value
    if isinstance(raw, str):
        return raw.strip().lower() not in _NO_VALUE
    return raw is not None and not (isinstance(raw, float) and math.isnan(raw))


def unit_fault(unit: str, dimension: units.Dimension) -> str:
    if dimension == "rate" and units.is_total_of_data(unit):
        return "is a total, and not a rate"
    return f"is not a unit of {dimension}"


class Values:
    """Reads the fields of one entry."""

    __slots__ = ("_draft", "_values", "place")

    def __init__(self, entry: Entry, draft: Draft) -> None:
        self.place, self._values = entry
        self._draft = draft

    @property
    def fields(self) -> Iterable[str]:
        return self._values.keys()

    def has(self, field: str) -> bool:
        return field in self._values and is_given(self._values[field])

    def raw(self, field: str) -> Any:
        return self._values.get(field)

    def written(self, field: str) -> str:
        """The value as text, less any unit that the file gives elsewhere."""
        return as_text(self._raw_value(field)) if field in self._values else ""

    def problem(self, cause: str) -> None:
        self._draft.problem(self.place, cause)

    def text(self, field: str, required: bool = False) -> str:
        text = as_text(self._values[field]) if field in self._values else ""
        if required and not text:
            self.problem(f"the {field} is missing")
        elif len(text) > MAX_NAME_LENGTH:
            self.problem(f"the {field} {shown(text)} is over {MAX_NAME_LENGTH} characters long")
        return text[:MAX_NAME_LENGTH]

    def choice(self, field: str, choices: Mapping[str, Choice], expected: str) -> Choice | None:
        if not self.has(field):
            return None
        if (word := as_text(self._values[field]).lower()) not in choices:
            self._refuse(field, f"should be {expected}")
        return choices.get(word)

    def flag(self, field: str) -> bool | None:
        if (value := self._values.get(field)) is None or isinstance(value, bool):
            return value
        return self.choice(
            field, _FLAGS | DIRECTIONS if field == "one_way" else _FLAGS, "true or false"
        )

    def number(self, field: str, low: float = -1e15, high: float = 1e15) -> float | None:
        """Read a number that has no unit. A share may be a percentage."""
        if not self.has(field) or not (quantity := self._quantity(field)):
            return None
        number, suffix = quantity
        if suffix == "%" and high == 1:
            number /= 100
        elif sign := _HEMISPHERES.get((field, suffix.lstrip("° "))) if number >= 0 else None:
            number *= sign
        elif suffix not in ("", "°"):
            self._refuse(field, "is not a number")
            return None
        if low <= number <= high:
            return float(number)
        self._refuse(
            field, "is negative" if low == 0 > number else f"is not in {low:g} to {high:g}"
        )
        return None

    def whole_number(self, field: str, low: int, high: int) -> int | None:
        number = self.number(field, low, high)
        if number is not None and not number.is_integer():
            self._refuse(field, "is not a whole number")
        return None if number is None else int(number)

    def sampling_rate(self) -> float:
        """Read the N of "1 in N", which is 1 if there is no such field. NetFlow writes 0 for 1."""
        if not self.has("sampling_rate"):
            return 1.0
        match = _ONE_IN.fullmatch(as_text(self._values["sampling_rate"]))
        if not match:
            self._refuse("sampling_rate", "should be a whole number, or such as 1:1000")
        return float(match[1]) or 1.0 if match else 1.0

    def amount(self, field: str, per: int = 1) -> float | None:
        """Read a rate in Mbps, a time in ms or a length in km, divided by `per` without loss."""
        if not self.has(field):
            return None
        dimension, raw = DIMENSIONS[field], self._raw_value(field)
        if field == "capacity" and isinstance(raw, str):
            plain = units.split_quantity(raw)
            is_plain = plain and (not plain[1] or units.unit_factor(plain[1], "rate"))
            if not is_plain and (speed_mbps := named_speed_mbps(raw)):
                return speed_mbps
        if not (quantity := self._quantity(field)):
            return None
        if (factor := self.factor(field, quantity[1])) is None:
            return None
        amount = float(quantity[0] * factor / per)
        if 0 <= amount <= _LARGEST[dimension]:
            return abs(amount)
        self._refuse(field, "is negative" if amount < 0 else "is impossibly large")
        return None

    def factor(self, field: str, unit: str = "") -> Decimal | None:
        """What 1 is in the units of `amount`, given any unit that is written beside it."""
        dimension, unit = DIMENSIONS[field], unit or self._unit(field)
        if (factor := units.unit_factor(unit, dimension)) is None:
            self._refuse(field, f"has the unit {shown(unit)}, which {unit_fault(unit, dimension)}")
            return None
        if dimension == "rate" and units.is_bytes_per_second(unit):
            self._draft.warn(f"{unit} was read as bytes per second, of 8 bits each.")
        if field == "demand" and units.may_be_an_amount(unit):
            self._draft.doubt(
                f"{shown(unit)} is read as a rate in bits, of {float(factor):,.7g} Mbps. If it is "
                "an amount of data, give its unit with its time, such as GB/day or bytes/5min. If "
                "it is a rate, write it in full, such as Gbps."
            )
        return factor

    def _unit(self, field: str) -> str:
        value, draft = self._values[field], self._draft
        chosen = getattr(draft.options, UNIT_OPTIONS[field]) if field in UNIT_OPTIONS else None
        if unit := value.unit if isinstance(value, Stated) else draft.stated_units.get(field):
            stated = units.unit_factor(unit, DIMENSIONS[field])
            if stated is None:
                return unit if units.is_total_of_data(unit) else chosen or unit
            if chosen and stated != units.unit_factor(chosen, DIMENSIONS[field]):
                if is_column_choice(draft.options.columns, field, unit):
                    draft.doubt(
                        f"The column of each {field} is set to {unit}, so {chosen} is not used."
                    )
                else:
                    draft.warn(f"The file gives each {field} in {unit}, so {chosen} is not used.")
            return unit
        if not chosen:
            draft.unsure_units.add(field)
        if unit := chosen or draft.units.get(field):
            return unit
        if field in ("start_s", "end_s"):
            return "s"
        unit = units.BASE_UNITS[DIMENSIONS[field]]
        draft.warn(f"The file gives no unit for {field.replace('_', ' ')}; {unit} is assumed.")
        return unit

    def _raw_value(self, field: str) -> Any:
        value = self._values[field]
        return value.value if isinstance(value, Stated) else value

    def _quantity(self, field: str) -> tuple[Decimal, str] | None:
        raw = self._raw_value(field)
        if quantity := units.split_quantity(as_text(raw)):
            return quantity
        try:
            finite = math.isfinite(float(raw))
        except (TypeError, ValueError):
            finite = True
        except OverflowError:
            finite = False
        self._refuse(field, "is not a number" if finite else "is not a finite number")
        return None

    def _refuse(self, field: str, fault: str) -> None:
        self.problem(f"{field.replace('_', ' ')} {shown(self._raw_value(field))} {fault}")


@lru_cache(maxsize=16)
def is_column_choice(columns: tuple[str, ...], field: str, unit: str) -> bool:
    """Whether the user gave this unit, as in "Rate=demand:Gbps", and not the file."""
    chosen = (text.rpartition("=")[2].partition(":") for text in columns)
    return any((name.strip().lower(), own.strip()) == (field, unit) for name, _, own in chosen)
