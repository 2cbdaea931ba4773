"""What a plan of paths says of the IGP: that a baseline follows it, and its point on the front."""

from collections.abc import Iterator

import numpy as np

from routing_engine.model.plan import Floats, Ints
from routing_engine.verification.claims import misstated, within
from routing_engine.verification.ecmp import Ecmp
from routing_engine.verification.facts import Facts
from routing_engine.verification.steering import Steered

_VALUES_AT_ONCE = 200_000
_SUM_ROUNDING = 1e-12
# With more than the first share astray a pair is off the IGP, and with under the second on it.
_SLIVERS = 1e-3, 1e-11


def igp_findings(facts: Facts) -> Iterator[str]:
    plan = facts.plan
    if "igp" in plan.report:
        yield from within("report", _point_faults(facts))
    if "in_place" in plan.report:
        yield from within("report", _in_place_faults(facts))
    if any("policies_needed" in solution.figures for solution in plan.solutions):
        yield from _policy_count_faults(facts)
    if facts.is_baseline:
        check = _ospf_faults if plan.algorithm == "ospf" else _ecmp_faults
        for index, solution in enumerate(plan.solutions):
            yield from within(f"solution {index}", check(facts, solution.rates_mbps))


def probe_costs(facts: Facts) -> Floats:
    """Unrelated costs for the links. Two splits of a flow that pay the same are the same."""
    return np.random.default_rng(0).uniform(1, 2, len(facts.tail))


def strays(facts: Facts, rates_mbps: Floats, mean_costs: Floats) -> Ints:
    """The flows whose rates do not pay these means of the `probe_costs`, on their whole demand."""
    paid = facts.sent_mbps(rates_mbps * (facts.crosses @ probe_costs(facts)))
    return np.flatnonzero(~np.isclose(paid, facts.demand_mbps * mean_costs, facts.digits, 0))


def _by_targets(facts: Facts) -> Iterator[tuple[Ecmp, Ints, Ints]]:
    """The IGP towards a few targets at a time, with their flows and those flows' legs."""
    targets, row = np.unique(facts.target, return_inverse=True)
    size = len(facts.terminal)
    at_once = max(1, _VALUES_AT_ONCE // max(size, len(facts.tail), 1))
    for first in range(0, len(targets), at_once):
        flows = np.flatnonzero((row >= first) & (row < first + at_once))
        legs = (row[flows] - first) * size + facts.source[flows]
        yield Ecmp(facts, targets=targets[first : first + at_once]), flows, legs


def _point_faults(facts: Facts) -> Iterator[str]:
    """The delay is the mean over the flows that the plan's own solutions carry."""
    sent_mbps = np.column_stack([facts.demand_mbps, facts.demand_mbps * facts.ack_ratio])
    loads_mbps, delays_ms = np.zeros((len(facts.tail), 2)), np.zeros(len(sent_mbps))
    for igp, flows, legs in _by_targets(facts):
        loads_mbps += igp.loads(legs, sent_mbps[flows])
        delays_ms[flows] = np.nan_to_num(igp.slowest_ms(facts.delay_ms)[legs], posinf=0)
    carried_mbps = facts.demand_mbps * facts.has_path
    values = {
        "igp's busiest link": facts.busiest(facts.with_acks(*loads_mbps.T) * facts.per_mbps),
        "igp's delay": carried_mbps @ delays_ms / (carried_mbps.sum() or 1),
    }
    for name, stated in zip(values, facts.plan.report["igp"], strict=True):
        yield from misstated(name, stated, values[name], "the IGP's routes", facts.digits)


def _in_place_faults(facts: Facts) -> Iterator[str]:
    steered = Steered(facts)
    lists, carried_mbps = steered.lists(steered.in_place), facts.demand_mbps * facts.has_path
    delays_ms = np.nan_to_num(steered.flow_delays_ms(lists), posinf=0)
    values = {
        "in_place's busiest link": facts.busiest(steered.peaks([lists])[0, 0]),
        "in_place's delay": carried_mbps @ delays_ms / (carried_mbps.sum() or 1),
    }
    for name, stated in zip(values, facts.plan.report["in_place"], strict=True):
        yield from misstated(name, stated, values[name], "the policies in place", facts.digits)


def _policy_count_faults(facts: Facts) -> Iterator[str]:
    """A pair needs a policy unless it is split as the IGP splits it. A sliver may count or not."""
    pairs = np.unique(facts.source * len(facts.terminal) + facts.target, return_inverse=True)[1]
    pairs = pairs[facts.owner]
    surplus = facts.crosses @ probe_costs(facts) - _probed_means(facts)[facts.owner]
    for index, solution in enumerate(facts.plan.solutions):
        rates_mbps, stated = solution.rates_mbps, solution.figures.get("policies_needed")
        paid = np.abs(np.bincount(pairs, rates_mbps * surplus))
        sent_mbps = np.bincount(pairs, rates_mbps)
        least, most = (int((paid > share * sent_mbps).sum()) for share in _SLIVERS)
        if stated is not None and not least <= stated <= most:
            yield (
                f"solution {index}: policies_needed is given as {stated:.12g}, and its rates take "
                f"{most if stated > most else least} pairs off the IGP"
            )


def _probed_means(facts: Facts) -> Floats:
    """What 1 Mbps of each flow pays along the IGP, at the `probe_costs`."""
    costs = np.zeros(len(facts.source))
    for igp, flows, legs in _by_targets(facts):
        costs[flows] = np.nan_to_num(igp.costs(probe_costs(facts))[legs], posinf=0)
    return costs


def _ospf_faults(facts: Facts, rates_mbps: Floats) -> Iterator[str]:
    """Routers choose among equal paths as they like, so any one of them will do."""
    used = rates_mbps > 0
    least = facts.cheapest(facts.metric, np.zeros(len(facts.tail)), any_paths=True)
    wrong = facts.sent_mbps(used.astype(np.float64)) > 1
    longer = facts.crosses @ facts.metric > least[facts.owner] * (1 + 1e-12)
    wrong[facts.owner[used & longer]] = True
    for flow in np.flatnonzero(wrong):
        yield f"flow {facts.plan.flows[flow].id} is not on one shortest path, as OSPF would send it"


def _ecmp_faults(facts: Facts, rates_mbps: Floats) -> Iterator[str]:
    loads_mbps = np.zeros(len(facts.tail))
    for igp, flows, legs in _by_targets(facts):
        loads_mbps += igp.loads(legs, facts.demand_mbps[flows, None])[:, 0]
    for flow in strays(facts, rates_mbps, _probed_means(facts)):
        yield f"flow {facts.plan.flows[flow].id} is not split as ECMP would split it"
    rounding_mbps = _SUM_ROUNDING * loads_mbps.max(initial=0)
    if not np.allclose(rates_mbps @ facts.crosses, loads_mbps, facts.digits, rounding_mbps):
        yield "its rates do not load the links as ECMP does"
