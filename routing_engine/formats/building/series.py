"""From a draft's readings to a checked series on a topology."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from routing_engine.errors import InputError
from routing_engine.formats.building.clock_changes import with_repeated_hours
from routing_engine.formats.building.layout import Layout, named_times
from routing_engine.formats.building.polling import polling_rounds
from routing_engine.formats.building.running_totals import take_differences
from routing_engine.formats.building.tracks import (
    count_measured,
    flows_of_tracks,
    is_measured,
    scale_sampled,
)
from routing_engine.formats.building.unplaced import refuse_all, report_readings
from routing_engine.formats.limits import MAX_NAME_LENGTH
from routing_engine.formats.parsing.draft import Draft, counted, examples
from routing_engine.formats.parsing.readings import Positions
from routing_engine.formats.parsing.times import read_times_s
from routing_engine.model.blocks import stacked
from routing_engine.model.naming import name_ends
from routing_engine.model.network import Flow, FlowSet, Topology
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.series import Series


def build_series(draft: Draft, topology: Topology) -> Series:
    """Raises the draft's problems, as a series cannot be laid out without its flows and times."""
    readings = draft.readings
    flows, flow_of_track, unplaced = flows_of_tracks(draft, topology)
    if unplaced and not flows:
        refuse_all(list(unplaced.values()), draft)
    if not any(is_measured(batch, flow_of_track).any() for batch in readings.batches()):
        draft.raise_problems()
        raise InputError(f"{draft.file_name}: holds no measured traffic between different nodes")
    scale_sampled(draft)
    times_s, sample_of_time, of_flows = _samples(flow_of_track, draft)
    if unplaced:
        report_readings(unplaced, times_s, sample_of_time, draft)
    if never := [name_ends(topology, flows[i]) for i in np.flatnonzero(of_flows == 0)]:
        draft.warn(f"Left out {counted(len(never), 'flow')} never measured: {examples(never)}.")
    flows = [flows[i] for i in np.flatnonzero(of_flows)]
    draft.check_series(len(times_s), len(flows))

    layout = Layout(draft, times_s, flows)
    column_of_track = _renumbered(of_flows > 0)[flow_of_track]
    blocks = layout.blocks(sample_of_time, column_of_track)
    demands_mbps = stacked(blocks, (len(times_s), len(flows)))
    layout.report(topology)
    return Series(_with_ids(flows), times_s, demands_mbps)


def _samples(flow_of_track: Positions, draft: Draft) -> tuple[Floats, Positions, Ints]:
    """Return the times of the samples that have a value, and each time's sample or else -1.

    Also returns how many values each flow has, less the counters' readings that give no rate.
    """
    readings = draft.readings
    times_s, positions = with_repeated_hours(read_times_s(readings.time_columns, draft), draft)
    starts = polling_rounds(times_s, positions, flow_of_track, draft)
    at_times, of_flows = count_measured(readings, positions, flow_of_track)
    used = polled = _rounds_with(at_times, starts)
    if readings.has_counters:
        readings.unshelve()
        take_differences(times_s, positions[np.asarray(readings.time_of)], draft)
        at_times, of_flows = count_measured(readings, positions, flow_of_track)
        if not at_times.any():
            raise InputError(f"{draft.file_name}: no flow's counter is read at two times")
        used = _rounds_with(at_times, starts)
    if len(empty_s := times_s[~polled & (starts == np.arange(len(starts)))]):
        draft.warn(
            f"Left out {counted(len(empty_s), 'empty sample')}, as unknown rather than as no "
            f"traffic: {named_times(empty_s)}."
        )
    return times_s[used], _renumbered(used)[np.append(starts, -1)[positions]], of_flows


def _rounds_with(at_times: Ints, starts: Positions) -> np.ndarray:
    """Mark the first time of each round that has any values."""
    marked = np.zeros(len(starts), bool)
    marked[starts[at_times > 0]] = True
    return marked


def _renumbered(used: np.ndarray) -> Positions:
    """Each one's place among those that are used, or else -1. An extra entry keeps -1 as it is."""
    return np.append(np.where(used, np.cumsum(used) - 1, -1), -1).astype(np.int32)


def _with_ids(flows: Sequence[Flow]) -> FlowSet:
    """Keep the file's ids only if every flow has one of its own."""
    ids = {flow.id for flow in flows if 0 < len(flow.id) <= MAX_NAME_LENGTH}
    if len(ids) == len(flows):
        return tuple(flows)
    return tuple(replace(flow, id=str(number)) for number, flow in enumerate(flows, 1))
