"""What a workbook's format adds to a number: that it is a date, or a unit, as in 0 "Gbps"."""

import operator
import re
from dataclasses import dataclass
from typing import Any

from openpyxl.styles.numbers import is_date_format

from routing_engine.formats.parsing.speeds import named_speed_mbps
from routing_engine.formats.parsing.units import is_total_of_data, unit_factor
from routing_engine.formats.tables.sheet import DateCell

_TOKEN = re.compile(r'"[^"]*"?|\\.|[_*].|\[[^\]]*\]|General|[eE][+-]|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*(-?\d{1,30}(?:\.\d{1,30})?)\]")
_COMPARISONS = {
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
    **{"=": operator.eq, "<>": operator.ne},
}


@dataclass(frozen=True, slots=True)
class _Section:
    """A number is shown times `scale`, between `before` and `after`."""

    condition: tuple[str, float] | None
    scale: float
    before: str
    after: str

    @classmethod
    def from_tokens(cls, tokens: list[str]) -> "_Section":
        condition, digits, texts = None, "", ["", ""]
        for token in tokens:
            if match := _CONDITION.fullmatch(token):
                condition = match[1], float(match[2])
            elif token in "0#?.," or token.lower() in ("general", "e+", "e-"):
                digits += token
            elif token[0] == "[":
                texts[bool(digits)] += token[2:-1].partition("-")[0] if token[1] == "$" else ""
            elif token[0] not in "_*":
                texts[bool(digits)] += token.strip('"') if token[0] == '"' else token[-1]
        # Each comma after the last whole digit shows the number in thousands.
        thousands = sum(map(len, re.findall(r",+(?![,0#?])", digits)))
        scale = (100 if "%" in tokens else 1) / 1000**thousands
        return cls(condition, scale, texts[0].strip(), texts[1].strip(" ()"))

    def shown(self, number: float) -> str | None:
        """The number with its unit, if the text around it is one."""
        if self.before and named_speed_mbps(speed := f"{self.before}{number:g}{self.after}"):
            return speed
        unit = self.after or self.before
        is_unit = any(unit_factor(unit, dimension) for dimension in ("rate", "time", "length"))
        if is_unit or is_total_of_data(unit) or unit in ("%", "$", "€", "£", "¥"):
            # The exponent keeps 1.250 from looking like a grouped 1250.
            return f"{number * self.scale:.14e} {unit}"
        return None


@dataclass(frozen=True, slots=True)
class NumberFormat:
    """A plain format has no `sections`."""

    is_date: bool = False
    sections: tuple[_Section, ...] = ()
    from_1904: bool = False

    @classmethod
    def from_code(cls, code: str, from_1904: bool = False) -> "NumberFormat":
        parts: list[list[str]] = [[]]
        for token in _TOKEN.findall(code):
            if token == ";":
                parts.append([])
            else:
                parts[-1].append(token)
        sections = tuple(map(_Section.from_tokens, parts))
        has_digits = re.search(r"[0#?]|(?i:general)", code) and not re.search(r"s\.0", code)
        if has_digits and any(section.shown(1) for section in sections):
            return cls(sections=sections)
        return cls(is_date_format(code), (), from_1904)

    def value(self, text: str) -> Any:
        if self.is_date:
            return DateCell(float(text), self.from_1904)
        for section in self.sections:
            if not section.condition or _COMPARISONS[section.condition[0]](
                float(text), section.condition[1]
            ):
                if shown := section.shown(float(text)):
                    return shown
                break
        return int(text) if text.isdecimal() else float(text)
