"""A poller asks for one pair after another, so one sample may bear many times."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from routing_engine.formats.building.tracks import count_measured, is_measured, strands_of_tracks
from routing_engine.formats.parsing.draft import Draft, counted
from routing_engine.formats.parsing.readings import Positions, Readings
from routing_engine.model.plan import Floats
from routing_engine.model.series import FIRST_UNIX_TIME_S

_LONGEST_STEP_S = 30
# The pause between two rounds is at least this many times any step within one.
_PAUSE = 3
_SPARSE_SHARE = 0.5


def polling_rounds(
    times_s: Floats, position_of_time: Positions, flow_of_track: Positions, draft: Draft
) -> Positions:
    """Return, for each of the rising times, the position of the time that begins its round.

    Unless the rounds are plain to see, each time is a round of its own. Each of a flow's strands
    is polled in its turn.
    """
    at_times, of_flows = count_measured(draft.readings, position_of_time, flow_of_track)
    share = at_times.sum() / (np.count_nonzero(at_times) * np.count_nonzero(of_flows))
    strands, starts = strands_of_tracks(draft), None
    may_differ = len(times_s) > 1 and (share < 1 or strands.any())
    if may_differ and np.diff(times_s).min() <= _LONGEST_STEP_S:
        strand_and_flow = strands * np.int64(len(of_flows)) + flow_of_track
        polled_as = np.unique(strand_and_flow, return_inverse=True)[1]
        polled_as[flow_of_track < 0] = -1
        polls = _successive_polls(draft.readings, position_of_time, polled_as)
        starts = _clear_rounds(times_s, polls)
    if starts is not None:
        draft.warn(
            f"The pairs were polled up to {(times_s - times_s[starts]).max():.3g} s apart, so "
            f"{len(times_s):,} times were merged into {counted(len(np.unique(starts)), 'sample')}, "
            "each at the start of its round."
        )
        return starts
    if share < _SPARSE_SHARE:
        draft.warn(
            f"A sample has values for only {100 * share:.2g}% of the flows on average. If the "
            "pairs were polled one after another, give all the rows of a round the same time."
        )
    return np.arange(len(times_s))


def _successive_polls(
    readings: Readings, position_of_time: Positions, polled_as: Positions
) -> Iterator[tuple[Positions, Positions]]:
    """Yield the positions of times at which something is measured, and of those when it next is."""
    time_count, latest = np.int64(position_of_time.max() + 1), np.empty(0, np.int64)
    for _, batch in readings.in_order(position_of_time):
        batch = batch.only(is_measured(batch, polled_as))
        polls = polled_as[batch.track_of] * time_count + position_of_time[batch.time_of]
        polls = np.sort(np.append(latest, polls))
        flows, times = np.divmod(polls, time_count)
        again = (flows[1:] == flows[:-1]) & (times[1:] != times[:-1])
        yield times[:-1][again], times[1:][again]
        latest = polls[np.diff(flows, append=-1) != 0]


def _median(counts: Counter[float]) -> float:
    values = sorted(counts)
    ends = np.cumsum([counts[value] for value in values])
    lower, upper = np.searchsorted(ends, [(ends[-1] - 1) // 2, ends[-1] // 2], "right")
    return (values[lower] + values[upper]) / 2


def _clear_rounds(
    times_s: Floats, polls: Iterable[tuple[Positions, Positions]]
) -> Positions | None:
    """Rounds are clear if pauses set them apart, and no flow is polled twice in one."""
    steps_s, periods_s = np.diff(times_s), Counter[float]()
    # For each time, the first at which any of its flows is polled again.
    soonest = np.full(len(times_s), len(times_s))
    for earlier, later in polls:
        np.minimum.at(soonest, earlier, later)
        lengths_s, counts = np.unique(times_s[later] - times_s[earlier], return_counts=True)
        periods_s.update(dict(zip(lengths_s.tolist(), counts.tolist(), strict=True)))
    if periods_s:
        period_s = _median(periods_s)
    else:
        # Small numbers, such as 0, 1, 2, are more likely to count samples than seconds.
        period_s = np.inf if times_s[0] >= FIRST_UNIX_TIME_S else 0.0
    within = steps_s <= min(_LONGEST_STEP_S, period_s / (_PAUSE + 1))
    if not within.any() or steps_s[~within].min(initial=np.inf) < _PAUSE * steps_s[within].max():
        return None
    starts = np.maximum.accumulate(np.where(np.append(False, within), 0, np.arange(len(times_s))))
    short = (times_s - times_s[starts]).max() < period_s
    return starts if short and (starts != np.append(starts, -1)[soonest]).all() else None
