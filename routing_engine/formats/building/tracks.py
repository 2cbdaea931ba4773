"""From the tracks of a series, as its files spell them, to its flows."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from routing_engine.formats.building.flows import build_flows
from routing_engine.formats.building.unplaced import sort_by_ends
from routing_engine.formats.limits import MAX_RATE_MBPS
from routing_engine.formats.parsing.draft import Draft, Entry
from routing_engine.formats.parsing.readings import Batch, Positions, Readings
from routing_engine.formats.parsing.values import Values
from routing_engine.model.network import Flow, Topology
from routing_engine.model.plan import Ints


def flows_of_tracks(
    draft: Draft, topology: Topology
) -> tuple[list[Flow], Positions, dict[int, Entry]]:
    """Return the distinct flows, each track's position among them or else -1, and the unplaced.

    A flow has the id that all its tracks agree on, or "".
    """
    readings = draft.readings
    busy = np.zeros(len(readings.tracks), bool)
    for batch in readings.batches():
        busy[batch.track_of[batch.mbps > 0]] = True
    # The demand is a stand-in. With a unit of its own, nothing is said of the file's.
    entries = [
        Entry(track.place, {**track.values, "id": str(number), "demand": "0 Mbps"})
        for number, track in enumerate(readings.tracks)
        if busy[number] or not track.implied
    ]
    placed, unplaced = sort_by_ends(entries, topology, draft)
    positions: dict[Flow, int] = {}
    ids = defaultdict(set)
    flow_of_track = np.full(len(readings.tracks), -1, np.int32)
    for flow in build_flows(replace(draft, flows=placed), topology):
        position = positions.setdefault(replace(flow, id=""), len(positions))
        flow_of_track[int(flow.id)] = position
        ids[position].add(readings.tracks[int(flow.id)].id)
    flows = [replace(f, id=ids[i].pop()) if len(ids[i]) == 1 else f for f, i in positions.items()]
    return flows, flow_of_track, {int(entry.values["id"]): entry for entry in unplaced}


def is_measured(batch: Batch, flow_of_track: Positions) -> np.ndarray:
    """A mask of the readings that have a flow and a value."""
    return (flow_of_track[batch.track_of] >= 0) & ~np.isnan(batch.mbps)


def count_measured(
    readings: Readings, position_of_time: Positions, flow_of_track: Positions
) -> tuple[Ints, Ints]:
    """How many such readings there are at each position of a time, and of each flow."""
    at_times = np.zeros(position_of_time.max() + 1, np.int64)
    of_flows = np.zeros(flow_of_track.max() + 1, np.int64)
    for batch in readings.batches():
        measured = is_measured(batch, flow_of_track)
        time_of, track_of = (x if measured.all() else x[measured] for x in batch[:2])
        for counts, own, place_of in (
            (at_times, time_of, position_of_time),
            (of_flows, track_of, flow_of_track),
        ):
            by_own = np.bincount(own)
            np.add.at(counts, place_of[used := np.flatnonzero(by_own)], by_own[used])
    return at_times, of_flows


def scale_sampled(draft: Draft) -> None:
    """Multiply the readings of the tracks that have a sampling rate."""
    readings = draft.readings
    if not any("sampling_rate" in track.values for track in readings.tracks):
        return
    entries = (Entry(track.place, track.values) for track in readings.tracks)
    rates = np.array([Values(entry, draft).sampling_rate() for entry in entries])
    for _, track_of, _, mbps in readings.batches(to_amend=True):
        mbps *= rates[track_of]
        if (mbps > MAX_RATE_MBPS).any():
            cause = "a demand is impossibly large once multiplied by its sampling rate"
            draft.problem(draft.file_name, cause)


def strands_of_tracks(draft: Draft) -> Positions:
    """Number each track's strand."""
    numbers: dict[str, int] = {}
    tracks = draft.readings.tracks
    return np.array([numbers.setdefault(t.strand, len(numbers)) for t in tracks], np.int32)
