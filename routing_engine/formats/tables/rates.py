"""Millions of cells as rates in Mbps, by the rules of `Values.amount` and `normalise_numbers`."""

import re
from array import array
from collections import defaultdict
from collections.abc import Callable
from decimal import Decimal
from math import nan
from typing import Any

import numpy as np

from routing_engine.formats.limits import MAX_RATE_MBPS
from routing_engine.formats.parsing.draft import Draft, Entry, Stated
from routing_engine.formats.parsing.traffic_words import COUNTER_MBIT_PER_BYTE, COUNTER_UNIT
from routing_engine.formats.parsing.units import split_quantity, unit_factor
from routing_engine.formats.parsing.values import Values, as_text, is_column_choice, is_given
from routing_engine.formats.tables import plain_numbers
from routing_engine.formats.tables.decimal_marks import (
    is_unclear,
    normalise_numbers,
    possible_marks,
    rewritten,
)
from routing_engine.formats.tables.sheet import Row

# Digits with at most a point, which cannot be a thousands mark as in 1.200.
_PLAIN = re.compile(r"(?![1-9]\d{0,2}\.\d{3}$)\d{1,30}(?:\.\d{1,30})?", re.ASCII)
_THREE_DECIMALS = re.compile(r"[1-9]\d{0,2}\.\d{3}", re.ASCII)
_UNMEASURED = frozenset(("-nan", "#n/a", "no data", "undefined", "nil", "\\n"))
# How Grafana shortens a number that has no unit. It writes thousands as K, which is also kbps.
_SHORTENED = {"Mil": 10**6, "Bil": 10**9, "Tri": 10**12}
_MBPS_PER_KBPS = Decimal("0.001")


def is_measured(cell: Any) -> bool:
    return is_given(cell) and as_text(cell).lower() not in _UNMEASURED


class Rates:
    """Appends one file's cells to its draft's readings. Call `finish` after the last.

    A cell such as 1,200 is stored as if grouped, and put right once the whole file has been seen.
    With no `delimiter`, numbers have already been given decimal points. A fault calls it `noun`.
    """

    def __init__(self, draft: Draft, delimiter: str | None, noun: str = "demand") -> None:
        self._noun = noun
        self._draft, self._delimiter, self._mbps = draft, delimiter, draft.readings.mbps
        self._factors: dict[tuple[str, str], Decimal | None] = {}
        self._mark_examples: dict[str, Row] = {}
        self._unclear_examples: dict[str, Row] = {}
        self._unclear: dict[str, array[int]] = defaultdict(lambda: array("i"))
        self._lower_case_m = array("i")
        self._capital_k: dict[str, array[int]] = defaultdict(lambda: array("i"))

    def add(self, cell: Any, unit: str, place: str) -> None:
        """`unit` is that of the cell's column, if it has one."""
        if type(cell) is str and _PLAIN.fullmatch(cell):
            if "." not in self._mark_examples and "." in cell:
                self._mark_examples["."] = Row(place, [cell])
            mbps = self._scaled(cell, "", unit, place)
        elif self._delimiter is not None and type(cell) is str and _THREE_DECIMALS.fullmatch(cell):
            self._put_off(cell, ".", place)
            mbps = self._scaled(cell.replace(".", ""), "", unit, place)
        elif not is_measured(cell):
            mbps = nan
        elif quantity := split_quantity(as_text(self._without_marks(cell, place))):
            if quantity[1] == "mb/s":
                self._lower_case_m.append(len(self._mbps))
            elif quantity[1] == "K":
                self._capital_k[unit].append(len(self._mbps))
            mbps = self._scaled(*quantity, unit, place)
        else:
            mbps = None
        if mbps is None or mbps < 0 or mbps > MAX_RATE_MBPS:
            self._draft.problem(place, self._fault(cell, unit))
            mbps = nan
        self._mbps.append(abs(mbps))

    def add_plain(self, cells: list[Any], unit: str, place: Callable[[int], str]) -> bool:
        """Add them all at once, as `add` would. Return False, with none added, if any needs it.

        So it takes only a unit that `add` has met, and a decimal mark that it has settled.
        """
        if not self._delimiter or not (factor := self.factor_of(unit)):
            return False
        mark = "".join(self._mark_examples)
        if len(mark) > 1 or mark != (self._draft.options.decimal_mark or mark):
            mark = ""
        text = plain_numbers.listed(cells, mark)
        mbps = None if text is None else plain_numbers.rates_mbps(text, factor)
        if text is None or mbps is None or len(mbps) != len(cells):
            return False
        # Should the other mark turn up later, this cell is the one that is asked about.
        if mark and mark not in self._unclear_examples:
            at = plain_numbers.with_three_decimals(text)
            if at is not None:
                self._unclear_examples[mark] = Row(place(at), [cells[at]])
        self._mbps.frombytes(mbps.data.cast("B"))
        return True

    def factor_of(self, unit: str) -> Decimal | None:
        """The Mbps in a bare 1, in a column with this unit, once such a cell has been added."""
        return self._factors.get(("", unit))

    def add_number(self, mbps: float) -> None:
        """Append a value that needs no reading."""
        self._mbps.append(mbps)

    def finish(self) -> None:
        mbps = np.frombuffer(self._mbps)
        examples = [*self._mark_examples.values(), *self._unclear_examples.values()]
        normalise_numbers(examples, [[0]], self._delimiter or "", self._draft)
        for mark, positions in self._unclear.items():
            if "." in self._unclear_examples[mark].cells[0]:
                mbps[positions] /= 1000
        # Grafana scales each cell's prefix to suit it, below one bit too.
        if self._lower_case_m and {"Mb/s", "b/s"} & {own for own, _ in self._factors}:
            mbps[self._lower_case_m] /= 1e9
            self._draft.warn("Beside Mb/s or b/s, mb/s was read as millibits per second.")
        self._settle_thousands(mbps)

    def _settle_thousands(self, mbps: np.ndarray) -> None:
        """Beside Mil, K is a thousand of the column's unit. Beside plain numbers, it may be."""
        own_units = {own for own, _ in self._factors}
        is_shortened = not own_units.isdisjoint(_SHORTENED)
        if is_shortened:
            self._draft.warn(
                "K, Mil, Bil and Tri were read as thousands, millions and so on. Grafana has "
                "rounded these values; for exact ones, export with Formatted data off."
            )
        elif own_units != {"", "K"}:
            return
        for unit, positions in self._capital_k.items():
            thousand_mbps = 1000 * (self._factor("", unit, "") or 0)
            if is_shortened:
                mbps[positions] *= float(thousand_mbps / _MBPS_PER_KBPS)
            elif thousand_mbps != _MBPS_PER_KBPS:
                self._draft.doubt(
                    "K is read as kbps. If it stands for thousands, as in Grafana, export with "
                    "Formatted data off."
                )

    def _without_marks(self, cell: Any, place: str) -> Any:
        if self._delimiter is None or not (marks := possible_marks(cell)):
            return cell
        if is_unclear(cell, marks):
            mark = next(character for character in cell if character in ".,")
            self._put_off(cell, mark, place)
            return rewritten(cell, "," if mark == "." else ".")
        if len(marks) == 1 and marks[0] not in self._mark_examples:
            self._mark_examples[marks[0]] = Row(place, [cell])
        return rewritten(cell, marks[0])

    def _put_off(self, cell: str, mark: str, place: str) -> None:
        self._unclear[mark].append(len(self._mbps))
        if mark not in self._unclear_examples or cell.endswith("00"):
            self._unclear_examples[mark] = Row(place, [cell])

    def _scaled(self, number: str | Decimal, own_unit: str, unit: str, place: str) -> float | None:
        if (own_unit, unit) not in self._factors:
            self._factors[own_unit, unit] = self._factor(own_unit, unit, place)
        if (factor := self._factors[own_unit, unit]) is None:
            return None
        return float(number) if factor == 1 else float(Decimal(number) * factor)

    def _factor(self, own_unit: str, unit: str, place: str) -> Decimal | None:
        """Read a rate of 1, for the same choice of unit and the same warnings as any demand."""
        if own_unit in _SHORTENED:
            plain = self._factor("", unit, place)
            return plain and plain * _SHORTENED[own_unit]
        if own_unit and not unit_factor(own_unit, "rate"):
            return None
        if unit == COUNTER_UNIT and not own_unit:
            return Decimal(repr(COUNTER_MBIT_PER_BYTE))
        is_chosen = is_column_choice(self._draft.options.columns, "demand", unit)
        if not own_unit and (is_chosen or not (unit or "demand" in self._draft.stated_units)):
            self._draft.readings.unit_is_stated = False
        mbps = _amount(f"1 {own_unit}", unit, place, self._draft)
        return None if mbps is None else Decimal(repr(mbps))

    def _fault(self, cell: Any, unit: str) -> str:
        scratch = Draft(
            "", self._draft.options, units=self._draft.units, stated_units=self._draft.stated_units
        )
        marks = possible_marks(cell)
        unit = "bytes/s" if unit == COUNTER_UNIT else unit
        _amount(rewritten(cell, marks[0]) if marks else cell, unit, "", scratch)
        if not scratch.problems:
            return f"the {self._noun} is impossibly large"
        return self._noun + scratch.problems[0].removeprefix(": demand")


def _amount(cell: Any, unit: str, place: str, draft: Draft) -> float | None:
    entry = Entry(place, {"demand": Stated(cell, unit) if unit else cell})
    return Values(entry, draft).amount("demand")
