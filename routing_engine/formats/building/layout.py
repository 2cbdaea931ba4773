"""Readings as a table of samples by flows, which is laid out a block of samples at a time."""

from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np

from routing_engine.errors import InputError
from routing_engine.formats.building.repeats import Combined, combine_strands
from routing_engine.formats.building.tracks import strands_of_tracks
from routing_engine.formats.limits import MAX_RATE_MBPS
from routing_engine.formats.parsing.draft import Draft, counted, examples
from routing_engine.formats.parsing.readings import Batch, Positions
from routing_engine.model.naming import name_ends
from routing_engine.model.network import Flow, Topology
from routing_engine.model.plan import Floats
from routing_engine.model.series import time_text


class Layout:
    """Take all of `blocks`, and then `report` what was met. A cell is one flow in one sample."""

    def __init__(self, draft: Draft, times_s: Floats, flows: Sequence[Flow]) -> None:
        self._draft, self._times_s, self._flows = draft, times_s, flows
        self._strands = strands_of_tracks(draft)
        self._absent_count = 0
        self._is_idle, self._repeats, self._differs = np.zeros((3, len(times_s)), bool)
        self._is_a_sum = np.zeros(len(flows), bool)
        self._first_differing_flow: int | None = None
        # Cells with a value, for which some other reading has none.
        self._partial_cells: list[Positions] = []

    def blocks(self, sample_of_time: Positions, column_of_track: Positions) -> Iterator[Floats]:
        """Either may be -1, for readings that are left out."""
        width = len(self._flows)
        for samples, batch in self._draft.readings.in_order(sample_of_time, width):
            batch = batch.only(column_of_track[batch.track_of] >= 0)
            rows = sample_of_time[batch.time_of] - np.int64(samples.start)
            cells, measured = rows * width + column_of_track[batch.track_of], ~np.isnan(batch.mbps)
            block = np.zeros((len(samples), width))
            block.put(cells, np.nan)
            self._absent_count += block.size - int(np.count_nonzero(block))
            block.put(cells[measured], batch.mbps[measured])
            if combined := self._combined(cells[measured], batch.only(measured)):
                block.put(combined.cells, combined.mbps)
                self._note(combined, samples.start)
            blanks = cells[~measured]
            partial = np.unique(blanks[~np.isnan(block.take(blanks))])
            self._partial_cells.append(partial + samples.start * width)
            self._is_idle[samples.start : samples.stop] = ~(block > 0).any(axis=1)
            yield block

    def report(self, topology: Topology) -> None:
        draft, times_s, flows = self._draft, self._times_s, self._flows
        if self._absent_count:
            draft.warn(
                f"Values with no row, in a sample that has others: {self._absent_count:,} of "
                f"{len(times_s) * len(flows):,}. They count as no traffic."
            )
        self._report_repeats(topology)
        if added := [name_ends(topology, f) for f in compress(flows, self._is_a_sum.tolist())]:
            draft.warn(f"Separate traffic of one flow and time was added up: {examples(added)}.")
        samples, columns = np.divmod(np.concatenate(self._partial_cells), len(flows))
        if len(partial := np.unique(samples[self._is_a_sum[columns]])):
            draft.warn(
                "Where only some of a flow's separate traffic was measured, the sum lacks the "
                f"rest: {named_times(times_s[partial])}."
            )
        if len(idle_s := times_s[self._is_idle]):
            kept = counted(len(idle_s), "sample")
            draft.warn(f"Kept {kept} with no traffic: {named_times(idle_s)}.")

    def _combined(self, cells: Positions, batch: Batch) -> Combined | None:
        """Settle the cells that have several values, which are usually none or few."""
        crowded = np.bincount(cells) > 1
        if not crowded.any():
            return None
        time_of, track_of, parts, mbps = batch.only(rows := crowded[cells])
        files = self._draft.readings.files_of(time_of)
        return combine_strands(cells[rows], self._strands[track_of], files, parts, mbps)

    def _note(self, combined: Combined, first_sample: int) -> None:
        if combined.mbps.max() > MAX_RATE_MBPS:
            name = self._draft.file_name
            raise InputError(f"{name}: a flow's demands add up to an impossibly large one")
        width = len(self._flows)
        self._repeats[first_sample + combined.repeated // width] = True
        self._differs[first_sample + combined.differing // width] = True
        self._is_a_sum[combined.added % width] = True
        if self._first_differing_flow is None and len(combined.differing):
            self._first_differing_flow = int(combined.differing[0] % width)

    def _report_repeats(self, topology: Topology) -> None:
        draft, differing_s = self._draft, self._times_s[self._differs]
        hint = draft.readings.repeat_hint
        way_on = hint or (
            "If they are separate traffic, tell them apart with an id column in one table. If the "
            "clocks went back, keep the rows in order and head the times with their zone, as in "
            "Time (Europe/Oslo)"
        )
        if (flow := self._first_differing_flow) is not None:
            if len(differing_s) > len(self._times_s) / 2:
                raise InputError(
                    f"{draft.file_name}: in {len(differing_s):,} of "
                    f"{counted(len(self._times_s), 'sample')} a flow has several values that "
                    f"differ, such as {name_ends(topology, self._flows[flow])} at "
                    f"{time_text(differing_s[0])}. {way_on}. Otherwise give each its full time"
                )
            draft.doubt(
                f"{counted(len(differing_s), 'time')} repeated with different values; each flow "
                f"keeps the larger: {named_times(differing_s)}. {way_on}."
            )
        if len(equal_s := self._times_s[self._repeats & ~self._differs]):
            remark = (
                f"{counted(len(equal_s), 'time')} repeated with the same values, which count once: "
                f"{named_times(equal_s)}."
            )
            if hint and not len(differing_s):
                draft.doubt(f"{remark} {hint}.")
            else:
                draft.warn(remark)


def named_times(times_s: Floats) -> str:
    return examples(map(time_text, times_s.tolist()))
