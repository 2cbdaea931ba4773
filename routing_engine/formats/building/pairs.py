"""From a pair in one cell or heading, such as "A -> B", to a flow's two ends."""

from routing_engine.formats.parsing.draft import Draft, Entry, shown
from routing_engine.formats.parsing.fields import meaning
from routing_engine.formats.parsing.node_names import folded
from routing_engine.formats.parsing.pair_names import (
    known_ends,
    labels,
    lone_end,
    possible_ends,
    spells_a_pair,
    split_unit,
)
from routing_engine.formats.parsing.placeholders import is_unplaced
from routing_engine.formats.parsing.values import as_text


def with_ends(entry: Entry, names: frozenset[str], draft: Draft) -> Entry | None:
    """Return the entry with a source and a target in place of any "pair", or note why not."""
    if "pair" not in entry.values:
        return entry
    values = dict(entry.values)
    pair = split_unit(as_text(values.pop("pair")))[0]
    ends = _ends(pair, names, entry.place, draft)
    if ends is None:
        return None
    described = {
        known.field: value
        for name, value in labels(pair).items()
        if (known := meaning(name, "flows")) and known.field in ("protocol", "priority")
    }
    return Entry(entry.place, {"source": ends[0], "target": ends[1], **described, **values})


def _ends(pair: str, names: frozenset[str], place: str, draft: Draft) -> tuple[str, str] | None:
    known = known_ends(pair, names)
    if len(known) > 1:
        readings = " or ".join(
            f"{shown(source)} to {shown(target)}" for source, target in known[:2]
        )
        draft.problem(place, f"{shown(pair)} could be {readings}; write it with ->")
        return None
    if known:
        return known[0]
    if is_unplaced(pair):
        return pair, pair
    if lone := lone_end(pair):
        return lone
    if labels(pair) and not spells_a_pair(pair):
        draft.problem(
            place,
            f"no labels of {shown(pair)} name a source and a target; call them src and dst, or "
            "give the series a legend such as 'A -> B'",
        )
        return None
    if not possible_ends(pair):
        draft.problem(place, f"{shown(pair)} names no pair of nodes; write it like 'A -> B'")
        return None
    # With no reading that fits, the nearest gives the most helpful "unknown node".
    return max(
        possible_ends(pair), key=lambda ends: sum(len(end) for end in ends if folded(end) in names)
    )
