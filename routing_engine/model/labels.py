"""MPLS labels, and the text in which nodes and links keep ranges and lists of them."""

import re
from collections.abc import Iterable, Mapping

# MPLS reserves the first sixteen.
FIRST_LABEL, LAST_LABEL = 16, 2**20 - 1


def read_ranges(text: str) -> list[range]:
    """Read such as "16000-19999 30000-33999". Raises `ValueError` with the cause."""
    parts = re.split(r"[\s,;|]+", re.sub(r"\s*[-–]\s*", "-", text.strip()))
    found = [re.fullmatch(r"([0-9]{1,7})-([0-9]{1,7})", part) for part in parts]
    ends = [(int(match[1]), int(match[2])) for match in found if match]
    if len(ends) < len(parts) or not all(FIRST_LABEL <= a <= b <= LAST_LABEL for a, b in ends):
        raise ValueError(
            f"label ranges {text!r} should be like 16000-23999, "
            f"with labels from {FIRST_LABEL} to {LAST_LABEL}"
        )
    return [range(first, last + 1) for first, last in ends]


def written_ranges(ranges: Iterable[range]) -> str:
    return " ".join(f"{each.start}-{each.stop - 1}" for each in ranges)


def label_at(ranges: Iterable[range], index: int) -> int | None:
    """An index counts through the ranges in their order. None if it is past them all."""
    for each in ranges:
        if index < len(each):
            return each[index]
        index -= len(each)
    return None


def read_lan_sids(text: str | None) -> dict[str, int]:
    """Return the label for each neighbour, by its id."""
    entries = (re.fullmatch(r"([0-9]{1,7}) (.+)", entry) for entry in (text or "").split("|"))
    return {entry[2]: int(entry[1]) for entry in entries if entry}


def written_lan_sids(labels: Mapping[str, int]) -> str | None:
    return "|".join(f"{label} {node}" for node, label in sorted(labels.items())) or None
