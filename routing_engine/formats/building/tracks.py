"""From the tracks of a series, as its files spell them, to its flows."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from routing_engine.formats.building.flows import build_flows
from routing_engine.formats.parsing.draft import Draft, Entry, Stated, shown
from routing_engine.formats.parsing.fields import meaning
from routing_engine.formats.parsing.node_names import folded, folded_names
from routing_engine.formats.parsing.pair_names import known_ends, labels, possible_ends
from routing_engine.formats.parsing.readings import Positions, Track
from routing_engine.model.network import Flow, Topology


def flows_of_tracks(draft: Draft, topology: Topology) -> tuple[list[Flow], Positions]:
    """Return the distinct flows, and each track's position among them or else -1.

    A flow has the id that all its tracks agree on, or "".
    """
    readings, names = draft.readings, folded_names(topology)
    busy = np.zeros(len(readings.tracks), bool)
    busy[np.asarray(readings.track_of)[np.asarray(readings.mbps) > 0]] = True
    entries = [
        Entry(track.place, {**values, "id": str(number), "demand": Stated(0, "Mbps")})
        for number, track in enumerate(readings.tracks)
        if (busy[number] or not track.implied) and (values := _values(track, names, draft))
    ]
    positions: dict[Flow, int] = {}
    ids = defaultdict(set)
    flow_of_track = np.full(len(readings.tracks), -1, np.int32)
    for flow in build_flows(replace(draft, flows=entries), topology):
        position = positions.setdefault(replace(flow, id=""), len(positions))
        flow_of_track[int(flow.id)] = position
        ids[position].add(readings.tracks[int(flow.id)].id)
    flows = [replace(f, id=ids[i].pop()) if len(ids[i]) == 1 else f for f, i in positions.items()]
    return flows, flow_of_track


def _values(track: Track, names: frozenset[str], draft: Draft) -> dict[str, Any] | None:
    if "pair" not in track.values:
        return {"source": "", **track.values}
    heading = track.values["pair"]
    ends = known_ends(heading, names)
    if len(ends) > 1:
        readings = " or ".join(f"{shown(source)} to {shown(target)}" for source, target in ends[:2])
        draft.problem(track.place, f"{shown(heading)} could be {readings}; write it with ->")
        return None
    # With no reading that fits, the nearest gives the most helpful "unknown node".
    source, target = max(
        ends or possible_ends(heading),
        key=lambda pair: sum(len(end) for end in pair if folded(end) in names),
    )
    described = {
        known.field: value
        for name, value in labels(heading).items()
        if (known := meaning(name, "flows")) and known.field in ("protocol", "priority")
    }
    return {"source": source, "target": target, **described}
