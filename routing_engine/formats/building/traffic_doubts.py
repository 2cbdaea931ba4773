"""Traffic that is valid, and yet looks like something else: counters, a reset, or links' loads.

These need only the flows and the network, so they hold for every format, and for samples that
are added to a stored series. None changes a value: a forecast may look just the same.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from itertools import chain, compress, permutations
from statistics import fmean

import numpy as np

from routing_engine.formats.parsing.draft import DOUBT, counted, examples
from routing_engine.formats.parsing.ways_on import as_counters
from routing_engine.model.blocks import by_row, column_blocks
from routing_engine.model.naming import name_ends
from routing_engine.model.network import Flow, FlowSet, Topology
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.series import Series, time_text

_SPIKES = "More than its routers' links can carry"
_RUNNING_TOTALS = "Traffic that only rises"
_LINK_LOADS = "The flows join neighbours"

# How many times its flow's median a value is, before it counts as a spike.
_SPIKE = 5
_FEWEST_FOR_A_HABIT = 3
# Where capacities are assumed, it must also be so many times the median of all traffic together.
_SPIKE_OF_ALL = 100
# Rises that tell of a counter: if no unit is stated, if one is, and if other flows do not rise.
_RISES_WITH_NO_UNIT, _RISES_WITH_A_UNIT, _RISES_ALONE = 3, 12, 200
_RISES_FOR_EACH_RESET = 4
# A series with longer steps that only rises is a forecast.
_LONGEST_POLL_S = 90_000
_MOST_VALUES_EXAMINED = 2_000_000
_MOST_PEAKS_EXAMINED = 16
_NEARLY_ALL = 0.9
_FEWEST_NEIGHBOURS = 4
_BY_CHANCE = 0.01


def series_doubts(series: Series, topology: Topology, unit_is_stated: bool = True) -> list[str]:
    """Return warnings of values that look like a counter's or its reset, or like links' loads."""
    found = list(_running_totals(series, topology, unit_is_stated)) or _spikes(series, topology)
    busy = [series.flows[i] for i in np.flatnonzero(series.peaks_mbps > 0)]
    return [DOUBT + doubt for doubt in found] + link_load_doubts(busy, topology)


def excerpt_doubts(
    flows: FlowSet,
    times_s: Floats,
    read: Callable[[Ints], Floats],
    peaks: Sequence[tuple[Floats, Ints]],
    topology: Topology,
    unit_is_stated: bool,
) -> list[str]:
    """As `series_doubts`, reading only the latest samples and those with the highest peaks.

    `peaks` has, for each stretch of the series, every flow's highest value and its sample.
    """
    first = max(len(times_s) - _latest_count(len(flows)), 0)
    latest_mbps = read(latest := np.arange(first, len(times_s)))
    highest_mbps = reduce(np.maximum, (values_mbps for values_mbps, _ in peaks))

    def excerpt(samples: Ints, values_mbps: Floats) -> Series:
        if len(measured := np.flatnonzero(~np.isnan(values_mbps).all(axis=0))) < len(flows):
            values_mbps = values_mbps[:, measured]
        return Series(tuple(flows[n] for n in measured.tolist()), times_s[samples], values_mbps)

    found = list(_running_totals(excerpt(latest, latest_mbps), topology, unit_is_stated))
    ports_mbps, is_assumed = _ports(flows, topology)
    if not found and len(suspects := np.flatnonzero(highest_mbps > ports_mbps)):
        usual_mbps, ports_mbps = _lower_medians(latest_mbps[:, suspects]), ports_mbps[suspects]
        limits_mbps = np.full(len(flows), np.inf)
        never_fits = (usual_mbps > ports_mbps) & ~is_assumed[suspects]
        limits_mbps[suspects[~never_fits]] = np.fmax(ports_mbps, _SPIKE * usual_mbps)[~never_fits]
        earlier = _peaks_over(limits_mbps, peaks, first)
        values_mbps = np.concatenate([read(earlier), latest_mbps])
        found = _spikes(excerpt(np.concatenate([earlier, latest]), values_mbps), topology)
        more = " There may be more: only the latest samples and the highest peaks are examined."
        found = [doubt + more * (first > 0) for doubt in found]
    busy = compress(flows, highest_mbps > 0)
    return [DOUBT + doubt for doubt in found] + link_load_doubts(busy, topology)


def _peaks_over(limits_mbps: Floats, peaks: Sequence[tuple[Floats, Ints]], before: int) -> Ints:
    """The samples, before this one, that have the highest of them."""
    highest_mbps = np.zeros(before)
    for values_mbps, samples in peaks:
        over = np.flatnonzero((values_mbps > limits_mbps) & (samples < before))
        np.maximum.at(highest_mbps, samples[over], values_mbps[over])
    ranked = np.argsort(-highest_mbps, kind="stable")[:_MOST_PEAKS_EXAMINED]
    return np.sort(ranked[highest_mbps[ranked] > 0])


def _latest_count(flow_count: int) -> int:
    return max(_MOST_VALUES_EXAMINED // flow_count, 2 * _RISES_WITH_A_UNIT)


def link_load_doubts(flows: Iterable[Flow], topology: Topology) -> list[str]:
    """Return a warning if the flows are between neighbours far more often than by chance."""
    neighbours, pairs = _neighbours(topology), set()
    for flow in flows:
        pairs.add(frozenset((flow.source, flow.target)))
        if len(neighbours) < _NEARLY_ALL * len(pairs):
            return []
    if len(pairs) < _FEWEST_NEIGHBOURS:
        return []
    joined = len(pairs & neighbours)
    if joined < _NEARLY_ALL * len(pairs):
        return []
    routers = sum(not node.lan for node in topology.nodes)
    # How likely such ends are to be neighbours anyway. A hub is everyone's.
    degrees = Counter(chain.from_iterable(neighbours))
    share = fmean(max(degrees[end] for end in pair) for pair in pairs) / max(routers - 1, 1)
    covers_the_links = pairs == neighbours and share < _NEARLY_ALL
    if not covers_the_links and share**joined >= _BY_CHANCE:
        return []
    return [
        f"{DOUBT}{_LINK_LOADS} in {joined:,} of {len(pairs):,} pairs, so they look like link "
        "counters, not a traffic matrix. Read as demands, they give wrong loads under any failure. "
        f"Read them as counters, {as_counters()}, which estimates the matrix from them."
    ]


def is_series_doubt(warning: str) -> bool:
    """Whether this is one of `series_doubts`, which more samples may outdate."""
    return warning.startswith((DOUBT + _SPIKES, DOUBT + _RUNNING_TOTALS, DOUBT + _LINK_LOADS))


def is_spike_doubt(warning: str) -> bool:
    """Whether this is the one of them that more capacity may outdate."""
    return warning.startswith(DOUBT + _SPIKES)


def _neighbours(topology: Topology) -> set[frozenset[str]]:
    """The pairs of routers that a link or a LAN joins."""
    on_lan: dict[str, set[str]] = {node.id: set() for node in topology.nodes if node.lan}
    pairs = set()
    for link in topology.links:
        if link.target in on_lan:
            on_lan[link.target].add(link.source)
        elif link.source not in on_lan:
            pairs.add(frozenset((link.source, link.target)))
    return pairs | {frozenset(pair) for lan in on_lan.values() for pair in permutations(lan, 2)}


def _spikes(series: Series, topology: Topology) -> list[str]:
    ports_mbps, is_assumed = _ports(series.flows, topology)
    suspects = np.flatnonzero((series.peaks_mbps > ports_mbps) & (ports_mbps > 0))
    floors_mbps = ports_mbps
    if is_assumed[suspects].any():
        totals_mbps = by_row(series.demands_mbps, lambda block: np.nansum(block, axis=1))
        usual_total_mbps = _lower_medians(totals_mbps[:, None])[0]
        floors_mbps = np.maximum(ports_mbps, is_assumed * _SPIKE_OF_ALL * usual_total_mbps)
    counts, highest = np.zeros(len(series.times_s), int), []
    for flows, values_mbps in column_blocks(series.demands_mbps, suspects):
        usual_mbps = _lower_medians(values_mbps)
        limits_mbps = np.maximum(floors_mbps[flows], _SPIKE * usual_mbps)
        # A flow that never fits has the wrong unit, or is meant not to.
        fits = (usual_mbps <= ports_mbps[flows]) | is_assumed[flows]
        has_a_habit = (~np.isnan(values_mbps)).sum(axis=0) >= _FEWEST_FOR_A_HABIT
        samples, columns = np.nonzero((values_mbps > limits_mbps) & fits & has_a_habit)
        if len(samples):
            counts += np.bincount(samples, minlength=len(counts))
            top = values_mbps[samples, columns].argmax()
            highest.append((samples[top], flows[columns[top]]))
    if not highest:
        return []
    sample, flow = max(sorted(highest), key=lambda cell: series.demands_mbps[cell])
    times = examples(map(time_text, series.times_s[counts > 0].tolist()))
    return [
        f"{_SPIKES}, and far more than is usual for the flow: {counted(counts.sum(), 'value')}, "
        f"at {times}. {name_ends(topology, series.flows[flow])} reaches "
        f"{series.demands_mbps[sample, flow]:,.0f} Mbps, on links of {ports_mbps[flow]:,.0f}."
        " A counter's reset looks like this. Such values are kept, and may make the busiest "
        "sample. If they are not traffic, leave them blank, or plan for the 95th percentile."
    ]


def _ports(flows: FlowSet, topology: Topology) -> tuple[Floats, np.ndarray]:
    """The most that each flow's two ends can pass, and whether that rests on an assumption."""
    leaving_mbps: dict[str, float] = defaultdict(float)
    entering_mbps: dict[str, float] = defaultdict(float)
    assumed = set()
    for link in topology.links:
        leaving_mbps[link.source] += link.capacity_mbps
        entering_mbps[link.target] += link.capacity_mbps
        if link.capacity_assumed:
            assumed |= {link.source, link.target}
    return (
        np.array([min(leaving_mbps[flow.source], entering_mbps[flow.target]) for flow in flows]),
        np.array([flow.source in assumed or flow.target in assumed for flow in flows]),
    )


def _lower_medians(values: Floats) -> Floats:
    """Of each column. The lower of two middles is taken, so that no spike is part of it."""
    middles = ((~np.isnan(values)).sum(axis=0, keepdims=True) - 1) // 2
    return np.take_along_axis(np.sort(values, axis=0), middles, axis=0)[0]


def _running_totals(series: Series, topology: Topology, unit_is_stated: bool) -> Iterator[str]:
    count = _latest_count(len(series.flows))
    values, steps_s = series.demands_mbps[-count:], np.diff(series.times_s[-count:])
    if not len(steps_s) or np.median(steps_s) > _LONGEST_POLL_S:
        return
    before, after = values[:-1], values[1:]
    # A zero may be a row that was not there, which is neither a rise nor a fall.
    rises = ((after > before) & (before > 0)).sum(axis=0)
    falls = ((after < before) & (after > 0)).sum(axis=0)
    resets = ((after < before / 2) & (after > 0)).sum(axis=0)
    climbs = (falls == resets) & (rises > falls)
    fewest = _RISES_WITH_A_UNIT if unit_is_stated else _RISES_WITH_NO_UNIT
    all_climb = (
        climbs.sum() >= _NEARLY_ALL * np.count_nonzero(rises + falls)
        and rises[climbs].max(initial=0) >= fewest
        and rises[climbs].sum() >= _RISES_FOR_EACH_RESET * resets[climbs].sum()
    )
    if not all_climb:
        climbs &= rises >= np.maximum(_RISES_ALONE, _RISES_FOR_EACH_RESET * resets)
    if climbs.any():
        names = examples(name_ends(topology, series.flows[i]) for i in np.flatnonzero(climbs))
        yield (
            f"{_RUNNING_TOTALS} looks like a counter's running total, yet is read as a rate: "
            f"{names}. If it is one, give its rate instead, or in a table head it as a counter: "
            "bytes_counter, or for a pair's column, A -> B (bytes_counter)."
        )
