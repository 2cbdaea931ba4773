"""A poller asks for one pair after another, so one sample may bear many times."""

import numpy as np

from routing_engine.formats.parsing.draft import Draft, counted
from routing_engine.formats.parsing.readings import Positions
from routing_engine.model.plan import Floats
from routing_engine.model.series import FIRST_UNIX_TIME_S

_LONGEST_STEP_S = 30
# The pause between two rounds is at least this many times any step within one.
_PAUSE = 3
_SPARSE_SHARE = 0.5


def polling_rounds(
    times_s: Floats,
    time_of: Positions,
    flow_of: Positions,
    draft: Draft,
    strand_of: Positions | None = None,
) -> Positions:
    """Return, for each of the rising times, the position of the time that begins its round.

    `time_of` and `flow_of` describe each measured value. Unless the rounds are plain to see, each
    time is a round of its own. With `strand_of`, each of a flow's strands is polled in its turn.
    """
    flow_count = np.count_nonzero(np.bincount(flow_of))
    share = len(time_of) / (np.count_nonzero(np.bincount(time_of)) * flow_count)
    if strand_of is not None:
        strand_and_flow = strand_of * np.int64(flow_of.max() + 1) + flow_of
        _, flow_of = np.unique(strand_and_flow, return_inverse=True)
    may_differ = len(times_s) > 1 and (share < 1 or strand_of is not None)
    starts = _clear_rounds(times_s, time_of, flow_of) if may_differ else None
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


def _clear_rounds(times_s: Floats, time_of: Positions, flow_of: Positions) -> Positions | None:
    """Rounds are clear if pauses set them apart, and no flow is polled twice in one."""
    steps_s = np.diff(times_s)
    if steps_s.min() > _LONGEST_STEP_S:
        return None
    flows, times = np.divmod(np.sort(flow_of * np.int64(len(times_s)) + time_of), len(times_s))
    again = (flows[1:] == flows[:-1]) & (times[1:] != times[:-1])
    earlier, later = times[:-1][again], times[1:][again]
    if again.any():
        period_s = float(np.median(times_s[later] - times_s[earlier]))
    else:
        # Small numbers, such as 0, 1, 2, are more likely to count samples than seconds.
        period_s = np.inf if times_s[0] >= FIRST_UNIX_TIME_S else 0.0
    within = steps_s <= min(_LONGEST_STEP_S, period_s / (_PAUSE + 1))
    if not within.any() or steps_s[~within].min(initial=np.inf) < _PAUSE * steps_s[within].max():
        return None
    starts = np.maximum.accumulate(np.where(np.append(False, within), 0, np.arange(len(times_s))))
    short = (times_s - times_s[starts]).max() < period_s
    return starts if short and (starts[earlier] != starts[later]).all() else None
