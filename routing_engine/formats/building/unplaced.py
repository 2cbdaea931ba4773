"""Traffic whose end a collector could not find. It is left out, with its count and share."""

from collections.abc import Iterable, Sequence

import numpy as np

from routing_engine.errors import InputError
from routing_engine.formats.building.pairs import with_ends
from routing_engine.formats.parsing.draft import Draft, Entry, counted, examples, shown
from routing_engine.formats.parsing.node_names import NodeFinder, folded, folded_names
from routing_engine.formats.parsing.placeholders import is_unplaced
from routing_engine.formats.parsing.readings import Positions
from routing_engine.formats.parsing.values import Values, as_text
from routing_engine.formats.parsing.ways_on import as_counters
from routing_engine.model.network import Topology
from routing_engine.model.plan import Floats
from routing_engine.model.series import time_text

_LARGE_SHARE = 0.01
# A collector that loses its routes for an hour hardly shows in the share of a week.
_LARGE_SHARE_OF_A_SAMPLE = 0.1
_ENDS = ("source", "target")


def sort_by_ends(
    entries: Iterable[Entry], topology: Topology, draft: Draft
) -> tuple[list[Entry], list[Entry]]:
    """Return the flows that name two ends, and those that were not placed.

    Any other name that is no node's stays a fault, even beside an end that was not placed.
    """
    names = folded_names(topology)
    finder = NodeFinder(topology.nodes, (), draft, topology.links)
    # An empty cell is a collector's. In other formats an end that is missing is a mistake.
    is_table = bool(draft.flow_columns) or draft.is_series
    placed, unplaced = [], []
    sound: set[str] = set()
    for entry in filter(None, (with_ends(entry, names, draft) for entry in entries)):
        source, target = entry.values.get("source"), entry.values.get("target")
        if type(source) is type(target) is str and source in sound and target in sound:
            placed.append(entry)
            continue
        ends = [as_text(entry.values.get(end)) for end in _ENDS]
        lost = [e for e in ends if is_unplaced(e) and (e or is_table) and folded(e) not in names]
        if not lost:
            sound.update(end for end in (source, target) if type(end) is str)
            placed.append(entry)
            continue
        unplaced.append(entry)
        for end in ends:
            if end not in lost and not finder.named(end):
                draft.problem(entry.place, finder.fault(end))
    return placed, unplaced


def report_rows(unplaced: Sequence[Entry], placed_mbps: Sequence[float], draft: Draft) -> None:
    """Say what one matrix leaves out. `placed_mbps` are the demands of its other flows."""
    if not placed_mbps:
        refuse_all(unplaced, draft)
    rows = (Values(entry, draft) for entry in unplaced)
    lost_mbps = sum((row.amount("demand") or 0) * row.sampling_rate() for row in rows)
    share = _share(lost_mbps, lost_mbps + sum(placed_mbps))
    _report(counted(len(unplaced), "row"), share, "", unplaced, draft)


def report_readings(
    unplaced: dict[int, Entry], times_s: Floats, sample_of_time: Positions, draft: Draft
) -> None:
    """Say what a series leaves out. `unplaced` is by track, and `sample_of_time` may be -1."""
    # The first bin is for the times that have no sample.
    sums_mbps, count = np.zeros((2, len(times_s) + 1)), 0
    for batch in draft.readings.batches():
        mbps, is_lost = np.nan_to_num(batch.mbps), np.isin(batch.track_of, list(unplaced))
        for sum_mbps, weights in zip(sums_mbps, (mbps * is_lost, mbps), strict=True):
            sum_mbps += np.bincount(sample_of_time[batch.time_of] + 1, weights, len(sum_mbps))
        count += int(is_lost.sum())
    share = _share(*sums_mbps.sum(axis=1))
    lost_mbps, all_mbps = sums_mbps[:, 1:]
    shares = lost_mbps / np.where(all_mbps > 0, all_mbps, 1)
    worst = ""
    if shares.max() >= max(_LARGE_SHARE_OF_A_SAMPLE, 2 * share):
        worst = f", and {_percent(shares.max())} at {time_text(times_s[shares.argmax()])}"
    _report(counted(count, "value"), share, worst, list(unplaced.values()), draft)


def refuse_all(unplaced: Sequence[Entry], draft: Draft) -> None:
    """Raise the true cause, where nothing else is left."""
    draft.raise_problems()
    raise InputError(
        f"{draft.file_name}: no traffic has both its ends, such as {_examples(unplaced)}; "
        "check that the collector knows each flow's ingress and egress router"
    )


def _report(count: str, share: float, worst: str, unplaced: Sequence[Entry], draft: Draft) -> None:
    found = (
        f"Left out {count} that could not be placed, with {_percent(share)} of the traffic{worst}: "
        f"{_examples(unplaced)}."
    )
    if share < _LARGE_SHARE and not worst:
        draft.warn(found)
        return
    way_on = "Give it both ends if you can."
    if any(not entry.values.get("source") and entry.values.get("target") for entry in unplaced):
        way_on = "If an empty source means the one above, as in a pivot table, fill it in."
    if any(not (entry.values.get("source") and entry.values.get("target")) for entry in unplaced):
        way_on += f" If these are link counters, read them {as_counters()}."
    draft.doubt(f"{found} The loads are too low without it. {way_on}")


def _share(part_mbps: float, whole_mbps: float) -> float:
    return part_mbps / whole_mbps if whole_mbps else 0.0


def _percent(share: float) -> str:
    return f"{100 * share:.2g}%" if share < 0.1 else f"{100 * share:.1f}%".replace(".0%", "%")


def _examples(unplaced: Sequence[Entry]) -> str:
    ends = ([as_text(entry.values.get(end)) for end in _ENDS] for entry in unplaced)
    return examples(" to ".join(shown(end) if end else "nothing" for end in pair) for pair in ends)
