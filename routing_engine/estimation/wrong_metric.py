"""Single metrics that, if they were different, would bring the model to the counters."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from routing_engine.estimation.compared import PortModel, SideBySide
from routing_engine.estimation.estimator import NoUsableCountersError, estimate
from routing_engine.estimation.hints import Hint
from routing_engine.estimation.tolerance import allowed_mbps
from routing_engine.model.basis import Basis
from routing_engine.model.counters import Counters
from routing_engine.model.igp_metrics import METRIC_STEPS, has_igp_costs, igp_metrics
from routing_engine.model.link_edits import LinkEdits, as_decided
from routing_engine.model.naming import name_circuit
from routing_engine.model.network import Link, Topology
from routing_engine.model.plan import Floats
from routing_engine.model.series import time_text
from routing_engine.support.progress import Monitor
from routing_engine.support.wording import four_digits, part_of

_CIRCUITS_TRIED = 8
# The circuit is given metrics at which it would carry these multiples of what it counted.
_MULTIPLES = (0.0, 0.75, 1.0, 1.3)
# Trials of estimated traffic need a new estimate each, of at most so many pairs in all.
_MOST_TRIED, _PAIRS_ESTIMATED = 12, 30_000
_WORTH_TELLING, _AS_GOOD, _MOST_TOLD = 0.7, 0.02, 3
_DISTANCE = attrgetter("distance")


class _Trial(NamedTuple):
    distance: float
    link: Link
    metric: float
    edits: LinkEdits


def wrong_metric(both: SideBySide, noise: float, monitor: Monitor) -> Iterator[Hint]:
    """Try other metrics on the circuits that disagree most, in the sample that does.

    Estimated flows were bent to fit the wrong metric. So trials are ranked on gravity traffic,
    and the best are estimated anew.
    """
    basis, sample = both.basis, _most_telling_sample(both, noise)
    measured_mbps = np.where(both.in_network, both.measured_mbps[sample], np.nan)
    counters = Counters(both.ports, None, measured_mbps[None])
    allowed = allowed_mbps(measured_mbps, both.capacities_mbps, noise)

    def excess_mbps(loads_mbps: Floats) -> float:
        return float(np.nansum(np.maximum(np.abs(loads_mbps - measured_mbps) - allowed, 0)))

    demands_mbps = basis.demands_mbps[both.rows[sample]]
    is_estimated = np.array([flow.estimated for flow in basis.flows])
    tried = min(_MOST_TRIED, _PAIRS_ESTIMATED // max(int(is_estimated.sum()), 1))
    if not (before_mbps := excess_mbps(both.modelled_mbps[sample])) or not tried:
        return
    rated = zip(basis.flows, demands_mbps.tolist(), strict=True)
    basis = replace(basis, traffic=tuple(replace(f, demand_mbps=x) for f, x in rated), window=None)
    trials = _trials(basis, counters, _with_gravity(basis, is_estimated), monitor)
    explained: dict[Link, tuple[float, _Trial]] = {}
    for trial in _shortlist(trials)[:tried]:
        changed = replace(basis, topology=as_decided(basis.topology, trial.edits))
        if is_estimated.any():
            changed = _estimated_anew(changed, counters, noise, monitor.quiet())
        after_mbps = excess_mbps(PortModel(changed, counters).loads_mbps(changed.demands_mbps)[0])
        if (share := 1 - after_mbps / before_mbps) > explained.get(trial.link, (0,))[0]:
            explained[trial.link] = share, trial
    ranked = sorted(explained.values(), key=lambda each: (-round(each[0], 2), each[1].distance))
    when = "" if both.times_s is None else f" at {time_text(both.times_s[sample])}"
    # Counters cannot tell apart metrics that give the same routes, as on a ring.
    for place, (share, trial) in enumerate(ranked[:_MOST_TOLD]):
        if share >= max(_WORTH_TELLING, ranked[0][0] - _AS_GOOD):
            gone = f"{part_of(share)} of the disagreement{when}"
            yield _hint(basis.topology, trial, gone, is_first=not place)


def _shortlist(trials: Iterable[_Trial]) -> list[_Trial]:
    """The nearest to the counters first, and at most two of each circuit."""
    by_circuit: dict[Link, list[_Trial]] = {}
    for trial in sorted(trials, key=_DISTANCE):
        by_circuit.setdefault(trial.link, []).append(trial)
    return sorted((trial for own in by_circuit.values() for trial in own[:2]), key=_DISTANCE)


def _most_telling_sample(both: SideBySide, noise: float) -> int:
    """Of those that disagree, the worst with the fewest ports at 0, which may be down."""
    excesses, zeros = [], []
    for measured_mbps, modelled_mbps, allowed in both.blocks(noise):
        beyond_mbps = np.maximum(np.abs(modelled_mbps - measured_mbps) - allowed, 0)
        excesses.append(np.nansum(beyond_mbps, axis=1))
        zeros.append((measured_mbps == 0).sum(axis=1))
    excess_mbps = np.concatenate(excesses)
    return int(np.lexsort((-excess_mbps, np.concatenate(zeros), excess_mbps == 0))[0])


def _with_gravity(basis: Basis, is_estimated: np.ndarray) -> Floats:
    """The demands, with those that are estimated spread by what their ends send and receive."""
    demands_mbps = basis.problem.demand_mbps
    estimated_mbps = demands_mbps * is_estimated
    sent, received = (np.bincount(ends, estimated_mbps)[ends] for ends in basis.problem.flow_ends)
    if not (weights := sent * received * is_estimated).any():
        return demands_mbps
    return np.where(is_estimated, weights * estimated_mbps.sum() / weights.sum(), demands_mbps)


def _trials(
    basis: Basis, counters: Counters, demands_mbps: Floats, monitor: Monitor
) -> Iterator[_Trial]:
    """Every pair that a wrong metric moves crosses its circuit, in the model or in truth."""
    topology, model, measured_mbps = basis.topology, PortModel(basis, counters), counters.rates_mbps
    modelled_mbps = model.loads_mbps(demands_mbps[None])[0]
    by_link = model.counted.T @ _distances(modelled_mbps, measured_mbps[0])
    counted_mbps = model.counted.T @ np.nan_to_num(measured_mbps[0])
    circuits = {
        tuple(sorted({position, topology.link_index.get(link.reverse or "", position)}))
        for position, link in enumerate(topology.links)
        if by_link[position] > 0
    }
    for circuit in sorted(circuits, key=lambda c: (-by_link[list(c)].sum(), c))[:_CIRCUITS_TRIED]:
        # Leaving a LAN costs nothing, whatever the metric of the way in.
        ways = [n for n in circuit if not topology.node(topology.links[n].source).lan]
        for metric in _metrics_worth_trying(model, ways, demands_mbps, counted_mbps[ways].sum()):
            monitor.check()
            edits = {topology.links[n].id: {"igp_cost": metric} for n in ways}
            trial = PortModel(basis, counters, edits).loads_mbps(demands_mbps[None])[0]
            distance = float(_distances(trial, measured_mbps[0]).sum())
            yield _Trial(distance, topology.links[ways[0]], metric, edits)


def _distances(modelled_mbps: Floats, measured_mbps: Floats) -> Floats:
    """Hellinger's, by which a small link that is wholly wrong outweighs a large one's noise."""
    return np.nan_to_num((np.sqrt(modelled_mbps) - np.sqrt(measured_mbps)) ** 2)


def _metrics_worth_trying(
    model: PortModel, links: list[int], demands_mbps: Floats, counted_mbps: float
) -> list[float]:
    """A pair takes a link whose metric is under what that saves it, and ties where it is equal."""
    problem, igp = model.evaluator.problem, model.evaluator.routing.igp
    topology, (sources, targets) = problem.topology, problem.flow_ends
    metrics = np.array(igp_metrics(topology), dtype=np.float64)
    to_from = igp.next_hops(np.array(links, dtype=np.int64)).mean_sums(metrics)
    savings = np.zeros(len(sources))
    for link in (topology.links[position] for position in links):
        tail, head = topology.node_index[link.source], topology.node_index[link.target]
        with np.errstate(invalid="ignore"):  # a pair may have no path either way
            saved = to_from[targets, sources] - to_from[tail, sources] - to_from[targets, head]
        savings = np.fmax(savings, saved.round())
    ties, places = np.unique(savings[is_free := np.isfinite(savings)], return_inverse=True)
    carried_mbps = np.bincount(places, demands_mbps[is_free])[::-1].cumsum()[::-1]
    carried_mbps += demands_mbps[~is_free].sum()
    ties, carried_mbps = ties[ties > 0], carried_mbps[ties > 0]
    if not len(ties):
        return []
    steps = np.concatenate([[0], ties, [2 * ties[-1]]])
    chosen = set()
    for multiple in _MULTIPLES:
        last = min(int(np.sum(carried_mbps > multiple * counted_mbps)), len(ties))
        chosen |= {steps[last : last + 2].mean(), steps[max(last - 1, 0) : last + 1].mean()}
        chosen |= {steps[last]} if multiple == 1 else set()
    return sorted(float(step) / METRIC_STEPS for step in chosen if step > 0)


def _estimated_anew(basis: Basis, counters: Counters, noise: float, monitor: Monitor) -> Basis:
    topology = replace(basis.topology, policies=basis.policies)
    nodes = topology.node_index.keys()
    measured = tuple(f for f in basis.flows if not f.estimated and {f.source, f.target} <= nodes)
    estimated = {(flow.source, flow.target) for flow in basis.flows if flow.estimated}
    measured = tuple(f for f in measured if f.demand_mbps or (f.source, f.target) not in estimated)
    try:
        return replace(
            basis, traffic=estimate(topology, counters, measured, noise, monitor).traffic
        )
    except NoUsableCountersError:  # the trial routes nothing over the only links that are counted
        return basis


def _hint(topology: Topology, trial: _Trial, explained: str, is_first: bool) -> Hint:
    link = trial.link
    now = (link.igp_cost or 0) if has_igp_costs(topology) else link.delay_ms
    text = (
        f"{'The' if is_first else 'Or the'} metric of {name_circuit(topology, link)} may be wrong. "
        "With about "
        f"{four_digits(trial.metric)} in place of {four_digits(now)}, {explained} goes away."
    )
    if is_first and not has_igp_costs(topology):
        text += " The network has no IGP costs, so its delays in ms serve as metrics."
    return Hint("wrong_metric", text, links=(link.id, *filter(None, [link.reverse])))
