"""Several values for one flow and time: separate traffic adds up, and a repeat never does."""

from typing import NamedTuple

import numpy as np

from routing_engine.formats.parsing.readings import Positions
from routing_engine.model.plan import Floats


class Combined(NamedTuple):
    """One value for each of `cells`, and the cells in which values were added or repeated."""

    cells: Positions
    mbps: Floats
    added: Positions
    repeated: Positions
    differing: Positions


def combine(cells: Positions, files: Positions, parts: Positions, mbps: Floats) -> Combined:
    """Within a file, add up a cell's parts. Of one part, or of several files, keep the largest."""
    order = np.lexsort((parts, files, cells))
    cells, files, parts, mbps = cells[order], files[order], parts[order], mbps[order]

    starts = _starts(cells, files, parts)
    repeated, differing = _repeats(cells, mbps, starts)
    cells, files, mbps = cells[starts], files[starts], np.maximum.reduceat(mbps, starts)

    starts = _starts(cells, files)
    added = cells[starts][np.diff(starts, append=len(cells)) > 1]
    cells, mbps = cells[starts], np.add.reduceat(mbps, starts)

    starts = _starts(cells)
    repeated_files, differing_files = _repeats(cells, mbps, starts)
    return Combined(
        cells[starts],
        np.maximum.reduceat(mbps, starts),
        np.unique(added),
        np.union1d(repeated, repeated_files),
        np.union1d(differing, differing_files),
    )


def combine_strands(
    cells: Positions, strands: Positions, files: Positions, parts: Positions, mbps: Floats
) -> Combined:
    """Combine each strand of a cell, and add them up, from whichever files they come."""
    count = int(strands.max()) + 1
    each = combine(cells.astype(np.int64) * count + strands, files, parts, mbps)
    cells = each.cells // count
    starts = _starts(cells)
    added = cells[starts][np.diff(starts, append=len(cells)) > 1]
    return Combined(
        cells[starts],
        np.add.reduceat(each.mbps, starts),
        np.union1d(added, each.added // count),
        np.unique(each.repeated // count),
        np.unique(each.differing // count),
    )


def _starts(*keys: Positions) -> Positions:
    """Return where each run of equal keys begins."""
    changes = np.logical_or.reduce([key[1:] != key[:-1] for key in keys])
    return np.flatnonzero(np.append(True, changes))


def _repeats(cells: Positions, mbps: Floats, starts: Positions) -> tuple[Positions, Positions]:
    """Return the cells of the runs that hold several values, and of those whose values differ."""
    lowest, highest = np.minimum.reduceat(mbps, starts), np.maximum.reduceat(mbps, starts)
    # Sums taken in another order differ in their last digit.
    differ = highest - lowest > 1e-12 * highest
    return cells[starts][np.diff(starts, append=len(cells)) > 1], cells[starts][differ]
