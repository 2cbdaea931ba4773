"""Lines of a router's output, and the rules by which a reader takes them."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from ipaddress import IPv4Address
from typing import Any, NamedTuple

from routing_engine.errors import InputError
from routing_engine.formats.parsing.draft import shown
from routing_engine.formats.parsing.terminal import PROMPT
from routing_engine.formats.parsing.units import unit_factor

_CLUTTER = re.compile(r"[\x01-\x08\x0e-\x1f\x7f]|\^H")
_PROMPT = re.compile(rf"(?:{PROMPT}) ?((?:[a-z]|SH).*)?")
# How scripts and support bundles head each output, such as "--- show version ---".
_CAPTION = re.compile(r"[-#!=*> ]*((?:show|display) .*?[^-#!=* ])[-#!=* ]*")
_LONGEST_LINE = 1000
_NUMBER = re.compile(r"[0-9]{1,20}(\.[0-9]{1,20})?([eE][+-]?[0-9]{1,2})?")


class Line(NamedTuple):
    """`text` has single spaces. Its methods read a value from it, or say what is wrong."""

    file_name: str
    number: int
    text: str

    @property
    def place(self) -> str:
        return f"{self.file_name}, line {self.number}"

    @property
    def command(self) -> str | None:
        """What was typed, if this is a prompt or a caption in its place."""
        prompt = _PROMPT.fullmatch(self.text) or _CAPTION.fullmatch(self.text)
        return (prompt[1] or "") if prompt else None

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def rate_mbps(self, number: str, prefix: str) -> float:
        """Read a number of bits per second, with a prefix such as "k" or "G", or with none."""
        factor = unit_factor(f"{prefix}bps", "rate")
        assert factor
        return self.amount(number) * float(factor)

    def amount(self, value: str) -> float:
        if not _NUMBER.fullmatch(value.rstrip(",")):
            raise self._damaged("a number")
        return float(value.rstrip(","))

    def whole(self, value: str) -> int:
        if not (number := self.amount(value)).is_integer():
            raise self._damaged("a whole number")
        return int(number)

    def address(self, value: str) -> str:
        """Routers print 0.0.0.0 for none."""
        with suppress(ValueError):
            address = IPv4Address(value.rstrip(","))
            return "" if address.is_unspecified else str(address)
        raise self._damaged("an IPv4 address")

    def _damaged(self, expected: str) -> InputError:
        return self.fault(f"expected {expected} in {shown(self.text)}; is it cut short or wrapped?")


def lines_of(text: str, file_name: str) -> Iterator[Line]:
    for number, raw in enumerate(text.split("\n"), 1):
        if words := _CLUTTER.sub("", raw[:_LONGEST_LINE]).split():
            yield Line(file_name, number, " ".join(words))


class Rules:
    """The lines that a reader knows, each with the method that takes it. The first match wins."""

    def __init__(self) -> None:
        self._rules: list[tuple[re.Pattern[str], Callable[..., None]]] = []

    def on(self, *patterns: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
        """The method is given the line and its pattern's groups."""

        def register(method: Callable[..., None]) -> Callable[..., None]:
            self._rules += [(re.compile(pattern, re.IGNORECASE), method) for pattern in patterns]
            return method

        return register

    def apply(self, reader: Any, lines: Sequence[Line]) -> None:
        """Prompts, banners and whatever else no rule knows are passed over."""
        for line in lines:
            for pattern, method in self._rules:
                if match := pattern.match(line.text):
                    method(reader, line, *match.groups())
                    break
