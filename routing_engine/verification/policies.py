"""Whether each set of policies keeps the run's rules, and has the figures that it states."""

from collections.abc import Iterator, Sequence
from math import isclose

import numpy as np

from routing_engine.model.blocks import by_row
from routing_engine.model.plan import Floats, Solution
from routing_engine.model.policies import Policy, Via
from routing_engine.verification.claims import Unchecked, figure_findings, misstated, within
from routing_engine.verification.ecmp import Ecmp
from routing_engine.verification.facts import Facts
from routing_engine.verification.first_metrics import first_metric_faults
from routing_engine.verification.igp import probe_costs, strays
from routing_engine.verification.lists import Lists
from routing_engine.verification.policy_bounds import FORCED_UNKNOWN, bound_faults, run_bound_faults
from routing_engine.verification.policy_floors import ProvenFloors, UnsoundProofError
from routing_engine.verification.steering import Steered

ENTRIES = ("any_path_bound", "igp_held_out", "in_place_held_out")
FIGURES = (
    *("policies", "changes", "normal_utilisation", "busiest_utilisation", "held_out_utilisation"),
    *("policies_bound", "changes_bound", "busiest_bound"),
    *("policies_added", "policies_changed", "policies_removed"),
)
_DIGITS = 1e-9
# A series may be kept in 32 bits.
_SERIES_DIGITS = 1e-6

_Shares = dict[tuple[str, str], dict[Via, float]]


class PolicyCheck:
    """`worst` is each link's highest, by solution. `blamed` is filled as `findings` is read.

    Where every solution has the same new metrics, `facts` has them made and `unedited` has not.
    """

    def __init__(self, facts: Facts, unedited: Steered | None = None) -> None:
        self._facts, self._plan = facts, facts.plan
        steered = self._steered = Steered(facts, unedited)
        self._sets = [steered.lists(solution.policies) for solution in self._plan.solutions]
        others = map(steered.lists, ((), steered.in_place, steered.steering.earlier))
        peaks = steered.peaks([*others, *self._sets])
        self._today, self._unchanged, self._peaks = peaks[1], peaks[2], peaks[3:]
        self.worst, self.blamed = self._peaks[:, 1], set[int]()
        self._unedited, self._as_it_is = unedited, peaks[:2]
        if unedited:
            self._as_it_is = unedited.peaks(list(map(unedited.lists, ((), unedited.in_place))))

    def findings(self) -> Iterator[str]:
        plan, steered = self._plan, self._steered
        limits = np.where(
            steered.held, self._today[1], steered.settings.normal_utilisation or np.inf
        )
        try:
            floors = ProvenFloors(steered, limits)
        except UnsoundProofError as error:
            yield str(error)
            return
        self.blamed = floors.blamed
        for index, solution in enumerate(plan.solutions):
            lists, peaks = self._sets[index], self._peaks[index]
            for faults in (
                _rule_faults(steered, solution, peaks, limits),
                _figure_faults(steered, solution, lists, peaks),
                rate_faults(steered, solution, lists),
                bound_faults(solution, floors, _busiest(steered, peaks[1]), steered.forced),
            ):
                yield from within(f"solution {index}", faults)
        if steered.starts_in_place and set(steered.steering.earlier or ()) != set(steered.in_place):
            yield "steering: the policies that it starts from are not those in place"
        if self._unedited:
            before, after = self._as_it_is[1, 1], self._today[1]
            yield from first_metric_faults(self._unedited, steered, before, after)
        yield from _relief_faults(steered)
        yield from series_faults(steered)
        yield from within("report", run_bound_faults(plan.report, floors))
        yield from within("report", self._report_faults())
        if plan.prices or any(solution.delay_bound_ms for solution in plan.solutions):
            yield Unchecked("prices and delay_bound_ms: they say nothing of policies.")

    def _report_faults(self) -> Iterator[str]:
        steered, (igp, today), report = self._steered, self._as_it_is, self._plan.report
        for name, whose, peaks in (("igp", "the IGP", igp), ("in_place", "today", today)):
            busiest, count = report.get(name, (value := _busiest(steered, peaks[1]), 0))
            if not _same(busiest, value):
                yield f"{whose}'s busiest link is at {value:.9g}, not as given"
            if count:
                yield f"{name} gives {whose} {count:g} policies"
        for stated, name, peaks in (
            (report, "igp_held_out", igp[2]),
            (report, "in_place_held_out", today[2]),
            (report.get("replan", {}), "unchanged_utilisation", self._unchanged[1]),
        ):
            if name in stated:
                value = _busiest(steered, peaks)
                yield from misstated(name, stated[name], value, "the loads", _DIGITS)
        links, stated = self._plan.topology.links, report.get("held", {})
        held = {links[link].id: self._today[1, link] for link in np.flatnonzero(steered.held)}
        if held.keys() != stated.keys() or not all(_same(stated[x], held[x]) for x in held):
            routing = "the routing in place" if steered.in_place else "the IGP"
            yield f"held does not give the set-aside links at their worst under {routing}"


def _rule_faults(
    steered: Steered, solution: Solution, peaks: Floats, limits: Floats
) -> Iterator[str]:
    plan, policies = steered.facts.plan, solution.policies or ()
    if len({policy.ends for policy in policies}) < len(policies):
        yield "two policies have the same ends"
    old, new = _shares(steered.steering.earlier), _shares(policies)
    changed = sorted(ends for ends in old | new if old.get(ends) != new.get(ends))
    count, noun = (len(changed), "changes") if steered.starts_in_place else (len(new), "policies")
    if (most := steered.settings.max_policies) is not None and count > most:
        yield f"it has {count} {noun}, over the limit of {most}"
    for ends in changed:
        yield from _change_faults(steered, *ends, new.get(ends, {}), old.get(ends))
    values = np.where(steered.held, peaks[1], peaks[0])
    for link in np.flatnonzero(values > limits * (1 + _DIGITS) + 1e-12):
        yield (
            f"link {plan.topology.links[link].id} is at {values[link]:.9g}, "
            f"over its limit of {limits[link]:.9g}"
        )


def _change_faults(
    steered: Steered, source: str, target: str, new: dict[Via, float], old: dict[Via, float] | None
) -> Iterator[str]:
    """A pair may keep the lists that it had. Any other has one waypoint, within the run's rules."""
    node = steered.facts.plan.topology.node_index
    start, end = node[source], node[target]
    if (pair := steered.pair_at.get(end * steered.size + start)) is None:
        return
    is_steerable = steered.steerable[pair]
    if old and not is_steerable:
        yield f"the policy from {source} to {target} may not be changed"
    for via in (via for via in new if via not in (None, target, *(old or ()))):
        if not isinstance(via, str):
            yield f"the policy from {source} to {target} has a new list that is no waypoint"
            continue
        if not (is_steerable and steered.may_turn(start, node[via], end)):
            yield f"the policy from {source} to {target} may not go by {via}"


def _shares(policies: Sequence[Policy] | None) -> _Shares:
    return {policy.ends: policy.shares for policy in policies or ()}


def _figure_faults(
    steered: Steered, solution: Solution, lists: Lists, peaks: Floats
) -> Iterator[str]:
    facts, policies = steered.facts, solution.policies or ()
    delays_ms = steered.flow_delays_ms(lists)
    carried = np.isfinite(delays_ms) & (facts.source != facts.target)
    sent_mbps = facts.demand_mbps[carried]
    old, new = _shares(steered.steering.earlier), _shares(policies)
    values = {
        "throughput_mbps": sent_mbps.sum(),
        "delay_ms": sent_mbps @ delays_ms[carried] / (sent_mbps.sum() or 1),
        "policies": len(policies),
        "normal_utilisation": _busiest(steered, peaks[0]),
        "busiest_utilisation": _busiest(steered, peaks[1]),
        "held_out_utilisation": _busiest(steered, peaks[2]),
    }
    changed = {ends for ends in old | new if old.get(ends) != new.get(ends)}
    if steered.forced is None and solution.figures.get("changes", 0) > len(changed):
        yield FORCED_UNKNOWN
    else:
        values["changes"] = len(changed.union(steered.forced or ()))
    values["policies_added"] = len(new.keys() - old.keys())
    values["policies_changed"] = len(changed & old.keys() & new.keys())
    values["policies_removed"] = len(old.keys() - new.keys())
    if solution.churn_mbps is not None:
        values["churn_mbps"] = _moved_mbps(steered, steered.lists(steered.steering.earlier), lists)
    yield from figure_findings(solution, values, "its policies", _DIGITS)
    if solution.peaks is None:
        if steered.settings.protect or steered.steering.demands_mbps is not None:
            yield "it has no peaks, though it is planned for a series or for failures"
    elif not np.allclose(solution.peaks, peaks[1], _DIGITS, 1e-12):
        yield "peaks are not the links' worst utilisations under its policies"


def _moved_mbps(steered: Steered, earlier: Lists, later: Lists) -> float:
    """The traffic that takes another waypoint than it did."""
    old: _Shares = {}
    new: _Shares = {}
    for lists, found in ((earlier, old), (later, new)):
        shares = lists.shares(steered.igp("")).tolist()
        for (source, target, via), share in zip(lists.names, shares, strict=True):
            if share:
                found.setdefault((source, target), {})[via] = share
    node, moved_mbps = steered.facts.plan.topology.node_index, 0.0
    mbps = dict(zip(steered.pair_legs.tolist(), steered.pair_mbps.tolist(), strict=True))
    for source, target in old | new:
        before, after = (each.get((source, target), {None: 1.0}) for each in (old, new))
        share = sum(max(0, share - after.get(by, 0)) for by, share in before.items())
        moved_mbps += share * mbps.get(node[target] * steered.size + node[source], 0)
    return moved_mbps


def rate_faults(steered: Steered, solution: Solution, lists: Lists) -> Iterator[str]:
    """For a solution that is also written out as paths and rates."""
    if not len(solution.rates_mbps):
        return
    facts, igp = steered.facts, steered.igp("")
    loads_mbps = steered.loads_mbps(lists, steered.pair_mbps[:, None])[:, 0]
    by_rates_mbps = solution.rates_mbps @ facts.crosses
    if not np.allclose(by_rates_mbps, loads_mbps, _DIGITS, _DIGITS * loads_mbps.max()):
        yield "its rates do not load the links as its policies do"
    leg_costs = np.where(igp.joined, igp.costs(probe_costs(facts)), 0)
    costs = leg_costs[steered.pair_legs]
    np.add.at(costs, lists.pairs, lists.added(igp, leg_costs, probe_costs(facts)))
    for flow in strays(facts, solution.rates_mbps, costs[steered.pair_of_flow]):
        yield f"the rates of flow {facts.plan.flows[flow].id} do not follow its policy or the IGP"


def _relief_faults(steered: Steered) -> Iterator[str]:
    """In some case, a policy's pair would load the link that it `relieves`."""
    facts, topology = steered.facts, steered.facts.plan.topology
    node, link = topology.node_index, topology.link_index
    waiting = {
        (node[p.target] * steered.size + node[p.source], link[p.relieves]): p
        for solution in facts.plan.solutions
        for p in solution.policies or ()
        if p.relieves is not None
    }
    all_keys = list(waiting)
    crossed = steered.igp("").shares(np.array([leg for leg, _ in all_keys], np.int64)).tocsc()
    for failure, down in steered.down.items():
        # A failure that misses a route leaves it as it was.
        moved = np.unique(crossed[:, list(down)].indices) if failure else range(len(all_keys))
        if not (keys := [all_keys[each] for each in moved if all_keys[each] in waiting]):
            continue
        targets, sources = np.divmod([leg for leg, _ in keys], steered.size)
        targets, place = np.unique(targets, return_inverse=True)
        rows, links = Ecmp(facts, down, targets).shares(place * steered.size + sources).nonzero()
        for loaded in (links, facts.reverse[links])[: len(steered.traffic_mbps)]:
            for row, each in zip(rows.tolist(), loaded.tolist(), strict=True):
                waiting.pop((keys[row][0], each), None)
    for policy in waiting.values():
        yield "the policy from {} to {} does not relieve link {}".format(
            *policy.ends, policy.relieves
        )


def series_faults(steered: Steered) -> Iterator[str]:
    """The flows of a series are shown at its busiest sample."""
    if (samples_mbps := steered.steering.demands_mbps) is None:
        return
    totals_mbps = by_row(samples_mbps, lambda block: block.sum(axis=1, dtype=np.float64))
    busiest = np.flatnonzero(totals_mbps >= totals_mbps.max() * (1 - _SERIES_DIGITS))
    shown_mbps = steered.facts.demand_mbps
    if not any(np.allclose(samples_mbps[each], shown_mbps, _SERIES_DIGITS, 0) for each in busiest):
        yield "the flows' demands are not those of the series' busiest sample"


def _busiest(steered: Steered, utilisations: Floats) -> float:
    return float(utilisations[~steered.held].max(initial=0))


def _same(stated: float, value: float) -> bool:
    return isclose(stated, value, rel_tol=_DIGITS, abs_tol=1e-12)
