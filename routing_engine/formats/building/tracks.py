"""From the tracks of a series, as its files spell them, to its flows."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from routing_engine.formats.building.flows import build_flows
from routing_engine.formats.building.unplaced import sort_by_ends
from routing_engine.formats.parsing.draft import Draft, Entry, Stated
from routing_engine.formats.parsing.readings import Positions
from routing_engine.model.network import Flow, Topology


def flows_of_tracks(
    draft: Draft, topology: Topology
) -> tuple[list[Flow], Positions, dict[int, Entry]]:
    """Return the distinct flows, each track's position among them or else -1, and the unplaced.

    A flow has the id that all its tracks agree on, or "".
    """
    readings = draft.readings
    busy = np.zeros(len(readings.tracks), bool)
    busy[np.asarray(readings.track_of)[np.asarray(readings.mbps) > 0]] = True
    entries = [
        Entry(track.place, {**track.values, "id": str(number), "demand": Stated(0, "Mbps")})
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
