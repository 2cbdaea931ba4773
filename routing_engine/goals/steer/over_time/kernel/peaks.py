"""Each link's worst case, leaving out only the cases that a ceiling shows to be no worse."""

from typing import NamedTuple

import numpy as np

from routing_engine.model.plan import Floats, Ints
from routing_engine.support.compiled import compiled, inlined


class Shares(NamedTuple):
    """Entry `link * failures + failure` begins at its `start`: these `shares` of these `streams`.

    That of failure 0 is a load, and each other is what its failure adds to that.
    """

    start: Ints
    streams: Ints
    shares: Floats


class Traffic(NamedTuple):
    """A stream is one pair's data, or its acknowledgements. `mbps` has a row of samples for it."""

    mbps: Floats
    most_mbps: Floats
    least_mbps: Floats


class UnderIgp(NamedTuple):
    """By link. `intact_mbps` is then by sample, and the next four are by failure.

    `rise_mbps` is the most that a failure adds in any sample. For the few `kept` failures of each
    link, `kept_mbps` has what they add in every one.
    """

    moved: Shares
    intact_mbps: Floats
    peak_mbps: Floats
    peak_sample: Ints
    rise_mbps: Floats
    per_mbps: Floats
    kept: Ints
    kept_mbps: Floats


@compiled
def link_peaks(
    links: Ints,
    policies: Shares,
    igp: UnderIgp,
    traffic: Traffic,
    found: tuple[Floats, Ints, Ints],
    spare: tuple[Floats, Floats, Floats],
) -> None:
    """Fill in the fields of `Peaks` for these links. Two of `spare` are by sample."""
    highest, in_failure, in_sample = found
    intact_mbps, mbps, ceilings = spare
    failures = len(ceilings)
    for link in links:
        first = link * failures
        is_steered = policies.start[first] < policies.start[first + 1]
        top_mbps, top_sample, has_loads = igp.peak_mbps[link, 0], igp.peak_sample[link, 0], False
        if is_steered:
            _copy(igp.intact_mbps[link], intact_mbps)
            _add(policies, first, traffic, intact_mbps)
            top_mbps, top_sample = _top(intact_mbps)
            has_loads = True
        worst = max(top_mbps, 0.0) * igp.per_mbps[link, 0]
        worst_failure, worst_sample = 0, top_sample
        highest[0, link], in_sample[0, link] = worst, top_sample
        steered_mbps = _most(policies, first, traffic)
        for failure in range(1, failures):
            entry, per_mbps = first + failure, igp.per_mbps[link, failure]
            peak_mbps, ceilings[failure] = igp.peak_mbps[link, failure], 0.0
            if is_steered or policies.start[entry] < policies.start[entry + 1]:
                before_mbps = min(peak_mbps + steered_mbps, top_mbps + igp.rise_mbps[link, failure])
                ceilings[failure] = (before_mbps + _most(policies, entry, traffic)) * per_mbps
            elif peak_mbps * per_mbps > worst:
                worst, worst_failure = peak_mbps * per_mbps, failure
                worst_sample = igp.peak_sample[link, failure]
        ceilings[0] = 0.0
        while True:
            ceiling, failure = _top(ceilings)
            if ceiling <= worst:
                break
            ceilings[failure], per_mbps = 0.0, igp.per_mbps[link, failure]
            if not has_loads:
                _copy(igp.intact_mbps[link], intact_mbps)
                has_loads = True
            _copy(intact_mbps, mbps)
            _add(policies, first + failure, traffic, mbps)
            _add_moved(igp, link, failure, traffic, worst / per_mbps, mbps)
            peak_mbps, sample = _top(mbps)
            if peak_mbps * per_mbps > worst:
                worst, worst_failure, worst_sample = peak_mbps * per_mbps, failure, sample
        highest[1, link] = worst
        in_failure[1, link], in_sample[1, link] = worst_failure, worst_sample


@inlined
def _add_moved(
    igp: UnderIgp, link: int, failure: int, traffic: Traffic, to_beat_mbps: float, mbps: Floats
) -> None:
    """Add what the failure moves under the IGP. A sample that cannot beat the figure may get 0."""
    for place in range(igp.kept.shape[1]):
        if igp.kept[link, place] == failure:
            kept_mbps = igp.kept_mbps[link, place]
            for sample in range(len(mbps)):
                mbps[sample] += kept_mbps[sample]
            return
    moved, entry = igp.moved, link * igp.per_mbps.shape[1] + failure
    enough_mbps, count = to_beat_mbps - igp.rise_mbps[link, failure], 0
    for sample in range(len(mbps)):
        count += mbps[sample] > enough_mbps
    # Samples that are read one by one cost several times as much as those of a whole row.
    if 8 * count > len(mbps):
        _add(moved, entry, traffic, mbps)
        return
    for sample in range(len(mbps)):
        if mbps[sample] > enough_mbps:
            for each in range(moved.start[entry], moved.start[entry + 1]):
                mbps[sample] += moved.shares[each] * traffic.mbps[moved.streams[each], sample]
        else:
            mbps[sample] = 0.0


@inlined
def _add(shares: Shares, entry: int, traffic: Traffic, mbps: Floats) -> None:
    for each in range(shares.start[entry], shares.start[entry + 1]):
        share, stream_mbps = shares.shares[each], traffic.mbps[shares.streams[each]]
        for sample in range(len(mbps)):
            mbps[sample] += share * stream_mbps[sample]


@inlined
def _most(shares: Shares, entry: int, traffic: Traffic) -> float:
    """No sample has more than if all that is added were at its most, and the rest at its least."""
    total_mbps = 0.0
    for each in range(shares.start[entry], shares.start[entry + 1]):
        share, stream = shares.shares[each], shares.streams[each]
        total_mbps += share * (traffic.most_mbps if share > 0 else traffic.least_mbps)[stream]
    return total_mbps


@inlined
def _copy(values: Floats, into: Floats) -> None:
    for place in range(len(values)):
        into[place] = values[place]


@inlined
def _top(values: Floats) -> tuple[float, int]:
    top, at = -np.inf, 0
    for place in range(len(values)):
        if values[place] > top:
            top, at = values[place], place
    return top, at
