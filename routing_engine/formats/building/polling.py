"""A poller asks for one pair after another, so one sample may bear many times."""

import numpy as np

from routing_engine.formats.parsing.draft import Draft
from routing_engine.formats.parsing.readings import Positions
from routing_engine.formats.parsing.times import FIRST_UNIX_TIME_S
from routing_engine.plan import Floats

_LONGEST_STEP_S = 30
# The pause between two rounds is at least this many times any step within one.
_PAUSE = 3
_SPARSE_SHARE = 0.5


def polling_rounds(
    times_s: Floats, time_of: Positions, flow_of: Positions, draft: Draft
) -> Positions:
    """Return, for each of the rising times, the position of the time that begins its round.

    `time_of` and `flow_of` describe each measured value. Unless the rounds are plain to see, each
    time is a round of its own.
    """
    unmerged = np.arange(len(times_s))
    steps_s = np.diff(times_s)
    flow_count = np.count_nonzero(np.bincount(flow_of))
    share = len(time_of) / (np.count_nonzero(np.bincount(time_of)) * flow_count)
    if share >= 1 or steps_s.min() > _LONGEST_STEP_S:
        return unmerged
    flows, times = np.divmod(np.unique(flow_of * np.int64(len(times_s)) + time_of), len(times_s))
    again = flows[1:] == flows[:-1]
    earlier, later = times[:-1][again], times[1:][again]
    if again.any():
        period_s = float(np.median(times_s[later] - times_s[earlier]))
    else:
        # Small numbers, such as 0, 1, 2, are more likely to count samples than seconds.
        period_s = np.inf if times_s[0] >= FIRST_UNIX_TIME_S else 0.0
    within = steps_s <= min(_LONGEST_STEP_S, period_s / (_PAUSE + 1))
    if not within.any():
        return unmerged
    starts = np.maximum.accumulate(np.where(np.append(False, within), 0, unmerged))
    paused = within.all() or steps_s[~within].min() >= _PAUSE * steps_s[within].max()
    span_s = (times_s - times_s[starts]).max()
    if paused and span_s < period_s and (starts[earlier] != starts[later]).all():
        draft.warn(
            f"The pairs were polled up to {span_s:.3g} s apart, so {len(times_s):,} times were "
            f"merged into {len(np.unique(starts)):,} samples, each at the start of its round."
        )
        return starts
    if share <= _SPARSE_SHARE:
        draft.warn(
            f"A sample has values for only {share:.0%} of the flows on average. If the pairs were "
            "polled one after another, give each round one time; the rounds cannot be told apart."
        )
    return unmerged
