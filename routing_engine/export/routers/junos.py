"""Policies for Junos, as `set` and `delete` commands."""

from collections.abc import Iterator, Sequence

from routing_engine.export.routers.dialect import UNTRIED, Change, Dialect, dropped_lists, quoted
from routing_engine.export.routers.labelling import LabelPolicy

_UNDER = "protocols source-packet-routing"


def _commands(changes: Sequence[Change], color: int) -> Iterator[str]:
    """A path is amended and not replaced, so what an operator added to it stays."""
    for before, after in changes:
        dropped = dropped_lists(before, after)
        if after:
            yield from _policy(after, color)
            path = f"{_UNDER} source-routing-path {after.name}"
            yield from (f"delete {path} primary {each.name}" for each in dropped)
        elif before:
            yield f"# To {quoted(before.target_name)}"
            yield f"delete {_UNDER} source-routing-path {before.name}"
        yield from (f"delete {_UNDER} segment-list {each.name}" for each in dropped)


def _policy(policy: LabelPolicy, color: int) -> Iterator[str]:
    for each in policy.lists:
        yield f"# {quoted(each.route)}"
        for place, label in enumerate(each.labels, 1):
            yield f"set {_UNDER} segment-list {each.name} hop{place} label {label}"
    path = f"set {_UNDER} source-routing-path {policy.name}"
    yield f"# To {quoted(policy.target_name)}"
    yield from (f"{path} to {policy.endpoint}", f"{path} color {color}")
    yield from (f"{path} primary {each.name} weight {each.weight}" for each in policy.lists)


JUNOS = Dialect(
    title="Junos",
    extension="set",
    comment="#",
    label_depth=5,
    most_lists=8,
    commands=_commands,
    loading="On each router: configure, load set its file, and commit confirmed.",
    steering="Give the BGP routes behind each endpoint the community color:0:{color}, and have "
    "them resolve by color. Weights take effect only with per-flow load balancing.",
    cautions=(
        UNTRIED,
        "For a list of more than 5 labels, raise maximum-segment-list-depth.",
        "A head-end checks only the first label of a list. For a list that a failure breaks "
        "further on to give up its share, turn on seamless BFD for it.",
    ),
)
