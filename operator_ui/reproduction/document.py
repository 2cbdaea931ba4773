"""What the report is made of."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum


class Verdict(StrEnum):
    HOLDS = "holds"
    WEAKER = "weaker"
    FAILS = "fails"
    UNTESTED = "untested"


@dataclass(frozen=True)
class Finding:
    measured: str
    verdict: Verdict


Row = Sequence[str | Finding]


@dataclass(frozen=True)
class Table:
    caption: str
    header: Sequence[str]
    rows: Sequence[Row]


@dataclass(frozen=True)
class Panel:
    description: str
    svg: bytes


@dataclass(frozen=True)
class Figure:
    title: str
    caption: str
    panels: Sequence[Panel]


@dataclass(frozen=True)
class Section:
    title: str
    paragraphs: Sequence[str]
    tables: Sequence[Table]
    figures: Sequence[Figure] = ()
    warnings: Sequence[str] = ()
