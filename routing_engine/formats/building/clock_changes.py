"""When clocks go back, an hour's times come twice. The order of the rows says which is which."""

import numpy as np

from routing_engine.formats.parsing.draft import Draft
from routing_engine.formats.parsing.readings import Positions
from routing_engine.formats.parsing.times import second_readings_s
from routing_engine.model.plan import Floats
from routing_engine.model.series import time_text

# Rows of one round may be this far out of order.
_JITTER_S = 60


def with_repeated_hours(stated_s: Floats, draft: Draft) -> tuple[Floats, Positions]:
    """Return the distinct times in order, and the position there of each number of a time.

    A reading of a repeated hour's second pass gets a new number, after all those stated.
    """
    readings = draft.readings
    second_s = second_readings_s(readings.time_columns, stated_s)
    is_repeated = second_s != stated_s
    used = np.zeros(2 * len(stated_s), bool)
    for batch in readings.batches(to_amend=True) if is_repeated.any() else ():
        time_of, tracks, parts, _ = batch
        file_of = readings.files_of(time_of)
        for file in np.unique(file_of[is_repeated[time_of]]):
            rows = np.flatnonzero(file_of == file)
            times = time_of[rows]
            is_second = _second_pass(stated_s[times], is_repeated[times], tracks[rows], parts[rows])
            time_of[rows[is_second]] += len(stated_s)
        used[time_of] = True
    if (in_second_pass := used[len(stated_s) :]).any():
        draft.warn(
            "The clocks went back, so the order of the rows tells the repeated hour's two passes "
            f"apart. The second is read from {time_text(second_s[in_second_pass].min())}."
        )
    else:
        used[: len(stated_s)] = True
    positions = np.full(len(used), -1, np.int32)
    times_s, positions[used] = np.unique(np.append(stated_s, second_s)[used], return_inverse=True)
    return times_s, positions


def _second_pass(
    times_s: Floats, is_repeated: np.ndarray, tracks: Positions, parts: Positions
) -> np.ndarray:
    """Of one file's readings, return which are of the second pass. None, if they are unordered."""
    is_second = np.zeros(len(times_s), bool)
    direction = _direction(times_s, is_repeated, tracks)
    if not direction:
        return is_second
    # The rows go by time or by flow, so the hour is one run of them, or one for each flow.
    rows = np.arange(len(times_s))[::direction]
    times_s, is_repeated = times_s[rows], is_repeated[rows]
    edges = np.flatnonzero(np.diff(is_repeated, prepend=False, append=False))
    for start, end in zip(edges[::2], edges[1::2], strict=True):
        run = rows[start:end]
        turn = _turn(times_s[start:end], tracks[run], parts[run])
        follows_earlier = start > 0 and times_s[start - 1] < times_s[start]
        leads_to_later = end < len(rows) and times_s[end] > times_s[end - 1]
        if turn == len(run) and leads_to_later and not follows_earlier:
            turn = 0  # The rows begin in the second pass.
        if turn is not None:
            is_second[run[turn:]] = True
    return is_second


def _direction(times_s: Floats, is_repeated: np.ndarray, tracks: Positions) -> int:
    """Return 1 if every flow's rows go forwards in time, -1 if backwards, and otherwise 0."""
    order = np.argsort(tracks, kind="stable")
    steps_s, is_repeated = np.diff(times_s[order]), is_repeated[order]
    is_step = (np.diff(tracks[order]) == 0) & (steps_s != 0)
    outside = is_step & ~(is_repeated[1:] & is_repeated[:-1])
    if outside.any():
        signs = np.unique(np.sign(steps_s[outside]))
        return int(signs[0]) if len(signs) == 1 else 0
    return int(np.sign(np.sign(steps_s[is_step]).sum()))


def _turn(times_s: Floats, tracks: Positions, parts: Positions) -> int | None:
    """Return where the second pass begins: the length if there is none, and None if unclear."""
    turns = np.flatnonzero(np.diff(times_s) < -_JITTER_S) + 1
    if len(turns):
        return int(turns[0]) if len(turns) == 1 else None
    rows = list(zip(times_s.tolist(), tracks.tolist(), parts.tolist(), strict=True))
    if len(set(rows)) == len(rows):
        return len(rows)
    # Hourly samples never step back: the same time comes again, for the same flows in turn.
    half = len(rows) // 2
    is_hourly = times_s.min() == times_s.max() and len(set(rows[:half])) == half
    return half if is_hourly and rows[:half] == rows[half:] else None
