"""What was said as counters were read and estimated, gathered without piling up.

One of each kind is kept, with the span of the batches that raised it. It goes once all of that
span has been read or estimated again without it, or forgotten.
"""

import math
import re
from collections.abc import Collection, Iterable
from typing import TypedDict

import numpy as np

from operator_ui.models import CounterSet
from routing_engine.formats.parsing.draft import DOUBT, doubts_first
from routing_engine.model.plan import Floats
from routing_engine.model.series import time_text

# Where a warning goes on to say when and where.
_PARTICULARS = re.compile(r" (?:in|at) \d|: ")


class Remark(TypedDict):
    text: str
    first_s: float
    last_s: float
    has_like: bool


def gathered(
    earlier: Iterable[Remark], warnings: Iterable[str], batch_s: Floats, all_s: Floats
) -> list[Remark]:
    """With the `warnings` of a batch of samples. `all_s` are the times of all that are stored."""
    first_s, last_s, kept = float(batch_s[0]), float(batch_s[-1]), dict[str, Remark]()
    others_s = all_s[~np.isin(all_s, batch_s)]
    for remark in earlier:
        left_s = others_s[(others_s >= remark["first_s"]) & (others_s <= remark["last_s"])]
        if len(left_s):
            span = {"first_s": float(left_s[0]), "last_s": float(left_s[-1])}
            kept[_kind(remark["text"])] = remark | span  # type: ignore[assignment]
    for text in warnings:
        nothing = Remark(text=text, first_s=math.inf, last_s=-math.inf, has_like=False)
        like = kept.get(_kind(text), nothing)
        kept[_kind(text)] = Remark(
            text=text,
            first_s=min(first_s, like["first_s"]),
            last_s=max(last_s, like["last_s"]),
            has_like=like["has_like"] or like["text"] != text,
        )
    return list(kept.values())


def texts(remarks: Iterable[Remark]) -> list[str]:
    def text(remark: Remark) -> str:
        span = f"from {time_text(remark['first_s'])} to {time_text(remark['last_s'])}"
        return remark["text"] + f" The like was found in other samples {span}." * remark["has_like"]

    return list(doubts_first(map(text, remarks)))


def on_the_estimate(counter_set: CounterSet) -> list[str]:
    return texts([*counter_set.reading_doubts, *counter_set.estimate_warnings])


def pass_on(counter_set: CounterSet, earlier: Collection[str]) -> None:
    """To the flow set, in place of `earlier` ones, so that doubts go with every result on it."""
    if flow_set := counter_set.flow_set:
        own = [warning for warning in flow_set.warnings if warning not in earlier]
        flow_set.warnings = list(doubts_first([*on_the_estimate(counter_set), *own]))
        flow_set.save(update_fields=["warnings"])


def _kind(text: str) -> str:
    opening = _PARTICULARS.split(text.removeprefix(DOUBT), maxsplit=1)[0]
    return DOUBT * text.startswith(DOUBT) + re.sub(r"[\d,]|s\b", "", opening)
