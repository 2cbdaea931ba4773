"""From a draft's readings to a checked series on a topology."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from routing_engine.errors import InputError
from routing_engine.formats.building.clock_changes import with_repeated_hours
from routing_engine.formats.building.polling import polling_rounds
from routing_engine.formats.building.repeats import Combined, combine_strands
from routing_engine.formats.building.running_totals import take_differences
from routing_engine.formats.building.tracks import flows_of_tracks, scale_sampled, strands_of_tracks
from routing_engine.formats.building.unplaced import refuse_all, report_readings
from routing_engine.formats.limits import MAX_NAME_LENGTH, MAX_RATE_MBPS
from routing_engine.formats.parsing.draft import Draft, counted, examples
from routing_engine.formats.parsing.readings import Positions
from routing_engine.formats.parsing.times import read_times_s
from routing_engine.model.naming import name_ends
from routing_engine.model.network import Flow, FlowSet, Topology
from routing_engine.model.plan import Floats
from routing_engine.model.series import Series, check_size, time_text


def build_series(draft: Draft, topology: Topology) -> Series:
    """Raises the draft's problems, as a series cannot be laid out without its flows and times."""
    readings = draft.readings
    flows, flow_of_track, unplaced = flows_of_tracks(draft, topology)
    flow_of = flow_of_track[np.asarray(readings.track_of)]
    measured = (flow_of >= 0) & ~np.isnan(readings.mbps)
    if unplaced and not flows:
        refuse_all(list(unplaced.values()), draft)
    if not measured.any():
        draft.raise_problems()
        raise InputError(f"{draft.file_name}: holds no measured traffic between different nodes")
    scale_sampled(draft)
    times_s, sample_of, measured = _samples(flow_of, measured, draft)
    if unplaced:
        report_readings(unplaced, times_s, sample_of, draft)
    flows, flow_of = _measured_flows(flows, flow_of, measured, topology, draft)
    check_size(len(times_s), len(flows), draft.file_name)

    placed = (sample_of >= 0) & (flow_of >= 0)
    # The limit on a series' size keeps these within 32 bits.
    cells = sample_of * np.int32(len(flows)) + flow_of
    del sample_of, flow_of
    demands_mbps = np.zeros((len(times_s), len(flows)))
    demands_mbps.put(cells[placed], np.nan)
    if absent := demands_mbps.size - np.count_nonzero(demands_mbps):
        draft.warn(
            f"Values with no row, in a sample that has others: {absent:,} of "
            f"{demands_mbps.size:,}. They count as no traffic."
        )
    demands_mbps.put(cells[measured], np.asarray(readings.mbps)[measured])
    if combined := _combined(cells, measured, draft):
        demands_mbps.put(combined.cells, combined.mbps)
        _report(combined, times_s, flows, topology, draft)
        _report_partial_sums(combined, cells[placed & ~measured], demands_mbps, times_s, draft)
    if len(idle_s := times_s[~(demands_mbps > 0).any(axis=1)]):
        draft.warn(f"Kept {counted(len(idle_s), 'sample')} with no traffic: {_named(idle_s)}.")
    return Series(_with_ids(flows), times_s, demands_mbps)


def _samples(
    flow_of: Positions, measured: np.ndarray, draft: Draft
) -> tuple[Floats, Positions, np.ndarray]:
    """Return the times of the samples that have a value, and each reading's sample or else -1.

    Also returns `measured`, less those of the counters' readings that give no rate.
    """
    readings = draft.readings
    stated_s, time_of = with_repeated_hours(read_times_s(readings.time_columns, draft), draft)
    times_s, positions = np.unique(stated_s, return_inverse=True)
    time_of = positions.astype(np.int32)[time_of]
    strands = strands_of_tracks(draft)
    strand_of = strands[np.asarray(readings.track_of)[measured]] if strands.any() else None
    starts = polling_rounds(times_s, time_of[measured], flow_of[measured], draft, strand_of)
    used = polled = _rounds_with(time_of[measured], starts)
    if take_differences(times_s, time_of, draft):
        measured = measured & ~np.isnan(readings.mbps)
        if not measured.any():
            raise InputError(f"{draft.file_name}: no flow's counter is read at two times")
        used = _rounds_with(time_of[measured], starts)
    if len(empty_s := times_s[~polled & (starts == np.arange(len(starts)))]):
        draft.warn(
            f"Left out {counted(len(empty_s), 'empty sample')}, as unknown rather than as no "
            f"traffic: {_named(empty_s)}."
        )
    return times_s[used], _renumbered(used)[starts][time_of], measured


def _rounds_with(time_of: Positions, starts: Positions) -> np.ndarray:
    """Mark the first time of each round that has any of these."""
    marked = np.zeros(len(starts), bool)
    marked[starts[np.flatnonzero(np.bincount(time_of))]] = True
    return marked


def _measured_flows(
    flows: list[Flow], flow_of: Positions, measured: np.ndarray, topology: Topology, draft: Draft
) -> tuple[list[Flow], Positions]:
    used = np.zeros(len(flows) + 1, bool)  # The extra entry keeps -1 as it is.
    used[flow_of[measured]] = True
    if never := [name_ends(topology, flow) for i, flow in enumerate(flows) if not used[i]]:
        draft.warn(f"Left out {counted(len(never), 'flow')} never measured: {examples(never)}.")
    return [flow for i, flow in enumerate(flows) if used[i]], _renumbered(used)[flow_of]


def _renumbered(used: np.ndarray) -> Positions:
    return np.where(used, np.cumsum(used) - 1, -1).astype(np.int32)


def _combined(cells: Positions, measured: np.ndarray, draft: Draft) -> Combined | None:
    """Settle the cells that have several values, which are usually none or few."""
    crowded = np.bincount(cells[measured]) > 1
    if not crowded.any():
        return None
    readings = draft.readings
    rows = np.flatnonzero(measured)[crowded[cells[measured]]]
    files = readings.files_of(np.asarray(readings.time_of)[rows])
    parts, mbps = np.asarray(readings.part_of)[rows], np.asarray(readings.mbps)[rows]
    strands = strands_of_tracks(draft)[np.asarray(readings.track_of)[rows]]
    return combine_strands(cells[rows], strands, files, parts, mbps)


def _report(
    combined: Combined, times_s: Floats, flows: Sequence[Flow], topology: Topology, draft: Draft
) -> None:
    if combined.mbps.max() > MAX_RATE_MBPS:
        raise InputError(f"{draft.file_name}: a flow's demands add up to an impossibly large one")
    differing = np.unique(combined.differing // len(flows))
    hint = draft.readings.repeat_hint
    way_on = hint or (
        "If they are separate traffic, tell them apart with an id column in one table. If the "
        "clocks went back, keep the rows in order and head the times with their zone, as in "
        "Time (Europe/Oslo)"
    )
    if len(differing) > len(times_s) / 2:
        sample, flow = divmod(int(combined.differing[0]), len(flows))
        raise InputError(
            f"{draft.file_name}: in {len(differing):,} of {counted(len(times_s), 'sample')} a flow "
            f"has several values that differ, such as {name_ends(topology, flows[flow])} at "
            f"{time_text(times_s[sample])}. {way_on}. Otherwise give each its full time"
        )
    if len(differing):
        draft.doubt(
            f"{counted(len(differing), 'time')} repeated with different values; each flow keeps "
            f"the larger: {_named(times_s[differing])}. {way_on}."
        )
    if len(equal := np.setdiff1d(combined.repeated // len(flows), differing)):
        remark = (
            f"{counted(len(equal), 'time')} repeated with the same values, which count once: "
            f"{_named(times_s[equal])}."
        )
        if hint and not len(differing):
            draft.doubt(f"{remark} {hint}.")
        else:
            draft.warn(remark)
    if added := [name_ends(topology, flows[i]) for i in np.unique(combined.added % len(flows))]:
        draft.warn(f"Separate traffic of one flow and time was added up: {examples(added)}.")


def _report_partial_sums(
    combined: Combined, blanks: Positions, demands_mbps: Floats, times_s: Floats, draft: Draft
) -> None:
    """`blanks` are the cells of the readings with no value. Some have another part's value."""
    flow_count = demands_mbps.shape[1]
    is_a_sum = np.isin(blanks % flow_count, combined.added % flow_count)
    partial = blanks[is_a_sum & ~np.isnan(demands_mbps.take(blanks))]
    if len(partial):
        draft.warn(
            "Where only some of a flow's separate traffic was measured, the sum lacks the rest: "
            f"{_named(times_s[np.unique(partial // flow_count)])}."
        )


def _with_ids(flows: Sequence[Flow]) -> FlowSet:
    """Keep the file's ids only if every flow has one of its own."""
    ids = {flow.id for flow in flows if 0 < len(flow.id) <= MAX_NAME_LENGTH}
    if len(ids) == len(flows):
        return tuple(flows)
    return tuple(replace(flow, id=str(number)) for number, flow in enumerate(flows, 1))


def _named(times_s: Floats) -> str:
    return examples(map(time_text, times_s.tolist()))
