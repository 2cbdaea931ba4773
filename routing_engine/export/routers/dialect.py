"""What one kind of router needs written."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from routing_engine.export.routers.labelling import LabelList, LabelPolicy

Change = tuple[LabelPolicy | None, LabelPolicy | None]


@dataclass(frozen=True)
class Dialect:
    """`commands(changes, color)` takes one router from each policy as it was to what it will be.

    `label_depth` is for a head-end that advertises none. `loading` and `steering` are paragraphs
    of the README, in which {color} is filled in. `model` gives a router's policies as YANG JSON.
    """

    title: str
    extension: str
    comment: str
    label_depth: int
    most_lists: int | None
    commands: Callable[[Sequence[Change], int], Iterator[str]]
    loading: str
    steering: str
    cautions: tuple[str, ...]
    model: Callable[[Sequence[LabelPolicy], int], str] | None = None


def quoted(text: str) -> str:
    """Users' text as one line of ASCII for a comment. Pasted into a router, "?" asks for help."""
    return json.dumps(text).replace("?", "\\u003f").replace("\x7f", "\\u007f")


def dropped_lists(before: LabelPolicy | None, after: LabelPolicy | None) -> list[LabelList]:
    kept = {each.name for each in after.lists} if after else set()
    return [each for each in before.lists if each.name not in kept] if before else []


UNTRIED = "This text has not been tried on a router. Try it in a lab first."
